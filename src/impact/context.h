/*
 * A context is a function together with what differs on entry to it. Each is analysed on demand, by
 * dataflow or by an oracle, and its outcome is kept for all calls with those inputs. So the
 * analysis is context-sensitive, and its cost follows the size of the impact.
 */
#ifndef IMPACT_CONTEXT_H
#define IMPACT_CONTEXT_H

#include "impact/impact.h"
#include "impact/marked.h"

/* In a mask of parameters, this bit stands for all further ones, and for variable arguments. */
enum {
	LAST_PARAM_BIT = 63
};

static inline uint64_t param_bit(uint32_t param)
{
	return (uint64_t)1 << MIN(param, LAST_PARAM_BIT);
}

/* What differs on entry to a function: the key of a context. */
struct inputs {
	uint64_t params; /* numbered as in the new version */
	set_id state;	 /* the regions that differ; no special ones */
	uint32_t entity : 31;
	uint32_t is_start : 1; /* the globals still hold their initial values */
};

/* Marks for an instruction, a function or a call site, by its number. */
struct note {
	uint32_t subject;
	uint8_t marks;
};

/* What an analysis of a context found, beside its outcome. */
struct notes {
	/*
	 * marks on single instructions; on functions and all that they may call; and on all that
	 * call sites may call
	 */
	VEC(struct note) instrs, closures, sites;
	VEC(struct context *) callees;
	set_id raced; /* the regions of memory->shared that come to differ */
};

struct context {
	struct engine *engine;
	struct inputs inputs;
	const id_vec *callbacks; /* if set, it stands for a system library that calls these */
	struct outcome outcome;
	struct notes notes;
	VEC(struct context *) users;
	uint32_t id, nr_growths;
	bool is_queued, is_collected;
};

/* The contexts of one analysis. */
struct engine {
	struct memory *memory;
	struct sets *sets;
	const struct entity *entities;
	const struct oracle *oracle;
	const struct budget *budget;
	uint64_t *reaches_change; /* the functions that are changed, or may call a changed one */
	set_id always;		  /* regions that may differ whenever they are read */
	set_id edited_tables; /* the regions of edited objects that count as code, not as state */
	set_id leaves;	      /* REGION_STOP and REGION_JUMP */
	set_id cumulative;    /* the other special regions, which never become equal again */

	struct intern keys; /* of struct inputs */
	VEC(struct context *) by_key, contexts;
	struct map of_callbacks; /* by the number of a list and a state: an index in "contexts",
				    plus one */
	/* the work list; its second part waits for the first */
	VEC(struct context *) queue, deferred;
	struct marked *marked; /* NULL unless the program is large */
	uint32_t max_contexts;
	uint32_t *nr_contexts; /* by entity */
	/* by entity: the one context for all inputs past max_contexts */
	struct context **merged_contexts;
	struct map uses;
	unsigned depth;
	bool is_cut_short;
	const uint64_t *skipped_callbacks; /* see impact_skip_callbacks(); or NULL */
	bool has_left_out;		   /* a skipped call could have reached the change */
	bool is_probe;			   /* see impact_probe() */
	uint32_t nr_probed;
	uint64_t work; /* instructions and calls visited so far */
};

/* context.c */
struct engine *engine_open(struct memory *memory, const struct oracle *oracle, set_id always,
			   const struct budget *budget);
void engine_close(struct engine *engine);

/* Iterates the work list to a fixed point. Returns whether the list held anything. */
bool engine_settle(struct engine *engine);
struct context *context_new(struct engine *engine, struct inputs inputs);

/* Whether the budget, or a probe's limit on work, has run out. If so, sets is_cut_short. */
bool engine_must_stop(struct engine *engine);

/* Clears the notes of the context, before it is analysed again. */
void context_restart(struct context *context);
void notes_release(struct notes *notes);

/* The outcome of a call. Its "out" is the caller's whole state after the call. */
struct outcome context_call(struct context *caller, struct inputs inputs);

/* As call_back(), but analysed once for all the sites that have the same callbacks and state. */
struct outcome context_call_back(struct context *caller, const struct call_site *site,
				 set_id state);

void context_mark(struct context *context, uint32_t entity, enum side side, uint32_t instr,
		  unsigned marks);
void context_mark_closure(struct context *context, uint32_t entity, unsigned marks);

/* Marks all the functions that a call site may reach. */
void context_mark_site(struct context *context, uint32_t site, unsigned marks);

/* Returns whether "into" grew. */
bool outcome_join(struct sets *sets, struct outcome *into, struct outcome from);

/*
 * Adds "regions" to at_stop if "ways" has REGION_STOP, and to at_jump if it has REGION_JUMP. Either
 * is left empty in a program where no code runs after such an exit.
 */
void outcome_add_at_exits(const struct engine *engine, struct outcome *outcome, set_id ways,
			  set_id regions);

/*
 * calls.c: a call, or another instruction that touches memory, that is aligned: each version runs
 * it exactly when the other does.
 */
struct aligned_call {
	const struct body *body[NR_SIDES];
	const struct ir_instr *instr[NR_SIDES];
	const struct access *access[NR_SIDES];
	set_id state;

	/* Whether an old and a new operand, given by their positions, may differ. Both exist. */
	bool (*differs)(const struct aligned_call *call, uint32_t old, uint32_t new);
	void *data;
};

struct call_outcome {
	struct outcome outcome;
	bool reads_differ; /* the instruction itself reads memory that differs */
};

struct call_outcome call_aligned(struct context *context, const struct aligned_call *call);

/* All that an instruction may read or write, together with what it calls. */
set_id call_reads(struct memory *memory, const struct access *access);
set_id call_writes(struct memory *memory, const struct access *access);

/* Marks all that an instruction may call. */
void call_mark_targets(struct context *context, const struct access *access, unsigned marks);

/* The marks for a statement, if "state" says that one version may have exited or jumped away. */
unsigned marks_after_leaving(const struct engine *engine, set_id state);

/* A call from unseen code, with the same arguments in both versions. */
struct outcome call_from_outside(struct context *context, uint32_t entity, set_id state,
				 bool is_start);

/* The outcome of code that runs in one version only, or at other times, and writes "writes". */
struct outcome unaligned_outcome(struct context *context, set_id state, set_id writes);

/* A call that one version may make without the other. */
struct outcome call_unaligned(struct context *context, uint32_t id, set_id state);

/*
 * The part of "state" that a function called from unseen code can observe. That excludes errno,
 * which it is assumed to read only after a call of its own.
 */
set_id callback_inputs(const struct engine *engine, set_id state);

/* Unseen code may catch a callback's longjmp, call back again, and exit after any callback. */
struct outcome call_back(struct context *context, const id_vec *entities, set_id state);

/* The outcome of the pseudo-function OUTSIDE_CODE. */
struct outcome call_outside(struct context *context);

/* constants.c: whether an object, or a function's local, has become const and may be written. */
bool writes_new_constant(struct memory *memory, uint32_t entity);

/* repeat.c: any number of calls from outside, in any order. */
struct outcome call_repeatedly(struct context *context, const id_vec *entities, set_id state);

/* sweep.c: plain dataflow through one function. */
struct outcome sweep_function(struct context *context);

#endif
