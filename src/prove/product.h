/*
 * The product program of the two versions of a function, in one calling context.
 *
 * Each version is executed symbolically. The symbolic state is a path condition, a term for each
 * register, and a term for memory. A call that is not inlined, and a loop that is not unrolled,
 * havoc what they may write: it becomes a fresh symbol. Within a loop such a symbol stands for any
 * one iteration, and after the loop for the last.
 *
 * The old version is evaluated first. Wherever the new version can be shown to make the same call,
 * or to be in the same iteration, it reuses the old version's symbols, so that equal values mostly
 * come out as identical terms. Its other symbols are "tainted".
 *
 * A proof assumes equal inputs, except for those that the context lists. It establishes that:
 *
 * - the result and the regions are equal on return, unless the outcome lists them (SummaryEquiv, in
 *   product.c);
 * - a paired call gets equal arguments and memory, except for those that are reported to the
 *   dataflow analysis (PreEquiv, in event.c);
 * - a statement without a mark runs under the same conditions and reads equal values (observe.h);
 * - the new version faults only where the old one does, unless the outcome has REGION_FAULT
 *   (safety.h).
 *
 * The first two relations are those of Gyori, Lahiri and Partush, here for one context.
 */
#ifndef PROVE_PRODUCT_H
#define PROVE_PRODUCT_H

#include "impact/context.h"
#include "program/obstacle.h"
#include "prove/decide.h"
#include "prove/plan.h"

struct frame;

/* The symbolic state at one program point, merged over the paths that lead there. */
struct state {
	term_id pc; /* the path condition */
	term_id memory;
	term_id epoch; /* identifies the latest call that may have re-entered this function */
	term_id *registers;
	uint32_t last_free; /* one more than the latest old event that may have freed memory */
	set_id dead;	    /* the objects whose scope has ended */
};

/* An instruction, in one version's body of a function. */
struct point {
	uint32_t entity;
	enum side side;
	uint32_t instr;
};

/* One item of a statement's trace: a value that it reads, writes or branches on. */
struct observation {
	struct point at;
	uint64_t statement; /* a key, which a statement shares with its twin */
	uint32_t order, nest;
	term_id pc, facts, epoch;
	term_id value, address;
	uint32_t event; /* one more than the old event that it is, or is paired with; or 0 */
	bool is_write, reads_differ;
};

/* A test that is assumed to have one truth value, wherever either version makes it. */
struct forced_test {
	const struct ir_quote *test[NR_SIDES]; /* either may be NULL */
	bool truth;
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
	set_id locals;		    /* the regions of the locals, inlined ones included */
	set_id old_objects;	    /* the objects of those locals in the old version */
	set_id bulk_written;	    /* the regions that some block copy or fill writes */
	struct map begun[NR_SIDES]; /* by moved local: the nest of its IR_BEGIN, plus one */
	struct map first_memories[NR_SIDES]; /* by entity */

	/* Of the version that is being evaluated. */
	enum side side;
	term_id facts; /* a list of conditions that hold in every run */
	uint32_t nest, nr_loops, nr_unpaired_loops, hazard_limit;
	uint32_t nr_steps;
	bool values_only; /* no hazards or observations; a path ends at an event or loop */

	VEC(struct event) events; /* of the old version */
	VEC(struct event_pair) pairs;
	VEC(struct observation) observations[NR_SIDES];
	VEC(struct hazard) hazards[NR_SIDES];
	VEC(struct guess) guesses;
	uint32_t nr_kept_guesses;		  /* for the next pass */
	VEC(struct test_seen) tests, definitions; /* only with "seeks_condition" */
	VEC(struct test_seen) made_tests;	  /* see tests_make_unequal() */
	term_id other_operands; /* when a paired call's operands differ; for condition.c */
	term_id first_operands; /* the first such case, in tests that the source may lack */
	term_id unsafe;		/* when the last hazard that was left open may fault */
	term_id assumed;	/* the path condition at entry */
	VEC(struct safe_load) safe_loads;
	term_id given; /* what the forced test implies, until the block ends; or 0 */
	struct forced_test forced;
	struct outcome where_same; /* joined over the runs that proved a condition */
	struct ending {
		term_id pc, result, memory;
	} endings[NR_SIDES];
	bool seeks_condition;
	struct observation discarded;
	struct outcome outcome;
	struct obstacle obstacle;
	struct point current;	/* the instruction that is being evaluated */
	bool must_retry;	/* a candidate invariant failed, so this pass is void */
	bool is_all_or_nothing; /* give up as soon as a special region is flagged */
	bool pairs_loops, has_unpaired_calls, has_unused_knowledge, has_failed;
	struct arena arena, pass_arena; /* the second lasts for one pass over a version */
};

/* The result of a proof, and what prover.c needs to choose further tactics. */
struct proof {
	struct outcome outcome;
	struct obstacle obstacle;
	uint32_t nr_steps;
	uint32_t nr_loops;
	bool has_unpaired_calls, has_unmatched_loops;
	bool has_unused_knowledge; /* a library meaning or an interval could apply */
};

/*
 * Proves what it can, and notes the marks in the context. Returns false if the function is beyond
 * this method, or if "to_beat" is given and the outcome is not both better and free of effects.
 */
bool product_prove(struct context *context, const struct plan *plan, struct tactic tactic,
		   const struct outcome *to_beat, struct proof *proof);

/* product_prove() in steps. A product keeps its terms, and may run again with other assumptions. */
struct product *product_open(struct context *context, const struct plan *plan,
			     struct tactic tactic);
bool product_run(struct product *product, const struct outcome *to_beat);
void product_close(struct product *product);

/* The symbol for a parameter of the new version, and that for the memory at entry. */
term_id product_input(struct product *product, uint32_t param);
term_id product_first_memory(struct product *product);

/* Whether nothing differs but what did on entry. */
bool outcome_is_settled(const struct context *context, const struct outcome *outcome);

/* A number that keeps the symbols of one inlined call or iteration apart from all others. */
uint32_t product_scope(struct product *product, uint32_t parent, uint32_t what, uint32_t which);
term_id product_symbol(const struct frame *frame, unsigned sort, uint32_t index,
		       enum symbol_role role);

/* Adds a condition to the facts of the version that is being evaluated. */
void product_learn(struct product *product, term_id fact);

/* Adds a special region to the outcome. */
void product_flag(struct product *product, enum special_region region);
void product_flag_fault(struct product *product, struct point at);

/* An access's regions. Under "any_alias", one through a pointer may touch nearly any region. */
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

/* Whether the point's statement has no twin, or a twin that lowers differently. */
bool point_is_edited(const struct product *product, struct point at);

#endif
