/* What the parts of the interpreter share. Once a run has stopped, each of these does nothing. */
#ifndef INTERP_MACHINE_H
#define INTERP_MACHINE_H

#include "interp/interp.h"
#include "util/arena.h"
#include "util/map.h"
#include "util/vec.h"

#define ALL_BITS (~(ir_bits)0)

enum {
	MAX_DEPTH = 1 << 14,
	STACK_SIZE = 1 << 20, /* in values */
};

/* An allocation. A byte is "undecided" if it is an input whose value has not been asked for yet. */
struct object {
	uint8_t *bytes;	    /* NULL until it is first touched */
	uint8_t *undefined; /* a mask for each byte */
	uint8_t *marks;	    /* enum mark */
	uint64_t *origins;  /* where undecided bytes were copied from; NULL if none were */
	uint64_t size, written_end;
	uint32_t tag;
	uint8_t kind; /* enum interp_kind */
	bool is_dead, is_read_only;
};

struct frame {
	const struct interp_global *global;
	struct interp_value *values;
	struct interp_value *locals; /* a register's value, or the address of a live object */
	uint32_t block, next;
	uint32_t first_alloca;
	uint64_t serial;
	uint64_t varargs;
};

/* What setjmp saved. The program holds only an index, and so cannot forge one. */
struct landing {
	uint64_t serial;
	uint32_t depth, block, next;
};

struct builtin;

/* The first group of members outlasts a run; the rest belong to one run. */
struct interp {
	const struct interp_image *image;
	struct interp_hooks hooks;
	const struct builtin **builtins; /* for each global, once it was looked up */
	struct frame *frames;
	struct interp_value *stack;

	struct interp_limits limits;
	struct interp_state state;
	uint32_t depth, nesting;
	uint64_t nr_calls, live_bytes;
	VEC(struct object *) objects;
	struct arena arena;
	struct map addresses; /* from a global or a literal to its object */
	VEC(uint64_t) allocas;
	VEC(struct landing) landings;
	struct landing landing;
	int landing_value;
	bool withholds_result;

	struct library_state {
		VEC(uint64_t) at_exit;
		uint64_t error_number, classes, lower, upper, token;
		uint32_t nr_read;
		bool at_end;
	} library;
};

static inline bool is_running(const struct interp *interp)
{
	return interp->state.stop == INTERP_RUNNING;
}

static inline struct interp_value defined(ir_bits bits)
{
	return (struct interp_value){ bits, 0 };
}

static inline uint32_t machine_size_of(const struct interp *interp, enum ir_type type)
{
	return ir_stored_size(interp->image->target, type);
}

/* Counts work against the limit of steps. Returns whether the run goes on. */
static inline bool machine_charge(struct interp *interp, uint64_t steps)
{
	interp->state.steps += steps;
	if (interp->state.steps > interp->limits.steps)
		interp_halt(interp, INTERP_LIMIT, "runs for too long");
	return is_running(interp);
}

/* The bits of a value that must be initialised. */
static inline ir_bits machine_use(struct interp *interp, struct interp_value value)
{
	if (value.undefined)
		interp_halt(interp, INTERP_UNDEFINED, "uses an uninitialised value");
	return value.bits;
}

/* memory.c */
uint64_t machine_allocate(struct interp *interp, enum interp_kind kind, uint64_t size,
			  uint32_t tag);
uint64_t machine_literal(struct interp *interp, const char *bytes, uint64_t size);

/* Ends an object's lifetime. */
void machine_end(struct interp *interp, uint64_t address);
void machine_free(struct interp *interp, uint64_t address);

/* Makes a live object uninitialised again. */
void machine_forget(struct interp *interp, uint64_t address);
void machine_copy(struct interp *interp, uint64_t to, uint64_t from, uint64_t size);
void machine_fill(struct interp *interp, uint64_t to, uint8_t byte, uint64_t size);
void machine_write(struct interp *interp, uint64_t to, const void *bytes, uint64_t size);
uint64_t machine_advance(struct interp *interp, uint64_t address, __int128 bytes);
bool machine_same_object(const struct interp *interp, uint64_t a, uint64_t b);
void machine_release(struct interp *interp);

/* call.c */
void machine_leave(struct interp *interp);
void machine_call(struct interp *interp, struct frame *frame, const struct ir_instr *instr);
struct interp_value machine_opaque(struct interp *interp, const struct frame *frame,
				   const struct ir_instr *instr);
struct interp_value machine_call_pointer(struct interp *interp, uint64_t address,
					 const struct interp_arg *args, uint32_t nr_args);
struct interp_value machine_next_vararg(struct interp *interp, uint64_t list, enum ir_type type);

/* execute.c: runs until the call that is on top returns. */
struct interp_value machine_execute(struct interp *interp);

/* Stops the run where a _Bool is neither 0 nor 1. */
struct interp_value machine_check_boolean(struct interp *interp, const struct ir_instr *instr,
					  struct interp_value value);

#endif
