/* The part of the C library that the interpreter runs itself, in the "C" locale of glibc. */
#ifndef INTERP_BUILTIN_H
#define INTERP_BUILTIN_H

#include "interp/machine.h"

/* One call of a built-in function. */
struct request {
	struct interp *interp;
	const struct interp_call *call;
	int variant;
	struct buffer scratch[2];
};

struct builtin {
	const char *names; /* a list for has_word(); NULL ends a table */
	ir_bits (*run)(struct request *request);
	int variant;
};

extern const struct builtin math_builtins[], stdio_builtins[], stdlib_builtins[], string_builtins[];

const struct builtin *builtin_of(struct interp *interp, uint32_t global);
const struct builtin *builtin_of_opaque(struct interp *interp, const char *fingerprint);
ir_bits builtin_run(struct interp *interp, const struct builtin *builtin,
		    const struct interp_call *call);

/* Passes a call on to the "outside" hook. */
ir_bits builtin_decline(struct interp *interp, const struct interp_call *call);

/* A missing argument stops the run. */
struct interp_arg request_arg(struct request *request, uint32_t i);
uint64_t request_word(struct request *request, uint32_t i);
int64_t request_signed(struct request *request, uint32_t i);

/* A copy of the string that argument 0 or 1 points at, of at most "limit" bytes. */
const char *request_string(struct request *request, uint32_t i, uint64_t limit);

/* Reads a byte of the program's memory. Zero once the run has stopped. */
uint8_t builtin_byte(struct interp *interp, uint64_t address);
void builtin_read_string(struct interp *interp, struct buffer *out, uint64_t address,
			 uint64_t limit);

/* Where the program's errno lies. */
uint64_t builtin_errno(struct interp *interp);

/* Formats as printf does. The format is argument "at"; the rest, or a va_list, follow it. */
void builtin_format(struct request *request, struct buffer *out, uint32_t at, bool has_list);

#endif
