#include "util/folder.h"

#include "util/path.h"
#include "util/str.h"

#include <dirent.h>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_entry(const struct dirent *entry)
{
	return !equals(entry->d_name, ".") && !equals(entry->d_name, "..");
}

void folder_list(str_vec *out, const char *folder, struct arena *arena)
{
	struct dirent **entries = NULL;
	const int nr = scandir(folder, &entries, is_entry, alphasort);

	for (int i = 0; i < nr; i++) {
		vec_push(out, arena_strdup(arena, entries[i]->d_name));
		free(entries[i]);
	}
	free(entries);
}

void folder_walk(str_vec *out, const char *folder, bool (*is_wanted)(const char *path),
		 struct arena *arena)
{
	struct arena scratch = { 0 };
	str_vec pending = { 0 }, names = { 0 };

	vec_push(&pending, "");
	for (uint32_t i = 0; i < pending.nr; i++) {
		names.nr = 0;
		folder_list(&names, path_join(&scratch, folder, pending.at[i]), &scratch);
		vec_each(name, &names) {
			const char *path = path_join(&scratch, pending.at[i], *name);
			struct stat status;

			if (equals(*name, ".git") ||
			    lstat(path_join(&scratch, folder, path), &status))
				continue;
			if (S_ISDIR(status.st_mode))
				vec_push(&pending, path);
			else if (is_wanted(path))
				vec_push(out, arena_strdup(arena, path));
		}
	}
	vec_release(&pending);
	vec_release(&names);
	arena_release(&scratch);
}

static void remove_tree(int parent, const char *name)
{
	if (!unlinkat(parent, name, 0))
		return;

	const int fd = openat(parent, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
	_Alignas(struct dirent64) char entries[2048];
	ssize_t size;

	if (fd < 0)
		return;
	while ((size = getdents64(fd, entries, sizeof(entries))) > 0)
		for (ssize_t at = 0; at < size;) {
			const struct dirent64 *entry = (const void *)(entries + at);

			if (!equals(entry->d_name, ".") && !equals(entry->d_name, ".."))
				remove_tree(fd, entry->d_name);
			at += entry->d_reclen;
		}
	close(fd);
	unlinkat(parent, name, AT_REMOVEDIR);
}

void folder_remove(const char *path)
{
	remove_tree(AT_FDCWD, path);
}

int64_t file_time(const char *path)
{
	struct stat status;

	return stat(path, &status) ? 0
				   : status.st_mtim.tv_sec * 1000000000 + status.st_mtim.tv_nsec;
}

bool file_is_newer(const char *path, const char *than)
{
	return file_time(than) && file_time(path) > file_time(than);
}
