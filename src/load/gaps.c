/* Finds the gaps: what changed and was not analysed. A file has at most one gap for each reason. */
#include "build/file-lists.h"
#include "load/names.h"
#include "repo/filetype.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"

#include <fnmatch.h>

/* A changed file, with what the parsed units made of it. */
struct changed {
	const struct file_change *file;
	const char *path;
	uint32_t node[NR_SIDES];
	const struct reading *reading[NR_SIDES];
	edited_line_vec edits;
};

static void keep_gap(struct loader *loader, struct gap gap)
{
	const uint64_t key = map_key(graph_find(&loader->graph, gap.file), gap.reason);

	if (map_get(&loader->reported, key))
		return;
	map_put(&loader->reported, key, true);
	vec_push(&loader->sources.gaps, gap);
}

static void add_gap(struct loader *loader, const char *path, enum gap_reason reason,
		    const char *message)
{
	keep_gap(loader, (struct gap){ path, reason, .message = message });
}

#define ADD_GAP(loader, path, reason, ...) \
	add_gap(loader, path, reason, arena_printf(&(loader)->arena, __VA_ARGS__))

static bool is_failed(const struct ir_unit *ir)
{
	return ir && ir->failure != IR_PARSED;
}

/* Whether the change can affect the part of a failed unit that did not parse. */
static bool is_touched(const struct loader *loader, const struct changed_names *names,
		       const struct source *source)
{
	side_each(side) {
		const struct ir_unit *ir = source->unit[side];

		if (!ir || ir->failure != IR_PARSE_ERROR ||
		    change_find(loader->change, side, ir_path(ir, 0)))
			return true;
		for (uint32_t i = 0; i < ir->nr_files; i++) {
			const uint32_t node = graph_follow(&loader->graph, side, ir_path(ir, i));

			if (!node || id_vec_has(&names->restructured, node))
				return true;
		}
		for (uint32_t i = 0; i < ir->nr_names; i++)
			if (intern_find_string(&names->mentioned, ir_string(ir, ir->names[i])))
				return true;
	}
	return false;
}

static void add_failures(struct loader *loader)
{
	struct changed_names names = { 0 };

	vec_each(source, &loader->sources.list) {
		const enum side side = is_failed(source->unit[NEW]) ? NEW : OLD;

		if (!is_failed(source->unit[side]) || source->unit[OLD] == source->unit[NEW])
			continue;
		changed_names_find(&names, loader);

		struct gap gap = gap_of_failure(source->unit[side], source->cure);

		if (side == OLD && source->unit[NEW])
			gap.message = arena_printf(&loader->arena, "%s (in the old version)",
						   gap.message);
		if (is_touched(loader, &names, source))
			keep_gap(loader, gap);
	}
	changed_names_release(&names);
}

static void check_targets(struct loader *loader)
{
	vec_each(unit, &loader->units)
		if (unit->has_other_target && unit->differs)
			keep_gap(loader,
				 (struct gap){
					 loader_node(loader, unit->node[unit_side(unit)])->path,
					 GAP_BUILD,
					 "it is built for another machine than the rest of the "
					 "change",
					 .cure = "give each machine's build under "
						 "'configurations'" });
}

static void check_inactive(struct loader *loader, const struct changed *changed)
{
	const struct edited_line *first = NULL;

	vec_each(edit, &changed->edits)
		if (!edit->is_conditional && (!first || edit->side > first->side) &&
		    reading_skips(changed->reading[edit->side], edit->number))
			first = edit;
	if (first)
		keep_gap(
			loader,
			(struct gap){ changed->path, GAP_INACTIVE,
				      arena_printf(&loader->arena,
						   "the edit at %sline %u is in a false #if",
						   first->side == OLD ? "old " : "", first->number),
				      .is_of_branch = true });
}

static bool is_read(const struct changed *changed)
{
	return changed->reading[OLD]->is_read || changed->reading[NEW]->is_read;
}

/*
 * Whether parsing a header by itself covers its edits. That shows its functions, but not its macros
 * or its effect on includers.
 */
static bool is_seen_alone(const struct loader *loader, const struct changed *changed)
{
	vec_each(edit, &changed->edits) {
		const struct reading *reading = changed->reading[edit->side];

		if (edit->is_directive || !reading->readers.nr ||
		    !reading->readers.at->ir->nr_funcs ||
		    loader_node(loader, changed->node[edit->side])->includers.nr)
			return false;
	}
	return true;
}

static void check_unread(struct loader *loader, const struct changed *changed)
{
	const bool is_not_built =
		changed->reading[OLD]->is_not_built || changed->reading[NEW]->is_not_built;

	if (!is_read(changed) && !is_seen_alone(loader, changed))
		keep_gap(loader,
			 (struct gap){ changed->path, GAP_INACTIVE,
				       is_not_built ? "it is not built here"
						    : "no C file includes it with these flags",
				       .cure = is_not_built ? "to analyse it, name a build that "
							      "has it under 'configurations'"
							    : NULL,
				       .is_of_file = true });
}

static void check_outside_readers(struct loader *loader, const struct changed *changed)
{
	for (enum side side = OLD; side < NR_SIDES && changed->edits.nr; side++) {
		const uint32_t reader =
			changed->node[side] ? loader->outside_reader[changed->node[side]] : 0;

		if (reader && reader != changed->node[side])
			ADD_GAP(loader, loader_node(loader, reader)->path, GAP_NOT_C,
				"it is not analysed, and includes the changed %s", changed->path);
	}
}

static bool is_built_in(const struct loader *loader, uint32_t number, enum side side)
{
	const struct node *node = loader_node(loader, number);

	vec_each(pattern, &scripts_facts(loader->build->scripts[side])->inputs)
		if (!fnmatch(*pattern, path_basename(node->path), 0))
			return true;
	return node->includers.nr;
}

/* Why a changed file cannot be analysed, whichever units read it; or NULL. */
static const char *why_opaque(const struct loader *loader, const struct changed *changed,
			      enum side side)
{
	const struct snapshot_file *file = loader_node(loader, changed->node[side])->file[side];

	if (file->mode == MODE_SUBMODULE)
		return "a submodule changed; run git cia inside it";
	if (file->mode == MODE_LINK && !file_is_inert(file->path))
		return "a symbolic link changed";
	if (is_excluded(loader, file->path))
		return "it changed, and is excluded";
	if (file_type_of(file->path) == TYPE_FOREIGN)
		return "it changed, and is not C";
	if (file_is_c(file->path) || is_read(changed))
		return NULL;
	if (is_built_in(loader, changed->node[side], side))
		return "it changed, and the build takes it into the program";
	if (file_is_inert(file->path) || edit_only_lists_files(loader->change, changed->file))
		return NULL;
	return "it changed, and is not C; add it to 'ignore' if it cannot affect behaviour";
}

static void check_file(struct loader *loader, struct changed *changed, bool is_finished)
{
	bool is_code = is_read(changed);

	for (enum side side = OLD; side < NR_SIDES; side++) {
		const char *path = changed->file->path[side];

		if (!path || is_ignored(loader, path))
			continue;

		const char *why = why_opaque(loader, changed, side);

		if (why) {
			add_gap(loader, changed->path, GAP_NOT_C, why);
			return;
		}
		is_code |= file_is_c(path);
	}
	if (!is_code)
		return;
	find_edited_lines(&changed->edits, changed->file);
	if (has_bare_return(changed->file))
		add_gap(loader, changed->path, GAP_LIMIT,
			"a line ends in CR alone, which git does not count; convert it to LF");
	check_outside_readers(loader, changed);
	if (!is_finished)
		return;
	check_unread(loader, changed);
	check_inactive(loader, changed);
}

static void check_sizes(struct loader *loader)
{
	vec_each(node, &loader->graph.nodes)
		if (node->is_too_large && !is_ignored(loader, node->path))
			ADD_GAP(loader, node->path, GAP_LIMIT, "it is over the limit of %zu MB",
				(size_t)MAX_FILE_MB);
}

static bool touches_code(const struct change *change)
{
	for (uint32_t i = 0; i < change->nr_files; i++)
		for (enum side side = OLD; side < NR_SIDES; side++)
			if (change->files[i].path[side] &&
			    !file_is_inert(change->files[i].path[side]))
				return true;
	return false;
}

/* The settings come from the new version, so a change could edit them to hide its own impact. */
static void check_settings(struct loader *loader)
{
	struct config settings[NR_SIDES];
	struct error ignored;

	if (!touches_code(loader->change))
		return;
	for (enum side side = OLD; side < NR_SIDES; side++) {
		size_t size;
		const char *text = change_read(loader->change, side, CONFIG_FILE, &size);

		config_init(&settings[side]);
		if (text)
			config_parse(&settings[side], text, size, &ignored);
	}
	if (config_trusts_more(&settings[OLD], &settings[NEW]))
		add_gap(loader, CONFIG_FILE, GAP_NOT_C,
			"'ignore', 'entry', 'functions' or 'configurations' changed along with the "
			"code, and could "
			"hide its impact; commit that apart");
	config_release(&settings[OLD]);
	config_release(&settings[NEW]);
}

static int compare_gaps(const void *left, const void *right)
{
	const struct gap *a = left, *b = right;
	const int order = strcmp(a->file, b->file);

	return order ? order : (int)a->reason - (int)b->reason;
}

void find_gaps(struct loader *loader, const struct reading *readings, bool is_finished)
{
	loader->sources.gaps.nr = 0;
	add_failures(loader);
	check_targets(loader);
	check_sizes(loader);
	check_settings(loader);
	for (uint32_t i = 0; i < loader->change->nr_files; i++) {
		struct changed changed = { .file = &loader->change->files[i] };

		for (enum side side = OLD; side < NR_SIDES; side++) {
			if (changed.file->path[side]) {
				changed.path = changed.file->path[side];
				changed.node[side] = graph_find(&loader->graph, changed.path);
			}
			changed.reading[side] = reading_of(readings, changed.node[side], side);
		}
		check_file(loader, &changed, is_finished);
		vec_release(&changed.edits);
	}
	vec_sort(&loader->sources.gaps, compare_gaps);
	map_release(&loader->reported);
}
