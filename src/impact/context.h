/*
 * A context is a function together with what differs on entry to it. Each is analysed once, on
 * demand, by dataflow or by an oracle, so that calls stay apart and cost follows the impact.
 */
#ifndef IMPACT_CONTEXT_H
#define IMPACT_CONTEXT_H

#include "impact/impact.h"

/* In a mask of parameters, this bit stands for all further ones, and for variable arguments. */
enum {
	LAST_PARAM_BIT = 63
};

static inline uint64_t param_bit(uint32_t param)
{
	return (uint64_t)1 << MIN(param, LAST_PARAM_BIT);
}

struct inputs {
	uint64_t params; /* numbered as in the new version */
	set_id state;	 /* without special regions */
	uint32_t entity : 31;
	uint32_t is_start : 1; /* the globals hold their first values */
};

/* Of an instruction by its number, of a function and all that it calls, or of a call site. */
struct note {
	uint32_t subject;
	uint8_t marks;
};

/* What an analysis of a context found, beside its outcome. */
struct notes {
	VEC(struct note) instrs, closures, sites; /* the last: of all that a call site may call */
	VEC(struct context *) callees;
	set_id raced; /* shared regions that it makes differ */
};

struct context {
	struct engine *engine;
	struct inputs inputs;
	struct outcome outcome;
	struct notes notes;
	VEC(struct context *) users;
	uint32_t id, nr_growths;
	bool is_queued, is_collected;
};

enum site_state {
	SITE_MARKED = 1 << 0,		/* all that it may call is marked whole */
	SITE_CALLBACKS_MARKED = 1 << 1, /* its callbacks are, at least */
};

struct engine {
	struct memory *memory;
	struct sets *sets;
	const struct entity *entities;
	const struct oracle *oracle;
	const struct budget *budget;
	uint64_t *reaches_change; /* by calls */
	set_id always;		  /* regions that may differ whenever they are read */
	set_id edited_tables; /* of the edited objects that are a part of some function: its tables
			       */
	set_id leaves;	      /* REGION_STOP and REGION_JUMP */
	set_id cumulative;    /* the other special regions */

	struct intern keys; /* of struct inputs */
	VEC(struct context *) by_key, contexts, queue;
	/*
	 * Only in a vast program: the functions that are marked whole so far, and those near enough
	 * to the change to be analysed all the same.
	 */
	uint64_t *marked_whole, *nearby;
	uint8_t *site_states; /* enum site_state, by call site; likewise */
	uint32_t max_contexts;
	uint32_t *nr_contexts;		  /* by entity */
	struct context **merged_contexts; /* by entity: takes in all further inputs */
	struct map uses;
	unsigned depth;
	bool is_cut_short;
	const uint64_t *skipped_callbacks; /* see impact_set_apart(); or NULL */
	bool has_left_out;		   /* a call of one of those, that may have differed */
	bool is_probe; /* it soon takes the worst for a call that some difference enters */
	uint32_t nr_probed;
	uint64_t work; /* instructions and calls that it has looked at */
};

/* context.c */
struct engine *engine_open(struct memory *memory, const struct oracle *oracle, set_id always,
			   const struct budget *budget);
void engine_close(struct engine *engine);

/* Analyses again whatever relied on an outcome that has grown. Returns whether there was any. */
bool engine_settle(struct engine *engine);
struct context *context_new(struct engine *engine, struct inputs inputs);

/* Whether the budget, or a probe's share of work, has ended. It is then cut short. */
bool engine_must_stop(struct engine *engine);

/* Forgets what was noted so far. */
void context_restart(struct context *context);
void notes_release(struct notes *notes);

/* The outcome of a call, whose "out" is all of the caller's state afterwards. */
struct outcome context_call(struct context *caller, struct inputs inputs);

void context_mark(struct context *context, uint32_t entity, enum side side, uint32_t instr,
		  unsigned marks);
void context_mark_closure(struct context *context, uint32_t entity, unsigned marks);

/* Likewise for all that a call site may call. */
void context_mark_site(struct context *context, uint32_t site, unsigned marks);

/* Returns whether "into" grew. */
bool outcome_join(struct sets *sets, struct outcome *into, struct outcome from);

/* Adds "regions" to what is left behind on those of the "ways" out that something runs after. */
void outcome_add_at_exits(const struct engine *engine, struct outcome *outcome, set_id ways,
			  set_id regions);

/* calls.c: a call, or another instruction that touches memory, that both versions run in step. */
struct aligned_call {
	const struct body *body[NR_SIDES];
	const struct ir_instr *instr[NR_SIDES];
	const struct access *access[NR_SIDES];
	set_id state;

	/* Compares two operands by their numbers, which both exist. */
	bool (*differs)(const struct aligned_call *call, uint32_t old, uint32_t new);
	void *data;
};

struct call_outcome {
	struct outcome outcome;
	bool reads_differ; /* memory that it reads itself */
};

struct call_outcome call_aligned(struct context *context, const struct aligned_call *call);

/* All that an instruction may read or write, together with what it calls. */
set_id call_reads(struct memory *memory, const struct access *access);
set_id call_writes(struct memory *memory, const struct access *access);

/* Marks all that an instruction may call. */
void call_mark_targets(struct context *context, const struct access *access, unsigned marks);

/* How a statement is marked that runs after one version has left, as "state" says. */
unsigned marks_after_leaving(const struct engine *engine, set_id state);

/* A call by code that we do not see, with the same arguments in both versions. */
struct outcome call_from_outside(struct context *context, uint32_t entity, set_id state,
				 bool is_start);

/* The outcome of code that runs in one version only, or at other times, and writes "writes". */
struct outcome unaligned_outcome(struct context *context, set_id state, set_id writes);

/* A call that one version may make without the other. */
struct outcome call_unaligned(struct context *context, uint32_t id, set_id state);

/* The part of "state" that such a call can tell. It reads errno only after a call of its own. */
set_id callback_inputs(const struct engine *engine, set_id state);

/* The outcome of the pseudo-function OUTSIDE_CODE. */
struct outcome call_outside(struct context *context);

/*
 * constants.c: whether an object, or a local of a function, is newly constant and may be
 * written.
 */
bool writes_new_constant(struct memory *memory, uint32_t entity);

/* repeat.c: any number of calls from outside, in any order. */
struct outcome call_repeatedly(struct context *context, const id_vec *entities, set_id state);

/* sweep.c: plain dataflow through one function. */
struct outcome sweep_function(struct context *context);

#endif
