/* --doctor: what was found in the repository, and what to do about whatever was not analysed. */
#include "hookfiles.h"
#include "report/words.h"
#include "select.h"
#include "util/intern.h"
#include "util/str.h"

#include <inttypes.h>

enum {
	NAMES_SHOWN = 8
};

struct doctor {
	struct buffer out;
	const struct session *session;
	const struct run *run;
	const struct sources *sources;
	struct arena arena;
};

static const char *const advice[] = {
	[GAP_PARSE_ERROR] = "install the missing headers, or give the flags in "
			    "compile_commands.json or under 'cflags' in " CONFIG_FILE
			    "; list a file that is never built under 'exclude'",
	[GAP_BUDGET] = "run again, since parsed files are cached, or give a larger --budget",
	[GAP_LIMIT] =
		"list the file under 'exclude' in " CONFIG_FILE ", to treat it as outside code",
	[GAP_INACTIVE] =
		"to analyse that code, give its flags under 'configurations' in " CONFIG_FILE,
	[GAP_BUILD] =
		"give the real flags in compile_commands.json or under 'cflags' in " CONFIG_FILE,
	[GAP_NOT_C] = "if the file cannot affect behaviour, list it under 'ignore' in " CONFIG_FILE,
	[GAP_UNMODELLED] = "review that edit by hand, or make it in a commit of its own",
};

static void add_heading(struct doctor *doctor, const char *heading)
{
	if (doctor->out.size)
		buffer_add_char(&doctor->out, '\n');
	text_paint(&doctor->out, doctor->session->palette, COLOR_META, "%s", heading);
	buffer_add_char(&doctor->out, '\n');
}

#define add_line(doctor, color, ...) \
	(text_paint(&(doctor)->out, (doctor)->session->palette, color, "  " __VA_ARGS__), \
	 buffer_add_char(&(doctor)->out, '\n'))

static const char *join(struct doctor *doctor, const char *const *words, uint32_t nr,
			uint32_t limit)
{
	struct buffer text = { 0 };

	if (doctor->session->options->shows_all)
		limit = nr;
	for (uint32_t i = 0; i < MIN(nr, limit); i++)
		buffer_printf(&text, "%s%s", i ? " " : "", words[i]);
	if (nr > limit)
		buffer_printf(&text, " and %u more", nr - limit);

	return take_text(&doctor->arena, &text);
}

static void add_list_setting(struct doctor *doctor, const char *key, const str_vec *list)
{
	if (list->nr)
		add_line(doctor, COLOR_PLAIN, "%-9s %s", key,
			 join(doctor, list->at, list->nr, list->nr));
}

static void add_settings(struct doctor *doctor)
{
	const struct config *config = &doctor->session->config;
	const struct change *change = doctor->run->change;
	struct arena *arena = &doctor->arena;

	add_heading(doctor, "Settings");
	add_line(doctor, COLOR_PLAIN, "compared  %s with %s, %u file%s changed",
		 short_label(arena, change->side[OLD].label),
		 short_label(arena, change->side[NEW].label), change->nr_files,
		 plural(change->nr_files));
	add_line(doctor, COLOR_PLAIN, "budget    %s",
		 config->budget_ms == BUDGET_NONE
			 ? "none"
			 : arena_printf(arena, "%gs", (double)config->budget_ms / 1000));
	add_line(doctor, COLOR_PLAIN, "depth     %s",
		 config->depth == DEPTH_MAX ? "max" : arena_printf(arena, "%d", config->depth));
	if (config->entry_mode != ENTRY_LISTED)
		add_line(doctor, COLOR_PLAIN, "entry     %s",
			 config->entry_mode == ENTRY_AUTO ? "auto" : "exported");
	add_list_setting(doctor, "entry", &config->entries);
	add_list_setting(doctor, "cflags", &config->cflags);
	add_list_setting(doctor, "exclude", &config->exclude);
	add_list_setting(doctor, "ignore", &config->ignore);
}

static const char *describe_flags(struct doctor *doctor, const char *path)
{
	const struct unit_flags unit = loader_unit_flags(doctor->run->loader, NEW, path);
	const char *flags = join(doctor, unit.flags, unit.nr_flags, unit.nr_flags);

	if (!*flags)
		return "no flags";
	return *unit.origin ? arena_printf(&doctor->arena, "%s (from %s)", flags, unit.origin)
			    : flags;
}

/* Units with the same flags from the same place are listed together. */
static void add_flags(struct doctor *doctor)
{
	struct intern commands = { 0 };
	str_vec *files = arena_array(&doctor->arena, doctor->sources->list.nr, sizeof(*files));

	add_heading(doctor, "Configurations");
	vec_each(configuration, &doctor->run->result.configurations)
		add_line(doctor, COLOR_PLAIN, "%s: %s%sfrom %s", configuration->name,
			 configuration->target, *configuration->target ? ", " : "",
			 configuration->origin);
	add_heading(doctor, "Flags");
	vec_each(source, &doctor->sources->list) {
		if (!source->unit[NEW])
			continue;

		const char *path = ir_path(source->unit[NEW], 0);
		const uint32_t id = intern_add_string(&commands, describe_flags(doctor, path));

		vec_push(&files[id - 1], path);
	}
	for (uint32_t i = 0; i < commands.items.nr; i++) {
		add_line(doctor, COLOR_FRAG, "%s", (const char *)intern_bytes(&commands, i + 1));
		add_line(doctor, COLOR_PLAIN, "  %s",
			 join(doctor, files[i].at, files[i].nr, NAMES_SHOWN));
		vec_release(&files[i]);
	}
	if (!commands.items.nr)
		add_line(doctor, COLOR_WARNING, "no C file was parsed");
	vec_each(note, loader_notes(doctor->run->loader))
		add_line(doctor, COLOR_WARNING, "%s", *note);
	intern_release(&commands);
}

static void add_entries(struct doctor *doctor)
{
	const struct result *result = &doctor->run->result;
	str_vec library = { 0 };

	add_heading(doctor, "Entry points");
	vec_each(entry, &result->entries) {
		if (entry->is_program)
			add_line(doctor, COLOR_PLAIN, "program   %s in %s", entry->name,
				 entry->file);
		else
			vec_push(&library, entry->name);
	}
	if (library.nr)
		add_line(doctor, COLOR_PLAIN, "library   %s",
			 join(doctor, library.at, library.nr, NAMES_SHOWN));
	if (!result->entries.nr)
		add_line(doctor, COLOR_PLAIN, "%s",
			 result_is_partial(result) ? "not found before the budget ended"
						   : "none found");
	vec_release(&library);
}

static int add_tests(struct doctor *doctor, const struct budget *budget, struct error *err)
{
	const struct select_request request = run_request(doctor->run, doctor->session, budget);
	struct selection selection;
	const int status = select_find(&selection, &request, err);

	add_heading(doctor, "Tests");
	select_describe(&doctor->out, doctor->session, &selection);
	selection_release(&selection);
	return status;
}

static void add_hooks(struct doctor *doctor)
{
	str_vec names = { 0 };

	for (enum hook hook = 0; hook < NR_HOOKS; hook++)
		if (hook_is_installed(doctor->session->repo, hook))
			vec_push(&names, hook_name(hook));
	add_heading(doctor, "Hooks");
	add_line(doctor, COLOR_PLAIN, "%s",
		 names.nr ? join(doctor, names.at, names.nr, NR_HOOKS)
			  : "none; 'git cia --install-hooks' warns before each push");
	vec_release(&names);
}

static void add_failures(struct doctor *doctor)
{
	bool any = false;

	vec_each(source, &doctor->sources->list) {
		const struct ir_unit *unit = source->unit[NEW];

		if (!unit || unit->failure == IR_PARSED)
			continue;
		if (!any)
			add_heading(doctor, "Files that do not compile, and count as outside code");
		any = true;
		add_line(doctor, COLOR_PLAIN, "%s",
			 gap_phrase(&doctor->arena,
				    &(struct gap){ .file = ir_path(unit, 0),
						   .message = ir_string(unit, unit->message) }));
	}
	if (any)
		add_line(doctor, COLOR_WARNING, "fix: %s", advice[GAP_PARSE_ERROR]);
}

static void add_gaps(struct doctor *doctor)
{
	const gap_vec *gaps = &doctor->run->result.gaps;

	add_heading(doctor, "Gaps in this change");
	for (enum gap_reason reason = 0; reason < ARRAY_SIZE(advice); reason++) {
		str_vec cures = { 0 };

		vec_each(gap, gaps) {
			if (gap->reason != reason)
				continue;
			add_line(doctor, COLOR_PLAIN, "%s [%s]", gap_phrase(&doctor->arena, gap),
				 gap_name(reason));
			str_vec_add(&cures, gap->cure ? gap->cure : advice[reason]);
		}
		vec_each(cure, &cures)
			add_line(doctor, COLOR_WARNING, "fix: %s", *cure);
		vec_release(&cures);
	}
	if (!gaps->nr)
		add_line(doctor, COLOR_PROVED, "none");
}

static int examine(struct doctor *doctor, struct run *run, struct error *err)
{
	const struct session *session = doctor->session;
	const struct budget budget = session_budget(session, session->config.budget_ms);
	bool finished;

	if (run_analyse(run, session, &budget, err))
		return -1;
	doctor->sources = loader_load(run->loader, LOAD_ALL, &budget, &finished, err);
	if (!doctor->sources)
		return -1;
	add_settings(doctor);
	add_flags(doctor);
	if (!doctor->sources->is_whole)
		add_line(doctor, COLOR_WARNING, "the budget ended before all files were parsed");
	add_entries(doctor);
	if (add_tests(doctor, &budget, err))
		return -1;
	add_hooks(doctor);
	add_failures(doctor);
	add_gaps(doctor);
	return 0;
}

int mode_doctor(struct session *session, struct error *err)
{
	struct version versions[NR_SIDES];
	struct run run;
	struct doctor doctor = { .session = session, .run = &run };

	if (session_resolve(versions, session, err))
		return -1;

	const bool failed = run_open(&run, session, versions, err) || examine(&doctor, &run, err);

	run_release(&run);
	arena_release(&doctor.arena);
	return failed ? -1 : session_print(session, &doctor.out, err);
}
