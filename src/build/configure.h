/*
 * --configure: runs the project's own configure step on a copy of the work tree, under the git
 * folder. This is the only code in src/build/ that runs anything from the repository.
 */
#ifndef BUILD_CONFIGURE_H
#define BUILD_CONFIGURE_H

#include "repo/repo.h"
#include "util/budget.h"

/* Whether the version has CMake's, Meson's or Autotools' files. */
bool configure_is_possible(const struct snapshot *snapshot);

struct configure_result {
	const char *system; /* "CMake", "Meson" or "Autotools" */
	uint32_t nr_compiled, nr_generated;
	const char *not_made;  /* a generated file whose rule failed, or NULL */
	struct buffer log_end; /* after a failure, the last lines that were printed */
};

/*
 * "work_tree" lists the files to copy. If "args" is empty, those of the previous run are used. On
 * failure, the previous build stays in use. Release "log_end" in both cases.
 */
int configure_run(struct configure_result *out, const struct repo *repo,
		  const struct snapshot *work_tree, const str_vec *args,
		  const struct budget *budget, struct arena *arena, struct error *err);

#endif
