#include "analysis/result.h"

#include "util/str.h"

#include <string.h>

int impacted_by_place(const void *left, const void *right)
{
	const struct impacted *a = left, *b = right;

	if (!equals(a->file, b->file))
		return strcmp(a->file, b->file);
	if (a->line != b->line)
		return a->line < b->line ? -1 : 1;
	return (a->column > b->column) - (a->column < b->column);
}

void result_drop_knock_on(struct result *result)
{
	uint32_t kept = 0;

	vec_each(statement, &result->impacted)
		if (statement->is_direct)
			result->impacted.at[kept++] = *statement;
	result->impacted.nr = kept;
	result->is_direct_only = true;
}

void result_release(struct result *result)
{
	vec_release(&result->gaps);
	vec_release(&result->excepted);
	vec_release(&result->round_lines);
	vec_release(&result->functions);
	vec_release(&result->impacted);
	vec_release(&result->cleared);
	vec_release(&result->edits);
	vec_release(&result->calls);
	vec_release(&result->entries);
	vec_release(&result->configurations);
	vec_release(&result->warnings);
	vec_release(&result->notices);
	vec_release(&result->untested);
	vec_release(&result->generated);
	vec_each(other, &result->merged) {
		result_release(*other);
		free(*other);
	}
	vec_release(&result->merged);
	arena_release(&result->arena);
}

static bool never_differs(const struct changed_function *function)
{
	return function->status == STATUS_EQUIVALENT || function->is_unused;
}

/* Whether "narrow" implies "wide", judged by their texts: "a && b" implies "a". */
static bool subsumes(const struct condition *wide, const struct condition *narrow)
{
	if (narrow->kind == CONDITION_NEVER)
		return true;
	if (!wide->text || !narrow->text || !starts_with(narrow->text, wide->text))
		return false;

	const char *rest = narrow->text + strlen(wide->text);

	return !*rest || (starts_with(rest, " && ") && !strstr(narrow->text, "||"));
}

static bool has_midway_of(const struct condition *a, const struct condition *b)
{
	return b->kind == CONDITION_NEVER ||
	       (a->midway.test && b->midway.test && a->midway.line == b->midway.line &&
		a->midway.side == b->midway.side && equals(a->midway.test, b->midway.test));
}

/* One text may be two formulas, where a macro has two values. */
static bool has_same_formula(const struct condition *a, const struct condition *b)
{
	return a->nr_steps && a->nr_steps == b->nr_steps &&
	       !memcmp(a->formula, b->formula, a->nr_steps * sizeof(*a->formula));
}

static struct condition join(const struct condition *a, const struct condition *b)
{
	struct condition both = subsumes(b, a) ? *b : subsumes(a, b) ? *a : (struct condition){ 0 };

	both.midway = has_midway_of(a, b)   ? a->midway
		      : has_midway_of(b, a) ? b->midway
					    : (struct midway){ 0 };
	if (a->kind != b->kind)
		both.kind = CONDITION_PLAIN;
	if (!has_same_formula(a, b))
		both.nr_steps = 0;
	return both;
}

void changed_function_join(struct changed_function *into, const struct changed_function *other)
{
	if (never_differs(other))
		return;
	into->condition =
		never_differs(into) ? other->condition : join(&into->condition, &other->condition);
	if (!into->obstacle.kind)
		into->obstacle = other->obstacle;
	into->is_unused = false;
}
