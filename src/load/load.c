#include "load/loader.h"
#include "load/shapes.h"
#include "repo/filetype.h"
#include "util/hash.h"
#include "util/path.h"
#include "util/phase.h"
#include "util/str.h"

enum {
	FOLLOWS_LIMIT = 3,
	/* The most that one unit counts for, so that a few are parsed however slow. */
	COUNTED_MS = 90,
	MAX_PASSED_COST = 250, /* a skipped unit up to this cost is counted in the report */
};

static struct loader *start(struct loader *loader, struct error *err)
{
	phase_begin("load");
	if (units_start(loader, err)) {
		loader_close(loader);
		loader = NULL;
	}
	phase_end();
	return loader;
}

struct loader *loader_open(const struct change *change, const struct config *config,
			   const struct frontend_options *options, struct error *err)
{
	struct loader *loader = xcalloc(1, sizeof(*loader));

	loader->change = change;
	loader->config = config;
	loader->options = *options;
	loader->options.cache_dir = options->cache_dir && !change->repo->has_replaced_blobs
					    ? arena_strdup(&loader->arena, options->cache_dir)
					    : NULL;
	return start(loader, err);
}

struct loader *loader_open_variant(const struct loader *parent, const struct variant *variant,
				   struct error *err)
{
	struct loader *loader = xcalloc(1, sizeof(*loader));

	*loader = (struct loader){ parent->change, parent->config, parent->options,
				   .parent = parent, .variant = variant };
	return start(loader, err);
}

static int parse_scope(struct loader *loader, enum load_scope scope, const struct budget *budget,
		       struct error *err)
{
	id_vec indexes = { 0 };

	list_pending(&indexes, loader, scope);
	vec_each(index, &indexes)
		unit_want_both_sides(&loader->units.at[*index]);

	const int status = parse_units(loader, &indexes, budget, err);

	vec_release(&indexes);
	return status;
}

/* Returns 1, 0 if the budget ended, or -1. */
static int load_scope(struct loader *loader, enum load_scope scope, const struct budget *budget,
		      struct error *err)
{
	if (scope != LOAD_ALL && !loader->change->nr_files)
		return 1;

	int status = units_list(loader, budget, err);
	id_vec unpaired = { 0 };

	if (status > 0 && loader->is_large && !loader->has_nearest)
		status = parse_nearest(loader, scope, budget, err);
	if (status > 0 && (!loader->is_large || scope > LOAD_NEAREST))
		status = parse_scope(loader, LOAD_CHANGED, budget, err);
	if (status > 0) {
		add_standalone_files(loader, &unpaired);
		status = parse_units(loader, &unpaired, budget, err);
	}
	vec_release(&unpaired);
	loader->has_nearest |= status > 0;
	return status > 0 && scope == LOAD_ALL ? parse_scope(loader, scope, budget, err) : status;
}

static const char *find_cure(const struct loader *loader, const struct unit *unit)
{
	const struct ir_unit *failed = unit_failure(unit);
	const bool lacks_header = strstr(ir_string(failed, failed->message), "' file not found");
	const char *cure = build_cure(loader->build);

	if (failed->failure == IR_OVER_LIMIT ||
	    (!lacks_header && (!unit->chosen.ir[OLD] || !unit->chosen.ir[OLD]->failure ||
			       !unit->given[NEW].is_guessed)))
		return NULL;
	if (cure || !lacks_header)
		return cure;
	return "install or generate the header, or give its folder under 'cflags'";
}

/*
 * A file that does not parse by itself is dropped if another unit includes it. So is a standalone
 * header that does not parse: check_unread() reports its gap.
 */
static struct source make_source(const struct loader *loader, const struct unit *unit,
				 const struct reading *readings)
{
	const struct ir_unit *const *ir = unit->chosen.ir;
	const bool has_failed = (ir[OLD] && ir[OLD]->failure) || (ir[NEW] && ir[NEW]->failure);
	struct source source = {
		.targets = unit->given[unit_side(unit)].command.targets,
		.is_auxiliary =
			file_is_auxiliary(loader_node(loader, unit->node[unit_side(unit)])->path),
	};

	if (has_failed)
		source.cure = find_cure(loader, unit);
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (!has_failed || (!unit->is_standalone &&
				    !reading_of(readings, unit->node[side], side)->is_included))
			source.unit[side] = ir[side];
	return source;
}

static const char *source_path(const struct source *source)
{
	return ir_path(source->unit[source->unit[NEW] ? NEW : OLD], 0);
}

static int compare_sources(const void *a, const void *b)
{
	return strcmp(source_path(a), source_path(b));
}

static const struct ir_unit *newest_ir(const struct unit *unit)
{
	const struct ir_unit *ir = unit->state == UNIT_DONE && !unit->is_not_built
					   ? unit->chosen.ir[unit_side(unit)]
					   : NULL;

	return ir && ir->triple ? ir : NULL;
}

/*
 * The unit whose target and flags stand for the build. It prefers one that the change affects, and
 * that is not a test.
 */
static const struct unit *representative_unit(const struct loader *loader)
{
	const struct unit *best = NULL;
	int most = -1;

	vec_each(unit, &loader->units) {
		const struct node *node = loader_node(loader, unit->node[unit_side(unit)]);
		const int merit = 8 * unit->is_affected + 4 * unit->differs +
				  2 * !file_is_auxiliary(node->path) + node->is_changed;

		if (newest_ir(unit) && merit > most) {
			best = unit;
			most = merit;
		}
	}
	return best;
}

/*
 * Marks the units whose pointer size or byte order differs from the representative's, as they
 * cannot be in the same program.
 */
static void choose_target(struct loader *loader)
{
	const struct unit *representative = representative_unit(loader);

	vec_each(unit, &loader->units) {
		unit->has_other_target = false;
		side_each(side)
			unit->has_other_target |=
				newest_ir(unit) && unit->chosen.ir[side] &&
				unit->chosen.ir[side]->triple &&
				!ir_same_target(unit->chosen.ir[side]->target,
						newest_ir(representative)->target);
	}
}

/*
 * Applies the rewrites of shapes.h. Memoised for each pair of units, since later stages identify a
 * function by its address.
 */
static struct source align_state(struct loader *loader, struct source source)
{
	const uintptr_t key = hash_pair((uintptr_t)source.unit[OLD], (uintptr_t)source.unit[NEW]);

	if (!source.unit[OLD] || !source.unit[NEW] || source.unit[OLD] == source.unit[NEW])
		return source;
	if (!map_get(&loader->aligned_at, key)) {
		struct source aligned = source;

		split_structs(aligned.unit, &loader->arena);
		widen_integers(aligned.unit, &loader->arena);
		renumber_flags(aligned.unit, &loader->config->entries, &loader->arena);
		relayout_records(aligned.unit, &aligned.reshaped, &loader->arena);
		vec_push(&loader->aligned, aligned);
		map_put(&loader->aligned_at, key, loader->aligned.nr);
	}

	const struct source *aligned = &loader->aligned.at[map_get(&loader->aligned_at, key) - 1];

	side_each(side)
		source.unit[side] = aligned->unit[side];
	source.reshaped = aligned->reshaped;
	return source;
}

static void list_sources(struct loader *loader, const struct reading *readings)
{
	struct sources *sources = &loader->sources;

	sources->list.nr = 0;
	sources->nr_uncompared = 0;
	sources->has_sketches = false;
	sources->is_whole = loader->is_listed;
	vec_each(unit, &loader->units) {
		const struct source source = make_source(loader, unit, readings);

		sources->is_whole &= is_compared(unit);
		sources->nr_uncompared +=
			unit->is_affected && !has_both_sides(unit) && !is_left_out(loader, unit);
		sources->has_sketches |= unit->is_sketch && !unit->skips_old;
		if (unit->state == UNIT_DONE && !unit->is_not_built && !unit->has_other_target &&
		    (source.unit[OLD] || source.unit[NEW]))
			vec_push(&sources->list, align_state(loader, source));
	}
	vec_sort(&sources->list, compare_sources);
}

static void note_not_built(struct loader *loader)
{
	struct buffer paths = { 0 };

	vec_each(unit, &loader->units)
		if (unit->is_not_built && unit->node[NEW])
			buffer_printf(&paths, " %s", loader_node(loader, unit->node[NEW])->path);
	if (paths.size)
		str_vec_add(&loader->notes,
			    arena_printf(&loader->arena,
					 "left out, as code that is not built here:%s",
					 paths.bytes));
	buffer_release(&paths);
}

static const struct sources *collect_sources(struct loader *loader, struct error *err)
{
	choose_target(loader);

	struct reading *readings = readings_find(loader);

	list_sources(loader, readings);
	if (loader->sources.is_whole)
		note_not_built(loader);
	find_gaps(loader, readings, loader->has_nearest);
	readings_free(readings, loader);
	return loader->sources.is_whole && find_outside_names(loader, err) ? NULL
									   : &loader->sources;
}

const struct sources *loader_load(struct loader *loader, enum load_scope scope,
				  const struct budget *budget, bool *finished, struct error *err)
{
	phase_begin("load");

	const int status = load_scope(loader, scope, budget, err);
	const struct sources *sources = status < 0 ? NULL : collect_sources(loader, err);

	*finished = status > 0;
	phase_end();
	return sources;
}

/*
 * Decides whether to parse a ranked unit. Each estimated millisecond of parsing adds one to the
 * cost of all further leads.
 */
static bool take_ranked_unit(struct loader *loader, const struct ranked_unit *ranked_unit)
{
	struct unit *unit = &loader->units.at[ranked_unit->index];
	const uint32_t header = unit->uses_change ? 0 : prefix_header(loader, unit);
	const uint64_t work = unit_work(loader, unit) -
			      (header ? reach_work(loader, header).of_system / 4 * 3 : 0);
	const uint32_t ms = loader->followed_ms + (uint32_t)MIN(work / 700, COUNTED_MS);

	if (loader->nr_follows > FOLLOWS_LIMIT ||
	    (int)ms + MAX(ranked_unit->cost, 0) > MAX_LEAD_COST)
		return false;
	loader->followed_ms = ms;
	unit->is_sketch = header;
	unit->skips_old = !unit->uses_change && (header || unit->is_affected ||
						 loader_node(loader, unit->node[NEW])->sees_change);
	return true;
}

const struct sources *loader_follow(struct loader *loader, const lead_vec *leads,
				    const struct budget *budget, struct following *out,
				    struct error *err)
{
	ranked_unit_vec ranked_units = { 0 };
	id_vec indexes = { 0 };
	uint32_t nr_unloaded = 0;

	phase_begin("load");
	loader->nr_follows++;
	rank_by_leads(&ranked_units, loader, leads);
	vec_each(ranked_unit, &ranked_units)
		if (!nr_unloaded && take_ranked_unit(loader, ranked_unit))
			vec_push(&indexes, ranked_unit->index);
		else if (ranked_unit->cost <= MAX_PASSED_COST)
			nr_unloaded++;
		else
			break;
	vec_release(&ranked_units);
	sort_longest_first(&indexes, loader);

	const int status = parse_units(loader, &indexes, budget, err);
	const struct sources *sources = status < 0   ? NULL
					: indexes.nr ? collect_sources(loader, err)
						     : &loader->sources;

	*out = (struct following){ indexes.nr, nr_unloaded, status > 0 };
	vec_release(&indexes);
	phase_end();
	return sources;
}

struct unit_flags loader_unit_flags(const struct loader *loader, enum side side, const char *path)
{
	const struct unit *unit = unit_at(loader, graph_find(&loader->graph, path), side);

	if (!unit || !unit->origin[side])
		return (struct unit_flags){ .origin = "" };
	return (struct unit_flags){ unit->chosen.flags[side].at, unit->chosen.flags[side].nr,
				    unit->origin[side] };
}

struct build_summary loader_summary(const struct loader *loader)
{
	const struct unit *representative = representative_unit(loader);
	const char *origin = loader->build->configured.origin;

	if (representative && representative->given[unit_side(representative)].is_guessed)
		origin = representative->given[unit_side(representative)].origin;
	return (struct build_summary){ representative ? ir_string(newest_ir(representative),
								  newest_ir(representative)->triple)
						      : "",
				       origin ? origin : "the defaults" };
}

const char *loader_build_folder(const struct loader *loader)
{
	return loader->build->configured.is_own ? NULL : loader->build->configured.folder;
}

void loader_add_notices(str_vec *out, struct loader *loader)
{
	build_add_notices(out, loader->build);
}

const char *loader_read_generated(const struct loader *loader, const char *path, size_t *size)
{
	const uint32_t number = graph_find(&loader->graph, path);

	if (!number)
		return NULL;
	*size = loader_node(loader, number)->untracked_size;
	return loader_node(loader, number)->untracked_text;
}

const str_vec *loader_notes(const struct loader *loader)
{
	return &loader->notes;
}

void loader_close(struct loader *loader)
{
	if (!loader)
		return;
	if (loader->frontend)
		frontend_close(loader->frontend);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		checkout_close(&loader->checkout[side]);
		free(loader->written[side]);
	}
	vec_each(unit, &loader->units)
		unit_release(unit);
	vec_release(&loader->units);
	vec_each(unit, &loader->copies)
		unit_release(unit);
	vec_release(&loader->copies);
	vec_release(&loader->with_copies.list);
	vec_each(outline, &loader->outlines)
		outline_release(outline);
	vec_release(&loader->outlines);
	vec_each(prefix, &loader->prefixes)
		vec_release(&(*prefix)->args);
	vec_release(&loader->prefixes);
	map_release(&loader->outlined);
	map_release(&loader->unit_numbers);
	map_release(&loader->written_at);
	vec_release(&loader->notes);
	vec_release(&loader->outside);
	vec_release(&loader->outside_files);
	vec_release(&loader->sources.list);
	vec_each(source, &loader->aligned)
		vec_release(&source->reshaped);
	vec_release(&loader->aligned);
	map_release(&loader->aligned_at);
	vec_release(&loader->sources.gaps);
	vec_release(&loader->sources.outside_names);
	free(loader->public_headers);
	intern_release(&loader->outside_names);
	guesser_release(&loader->guesser);
	graph_release(&loader->graph);
	if (!loader->parent || loader->build != loader->parent->build)
		build_close(loader->build);
	arena_release(&loader->arena);
	free(loader);
}
