/*
 * Answers the questions of question.h for a job, from its snapshot's list of files and from the
 * system's headers, to validate cache entries. It reads nothing under the snapshot's root, and
 * works out each answer once.
 */
#ifndef FRONTEND_RESOLVER_H
#define FRONTEND_RESOLVER_H

#include "frontend/frontend.h"
#include "util/digest.h"
#include "util/intern.h"

struct answers {
	struct intern questions;
	VEC(struct digest) digests;
};

/* A zeroed resolver is ready. The snapshots that it has seen must outlast it. */
struct resolver {
	VEC(struct view *) views;
	struct answers outside;
	struct arena arena;
};

/* The file system as one job sees it: a snapshot, and the include folders outside it. */
struct view *resolver_view(struct resolver *resolver, const struct parse_job *job);

/* A digest of what all the view's units depend on: symbolic links, and the system include path. */
struct digest view_basis(const struct view *view);

/* Returns false if there is no stable answer, as for a file that is absent or a device. */
bool view_answer(struct view *view, const char *question, struct digest *answer);

void resolver_release(struct resolver *resolver);

#endif
