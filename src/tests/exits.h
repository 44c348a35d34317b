/*
 * Whether each process of a test lived to write its counters. A script may well pass although a
 * program that it ran crashed. With LD_DEBUG=files, the GNU loader logs the start of each program
 * and its orderly end, and that is read here. Where there is no such log, nothing is found.
 */
#ifndef TESTS_EXITS_H
#define TESTS_EXITS_H

#include "util/intern.h"

#include <stdbool.h>

#define EXIT_LOG_NAME "loader"

/* Remembers which files were built with --coverage. A zeroed one is ready. */
struct exit_reader {
	struct intern paths;
	VEC(bool) is_instrumented; /* by path, less one */
};

/* Reads the logs in a folder. */
bool counters_were_lost(struct exit_reader *reader, const char *folder);

void exit_reader_release(struct exit_reader *reader);

#endif
