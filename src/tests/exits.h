/*
 * Detects test processes that died before writing their coverage counters. A script may pass
 * although a program that it ran crashed. With LD_DEBUG=files, the GNU loader logs the start and
 * the orderly end of each program. Without such a log, no loss is detected.
 */
#ifndef TESTS_EXITS_H
#define TESTS_EXITS_H

#include "util/intern.h"

#include <stdbool.h>

#define EXIT_LOG_NAME "loader"

/* Caches which files were built with --coverage. Zero it to start. */
struct exit_reader {
	struct intern paths;
	VEC(bool) is_instrumented; /* by path id - 1 */
};

/* Whether the loader's logs in "folder" show an instrumented process that did not end normally. */
bool counters_were_lost(struct exit_reader *reader, const char *folder);

void exit_reader_release(struct exit_reader *reader);

#endif
