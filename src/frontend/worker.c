/* A message in either direction is its bytes, after their number as 64 bits. */
#include "frontend/worker.h"

#include "frontend/libclang.h"
#include "frontend/limits.h"
#include "frontend/translate.h"
#include "util/vec.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdbool.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
	WORKER_SOCKET = 3
};

static bool send_all(int socket, const void *bytes, size_t size)
{
	for (size_t done = 0; done < size;) {
		const ssize_t sent =
			send(socket, (const char *)bytes + done, size - done, MSG_NOSIGNAL);

		if (sent < 0 && errno != EINTR)
			return false;
		done += (size_t)MAX(sent, 0);
	}
	return true;
}

static bool send_message(int socket, const void *bytes, uint64_t size)
{
	return send_all(socket, &size, sizeof(size)) && send_all(socket, bytes, size);
}

/* Only one message is ever on its way. Once it is whole, the buffer holds just its bytes. */
static enum worker_state receive(int socket, struct buffer *message)
{
	uint64_t size;

	if (buffer_read(message, socket) <= 0)
		return WORKER_DEAD;
	if (message->size < sizeof(size))
		return WORKER_BUSY;
	memcpy(&size, message->bytes, sizeof(size));
	if (message->size - sizeof(size) < size)
		return WORKER_BUSY;
	memmove(message->bytes, message->bytes + sizeof(size), size);
	buffer_truncate(message, size);
	return WORKER_ANSWERED;
}

/* A request is the root, the path and the flags, each ended by a NUL. */
static bool answer(const struct buffer *message)
{
	str_vec words = { 0 };
	size_t size;

	for (size_t at = 0; at < message->size; at += strlen(message->bytes + at) + 1)
		vec_push(&words, message->bytes + at);
	if (words.nr < 2)
		_exit(1);

	const struct request request = { words.at[0], words.at[1], words.at + 2, words.nr - 2 };
	void *unit = translate(&request, &size);
	const bool is_sent = send_message(WORKER_SOCKET, unit, size);

	free(unit);
	vec_release(&words);
	return is_sent;
}

static void *serve(void *unused)
{
	struct buffer message = { 0 };
	enum worker_state state;

	(void)unused;
	while ((state = receive(WORKER_SOCKET, &message)) != WORKER_DEAD) {
		if (state == WORKER_BUSY)
			continue;
		if (!answer(&message))
			break;
		buffer_truncate(&message, 0);
	}
	_exit(0);
}

/* The worker keeps nothing of its parent's: no terminal, no file and no signal handler. */
static void detach(int socket, pid_t parent)
{
	sigset_t none;

	for (int number = 1; number < NSIG; number++)
		signal(number, SIG_DFL);
	sigemptyset(&none);
	sigprocmask(SIG_SETMASK, &none, NULL);
	if (prctl(PR_SET_PDEATHSIG, SIGKILL) || getppid() != parent ||
	    dup2(socket, WORKER_SOCKET) < 0)
		_exit(1);
	closefrom(WORKER_SOCKET + 1);

	const int null = open("/dev/null", O_RDWR);

	for (int fd = 0; fd < WORKER_SOCKET; fd++)
		dup2(null, fd);
	setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
}

/* clang recurses as deeply as the code nests, so it gets a thread with a large stack. */
static _Noreturn void run_worker(int socket, pid_t parent)
{
	pthread_attr_t attributes;
	pthread_t thread;

	detach(socket, parent);
	setenv("LIBCLANG_NOTHREADS", "1", 1);
	setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", 1);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, (size_t)WORKER_STACK_MB << 20);
	if (pthread_create(&thread, &attributes, serve, NULL))
		serve(NULL);
	pthread_join(thread, NULL);
	_exit(0);
}

static int start(struct worker *worker, struct error *err)
{
	const pid_t parent = getpid();
	int sockets[2];

	if (libclang_load(err))
		return -1;
	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, sockets))
		return error_set(err, "cannot start a parser: %s", strerror(errno));

	const pid_t pid = fork();
	const int cause = errno;

	if (!pid)
		run_worker(sockets[1], parent);
	close(sockets[1]);
	if (pid < 0) {
		close(sockets[0]);
		return error_set(err, "cannot start a parser: %s", strerror(cause));
	}
	worker->pid = pid;
	worker->socket = sockets[0];
	return 0;
}

int worker_ask(struct worker *worker, const struct request *request, struct error *err)
{
	struct buffer message = { 0 };

	if (!worker->pid && start(worker, err))
		return -1;
	buffer_add(&message, request->root, strlen(request->root) + 1);
	buffer_add(&message, request->path, strlen(request->path) + 1);
	for (uint32_t i = 0; i < request->nr_flags; i++)
		buffer_add(&message, request->flags[i], strlen(request->flags[i]) + 1);
	send_message(worker->socket, message.bytes, message.size);
	buffer_release(&message);
	return 0;
}

enum worker_state worker_read(struct worker *worker)
{
	return receive(worker->socket, &worker->answer);
}

const char *worker_stop(struct worker *worker)
{
	int status = 0;

	if (!worker->pid)
		return NULL;
	kill(worker->pid, SIGKILL);
	while (waitpid(worker->pid, &status, 0) < 0 && errno == EINTR)
		;
	close(worker->socket);
	buffer_release(&worker->answer);
	worker->pid = 0;
	if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
		return "the parser was killed";
	return "the parser crashed, or ran out of memory or stack";
}
