#include "util/suggest.h"

#include "util/alloc.h"

#include <stdint.h>
#include <string.h>
#include <strings.h>

#define LONGEST 40

/* Insertions, deletions, replacements and swaps of neighbours; case counts for nothing. */
static size_t distance(const char *a, const char *b)
{
	const size_t nr_a = strlen(a), nr_b = strlen(b);
	size_t cost[LONGEST + 1][LONGEST + 1];

	if (nr_a > LONGEST || nr_b > LONGEST)
		return SIZE_MAX;
	for (size_t i = 0; i <= nr_a; i++)
		for (size_t j = 0; j <= nr_b; j++) {
			if (!i || !j) {
				cost[i][j] = i + j;
				continue;
			}
			cost[i][j] =
				MIN(MIN(cost[i - 1][j], cost[i][j - 1]) + 1,
				    cost[i - 1][j - 1] + !!strncasecmp(a + i - 1, b + j - 1, 1));
			if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
				cost[i][j] = MIN(cost[i][j], cost[i - 2][j - 2] + 1);
		}
	return cost[nr_a][nr_b];
}

const char *suggest(const char *typed, const char *const *known, size_t nr)
{
	size_t best = strlen(typed) / 3 + 2;
	const char *found = NULL;

	for (size_t i = 0; i < nr; i++) {
		const size_t cost = distance(typed, known[i]);

		if (cost < best && cost < strlen(known[i])) {
			best = cost;
			found = known[i];
		}
	}
	return found;
}
