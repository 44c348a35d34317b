/* Something that changed, or may matter, and was not analysed. */
#ifndef LOAD_GAP_H
#define LOAD_GAP_H

#include "ir/ir.h"
#include "util/vec.h"

enum gap_reason {
	GAP_PARSE_ERROR,
	GAP_BUDGET,
	GAP_LIMIT,
	GAP_INACTIVE,
	GAP_NOT_C,
	GAP_BUILD,
	GAP_UNMODELLED,
};

struct gap {
	const char *file; /* "" where no one file is at fault */
	enum gap_reason reason;
	const char *message;
	const char *cure; /* what the user can do, or NULL. Gaps that share one are shown as one. */
	/* It is for an edit in a skipped #if branch, which a variant may cover. */
	bool is_of_branch;
	bool is_of_file; /* it is for an edited file that nothing compiles */
};

typedef VEC(struct gap) gap_vec;

static inline struct gap gap_of_failure(const struct ir_unit *unit, const char *cure)
{
	return (struct gap){ ir_path(unit, 0),
			     unit->failure == IR_OVER_LIMIT ? GAP_LIMIT : GAP_PARSE_ERROR,
			     ir_string(unit, unit->message), .cure = cure };
}

#endif
