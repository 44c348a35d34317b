/*
 * A repository holds several programs, and a definition in one of them may be a mock: the others
 * then get that name from outside code.
 */
#ifndef PROGRAM_MOCKS_H
#define PROGRAM_MOCKS_H

#include "program/program.h"

/* Set "program" only. */
struct mocks {
	const struct program *program;

	struct graph
		programs; /* from each source to the product's roots that may link it; on demand */
	struct arena arena;
};

/*
 * Whether a symbol that "source" uses may be linked with outside code, though the repository has
 * these definitions of it, from "first_export" on.
 */
bool mocks_may_hide(struct mocks *mocks, uint32_t first_export, const struct ir_symbol *symbol,
		    enum side side, uint32_t source);

/* False for what a freestanding test defines, since that is linked with no other unit. */
bool mocks_is_in_reach(const struct program *program, const struct export *export, enum side side,
		       uint32_t source);

void mocks_release(struct mocks *mocks);

#endif
