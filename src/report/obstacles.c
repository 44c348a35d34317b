#include "report/obstacles.h"

#include "repo/filetype.h"
#include "util/str.h"

enum {
	OBSTACLES_SHOWN = 2
};

#define MORE_EFFORT "--effort raises that limit"

static const struct {
	const char *name;
	const char *subject, *predicate; /* the place is put between them */
} kinds[] = {
	[OBSTACLE_UNPAIRED_CALL] = { "lone-call", NULL,
				     "has no partner that runs in the same cases" },
	[OBSTACLE_ARGUMENTS] = { "arguments", NULL, "may get other arguments" },
	[OBSTACLE_CALLEE] = { "callee", NULL, "may end differently" },
	[OBSTACLE_ORDER] = { "order", NULL, "has traded places with another effect" },
	[OBSTACLE_LOOP] = { "loop", "the loop", "keeps step with none of the other version" },
	[OBSTACLE_VALUE] = { "value", "what is computed", "has no equal in the other version" },
	[OBSTACLE_FAULT] = { "fault", "the code",
			     "may fault or overflow where the old version does not" },
	[OBSTACLE_LOCAL_SIZE] = { "local-size", "a local array or record", "has another size" },
	[OBSTACLE_SIGNATURE] = { "signature", "its signature",
				 "has changed, so only its callers can be proved" },
	[OBSTACLE_SETJMP] = { "setjmp", "it", "calls setjmp" },
	[OBSTACLE_IRREDUCIBLE] = { "irreducible", "a loop", "has two entries" },
	[OBSTACLE_OPEN_ORDER] = { "open-order", "an edited expression",
				  "may rest on an order of evaluation that C leaves open" },
	[OBSTACLE_SIZE_LIMIT] = { "limit", "it", "is too large; " MORE_EFFORT },
};

const char *obstacle_name(enum obstacle_kind kind)
{
	return kinds[kind].name;
}

static const char *line_phrase(struct arena *arena, const struct changed_function *function,
			       enum side side)
{
	const struct obstacle_line *at = &function->obstacle.at[side];
	const char *age = side == OLD ? "old " : "";

	if (equals(at->file, side == OLD ? function->old_file : function->file))
		return arena_printf(arena, "%sline %u", age, at->line);
	return arena_printf(arena, "%s%s:%u", age, at->file, at->line);
}

static const char *place_phrase(struct arena *arena, const struct changed_function *function)
{
	const struct obstacle_line *at = function->obstacle.at;

	if (at[OLD].file && at[NEW].file)
		return arena_printf(arena, " at %s (%s)", line_phrase(arena, function, NEW),
				    line_phrase(arena, function, OLD));
	if (at[OLD].file || at[NEW].file)
		return arena_printf(arena, " at %s",
				    line_phrase(arena, function, at[NEW].file ? NEW : OLD));
	return "";
}

const char *obstacle_phrase(struct arena *arena, const struct changed_function *function)
{
	const struct obstacle *obstacle = &function->obstacle;
	const char *subject = kinds[obstacle->kind].subject;

	if (!obstacle->kind)
		return NULL;
	if (!subject)
		subject = obstacle->callee ? arena_printf(arena, "the call of %s", obstacle->callee)
					   : "the operation";
	return arena_printf(arena, "%s%s %s%s", subject, place_phrase(arena, function),
			    kinds[obstacle->kind].predicate,
			    obstacle->has_met_limit ? "; the solver gave up, and " MORE_EFFORT
						    : "");
}

/*
 * Lower is shown first: product code before tests, and a function's own obstacle before a callee's.
 */
static int priority_of(const struct changed_function *function)
{
	const enum obstacle_kind kind = function->obstacle.kind;

	return 2 * file_is_auxiliary(function->file) +
	       (kind == OBSTACLE_CALLEE || kind == OBSTACLE_SIGNATURE);
}

str_vec obstacle_remarks(struct arena *arena, const struct result *result, bool wants_all)
{
	str_vec lines = { 0 };

	vec_each(function, &result->functions)
		if (!result->difference || function->witness)
			return lines;
	for (int priority = 0; priority < 4 && !lines.nr; priority++) {
		vec_each(function, &result->functions) {
			const bool has_condition =
				function->condition.text || function->condition.midway.test;

			if (function->obstacle.kind && priority_of(function) == priority &&
			    (wants_all || !has_condition) &&
			    lines.nr < (wants_all ? OBSTACLES_SHOWN : 1))
				vec_push(&lines,
					 arena_printf(arena, "no proof for %s: %s", function->name,
						      obstacle_phrase(arena, function)));
		}
	}
	if (lines.nr && result->is_stopped_by_depth)
		vec_push(&lines, "the proofs ended early; a larger --depth takes them further");
	return lines;
}
