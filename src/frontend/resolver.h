/*
 * Answers the questions of question.h for a job, from its snapshot's list of files and from the
 * system's headers. It reads nothing under the snapshot's root, and works out each answer once.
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

/* The files as one job sees them. */
struct view *resolver_view(struct resolver *resolver, const struct parse_job *job);

/* What all of the view's units depend on: the links, and where the system's headers are sought. */
struct digest view_basis(const struct view *view);

/* Returns false if nothing can be relied on, as for a file that is absent or a device. */
bool view_answer(struct view *view, const char *question, struct digest *answer);

void resolver_release(struct resolver *resolver);

#endif
