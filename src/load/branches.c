/*
 * Finds the #if branches that the default configuration skips and that the change bears on, and
 * requests a variant that compiles each.
 */
#include "load/survey.h"
#include "util/str.h"
#include "util/words.h"

static const struct arm *arm_at(const struct text *text, uint32_t number)
{
	return &text->arms.at[number - 1];
}

static bool has_lines(const struct arm *arm)
{
	return arm->first <= arm->last;
}

static bool is_taken(const struct text *text, uint32_t number);

/* The arm of the same group that has lines and is taken, or zero. */
static uint32_t taken_sibling(const struct text *text, uint32_t number)
{
	uint32_t at = number;

	while (arm_at(text, at)->previous)
		at = arm_at(text, at)->previous;
	for (uint32_t next = at; next <= text->arms.nr; next++) {
		if (next != at && arm_at(text, next)->previous != at)
			continue;
		at = next;
		if (at != number && has_lines(arm_at(text, at)) && is_taken(text, at))
			return at;
	}
	return 0;
}

/* Arm zero stands for the whole file. An arm with no lines is taken if no sibling is. */
static bool is_taken(const struct text *text, uint32_t number)
{
	if (!number)
		return true;
	if (has_lines(arm_at(text, number)))
		return !reading_skips(text->reading, arm_at(text, number)->first);
	return is_taken(text, arm_at(text, number)->parent) && !taken_sibling(text, number);
}

static bool defines_macro(const char *text, const char *name)
{
	const size_t length = strlen(name);

	for (const char *at = text; at && (at = strstr(at, "#define ")); at++)
		if (identifier_length(at + strlen("#define ")) == length &&
		    starts_with(at + strlen("#define "), name))
			return true;
	return false;
}

static bool is_defined(const struct macro_state *state, const char *name)
{
	const struct survey *survey = state->context;
	const struct loader *loader = survey->loader;

	vec_each(unit, &loader->units) {
		const enum side side = unit_side(unit);

		if (!unit->differs || !unit->compiler[side])
			continue;

		const char *flag = flags_find_macro(&unit->chosen.flags[side], name, strlen(name));

		flag = flag ? flag
			    : flags_find_macro(&unit->compiler[side]->macros, name, strlen(name));
		if (flag && flag[1] == 'D')
			return true;
	}
	for (uint32_t number = 1; number <= loader->graph.nodes.nr; number++)
		if (reading_of(survey->readings, number, NEW)->is_read &&
		    defines_macro(loader_node(loader, number)->untracked_text, name))
			return true;
	return false;
}

/*
 * Adds the flags that give an arm's condition this value, and returns the worse of that solution
 * and "so_far". A condition that is not understood may already have the value.
 */
static enum solution require(str_vec *flags, struct survey *survey, const struct arm *arm,
			     bool value, bool is_opposite_now, enum solution so_far)
{
	const struct macro_state state = { is_defined, survey };
	const enum solution solution = condition_solve(flags, arm->condition, value,
						       is_opposite_now, &state, &survey->arena);

	if (so_far == SOLUTION_NONE || solution == SOLUTION_NONE)
		return SOLUTION_NONE;
	return solution == SOLUTION_UNKNOWN && is_opposite_now ? solution : so_far;
}

/*
 * Adds the flags that make the preprocessor take an arm. Only the conditions of the outermost
 * skipped group are known to have been evaluated.
 */
static enum solution enable(str_vec *flags, struct survey *survey, const struct text *text,
			    uint32_t number)
{
	const struct arm *arm = arm_at(text, number);
	const bool is_evaluated = is_taken(text, arm->parent);
	const uint32_t taken = is_evaluated ? taken_sibling(text, number) : 0;
	enum solution solution =
		is_evaluated ? SOLUTION_FOUND : enable(flags, survey, text, arm->parent);

	for (uint32_t before = arm->previous; before; before = arm_at(text, before)->previous)
		if (!is_evaluated || (taken ? before >= taken : !has_lines(arm_at(text, before))))
			solution = require(flags, survey, arm_at(text, before), false,
					   before == taken, solution);
	return require(flags, survey, arm, true, is_evaluated && (!taken || taken > number),
		       solution);
}

/* The outermost arm whose condition keeps the given arm from being taken. */
static const struct arm *deciding_arm(const struct text *text, uint32_t number)
{
	while (!is_taken(text, arm_at(text, number)->parent))
		number = arm_at(text, number)->parent;

	const uint32_t taken = taken_sibling(text, number);

	return arm_at(text, taken && taken < number ? taken : number);
}

static void add_gap(struct survey *survey, const struct text *text, uint32_t number,
		    enum variant_cause cause)
{
	const struct arm *deciding = deciding_arm(text, number);
	const char *message = arena_printf(
		&survey->out->arena, "%s, but no flag is known that decides '#if %s' at %sline %u",
		cause == CAUSE_EDIT ? "an edit lies in a skipped branch"
				    : "the change may break a skipped branch",
		deciding->condition, text->side == OLD ? "old " : "", deciding->line);

	vec_each(gap, &survey->out->gaps)
		if (equals(gap->file, text->path))
			return;
	vec_push(&survey->out->gaps, (struct gap){ text->path, GAP_INACTIVE, message,
						   .cure = "to analyse such a branch, give its "
							   "flags under 'configurations'" });
}

/* No C unit takes a branch under __cplusplus, but a header's users may be in C++. */
static bool is_for_cplusplus(const struct text *text, uint32_t number)
{
	return ends_with(text->path, ".h") &&
	       strstr(deciding_arm(text, number)->condition, "__cplusplus");
}

/* Whether the arm is a header's include guard, or the empty #else of one. */
static bool is_of_guard(const struct text *text, uint32_t number)
{
	const struct arm *arm = arm_at(text, number);

	return arm->is_guard ||
	       (arm->previous && !has_lines(arm) && arm_at(text, arm->previous)->is_guard);
}

static void request_arm(struct survey *survey, const struct text *text, uint32_t number,
			enum variant_cause cause)
{
	if (is_taken(text, number) || is_of_guard(text, number))
		return;

	const struct arm *arm = arm_at(text, number);
	const uint32_t sibling = taken_sibling(text, number);
	str_vec flags = { 0 };
	const enum solution solution = enable(&flags, survey, text, number);

	if (solution != SOLUTION_FOUND || !flags.nr) {
		if (solution != SOLUTION_NONE ||
		    (cause == CAUSE_EDIT && is_for_cplusplus(text, number)))
			add_gap(survey, text, number, cause);
		vec_release(&flags);
		return;
	}

	struct variant *variant = survey_add_variant(survey, cause, text->path, flags);

	if (has_lines(arm) || sibling)
		vec_push(&variant->aims,
			 (struct variant_aim){ text->path, text->side,
					       has_lines(arm) ? arm->first
							      : arm_at(text, sibling)->first,
					       !has_lines(arm) });
}

static void request_edited_arms(struct survey *survey)
{
	const struct text *last_text = NULL;
	uint32_t last = 0;

	vec_each(edit, &survey->edits) {
		const uint32_t number = conditions_find(&edit->text->arms, edit->line.number);

		if (edit->line.is_conditional ||
		    !reading_skips(edit->text->reading, edit->line.number) ||
		    (edit->text == last_text && number == last))
			continue;
		if (number && !is_taken(edit->text, number))
			request_arm(survey, edit->text, number, CAUSE_EDIT);
		else
			vec_push(&survey->out->gaps,
				 (struct gap){ edit->text->path, GAP_INACTIVE,
					       .message = arena_printf(
						       &survey->out->arena,
						       "the edit at line %u is in a false #if",
						       edit->line.number) });
		last_text = edit->text;
		last = number;
	}
}

/*
 * Requests the skipped arms that start on these lines. The implicit empty #else of a group counts
 * only if the group is reached.
 */
static void request_arms_in(struct survey *survey, const struct text *text, uint32_t first,
			    uint32_t last)
{
	for (uint32_t number = 1; number <= text->arms.nr; number++) {
		const struct arm *arm = arm_at(text, number);

		if (arm->line >= first && arm->line <= last &&
		    (has_lines(arm) ||
		     (is_taken(text, arm->parent) && equals(arm->condition, "1"))))
			request_arm(survey, text, number, CAUSE_BRANCH);
	}
}

static void add_edited_data(struct intern *names, const struct survey *survey,
			    const struct ir_unit *unit)
{
	for (uint32_t i = 0; i < unit->nr_symbols; i++)
		if (!(unit->symbols[i].flags & (IR_FUNCTION | IR_SYSTEM)) &&
		    intern_find_string(&survey->names.mentioned, ir_symbol_name(unit, i)))
			intern_add_string(names, ir_symbol_name(unit, i));
	for (uint32_t i = 0; survey->clues->is_in_context && i < unit->nr_fields; i++)
		if (intern_find_string(&survey->names.mentioned,
				       ir_string(unit, unit->fields[i].name)))
			intern_add_string(names, ir_string(unit, unit->fields[i].name));
}

/*
 * Lists the names whose use in a skipped branch matters. For a proof they include the data that the
 * edit mentions, since it may rest on that having no other reader.
 */
static void list_changed(struct intern *names, const struct survey *survey)
{
	const struct ir_unit *last = NULL;

	vec_each(name, &survey->names.defined.items)
		intern_add(names, name->bytes, name->size);
	vec_each(name, &survey->clues->functions)
		intern_add_string(names, *name);
	vec_each(body, &survey->bodies) {
		if (body->fn->flags & IR_INITIALISER)
			intern_add_string(names, ir_symbol_name(body->unit, body->fn->symbol));
		if (survey->clues->is_proof && body->unit != last)
			add_edited_data(names, survey, last = body->unit);
	}
}

static bool has_skipped_lines(const struct reading *reading)
{
	vec_each(reader, &reading->readers)
		if (!reader->ir->files[reader->file].nr_skipped)
			return false;
	return reading->readers.nr;
}

/* "list" is what follows the name of a macro where it is defined, or NULL. */
static bool is_parameter(const char *list, const char *name, size_t length)
{
	for (const char *at = list && *list == '(' ? list : ""; *at && !strchr(")\n", *at);
	     at += MAX(identifier_length(at), 1))
		if (identifier_length(at) == length && !memcmp(at, name, length))
			return true;
	return false;
}

/*
 * Whether the line uses one of the names. Redefining a macro is no use of it, nor is a macro's
 * parameter of the same name.
 */
static bool uses_any(const char *line, const struct intern *names)
{
	const char *at = line + strspn(line, " \t"), *parameters = NULL;

	if (*at == '#') {
		at += 1 + strspn(at + 1, " \t");
		if (starts_with(at, "define") || starts_with(at, "undef")) {
			at += identifier_length(at);
			at += strspn(at, " \t");
			parameters = at + identifier_length(at);
		}
		at += identifier_length(at);
	}
	while (*at && *at != '\n') {
		const size_t length = identifier_length(at);

		if (length && intern_find(names, at, length) &&
		    !is_parameter(parameters, at, length))
			return true;
		at += *at == '"' ? 1 + strcspn(at + 1, "\"\n") : length;
		at += !length && *at && *at != '\n';
	}
	return false;
}

static void request_arms_using(struct survey *survey, const struct text *text,
			       const struct intern *names)
{
	const char *line = text->code;
	uint32_t last = 0;

	for (uint32_t number = 1; line; number++, line = strchr(line, '\n'), line += line != NULL) {
		const uint32_t arm = uses_any(line, names) && reading_skips(text->reading, number)
					     ? conditions_find(&text->arms, number)
					     : 0;

		if (arm && arm != last)
			request_arm(survey, text, last = arm, CAUSE_BRANCH);
	}
}

void survey_branches(struct survey *survey)
{
	struct intern names = { 0 };

	request_edited_arms(survey);
	vec_each(body, &survey->bodies)
		if (body->text->side == NEW)
			request_arms_in(survey, body->text, body->fn->line, body->fn->end_line);
	vec_each(edit, &survey->edits)
		if (edit->line.is_conditional && edit->text->reading->readers.nr)
			request_arms_in(survey, edit->text, edit->line.number, edit->line.number);
	list_changed(&names, survey);
	for (uint32_t node = 1; names.items.nr && node <= survey->loader->graph.nodes.nr; node++)
		if (has_skipped_lines(reading_of(survey->readings, node, NEW)) &&
		    !loader_node(survey->loader, node)->is_untracked)
			request_arms_using(survey, survey_text(survey, node, NEW), &names);
	intern_release(&names);
}
