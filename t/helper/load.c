/*
 * Prints what the loader makes of a change, one fact a line, with no analysis after it.
 *
 * usage: load [--cached] [--all] [--flags] [--commands] [--hunks] [--public] [--names]
 *             [<revision>...]
 *
 * It keeps a cache only if LOAD_CACHE names a folder.
 */
#include "load/load.h"
#include "repo/filetype.h"
#include "util/str.h"

#include <stdio.h>

#define FATAL 128

static str_vec options;

static bool wants(const char *option)
{
	return str_vec_has(&options, option);
}

static void print_change(const struct change *change)
{
	for (uint32_t i = 0; i < change->nr_files; i++) {
		const struct file_change *file = &change->files[i];

		printf("file %s %s", file->path[OLD] ? file->path[OLD] : "-",
		       file->path[NEW] ? file->path[NEW] : "-");
		for (uint32_t j = 0; wants("--hunks") && j < file->nr_hunks; j++)
			printf(" -%u,%u+%u,%u", file->hunks[j].first[OLD], file->hunks[j].nr[OLD],
			       file->hunks[j].first[NEW], file->hunks[j].nr[NEW]);
		putchar('\n');
	}
}

static const char *state_of(const struct ir_unit *unit)
{
	return !unit ? "-" : unit->failure == IR_PARSED ? "ok" : "failed";
}

static void print_source(const struct loader *loader, const struct source *source)
{
	const enum side side = source->unit[NEW] ? NEW : OLD;
	const char *path = ir_path(source->unit[side], 0);
	const struct unit_flags flags = loader_unit_flags(loader, side, path);

	printf("unit %s %s %s%s\n", path, state_of(source->unit[OLD]),
	       source->unit[OLD] == source->unit[NEW] ? "same" : state_of(source->unit[NEW]),
	       source->is_auxiliary ? " auxiliary" : "");
	if (wants("--commands")) {
		printf("command\t%s", path);
		for (uint32_t i = 0; i < flags.nr_flags; i++)
			printf("\t%s", flags.flags[i]);
		putchar('\n');
	}
	if (!wants("--flags"))
		return;
	printf("flags %s", path);
	for (uint32_t i = 0; i < flags.nr_flags; i++)
		printf(" %s", flags.flags[i]);
	printf("\norigin %s %s\n", path, flags.origin);
	if (source->unit[side]->failure != IR_PARSED)
		printf("error %s %s\n", path,
		       ir_string(source->unit[side], source->unit[side]->message));
}

static void print_sources(const struct loader *loader, const struct sources *sources,
			  const struct snapshot *new)
{
	static const char *const reasons[] = { "parse-error", "budget", "limit",
					       "inactive",    "not-c",	"build" };

	vec_each(source, &sources->list)
		print_source(loader, source);
	vec_each(gap, &sources->gaps)
		printf("gap %s %s: %s\n", gap->file, reasons[gap->reason], gap->message);
	vec_each(note, loader_notes(loader))
		printf("note %s\n", *note);
	for (uint32_t i = 0; wants("--names") && i < sources->outside_names.nr; i++)
		printf("name %s\n", sources->outside_names.at[i]);
	if (!wants("--public"))
		return;
	printf("library %s\n", sources->builds_library ? "yes" : "no");
	for (uint32_t i = 0; i < new->nr_files; i++)
		if (file_type_of(new->files[i].path) == TYPE_C_HEADER &&
		    loader_is_public_header(loader, new->files[i].path))
			printf("public %s\n", new->files[i].path);
}

static int load(const struct change *change, const struct config *config, struct error *err)
{
	const struct budget budget = { .deadline_ms = BUDGET_NONE };
	const struct frontend_options parsing = { .jobs = 2, .cache_dir = getenv("LOAD_CACHE") };
	struct loader *loader = loader_open(change, config, &parsing, err);
	const struct sources *sources = NULL;
	bool finished;

	print_change(change);
	if (loader)
		sources = loader_load(loader, wants("--all") ? LOAD_ALL : LOAD_CHANGED, &budget,
				      &finished, err);
	if (sources)
		print_sources(loader, sources, &change->side[NEW]);
	loader_close(loader);
	return sources ? 0 : -1;
}

static int run(struct repo *repo, const str_vec *revisions, struct error *err)
{
	struct version versions[NR_SIDES];
	struct change *change = NULL;
	struct config config;
	int status = -1;

	config_init(&config);
	if (!repo_resolve(versions, repo, revisions->at, revisions->nr, wants("--cached"), err) &&
	    !config_load(&config, repo, &versions[NEW], err) &&
	    (change = change_open(repo, versions, err)))
		status = load(change, &config, err);
	change_release(change);
	config_release(&config);
	return status;
}

int main(int argc, char **argv)
{
	str_vec revisions = { 0 };
	struct error err;
	struct repo *repo = repo_open(&err);

	for (int i = 1; i < argc; i++)
		vec_push(starts_with(argv[i], "--") ? &options : &revisions, argv[i]);

	const int status = repo ? run(repo, &revisions, &err) : -1;

	if (status)
		fprintf(stderr, "fatal: %s\n", err.message);
	repo_close(repo);
	vec_release(&revisions);
	vec_release(&options);
	return status ? FATAL : 0;
}
