/* Questions about a change that need no repository. */
#include "repo/change.h"

#include "util/str.h"

static int compare_path(const void *path, const void *file)
{
	return strcmp(path, ((const struct snapshot_file *)file)->path);
}

const struct snapshot_file *snapshot_find(const struct snapshot *snapshot, const char *path)
{
	if (!snapshot->nr_files)
		return NULL;
	return bsearch(path, snapshot->files, snapshot->nr_files, sizeof(*snapshot->files),
		       compare_path);
}

const struct file_change *change_find(const struct change *change, enum side side, const char *path)
{
	for (uint32_t i = 0; i < change->nr_files; i++)
		if (change->files[i].path[side] && equals(change->files[i].path[side], path))
			return &change->files[i];
	return NULL;
}

uint32_t change_map_line(const struct file_change *file, enum side side, uint32_t line)
{
	if (!file)
		return line;
	if (!file->text[OLD] || !file->text[NEW])
		return 0;

	uint32_t low = 0, high = file->nr_hunks;

	while (low < high) {
		const uint32_t middle = low + (high - low) / 2;

		if (file->hunks[middle].first[side] <= line)
			low = middle + 1;
		else
			high = middle;
	}
	if (!low)
		return line;

	const struct hunk *above = &file->hunks[low - 1];
	const uint32_t end = above->first[side] + above->nr[side];

	return line < end ? 0 : above->first[!side] + above->nr[!side] + (line - end);
}
