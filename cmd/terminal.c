#include "terminal.h"

#include "signals.h"
#include "util/str.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	DEFAULT_COLUMNS = 80,
	STATUS_NOT_FOUND = 127,
};

static const struct {
	const char *key, *sequence;
} colors[NR_COLORS] = {
	[COLOR_PLAIN] = { NULL, "" },
	[COLOR_META] = { "color.diff.meta", "\033[1m" },
	[COLOR_FRAG] = { "color.diff.frag", "\033[36m" },
	[COLOR_OLD] = { "color.diff.old", "\033[31m" },
	[COLOR_NEW] = { "color.diff.new", "\033[32m" },
	[COLOR_COMMIT] = { "color.diff.commit", "\033[33m" },
	[COLOR_IMPACT] = { "color.cia.impact", "\033[33m" },
	[COLOR_REASON] = { "color.cia.reason", "\033[2m" },
	[COLOR_PROVED] = { "color.cia.proved", "\033[1;32m" },
	[COLOR_WARNING] = { "color.cia.warning", "\033[1;33m" },
};

static bool is_dumb(void)
{
	const char *term = getenv("TERM");

	return !term || equals(term, "dumb");
}

static bool is_paged_by_git(void)
{
	const char *paged = getenv("GIT_PAGER_IN_USE");

	return paged && has_word("true 1", paged);
}

const char *ask_git(struct buffer *answer, const char *const *args)
{
	struct error ignored;

	buffer_truncate(answer, 0);
	if (git_run(answer, args, &ignored))
		buffer_truncate(answer, 0);
	if (ends_with(buffer_string(answer), "\n"))
		buffer_truncate(answer, answer->size - 1);
	return buffer_string(answer);
}

static bool wants_color(enum when when, int fd)
{
	const char *no_color = getenv("NO_COLOR");
	const bool is_seen = (isatty(fd) || (fd == STDOUT_FILENO && is_paged_by_git())) &&
			     !is_dumb() && !(no_color && *no_color);
	struct buffer answer = { 0 };

	if (when != WHEN_UNSET)
		return when == WHEN_ALWAYS || (when == WHEN_AUTO && is_seen);

	const bool wants =
		equals(ask_git(&answer, GIT_ARGS("config", "--get-colorbool", "color.diff",
						 is_seen ? "true" : "false")),
		       "true");

	buffer_release(&answer);
	return wants;
}

static bool has_line(const char *text, const char *line)
{
	for (const char *at = text; (at = strstr(at, line)); at++)
		if ((at == text || at[-1] == '\n') && strchr("\n", at[strlen(line)]))
			return true;
	return false;
}

const struct palette *palette_load(struct palette *storage, enum when when, int fd)
{
	struct buffer keys = { 0 }, answer = { 0 };

	if (!wants_color(when, fd))
		return NULL;
	ask_git(&keys, GIT_ARGS("config", "--name-only", "--get-regexp", "^color\\.(diff|cia)\\."));
	for (enum color color = 0; color < NR_COLORS; color++) {
		const char *key = colors[color].key, *sequence = colors[color].sequence;

		if (key && has_line(buffer_string(&keys), key))
			sequence = ask_git(&answer, GIT_ARGS("config", "--get-color", key));
		snprintf(storage->sequence[color], sizeof(storage->sequence[color]), "%s",
			 sequence);
	}
	buffer_release(&keys);
	buffer_release(&answer);
	return storage;
}

/* Git sets COLUMNS for a command that it pages, since the output is then a pipe. */
unsigned output_columns(void)
{
	const char *told = getenv("COLUMNS");
	struct winsize window = { 0 };

	if (told && is_paged_by_git())
		return strtoul(told, NULL, 10);
	ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
	return window.ws_col;
}

/* Returns 0 or an errno value. */
static int write_all(int fd, const struct buffer *text)
{
	for (size_t done = 0; done < text->size;) {
		const ssize_t written = write(fd, text->bytes + done, text->size - done);

		if (written >= 0)
			done += written;
		else if (errno == EAGAIN)
			poll(&(struct pollfd){ .fd = fd, .events = POLLOUT }, 1, -1);
		else if (errno != EINTR)
			return errno;
	}
	return 0;
}

int output_write(int fd, const struct buffer *text, struct error *err)
{
	progress_clear();

	const int cause = write_all(fd, text);

	if (cause == EPIPE)
		signals_die(SIGPIPE);
	return cause ? error_set(err, "cannot write the output: %s", strerror(cause)) : 0;
}

/* Returns "" for none. If "pager.cia" is true, git has already started the pager. */
static const char *find_pager(struct buffer *answer)
{
	if (!isatty(STDOUT_FILENO) || is_paged_by_git() ||
	    equals(ask_git(answer, GIT_ARGS("config", "--type=bool", "pager.cia")), "false") ||
	    equals(ask_git(answer, GIT_ARGS("var", "GIT_PAGER")), "cat"))
		return "";
	return buffer_string(answer);
}

/* Returns false if the pager did not start. One that is quit early is no failure. */
static bool run_pager(const char *pager, const struct buffer *text)
{
	const char *const args[] = { "sh", "-c", pager, NULL };
	posix_spawn_file_actions_t actions;
	int ends[2], status = 0;
	pid_t pid;

	if (pipe2(ends, O_CLOEXEC))
		return false;
	setenv("LESS", "FRX", false);
	setenv("LV", "-c", false);
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);

	const bool started =
		!posix_spawnp(&pid, *args, &actions, NULL, (char *const *)args, environ);

	posix_spawn_file_actions_destroy(&actions);
	close(ends[0]);
	/* From here on the pager handles Ctrl-C: exiting before it would garble the terminal. */
	signal(SIGINT, SIG_IGN);
	if (started)
		write_all(ends[1], text);
	close(ends[1]);
	while (started && waitpid(pid, &status, 0) < 0 && errno == EINTR)
		continue;
	return started && !(WIFEXITED(status) && WEXITSTATUS(status) == STATUS_NOT_FOUND);
}

int output_page(const struct buffer *text, struct error *err)
{
	struct buffer answer = { 0 };
	const char *pager = find_pager(&answer);

	progress_clear();

	const bool is_paged = *pager && run_pager(pager, text);

	buffer_release(&answer);
	return is_paged ? 0 : output_write(STDOUT_FILENO, text, err);
}

void output_complain(const char *label, const char *message)
{
	struct buffer line = { 0 };

	progress_clear();
	text_paint(&line, NULL, COLOR_PLAIN, "%s: %s", label, message);
	buffer_add_char(&line, '\n');
	write_all(STDERR_FILENO, &line);
	buffer_release(&line);
}

/* There is one terminal, and the callback that writes to it carries no state. */
static const char *progress_prefix = "";
static size_t progress_width;

/* Overwrites with blanks, which any terminal understands. */
static void overwrite_progress(const struct buffer *text)
{
	const size_t width = text_width(text->bytes, text->size, 0);
	struct buffer line = { 0 };

	buffer_add_string(&line, buffer_string(text));
	text_pad(&line, width, progress_width);
	buffer_add_char(&line, '\r');
	write_all(STDERR_FILENO, &line);
	buffer_release(&line);
	progress_width = width;
}

void progress_show(const char *line)
{
	struct winsize window = { 0 };
	struct buffer text = { 0 };

	ioctl(STDERR_FILENO, TIOCGWINSZ, &window);
	text_paint(&text, NULL, COLOR_PLAIN, "%s%s", progress_prefix, line);

	/* A line that wraps cannot be overwritten. */
	size_t size = MIN(text.size, (window.ws_col ? window.ws_col : DEFAULT_COLUMNS) - 1u);

	while (size && (text.bytes[size] & 0xc0) == 0x80)
		size--;
	buffer_truncate(&text, size);
	overwrite_progress(&text);
	buffer_release(&text);
}

void progress_clear(void)
{
	if (progress_width)
		overwrite_progress(&(struct buffer){ 0 });
}

void progress_set_prefix(const char *prefix)
{
	progress_prefix = prefix;
}
