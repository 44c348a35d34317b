/* The longest common subsequence of two lists of hashes, by dynamic programming. */
#include "match/internal.h"

/* Past this many cells, only the common beginning and end are paired. */
enum {
	MAX_TABLE_CELLS = 4 << 20
};

static void pair_middle(const uint64_t *old, const uint64_t *new, uint32_t from, uint32_t end_old,
			uint32_t end_new, arc_vec *out)
{
	const size_t rows = end_old - from + 1, width = end_new - from + 1;

	if (rows == 1 || width == 1 || rows * width > MAX_TABLE_CELLS)
		return;

	uint32_t *longest = xcalloc(rows * width, sizeof(*longest));

	for (size_t i = rows - 1; i--;)
		for (size_t j = width - 1; j--;)
			longest[i * width + j] = old[from + i] == new[from + j]
							 ? longest[(i + 1) * width + j + 1] + 1
							 : MAX(longest[(i + 1) * width + j],
							       longest[i * width + j + 1]);
	for (uint32_t i = 0, j = 0; i < rows - 1 && j < width - 1;) {
		if (old[from + i] == new[from + j])
			vec_push(out, (struct arc){ from + i++, from + j++ });
		else if (longest[(i + 1) * width + j] >= longest[i * width + j + 1])
			i++;
		else
			j++;
	}
	free(longest);
}

void common_subsequence(const uint64_t *old, uint32_t nr_old, const uint64_t *new, uint32_t nr_new,
			arc_vec *out)
{
	const uint32_t shorter = MIN(nr_old, nr_new);
	uint32_t head = 0, tail = 0;

	for (; head < shorter && old[head] == new[head]; head++)
		vec_push(out, (struct arc){ head, head });
	while (head + tail < shorter && old[nr_old - tail - 1] == new[nr_new - tail - 1])
		tail++;
	pair_middle(old, new, head, nr_old - tail, nr_new - tail, out);
	for (; tail; tail--)
		vec_push(out, (struct arc){ nr_old - tail, nr_new - tail });
}
