/* Links the units of one program by name, into an image for the interpreter. */
#ifndef HELPER_LINK_H
#define HELPER_LINK_H

#include "interp/interp.h"
#include "util/arena.h"
#include "util/intern.h"
#include "util/str.h"

struct linker {
	struct interp_global *globals;
	uint32_t nr_globals;
	struct intern names;
	id_vec externals; /* the global of each name */
};

static inline uint32_t global_for(struct linker *linker, const char *name,
				  const struct ir_symbol *symbol)
{
	if (symbol->flags & IR_EXTERNAL) {
		const uint32_t id = intern_add_string(&linker->names, name);

		if (id <= linker->externals.nr)
			return linker->externals.at[id - 1];
		vec_push(&linker->externals, linker->nr_globals);
	}
	linker->globals[linker->nr_globals] = (struct interp_global){ .name = name,
								      .size = symbol->size,
								      .flags = symbol->flags };
	return linker->nr_globals++;
}

static inline uint32_t *link_unit(struct linker *linker, struct arena *arena,
				  const struct ir_unit *unit)
{
	uint32_t *links = arena_array(arena, unit->nr_symbols, sizeof(*links));

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];

		links[s] = global_for(linker, ir_symbol_name(unit, s), symbol);

		struct interp_global *global = &linker->globals[links[s]];

		if (symbol->func == IR_NONE ||
		    (global->fn && (symbol->flags & IR_WEAK || !(global->flags & IR_WEAK))))
			continue;
		global->unit = unit;
		global->fn = &unit->funcs[symbol->func];
		global->links = links;
		global->size = symbol->size;
		global->flags = symbol->flags;
	}
	return links;
}

/* Of several definitions, the first that is not weak stands. The image lives in the arena. */
static inline struct interp_image interp_link(struct arena *arena,
					      const struct ir_unit *const *units, uint32_t nr_units)
{
	struct linker linker = { 0 };
	uint32_t **links = arena_array(arena, nr_units, sizeof(*links));
	size_t nr_symbols = 0;

	for (uint32_t u = 0; u < nr_units; u++)
		nr_symbols += units[u]->nr_symbols;
	ARENA_NEW(arena, linker.globals, nr_symbols);
	for (uint32_t u = 0; u < nr_units; u++)
		links[u] = link_unit(&linker, arena, units[u]);

	/* An alias sends every use of its name to its target. */
	uint32_t *targets = arena_array(arena, nr_symbols, sizeof(*targets));

	for (uint32_t u = 0; u < nr_units; u++)
		for (uint32_t s = 0; s < units[u]->nr_symbols; s++)
			if (units[u]->symbols[s].alias != IR_NONE &&
			    !linker.globals[links[u][s]].fn)
				targets[links[u][s]] = links[u][units[u]->symbols[s].alias] + 1;
	for (uint32_t u = 0; u < nr_units; u++)
		for (uint32_t s = 0; s < units[u]->nr_symbols; s++)
			for (size_t n = nr_symbols; n && targets[links[u][s]]; n--)
				links[u][s] = targets[links[u][s]] - 1;
	intern_release(&linker.names);
	vec_release(&linker.externals);
	return (struct interp_image){ linker.globals, linker.nr_globals,
				      nr_units ? units[0]->target : IR_USUAL_TARGET };
}

/* The external function of that name, or IR_NONE if no unit defines one. */
static inline uint32_t interp_find_function(const struct interp_image *image, const char *name)
{
	const uint32_t wanted = IR_FUNCTION | IR_EXTERNAL;

	for (uint32_t i = 0; i < image->nr_globals; i++) {
		const struct interp_global *global = &image->globals[i];

		if (global->fn && (global->flags & wanted) == wanted && equals(global->name, name))
			return i;
	}
	return IR_NONE;
}

#endif
