/*
 * Terms over bit-vectors, IEEE floats and memory. They are hash-consed, so equal ids mean equal
 * values, and the constructors simplify so that most equal values get equal ids.
 */
#ifndef PROVE_TERM_H
#define PROVE_TERM_H

#include "ir/eval.h"
#include "util/sets.h"

typedef uint32_t term_id; /* 0 is none; a term's id is above those of its parts */

enum {
	TERM_FALSE = 1,
	TERM_TRUE = 2,
};

/* These continue enum ir_type. A pointer is an integer of the target's width. */
enum term_sort {
	SORT_BOOL = IR_NR_TYPES,
	SORT_MEMORY,
	SORT_LIST,
};

/* These continue enum ir_op, whose arithmetic is used as it is. Its comparisons are atoms. */
enum term_op {
	TERM_CONST = IR_NR_OPS, /* the bits are in imm and high */
	TERM_SYMBOL,		/* any value */
	TERM_OBJECT,		/* the address of object imm, of "high" bytes */
	TERM_STRING,		/* the address of string imm */
	TERM_CAST,		/* the bits of a */
	TERM_DECISION,		/* a BDD node: atom a ? b : c */
	TERM_ITE,		/* condition a ? b : c */
	TERM_LIST,		/* a, then list b, which may be none */
	TERM_APPLY,		/* uninterpreted function imm of list a */
	TERM_EITHER,		/* an atom for a || b, where their BDD would be too large */
	TERM_LOAD,		/* in memory a, at b */
	TERM_ZEROS,		/* a memory that is all zeros */
	TERM_STORE,		/* memory a, with c at b, which lies in regions imm */
	TERM_HAVOC,		/* memory a with regions imm havocked; symbol b names the result */
	TERM_OVERLAY,		/* b within regions imm and a elsewhere; c names the result */
};

/* What a symbol stands for. Symbols of one name and different roles are unrelated. */
enum symbol_role {
	ROLE_INPUT,
	ROLE_MEMORY,
	ROLE_OVERLAY,
	ROLE_VALUE,
	ROLE_ALLOCATED, /* the address of an object that is new */
	ROLE_STOPS,
	ROLE_HEADER,
	ROLE_RELATED,
	ROLE_HEADER_MEMORY,
	ROLE_HEADER_OVERLAY,
	ROLE_UNSET,
	ROLE_PLACE,
	ROLE_ADDRESS,
	ROLE_LAYOUT,
};

struct term {
	uint16_t op, sort;
	term_id a, b, c;
	uint64_t imm, high;
};

struct term_facts {
	uint64_t hash; /* of its structure: the same in every table */
	term_id newest_symbol;
	bool is_tainted; /* depends on a new-only symbol, other than through ITE or STORE */
};

struct terms {
	struct intern table;
	VEC(struct term_facts) facts;
	struct intern strings;
	struct ir_target target;
	struct sets *sets; /* of regions */
	struct map ands, nots, sizes, cofactors, projections, loads, comparisons;
	uint32_t effort; /* multiplies the limits on the table's size; 1 at first */
	bool is_full;	 /* a limit was passed, and conditions are wrong from here on */
};

void terms_init(struct terms *terms, struct sets *sets, struct ir_target target);
void terms_release(struct terms *terms);

/* Does not simplify. */
term_id term_make(struct terms *terms, struct term term);
term_id term_const(struct terms *terms, unsigned sort, ir_bits bits);
term_id term_symbol(struct terms *terms, unsigned sort, uint64_t name, uint32_t role,
		    bool is_tainted);
term_id term_list(struct terms *terms, term_id head, term_id tail);

static inline const struct term *term_at(const struct terms *terms, term_id id)
{
	return intern_bytes(&terms->table, id);
}

static inline unsigned term_sort(const struct terms *terms, term_id id)
{
	return term_at(terms, id)->sort;
}

static inline bool term_is(const struct terms *terms, term_id id, unsigned op)
{
	return term_at(terms, id)->op == op;
}

/* The name of a local's object has LOCAL_OBJECT in its high half. */
enum {
	LOCAL_OBJECT = 1
};

static inline bool term_is_local(const struct terms *terms, term_id id)
{
	return term_is(terms, id, TERM_OBJECT) && term_at(terms, id)->imm >> 32 == LOCAL_OBJECT;
}

static inline ir_bits term_bits(const struct terms *terms, term_id id)
{
	return (ir_bits)term_at(terms, id)->high << 64 | term_at(terms, id)->imm;
}

static inline unsigned address_sort(const struct terms *terms)
{
	return ir_address_type(terms->target);
}

static inline unsigned sort_of_type(const struct terms *terms, unsigned type)
{
	return type == IR_PTR ? address_sort(terms) : type;
}

/* logic.c: conditions are reduced ordered BDDs over atoms, with the newest atom on top. */
term_id cond_of_atom(struct terms *terms, term_id atom);
term_id cond_not(struct terms *terms, term_id cond);
term_id cond_and(struct terms *terms, term_id a, term_id b);
term_id cond_or(struct terms *terms, term_id a, term_id b);
term_id cond_unless(struct terms *terms, term_id a, term_id b); /* a and not b */
term_id cond_xor(struct terms *terms, term_id a, term_id b);
term_id cond_implies(struct terms *terms, term_id a, term_id b);

/*
 * As cond_or(), for paths that join. Where the BDD grows too large it returns one new atom instead.
 * Code that is the same in both versions gets the same atom.
 */
term_id cond_join(struct terms *terms, term_id a, term_id b);

/* Returns "cond", or one atom that stands for it if its BDD is large. */
term_id cond_bound(struct terms *terms, term_id cond);

/* A small condition that agrees with "cond" wherever "given" holds. */
term_id cond_given(struct terms *terms, term_id cond, term_id given);
term_id term_ite(struct terms *terms, term_id cond, term_id then, term_id otherwise);

/* sum.c: linear combinations, in a normal form. */
term_id term_add(struct terms *terms, term_id a, term_id b, ir_bits factor_of_b);
term_id term_scale(struct terms *terms, term_id term, ir_bits factor);

/*
 * Rewrites the equation a = b with no part on both sides, no negative factor, and the constant in
 * b.
 */
void term_balance(struct terms *terms, term_id *a, term_id *b);

/* Returns "term" less its constant part, or 0 if nothing else is left. */
term_id term_split_constant(const struct terms *terms, term_id term, ir_bits *constant);

/* The object or string that an address is an offset from, or 0. */
term_id term_base(const struct terms *terms, term_id address);

/* scalar.c */
term_id term_binary(struct terms *terms, enum ir_op op, term_id a, term_id b);
term_id term_unary(struct terms *terms, unsigned op, unsigned sort, term_id a);

/* compare.c: these return conditions. IR_EQ compares the bits of any two terms of one sort. */
term_id term_compare(struct terms *terms, enum ir_op op, term_id a, term_id b);
term_id term_is_nonzero(struct terms *terms, term_id a);

/* store.c. A store "is_whole" if it surely overwrites all of its regions. */
term_id term_store(struct terms *terms, term_id memory, term_id address, term_id value,
		   set_id regions, bool is_whole);
term_id term_havoc(struct terms *terms, term_id memory, set_id regions, term_id symbol);
term_id term_overlay(struct terms *terms, term_id memory, set_id regions, term_id overlay,
		     term_id symbol);

/* Projects a memory: the result agrees with it within "regions", and has no HAVOC or OVERLAY. */
term_id term_project(struct terms *terms, term_id memory, set_id regions);

/* "memory" must come from term_project(). */
term_id term_load(struct terms *terms, term_id memory, term_id address, unsigned sort);

/* Whether two addresses are known to lie in different objects. */
bool term_lie_apart(const struct terms *terms, term_id a, term_id b);

#endif
