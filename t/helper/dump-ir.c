/*
 * dump-ir [<option>...] <file>... [-- <flag>...]: prints the IR of files below the current folder.
 * The status is 1 if one of them failed or was not reached. With a cache, it tells on stderr
 * which were parsed.
 */
#include "frontend/frontend.h"
#include "ir/dump.h"
#include "repo/listing.h"
#include "util/digest.h"
#include "util/str.h"

#include <fts.h>
#include <limits.h>
#include <unistd.h>

static const char usage[] =
	"usage: dump-ir [--quiet] [--no-positions] [--jobs=<n>] [--budget=<ms>] [--cpu=<ms>]\n"
	"               [--memory=<megabytes>] [--cache=<folder>] [--cache-size=<bytes>]\n"
	"               <file>... [-- <flag>...]\n";

struct command {
	struct frontend_options options;
	struct budget budget;
	unsigned dump_flags;
	bool is_quiet;
	VEC(struct parse_job) jobs;
};

static bool read_argument(struct command *command, const char *argument)
{
	const char *value;

	if (equals(argument, "--quiet"))
		command->is_quiet = true;
	else if (equals(argument, "--no-positions"))
		command->dump_flags |= IR_DUMP_NO_POSITIONS;
	else if ((value = skip_prefix(argument, "--jobs=")))
		command->options.jobs = (unsigned)strtoul(value, NULL, 10);
	else if ((value = skip_prefix(argument, "--budget=")))
		command->budget.deadline_ms = now_ms() + strtol(value, NULL, 10);
	else if ((value = skip_prefix(argument, "--cache=")))
		command->options.cache_dir = value;
	else if ((value = skip_prefix(argument, "--cache-size=")))
		command->options.cache_size = strtoull(value, NULL, 10);
	else if ((value = skip_prefix(argument, "--memory=")))
		command->options.memory_mb = (unsigned)strtoul(value, NULL, 10);
	else if ((value = skip_prefix(argument, "--cpu=")))
		command->options.cpu_ms = (unsigned)strtoul(value, NULL, 10);
	else if (starts_with(argument, "--"))
		return false;
	else
		vec_push(&command->jobs, (struct parse_job){ .path = argument });
	return true;
}

static int print_units(const struct command *command)
{
	int status = 0;

	vec_each(job, &command->jobs) {
		const struct ir_unit *unit = job->unit;

		if (!unit)
			fprintf(stderr, "%s: out of time\n", job->path);
		else if (unit->failure != IR_PARSED)
			fprintf(stderr, "%s: %s\n", job->path, ir_string(unit, unit->message));
		if (unit && command->options.cache_dir && !job->is_cached)
			fprintf(stderr, "%s: parsed\n", job->path);
		if (unit && !command->is_quiet)
			ir_dump_unit(stdout, unit, command->dump_flags);
		status |= !unit || unit->failure != IR_PARSED;
	}
	return status;
}

/* Lists the regular files below the current folder, but for hidden ones. */
static void list_files(file_vec *files, struct arena *arena)
{
	FTS *walk = fts_open((char *[]){ ".", NULL }, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
	struct buffer text = { 0 };

	for (FTSENT *item; (item = fts_read(walk));) {
		char *id = arena_array(arena, DIGEST_HEX_SIZE, 1);

		buffer_truncate(&text, 0);
		if (item->fts_level && *item->fts_name == '.')
			fts_set(walk, item, FTS_SKIP);
		else if (item->fts_info == FTS_F && !buffer_read_file(&text, item->fts_path))
			vec_push(files,
				 (struct snapshot_file){
					 .path = arena_strdup(arena, item->fts_path + strlen("./")),
					 .id = digest_to_hex(id, digest_of(text.bytes, text.size)),
				 });
	}
	fts_close(walk);
	buffer_release(&text);
	files_sort(files);
}

static int run(struct command *command, const char *const *flags, uint32_t nr_flags)
{
	struct arena arena = { 0 };
	file_vec files = { 0 };
	char root[PATH_MAX];

	if (command->options.cache_dir)
		list_files(&files, &arena);

	const struct snapshot snapshot = { "worktree", getcwd(root, sizeof(root)), files.at,
					   files.nr };
	struct frontend *frontend = frontend_open(&command->options);
	struct error err;
	int status = 2;

	vec_each(job, &command->jobs)
		*job = (struct parse_job){ .snapshot = &snapshot,
					   .path = job->path,
					   .flags = flags,
					   .nr_flags = nr_flags };
	if (frontend_parse(frontend, command->jobs.at, command->jobs.nr, &command->budget, &err))
		fprintf(stderr, "dump-ir: %s\n", err.message);
	else
		status = print_units(command);
	frontend_close(frontend);
	vec_release(&files);
	arena_release(&arena);
	return status;
}

int main(int argc, char **argv)
{
	struct command command = { .options.jobs = 2, .budget.deadline_ms = BUDGET_NONE };
	bool is_valid = true;
	int at = 1, status = 2;

	for (; at < argc && !equals(argv[at], "--"); at++)
		is_valid &= read_argument(&command, argv[at]);
	at += at < argc;
	if (is_valid && command.jobs.nr)
		status = run(&command, (const char *const *)argv + at, (uint32_t)(argc - at));
	else
		fputs(usage, stderr);
	vec_release(&command.jobs);
	return status;
}
