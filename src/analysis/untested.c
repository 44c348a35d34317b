/*
 * Finds the edits that no test reaches, by walking the graph of references backward from each. What
 * is uncertain counts as reached: a name that unloaded code spells, or a "main" where scripts may
 * run the program.
 */
#include "analysis/analysis.h"

#include "program/linkage.h"
#include "repo/filetype.h"

struct suite_signs {
	bool has_tests;
	bool has_drivers; /* tests that are not C */
};

static struct suite_signs find_signs(const struct program *program)
{
	const struct snapshot *files = &program->change->side[NEW];
	struct suite_signs signs = { program->config->tests.nr, program->config->tests.nr };

	for (uint32_t i = 0; i < files->nr_files && !signs.has_drivers; i++) {
		const char *path = files->files[i].path;

		if (!file_is_of_tests(path) || file_is_vendored(path) || file_is_inert(path) ||
		    file_is_build_script(path))
			continue;
		signs.has_tests = true;
		signs.has_drivers = !file_is_c(path) && !strstr(path, "akefile");
	}
	return signs;
}

static bool is_mentioned_in_failure(const struct program *program, const char *name)
{
	vec_each(source, &program->sources->list)
		if (unit_mentions(source_unit(source), name))
			return true;
	return false;
}

static bool may_be_run_by_test(const struct program *program, struct loader *loader,
			       struct suite_signs signs, const struct entity *entity)
{
	if (!entity_is_defined(entity))
		return false;
	if (equals(entity->name, "main"))
		return signs.has_drivers || file_is_of_tests(body_path(entity_body(entity)));
	return file_is_of_tests(body_path(entity_body(entity))) ||
	       entity->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT) ||
	       entity_replaces_library(entity) || is_mentioned_in_failure(program, entity->name) ||
	       loader_has_unseen_user(loader, entity->name);
}

static bool is_reached(const struct analysis *analysis, struct loader *loader,
		       struct suite_signs signs, const struct graph *users, const struct edit *edit)
{
	const struct program *program = &analysis->program;
	uint64_t *seen = xcalloc(bits_words(program->entities.nr), sizeof(*seen));
	id_vec queue = { 0 };

	for (uint32_t id = 0; id < program->entities.nr; id++) {
		const struct entity *entity = &program->entities.at[id];

		if (entity->body[NEW].fn && equals(entity->name, edit->name) &&
		    equals(body_path(&entity->body[NEW]), edit->file))
			vec_push(&queue, id);
	}

	bool found = !queue.nr;

	for (uint32_t i = 0; i < queue.nr && !found; i++) {
		found = may_be_run_by_test(program, loader, signs,
					   &program->entities.at[queue.at[i]]);
		graph_each(user, users, queue.at[i]) {
			if (!bits_has(seen, *user))
				vec_push(&queue, *user);
			bits_add(seen, *user);
		}
	}
	vec_release(&queue);
	free(seen);
	return found;
}

void analysis_find_untested(const struct analysis *analysis, struct loader *loader,
			    struct result *out)
{
	const struct suite_signs signs =
		out->edits.nr ? find_signs(&analysis->program) : (struct suite_signs){ 0 };
	struct arena arena = { 0 };

	if (!signs.has_tests)
		return;

	const struct graph users = graph_reverse(&arena, &analysis->roots.references);

	vec_each(edit, &out->edits)
		if (edit->kind <= EDIT_OBJECT && edit_differs(edit) && !edit->is_auxiliary &&
		    !edit->is_induced && !is_reached(analysis, loader, signs, &users, edit))
			vec_push(&out->untested,
				 (struct untested){ edit->name, edit->file, edit->line,
						    .end_line = edit->end_line });
	arena_release(&arena);
}
