/*
 * usage: interpret [--steps=<n>] [<flag>...] <file>... [-- <argument>...]
 *
 * Runs a C program in the interpreter, with the program's output and exit status. If the
 * interpreter stops it, the reason goes to standard error and the status is one of those below.
 */
#include "loose-files.h"

#include <stdio.h>
#include <unistd.h>

enum {
	STATUS_OVER_LIMIT = 124,
	STATUS_STOPPED = 125,
	STATUS_NOT_BUILT = 126,
	STATUS_ABORTED = 134,
};

static int read_byte(void *data, uint32_t offset)
{
	(void)data;
	(void)offset;
	return getchar();
}

static int run(const struct interp_image *image, const struct interp_limits *limits,
	       const char *const *argv)
{
	struct interp *interp =
		interp_open(image, &(struct interp_hooks){ .read_byte = read_byte });
	const struct interp_state *state = interp_state(interp);

	interp_start(interp, limits);
	interp_run_program(interp, interp_find_function(image, "main"), argv);
	for (int i = INTERP_STDOUT; i <= INTERP_STDERR; i++)
		fwrite(buffer_string(&state->output[i]), 1, state->output[i].size,
		       i == INTERP_STDOUT ? stdout : stderr);
	if (state->stop != INTERP_EXITED)
		fprintf(stderr, "%s:%u: %s\n", state->file, state->line, state->why);

	const int status = state->stop == INTERP_EXITED	   ? state->exit_status
			   : state->stop == INTERP_ABORTED ? STATUS_ABORTED
			   : state->stop == INTERP_LIMIT   ? STATUS_OVER_LIMIT
							   : STATUS_STOPPED;

	interp_close(interp);
	return status;
}

int main(int argc, char **argv)
{
	struct interp_limits limits = { .steps = 100000000, .bytes = 256 << 20 };
	const char *steps = argc > 1 ? skip_prefix(argv[1], "--steps=") : NULL;
	const char **words = (const char **)argv + 1 + !!steps;
	struct frontend *frontend = frontend_open(&(struct frontend_options){ .jobs = 1 });
	char *root = getcwd(NULL, 0);
	struct interp_image image;
	struct arena arena = { 0 };
	struct error err;
	uint32_t nr = 0;
	int status = STATUS_NOT_BUILT;

	if (steps)
		limits.steps = strtoull(steps, NULL, 10);
	while (words[nr] && !equals(words[nr], "--"))
		nr++;
	if (link_loose_files(&image, &arena, frontend, root, words, nr, &err))
		fprintf(stderr, "interpret: %s\n", err.message);
	else
		status = run(&image, &limits,
			     words[nr] ? words + nr : (const char *const[]){ "program", NULL });
	frontend_close(frontend);
	arena_release(&arena);
	free(root);
	return status;
}
