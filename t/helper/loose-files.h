/* Parses and links C files that lie in a plain folder, for the helpers that run them. */
#ifndef HELPER_LOOSE_FILES_H
#define HELPER_LOOSE_FILES_H

#include "frontend/frontend.h"
#include "link.h"
#include "util/str.h"

static inline int compare_loose_files(const void *a, const void *b)
{
	return strcmp(((const struct snapshot_file *)a)->path,
		      ((const struct snapshot_file *)b)->path);
}

/* A word is a flag, a ".c" file, or a file that those include. Paths count from "root". */
static inline int link_loose_files(struct interp_image *image, struct arena *arena,
				   struct frontend *frontend, const char *root,
				   const char *const *words, uint32_t nr_words, struct error *err)
{
	struct snapshot_file *files = arena_array(arena, nr_words, sizeof(*files));
	struct parse_job *jobs = arena_array(arena, nr_words, sizeof(*jobs));
	const struct ir_unit **units = arena_array(arena, nr_words, sizeof(*units));
	const char **flags = arena_array(arena, nr_words, sizeof(*flags));
	struct snapshot *snapshot = arena_array(arena, 1, sizeof(*snapshot));
	uint32_t nr_flags = 0, nr_jobs = 0;

	*snapshot = (struct snapshot){ .label = "worktree", .root = root, .files = files };
	for (uint32_t i = 0; i < nr_words; i++) {
		if (words[i][0] == '-')
			flags[nr_flags++] = words[i];
		else
			files[snapshot->nr_files++] =
				(struct snapshot_file){ .path = words[i], .id = "" };
	}
	qsort(files, snapshot->nr_files, sizeof(*files), compare_loose_files);
	for (uint32_t i = 0; i < nr_words; i++)
		if (words[i][0] != '-' && ends_with(words[i], ".c"))
			jobs[nr_jobs++] = (struct parse_job){ .snapshot = snapshot,
							      .path = words[i],
							      .flags = flags,
							      .nr_flags = nr_flags };
	if (frontend_parse(frontend, jobs, nr_jobs, &(struct budget){ .deadline_ms = BUDGET_NONE },
			   err))
		return -1;
	for (uint32_t i = 0; i < nr_jobs; i++) {
		units[i] = jobs[i].unit;
		if (units[i]->failure)
			return error_set(err, "%s", ir_string(units[i], units[i]->message));
	}
	*image = interp_link(arena, units, nr_jobs);
	if (interp_find_function(image, "main") == IR_NONE)
		return error_set(err, "no function 'main'");
	return 0;
}

#endif
