/* The order of the selected jobs, their shards, and their commands as text. */
#include "tests/tests.h"
#include "util/path.h"
#include "util/str.h"

struct ranked {
	int64_t key;
	const char *name;
	uint32_t job;
};

typedef VEC(struct ranked) ranked_vec;

static int compare_ranked(const void *left, const void *right)
{
	const struct ranked *a = left, *b = right;

	return a->key != b->key ? (a->key < b->key ? -1 : 1) : strcmp(a->name, b->name);
}

void selection_order(id_vec *out, const struct selection *selection)
{
	ranked_vec jobs = { 0 };

	for (uint32_t j = 0; j < selection->jobs.nr; j++)
		if (selection->jobs.at[j].is_selected)
			vec_push(&jobs, (struct ranked){ selection->jobs.at[j].distance,
							 selection->jobs.at[j].name, j });
	vec_sort(&jobs, compare_ranked);
	vec_each(ranked, &jobs)
		vec_push(out, ranked->job);
	vec_release(&jobs);
}

static int64_t mean_time(const struct selection *selection)
{
	int64_t sum = 0, nr = 0;

	vec_each(job, &selection->jobs) {
		sum += MAX(job->recorded_ms, 0);
		nr += job->recorded_ms >= 0;
	}
	return nr ? sum / nr : 0;
}

/* Greedy balancing: longest job first, each to the shard with the least time so far. */
void selection_shard(struct selection *selection, unsigned shard, unsigned nr_shards)
{
	const int64_t unknown = mean_time(selection);
	int64_t *loads = xcalloc(nr_shards, sizeof(*loads));
	ranked_vec jobs = { 0 };

	for (uint32_t j = 0; j < selection->jobs.nr; j++) {
		const struct job *job = &selection->jobs.at[j];
		const int64_t ms = job->recorded_ms < 0 ? unknown : job->recorded_ms;

		if (job->is_selected)
			vec_push(&jobs, (struct ranked){ -(ms + 1), job->name, j });
	}
	vec_sort(&jobs, compare_ranked);
	vec_each(ranked, &jobs) {
		unsigned least = 0;

		for (unsigned i = 1; i < nr_shards; i++)
			least = loads[i] < loads[least] ? i : least;
		loads[least] -= ranked->key;
		selection->jobs.at[ranked->job].is_selected = least + 1 == shard;
	}
	vec_each(test, &selection->tests) {
		if (!test->is_selected || selection->jobs.at[test->job].is_selected)
			continue;
		test->is_selected = false;
		test->reason = "it is left to another shard";
	}
	vec_release(&jobs);
	free(loads);
}

void add_quoted(struct buffer *out, const char *word)
{
	static const char plain[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"
				    "_-+./:,@%=";

	if (*word && !word[strspn(word, plain)]) {
		buffer_add_string(out, word);
		return;
	}
	buffer_add_char(out, '\'');
	for (; *word; word++) {
		if (*word == '\'')
			buffer_add_string(out, "'\\''");
		else
			buffer_add_char(out, *word);
	}
	buffer_add_char(out, '\'');
}

/*
 * A path inside "folder" is made relative, with "./" so that it is neither an option nor a command.
 */
static void add_path(struct buffer *out, const char *path, const char *folder)
{
	const char *inside = *path == '/' && folder ? path_within(path, folder) : NULL;
	struct buffer word = { 0 };

	buffer_printf(&word, "%s%s", inside ? "./" : "", inside ? inside : path);
	add_quoted(out, buffer_string(&word));
	buffer_release(&word);
}

void job_add_command(struct buffer *out, const struct job *job, const char *top)
{
	if (job->kind == TEST_CONFIGURED) {
		buffer_add_string(out, job->definition);
		return;
	}
	if (!top || !equals(job->folder, top)) {
		buffer_add_string(out, "cd ");
		add_path(out, job->folder, top);
		buffer_add_string(out, " && ");
	}
	add_path(out, job->args[0], job->folder);
	for (const char *const *arg = job->args + 1; *arg; arg++) {
		buffer_add_char(out, ' ');
		add_quoted(out, *arg);
	}
}

uint32_t selection_count(const struct selection *selection)
{
	uint32_t nr = 0;

	vec_each(test, &selection->tests)
		nr += test->is_selected;
	return nr;
}

void selection_release(struct selection *selection)
{
	vec_each(test, &selection->tests)
		vec_release(&test->calls);
	vec_release(&selection->tests);
	vec_release(&selection->jobs);
	vec_release(&selection->warnings);
	vec_release(&selection->proposals);
	arena_release(&selection->arena);
}
