#include "util/vec.h"

#include <stdbool.h>
#include <string.h>

void *vec_grow(void *at, uint32_t *room, size_t nr, size_t size)
{
	const size_t old = *room, wanted = MAX(nr, MAX(old + old / 2, 4));
	char *grown = xrealloc(at, wanted > UINT32_MAX ? SIZE_MAX : wanted, size);

	memset(grown + old * size, 0, (wanted - old) * size);
	*room = (uint32_t)wanted;
	return grown;
}

bool id_vec_has(const id_vec *vec, uint32_t id)
{
	vec_each(have, vec)
		if (*have == id)
			return true;
	return false;
}

bool id_vec_add(id_vec *vec, uint32_t id)
{
	if (id_vec_has(vec, id))
		return false;
	vec_push(vec, id);
	return true;
}

static int compare_ids(const void *left, const void *right)
{
	const uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;

	return (a > b) - (a < b);
}

void id_vec_sort(id_vec *vec)
{
	uint32_t kept = 0, sorted = 1;

	while (sorted < vec->nr && vec->at[sorted - 1] < vec->at[sorted])
		sorted++;
	if (sorted >= vec->nr)
		return;
	vec_sort(vec, compare_ids);
	vec_each(id, vec)
		if (!kept || vec->at[kept - 1] != *id)
			vec->at[kept++] = *id;
	vec->nr = kept;
}

bool id_vec_has_sorted(const id_vec *vec, uint32_t id)
{
	return vec->nr && bsearch(&id, vec->at, vec->nr, sizeof(id), compare_ids);
}
