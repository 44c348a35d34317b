/*
 * The product of the two versions of a function, in one context.
 *
 * The old version is evaluated first, into terms over its inputs and over a symbol for each thing
 * that it cannot know: what a call does, and what a loop has done so far. Then the new version is
 * evaluated. Wherever it can be shown to make the same call, or to be in the same iteration, it
 * takes over the old version's symbols, so that equal values come out as equal terms.
 *
 * Within a loop, a symbol stands for any one iteration. After the loop, it stands for the last.
 */
#ifndef PROVE_PRODUCT_H
#define PROVE_PRODUCT_H

#include "impact/context.h"
#include "program/obstacle.h"
#include "prove/decide.h"
#include "prove/plan.h"

/* What is known on the paths that lead to one point. */
struct state {
	term_id pc; /* the condition under which it is reached */
	term_id memory;
	term_id epoch; /* names the latest call that may have come back into this function */
	term_id *registers;
	uint32_t last_free; /* one more than the latest old event that may have freed memory */
	set_id dead;	    /* the objects whose scope has ended */
};

struct arrival {
	struct arrival *next;
	uint32_t block;
	term_id result;
	struct state state;
};

/* An instruction of the body that stands for one version. */
struct point {
	uint32_t entity;
	enum side side;
	uint32_t instr;
};

/* One activation: of the function itself, or of one that is inlined. */
struct frame {
	struct product *product;
	const struct frame *caller;
	uint32_t entity;
	enum side side; /* of its body */
	const struct body *body;
	const struct ir_func *fn;
	const struct shape *shape;
	const struct access *accesses;
	uint32_t scope; /* tells its symbols from those of other calls and unrolled iterations */
	term_id *values;
	struct arrival **arrivals; /* by block */
	struct arrival **exits;	   /* by loop; those of loop 0 are its returns */
};

enum event_kind {
	EVENT_CALL, /* or any other instruction whose order matters */
	EVENT_LOOP,
	EVENT_ENTER, /* of an inlined function */
};

/* What a call of the library is reduced to. See library.h. */
enum primitive {
	PRIMITIVE_NONE,
	PRIMITIVE_ALLOCATE,
	PRIMITIVE_OUTPUT,
};

enum {
	NR_PRIMITIVE_OPERANDS = 3,
};

struct event {
	enum event_kind kind;
	struct point at;
	uint32_t nest; /* the loop that it is in: one more than that loop's old event, or 0 */
	uint32_t end;  /* the first event that is not inside it */
	term_id pc, facts;
	term_id unpaired; /* the part of "pc" for which the new version has nothing so far */
	const term_id *operands;
	term_id before, after; /* memory */
	term_id result, stops;
	set_id reads, writes, dead;
	struct old_loop *loop;
	enum primitive primitive; /* then the operands are its own, and not the call's */
};

struct event_pair {
	uint32_t event;
	term_id pc;
	bool is_whole; /* nothing of the old event is left */
};

/* A register that a loop changes, and that is read again. */
struct loop_variable {
	uint32_t local;
	term_id first, current, next;
};

struct old_loop {
	const struct shape *shape;
	uint32_t index; /* in its shape */
	uint32_t nr_variables;
	struct loop_variable *variables;
	term_id first_term;
	term_id goes_on, leaves; /* conditions */
	term_id last_memory;	 /* at the end of an iteration */
	term_id last_facts;
	term_id invariants; /* a list */
	uint32_t end_of_hazards;
};

/* Something that a statement reads, writes or decides. */
struct observation {
	struct point at;
	uint64_t statement; /* the same for twins */
	uint32_t order, nest;
	term_id pc, facts, epoch;
	term_id value, address;
	uint32_t event; /* one more than the old event that it is, or is paired with; or 0 */
	bool is_write, reads_differ;
};

enum hazard_kind {
	HAZARD_LOAD,
	HAZARD_STORE,
	HAZARD_DIVISION, /* "address" is the condition under which it faults */
	HAZARD_OVERFLOW, /* of "op" on "address" and "other", which gives "result" */
	HAZARD_WRAP,	 /* none: the old version computes "address" in a type that wraps */
	HAZARD_CALL,	 /* "address" is its result, as a function of all that it reads */
};

/* Something that could fault. */
struct hazard {
	enum hazard_kind kind;
	struct point at;
	term_id pc, facts, address, other, result;
	enum ir_op op;
	uint16_t looseness; /* IR_PACKED or IR_PUNNED */
	const char *cast;   /* the type that a cast gave the access, or NULL */
	uint64_t size;
	set_id regions, dead;
	uint32_t events; /* old: how many came before. New: its state's last_free */
	uint32_t limit;	 /* new: the old hazards from here on speak of another iteration */
};

/* What the search for a loop's invariant has ruled out. */
struct guess {
	uint32_t scope;
	uint32_t nr_partners;	/* old loops */
	uint32_t *nr_relations; /* by register */
	set_id differing;
	bool has_failed; /* for some variable */
};

/* A test or a definition of the function itself, as one run has evaluated it. */
struct test_seen {
	enum side side;
	const struct ir_quote *test;
	term_id cond, pc;	/* for a definition, the first is its value */
	const char *entry_text; /* has the same value when the function is entered; or NULL */
	bool may_overflow;
	uint32_t nr_loads;
	struct test_load {
		term_id address, record; /* the latter is 0 unless it is a field */
		enum ir_type type;
	} * loads; /* through pointers */
};

/* Where a condition that is taken to be false has made a load, and so without a fault. */
struct sure_load {
	term_id address, pc;
	uint64_t size;
};

/* A test that is taken to have one outcome, wherever either version makes it. */
struct forced_test {
	const struct ir_quote *test[NR_SIDES]; /* either may be NULL */
	bool outcome;
};

struct product {
	struct context *context;
	struct memory *memory;
	struct sets *sets;
	const struct entity *entities;
	const struct plan *plan;
	struct tactic tactic;
	struct terms terms;
	struct decider decider;
	struct intern scopes;
	set_id locals;		    /* the regions of all its frames */
	set_id old_objects;	    /* and their objects in the old version */
	set_id spanned;		    /* the regions that some copy or clearing writes all at once */
	struct map begun[NR_SIDES]; /* by moved local's object: one more than the nest in which it
				       has */
	struct map first_memories[NR_SIDES]; /* by entity */

	/* Of the version that is being evaluated. */
	enum side side;
	term_id facts; /* a list of conditions that hold in every run */
	uint32_t nest, nr_loops, nr_lone_loops, hazard_limit;
	uint32_t nr_steps;
	bool is_shadow; /* only values count, and a path ends at the first event or loop */

	VEC(struct event) events; /* of the old version */
	VEC(struct event_pair) pairs;
	VEC(struct observation) observations[NR_SIDES];
	VEC(struct hazard) hazards[NR_SIDES];
	VEC(struct guess) guesses;
	uint32_t nr_kept_guesses;		  /* for the next pass */
	VEC(struct test_seen) tests, definitions; /* only if it "seeks_condition" */
	term_id other_operands;			  /* likewise: where a paired call may get them */
	term_id unsafe;	 /* where the new version may fault alone, as far as that was looked at */
	term_id assumed; /* at entry */
	VEC(struct sure_load) sure_loads;
	term_id given; /* until the end of the present block, or 0 */
	struct forced_test forced;
	struct outcome where_same; /* of the runs that have proved a condition */
	struct ending {
		term_id pc, result, memory;
	} endings[NR_SIDES];
	bool seeks_condition;
	struct observation unheeded;
	struct outcome outcome;
	struct obstacle obstacle;
	struct point current;	/* the instruction that is being evaluated */
	bool must_retry;	/* a guess was wrong, so this pass over the new version is void */
	bool is_all_or_nothing; /* one differing effect ends it */
	bool pairs_loops, has_lone_calls, knows_more, has_failed;
	struct arena arena, passing; /* the second lasts for one pass */
};

/* What a proof came to, beside its outcome. */
struct proof {
	struct outcome outcome;
	struct obstacle obstacle;
	uint32_t nr_steps;
	uint32_t nr_loops;
	bool has_lone_calls, has_unmatched_loops;
	bool knows_more; /* of some library function or private integer than it has used */
};

/*
 * product.c. Notes its marks in the context. Returns false if the function is beyond this method,
 * or if "to_beat" is given and the outcome is not both better and free of effects.
 */
bool product_prove(struct context *context, const struct plan *plan, struct tactic tactic,
		   const struct outcome *to_beat, struct proof *proof);

/* The same in steps. A product may be run again, with other assumptions, and its terms stay. */
struct product *product_open(struct context *context, const struct plan *plan,
			     struct tactic tactic);
bool product_run(struct product *product, const struct outcome *to_beat);
void product_close(struct product *product);

/* The symbol for a parameter of the new version, and that for the memory at entry. */
term_id product_input(struct product *product, uint32_t param);
term_id product_first_memory(struct product *product);

/* Whether nothing differs but what did on entry. */
bool outcome_is_settled(const struct context *context, const struct outcome *outcome);
uint32_t product_scope(struct product *product, uint32_t parent, uint32_t what, uint32_t which);
term_id product_symbol(const struct frame *frame, unsigned sort, uint32_t index,
		       enum symbol_role role);
void product_learn(struct product *product, term_id fact);
void product_flag(struct product *product, enum special_region region);
void product_flag_fault(struct product *product, struct point at);

/* With every pointer taken to point anywhere, if the plan says so. */
set_id product_regions(const struct product *product, set_id regions, bool is_variable);

static inline const struct body *point_body(const struct product *product, struct point at)
{
	return &product->entities[at.entity].body[at.side];
}

static inline const struct ir_instr *point_instr(const struct product *product, struct point at)
{
	return &point_body(product, at)->fn->instrs[at.instr];
}

static inline const struct access *point_access(const struct product *product, struct point at)
{
	return &memory_accesses(product->memory, at.entity, at.side)[at.instr];
}

/* Whether its statement has no twin in the other version, or one that lowers otherwise. */
bool point_is_edited(const struct product *product, struct point at);

static inline struct point frame_point(const struct frame *frame, uint32_t instr)
{
	return (struct point){ frame->entity, frame->side, instr };
}

/* frame.c: evaluates a whole function, and leaves "state" as it is on return. */
term_id frame_run(struct product *product, const struct frame *caller, uint32_t entity,
		  uint32_t scope, const term_id *args, struct state *state);
void frame_run_members(struct frame *frame, uint32_t loop, uint32_t first, uint32_t end);
void frame_send(struct frame *frame, uint32_t loop, uint32_t block, struct state state);
struct state frame_receive(struct frame *frame, uint32_t block);
term_id frame_register(const struct frame *frame, const struct state *state, uint32_t local);

/* instr.c: evaluates an instruction that ends no block. */
void instr_run(struct frame *frame, uint32_t instr, struct state *state);

/* access.c */
term_id access_object(const struct frame *frame, const struct ir_instr *instr);
term_id access_string(struct terms *terms, const struct ir_unit *unit,
		      const struct ir_instr *instr);

/* Returns false for an access that has to be an event. */
bool access_run(struct frame *frame, uint32_t instr, struct state *state);
void access_change_scope(struct frame *frame, uint32_t instr, struct state *state);

/* The first value of the object that an address lies in, if it is never written. Else 0. */
term_id access_constant_memory(struct product *product, term_id address);

/* Gives the scalar globals that a body names their first values. */
void access_start_globals(struct product *product, const struct body *body, struct state *state);

/* library.c. Returns false for a call that has to be an event. */
bool library_run(struct frame *frame, uint32_t instr, struct state *state);

/* ranges.c: where a load is of a private integer, learns what values that can hold. */
void range_learn(const struct frame *frame, uint32_t load, const struct state *state);

/* event.c */
void event_run(struct frame *frame, uint32_t instr, struct state *state);
term_id event_run_primitive(struct frame *frame, uint32_t instr, struct state *state,
			    enum primitive primitive,
			    const term_id operands[NR_PRIMITIVE_OPERANDS]);
void event_enter(struct frame *frame, uint32_t instr, uint32_t callee, const struct state *state);
void event_finish(struct product *product);

/* partners.c: finds old events that together run just when this new one does. */
uint32_t partners_find(struct product *product, const struct event *event,
		       struct event_pair *pairs);
void partners_commit(struct product *product, struct event_pair pair);

enum {
	MAX_PIECES = 8
};

/* loop.c */
void loop_run(struct frame *frame, uint32_t loop);

/* invariant.c: how a new loop's state is expressed in that of an old one. */
struct relation {
	const struct loop_variable *old; /* NULL if the variable keeps its first value */
	ir_bits factor;
	unsigned conversion;
	bool is_reversed; /* the old variable is expressed in the new one */
};

struct loop_match {
	struct frame *frame;
	uint32_t loop;
	uint32_t guess, event;
	uint32_t nr_variables;
	struct loop_variable *variables;
	struct relation *relations;
	bool *is_related;
	set_id differing;
};

/* The value of one variable that the relation gives for a value of the other. */
term_id invariant_related(struct terms *terms, const struct relation *relation,
			  const struct loop_variable *new, term_id value);

/* Returns false if there is no old loop to pair it with. Else "state" is that of any iteration. */
bool invariant_assume(struct loop_match *match, struct state *state);
void invariant_check(struct loop_match *match, const struct state *back, term_id leaves);

/* bounds.c: finds the bounds that an old loop's counters keep. */
void bounds_find(struct product *product, const struct event *event);

/* difference.c: the regions in which two memories may differ. Only "care" is worth a solver. */
set_id memory_difference(struct product *product, struct premise premise, term_id old, term_id new,
			 set_id care);

/* observe.c */
struct observation *observe(const struct frame *frame, uint32_t instr, const struct state *state,
			    term_id value, term_id address);
void observe_compare(struct product *product);

/* tests.c: notes the tests whose value an instruction gives. */
void tests_note(const struct frame *frame, uint32_t instr, const struct state *state);

/* Whether a parameter has a name, and the same in both versions. */
bool param_has_own_name(const struct product *product, uint32_t param);

/* A condition at entry, in terms that outlast its product. */
struct entry_condition {
	struct terms terms;
	term_id cond, memory;
	id_vec params;
};

/* condition.c. Returns false if none is proved; then the outcome means nothing. */
bool condition_find(struct context *context, const struct plan *plan, struct condition *out,
		    struct outcome *outcome);
void condition_note_operands(struct product *product, term_id pc, term_id old, term_id new);

/* transfer.c: whether a call cannot meet the condition of its callee. */
bool condition_spares(struct product *product, struct premise premise, const struct event *call);
void condition_flatten(struct condition *out, const struct entry_condition *from,
		       struct arena *arena);
void entry_condition_free(struct entry_condition *condition);

/* obstacle.c. Only the first note of a pass counts. Either point may be NULL. */
void obstacle_note(struct product *product, enum obstacle_kind kind, const struct point *old,
		   const struct point *new);
void obstacle_note_lone_call(struct product *product, const struct event *event, enum side side);
void obstacle_note_lone_loop(struct product *product, struct point at);
void obstacle_note_value(struct product *product);

/* overflow.c */
void overflow_note(const struct frame *frame, uint32_t instr, const struct state *state);
bool overflow_is_old(struct product *product, const struct hazard *new);

/* Whether a value that the terms call equal is one that only the old version lets wrap. */
bool overflow_taints_values(struct product *product);

/* safety.c */
void safety_note(struct product *product, const struct state *state, struct hazard hazard);
bool safety_is_proved(struct product *product);

/* Whether it may use an object whose scope has ended in the new version only. */
bool safety_outlives(const struct product *product, set_id old_dead, set_id new_dead,
		     set_id regions);

#endif
