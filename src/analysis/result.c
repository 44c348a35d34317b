#include "analysis/result.h"

void result_release(struct result *result)
{
	vec_release(&result->gaps);
	vec_release(&result->round_lines);
	vec_release(&result->functions);
	vec_release(&result->impacted);
	vec_release(&result->cleared);
	vec_release(&result->calls);
	vec_release(&result->entries);
	arena_release(&result->arena);
}
