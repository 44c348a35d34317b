#include "frontend/evict.h"

#include "util/arena.h"
#include "util/digest.h"
#include "util/vec.h"

#include <dirent.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

struct stored {
	const char *name;
	int64_t last_use;
	uint64_t size;
};

static int compare_uses(const void *left, const void *right)
{
	const struct stored *a = left, *b = right;

	return a->last_use == b->last_use  ? strcmp(a->name, b->name)
	       : a->last_use < b->last_use ? -1
					   : 1;
}

void evict(const char *folder, uint64_t limit)
{
	DIR *listing = opendir(folder);
	VEC(struct stored) files = { 0 };
	struct arena arena = { 0 };
	uint64_t total = 0;

	if (!listing)
		return;
	for (const struct dirent *item; (item = readdir(listing));) {
		struct stat status;

		/* Whatever else someone has put there is not ours to remove. */
		if (strspn(item->d_name, "0123456789abcdef") != 2 * DIGEST_SIZE ||
		    fstatat(dirfd(listing), item->d_name, &status, AT_SYMLINK_NOFOLLOW))
			continue;
		vec_push(&files, (struct stored){ arena_strdup(&arena, item->d_name),
						  last_use(&status), (uint64_t)status.st_size });
		total += (uint64_t)status.st_size;
	}
	vec_sort(&files, compare_uses);
	for (uint32_t i = 0; i < files.nr && total > limit; i++) {
		unlinkat(dirfd(listing), files.at[i].name, 0);
		total -= files.at[i].size;
	}
	closedir(listing);
	vec_release(&files);
	arena_release(&arena);
}
