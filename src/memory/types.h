/*
 * The C types of all units of both versions, in classes: two types are of one class if the same
 * bytes may be seen as either.
 *
 * Types start apart, and are joined on the evidence that casts.c finds. Whatever then overlaps is
 * joined as well: the records that lie within them, and what the pointers in them point at. The
 * class of VOID_TYPE is that of all that passes through an integer, or through a "void *" in memory
 * or in the hands of outside code.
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
	bool is_taken;	/* its address serves for more than an access */
};

struct program_type {
	enum ir_ctype_kind kind;
	const char *name;
	uint64_t size;
	id_vec members;
	bool is_opaque, is_system;
	bool is_overlaid; /* it lies within a union */
	bool is_punned;	  /* its bytes are copied to or from another type */

	uint32_t parent, next; /* towards the first of its class, and round the class */

	/* These hold for the first of a class. */
	bool has_type;	 /* other than void */
	bool is_cast;	 /* by evidence, and not only by a union */
	bool is_shifted; /* its records may overlap at offsets that are not known */
};

/* For dumps: a join of two classes, and the function or object that asked for it. */
struct type_evidence {
	uint32_t a, b;
	const char *where;
};

struct types {
	VEC(struct program_type) list;
	VEC(struct type_member) members; /* from 1 */
	struct intern names, member_names;
	struct map member_index, unit_index;
	VEC(const uint32_t *) units; /* the number here of each of a unit's types */
	VEC(struct type_evidence) evidence;
	const char *where; /* of the joins that are being made; NULL for those that follow */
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

/* A further "void", for one variable or result. It joins only what that one carries. */
uint32_t types_add_carrier(struct types *types);

uint32_t types_class(struct types *types, uint32_t type);
void types_join(struct types *types, uint32_t a, uint32_t b);

/* Draws all that follows from the joins so far. */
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
