#include "frontend/frontend.h"

#include "frontend/cache.h"
#include "frontend/crashed.h"
#include "frontend/libclang.h"
#include "frontend/question.h"
#include "frontend/worker.h"
#include "ir/serial.h"
#include "util/limits.h"
#include "util/vec.h"

#include <errno.h>
#include <poll.h>
#include <string.h>

/* How long a wait may last before the budget is looked at again. */
enum {
	POLL_MS = 100
};

struct slot {
	struct worker worker;
	struct parse_job *job; /* NULL while it is idle */
};

struct frontend {
	struct slot *slots;
	struct pollfd *polled;
	unsigned nr_slots;
	struct cache *cache;
	VEC(void *) answers;
	struct arena arena;
};

void frontend_warm_up(void)
{
	libclang_preload();
}

void frontend_finish_warm_up(void)
{
	libclang_finish_preload();
}

struct frontend *frontend_open(const struct frontend_options *options)
{
	struct frontend *frontend = xcalloc(1, sizeof(*frontend));

	frontend->cache = cache_open(options);
	frontend->nr_slots = MAX(options->jobs, 1);
	ARENA_NEW(&frontend->arena, frontend->slots, frontend->nr_slots);
	ARENA_NEW(&frontend->arena, frontend->polled, frontend->nr_slots);
	for (unsigned i = 0; i < frontend->nr_slots; i++)
		frontend->slots[i].worker.limits = (struct worker_limits){
			options->memory_mb ? options->memory_mb : WORKER_MEMORY_MB,
			options->cpu_ms ? options->cpu_ms : WORKER_CPU_MS,
		};
	return frontend;
}

static const struct ir_unit *read_unit(struct frontend *frontend, const void *bytes, size_t size)
{
	struct error ignored;

	return ir_deserialise(bytes, size, &frontend->arena, &ignored);
}

static const struct ir_unit *give_up(struct frontend *frontend, struct slot *slot)
{
	size_t size;

	vec_push(&frontend->answers, crashed_unit(slot->job, worker_stop(&slot->worker), &size));
	return read_unit(frontend, vec_last(&frontend->answers), size);
}

static int start_job(struct slot *slot, struct parse_job *job, struct error *err)
{
	if (job->prepare && job->prepare(job, err))
		return -1;

	const struct request request = { job->snapshot->root, job->path, job->flags,
					 job->nr_flags };

	slot->job = job;
	return worker_ask(&slot->worker, &request, err);
}

/* Calls job->supply() for each name that the parse looked up. Returns as that does. */
static int supply_inputs(const struct parse_job *job, const struct reply *reply, struct error *err)
{
	int status = 0;

	for (const char *at = reply->questions;
	     job->supply && status >= 0 && at < reply->questions + reply->questions_size;
	     at += strlen(at) + 1) {
		const int lacked = *at == ASKS_NAME	 ? job->supply(job, at + 1, err)
				   : *at == ASKS_LISTING ? job->supply(job, NULL, err)
							 : 0;

		status = lacked ? lacked : status;
	}
	return status;
}

/* Returns 1 if the slot's job has its answer, 0 if not, or -1. */
static int collect(struct frontend *frontend, struct slot *slot, struct error *err)
{
	struct worker *worker = &slot->worker;
	struct parse_job *job = slot->job;
	const enum worker_state state = worker_read(worker);
	struct reply reply = { 0 };

	if (state == WORKER_BUSY)
		return 0;
	if (state == WORKER_ANSWERED) {
		vec_push(&frontend->answers, worker_take(worker, &reply));

		const int lacked = supply_inputs(job, &reply, err);

		if (lacked)
			return lacked < 0 ? -1 : start_job(slot, job, err);
		job->unit = read_unit(frontend, reply.unit, reply.unit_size);
	}
	if (job->unit)
		cache_store(frontend->cache, job, &reply);
	else
		job->unit = give_up(frontend, slot);
	slot->job = NULL;
	return 1;
}

/* Returns how many jobs were answered, or -1. */
static int wait_for_answers(struct frontend *frontend, const struct budget *budget,
			    struct error *err)
{
	int nr = 0;

	for (unsigned i = 0; i < frontend->nr_slots; i++) {
		const struct slot *slot = &frontend->slots[i];

		frontend->polled[i] =
			(struct pollfd){ slot->job ? slot->worker.socket : -1, POLLIN, 0 };
	}
	if (poll(frontend->polled, frontend->nr_slots, (int)MIN(budget_left_ms(budget), POLL_MS)) <
	    0)
		return errno == EINTR
			       ? 0
			       : error_set(err, "cannot wait for a parser: %s", strerror(errno));
	for (unsigned i = 0; i < frontend->nr_slots; i++) {
		const int status = frontend->polled[i].revents
					   ? collect(frontend, &frontend->slots[i], err)
					   : 0;

		if (status < 0)
			return -1;
		nr += status;
	}
	return nr;
}

static struct slot *idle_slot(struct frontend *frontend)
{
	for (unsigned i = 0; i < frontend->nr_slots; i++)
		if (!frontend->slots[i].job)
			return &frontend->slots[i];
	return NULL;
}

static void abandon_jobs(struct frontend *frontend)
{
	for (unsigned i = 0; i < frontend->nr_slots; i++) {
		if (frontend->slots[i].job)
			worker_stop(&frontend->slots[i].worker);
		frontend->slots[i].job = NULL;
	}
}

/* Returns how many jobs it answered. */
static uint32_t find_cached(struct frontend *frontend, struct parse_job *jobs, uint32_t nr,
			    const struct budget *budget)
{
	uint32_t nr_found = 0;

	for (uint32_t i = 0; i < nr; i++)
		jobs[i].unit = NULL;
	cache_find(frontend->cache, jobs, nr, budget);
	for (uint32_t i = 0; i < nr; i++) {
		jobs[i].is_cached = jobs[i].unit;
		nr_found += jobs[i].is_cached;
	}
	return nr_found;
}

int frontend_parse(struct frontend *frontend, struct parse_job *jobs, uint32_t nr,
		   const struct budget *budget, struct error *err)
{
	uint32_t next = 0, nr_done = find_cached(frontend, jobs, nr, budget);
	int status = 0;

	while (status >= 0 && nr_done < nr && !budget_spent(budget)) {
		while (next < nr && jobs[next].is_cached)
			next++;

		struct slot *slot = next < nr ? idle_slot(frontend) : NULL;

		if (slot) {
			status = start_job(slot, &jobs[next++], err);
			continue;
		}
		budget_progress(budget, "parsing %u/%u", nr_done, nr);
		status = wait_for_answers(frontend, budget, err);
		nr_done += (uint32_t)MAX(status, 0);
	}
	abandon_jobs(frontend);
	return MIN(status, 0);
}

void frontend_close(struct frontend *frontend)
{
	if (!frontend)
		return;
	for (unsigned i = 0; i < frontend->nr_slots; i++)
		worker_kill(&frontend->slots[i].worker);
	for (unsigned i = 0; i < frontend->nr_slots; i++)
		worker_stop(&frontend->slots[i].worker);
	vec_each(answer, &frontend->answers)
		free(*answer);
	vec_release(&frontend->answers);
	cache_close(frontend->cache);
	arena_release(&frontend->arena);
	free(frontend);
}
