/* The command line. One table drives parsing, "-h" and the shells' completion. */
#ifndef CMD_OPTIONS_H
#define CMD_OPTIONS_H

#include "analysis/stages.h"
#include "repo/repo.h"
#include "report/report.h"

/* Each mode but the first is chosen by an option. */
enum mode {
	MODE_REPORT,
	MODE_WHY,
	MODE_EACH,
	MODE_SELECT,
	MODE_RECORD,
	MODE_DOCTOR,
	MODE_CONFIGURE,
	MODE_INSTALL_HOOKS,
	MODE_UNINSTALL_HOOKS,
	MODE_HOOK,
	MODE_HELP,
	MODE_VERSION,
	MODE_LIST_OPTIONS,
};

enum when {
	WHEN_UNSET,
	WHEN_AUTO,
	WHEN_NEVER,
	WHEN_ALWAYS,
};

struct format {
	const char *name;
	void (*render)(struct buffer *out,
		       const struct report *report); /* NULL for --select-tests */
	bool is_for_people; /* gets colour and the pager, and may end at the direct lines */
};

/* Strings point into the arguments. */
struct options {
	enum mode mode;
	const char *mode_option, *mode_value; /* the option that chose it, and what followed "=" */
	uint32_t why_line;
	size_t why_path_length;
	unsigned hooks; /* the hooks that the mode names, a bit for each */

	bool wants_tests; /* --select-tests itself was given */
	bool runs, trial;
	unsigned shard, nr_shards; /* zero without --shard */
	const char *why_test;	   /* what --why was given, if it is about a test */

	str_vec revisions, paths;
	bool has_separator; /* "--" was given */
	bool cached;
	struct range_filter range;

	const char *budget, *memory, *depth,
		*effort; /* checked, and to be applied over the settings */
	str_vec entries;
	struct analysis_options analysis;
	unsigned jobs; /* zero for one a processor */
	bool no_cache;

	const struct format *format;
	int context;
	enum when color, progress;
	bool only_direct, shows_all, exit_code, quiet;
};

/* Call options_release() afterwards, even on failure. */
int options_parse(struct options *out, int argc, char **argv, struct error *err);
void options_release(struct options *options);

void options_add_help(struct buffer *out);

/* One a line, with "=" after those that need a value. */
void options_add_names(struct buffer *out);

#endif
