/*
 * The C types of all units of both versions, in equivalence classes (union-find): two types are of
 * one class if the same bytes may be seen as either.
 *
 * Types start apart, and are joined on the evidence that casts.c finds. Whatever then overlaps is
 * joined as well: the records that lie within them, and what the pointers in them point at. The
 * class of VOID_TYPE holds every type whose pointers pass through an integer, or through a "void *"
 * that is in memory or is given to outside code.
 */
#ifndef MEMORY_TYPES_H
#define MEMORY_TYPES_H

#include "program/program.h"
#include "util/map.h"

enum {
	VOID_TYPE = 0
};

struct type_member {
	const char *name;
	uint32_t owner, type;
	unsigned flags; /* enum ir_member_flag */
	bool is_used;	/* some code names it */
	bool is_taken;	/* its address is taken, other than for a direct access */
};

struct program_type {
	enum ir_ctype_kind kind;
	const char *name;
	uint64_t size;
	id_vec members;
	bool is_opaque, is_system;
	bool is_overlaid; /* it lies within a union */
	bool is_punned;	  /* its bytes are copied to or from another type */

	/* towards the representative of its class; the class as a circular list */
	uint32_t parent, next;

	/* These are valid only in the representative of a class, which is its first type. */
	bool has_type;	 /* the class has a type other than void */
	bool is_cast;	 /* its types are joined by evidence, and not only by a union */
	bool is_shifted; /* its records may overlap at offsets that are not known */
};

/* For dumps: a join of two classes, and the function or object that asked for it. */
struct type_evidence {
	uint32_t a, b;
	const char *where;
};

/* What the numbers of one unit are in the whole program. */
struct unit_types {
	const uint32_t *types;	 /* for each of its types: an index in "list" */
	const uint32_t *members; /* for each of its fields: an index in "members", or 0 */
};

struct types {
	VEC(struct program_type) list;
	VEC(struct type_member) members; /* from 1 */
	struct intern names, member_names;
	struct map member_index, unit_index;
	VEC(struct unit_types) units;
	VEC(struct type_evidence) evidence;
	const char *where; /* the cause of the current joins; NULL for derived ones */
	bool has_joined;
	struct arena arena;
};

void types_collect(struct types *types, const struct program *program);
void types_release(struct types *types);

uint32_t types_of(const struct types *types, const struct ir_unit *unit, uint32_t ctype);

/* The record that a field belongs to, and the field's number in "members", or 0. */
uint32_t types_record(const struct types *types, const struct ir_unit *unit,
		      const struct ir_field *field);
uint32_t types_member(const struct types *types, const struct ir_unit *unit,
		      const struct ir_field *field);

/*
 * Adds a carrier: a type variable for what one "void *" register or result points at. It joins only
 * the types that pass through that one value.
 */
uint32_t types_add_carrier(struct types *types);

uint32_t types_class(struct types *types, uint32_t type);
void types_join(struct types *types, uint32_t a, uint32_t b);

/* Derives every join that follows from those so far, to a fixed point. */
void types_close(struct types *types);

/* Visits each type of the class that "first" is in. */
#define class_each(type, types, first) \
	for (uint32_t type = (first), is_first_ = 1; is_first_ || type != (first); \
	     type = (types)->list.at[type].next, is_first_ = 0)

static inline const struct ir_view *view_of(const struct body *body, uint32_t value)
{
	return &body->unit->views[body->fn->instrs[value].view];
}

/* What a value points at by its own type, and as it is converted. */
static inline uint32_t types_own(const struct types *types, const struct body *body, uint32_t value)
{
	return types_of(types, body->unit, view_of(body, value)->own);
}

static inline uint32_t types_as(const struct types *types, const struct body *body, uint32_t value)
{
	return types_of(types, body->unit, view_of(body, value)->as);
}

#endif
