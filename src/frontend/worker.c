/*
 * A message has two parts, after a header with their sizes. A request's first part is the root, the
 * path and the flags, each ended by a NUL. A reply's parts are the unit and its questions.
 */
#include "frontend/worker.h"

#include "frontend/libclang.h"
#include "frontend/translate.h"
#include "frontend/watchdog.h"
#include "util/limits.h"
#include "util/vec.h"

#include <errno.h>
#include <fcntl.h>
#include <malloc.h>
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
	WORKER_SOCKET = 3,
	KEPT_HEAP = 64 << 20, /* bytes that are not given back between files */
};

struct header {
	uint64_t sizes[2];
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

static bool send_message(int socket, const struct reply *parts)
{
	const struct header header = { { parts->unit_size, parts->questions_size } };

	return send_all(socket, &header, sizeof(header)) &&
	       send_all(socket, parts->unit, parts->unit_size) &&
	       send_all(socket, parts->questions, parts->questions_size);
}

/* At most one message is in flight. */
static enum worker_state receive(int socket, struct buffer *message)
{
	if (buffer_read(message, socket) <= 0)
		return WORKER_DEAD;

	const struct header *header = (const void *)message->bytes;

	if (message->size < sizeof(*header) ||
	    message->size - sizeof(*header) < header->sizes[0] + header->sizes[1])
		return WORKER_BUSY;
	return WORKER_ANSWERED;
}

static struct reply parts_of(const void *message)
{
	const struct header *header = message;
	const char *first = (const char *)(header + 1);

	return (struct reply){ first, header->sizes[0], first + header->sizes[0],
			       header->sizes[1] };
}

static bool answer(const struct buffer *message)
{
	struct buffer questions = { 0 };
	str_vec words = { 0 };
	size_t size;

	for (size_t at = sizeof(struct header); at < message->size;
	     at += strlen(message->bytes + at) + 1)
		vec_push(&words, message->bytes + at);
	if (words.nr < 2)
		_exit(1);

	const struct request request = { words.at[0], words.at[1], words.at + 2, words.nr - 2 };

	watchdog_begin();

	void *unit = translate(&request, &size, &questions);

	watchdog_end();

	const bool is_sent = send_message(
		WORKER_SOCKET, &(struct reply){ unit, size, questions.bytes, questions.size });

	free(unit);
	buffer_release(&questions);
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

	const int null = open("/dev/null", O_RDWR);

	for (int fd = 0; fd < WORKER_SOCKET; fd++)
		dup2(null, fd);
	closefrom(WORKER_SOCKET + 1);
	setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
}

/* clang recurses as deeply as the code nests, so it gets a thread with a large stack. */
static void start_parser(void)
{
	for (size_t size = (size_t)WORKER_STACK_MB << 20; size >> 20; size /= 2) {
		pthread_attr_t attributes;
		pthread_t thread;

		pthread_attr_init(&attributes);
		pthread_attr_setstacksize(&attributes, size);
		if (!pthread_create(&thread, &attributes, serve, NULL))
			return;
	}
	_exit(1);
}

/* clang takes its memory in small pieces, and frees it all after each file. */
static void tune_heap(void)
{
	mallopt(M_ARENA_MAX, 1);
	mallopt(M_MMAP_THRESHOLD, KEPT_HEAP / 2);
	mallopt(M_TRIM_THRESHOLD, KEPT_HEAP);
}

static _Noreturn void run_worker(const struct worker *worker, int socket, pid_t parent)
{
	detach(socket, parent);
	setenv("LIBCLANG_NOTHREADS", "1", 1);
	setenv("LIBCLANG_DISABLE_CRASH_RECOVERY", "1", 1);

	/* A pragma can have clang write a module to the temporary folder. */
	setenv("TMPDIR", "/dev/null", 1);
	tune_heap();
	start_parser();
	watchdog_run(&worker->limits, WORKER_SOCKET + 1);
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
		run_worker(worker, sockets[1], parent);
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
	send_message(worker->socket, &(struct reply){ message.bytes, message.size, NULL, 0 });
	buffer_release(&message);
	return 0;
}

enum worker_state worker_read(struct worker *worker)
{
	return receive(worker->socket, &worker->answer);
}

void *worker_take(struct worker *worker, struct reply *reply)
{
	void *message = xrealloc(worker->answer.bytes, worker->answer.size + 1, 1);

	worker->answer = (struct buffer){ 0 };
	*reply = parts_of(message);
	return message;
}

void worker_kill(const struct worker *worker)
{
	if (worker->pid)
		kill(worker->pid, SIGKILL);
}

const char *worker_stop(struct worker *worker)
{
	int status = 0;

	if (!worker->pid)
		return NULL;
	worker_kill(worker);
	while (waitpid(worker->pid, &status, 0) < 0 && errno == EINTR)
		;
	close(worker->socket);
	buffer_release(&worker->answer);
	worker->pid = 0;
	if (WIFEXITED(status) && watchdog_reason(WEXITSTATUS(status)))
		return watchdog_reason(WEXITSTATUS(status));
	if (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL)
		return "the parser was killed";
	return "the parser crashed, or ran out of memory or stack";
}
