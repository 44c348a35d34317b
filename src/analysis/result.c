#include "analysis/result.h"

#include "util/str.h"

#include <string.h>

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

/* By their texts, as "a" holds wherever "a && b" does. */
static bool takes_in(const struct condition *wide, const struct condition *narrow)
{
	if (!wide->text || !narrow->text || wide->line != narrow->line ||
	    !starts_with(narrow->text, wide->text))
		return false;

	const char *rest = narrow->text + strlen(wide->text);

	return !*rest || (starts_with(rest, " && ") && !strstr(narrow->text, "||"));
}

void changed_function_join(struct changed_function *into, const struct changed_function *other)
{
	const struct condition a = into->condition, b = other->condition;

	if (never_differs(other))
		return;
	if (never_differs(into) || takes_in(&b, &a))
		into->condition = b;
	else if (!takes_in(&a, &b))
		into->condition = (struct condition){ 0 };
	if (!never_differs(into) && a.kind != b.kind)
		into->condition.kind = CONDITION_PLAIN;
	into->is_unused = false;
}
