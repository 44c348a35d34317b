#include "util/parallel.h"

#include "util/vec.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Signals are left to the calling thread. */
static bool start_thread(pthread_t *thread, void *(*run)(void *data), void *data)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);

	const bool has_started = !pthread_create(thread, NULL, run, data);

	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return has_started;
}

struct loop {
	atomic_uint next;
	uint32_t nr;
	void (*work)(void *data, uint32_t number);
	void *data;
};

static void *run_loop(void *data)
{
	struct loop *loop = data;

	for (uint32_t number; (number = atomic_fetch_add(&loop->next, 1)) < loop->nr;)
		loop->work(loop->data, number);
	return NULL;
}

/* The calling thread also does the share of a thread that fails to start. */
void parallel_for(uint32_t nr, unsigned nr_threads, void (*work)(void *data, uint32_t number),
		  void *data)
{
	struct loop loop = { .nr = nr, .work = work, .data = data };
	VEC(pthread_t) threads = { 0 };
	pthread_t thread;

	while (threads.nr + 1 < MIN(nr, nr_threads) && start_thread(&thread, run_loop, &loop))
		vec_push(&threads, thread);
	run_loop(&loop);
	vec_each(started, &threads)
		pthread_join(*started, NULL);
	vec_release(&threads);
}

struct task {
	void (*work)(void *data);
	void *data;
};

static void *run_task(void *data)
{
	const struct task *task = data;

	task->work(task->data);
	return NULL;
}

void parallel_both(unsigned nr_threads, void (*first)(void *data), void (*second)(void *data),
		   void *data)
{
	struct task task = { second, data };
	pthread_t thread;
	const bool has_thread = nr_threads > 1 && start_thread(&thread, run_task, &task);

	first(data);
	if (has_thread)
		pthread_join(thread, NULL);
	else
		second(data);
}
