/* The formats. Each appends its text to a buffer, and reads only the result and the change. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "analysis/result.h"
#include "repo/change.h"
#include "report/pathspec.h"
#include "report/text.h"

#define CONTEXT_DEFAULT (-1)

struct report {
	const struct result *result;
	const struct change *change;
	/* Gives the text of any file, as change_read() does. */
	const char *(*read)(const struct change *change, enum side side, const char *path,
			    size_t *size);

	const struct pathspec *paths;  /* what to show; NULL for everything */
	const struct palette *palette; /* NULL for no colour */
	int context;		       /* lines around each hunk, or CONTEXT_DEFAULT */
	bool wants_proof;	       /* the user expects a proof, so say more of its obstacles */
	bool unfold;		       /* show every line that the result has */
	unsigned columns;	       /* of the terminal; zero for no limit */
	const char *prefix; /* from the top to the user's folder, with a final slash; or NULL */
};

void report_diff(struct buffer *out, const struct report *report);
void report_stat(struct buffer *out, const struct report *report);
void report_quickfix(struct buffer *out, const struct report *report);
void report_json(struct buffer *out, const struct report *report);
void report_sarif(struct buffer *out, const struct report *report);
void report_html(struct buffer *out, const struct report *report);
void report_markdown(struct buffer *out, const struct report *report);

/* Why one line of the new version is impacted, or is not. The file must exist there. */
void report_why(struct buffer *out, const struct report *report, const char *path, uint32_t line);

/* One commit of a range, on one line. */
void report_commit(struct buffer *out, const struct report *report, const char *subject);
void report_commit_json(struct buffer *out, const struct report *report, const char *subject);

#endif
