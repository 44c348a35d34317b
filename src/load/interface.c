/*
 * Each changed public header is described through one small unit that includes it, which supplies
 * the flags and the earlier headers that it needs.
 */
#include "load/interface.h"

#include "load/loader.h"
#include "util/bits.h"
#include "util/str.h"

struct declared {
	const struct ir_unit *unit;
	const struct ir_declaration *it;
};

/* What the public headers declare on one side. */
struct api {
	struct intern keys;
	VEC(struct declared) list; /* by the number of the key, less one */
};

struct comparer {
	interface_vec *out;
	struct loader *loader;
	uint64_t *is_public; /* by node */
	id_vec units;	     /* the indexes of those chosen to be described */
	struct api apis[NR_SIDES];
};

static uint32_t node_of(const struct loader *loader, const struct ir_unit *unit, uint32_t file,
			enum side side)
{
	return graph_follow(&loader->graph, side, ir_path(unit, file));
}

static bool reads(const struct loader *loader, const struct unit *unit, enum side side,
		  uint32_t node)
{
	const struct ir_unit *ir = unit->chosen.ir[side];

	for (uint32_t i = 0; ir && i < ir->nr_files; i++)
		if (node_of(loader, ir, i, side) == node)
			return true;
	return false;
}

/*
 * Chooses a unit that includes the header. It prefers, in order, one that is already chosen, that
 * parses, that includes it on both sides, and that reads the fewest files.
 */
static void choose_reader(struct comparer *comparer, uint32_t node, enum side side)
{
	const struct loader *loader = comparer->loader;
	uint64_t least = UINT64_MAX;
	uint32_t best = 0;

	for (uint32_t i = 0; i < loader->units.nr; i++) {
		const struct unit *unit = &loader->units.at[i];

		if (unit->state != UNIT_DONE || unit->is_not_built ||
		    !reads(loader, unit, side, node))
			continue;

		const bool in_both =
			reads(loader, unit, other_side(side), counterpart(loader, node, side));
		const uint64_t cost = map_key(4 * !id_vec_has(&comparer->units, i) +
						      2 * !!unit_failure(unit) + !in_both,
					      unit->chosen.ir[side]->nr_files);

		if (cost < least) {
			least = cost;
			best = i;
		}
	}
	if (least != UINT64_MAX)
		id_vec_add(&comparer->units, best);
}

static void add_to_api(struct comparer *comparer, const struct ir_unit *unit, enum side side)
{
	struct api *api = &comparer->apis[side];

	for (uint32_t i = 0; i < unit->nr_declarations; i++) {
		const struct ir_declaration *it = &unit->declarations[i];

		if (it->kind != IR_DECLARES_HIDDEN &&
		    bits_has(comparer->is_public,
			     node_of(comparer->loader, unit, it->file, side)) &&
		    intern_add_string(&api->keys, ir_string(unit, it->key)) > api->list.nr)
			vec_push(&api->list, (struct declared){ unit, it });
	}
}

static int describe_units(struct comparer *comparer, const struct budget *budget, struct error *err)
{
	struct loader *loader = comparer->loader;
	VEC(struct parse_job) jobs = { 0 };
	int status = 1;

	vec_each(index, &comparer->units) {
		side_each(side) {
			const struct unit *unit = &loader->units.at[*index];
			const str_vec *args = &unit->chosen.args[side];

			if (!args->nr)
				continue;

			const char **flags =
				arena_array(&loader->arena, args->nr + 1, sizeof(*flags));

			memcpy(flags, args->at, args->nr * sizeof(*flags));
			flags[args->nr] = FRONTEND_DESCRIBE;
			vec_push(&jobs, parse_job_of(loader, unit, side, flags, args->nr + 1));
		}
	}
	if (jobs.nr && frontend_parse(loader->frontend, jobs.at, jobs.nr, budget, err))
		status = -1;
	vec_each(job, &jobs) {
		if (status > 0 && job->unit)
			add_to_api(comparer, job->unit,
				   job->snapshot == &loader->checkout[OLD].snapshot ? OLD : NEW);
		else
			status = MIN(status, 0);
	}
	vec_release(&jobs);
	return status;
}

/* Maps an old line to the new version. A deleted line maps to where its hunk now lies. */
static uint32_t line_now(const struct file_change *file, uint32_t line)
{
	for (uint32_t i = 0; file && file->path[NEW] && i < file->nr_hunks; i++) {
		const struct hunk *hunk = &file->hunks[i];

		if (line >= hunk->first[OLD] && line - hunk->first[OLD] < hunk->nr[OLD])
			return MAX(hunk->first[NEW], 1);
	}
	return file && !file->path[NEW] ? line : change_map_line(file, OLD, line);
}

/* A record's members are reported as the record, and once. */
static void add_change(struct comparer *comparer, struct declared declared, enum side side,
		       enum interface_effect effect)
{
	const struct ir_declaration *it = declared.it;
	struct interface_change change = { it->kind,
					   effect,
					   ir_string(declared.unit, it->subject),
					   ir_path(declared.unit, it->file),
					   it->line,
					   it->end_line };
	const struct file_change *file = change_find(comparer->loader->change, side, change.file);

	if (side == OLD) {
		change.line = change.end_line = line_now(file, it->line);
		change.file = file && file->path[NEW] ? file->path[NEW] : change.file;
	}
	vec_each(known, comparer->out) {
		if (equals(known->name, change.name)) {
			if (it->kind != IR_DECLARES_MEMBER || known->effect != INTERFACE_REMOVED)
				known->effect = MAX(known->effect, effect);
			return;
		}
	}
	vec_push(comparer->out, change);
}

/*
 * Whether another public header uses the same include guard. Otherwise, renaming a guard is
 * harmless.
 */
static bool is_guard_taken(const struct comparer *comparer, struct declared guard)
{
	const struct loader *loader = comparer->loader;
	const char *name = ir_string(guard.unit, guard.it->meaning);
	const uint32_t own = node_of(loader, guard.unit, guard.it->file, NEW);
	bool is_taken = false;

	bits_each(number, comparer->is_public, *name ? bits_words(loader->graph.nodes.nr + 1) : 0) {
		size_t size = 0;
		const char *text =
			change_read(loader->change, NEW, loader_node(loader, number)->path, &size);
		const char *wanted = arena_printf(&comparer->loader->arena, "ifndef %s\n", name);

		is_taken |= number != own && text && memmem(text, size, wanted, strlen(wanted));
	}
	return is_taken;
}

static enum interface_effect compare(const struct comparer *comparer, struct declared old,
				     struct declared new)
{
	if (new.it->kind == IR_DECLARES_INCLUDE)
		return !equals(ir_string(old.unit, old.it->meaning),
			       ir_string(new.unit, new.it->meaning)) &&
				       is_guard_taken(comparer, new)
			       ? INTERFACE_EDIT
			       : INTERFACE_SAME;
	if (!equals(ir_string(old.unit, old.it->form), ir_string(new.unit, new.it->form)) ||
	    old.it->const_params & ~new.it->const_params)
		return INTERFACE_EDIT;
	return equals(ir_string(old.unit, old.it->meaning), ir_string(new.unit, new.it->meaning))
		       ? INTERFACE_SAME
		       : INTERFACE_RECOMPILE;
}

static bool is_read(const struct comparer *comparer, uint32_t node, enum side side)
{
	vec_each(index, &comparer->units)
		if (reads(comparer->loader, &comparer->loader->units.at[*index], side, node))
			return true;
	return false;
}

static bool defines(const struct comparer *comparer, enum side side, const char *macro)
{
	return intern_find_string(&comparer->apis[side].keys,
				  arena_printf(&comparer->loader->arena, "#define %s", macro));
}

static bool is_feature_test_macro(const char *macro)
{
	return (*macro == '_' &&
		(ends_with(macro, "_SOURCE") || starts_with(macro, "__STDC_WANT_"))) ||
	       has_word("NDEBUG _FILE_OFFSET_BITS _TIME_BITS _REENTRANT", macro);
}

/*
 * Whether a new macro changes the meaning of a name that clients already use. "#define x x" does
 * not; its meaning is the name, and a count of 0.
 */
static bool shadows(const struct comparer *comparer, struct declared macro)
{
	const char *name = ir_string(macro.unit, macro.it->subject);
	const char *body = ir_string(macro.unit, macro.it->meaning);
	const char *rest = skip_prefix(body + strspn(body, " "), name);

	if (macro.it->kind != IR_DECLARES_MACRO || (rest && equals(rest, " 0")))
		return false;
	if (is_feature_test_macro(name))
		return true;
	vec_each(old, &comparer->apis[OLD].list) {
		const char *subject = ir_string(old->unit, old->it->subject),
			   *member = strrchr(subject, '.');

		if (old->it->kind >= IR_DECLARES_CONSTANT &&
		    equals(member ? member + 1 : subject, name))
			return true;
	}
	return false;
}

/*
 * The effect of a declaration that only one side has. It has none if its header is unchanged and
 * merely was not read on the other side.
 */
static enum interface_effect effect_of_unmatched(const struct comparer *comparer,
						 struct declared declared, enum side side)
{
	const struct loader *loader = comparer->loader;
	const uint32_t node = node_of(loader, declared.unit, declared.it->file, side);
	const char *subject = ir_string(declared.unit, declared.it->subject);

	if (!loader_node(loader, node)->is_changed && !is_read(comparer, node, other_side(side)))
		return INTERFACE_SAME;
	if (declared.it->kind == IR_DECLARES_UNDEF)
		return side == NEW && (defines(comparer, OLD, subject) ||
				       !defines(comparer, NEW, subject))
			       ? INTERFACE_REMOVED
			       : INTERFACE_SAME;
	if (declared.it->kind == IR_DECLARES_ASSERTION)
		return side == NEW ? INTERFACE_EDIT : INTERFACE_SAME;
	if (declared.it->kind == IR_DECLARES_INCLUDE)
		return side == OLD ? INTERFACE_EDIT : INTERFACE_SAME;
	if (side == NEW)
		return shadows(comparer, declared) ? INTERFACE_EDIT : INTERFACE_ADDED;
	return declared.it->kind == IR_DECLARES_MEMBER ? INTERFACE_EDIT : INTERFACE_REMOVED;
}

static void compare_apis(struct comparer *comparer, enum side side)
{
	const struct api *other = &comparer->apis[other_side(side)];

	vec_each(declared, &comparer->apis[side].list) {
		const uint32_t number = intern_find_string(
			&other->keys, ir_string(declared->unit, declared->it->key));
		const enum interface_effect effect =
			!number	      ? effect_of_unmatched(comparer, *declared, side)
			: side == NEW ? compare(comparer, other->list.at[number - 1], *declared)
				      : INTERFACE_SAME;

		if (effect)
			add_change(comparer, *declared, side, effect);
	}
}

int loader_compare_interface(interface_vec *out, struct loader *loader, const struct budget *budget,
			     struct error *err)
{
	struct comparer comparer = { out, loader, .is_public = find_offered_headers(loader) };

	bits_each(node, comparer.is_public, bits_words(loader->graph.nodes.nr + 1))
		for (enum side side = OLD; loader_node(loader, node)->is_changed && side < NR_SIDES;
		     side++)
			choose_reader(&comparer, node, side);

	const int status = describe_units(&comparer, budget, err);

	if (status > 0) {
		compare_apis(&comparer, NEW);
		compare_apis(&comparer, OLD);
	}
	side_each(side) {
		intern_release(&comparer.apis[side].keys);
		vec_release(&comparer.apis[side].list);
	}
	vec_release(&comparer.units);
	free(comparer.is_public);
	return status;
}
