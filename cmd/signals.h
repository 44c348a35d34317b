/*
 * The first Ctrl-C only ends the budget, so that the best result so far is printed. The second,
 * like any other signal that would end the process, first removes the temporary files.
 */
#ifndef CMD_SIGNALS_H
#define CMD_SIGNALS_H

#include <signal.h>
#include <stdint.h>

extern volatile sig_atomic_t interrupted;

void signals_install(void);

/* Ends the process as the signal would have, so that the caller's shell sees why. */
void signals_die(int number);

/* After "ms", writes "line" to standard error, cleans up and exits with 0, whatever is running. */
void signals_give_up_after(int64_t ms, const char *line);

#endif
