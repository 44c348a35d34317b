/* What git is about to do when it runs a hook, as changes to analyse. */
#ifndef CMD_PENDING_H
#define CMD_PENDING_H

#include "repo/repo.h"
#include "util/budget.h"

struct pending {
	struct version side[NR_SIDES];
	const char *name; /* of the remote's branch or tag; NULL for a commit */
	bool amends, is_merge;
	bool is_staged; /* false for "commit -a", whose index is temporary */
};

typedef VEC(struct pending) pending_vec;

/* These append only changes that touch C. Strings go in "arena". */

/* "lines" is pre-push's input, and is cut up. Stops early if the budget ends. */
int pending_find_pushes(pending_vec *out, struct arena *arena, const struct repo *repo,
			const char *remote, char *lines, const struct budget *budget,
			struct error *err);
int pending_find_commit(pending_vec *out, struct repo *repo, struct error *err);

#endif
