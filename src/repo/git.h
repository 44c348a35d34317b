/* Running git outside the current folder. The results are as for git_run(). */
#ifndef REPO_GIT_H
#define REPO_GIT_H

#include "repo/repo.h"

/* Unset these when running git on another repository, or it would use this one. */
#define LOCAL_GIT_VARIABLES \
	"GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY", \
		"GIT_ALTERNATE_OBJECT_DIRECTORIES"

/* "env" is as in struct process_spec. */
int git_run_with(struct buffer *out, const char *const *args, const char *const *env,
		 struct error *err);

/* At the top of the work tree, if there is one. "setting" is NULL or one more "NAME=value". */
int git_run_at_top(struct buffer *out, const struct repo *repo, const char *const *args,
		   const char *setting, struct error *err);

/* Points "record" at each string of git's -z output. */
#define each_record(record, buffer) \
	for (const char *record = buffer_string(buffer); \
	     record < buffer_string(buffer) + (buffer)->size; record += strlen(record) + 1)

#endif
