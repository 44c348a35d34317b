/*
 * Merges the result of another configuration into the first. An entry that both have keeps the
 * first one's details, but takes the weaker status and the differences of both.
 */
#include "analysis/result.h"

#include "util/str.h"

struct merger {
	struct result *out, *other;
	const char *name;
	id_vec edit_numbers; /* for each of the other's edits, its index in "out" */
};

static bool has_difference(const struct edit *edit, const struct difference *wanted)
{
	for (uint32_t i = 0; i < edit->nr_differences; i++)
		if (edit->differences[i].kind == wanted->kind &&
		    equals(edit->differences[i].subject, wanted->subject) &&
		    equals(edit->differences[i].argument, wanted->argument))
			return true;
	return false;
}

static void join_differences(struct merger *merger, struct edit *edit, const struct edit *other)
{
	struct difference *all = arena_array(
		&merger->out->arena, edit->nr_differences + other->nr_differences, sizeof(*all));
	uint32_t nr = 0;

	for (uint32_t i = 0; i < edit->nr_differences; i++)
		all[nr++] = edit->differences[i];
	for (uint32_t i = 0; i < other->nr_differences; i++)
		if (!has_difference(edit, &other->differences[i]))
			all[nr++] = other->differences[i];
	edit->differences = all;
	edit->nr_differences = nr;
}

static struct edit *moved_edit(const struct merger *merger, const struct edit *edit)
{
	return edit && merger->edit_numbers.at
		       ? &merger->out->edits
				  .at[merger->edit_numbers.at[edit - merger->other->edits.at]]
		       : NULL;
}

/* Grows the array of edits once, beforehand, and updates every pointer into it. */
static void make_room_for_edits(struct result *out, uint32_t nr)
{
	struct edit *old = out->edits.at, *new = xcalloc(out->edits.nr + nr + 1, sizeof(*new));

	for (uint32_t i = 0; i < out->edits.nr; i++) {
		new[i] = old[i];
		new[i].cause = old[i].cause ? new + (old[i].cause - old) : NULL;
	}
	vec_each(function, &out->functions)
		function->edit = function->edit ? new + (function->edit - old) : NULL;
	vec_each(statement, &out->impacted)
		statement->edit = statement->edit ? new + (statement->edit - old) : NULL;
	free(old);
	out->edits.at = new;
	out->edits.room = out->edits.nr + nr + 1;
}

static void merge_edits(struct merger *merger)
{
	struct result *out = merger->out;
	const uint32_t nr_own = out->edits.nr;

	make_room_for_edits(out, merger->other->edits.nr);
	vec_each(edit, &merger->other->edits) {
		uint32_t i = 0;

		while (i < nr_own && !(equals(out->edits.at[i].name, edit->name) &&
				       equals(out->edits.at[i].file, edit->file)))
			i++;
		vec_push(&merger->edit_numbers, i < nr_own ? i : out->edits.nr);
		if (i < nr_own) {
			out->edits.at[i].interface =
				MAX(out->edits.at[i].interface, edit->interface);
			join_differences(merger, &out->edits.at[i], edit);
		} else {
			vec_push(&out->edits, *edit);
			vec_last(&out->edits).configuration = merger->name;
		}
	}
	for (uint32_t i = nr_own; i < out->edits.nr; i++)
		out->edits.at[i].cause = moved_edit(merger, out->edits.at[i].cause);
}

static const struct witness *witness_under(struct merger *merger, const struct witness *witness)
{
	struct witness *copy =
		witness ? arena_copy(&merger->out->arena, witness, 1, sizeof(*witness)) : NULL;

	if (copy)
		copy->sentence = arena_printf(&merger->out->arena, "under %s: %s", merger->name,
					      witness->sentence);
	return copy;
}

/* The higher, the less is proved. */
static int severity_of(enum function_status status)
{
	return status == STATUS_DIFFERS ? STATUS_UNPROVED + 1
	       : status >= STATUS_ADDED ? -1
					: (int)status;
}

static int by_function(const void *left, const void *right)
{
	const struct changed_function *a = left, *b = right;

	if (!equals(a->file, b->file))
		return strcmp(a->file, b->file);
	return a->line != b->line ? (a->line < b->line ? -1 : 1) : strcmp(a->name, b->name);
}

static void merge_function(struct merger *merger, struct changed_function function)
{
	function.edit = moved_edit(merger, function.edit);
	function.witness = witness_under(merger, function.witness);
	vec_each(known, &merger->out->functions) {
		if (by_function(known, &function))
			continue;
		known->edit = known->edit ? known->edit : function.edit;
		changed_function_join(known, &function);
		if (known->status < STATUS_ADDED &&
		    severity_of(function.status) > severity_of(known->status)) {
			known->status = function.status;
			known->witness = function.witness;
		}
		return;
	}
	vec_push(&merger->out->functions, function);
}

/* The other result's direct statements rank after the first one's, and before any knock-on. */
static void merge_statements(struct merger *merger)
{
	struct result *out = merger->out;
	const uint32_t nr_own = out->impacted.nr;
	uint32_t own_end = 0, other_end = 0;

	vec_each(statement, &out->impacted)
		own_end = MAX(own_end, statement->is_direct ? statement->rank + 1 : 0);
	vec_each(statement, &merger->other->impacted)
		other_end = MAX(other_end, statement->is_direct ? statement->rank + 1 : 0);
	vec_each(statement, &out->impacted)
		statement->rank += statement->is_direct ? 0 : other_end;
	vec_each(statement, &merger->other->impacted) {
		struct impacted *known = nr_own ? bsearch(statement, out->impacted.at, nr_own,
							  sizeof(*statement), impacted_by_place)
						: NULL;
		struct impacted added = *statement;

		added.rank += own_end;
		added.edit = moved_edit(merger, added.edit);
		added.configuration = merger->name;
		if (!known)
			vec_push(&out->impacted, added);
		else if (added.is_direct && !known->is_direct && added.edit &&
			 added.edit->configuration)
			*known = added;
	}
	vec_sort(&out->impacted, impacted_by_place);
}

static void drop_cleared(struct result *out)
{
	uint32_t kept = 0;

	vec_each(cleared, &out->cleared) {
		bool is_impacted = false;

		vec_each(statement, &out->impacted)
			is_impacted |= statement->configuration &&
				       statement->line == cleared->line &&
				       equals(statement->file, cleared->file);
		if (!is_impacted)
			out->cleared.at[kept++] = *cleared;
	}
	out->cleared.nr = kept;
}

void result_merge(struct result *out, struct result *other, const char *name)
{
	struct merger merger = { out, other, .name = name };
	const uint32_t nr_statements = out->impacted.nr;

	vec_push(&out->merged, other);
	merge_edits(&merger);
	vec_each(function, &other->functions)
		merge_function(&merger, *function);
	vec_sort(&out->functions, by_function);
	merge_statements(&merger);
	drop_cleared(out);
	if (other->difference && (!out->difference || (out->only_adds && !other->only_adds))) {
		out->difference =
			arena_printf(&out->arena, "under %s, %s", name, other->difference);
		out->only_adds = other->only_adds;
	}
	if (out->impacted.nr > nr_statements)
		out->dataflow_lines = -1;
	out->only_in_context |= other->only_in_context;
	out->is_direct_only |= other->is_direct_only;
	out->budget_could_help |= other->budget_could_help;
	vec_release(&merger.edit_numbers);
}
