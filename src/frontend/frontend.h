/* From C files on disk to IR: in worker processes, and through the cache. */
#ifndef FRONTEND_FRONTEND_H
#define FRONTEND_FRONTEND_H

#include "ir/ir.h"
#include "repo/change.h"
#include "util/budget.h"
#include "util/error.h"

/* A pseudo-flag for a job: asks for the unit's declarations instead of its code. */
#define FRONTEND_DESCRIBE "--describe"

/*
 * A pseudo-flag that asks for a precompiled header (an "image"). That is empty if the header has an
 * error.
 */
#define FRONTEND_PRECOMPILE "--precompile"

/*
 * A pseudo-flag, followed by the path of a precompiled header, that asks for a sketch. That is a
 * unit which has of that header only what it uses: good enough to find the direct lines, but not
 * for a proof.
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
	 * Optional: writes out the files that an #include of the name could find, or all candidates
	 * for NULL. Returns 1 if the parse missed one and must be repeated; else 0, or -1.
	 */
	int (*supply)(const struct parse_job *job, const char *name, struct error *err);
	void *context;
	uint32_t started; /* for the use of "prepare" and "supply" */

	/* The result, owned by the front end. NULL if the budget ended first. */
	const struct ir_unit *unit;
	bool is_cached; /* the result came from the cache */
};

struct frontend_options {
	unsigned jobs;
	const char *cache_dir; /* NULL for no cache */

	/* For each of these, 0 selects the default in util/limits.h. */
	uint64_t cache_size;	    /* in bytes */
	unsigned memory_mb, cpu_ms; /* of a worker, for one unit */
};

/*
 * Starts loading libclang in the background. frontend_finish_warm_up() waits for that, and must be
 * called before the process exits.
 */
void frontend_warm_up(void);
void frontend_finish_warm_up(void);

struct frontend *frontend_open(const struct frontend_options *options);

/* Starts the jobs in order. A file that does not parse is no error: its unit says why. */
int frontend_parse(struct frontend *frontend, struct parse_job *jobs, uint32_t nr,
		   const struct budget *budget, struct error *err);

/* Frees every unit that the front end made. */
void frontend_close(struct frontend *frontend);

#endif
