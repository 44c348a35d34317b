#include "signals.h"

#include "repo/repo.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

volatile sig_atomic_t interrupted;

static const char *timeout_line;

void signals_die(int number)
{
	repo_remove_temporary_files();
	signal(number, SIG_DFL);
	raise(number);
}

static void note_interrupt(int number)
{
	if (interrupted)
		signals_die(number);
	interrupted = 1;
}

/* Makes write() fail instead. Unlike SIG_IGN, it does not pass to the programs that we run. */
static void do_nothing(int number)
{
	(void)number;
}

/* A signal that the caller ignores, as nohup does, stays ignored. */
static void handle(int number, void (*handler)(int))
{
	const struct sigaction action = { .sa_handler = handler, .sa_flags = SA_RESTART };
	struct sigaction before;

	if (!sigaction(number, NULL, &before) && before.sa_handler != SIG_IGN)
		sigaction(number, &action, NULL);
}

void signals_install(void)
{
	static const int fatal[] = { SIGHUP, SIGQUIT, SIGTERM, SIGXCPU, SIGABRT };

	handle(SIGINT, note_interrupt);
	handle(SIGPIPE, do_nothing);
	handle(SIGXFSZ, do_nothing);
	for (size_t i = 0; i < ARRAY_SIZE(fatal); i++)
		handle(fatal[i], signals_die);
#ifndef __SANITIZE_ADDRESS__
	handle(SIGSEGV, signals_die);
	handle(SIGBUS, signals_die);
#endif
}

static void give_up(int number)
{
	(void)number;
	repo_remove_temporary_files();
	(void)!write(STDERR_FILENO, timeout_line, strlen(timeout_line));
	_exit(0);
}

void signals_give_up_after(int64_t ms, const char *line)
{
	timeout_line = line;
	handle(SIGALRM, give_up);
	alarm(MIN(ms / 1000 + 1, INT_MAX));
}
