/* printf's formats. The host converts each value, by a specification that is rebuilt here. */
#include "interp/builtin.h"

#include <math.h>
#include <string.h>

enum {
	MAX_WIDTH = 1 << 16,
	STEPS_PER_CONVERSION = 16,
};

struct formatter {
	struct request *request;
	struct buffer *out;
	const char *at;
	uint32_t next; /* argument */
	uint64_t list; /* or the va_list */
};

struct conversion {
	char flags[8];
	int width, precision;
	enum ir_type integer;
	bool is_long, is_long_double;
	char letter;
};

static ir_bits take(struct formatter *formatter, enum ir_type type)
{
	struct interp *interp = formatter->request->interp;

	if (formatter->list)
		return machine_use(interp, machine_next_vararg(interp, formatter->list, type));

	const struct interp_arg arg = request_arg(formatter->request, formatter->next++);

	if (ir_is_float(type) || ir_is_float(arg.type)
		    ? arg.type != type
		    : machine_size_of(interp, arg.type) < machine_size_of(interp, type))
		interp_halt(interp, INTERP_UNDEFINED, "passes what its format does not ask for");
	return ir_truncate(type, arg.bits);
}

static bool skip(struct formatter *formatter, char c)
{
	const bool is_there = *formatter->at == c;

	formatter->at += is_there;
	return is_there;
}

static int read_count(struct formatter *formatter)
{
	int count = 0;

	if (skip(formatter, '*'))
		count = (int)take(formatter, IR_I32);
	else
		while (*formatter->at >= '0' && *formatter->at <= '9' && count <= MAX_WIDTH)
			count = 10 * count + (*formatter->at++ - '0');
	if (count >= -MAX_WIDTH && count <= MAX_WIDTH)
		return count;
	interp_halt(formatter->request->interp, INTERP_LIMIT, "prints too wide a field");
	return 0;
}

/* As on every Unix, long, size_t and ptrdiff_t are as wide as a pointer. */
static enum ir_type type_of_long(const struct formatter *formatter)
{
	return ir_address_type(formatter->request->interp->image->target);
}

static struct conversion read_conversion(struct formatter *formatter)
{
	struct conversion found = { .integer = IR_I32 };
	const size_t nr_flags = strspn(formatter->at, "-+ #0");

	memcpy(found.flags, formatter->at, MIN(nr_flags, sizeof(found.flags) - 1));
	formatter->at += nr_flags;
	found.width = read_count(formatter);
	found.precision = skip(formatter, '.') ? read_count(formatter) : -1;
	if (skip(formatter, 'h'))
		found.integer = skip(formatter, 'h') ? IR_I8 : IR_I16;
	for (; *formatter->at && strchr("lLjzt", *formatter->at); formatter->at++) {
		found.integer = found.is_long || strchr("Lj", *formatter->at)
					? IR_I64
					: type_of_long(formatter);
		found.is_long = true;
		found.is_long_double = *formatter->at == 'L';
	}
	found.letter = *formatter->at;
	formatter->at += !!found.letter;
	return found;
}

#define PRINT(formatter, conversion, length, value) \
	do { \
		struct buffer spec = { 0 }; \
		buffer_printf(&spec, "%%%s*.*%s%c", (conversion)->flags, length, \
			      (conversion)->letter); \
		buffer_printf((formatter)->out, spec.bytes, (conversion)->width, \
			      (conversion)->precision, value); \
		buffer_release(&spec); \
	} while (0)

static void print_integer(struct formatter *formatter, const struct conversion *conversion)
{
	const enum ir_type type = conversion->integer;
	const ir_bits bits = ir_truncate(type, take(formatter, MAX(type, IR_I32)));
	const bool is_signed = conversion->letter == 'd' || conversion->letter == 'i';

	PRINT(formatter, conversion, "ll",
	      is_signed ? (long long)ir_signed(type, bits) : (long long)bits);
}

/* The sign of a NaN is up to the compiler, so none is printed. */
static void print_float(struct formatter *formatter, const struct conversion *conversion)
{
	const enum ir_type type = conversion->is_long_double ? IR_F80 : IR_F64;
	const long double read = ir_to_float(type, take(formatter, type));
	const long double value = isnan(read) ? fabsl(read) : read;

	if (conversion->is_long_double)
		PRINT(formatter, conversion, "L", value);
	else
		PRINT(formatter, conversion, "", (double)value);
}

static void print_string(struct formatter *formatter, const struct conversion *conversion)
{
	struct buffer text = { 0 };

	builtin_read_string(formatter->request->interp, &text, (uint64_t)take(formatter, IR_PTR),
			    conversion->precision < 0 ? UINT64_MAX
						      : (uint64_t)conversion->precision);
	PRINT(formatter, conversion, "", buffer_string(&text));
	buffer_release(&text);
}

static void convert(struct formatter *formatter)
{
	const struct conversion conversion = read_conversion(formatter);
	const char letter = conversion.letter;

	if (letter == '%')
		buffer_add_char(formatter->out, '%');
	else if (letter && strchr("diouxX", letter))
		print_integer(formatter, &conversion);
	else if (letter && strchr("aAeEfFgG", letter))
		print_float(formatter, &conversion);
	else if (letter == 's' && !conversion.is_long)
		print_string(formatter, &conversion);
	else if (letter == 'c' && !conversion.is_long)
		PRINT(formatter, &conversion, "", (int)take(formatter, IR_I32));
	else
		interp_halt(formatter->request->interp, INTERP_UNSUPPORTED,
			    "uses a format that is not built in");
}

void builtin_format(struct request *request, struct buffer *out, uint32_t at, bool has_list)
{
	struct buffer format = { 0 };
	struct formatter formatter = { .request = request, .out = out, .next = at + 1 };

	builtin_read_string(request->interp, &format, request_word(request, at), UINT64_MAX);
	formatter.at = buffer_string(&format);
	formatter.list = has_list ? request_word(request, at + 1) : 0;
	while (*formatter.at && is_running(request->interp)) {
		const size_t before = out->size;

		if (skip(&formatter, '%')) {
			convert(&formatter);
			machine_charge(request->interp, STEPS_PER_CONVERSION + out->size - before);
		} else {
			buffer_add_char(out, *formatter.at++);
		}
	}
	buffer_release(&format);
}
