/* How every format names and phrases the parts of a result. Nothing here is escaped yet. */
#ifndef REPORT_WORDS_H
#define REPORT_WORDS_H

#include "report/marks.h"

/* Moves the text into the arena, and releases the buffer. */
const char *take_text(struct arena *arena, struct buffer *text);

/* The names that scripts rely on. */
const char *verdict_name(bool is_equivalent);
const char *kind_name(enum impact_kind kind);
const char *status_name(enum function_status status);
const char *gap_name(enum gap_reason reason);

/* What a statement of this kind does, such as "may read different values". */
const char *kind_phrase(enum impact_kind kind);
const char *status_phrase(enum function_status status);
bool status_is_proved(enum function_status status);

/* A commit id cut short, "index" or "worktree". */
const char *short_label(struct arena *arena, const char *label);

/* The last step of a chain in a few words, such as "end, from report.c:37". */
const char *reason_phrase(struct arena *arena, const struct impacted *statement);

/* As reason_phrase() for one line, which may be part of an edited statement. */
const char *mark_phrase(struct arena *arena, const struct mark *mark);

/* One step among its neighbours, such as "reads 'end'". */
const char *step_phrase(struct arena *arena, const struct step *step);

/* The steps that lead to "last", from the change on. */
typedef VEC(const struct step *) step_vec;
void chain_collect(step_vec *out, const struct step *last);

/* A function's first place and its name: "report.c:23 footer". */
const char *group_label(struct arena *arena, const struct group *group);

const char *gap_phrase(struct arena *arena, const struct gap *gap);

/* Why a changed file has no hunks. */
const char *hunkless_phrase(const struct file_change *file);

/* Whether dataflow was cut short, so that impacted lines may be missing. */
bool result_is_partial(const struct result *result);

/* What a witness shows of real runs: "this is an input of half alone, which ...", and so on. */
const char *witness_scope_phrase(struct arena *arena, const struct witness *witness);

/* A witness's sentence and its scope, on one line. */
const char *witness_phrase(struct arena *arena, const struct witness *witness);

/*
 * "proved equivalent", "behaviour may differ" or, with an entry point's input, "behaviour
 * differs".
 */
const char *verdict_phrase(const struct result *result);

/* What follows the verdict: the count, and each thing that qualifies it. */
const char *summary_phrase(struct arena *arena, const struct report *report,
			   const struct marks *marks);

/* One line for each gap, but only one for all that share a cure. Release the vector. */
str_vec gap_lines(struct arena *arena, const gap_vec *gaps);

/* Lines on new warnings, on the state of the build, and on which configurations were analysed. */
str_vec build_remarks(struct arena *arena, const struct result *result);

#endif
