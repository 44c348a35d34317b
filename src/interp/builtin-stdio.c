/* <stdio.h>, for strings and the three standard streams. Any other stream is outside. */
#include "interp/builtin.h"

#include <stdio.h>

enum variant {
	NAMES_STREAM = 1 << 0,
	HAS_LIST = 1 << 1,
	BOUNDED = 1 << 2,
};

/* The stream of argument "i", or "otherwise" for a function that names none. */
static enum interp_stream stream_of(struct request *request, uint32_t i,
				    enum interp_stream otherwise)
{
	if (!(request->variant & NAMES_STREAM))
		return otherwise;

	const struct interp_location location =
		interp_locate(request->interp, request_word(request, i));

	/* A stream that was given as an input may be any, so let it be standard output. */
	if (location.object && location.kind == INTERP_INPUT)
		return INTERP_STDOUT;
	return location.object && location.kind == INTERP_STREAM ? location.tag : INTERP_NR_STREAMS;
}

static struct buffer *output_of(struct request *request, uint32_t i)
{
	const enum interp_stream stream = stream_of(request, i, INTERP_STDOUT);

	return stream < INTERP_STDIN ? &request->interp->state.output[stream] : NULL;
}

static ir_bits decline(struct request *request)
{
	return builtin_decline(request->interp, request->call);
}

static ir_bits run_printf(struct request *request)
{
	struct buffer *out = output_of(request, 0);

	if (!out)
		return decline(request);

	const size_t before = out->size;

	builtin_format(request, out, request->variant & NAMES_STREAM, request->variant & HAS_LIST);
	return out->size - before;
}

static ir_bits run_sprintf(struct request *request)
{
	const bool is_bounded = request->variant & BOUNDED;
	const uint64_t room = is_bounded ? request_word(request, 1) : UINT64_MAX;
	struct buffer *text = &request->scratch[0];

	builtin_format(request, text, 1 + is_bounded, request->variant & HAS_LIST);

	const size_t length = text->size;

	if (room && length >= room)
		buffer_truncate(text, room - 1);
	if (room)
		machine_write(request->interp, request_word(request, 0), buffer_string(text),
			      text->size + 1);
	return length;
}

static ir_bits run_puts(struct request *request)
{
	struct buffer *out = output_of(request, 1);

	if (!out)
		return decline(request);
	buffer_add_string(out, request_string(request, 0, UINT64_MAX));
	if (request->variant & NAMES_STREAM)
		return 1;
	buffer_add_char(out, '\n');
	return request->scratch[0].size + 1;
}

static ir_bits run_putchar(struct request *request)
{
	struct buffer *out = output_of(request, 1);
	const uint8_t byte = (uint8_t)request_word(request, 0);

	if (!out)
		return decline(request);
	buffer_add_char(out, (char)byte);
	return byte;
}

static ir_bits run_fwrite(struct request *request)
{
	struct buffer *out = output_of(request, 3);
	const uint64_t size = request_word(request, 1) * request_word(request, 2);

	if (!out)
		return decline(request);
	for (uint64_t i = 0; i < size && is_running(request->interp); i++)
		buffer_add_char(out,
				(char)builtin_byte(request->interp, request_word(request, 0) + i));
	return size ? request_word(request, 2) : 0;
}

static ir_bits run_fflush(struct request *request)
{
	return request_word(request, 0) && !output_of(request, 0) ? decline(request) : 0;
}

static int next_byte(struct interp *interp)
{
	const struct interp_hooks *hooks = &interp->hooks;
	const int byte = hooks->read_byte && machine_charge(interp, 1)
				 ? hooks->read_byte(hooks->data, interp->library.nr_read)
				 : EOF;

	interp->library.at_end = byte == EOF;
	interp->library.nr_read += byte != EOF;
	return byte;
}

static bool reads_input(struct request *request, uint32_t i)
{
	return stream_of(request, i, INTERP_STDIN) == INTERP_STDIN;
}

static ir_bits run_getchar(struct request *request)
{
	return reads_input(request, 0) ? (ir_bits)next_byte(request->interp) : decline(request);
}

static ir_bits run_feof(struct request *request)
{
	return reads_input(request, 0) ? request->interp->library.at_end : decline(request);
}

static ir_bits run_fgets(struct request *request)
{
	struct buffer *line = &request->scratch[0];
	int byte = 0;

	if (!reads_input(request, 2))
		return decline(request);
	while ((int64_t)line->size + 1 < request_signed(request, 1) && byte != '\n' &&
	       (byte = next_byte(request->interp)) != EOF)
		buffer_add_char(line, (char)byte);
	if (!line->size)
		return 0;
	machine_write(request->interp, request_word(request, 0), line->bytes, line->size + 1);
	return request_word(request, 0);
}

const struct builtin stdio_builtins[] = {
	{ "printf", run_printf, 0 },
	{ "vprintf", run_printf, HAS_LIST },
	{ "fprintf", run_printf, NAMES_STREAM },
	{ "vfprintf", run_printf, NAMES_STREAM | HAS_LIST },
	{ "sprintf", run_sprintf, 0 },
	{ "vsprintf", run_sprintf, HAS_LIST },
	{ "snprintf", run_sprintf, BOUNDED },
	{ "vsnprintf", run_sprintf, BOUNDED | HAS_LIST },
	{ "puts", run_puts, 0 },
	{ "fputs", run_puts, NAMES_STREAM },
	{ "putchar", run_putchar, 0 },
	{ "putc fputc", run_putchar, NAMES_STREAM },
	{ "fwrite", run_fwrite, NAMES_STREAM },
	{ "fflush", run_fflush, NAMES_STREAM },
	{ "getchar", run_getchar, 0 },
	{ "getc fgetc", run_getchar, NAMES_STREAM },
	{ "feof", run_feof, NAMES_STREAM },
	{ "fgets", run_fgets, NAMES_STREAM },
	{ 0 },
};
