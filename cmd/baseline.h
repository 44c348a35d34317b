/*
 * What a hook compares with: the code as it would be without the user's own work. After a merge, a
 * rebase or a cherry-pick, that is a tree which no commit has.
 */
#ifndef CMD_BASELINE_H
#define CMD_BASELINE_H

#include "repo/repo.h"

/* Sets "out" to the id that git prints first. Returns false if git fails. */
bool ask_for_id(struct version *out, const char *const *args);

/*
 * Sets "out" to the part of commit "new" that the remote already has. "old" is the remote's commit
 * under the pushed name, or NULL; "branches" is the option that names the remote's branches to
 * rev-list. Returns false if there is nothing to compare with.
 */
bool baseline_of_push(struct version *out, const struct repo *repo, const char *old,
		      const char *new, const char *branches);

/* If the commit that is being made is a merge, merges its other parents into "first". */
void baseline_add_parents(struct version *first, const struct repo *repo, bool amends);

#endif
