#include "select/wrappers.h"

#include "util/buffer.h"
#include "util/map.h"
#include "util/str.h"

void add_definitions(id_vec *out, const struct program *program, const char *name)
{
	const uint32_t id = intern_find_string(&program->names, name);

	side_each(side)
		for (uint32_t e = id ? program->externals.at[id].first_export[side] : 0; e;
		     e = program->exports.at[e].next)
			id_vec_add(out, program->exports.at[e].entity);
}

/* The entity that stands for "id" once it is wrapped or unwrapped. */
static uint32_t redirect(struct program *program, uint32_t id, const char *name)
{
	const char *real = skip_prefix(name, "__real_");
	struct buffer wrapper = { 0 };
	id_vec choices = { 0 };

	buffer_add_string(&wrapper, "__wrap_");
	buffer_add_string(&wrapper, name);
	add_definitions(&choices, program, real ? real : wrapper.bytes);
	buffer_release(&wrapper);
	if (real && !choices.nr)
		program->entities.at[id].model = models_find(program->models, real);
	if (!choices.nr)
		return id;
	if (!real)
		vec_push(&choices, id);
	vec_push(&program->entities, (struct entity){ .kind = ENTITY_CHOICE,
						      .name = name,
						      .choices = choices,
						      .storage = program->entities.nr });
	return program->entities.nr - 1;
}

static void relink_unit(struct program *program, struct map *redirected, uint32_t source,
			enum side side)
{
	const struct ir_unit *unit = program->sources->list.at[source].unit[side];
	uint32_t *resolved = program->resolved[side][source];

	for (uint32_t s = 0; unit && s < unit->nr_symbols; s++) {
		if (unit->symbols[s].func != IR_NONE || !(unit->symbols[s].flags & IR_FUNCTION))
			continue;
		if (!map_get(redirected, resolved[s]))
			map_put(redirected, resolved[s],
				redirect(program, resolved[s], ir_symbol_name(unit, s)));
		resolved[s] = map_get(redirected, resolved[s]);
	}
}

void link_wrappers(struct program *program)
{
	struct map redirected = { 0 };

	side_each(side)
		for (uint32_t i = 0; i < program->sources->list.nr; i++)
			relink_unit(program, &redirected, i, side);
	map_release(&redirected);
}
