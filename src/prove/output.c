/*
 * Reduces printf(), puts() and their like to the characters and conversions that they put on a
 * stream. Calls whose results are unused may thus be merged, split or replaced by one another.
 */
#include "prove/library.h"

#include "match/match.h"

enum {
	MAX_OUTPUT = 240, /* primitives, of one call */
	STANDARD_OUTPUT = -1,
};

static const struct printer {
	const char *names;
	int stream;	    /* the number of the stream's argument */
	const char *format; /* NULL if the format is an argument */
} printers[] = {
	{ "printf", STANDARD_OUTPUT, NULL },
	{ "puts", STANDARD_OUTPUT, "%s\n" },
	{ "putchar", STANDARD_OUTPUT, "%c" },
	{ "fprintf", 0, NULL },
	{ "fputs", 1, "%s" },
	{ "fputc putc _IO_putc", 1, "%c" },
};

/* A conversion with its argument. A plain character is "%c". */
struct piece {
	term_id conversion, value;
	term_id cond; /* under which it is printed */
};

struct writer {
	struct terms *terms;
	VEC(struct piece) pieces;
	term_id cond;
};

static const struct printer *printer_of(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(printers); i++)
		if (has_word(printers[i].names, name))
			return &printers[i];
	return NULL;
}

bool output_is_known(const char *name)
{
	return printer_of(name);
}

static void add_piece(struct writer *writer, const char *conversion, size_t length, term_id value)
{
	const uint32_t id = intern_add(&writer->terms->strings, conversion, length);

	vec_push(&writer->pieces,
		 (struct piece){ term_const(writer->terms, IR_I32, id), value, writer->cond });
}

static void add_text(struct writer *writer, const char *text, size_t length)
{
	for (size_t i = 0; i < length; i++)
		add_piece(writer, "%c", 2, term_const(writer->terms, IR_I8, (uint8_t)text[i]));
}

static void add_conversion(struct writer *writer, const char *conversion, size_t length,
			   term_id value);

static void add_choice(struct writer *writer, struct term choice)
{
	const term_id outer = writer->cond;

	writer->cond = cond_and(writer->terms, outer, choice.a);
	add_conversion(writer, "%s", 2, choice.b);
	writer->cond = cond_unless(writer->terms, outer, choice.a);
	add_conversion(writer, "%s", 2, choice.c);
	writer->cond = outer;
}

static void add_conversion(struct writer *writer, const char *conversion, size_t length,
			   term_id value)
{
	const bool is_plain = length == 2;
	const unsigned sort = term_sort(writer->terms, value);
	const bool is_string =
		is_plain && conversion[1] == 's' && sort == address_sort(writer->terms);
	size_t nr = 0;
	const char *literal = is_string ? library_literal(writer->terms, value, &nr) : NULL;

	if (literal)
		add_text(writer, literal, nr);
	else if (is_string && term_is(writer->terms, value, TERM_ITE) &&
		 writer->pieces.nr <= MAX_OUTPUT)
		add_choice(writer, *term_at(writer->terms, value));
	else if (is_plain && conversion[1] == 'c' && sort == IR_I32)
		add_piece(writer, "%c", 2, term_unary(writer->terms, IR_TRUNC, IR_I8, value));
	else
		add_piece(writer, is_plain && conversion[1] == 'i' ? "%d" : conversion, length,
			  value);
}

/* Returns false for a conversion that takes no argument or two, or that writes through one. */
static bool add_format(struct writer *writer, const char *format, const term_id *args,
		       uint32_t nr_args)
{
	while (*format) {
		const size_t length =
			*format == '%' ? 2 + strspn(format + 1, "-+ #0123456789.hlLjzt") : 1;

		if (*format != '%' || starts_with(format, "%%"))
			add_text(writer, format, 1);
		else if (format[length - 1] && strchr("diouxXcspfFeEgGaA", format[length - 1]) &&
			 nr_args--)
			add_conversion(writer, format, length, *args++);
		else
			return false;
		format += length;
	}
	return writer->pieces.nr <= MAX_OUTPUT;
}

/* 0 stands for whatever "stdout" holds at the time. */
static term_id stream_of(const struct library_call *call, int arg)
{
	const struct frame *frame = call->frame;
	const struct ir_instr *instr = &frame->fn->instrs[call->index];

	if (arg == STANDARD_OUTPUT)
		return 0;

	const uint32_t value = ir_arg(frame->fn, instr, (uint32_t)arg);
	const struct ir_instr *load = &frame->fn->instrs[value];
	const struct entity *variable =
		&frame->product
			 ->entities[load->op == IR_LOAD ? body_global(frame->body, load->a) : 0];

	for (uint32_t i = value; i < call->index; i++)
		if (frame->fn->instrs[i].op == IR_CALL || frame->fn->instrs[i].op == IR_STORE)
			return call->args[arg];
	return variable->kind == ENTITY_OBJECT && !entity_is_defined(variable) &&
			       equals(variable->name, "stdout")
		       ? 0
		       : call->args[arg];
}

bool output_run(struct library_call *call)
{
	const struct printer *printer = printer_of(call->name);
	struct writer writer = { .terms = call_terms(call), .cond = TERM_TRUE };

	if (!printer || call->frame->shape->is_used[call->index] ||
	    call->nr_args < (printer->stream == STANDARD_OUTPUT ? 1u : 2u))
		return false;

	const uint32_t first = (printer->stream == 0) + !printer->format;
	size_t length;
	const char *format =
		printer->format ? printer->format
				: library_literal(writer.terms, call->args[first - 1], &length);
	const bool is_known =
		format && add_format(&writer, format, call->args + first, call->nr_args - first);

	for (uint32_t i = 0; is_known && i < writer.pieces.nr; i++) {
		const struct piece *piece = &writer.pieces.at[i];
		struct guard guard;

		if (library_enter(&guard, call, piece->cond))
			library_emit(call, PRIMITIVE_OUTPUT,
				     (term_id[3]){ piece->conversion, piece->value,
						   stream_of(call, printer->stream) });
		library_leave(&guard, call);
	}
	vec_release(&writer.pieces);
	return is_known;
}
