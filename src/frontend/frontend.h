/* From C files on disk to IR: in worker processes, and through the cache. */
#ifndef FRONTEND_FRONTEND_H
#define FRONTEND_FRONTEND_H

#include "ir/ir.h"
#include "repo/change.h"
#include "util/budget.h"
#include "util/error.h"

/* Among a job's flags, it asks for the unit's declarations instead of its code. */
#define FRONTEND_DESCRIBE "--describe"

/* This one asks for the image of a header, which is empty if that has an error. */
#define FRONTEND_PRECOMPILE "--precompile"

/*
 * And this one, with the path of a file that holds such an image after it, asks for a sketch. That
 * is a unit which has of that header only what it uses: a guide to reading, and no ground for a
 * proof.
 */
#define FRONTEND_SKETCH "--sketch="

struct parse_job {
	const struct snapshot *snapshot; /* must outlast the front end, with the same files */
	const char *path;		 /* from the repository's root */
	/*
	 * Allow-listed. A relative path in them counts from the repository's root, so they are the
	 * same wherever the snapshot lies.
	 */
	const char *const *flags;
	uint32_t nr_flags;

	/* Optional: called only if the cache misses, to write out the files and set their root. */
	int (*prepare)(struct parse_job *job, struct error *err);

	/*
	 * Optional: writes out what an #include of the name could find, or anything for NULL.
	 * Returns 1 if some of that came too late for the parse, which is then done again; else 0,
	 * or -1.
	 */
	int (*supply)(const struct parse_job *job, const char *name, struct error *err);
	void *context;
	uint32_t started; /* for these two */

	/* The answer, owned by the front end. NULL if the budget ended first. */
	const struct ir_unit *unit;
	bool is_cached; /* it was not parsed */
};

struct frontend_options {
	unsigned jobs;
	const char *cache_dir; /* NULL for no cache */

	/* Where one is 0, that of limits.h holds. */
	uint64_t cache_size;	    /* in bytes */
	unsigned memory_mb, cpu_ms; /* of a worker, for one unit */
};

/* Starts to load the parser, which takes a while, beside whatever the caller does next. The second
 * waits for that, and must come before the process exits. */
void frontend_warm_up(void);
void frontend_finish_warm_up(void);

struct frontend *frontend_open(const struct frontend_options *options);

/* Starts the jobs in order. A file that does not parse is no error: its unit says why. */
int frontend_parse(struct frontend *frontend, struct parse_job *jobs, uint32_t nr,
		   const struct budget *budget, struct error *err);

/* Frees every unit that it made. */
void frontend_close(struct frontend *frontend);

#endif
