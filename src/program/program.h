/*
 * Both versions as one program. An entity is a function or an object of static storage, followed
 * across the change; what the versions share is held, and later analysed, once.
 *
 * A program is made in steps: program_collect() lists each side's definitions, match/ joins those
 * that correspond, and program_link() resolves every reference to the joined entities.
 */
#ifndef PROGRAM_PROGRAM_H
#define PROGRAM_PROGRAM_H

#include "load/sources.h"
#include "program/cfg.h"
#include "program/models.h"
#include "util/bits.h"
#include "util/intern.h"
#include "util/str.h"

#include <string.h>

struct change;
struct config;

/* One version of a function, or of an object's initialiser. */
struct body {
	const struct ir_unit *unit;
	const struct ir_func *fn; /* NULL if the entity is not defined on this side */
	const struct ir_symbol *symbol;
	uint32_t source;
	const uint32_t *entities; /* for each symbol of the unit */
	const struct cfg *cfg;	  /* made by body_cfg() */
};

enum entity_kind {
	ENTITY_GONE, /* joined into another; entity 0 is of this kind, and stands for none */
	ENTITY_FUNCTION,
	ENTITY_OBJECT,
	ENTITY_CHOICE, /* one of several functions of one name, as the linker picks */
};

struct entity {
	enum entity_kind kind;
	const char *name; /* the new one, if both exist */
	struct body body[NR_SIDES];
	uint32_t flags; /* enum ir_symbol_flag, over both versions and every declaration */
	uint32_t type;
	uint64_t size;

	const struct model *model; /* for an outside function whose effects are known */
	id_vec choices;
	/* for an object: the first definition of its name, whose memory it shares */
	uint32_t storage;
	bool is_unprovable; /* something unmodelled affects it, so no proof holds */
	bool is_excepted;   /* its change is intended, so its new body stands for both */
	bool is_ambiguous;  /* it is one of several external definitions of its name */
	bool may_be_mock;   /* an object that outside code may define in its place; see mocks.h */

	/* NULL if the bodies are the same, or absent. Then the new one stands for both. */
	struct pairing *pairing;
};

/* An external name that a side defines. */
struct export
{
	uint32_t entity, source;
	uint32_t next; /* another of the same name and side, or 0 */
	bool is_weak;
};

struct external_name {
	uint32_t first_export[NR_SIDES];
	uint32_t outside[2]; /* the entities for an undefined object [0] and function [1] */
};

struct program {
	const struct sources *sources;
	const struct change *change;
	const struct config *config;
	struct models *models;
	struct ir_target target;

	VEC(struct entity) entities;
	uint32_t **resolved[NR_SIDES]; /* by source, then by symbol */
	struct intern names;
	VEC(struct external_name) externals; /* by id in "names" */
	VEC(struct export) exports;

	bool sections_differ;		/* in the objects that they hold, or in their order */
	struct intern reshaped_records; /* those whose layout differs between the versions */
	struct intern moved_records;	/* of those, the ones whose fields are known by name; see
					   match/layout.c */
	struct intern
		shifted_records; /* of those, the ones in which something lies at another offset */
	bool has_shrunk_record;	 /* or a field of one */
	struct arena arena;
};

void program_collect(struct program *program, const struct sources *sources,
		     const struct change *change, const struct config *config);

/* Merges an entity that only the old side has into one that only the new side has. */
void program_join(struct program *program, uint32_t old, uint32_t new);

void program_link(struct program *program);
/*
 * An undefined function with one of these space-separated names, or 0. "live" may be NULL;
 * otherwise the function must be in it.
 */
uint32_t program_find_outside(const struct program *program, const char *names,
			      const uint64_t *live);

void program_release(struct program *program);

const struct cfg *body_cfg(struct program *program, struct body *body);

static inline const char *body_name(const struct body *body)
{
	return ir_string(body->unit, body->symbol->name);
}

static inline const char *body_path(const struct body *body)
{
	return ir_path(body->unit, body->fn->file);
}

/* The entity whose address "value" is, or 0. */
static inline uint32_t body_global(const struct body *body, uint32_t value)
{
	const struct ir_instr *instr = &body->fn->instrs[value];

	return instr->op == IR_GLOBAL ? body->entities[instr->ref] : 0;
}

/* The model of the library function that the instruction calls by name, or NULL. */
static inline const struct model *
called_model(const struct program *program, const struct body *body, const struct ir_instr *instr)
{
	return instr->op == IR_CALL ? program->entities.at[body_global(body, instr->a)].model
				    : NULL;
}

static inline bool entity_is_defined(const struct entity *entity)
{
	return entity->body[OLD].fn || entity->body[NEW].fn;
}

static inline bool entity_is_in_both(const struct entity *entity)
{
	return entity->body[OLD].fn && entity->body[NEW].fn;
}

static inline bool entity_is_renamed(const struct entity *entity)
{
	return entity_is_in_both(entity) &&
	       strcmp(body_name(&entity->body[OLD]), body_name(&entity->body[NEW])) != 0;
}

/* Whether it is the project's own malloc() or puts(), which may be called implicitly. */
static inline bool entity_replaces_library(const struct entity *entity)
{
	return entity_is_defined(entity) && entity->flags & IR_EXTERNAL &&
	       has_word("malloc calloc realloc free aligned_alloc posix_memalign "
			"fputc fputs fwrite putchar puts",
			entity->name);
}

/* Whether this side has a body to analyse. An unchanged entity is analysed on the new side. */
static inline bool entity_has_own(const struct entity *entity, enum side side)
{
	return entity->body[side].fn && (side == NEW || entity->pairing);
}

/* The side whose body stands for "side". */
static inline enum side entity_side(const struct entity *entity, enum side side)
{
	return entity->pairing ? side : NEW;
}

/* The newest body. */
static inline const struct body *entity_body(const struct entity *entity)
{
	return &entity->body[entity->body[NEW].fn ? NEW : OLD];
}

/* A unit that fails to parse on one side only seems to gain or lose definitions. */
static inline bool entity_is_in_failed_unit(const struct program *program,
					    const struct entity *entity)
{
	const struct source *source = &program->sources->list.at[entity_body(entity)->source];

	side_each(side)
		if (source->unit[side] && source->unit[side]->failure && !entity_is_in_both(entity))
			return true;
	return false;
}

#endif
