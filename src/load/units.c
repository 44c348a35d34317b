/* Which files are units, with which flags, and which of them the change may affect. */
#include "load/loader.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"

enum {
	BUNDLED_TESTS_LIMIT = 100,
};

static bool matches_any(const str_vec *patterns, const char *path)
{
	vec_each(pattern, patterns)
		if (path_matches(*pattern, path))
			return true;
	return false;
}

bool is_excluded(const struct loader *loader, const char *path)
{
	return file_is_c(path) && matches_any(&loader->config->exclude, path);
}

bool is_ignored(const struct loader *loader, const char *path)
{
	const uint32_t settings = graph_find(&loader->graph, CONFIG_FILE);

	/* A change cannot hide its own C from the analysis. */
	if (file_is_c(path) && settings && loader_node(loader, settings)->is_changed &&
	    loader_node(loader, graph_find(&loader->graph, path))->is_changed)
		return false;
	return matches_any(&loader->config->ignore, path);
}

static enum role role_of(const struct loader *loader, uint32_t number, enum side side)
{
	const struct node *node = number ? loader_node(loader, number) : NULL;
	const struct snapshot_file *file = node ? node->file[side] : NULL;
	const enum file_type type = file ? file_type_of(file->path) : TYPE_OTHER;

	if ((type != TYPE_C_SOURCE && type != TYPE_FOREIGN) || file->mode != MODE_REGULAR ||
	    is_ignored(loader, file->path))
		return ROLE_NONE;
	if (type == TYPE_FOREIGN || file->in_submodule || is_excluded(loader, file->path))
		return ROLE_OUTSIDE;
	return ROLE_UNIT;
}

uint32_t counterpart(const struct loader *loader, uint32_t number, enum side side)
{
	const struct node *node = loader_node(loader, number);

	if (!node->change[side])
		return node->file[!side] ? number : 0;
	return node->change[side]->path[!side]
		       ? graph_find(&loader->graph, node->change[side]->path[!side])
		       : 0;
}

static struct given_flags flags_of(struct loader *loader, const struct unit *unit, enum side side)
{
	const uint32_t other = unit->node[!side];

	return build_flags(loader->build, side, loader_node(loader, unit->node[side])->path,
			   other ? loader_node(loader, other)->path : NULL,
			   loader->variant ? loader->variant->command : 0);
}

void units_add(struct loader *loader, uint32_t old, uint32_t new, bool is_standalone)
{
	struct unit unit = { .node = { old, new }, .is_standalone = is_standalone };

	if (new)
		unit.given[NEW] = flags_of(loader, &unit, NEW);
	if (old == new && loader->build->scripts[OLD] == loader->build->scripts[NEW]) {
		unit.given[OLD] = unit.given[NEW];
		unit.given[OLD].command.flags = (str_vec){ 0 };
		str_vec_append(&unit.given[OLD].command.flags, &unit.given[NEW].command.flags);
	} else if (old) {
		unit.given[OLD] = flags_of(loader, &unit, OLD);
	}
	unit.is_affected = unit.differs =
		old != new || loader_node(loader, new)->is_changed ||
		!flags_equal(&unit.given[OLD].command.flags, &unit.given[NEW].command.flags);
	loader->knows_build |= is_built(&unit.given[NEW]);
	vec_push(&loader->units, unit);
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (unit.node[side])
			map_put(&loader->unit_numbers, map_key(unit.node[side], side),
				loader->units.nr);
}

static void list_node(struct loader *loader, uint32_t number)
{
	struct node *node = loader_node(loader, number);

	/* A generated source is a unit like any other. */
	if (node->is_untracked && commands_find(&loader->build->configured.commands, node->path))
		graph_read_generated(&loader->graph, node);

	const enum role old = role_of(loader, number, OLD), new = role_of(loader, number, NEW);

	/* Under an exhaustive build, the headers that its units reach are all that need be read. */
	if (!node->is_changed && build_is_exhaustive(loader->build) &&
	    (!new || build_skips(loader->build, node->path)))
		return;
	if (old == ROLE_OUTSIDE || new == ROLE_OUTSIDE)
		vec_push(&loader->outside, number);
	if (old || new || (file_is_c(node->path) && !node->is_untracked))
		graph_add_root(&loader->graph, number);
	if (new == ROLE_UNIT) {
		const uint32_t before = counterpart(loader, number, NEW);

		units_add(loader, role_of(loader, before, OLD) == ROLE_UNIT ? before : 0, number,
			  false);
	}
	if (old == ROLE_UNIT && role_of(loader, counterpart(loader, number, OLD), NEW) != ROLE_UNIT)
		units_add(loader, number, 0, false);
}

static struct build *open_build(struct loader *loader, struct error *err)
{
	struct config settings = *loader->config;

	if (loader->variant && !loader->variant->compile_commands)
		return loader->parent->build;
	if (loader->variant)
		settings.compile_commands = loader->variant->compile_commands;
	return build_open(loader->change, &settings, loader->options.cache_dir, err);
}

int units_start(struct loader *loader, struct error *err)
{
	loader->build = open_build(loader, err);
	if (!loader->build)
		return -1;

	const struct configured *configured = &loader->build->configured;

	graph_init(&loader->graph, loader->change,
		   (struct generated_files){ &configured->generated, configured->top,
					     loader->variant ? &loader->variant->flags : NULL });
	loader->guesser =
		(struct guesser){ .graph = &loader->graph, .pkgconfig = &loader->build->pkgconfig };
	if (loader->options.cache_dir)
		index_open(&loader->graph.index, loader->options.cache_dir);
	loader->graph.nr_threads = loader->options.jobs;
	ARENA_NEW(&loader->arena, loader->outside_reader, loader->graph.nodes.nr + 1);
	ARENA_NEW(&loader->arena, loader->sees_variant, loader->graph.nodes.nr + 1);
	str_vec_append(&loader->notes, &loader->build->notes);
	return 0;
}

static void add_side_to_graph(struct loader *loader, uint32_t node, const str_vec *flags)
{
	for (uint32_t at = 0; at < flags->nr;) {
		const char *macro = skip_prefix(flags->at[at], "-D"), *path;

		if (macro)
			graph_add_macro(&loader->graph, macro);
		if (flags_next(flags, &at, &path) == SEARCH_FORCED)
			graph_add_forced(&loader->graph, node, path);
	}
}

static void add_flags_to_graph(struct loader *loader, const struct unit *unit)
{
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (unit->node[side] && (side == NEW || unit->differs))
			add_side_to_graph(loader, unit->node[side],
					  &unit->given[side].command.flags);
	if (loader->variant)
		add_side_to_graph(loader, unit->node[unit_side(unit)], &loader->variant->flags);
}

static bool is_member(const struct unit *unit, const uint64_t *included)
{
	return bits_has(included, unit->node[NEW]) && unit->given[NEW].membership != MEMBER_LISTED;
}

static void adopt_flags(struct unit *member, const struct unit *bundle)
{
	side_each(side) {
		struct given_flags *given = &member->given[side];

		vec_release(&given->command.flags);
		*given = bundle->given[NEW];
		given->membership = MEMBER_NAMED;
		given->nr_commands = 1;
		given->command.flags = (str_vec){ 0 };
		str_vec_append(&given->command.flags, &bundle->given[NEW].command.flags);
	}
}

/*
 * For a generated unit that includes other units (a "bundle"), adds either its members or itself to
 * "dropped".
 */
static void choose_parts(struct loader *loader, const struct unit *bundle, uint64_t *dropped)
{
	uint64_t *included = graph_new_set(&loader->graph);
	id_vec files = { 0 };
	uint32_t nr = 0;

	graph_reach(&files, &loader->graph, bundle->node[NEW], included);
	vec_each(unit, &loader->units)
		nr += is_member(unit, included);

	const bool is_split = nr > BUNDLED_TESTS_LIMIT &&
			      file_is_auxiliary(loader_node(loader, bundle->node[NEW])->path);

	vec_each(unit, &loader->units)
		if (is_member(unit, included) && is_split)
			adopt_flags(unit, bundle);
		else if (is_member(unit, included))
			bits_add(dropped, unit->node[NEW]);
	if (is_split) {
		bits_add(dropped, bundle->node[NEW]);
	}
	vec_release(&files);
	free(included);
}

/*
 * A file that the build compiles only within a generated one, as a unity build does, is no unit.
 * But a vast bundle of tests would be parsed again for an edit to any of them, so there the members
 * are the units.
 */
static void settle_bundles(struct loader *loader)
{
	uint64_t *dropped = graph_new_set(&loader->graph);
	uint32_t kept = 0;

	vec_each(unit, &loader->units)
		if (unit->node[NEW] && loader_node(loader, unit->node[NEW])->is_untracked)
			choose_parts(loader, unit, dropped);
	map_release(&loader->unit_numbers);
	vec_each(unit, &loader->units) {
		if (bits_has(dropped, unit->node[NEW])) {
			unit_release(unit);
			continue;
		}
		loader->units.at[kept++] = *unit;
		side_each(side)
			if (unit->node[side])
				map_put(&loader->unit_numbers, map_key(unit->node[side], side),
					kept);
	}
	loader->units.nr = kept;
	free(dropped);
}

static void finish_listing(struct loader *loader)
{
	settle_bundles(loader);
	loader->is_large = !loader_fits(loader, LOAD_ALL, SMALL_TREE_MS);
	vec_each(unit, &loader->units) {
		const struct node *node = loader_node(loader, unit->node[unit_side(unit)]);

		unit->is_affected |= loader->is_large ? node->sees_code_change : node->sees_change;
		unit->differs |= node->sees_move;
	}
	find_outside_readers(loader);
	find_public_headers(loader);
	list_inputs(loader);
	loader->is_listed = true;
}

int units_list(struct loader *loader, const struct budget *budget, struct error *err)
{
	if (loader->is_listed)
		return 1;
	while (loader->nr_listed < loader->graph.nodes.nr) {
		const uint32_t first = loader->units.nr;

		if (budget_spent(budget))
			return 0;
		list_node(loader, ++loader->nr_listed);
		for (uint32_t i = first; i < loader->units.nr; i++)
			add_flags_to_graph(loader, &loader->units.at[i]);
	}

	const int status = graph_scan(&loader->graph, budget, err);

	if (status > 0)
		finish_listing(loader);
	return status;
}
