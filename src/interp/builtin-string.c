/* <string.h> and <ctype.h>. */
#include "interp/builtin.h"

#include <string.h>

enum variant {
	BOUNDED = 1 << 0,
	IGNORES_CASE = 1 << 1,
	IGNORES_NUL = 1 << 2,
	RETURNS_END = 1 << 3,
	MAY_OVERLAP = 1 << 4,
	INVERTED = 1 << 5,
};

/* The bits of glibc's table of classes, which its macros compile into the program. */
enum char_class {
	CLASS_BLANK = 0x1,
	CLASS_CNTRL = 0x2,
	CLASS_PUNCT = 0x4,
	CLASS_ALNUM = 0x8,
	CLASS_UPPER = 0x100,
	CLASS_LOWER = 0x200,
	CLASS_ALPHA = 0x400,
	CLASS_DIGIT = 0x800,
	CLASS_XDIGIT = 0x1000,
	CLASS_SPACE = 0x2000,
	CLASS_PRINT = 0x4000,
	CLASS_GRAPH = 0x8000,
};

static bool within(int c, int low, int high)
{
	return c >= low && c <= high;
}

static int to_lower(int c)
{
	return within(c, 'A', 'Z') ? c - 'A' + 'a' : c;
}

static int to_upper(int c)
{
	return within(c, 'a', 'z') ? c - 'a' + 'A' : c;
}

static int classes_of(int c)
{
	int classes = within(c, ' ', '~') ? CLASS_PRINT : within(c, 0, 127) ? CLASS_CNTRL : 0;

	if (within(to_lower(c), 'a', 'z'))
		classes |= CLASS_ALNUM | CLASS_ALPHA | (c < 'a' ? CLASS_UPPER : CLASS_LOWER);
	if (within(c, '0', '9'))
		classes |= CLASS_ALNUM | CLASS_DIGIT | CLASS_XDIGIT;
	if (within(to_lower(c), 'a', 'f'))
		classes |= CLASS_XDIGIT;
	if (within(c, '!', '~'))
		classes |= CLASS_GRAPH | (classes & CLASS_ALNUM ? 0 : CLASS_PUNCT);
	if (c == ' ' || within(c, '\t', '\r'))
		classes |= CLASS_SPACE | (c == ' ' || c == '\t' ? CLASS_BLANK : 0);
	return classes;
}

static ir_bits run_is_class(struct request *request)
{
	return (ir_bits)(classes_of((int)request_signed(request, 0)) & request->variant);
}

static ir_bits run_to_case(struct request *request)
{
	const int c = (int)request_signed(request, 0);

	return (ir_bits)(request->variant == CLASS_UPPER ? to_upper(c) : to_lower(c));
}

/* The address of a pointer into a table that is indexed from -128 to 255. */
static uint64_t make_table(struct interp *interp, enum ir_type type, int (*entry)(int))
{
	const uint64_t size = ir_type_size(type);
	const uint64_t table = machine_allocate(interp, INTERP_LIBRARY, 384 * size, 0);
	const uint64_t pointer =
		machine_allocate(interp, INTERP_LIBRARY, machine_size_of(interp, IR_PTR), 0);

	machine_charge(interp, 384);
	for (int i = 0; i < 384; i++) {
		const int value = entry(i - 128);

		/* glibc's masks of the classes are the same bytes in either byte order. */
		interp_store(interp, table + i * size, type,
			     defined(type == IR_I16 && interp->image->target.is_big_endian
					     ? __builtin_bswap16((uint16_t)value)
					     : (ir_bits)value));
	}
	interp_store(interp, pointer, IR_PTR, defined(table + 128 * size));
	return pointer;
}

static ir_bits run_table(struct request *request)
{
	struct library_state *library = &request->interp->library;
	const bool is_upper = request->variant == CLASS_UPPER;
	uint64_t *table = !request->variant ? &library->classes
			  : is_upper	    ? &library->upper
					    : &library->lower;

	if (!*table && request->variant)
		*table = make_table(request->interp, IR_I32, is_upper ? to_upper : to_lower);
	else if (!*table)
		*table = make_table(request->interp, IR_I16, classes_of);
	return *table;
}

static uint64_t bound(struct request *request, uint32_t i)
{
	return request->variant & BOUNDED ? request_word(request, i) : UINT64_MAX;
}

static ir_bits run_memcpy(struct request *request)
{
	const uint64_t to = request_word(request, 0), from = request_word(request, 1);
	const uint64_t size = request_word(request, 2);

	if (!(request->variant & MAY_OVERLAP) && to != from &&
	    (to - from < size || from - to < size))
		interp_halt(request->interp, INTERP_UNDEFINED, "copies between bytes that overlap");
	machine_copy(request->interp, to, from, size);
	return request->variant & RETURNS_END ? to + size : to;
}

static ir_bits run_memset(struct request *request)
{
	machine_fill(request->interp, request_word(request, 0), (uint8_t)request_word(request, 1),
		     request_word(request, 2));
	return request_word(request, 0);
}

static ir_bits run_bzero(struct request *request)
{
	machine_fill(request->interp, request_word(request, 0), 0, request_word(request, 1));
	return 0;
}

static ir_bits run_compare(struct request *request)
{
	const uint64_t a = request_word(request, 0), b = request_word(request, 1);
	const uint64_t limit = bound(request, 2);

	for (uint64_t i = 0; i < limit && is_running(request->interp); i++) {
		const int x = builtin_byte(request->interp, a + i);
		const int y = builtin_byte(request->interp, b + i);
		const int order =
			request->variant & IGNORES_CASE ? to_lower(x) - to_lower(y) : x - y;

		if (order || (!x && !(request->variant & IGNORES_NUL)))
			return (ir_bits)order;
	}
	return 0;
}

static ir_bits run_find_byte(struct request *request)
{
	const uint64_t start = request_word(request, 0), limit = bound(request, 2);
	const uint8_t wanted = (uint8_t)request_word(request, 1);
	uint64_t found = 0;

	for (uint64_t i = 0; i < limit && is_running(request->interp); i++) {
		const uint8_t byte = builtin_byte(request->interp, start + i);

		if (byte == wanted)
			found = start + i;
		if ((found && !(request->variant & INVERTED)) ||
		    (!byte && !(request->variant & IGNORES_NUL)))
			break;
	}
	return found;
}

static ir_bits run_strlen(struct request *request)
{
	return strlen(request_string(request, 0, bound(request, 1)));
}

static ir_bits run_strcpy(struct request *request)
{
	const uint64_t to = request_word(request, 0), limit = bound(request, 2);
	const char *text = request_string(request, 1, limit);
	const uint64_t length = strlen(text);

	if (request->variant & BOUNDED)
		machine_fill(request->interp, to, 0, limit);
	machine_write(request->interp, to, text, MIN(length + 1, limit));
	return request->variant & RETURNS_END ? to + length : to;
}

static ir_bits run_strcat(struct request *request)
{
	const uint64_t to = request_word(request, 0);
	const uint64_t end = to + strlen(request_string(request, 0, UINT64_MAX));
	const char *text = request_string(request, 1, bound(request, 2));

	machine_write(request->interp, end, text, strlen(text) + 1);
	return to;
}

static ir_bits run_strdup(struct request *request)
{
	const char *text = request_string(request, 0, bound(request, 1));
	const uint64_t copy = interp_new_heap(request->interp, strlen(text) + 1);

	machine_write(request->interp, copy, text, strlen(text) + 1);
	return copy;
}

static ir_bits run_span(struct request *request)
{
	const char *text = request_string(request, 0, UINT64_MAX);
	const char *set = request_string(request, 1, UINT64_MAX);

	return request->variant & INVERTED ? strcspn(text, set) : strspn(text, set);
}

static ir_bits run_search(struct request *request)
{
	const char *text = request_string(request, 0, UINT64_MAX);
	const char *wanted = request_string(request, 1, UINT64_MAX);
	const char *found = request->variant ? strpbrk(text, wanted) : strstr(text, wanted);

	return found ? request_word(request, 0) + (uint64_t)(found - text) : 0;
}

static ir_bits run_strtok(struct request *request)
{
	uint64_t *saved = &request->interp->library.token;
	const uint64_t start = request_word(request, 0) ? request_word(request, 0) : *saved;
	const char *separators = request_string(request, 1, UINT64_MAX);

	builtin_read_string(request->interp, &request->scratch[0], start, UINT64_MAX);

	const char *text = buffer_string(&request->scratch[0]);
	const size_t first = strspn(text, separators);
	const size_t end = first + strcspn(text + first, separators);

	*saved = start + end + !!text[end];
	if (text[end])
		machine_write(request->interp, start + end, "", 1);
	return first < end ? start + first : 0;
}

const struct builtin string_builtins[] = {
	{ "memcpy", run_memcpy, 0 },
	{ "mempcpy", run_memcpy, RETURNS_END },
	{ "memmove", run_memcpy, MAY_OVERLAP },
	{ "memset", run_memset, 0 },
	{ "bzero explicit_bzero", run_bzero, 0 },
	{ "memcmp bcmp", run_compare, BOUNDED | IGNORES_NUL },
	{ "strcmp strcoll", run_compare, 0 },
	{ "strncmp", run_compare, BOUNDED },
	{ "strcasecmp", run_compare, IGNORES_CASE },
	{ "strncasecmp", run_compare, BOUNDED | IGNORES_CASE },
	{ "memchr", run_find_byte, BOUNDED | IGNORES_NUL },
	{ "strchr index", run_find_byte, 0 },
	{ "strrchr rindex", run_find_byte, INVERTED },
	{ "strlen", run_strlen, 0 },
	{ "strnlen", run_strlen, BOUNDED },
	{ "strcpy", run_strcpy, 0 },
	{ "stpcpy", run_strcpy, RETURNS_END },
	{ "strncpy", run_strcpy, BOUNDED },
	{ "strcat", run_strcat, 0 },
	{ "strncat", run_strcat, BOUNDED },
	{ "strdup", run_strdup, 0 },
	{ "strndup", run_strdup, BOUNDED },
	{ "strspn", run_span, 0 },
	{ "strcspn", run_span, INVERTED },
	{ "strstr", run_search, 0 },
	{ "strpbrk", run_search, 1 },
	{ "strtok", run_strtok, 0 },
	{ "isalnum", run_is_class, CLASS_ALNUM },
	{ "isalpha", run_is_class, CLASS_ALPHA },
	{ "isblank", run_is_class, CLASS_BLANK },
	{ "iscntrl", run_is_class, CLASS_CNTRL },
	{ "isdigit", run_is_class, CLASS_DIGIT },
	{ "isgraph", run_is_class, CLASS_GRAPH },
	{ "islower", run_is_class, CLASS_LOWER },
	{ "isprint", run_is_class, CLASS_PRINT },
	{ "ispunct", run_is_class, CLASS_PUNCT },
	{ "isspace", run_is_class, CLASS_SPACE },
	{ "isupper", run_is_class, CLASS_UPPER },
	{ "isxdigit", run_is_class, CLASS_XDIGIT },
	{ "tolower", run_to_case, CLASS_LOWER },
	{ "toupper", run_to_case, CLASS_UPPER },
	{ "__ctype_b_loc", run_table, 0 },
	{ "__ctype_tolower_loc", run_table, CLASS_LOWER },
	{ "__ctype_toupper_loc", run_table, CLASS_UPPER },
	{ 0 },
};
