#include "analysis/result.h"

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
