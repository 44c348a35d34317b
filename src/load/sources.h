/* The units that are loaded: all that the analyses see of the loader. */
#ifndef LOAD_SOURCES_H
#define LOAD_SOURCES_H

#include "load/gap.h"
#include "util/side.h"

/* One translation unit, followed across the change (and across a rename of its file). */
struct source {
	/*
	 * NULL on a side that lacks it. Both are one pointer if it reads no changed file and keeps
	 * its flags. A unit that failed to parse is here too.
	 */
	const struct ir_unit *unit[NR_SIDES];
	str_vec reshaped;    /* its own records whose two layouts were made one; see shapes.h */
	const char *cure;    /* for a failure, as in struct gap */
	const char *targets; /* of the build, as in struct command */
	bool is_copy;	     /* of another source, under other flags */
	bool is_auxiliary;   /* by its path: a test, an example, a benchmark or a fuzzer */
};

typedef VEC(struct source) source_vec;

struct sources {
	source_vec list;     /* sorted by path; all are for one target */
	bool is_whole;	     /* no unit of the repository is left unparsed */
	bool is_one_program; /* they are known to be linked together */
	/* Units that the change may alter, and that are not parsed on both sides. */
	uint32_t nr_uncompared;
	bool has_sketches;   /* some changed unit is only a sketch, so no proof may rest on these */
	bool builds_library; /* the build files make a library that others may link with */

	/* Identifiers in the repository's outside code: excluded C, assembly, grammars, C++. */
	str_vec outside_names;

	/*
	 * What changed and was not seen: files that are not C, edits in false #if branches, and
	 * failed units that read a changed file. The "budget" gaps are the caller's to add.
	 */
	gap_vec gaps;
};

#endif
