/* Reads the counters that a --coverage build leaves, through gcov or through llvm-cov. */
#ifndef TESTS_GCOV_H
#define TESTS_GCOV_H

#include "tests/recording.h"

struct gcov_reader {
	const char *top;
	const struct snapshot *files; /* sources outside this version are ignored */
	struct recording *recording;  /* interns the paths */

	struct intern stamps; /* the compiler version stamps seen so far */
	VEC(struct gcov_tool {
		const char *name;
		bool is_llvm;
	}) tools;		  /* by stamp id - 1 */
	const char *newer_source; /* a source that is newer than its object, or NULL */
	struct arena arena;
};

struct counters {
	line_set counted, ran;
	uint32_t nr_files;
	bool is_rough;
};

/* Reads all the counters under a folder that GCOV_PREFIX named. */
int gcov_read(struct counters *out, struct gcov_reader *reader, const char *prefix,
	      struct error *err);

void gcov_reader_release(struct gcov_reader *reader);

#endif
