/* What the modes share: one repository with its settings, and the analyses run in it. */
#ifndef CMD_SESSION_H
#define CMD_SESSION_H

#include "options.h"

/* A mode returns one of these, or -1 with its error set. */
enum exit_status {
	EXIT_REPORTED = 0,
	EXIT_MAY_DIFFER = 1,
	EXIT_TESTS_FAILED = 1,
	EXIT_NO_TESTS = 2,
	EXIT_REFUSED = 3, /* by a hook; not 1, which a failing library may exit with */
	EXIT_FATAL = 128,
	EXIT_USAGE = 129,
};

struct session {
	const struct options *options;
	int64_t started_ms;
	struct repo *repo;
	struct config config;
	struct pathspec paths;
	const struct palette *palette; /* NULL for no colour */
	struct palette colors;
	struct arena arena;
};

/* One analysed change. "report" points into it, so it must not move. */
struct run {
	struct version versions[NR_SIDES];
	struct change *change;
	struct frontend_options parsing;
	struct loader *loader;
	struct result result;
	struct report report;
	bool wants_conditions; /* for test selection, which otherwise finds none */
	struct arena arena;
};

/* Reads the settings afresh, as "version" has them, and puts the options over them. */
int session_configure(struct session *session, const struct version *version, struct error *err);

/* Resolves the revisions and paths of the command line, and reads the settings for them. */
int session_resolve(struct version out[NR_SIDES], struct session *session, struct error *err);

/* A budget that ends "ms" after the start of the process, less some time for the report. */
struct budget session_budget(const struct session *session, int64_t ms);

/* The part of what is left that the next of "nr" analyses may use. */
struct budget budget_share(const struct budget *whole, uint32_t nr);

/* Prints or pages the text, unless --quiet was given, and releases it. */
int session_print(const struct session *session, struct buffer *text, struct error *err);

void session_release(struct session *session);

/*
 * The steps of a run, in order; run_analyse() calls run_load() if need be. Call run_release()
 * afterwards, even on failure.
 */
int run_open(struct run *out, const struct session *session,
	     const struct version versions[NR_SIDES], struct error *err);
int run_load(struct run *run, const struct session *session, struct error *err);
int run_analyse(struct run *run, const struct session *session, const struct budget *budget,
		struct error *err);
void run_release(struct run *run);

/*
 * The two parts of run_analyse(): the whole change, then (product.c) the change without its tests.
 */
int run_analyse_all(struct run *run, const struct session *session, const struct budget *budget,
		    struct error *err);
int run_judge_product(struct run *run, const struct session *session, const struct budget *budget,
		      struct error *err);

int mode_report(struct session *session, struct error *err);
int mode_each(struct session *session, struct error *err);
int mode_select(struct session *session, struct error *err);
int mode_record(struct session *session, struct error *err);
int mode_doctor(struct session *session, struct error *err);
int mode_configure(struct session *session, struct error *err);
int mode_install_hooks(struct session *session, struct error *err);
int mode_uninstall_hooks(struct session *session, struct error *err);
int mode_hook(struct session *session, struct error *err);

#endif
