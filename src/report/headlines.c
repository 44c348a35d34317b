#include "report/headlines.h"

#include "report/words.h"
#include "util/str.h"

static enum headline_class class_of(const struct changed_function *function)
{
	if (function->status == STATUS_ADDED || function->status == STATUS_REMOVED)
		return function->status == STATUS_ADDED ? HEADLINE_ADDED : HEADLINE_REMOVED;
	if (status_is_proved(function->status))
		return HEADLINE_PROVED;
	return function->witness || edit_differs(function->edit) ? HEADLINE_DIFFERS
								 : HEADLINE_UNPROVED;
}

static struct headline headline_of_edit(const struct result *result, const struct edit *edit)
{
	struct headline headline = { HEADLINE_DIFFERS, edit->name,     edit->file,
				     edit->line,       edit->end_line, .edit = edit };

	vec_each(function, &result->functions) {
		if (function->edit != edit)
			continue;
		headline.function = function;
		headline.witness = function->witness;
	}
	return headline;
}

static bool needs_own_headline(const struct changed_function *function)
{
	if (function->edit && function->edit->cause)
		return function->witness;
	return !edit_differs(function->edit);
}

headline_vec headlines_collect(const struct report *report)
{
	const struct result *result = report->result;
	headline_vec headlines = { 0 };

	vec_each(edit, &result->edits)
		if (edit_differs(edit) && !edit->cause && !result->equivalent &&
		    pathspec_matches(report->paths, edit->file))
			vec_push(&headlines, headline_of_edit(result, edit));
	for (enum headline_class class = 0; class < NR_HEADLINE_CLASSES; class ++)
		vec_each(function, &result->functions)
			if (class_of(function) == class &&
			    (result->equivalent || needs_own_headline(function)) &&
			    pathspec_matches(report->paths, function->file))
				vec_push(&headlines,
					 (struct headline){ class, function->name, function->file,
							    function->line, function->end_line,
							    function->edit, function,
							    function->witness });
	return headlines;
}

uint32_t headlines_before(const headline_vec *headlines, enum headline_class class)
{
	uint32_t nr = 0;

	while (nr < headlines->nr && headlines->at[nr].class < class)
		nr++;
	return nr;
}

const char *headlines_rest(struct arena *arena, const headline_vec *headlines, uint32_t first)
{
	static const char *const phrases[] = {
		"more that may differ", "not proved", "proved equivalent", "added", "removed",
		"in tests or examples"
	};
	uint32_t counts[ARRAY_SIZE(phrases)] = { 0 };
	struct buffer text = { 0 };

	for (uint32_t i = first; i < headlines->nr; i++)
		counts[headline_is_auxiliary(&headlines->at[i]) ? NR_HEADLINE_CLASSES
								: headlines->at[i].class]++;
	for (size_t i = 0; i < ARRAY_SIZE(counts); i++)
		if (counts[i])
			buffer_printf(&text, "%s%u %s", text.size ? ", " : "", counts[i],
				      phrases[i]);
	return take_text(arena, &text);
}

/* The words around the subjects of differences that are alike. */
struct clause {
	const char *before, *after;
};

static struct clause clause_of(const struct difference *difference)
{
	/* The columns: only added, only dropped, only under other conditions, and the rest. */
	static const struct clause clauses[][4] = {
		[DIFFERENCE_WRITE] = { { "adds a write of ", "" },
				       { "drops a write of ", "" },
				       { "writes ", " in other cases" },
				       { "writes another ", "" } },
		[DIFFERENCE_CALL] = { { "adds a call of ", "" },
				      { "drops a call of ", "" },
				      { "calls ", " in other cases" },
				      { "calls ", " differently" } },
		[DIFFERENCE_STOP] = { { "adds a stop by ", "" },
				      { "drops a stop by ", "" },
				      { "stops by ", " in other cases" },
				      { "stops by ", " differently" } },
	};
	_Static_assert(ARRAY_SIZE(clauses) == NR_DIFFERENCE_KINDS, "each kind needs its clauses");
	const unsigned edited = difference->manner & ~(unsigned)MANNER_CONDITION;

	if (difference->kind == DIFFERENCE_RESULT)
		return (struct clause){ "returns another ", "" };
	if (difference->kind == DIFFERENCE_ARGUMENT)
		return (struct clause){ "passes another ", "" };
	return clauses[difference->kind][edited == MANNER_ADDED	    ? 0
					 : edited == MANNER_DROPPED ? 1
					 : !edited		    ? 2
								    : 3];
}

static bool share_clause(const struct edit *edit, uint32_t a, uint32_t b)
{
	const struct clause first = clause_of(&edit->differences[a]);
	const struct clause second = clause_of(&edit->differences[b]);

	return first.before && second.before && equals(first.before, second.before) &&
	       equals(first.after, second.after);
}

static void add_name(struct buffer *out, struct phrasing phrasing, const char *name)
{
	(phrasing.quote ? phrasing.quote : buffer_add_string)(out, name);
}

/* "next" is the following difference in the same clause, or NULL. */
static void add_subject(struct buffer *out, const struct difference *difference,
			const struct difference *next, struct phrasing phrasing)
{
	if (difference->kind == DIFFERENCE_RESULT) {
		buffer_add_string(out, "value");
	} else if (difference->kind != DIFFERENCE_ARGUMENT) {
		add_name(out, phrasing, difference->subject);
	} else {
		add_name(out, strchr(difference->argument, ' ') ? (struct phrasing){ 0 } : phrasing,
			 difference->argument);
		if (!next || !equals(next->subject, difference->subject)) {
			buffer_add_string(out, " to ");
			add_name(out, phrasing, difference->subject);
		}
	}
	buffer_add_string(out, next ? ", " : "");
}

/* The first difference after number "i" and before "nr" that shares its clause, or "nr". */
static uint32_t next_in_clause(const struct edit *edit, uint32_t i, uint32_t nr)
{
	uint32_t next = i + 1;

	while (next < nr && !share_clause(edit, i, next))
		next++;
	return next;
}

static void add_rest(struct buffer *out, const struct edit *edit, uint32_t first)
{
	bool only_cases = true;

	for (uint32_t i = first; i < edit->nr_differences; i++)
		only_cases &= edit->differences[i].manner == MANNER_CONDITION &&
			      edit->differences[i].kind != DIFFERENCE_RESULT;
	if (first < edit->nr_differences)
		buffer_printf(out,
			      only_cases && edit->nr_differences > first + 1
				      ? "; makes %u more call%s or writes in other cases"
				      : "; and %u more effect%s",
			      edit->nr_differences - first, plural(edit->nr_differences - first));
}

/* Names the first "nr" differences, those that are alike in one clause. */
static void add_clauses(struct buffer *out, const struct edit *edit, uint32_t nr,
			struct phrasing phrasing)
{
	for (uint32_t i = 0; i < nr; i++) {
		const struct clause clause = clause_of(&edit->differences[i]);
		bool is_first = true;

		for (uint32_t earlier = 0; earlier < i; earlier++)
			is_first &= !share_clause(edit, earlier, i);
		if (!is_first)
			continue;
		buffer_printf(out, "%s%s", i ? "; " : "", clause.before);
		for (uint32_t j = i, next; j < nr; j = next) {
			next = next_in_clause(edit, j, nr);
			add_subject(out, &edit->differences[j],
				    next < nr ? &edit->differences[next] : NULL, phrasing);
		}
		buffer_add_string(out, clause.after);
	}
	add_rest(out, edit, nr);
}

static uint32_t count_fitting(const struct edit *edit, size_t width)
{
	struct buffer text = { 0 };
	uint32_t nr = 1;

	for (; nr < edit->nr_differences; nr++) {
		buffer_truncate(&text, 0);
		add_clauses(&text, edit, nr + 1, (struct phrasing){ 0 });
		if (text.size > width)
			break;
	}
	buffer_release(&text);
	return MIN(nr, edit->nr_differences);
}

static const char *const interface_phrases[] = {
	[INTERFACE_RECOMPILE] = "changes the interface: callers must be compiled again",
	[INTERFACE_EDIT] = "changes the interface: callers may need editing",
	[INTERFACE_REMOVED] = "leaves the interface: callers must be edited",
};

const char *edit_phrase(struct arena *arena, const struct edit *edit, struct phrasing phrasing)
{
	struct buffer text = { 0 };

	if (edit->kind == EDIT_OBJECT && edit->nr_differences)
		return equals(edit->differences->subject, edit->name) ? "has another initial value"
								      : "has other contents";
	if (edit->is_redeclared && !edit->nr_differences)
		return edit->kind == EDIT_OBJECT ? "has another size, storage or attribute"
						 : "has other attributes";
	if (edit->has_other_layout)
		buffer_add_string(&text, "has another layout");
	if (edit->nr_uses)
		buffer_printf(&text, "%schanges what %u statement%s compile%s to",
			      text.size ? "; " : "", edit->nr_uses, plural(edit->nr_uses),
			      edit->nr_uses == 1 ? "s" : "");
	if (edit->interface > INTERFACE_ADDED)
		buffer_printf(&text, "%s%s", text.size ? "; " : "",
			      interface_phrases[edit->interface]);
	add_clauses(&text, edit, count_fitting(edit, phrasing.width), phrasing);
	return take_text(arena, &text);
}

static bool says_what_differs(const struct headline *headline)
{
	return headline->class == HEADLINE_DIFFERS && edit_differs(headline->edit);
}

const char *headline_phrase(struct arena *arena, const struct headline *headline,
			    struct phrasing phrasing)
{
	if (says_what_differs(headline) && headline->edit->configuration) {
		struct buffer text = { 0 };

		buffer_add_string(&text, "under ");
		add_name(&text, phrasing, headline->edit->configuration);
		buffer_printf(&text, ", %s", edit_phrase(arena, headline->edit, phrasing));
		return take_text(arena, &text);
	}
	if (says_what_differs(headline))
		return edit_phrase(arena, headline->edit, phrasing);
	return headline->class == HEADLINE_UNPROVED
		       ? "no difference of its own was found, but no proof"
		       : status_phrase(headline->function->status);
}

const char *headline_condition(struct arena *arena, const struct headline *headline,
			       struct phrasing phrasing)
{
	static const char *const kinds[] = {
		[CONDITION_PLAIN] = "",
		[CONDITION_OLD_DEREFERENCES_NULL] = ", where the old version dereferenced null",
		[CONDITION_OLD_DIVIDES_BY_ZERO] = ", where the old version's division faulted",
		[CONDITION_EARLY_RETURN] = ", which it now turns away",
	};
	const struct condition *condition =
		headline->function ? &headline->function->condition : NULL;
	struct buffer text = { 0 };

	if (!condition)
		return NULL;
	if (condition->kind == CONDITION_NEVER)
		return "differs only if outside code calls a changed function meanwhile";

	const struct midway *midway = &condition->midway;
	const bool is_midway = midway->test && !midway->is_only_null_check;

	if (!is_midway && (!condition->text || condition->is_only_null_check))
		return NULL;
	buffer_add_string(&text, "differs only when ");
	add_name(&text, phrasing, is_midway ? midway->test : condition->text);
	if (is_midway)
		buffer_printf(&text, " at %sline %u", midway->side == OLD ? "old " : "",
			      midway->line);
	buffer_add_string(&text, kinds[condition->kind]);
	return take_text(arena, &text);
}

const char *headline_reach(struct arena *arena, const struct headline *headline)
{
	const struct edit *edit = headline->edit;

	if (!says_what_differs(headline) || !edit->nr_receivers ||
	    (edit->nr_direct == edit->nr_receivers && edit->nr_receivers == edit->nr_uses))
		return "";
	if (edit->nr_direct < edit->nr_receivers)
		return arena_printf(arena, " (reaches %u place%s, %u directly)", edit->nr_receivers,
				    plural(edit->nr_receivers), edit->nr_direct);
	return arena_printf(arena, " (reaches %u place%s)", edit->nr_receivers,
			    plural(edit->nr_receivers));
}

uint32_t headline_diff_line(const struct headline *headline, const struct change *change)
{
	const struct file_change *file = change_find(change, NEW, headline->file);
	const struct edit *edit = headline->edit;
	uint32_t line =
		edit && edit->start && edit->start_side == NEW ? edit->start : headline->line;

	for (uint32_t i = 0; file && i < file->nr_hunks; i++) {
		const struct hunk *hunk = &file->hunks[i];

		if (hunk->first[NEW] > headline->end_line ||
		    hunk->first[NEW] + hunk->nr[NEW] <= headline->line)
			continue;
		line = MAX(hunk->first[NEW], headline->line);
		if (!edit ||
		    hunk->first[edit->start_side] + hunk->nr[edit->start_side] > edit->start)
			return edit && edit->start_side == NEW ? MAX(line, edit->start) : line;
	}
	return line;
}

const char *difference_kind_name(enum difference_kind kind)
{
	static const char *const names[] = {
		[DIFFERENCE_RESULT] = "result",	    [DIFFERENCE_WRITE] = "write",
		[DIFFERENCE_ARGUMENT] = "argument", [DIFFERENCE_CALL] = "call",
		[DIFFERENCE_STOP] = "stop",
	};
	_Static_assert(ARRAY_SIZE(names) == NR_DIFFERENCE_KINDS, "each kind needs its name");

	return names[kind];
}

const char *difference_subject(struct arena *arena, const struct difference *difference)
{
	return difference->kind == DIFFERENCE_ARGUMENT
		       ? arena_printf(arena, "%s(%s)", difference->subject, difference->argument)
		       : difference->subject;
}
