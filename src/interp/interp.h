/*
 * Runs the IR, and stops at the first memory error or undefined operation. Nothing that the program
 * does reaches the host: its output collects in buffers, and its files do not exist.
 *
 * An address is an object's number in its high bits and a biased offset in the low ones. Numbers
 * are never reused, so every stale or stray pointer is caught. Uninitialised bits may be copied,
 * masked and shifted, as bit-fields need; any other use of them stops the run.
 */
#ifndef INTERP_INTERP_H
#define INTERP_INTERP_H

#include "ir/eval.h"
#include "util/buffer.h"

/* A function or an object of static storage, after linking. */
struct interp_global {
	const char *name;
	const struct ir_unit *unit;
	const struct ir_func *fn; /* its body or initialiser; NULL if it lies outside */
	const uint32_t *links;	  /* the global that each symbol of the unit stands for */
	uint64_t size;
	uint32_t flags; /* enum ir_symbol_flag */
	bool is_input;	/* the "input" hook decides what the object holds */
};

struct interp_image {
	const struct interp_global *globals;
	uint32_t nr_globals;
	struct ir_target target;
};

enum interp_stop {
	INTERP_RUNNING,
	INTERP_EXITED,
	INTERP_ABORTED,
	INTERP_FAULT,	    /* a memory error, or a division that traps */
	INTERP_UNDEFINED,   /* a use of an uninitialised value, a shift too far, and the like */
	INTERP_LIMIT,	    /* of steps, memory or depth */
	INTERP_UNSUPPORTED, /* an opaque instruction, or an outside function that nobody answers */
	INTERP_JUMPING,	    /* only while a longjmp unwinds */
};

enum interp_stream {
	INTERP_STDOUT,
	INTERP_STDERR,
	INTERP_STDIN,
	INTERP_NR_STREAMS
};

struct interp_value {
	ir_bits bits;
	ir_bits undefined; /* the bits that were never initialised */
};

struct interp_arg {
	ir_bits bits;
	enum ir_type type;
};

struct interp_call {
	uint32_t callee; /* IR_NONE for a call through a pointer to an input object */
	const struct interp_arg *args;
	uint32_t nr_args;
	enum ir_type type; /* of the result */
};

struct interp_event {
	uint32_t function; /* a global */
	const struct ir_instr *instr;
	const struct interp_value *values; /* of the call's instructions, by index */
	uint32_t index;
};

struct interp;

/* All are optional. A hook may end the run with interp_halt(). */
struct interp_hooks {
	void *data;

	/* Sees calls and terminators before they run, and the rest after; never an initialiser. */
	void (*observe)(void *data, const struct interp_event *event);
	uint64_t observed; /* a set of INTERP_OP() */

	/* Answers a call of a function that has no body and is not built in. */
	ir_bits (*outside)(void *data, const struct interp_call *call);

	/*
	 * Decides a scalar of an input object when it is first read, there or in a copy. "origin"
	 * is its address in the input object, and "initial" what an initialiser put there.
	 */
	ir_bits (*input)(void *data, uint64_t origin, enum ir_type type, ir_bits initial);

	/* The byte of standard input at "offset", or -1 at the end. */
	int (*read_byte)(void *data, uint32_t offset);
};

#define INTERP_OP(op) ((uint64_t)1 << (op))

struct interp_limits {
	uint64_t steps, bytes;
	bool stops_at_overflow; /* of a signed integer, which otherwise wraps */
	uint32_t skew; /* below 1024; shifts every address, to expose dependence on addresses */
	bool hides_source_info; /* each IR_SOURCE_INFO is 1 or an empty string */
};

struct interp_state {
	enum interp_stop stop;
	const char *why; /* a clause, such as "divides by zero" */
	const char *file;
	uint32_t line;
	int exit_status;
	uint64_t steps;
	struct buffer output[INTERP_STDIN];
};

enum interp_kind {
	INTERP_GLOBAL,
	INTERP_FUNCTION,
	INTERP_LITERAL,
	INTERP_STACK,
	INTERP_HEAP,
	INTERP_INPUT,
	INTERP_LIBRARY,
	INTERP_STREAM,
};

/* Where a pointer points. */
struct interp_location {
	uint32_t object; /* numbered from 1 within a run; 0 if it points at none */
	enum interp_kind kind;
	uint32_t tag; /* the global, the stream, or what interp_new_input() was given */
	int64_t offset;
	uint64_t size;	      /* of the object */
	uint64_t written_end; /* the run wrote nothing from this offset on */
	bool is_alive;
};

/* The image must outlive the interpreter. */
struct interp *interp_open(const struct interp_image *image, const struct interp_hooks *hooks);
void interp_close(struct interp *interp);

/* Starts a run, and forgets the last one. Each global is initialised when it is first touched. */
void interp_start(struct interp *interp, const struct interp_limits *limits);

/* The result means something only if the run has not stopped. */
struct interp_value interp_call(struct interp *interp, uint32_t function,
				const struct interp_arg *args, uint32_t nr_args);

/* Runs what atexit() was given, and stops the run. */
void interp_exit(struct interp *interp, int status);

/* Runs the constructors, "main", and what exit() runs. "argv" ends with NULL. */
void interp_run_program(struct interp *interp, uint32_t main, const char *const *argv);

const struct interp_state *interp_state(const struct interp *interp);

/* Stops the run, unless it has stopped. "why" must outlive it. */
void interp_halt(struct interp *interp, enum interp_stop stop, const char *why);

/* For the "outside" hook: the call has no result that the run may use. */
void interp_withhold_result(struct interp *interp);

/* Does nothing for zero. */
void interp_set_errno(struct interp *interp, int error);

/*
 * Clears the stop, so that a finished run's memory can be read, or a run go on after a failed read.
 */
void interp_resume(struct interp *interp);

uint64_t interp_global_address(struct interp *interp, uint32_t global);

/* An uninitialised object, and one whose contents the "input" hook decides. Either may be freed. */
uint64_t interp_new_heap(struct interp *interp, uint64_t size);
uint64_t interp_new_input(struct interp *interp, uint64_t size, uint32_t tag);

struct interp_location interp_locate(const struct interp *interp, uint64_t address);

/* The addresses of the objects that the run made are those of 1 to interp_nr_objects(). */
uint32_t interp_nr_objects(const struct interp *interp);
uint64_t interp_object_address(const struct interp *interp, uint32_t object);

/* These stop the run if the access is wrong. */
struct interp_value interp_load(struct interp *interp, uint64_t address, enum ir_type type);
void interp_store(struct interp *interp, uint64_t address, enum ir_type type,
		  struct interp_value value);

/* What is known of a byte, without reading it. */
struct interp_byte {
	enum ir_type starts; /* the scalar that was stored from here, or IR_VOID */
	bool is_inner;	     /* a later byte of such a scalar */
	bool is_undecided;   /* an input that nothing has read */
};

struct interp_byte interp_peek(struct interp *interp, uint64_t address);

#endif
