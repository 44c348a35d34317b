/* A version that lies in memory, for the tests and fuzz targets of the build readers. */
#ifndef T_HELPER_MEMORY_TREE_H
#define T_HELPER_MEMORY_TREE_H

#include "build/scripts.h"

#include <string.h>

static inline const char *memory_tree_read(const struct build_tree *tree, const char *path,
					   size_t *size)
{
	const struct snapshot_file *file = snapshot_find(tree->snapshot, path);

	if (!file)
		return NULL;
	*size = strlen(file->id);
	return file->id;
}

/* Each file's text stands in the place of its id. */
static inline struct build_tree memory_tree(const struct snapshot *snapshot)
{
	return (struct build_tree){ .snapshot = snapshot, .read = memory_tree_read };
}

#endif
