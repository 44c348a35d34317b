/* Which files make up the product, as against its tests, examples and fuzzers. */
#include "load/loader.h"

#include "repo/filetype.h"
#include "util/str.h"

/* The external names that the product's units use, and those that they define. */
struct linked_names {
	struct intern used, defined;
};

static void add_names(struct linked_names *names, const struct source *source)
{
	side_each(side) {
		const struct ir_unit *unit = source->unit[side];

		for (uint32_t s = 0; unit && s < unit->nr_symbols; s++)
			if (unit->symbols[s].flags & IR_EXTERNAL)
				intern_add_string(unit->symbols[s].func == IR_NONE ||
								  unit->symbols[s].flags & IR_WEAK
							  ? &names->used
							  : &names->defined,
						  ir_symbol_name(unit, s));
	}
}

/*
 * Whether an auxiliary source defines a symbol that the product needs. If not all units are loaded,
 * assume so for any file without a main() that only its name, and not its folder, marks as a test.
 */
static bool is_needed(const struct linked_names *names, const struct source *source, bool is_whole)
{
	const struct ir_unit *unit = source->unit[source->unit[NEW] ? NEW : OLD];
	bool has_main = false;

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const char *name = ir_symbol_name(unit, s);

		if (!(unit->symbols[s].flags & IR_EXTERNAL) || unit->symbols[s].func == IR_NONE)
			continue;
		has_main |= equals(name, "main");
		if (intern_find_string(&names->used, name) &&
		    !intern_find_string(&names->defined, name) &&
		    !(unit->symbols[s].flags & IR_WEAK))
			return true;
	}
	return !is_whole && !has_main && !folder_is_auxiliary(ir_path(unit, 0));
}

static void add_files(struct intern *files, const struct source *source)
{
	side_each(side)
		for (uint32_t i = 0; source->unit[side] && i < source->unit[side]->nr_files; i++)
			intern_add_string(files, ir_path(source->unit[side], i));
}

void loader_list_product(struct intern *files, const struct loader *loader)
{
	const struct sources *sources = &loader->sources;
	bool *is_taken = xcalloc(sources->list.nr + 1, sizeof(*is_taken));
	struct linked_names names = { 0 };

	for (uint32_t pass = 0, nr_added = 0; pass < 2 || nr_added; pass++) {
		nr_added = 0;
		for (uint32_t i = 0; i < sources->list.nr; i++) {
			const struct source *source = &sources->list.at[i];

			if (is_taken[i] ||
			    (source->is_auxiliary &&
			     (!pass || !is_needed(&names, source, sources->is_whole))))
				continue;
			is_taken[i] = true;
			nr_added++;
			add_names(&names, source);
			add_files(files, source);
		}
	}
	intern_release(&names.used);
	intern_release(&names.defined);
	free(is_taken);
}
