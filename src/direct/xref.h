/*
 * A cross-reference of the new version: who reads each field and global, and who calls each
 * function. It is field-based: memory is known by its key, which is a record's field or a global.
 * That needs no points-to analysis, and is not sound.
 */
#ifndef DIRECT_XREF_H
#define DIRECT_XREF_H

#include "direct/procedure.h"
#include "program/roots.h"
#include "util/map.h"

/* An instruction of an entity's new version. */
struct site {
	uint32_t entity, instr;
};

typedef VEC(struct site) site_vec;

/* Where a function's address may get to: the memory of a key, or else another function. */
struct holder {
	uint32_t key, function;
};

typedef VEC(struct holder) holder_vec;

struct xref {
	struct program *program;
	const struct roots *roots;

	/* Each unit has a copy of a header's definitions. By entity: the copy that is indexed. */
	uint32_t *representative;
	struct procedure **procedures[NR_SIDES];

	struct intern keys;
	struct map key_of;	/* by the address of an ir_field or an entity */
	struct map static_keys; /* the globals that only one unit has */
	VEC(site_vec) readers;	/* by key: the FIELD or GLOBAL of each mention that is no write */
	site_vec *callers;	/* by entity; with the outside calls that are handed its address */
	struct map targets_of;	/* by the address of a CALL through a pointer: an index below + 1 */
	VEC(id_vec) targets;
	struct intern slots;  /* see calls.c */
	struct graph flows;   /* from each slot to those that it is copied to */
	holder_vec **holders; /* by entity; computed on demand */
	uint8_t *purity;      /* enum purity by entity; computed on demand */
	struct arena *arena;
};

/* Among the live copies of a definition, one with "is_preferred" set becomes the representative. */
void xref_open(struct xref *xref, struct arena *arena, struct program *program,
	       const struct roots *roots, const bool *is_preferred);
void xref_close(struct xref *xref);

/* That version of the entity, or else the only one that it has. NULL for an outside function. */
const struct procedure *xref_procedure(struct xref *xref, uint32_t entity, enum side side);

/*
 * The key of the innermost field or the global at an address, or 0. Elements share their
 * array's.
 */
uint32_t xref_key(struct xref *xref, const struct body *body, uint32_t address);

/* Whether two keys are fields of one record. */
bool xref_same_record(const struct xref *xref, uint32_t a, uint32_t b);

static inline bool xref_is_indexed(const struct xref *xref, uint32_t id)
{
	return xref->representative[id] == id && xref->program->entities.at[id].body[NEW].fn &&
	       bits_has(xref->roots->live, id);
}

/* calls.c */
void xref_index_calls(struct xref *xref);

const holder_vec *xref_holders(struct xref *xref, uint32_t function);

/* The functions that a CALL may call, defined or not. The caller releases them. */
id_vec xref_targets(const struct xref *xref, const struct body *body, uint32_t call);

#endif
