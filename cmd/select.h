/* The parts of --select-tests and --record. */
#ifndef CMD_SELECT_H
#define CMD_SELECT_H

#include "select/select.h"
#include "session.h"

/* The run's loader must be open. The request has no result yet, and points into the arguments. */
struct select_request run_request(const struct run *run, const struct session *session,
				  const struct budget *budget);

/* One line on standard error, unless --quiet was given. */
void select_say(const struct session *session, const char *format, ...) PRINTF_LIKE(2, 3);

/* Finds a test by its full name, or by its function's if that is unique. Else NULL and "err". */
const struct test *select_lookup(const struct selection *selection, const char *name,
				 struct error *err);

/* select-print.c */
int select_print(struct session *session, const struct selection *selection,
		 const struct change *change, struct error *err);
int select_print_why(struct session *session, const struct selection *selection,
		     const struct test *test, struct error *err);

/* For --doctor: each job with its command, and the tests that it runs. */
void select_describe(struct buffer *out, const struct session *session,
		     const struct selection *selection);

/* select-run.c. These return an exit status, or -1. */
int select_run(const struct session *session, const struct selection *selection, struct error *err);
int select_record(const struct session *session, const struct selection *selection,
		  const struct change *change, struct error *err);

#endif
