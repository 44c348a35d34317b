/*
 * The lines that each job executed, and the commit at which it did. The format is described in
 * Documentation/select-tests.adoc.
 */
#ifndef TESTS_RECORDING_H
#define TESTS_RECORDING_H

#include "config/config.h"
#include "util/intern.h"

/* Sorted by file and then by line, without overlaps, once lines_sort() has been called. */
struct line_range {
	uint32_t file; /* an id in the recording's paths */
	uint32_t first, last;
};

typedef VEC(struct line_range) line_set;

enum coverage_quality {
	COVERAGE_EXACT,
	COVERAGE_ROUGH,	  /* not to be trusted in a function that exit or longjmp cut short */
	COVERAGE_PARTIAL, /* the job failed, or some process did not write its counters */
	NR_COVERAGE_QUALITIES
};

struct recorded_job {
	const char *name;
	uint64_t definition; /* recording_hash() of the job's */
	int64_t ms;
	enum coverage_quality quality;
	line_set ran;
};

/* What was recorded at one commit. */
struct take {
	char commit[OBJECT_ID_SIZE];
	line_set counted; /* the lines that have a counter */
	VEC(struct recorded_job) jobs;
};

struct recording {
	VEC(struct take) takes; /* a job is in one of them */
	struct intern paths;
	struct arena arena;
};

/* Absolute. */
const char *recording_path(struct arena *arena, const struct repo *repo,
			   const struct config *config);

/* These fill a zeroed recording. Release it even after a failure, which means damage. */
int recording_parse(struct recording *out, const char *bytes, size_t size, struct error *err);

/* Returns 1, 0 if there is no such file, or -1. */
int recording_read(struct recording *out, const char *path, struct error *err);

void recording_format(struct buffer *out, const struct recording *recording);

/* Replaces the file in one step, or not at all. */
int recording_write(const struct recording *recording, const char *path, struct error *err);

/* Appends the last line of a recording whose other lines are in "text". */
void recording_seal(struct buffer *text);

/* Adds the jobs of "older" that "recording" has none of the same name for. */
void recording_merge(struct recording *recording, const struct recording *older);

/* Makes it if need be. The answer lasts until another is made. */
struct take *recording_take(struct recording *recording, const char *commit);

void recording_release(struct recording *recording);

/* Part of the format, so it never changes. */
uint64_t recording_hash(const char *bytes, size_t size);

void lines_sort(line_set *lines);
bool lines_meet(const line_set *lines, struct line_range range);

#endif
