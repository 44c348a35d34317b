/*
 * The lines that each job executed, and the commit at which it did. The format is described in
 * Documentation/select-tests.adoc.
 */
#ifndef TESTS_RECORDING_H
#define TESTS_RECORDING_H

#include "config/config.h"
#include "util/intern.h"

/* A line_set is sorted by file and line, without overlaps, once lines_sort() has been called. */
struct line_range {
	uint32_t file; /* an id in the recording's paths */
	uint32_t first, last;
};

typedef VEC(struct line_range) line_set;

enum coverage_quality {
	COVERAGE_EXACT,
	COVERAGE_ROUGH,	  /* unreliable in a function that exit or longjmp cut short */
	COVERAGE_PARTIAL, /* the job failed, or some process did not write its counters */
	NR_COVERAGE_QUALITIES
};

struct recorded_job {
	const char *name;
	uint64_t definition; /* recording_hash() of the job's definition */
	int64_t ms;
	enum coverage_quality quality;
	line_set ran;
};

/* One take of a recording: the coverage that was recorded at one commit. */
struct take {
	char commit[OBJECT_ID_SIZE];
	line_set counted; /* the lines that have a counter */
	VEC(struct recorded_job) jobs;
};

struct recording {
	VEC(struct take) takes; /* each job is in exactly one */
	struct intern paths;
	struct arena arena;
};

/* The absolute path of the recording. */
const char *recording_path(struct arena *arena, const struct repo *repo,
			   const struct config *config);

/* These fill a zeroed recording. A failure means that it is damaged; release it even then. */
int recording_parse(struct recording *out, const char *bytes, size_t size, struct error *err);

/* Returns 1, 0 if there is no such file, or -1. */
int recording_read(struct recording *out, const char *path, struct error *err);

void recording_format(struct buffer *out, const struct recording *recording);

/* Replaces the file atomically. */
int recording_write(const struct recording *recording, const char *path, struct error *err);

/* Appends the checksum line to the text of a recording. */
void recording_seal(struct buffer *text);

/* Adds the jobs of "older" whose names "recording" lacks. */
void recording_merge(struct recording *recording, const struct recording *older);

/* Finds or adds the entry for a commit. The pointer is valid until another is added. */
struct take *recording_take(struct recording *recording, const char *commit);

void recording_release(struct recording *recording);

/* Part of the file format, so it must never change. */
uint64_t recording_hash(const char *bytes, size_t size);

void lines_sort(line_set *lines);
bool lines_meet(const line_set *lines, struct line_range range);

#endif
