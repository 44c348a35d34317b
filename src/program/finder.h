/* What the files that find the roots share. */
#ifndef PROGRAM_FINDER_H
#define PROGRAM_FINDER_H

#include "program/roots.h"

struct finder {
	struct roots *roots;
	struct program *program;
	const struct loader *loader;
	uint32_t words;
	uint64_t *reached[NR_SIDES]; /* the entities that some "main" or listed entry reaches */
	uint64_t *is_entry;	     /* the entry points of a library */
	bool *has_main;		     /* by source */
	bool is_library;
};

static inline bool is_external(const struct body *body)
{
	return body->fn && body->symbol->flags & IR_EXTERNAL;
}

static inline bool is_named(const struct entity *entity, const char *name)
{
	side_each(side)
		if (entity->body[side].fn && !strcmp(body_name(&entity->body[side]), name))
			return entity->kind == ENTITY_FUNCTION;
	return false;
}

static inline bool is_main(const struct entity *entity)
{
	return entity->flags & IR_EXTERNAL && is_named(entity, "main");
}

static inline bool is_auxiliary(const struct program *program, const struct entity *entity)
{
	return program->sources->list.at[entity_body(entity)->source].is_auxiliary;
}

static inline void note_difference(struct finder *finder, const char *name, const char *how)
{
	if (!finder->roots->difference)
		finder->roots->difference =
			arena_printf(&finder->program->arena, "'%s' %s", name, how);
}

/* unseen.c */
void find_unseen_users(struct finder *finder);

#endif
