/* Colour, the pager and the progress line, as git does them. */
#ifndef CMD_TERMINAL_H
#define CMD_TERMINAL_H

#include "options.h"

/* Fills "storage" and returns it, or returns NULL if what goes to "fd" is to have no colour. */
const struct palette *palette_load(struct palette *storage, enum when when, int fd);

/* The width of the terminal that standard output ends on, or zero. */
unsigned output_columns(void);

/* These fail on a full disk and the like. A closed pipe ends the process quietly, by SIGPIPE. */
int output_write(int fd, const struct buffer *text, struct error *err);
int output_page(const struct buffer *text, struct error *err);

/* One line on standard error, such as "fatal: <message>", that is safe whatever the bytes. */
void output_complain(const char *label, const char *message);

/* Replaces the progress line. */
void progress_show(const char *line);
void progress_clear(void);

/* What to put before each progress line; it must last until the next call. */
void progress_set_prefix(const char *prefix);

/* What git prints, without the last newline; "" if it fails. It lies in "answer". */
const char *ask_git(struct buffer *answer, const char *const *args);

#endif
