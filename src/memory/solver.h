/*
 * Inclusion-based points-to analysis, after Andersen, over the locations of location.h.
 *
 * An object escapes when outside code may get its address. What it holds then escapes too, and it
 * may hold any outside pointer. An escaped scalar, constant or function keeps its identity; any
 * other object is folded into outside memory, and its own locations no longer count. A node with
 * too many locations lets them all escape, which bounds the work on large programs.
 */
#ifndef MEMORY_SOLVER_H
#define MEMORY_SOLVER_H

#include "memory/location.h"
#include "util/budget.h"
#include "util/intern.h"
#include "util/map.h"

enum object_kind {
	OBJECT_OUTSIDE,
	OBJECT_GLOBAL,
	OBJECT_LOCAL,
	OBJECT_HEAP,
	OBJECT_FUNCTION,
	OBJECT_CONSTANT, /* string literals, and the standard output streams */
	OBJECT_STATE,	 /* hidden in the library */
	OBJECT_STREAM,	 /* the position and the buffer of one that was opened by name */
};

typedef VEC(struct location) location_vec;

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
	bool is_scalar, is_read_only, is_edited, has_escaped, is_folded;
	VEC(struct cell) cells;
};

/* What follows for each location of the node that has the rule. */
enum rule_kind {
	RULE_COPY,	 /* "node" has it too */
	RULE_FIELD,	 /* "node" has its field */
	RULE_EMBED,	 /* if it is outside, "node" has the field of each of the record's homes */
	RULE_INDEX,	 /* "node" has it, moved */
	RULE_ANY_OFFSET, /* "node" has all of its object */
	RULE_LOAD,	 /* "node" has what is there */
	RULE_STORE,	 /* what "node" has is there */
	RULE_CALL,	 /* on_call() hears of it, with "node" as its cookie */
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
	id_vec locations; /* sorted */
	id_vec delta;	  /* those that the rules have not seen */
	VEC(struct rule) rules;
	bool is_saturated;
};

/* Node 0 is no pointer. */
struct solver {
	VEC(struct object) objects;
	VEC(struct node) nodes;
	struct intern locations;
	struct map copies;
	id_vec queue, escaping;
	uint32_t outside; /* the node of any outside pointer */
	uint32_t sink;	  /* what reaches this node escapes */
	uint32_t max_locations;
	uint64_t work;

	void (*on_call)(void *data, uint32_t cookie, uint32_t object);
	void (*on_escape)(void *data, uint32_t object);
	void *data;
};

void solver_init(struct solver *solver, uint32_t max_locations);
void solver_release(struct solver *solver);
uint32_t solver_node(struct solver *solver);
uint32_t solver_object(struct solver *solver, struct object object);
void solver_rule(struct solver *solver, uint32_t node, struct rule rule);
void solver_copy(struct solver *solver, uint32_t from, uint32_t to);

/* Returns a new node for the rule's result, or 0 if "from" is. */
uint32_t solver_derive(struct solver *solver, uint32_t from, struct rule rule);

/* Returns false if it gives up, past "max_work" or the budget. */
bool solver_run(struct solver *solver, uint64_t max_work, const struct budget *budget);

static inline struct location solver_location(const struct solver *solver, uint32_t id)
{
	return *(const struct location *)intern_bytes(&solver->locations, id);
}

#endif
