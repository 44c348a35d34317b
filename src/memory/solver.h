/*
 * Inclusion-based points-to analysis, after Andersen: flow- and context-insensitive, and
 * field-sensitive by the locations of location.h. Each node p has a points-to set pts(p), and the
 * solver finds the least sets that satisfy these constraints:
 *
 *   p = &x         pts(p) has x                                       solver_object()
 *   p = q          pts(p) includes pts(q)                             RULE_COPY
 *   p = &q->f      pts(p) has l + offset of f, for each l in pts(q)   RULE_FIELD, RULE_EMBED
 *   p = &q[i]      pts(p) has l moved by i, for each l in pts(q)      RULE_INDEX
 *   p = q op n     pts(p) has all of the object of each l in pts(q)   RULE_ANY_OFFSET
 *   p = *q         pts(p) includes contents(l), for each l in pts(q)  RULE_LOAD
 *   *q = p         contents(l) includes pts(p), for each l in pts(q)  RULE_STORE
 *   (*q)(...)      a call of each function in pts(q) is added         RULE_CALL
 *
 * A load sees every store whose bytes overlap its own. The work list propagates only the locations
 * that are new to a node.
 *
 * An object escapes when outside code may get its address. What it holds then escapes too, and it
 * may hold any outside pointer. An escaped scalar, constant or function keeps its identity; an
 * array, record or heap object is folded into outside memory, and its own locations no longer
 * count. A node with too many locations is saturated: they all escape, which bounds the work on
 * large programs.
 */
#ifndef MEMORY_SOLVER_H
#define MEMORY_SOLVER_H

#include "memory/location.h"
#include "util/arena.h"
#include "util/budget.h"
#include "util/map.h"

enum object_kind {
	OBJECT_OUTSIDE,
	OBJECT_GLOBAL,
	OBJECT_LOCAL,
	OBJECT_HEAP,
	OBJECT_FUNCTION,
	OBJECT_CONSTANT, /* string literals, and the standard output streams */
	OBJECT_STATE,	 /* hidden in the library */
	OBJECT_STREAM,	 /* the position and buffer of a stream that was opened by name */
};

typedef VEC(struct location) location_vec;

/* The contents of some bytes of an object. */
struct cell {
	struct extent extent;
	uint32_t stored, loaded; /* nodes, or 0 */
};

struct object {
	enum object_kind kind;
	uint32_t entity; /* of a global or function, or the function of a local */
	uint64_t size;	 /* 0 if unknown */
	uint32_t type;	 /* of a variable or a function: see types.h */
	const char *name;
	uint32_t address;
	uint32_t nr_locations;
	bool is_borrowed; /* a local that another function uses too: see moved-locals.h */
	bool is_scalar, is_read_only, is_edited, has_escaped, is_folded;
	VEC(struct cell) cells;
};

/* A constraint is stored on its source node (q above), and applied to each location there. */
enum rule_kind {
	RULE_COPY,
	RULE_FIELD,
	RULE_EMBED, /* in outside memory: the field, wherever its record is embedded */
	RULE_INDEX,
	RULE_ANY_OFFSET,
	RULE_LOAD,
	RULE_STORE,
	RULE_CALL, /* on_call() gets the object, with "node" as its cookie */
};

struct rule {
	enum rule_kind kind;
	uint32_t node;
	union {
		struct {
			const struct ir_field *field;
			union {
				bool is_chained; /* its base is itself a field */
				const location_vec *embedded_at;
			};
		};
		const struct index_step *step;
		uint64_t size;
	};
};

struct node {
	id_vec locations; /* the points-to set, sorted */
	id_vec delta;	  /* the part of it that is not propagated yet */
	VEC(struct rule) rules;
	bool is_saturated;
	bool escapes; /* it is copied to the sink */
};

/* Node 0 stands for a value that carries no pointer. */
struct solver {
	VEC(struct object) objects;
	VEC(struct node) nodes;
	VEC(uint8_t)
	is_folded; /* by object: a copy of its flag, which fits in the processor's cache */
	location_vec locations;	 /* by id, from 1 */
	struct map location_ids; /* see slot_of() in solver.c */
	struct map copies;
	id_vec queue, escaping;
	id_vec pending;	  /* a stack of the locations that rules are being applied to */
	uint32_t outside; /* the node of any outside pointer; what is copied to it only escapes */
	uint32_t sink;	  /* what reaches this node escapes */
	uint32_t outside_location; /* the one location of "outside" */
	uint32_t max_locations;
	uint64_t work;

	void (*on_call)(void *data, uint32_t cookie, uint32_t object);
	void (*on_escape)(void *data, uint32_t object);
	void *data;
	struct arena arena; /* of the vectors in nodes and objects */
};

void solver_init(struct solver *solver, uint32_t max_locations);
void solver_release(struct solver *solver);
uint32_t solver_node(struct solver *solver);
uint32_t solver_object(struct solver *solver, struct object object);
void solver_rule(struct solver *solver, uint32_t node, struct rule rule);
void solver_copy(struct solver *solver, uint32_t from, uint32_t to);

/*
 * Adds the rule with a new node as its target, and returns that. Returns 0 if "from" is 0. A field
 * or a load may get the node of an equal one, so nothing else may flow into it.
 */
uint32_t solver_derive(struct solver *solver, uint32_t from, struct rule rule);

/* Returns false if it gives up, past "max_work" or the budget. */
bool solver_run(struct solver *solver, uint64_t max_work, const struct budget *budget);

static inline struct location solver_location(const struct solver *solver, uint32_t id)
{
	return solver->locations.at[id];
}

#endif
