#include "util/parallel.h"

#include "util/vec.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>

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

/* Signals go to the calling thread, which also does the share of a thread that fails to start. */
void parallel_for(uint32_t nr, unsigned nr_threads, void (*work)(void *data, uint32_t number),
		  void *data)
{
	struct loop loop = { .nr = nr, .work = work, .data = data };
	VEC(pthread_t) threads = { 0 };
	sigset_t all, before;
	pthread_t thread;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	while (threads.nr + 1 < MIN(nr, nr_threads) &&
	       !pthread_create(&thread, NULL, run_loop, &loop))
		vec_push(&threads, thread);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	run_loop(&loop);
	vec_each(started, &threads)
		pthread_join(*started, NULL);
	vec_release(&threads);
}

struct pair {
	void (*work[2])(void *data);
	void *data;
};

static void run_one_of_pair(void *data, uint32_t number)
{
	const struct pair *pair = data;

	pair->work[number](pair->data);
}

void parallel_both(unsigned nr_threads, void (*first)(void *data), void (*second)(void *data),
		   void *data)
{
	struct pair pair = { { first, second }, data };

	parallel_for(ARRAY_SIZE(pair.work), nr_threads, run_one_of_pair, &pair);
}
