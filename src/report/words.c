#include "report/words.h"

#include <inttypes.h>
#include <string.h>

enum {
	SHORT_ID_LENGTH = 8,
	UNTESTED_SHOWN = 6,
	WARNINGS_SHOWN = 3,
};

struct wording {
	const char *name, *phrase;
};

static const struct wording kinds[] = {
	[KIND_MEANING] = { "meaning", "keeps its text but compiles to something else" },
	[KIND_VALUE] = { "value", "may read different values" },
	[KIND_CONTROL] = { "control", "may run a different number of times" },
	[KIND_EXIT] = { "exit", "is the same until one version stops the program" },
};

static const struct wording statuses[] = {
	[STATUS_EQUIVALENT] = { "equivalent", "proved equivalent" },
	[STATUS_EQUIVALENT_IN_CONTEXT] = { "equivalent-in-context",
					   "proved equivalent for its callers" },
	[STATUS_DIFFERS] = { "differs", "behaves differently" },
	[STATUS_UNPROVED] = { "unproved", "may differ" },
	[STATUS_ADDED] = { "added", "added" },
	[STATUS_REMOVED] = { "removed", "removed" },
};

const char *take_text(struct arena *arena, struct buffer *text)
{
	const char *copy = arena_strdup(arena, buffer_string(text));

	buffer_release(text);
	return copy;
}

const char *verdict_name(bool is_equivalent)
{
	return is_equivalent ? "equivalent" : "may-differ";
}

const char *witness_scope_phrase(struct arena *arena, const struct witness *witness)
{
	if (witness->is_entry)
		return arena_printf(arena, "%s is an entry point", witness->function);
	if (witness->from_entry)
		return arena_printf(arena, "from an entry point: %s",
				    witness->from_entry->sentence);
	return arena_printf(arena, "an input of %s alone, which its callers may never pass",
			    witness->function);
}

const char *witness_phrase(struct arena *arena, const struct witness *witness)
{
	return arena_printf(arena, "%s (%s)", witness->sentence,
			    witness_scope_phrase(arena, witness));
}

const char *verdict_phrase(const struct result *result)
{
	vec_each(function, &result->functions)
		if (function->witness &&
		    (function->witness->is_entry || function->witness->from_entry))
			return "behaviour differs";
	return result->equivalent ? "proved equivalent" : "behaviour may differ";
}

const char *kind_name(enum impact_kind kind)
{
	return kinds[kind].name;
}

const char *kind_phrase(enum impact_kind kind)
{
	return kinds[kind].phrase;
}

const char *status_name(enum function_status status)
{
	return statuses[status].name;
}

const char *status_phrase(enum function_status status)
{
	return statuses[status].phrase;
}

bool status_is_proved(enum function_status status)
{
	return status == STATUS_EQUIVALENT || status == STATUS_EQUIVALENT_IN_CONTEXT;
}

const char *gap_name(enum gap_reason reason)
{
	static const char *const names[] = {
		[GAP_PARSE_ERROR] = "parse-error", [GAP_BUDGET] = "budget", [GAP_LIMIT] = "limit",
		[GAP_INACTIVE] = "inactive",	   [GAP_NOT_C] = "not-c",   [GAP_BUILD] = "build",
		[GAP_UNMODELLED] = "unmodelled",
	};

	return names[reason];
}

const char *short_label(struct arena *arena, const char *label)
{
	return arena_printf(arena, "%.*s", SHORT_ID_LENGTH, label);
}

/* The place of a step's cause. Within one file, the base name is enough. */
static const char *cause_place(struct arena *arena, const struct step *step)
{
	const struct step *cause = step->cause;
	const char *slash = strcmp(cause->file, step->file) ? NULL : strrchr(cause->file, '/');

	return arena_printf(arena, "%s%s:%u", cause->side == OLD ? "old " : "",
			    slash ? slash + 1 : cause->file, cause->line);
}

static const char *step_reason(struct arena *arena, const struct impacted *statement)
{
	const struct step *step = statement->step;

	if (!step)
		return kind_phrase(statement->kind);
	if (!step->cause && *step->subject)
		return arena_printf(arena, "%s changed", step->subject);
	if (!step->cause)
		return statement->kind == KIND_MEANING ? "compiles to something else"
						       : kind_phrase(statement->kind);

	const char *place = cause_place(arena, step);

	switch (step->link) {
	case LINK_RESULT:
		return arena_printf(arena, "%s(), from %s",
				    *step->subject ? step->subject : "a call", place);
	case LINK_BRANCH:
		return arena_printf(arena, "branch at %s", place);
	case LINK_CALL:
		return arena_printf(arena, "call at %s", place);
	case LINK_STOP:
		return arena_printf(arena, "%s may not return", place);
	default:
		if (*step->subject)
			return arena_printf(arena, "%s, from %s", step->subject, place);
		return arena_printf(arena, "%s, from %s",
				    step->link == LINK_ARGUMENT ? "an argument" : "memory", place);
	}
}

const char *reason_phrase(struct arena *arena, const struct impacted *statement)
{
	const char *reason = step_reason(arena, statement);

	return statement->configuration
		       ? arena_printf(arena, "%s (%s)", reason, statement->configuration)
		       : reason;
}

const char *mark_phrase(struct arena *arena, const struct mark *mark)
{
	if (mark->is_edited && mark->statement->kind == KIND_MEANING)
		return "part of an edited statement";
	return reason_phrase(arena, mark->statement);
}

const char *step_phrase(struct arena *arena, const struct step *step)
{
	static const struct {
		const char *before, *after, *without_subject;
	} phrases[] = {
		[LINK_CHANGE] = { "uses ", ", which changed", "was changed" },
		[LINK_VALUE] = { "reads ", "", "reads what that wrote" },
		[LINK_ARGUMENT] = { "receives it as ", "", "receives it as an argument" },
		[LINK_RESULT] = { "uses the result of ", "()", "uses that result" },
		[LINK_BRANCH] = { NULL, NULL, "runs or not, as that decides" },
		[LINK_CALL] = { "runs when that calls ", "()", "runs when that calls it" },
		[LINK_STOP] = { NULL, NULL, "runs only if that returns" },
	};

	if (step->link == LINK_CHANGE && step->side == OLD)
		return "was changed or removed";
	if (!*step->subject || !phrases[step->link].before)
		return phrases[step->link].without_subject;
	return arena_printf(arena, "%s%s%s", phrases[step->link].before, step->subject,
			    phrases[step->link].after);
}

void chain_collect(step_vec *out, const struct step *last)
{
	uint32_t length = 0;

	for (const struct step *step = last; step; step = step->cause)
		length++;
	vec_reserve(out, length);
	out->nr = length;
	for (const struct step *step = last; step; step = step->cause)
		out->at[--length] = step;
}

const char *gap_phrase(struct arena *arena, const struct gap *gap)
{
	const size_t length = strlen(gap->file);

	if (!length || (!strncmp(gap->message, gap->file, length) && gap->message[length] == ':'))
		return gap->message;
	return arena_printf(arena, "%s: %s", gap->file, gap->message);
}

/* Counts the gaps in [from, end) that have the same cure as gap number "first". */
static uint32_t count_alike(const gap_vec *gaps, uint32_t first, uint32_t from, uint32_t end)
{
	uint32_t nr = 0;

	for (uint32_t i = from; gaps->at[first].cure && i < end; i++)
		nr += gaps->at[i].cure && !strcmp(gaps->at[i].cure, gaps->at[first].cure);
	return nr;
}

str_vec gap_lines(struct arena *arena, const gap_vec *gaps)
{
	str_vec lines = { 0 };

	for (uint32_t i = 0; i < gaps->nr; i++) {
		const uint32_t nr_more = count_alike(gaps, i, i + 1, gaps->nr);
		const char *line = gap_phrase(arena, &gaps->at[i]);

		if (count_alike(gaps, i, 0, i))
			continue;
		if (nr_more)
			line = arena_printf(arena, "%s (and %u more like it)", line, nr_more);
		vec_push(&lines, gaps->at[i].cure
					 ? arena_printf(arena, "%s; %s", line, gaps->at[i].cure)
					 : line);
	}
	return lines;
}

static const char *warning_phrase(struct arena *arena, const struct warning *warning)
{
	return arena_printf(arena, "%s:%u: %s", warning->file, warning->line, warning->message);
}

static const char *configurations_phrase(struct arena *arena, const struct result *result)
{
	const char *names = NULL;

	for (uint32_t i = 1; i < result->configurations.nr; i++)
		names = arena_printf(arena, "%s, %s", names ? names : "configurations: the default",
				     result->configurations.at[i].name);
	return names;
}

static void add_untested(str_vec *lines, struct arena *arena, const struct result *result,
			 bool is_by_recording)
{
	const char *text = NULL;
	uint32_t nr = 0;

	vec_each(it, &result->untested) {
		if (it->is_by_recording != is_by_recording || nr++ >= UNTESTED_SHOWN)
			continue;
		text = text		 ? arena_printf(arena, "%s, ", text)
		       : is_by_recording ? "no recorded test runs "
					 : "no test reaches ";
		if (!is_by_recording)
			text = arena_printf(arena, "%s%s", text, it->name);
		else if (it->line == it->end_line)
			text = arena_printf(arena, "%s%s:%u", text, it->file, it->line);
		else
			text = arena_printf(arena, "%s%s:%u-%u", text, it->file, it->line,
					    it->end_line);
	}
	if (text)
		vec_push(lines, nr > UNTESTED_SHOWN ? arena_printf(arena, "%s and %u more", text,
								   nr - UNTESTED_SHOWN)
						    : text);
}

str_vec build_remarks(struct arena *arena, const struct result *result)
{
	str_vec lines = { 0 };

	for (uint32_t i = 0; i < MIN(result->warnings.nr, WARNINGS_SHOWN); i++)
		vec_push(&lines, arena_printf(arena, "new warning, with -Werror: %s",
					      warning_phrase(arena, &result->warnings.at[i])));
	if (result->warnings.nr > WARNINGS_SHOWN)
		vec_push(&lines, arena_printf(arena, "and %u more new warnings",
					      result->warnings.nr - WARNINGS_SHOWN));
	add_untested(&lines, arena, result, false);
	add_untested(&lines, arena, result, true);
	vec_each(notice, &result->notices)
		vec_push(&lines, arena_printf(arena, "note: %s", *notice));
	if (result->configurations.nr > 1)
		vec_push(&lines, configurations_phrase(arena, result));
	return lines;
}

bool result_is_partial(const struct result *result)
{
	vec_each(gap, &result->gaps)
		if (gap->reason == GAP_BUDGET)
			return true;
	return result->is_out_of_memory;
}

static void add_lines(struct buffer *out, const struct result *result, uint32_t lines,
		      const char *how)
{
	if (lines)
		buffer_printf(out, "%s%u unchanged line%s %simpacted",
			      result_is_partial(result) ? "at least " : "", lines, plural(lines),
			      how);
	else if (result_is_partial(result))
		buffer_printf(out, "no %simpacted line found yet", how);
	else
		buffer_printf(out, "no unchanged line %simpacted", how);
}

static void add_count(struct buffer *out, const struct report *report, const struct marks *marks)
{
	const struct result *result = report->result;
	const uint32_t lines = marks->nr_direct + marks->nr_knock_on;
	const bool is_unfollowed = result->is_direct_only && !result->equivalent;
	const bool is_split = is_unfollowed || (marks->tier == TIER_DIRECT && marks->nr_knock_on);

	if (is_split) {
		add_lines(out, result, marks->nr_direct, "directly ");
	} else {
		add_lines(out, result, lines, "");
		if (lines)
			buffer_printf(out, " in %u function%s", marks->groups.nr,
				      plural(marks->groups.nr));
		if (marks->nr_knock_on)
			buffer_printf(out, ", %u directly", marks->nr_direct);
	}
	if (marks->nr_hidden)
		buffer_printf(out, ", %s %u outside these paths", marks->lines.nr ? "and" : "but",
			      marks->nr_hidden);
	if (is_unfollowed && result->nr_unloaded)
		buffer_printf(out, "; not followed further, nor into %u more file%s (--all)",
			      result->nr_unloaded, plural(result->nr_unloaded));
	else if (is_unfollowed)
		buffer_add_string(out, "; not followed further (--all)");
	else if (is_split)
		buffer_printf(out, "; it may spread to %u%s (--all)", marks->nr_knock_on,
			      marks->nr_direct ? " more" : "");
	else if (result->round_lines.nr && vec_last(&result->round_lines) < result->dataflow_lines)
		buffer_printf(out, " (dataflow alone: %" PRId64 ")", result->dataflow_lines);
}

const char *summary_phrase(struct arena *arena, const struct report *report,
			   const struct marks *marks)
{
	const struct result *result = report->result;
	struct buffer text = { 0 };

	if (!report->change->nr_files)
		return ": the two versions are the same";
	if (result->equivalent && result->only_in_context)
		buffer_add_string(&text, " for the callers in this repository");
	vec_each(name, &result->excepted)
		buffer_printf(&text, ", %s%s", name == result->excepted.at ? "apart from " : "",
			      *name);
	buffer_add_string(&text, ": ");
	add_count(&text, report, marks);
	if (result->equivalent && marks->nr_direct + marks->nr_knock_on)
		buffer_add_string(&text, ", to no outside effect");
	if (result_is_partial(result))
		buffer_printf(&text, "; the list is partial, and needs a larger %s",
			      result->is_out_of_memory ? "--memory" : "--budget");
	else if (result->gaps.nr)
		buffer_printf(&text, "; %u gap%s", result->gaps.nr, plural(result->gaps.nr));
	if (!result->equivalent && result->equivalent_without_tests)
		buffer_add_string(&text, "; only tests or examples differ");
	else if (result->budget_could_help && !result->equivalent && !result_is_partial(result))
		buffer_add_string(&text, "; a larger --budget may prove more");

	return take_text(arena, &text);
}

const char *hunkless_phrase(const struct file_change *file)
{
	if ((file->path[OLD] && !file->text[OLD]) || (file->path[NEW] && !file->text[NEW]))
		return "not text";
	if (!file->path[OLD] || !file->path[NEW])
		return "empty";
	return strcmp(file->path[OLD], file->path[NEW]) ? "renamed" : "no line changed";
}

const char *group_label(struct arena *arena, const struct group *group)
{
	const struct mark *mark = group->first;

	return arena_printf(arena, "%s:%u %s", mark->statement->file, mark->line,
			    mark->statement->function);
}
