#include "util/process.h"

#include "util/vec.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdbool.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#define NR_STREAMS 3

static bool is_overridden(const char *variable, const char *const *changes)
{
	for (; changes && *changes; changes++) {
		const size_t length = strcspn(*changes, "=");

		if (!strncmp(variable, *changes, length) && variable[length] == '=')
			return true;
	}
	return false;
}

static str_vec make_environment(const char *const *changes)
{
	str_vec env = { 0 };

	for (char **variable = environ; *variable; variable++)
		if (!is_overridden(*variable, changes))
			vec_push(&env, *variable);
	for (; changes && *changes; changes++)
		if (strchr(*changes, '='))
			vec_push(&env, *changes);
	vec_push(&env, NULL);
	return env;
}

/* A stream of -1 is /dev/null. Returns 0 or an errno value. */
static int spawn(pid_t *pid, const struct process_spec *spec, const int streams[NR_STREAMS])
{
	posix_spawn_file_actions_t actions;
	str_vec env = make_environment(spec->env);

	posix_spawn_file_actions_init(&actions);
	for (int fd = 0; fd < NR_STREAMS; fd++)
		if (streams[fd] < 0)
			posix_spawn_file_actions_addopen(&actions, fd, "/dev/null", O_RDWR, 0);
		else
			posix_spawn_file_actions_adddup2(&actions, streams[fd], fd);
	if (spec->folder)
		posix_spawn_file_actions_addchdir_np(&actions, spec->folder);

	const int cause = posix_spawnp(pid, spec->args[0], &actions, NULL,
				       (char *const *)spec->args, (char *const *)env.at);

	posix_spawn_file_actions_destroy(&actions);
	vec_release(&env);
	return cause;
}

static int wait_for(pid_t pid)
{
	int status;

	while (waitpid(pid, &status, 0) < 0)
		if (errno != EINTR)
			return -1;
	return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

static void close_if_open(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static void drain(struct pollfd pipes[2], struct buffer *into[2])
{
	while (pipes[0].fd >= 0 || pipes[1].fd >= 0) {
		if (poll(pipes, 2, -1) < 0)
			continue;
		for (int i = 0; i < 2; i++)
			if (pipes[i].revents && buffer_read(into[i], pipes[i].fd) <= 0)
				close_if_open(&pipes[i].fd);
	}
}

int process_run(const struct process_spec *spec, struct buffer *out, struct buffer *errors)
{
	struct buffer *into[2] = { out, errors };
	int ends[2][2] = { { -1, -1 }, { -1, -1 } }, cause = 0;
	pid_t pid = 0;

	for (int i = 0; i < 2; i++)
		if (into[i] && pipe2(ends[i], O_CLOEXEC))
			cause = errno;
	if (!cause)
		cause = spawn(&pid, spec, (const int[]){ -1, ends[0][1], ends[1][1] });
	close_if_open(&ends[0][1]);
	close_if_open(&ends[1][1]);
	drain((struct pollfd[]){ { ends[0][0], POLLIN, 0 }, { ends[1][0], POLLIN, 0 } }, into);
	errno = cause;
	return cause ? -1 : wait_for(pid);
}

pid_t process_start(const struct process_spec *spec, int fd)
{
	pid_t pid = 0;

	errno = spawn(&pid, spec, (const int[]){ -1, fd, fd });
	return errno ? -1 : pid;
}

int coprocess_start(struct coprocess *process, const struct process_spec *spec)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		return -1;

	const int cause = spawn(&process->pid, spec, (const int[]){ ends[1], ends[1], -1 });

	close(ends[1]);
	process->socket = ends[0];
	if (!cause)
		return 0;
	close(ends[0]);
	process->pid = 0;
	errno = cause;
	return -1;
}

void coprocess_stop(struct coprocess *process)
{
	if (!process->pid)
		return;
	/* Closing is not enough: a forked worker may hold a copy of the socket. */
	shutdown(process->socket, SHUT_RDWR);
	close(process->socket);
	wait_for(process->pid);
	process->pid = 0;
}
