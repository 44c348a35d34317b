#include "repo/checkout.h"

#include "repo/links.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/tempdir.h"
#include "util/write.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int write_error(const char *path, struct error *err)
{
	return error_set(err, "cannot write '%s': %s; set TMPDIR to another place", path,
			 strerror(errno));
}

/* Makes the folders on the way to a file. */
static int make_folders(struct checkout *checkout, const char *path, struct error *err)
{
	struct buffer full = { 0 };
	int status = 0;

	for (const char *end = path; !status && (end = strchr(end, '/')); end++) {
		const uint32_t nr_made = checkout->folders.items.nr;

		if (intern_add(&checkout->folders, path, (size_t)(end - path)) <= nr_made)
			continue;
		buffer_truncate(&full, 0);
		buffer_printf(&full, "%s/%.*s", checkout->snapshot.root, (int)(end - path), path);
		if (mkdir(full.bytes, 0700) && errno != EEXIST && errno != ENAMETOOLONG)
			status = write_error(full.bytes, err);
	}
	buffer_release(&full);
	return status;
}

/* Makes the folder, if the version has one of that path. */
static int make_folder(struct checkout *checkout, const char *path, struct error *err)
{
	struct buffer prefix = { 0 };
	uint32_t low = 0;

	buffer_printf(&prefix, "%s/", path);
	for (uint32_t high = checkout->files.nr; low < high;) {
		const uint32_t middle = low + (high - low) / 2;

		if (strcmp(checkout->files.at[middle].path, prefix.bytes) < 0)
			low = middle + 1;
		else
			high = middle;
	}

	const int status =
		low < checkout->files.nr && starts_with(checkout->files.at[low].path, prefix.bytes)
			? make_folders(checkout, prefix.bytes, err)
			: 0;

	buffer_release(&prefix);
	return status;
}

static bool climbs_back(const char *path)
{
	while (starts_with(path, "../") || starts_with(path, "./"))
		path = strchr(path, '/') + 1;
	return strstr(path, "/..");
}

int checkout_allow_path(struct checkout *checkout, const char *path, struct error *err)
{
	if (!climbs_back(path))
		return make_folder(checkout, starts_with(path, "./") ? path + 2 : path, err);
	for (uint32_t i = 0; !checkout->has_all_folders && i < checkout->files.nr; i++)
		if (make_folders(checkout, checkout->files.at[i].path, err))
			return -1;
	checkout->has_all_folders = true;
	return 0;
}

static int make_link(struct checkout *checkout, const char *path, struct error *err)
{
	const struct snapshot *snapshot = &checkout->snapshot;
	struct buffer target = { 0 };
	struct arena arena = { 0 };
	const char *full = path_join(&arena, snapshot->root, path);
	int status = 0;

	if (snapshot_resolve(&target, snapshot, path)) {
		if (make_folders(checkout, path, err) ||
		    make_folder(checkout, buffer_string(&target), err))
			status = -1;
		else if (symlink(path_join(&arena, snapshot->root, target.bytes), full) &&
			 errno != ENAMETOOLONG)
			status = write_error(full, err);
	}
	buffer_release(&target);
	arena_release(&arena);
	return status;
}

void checkout_init(struct checkout *checkout, const struct snapshot *version, const file_vec *extra)
{
	for (uint32_t i = 0; i < version->nr_files; i++)
		vec_push(&checkout->files, version->files[i]);
	vec_each(file, extra)
		vec_push(&checkout->files, *file);
	if (extra->nr)
		files_sort(&checkout->files);
	checkout->snapshot =
		(struct snapshot){ version->label, NULL, checkout->files.at, checkout->files.nr };
}

int checkout_open(struct checkout *checkout, struct error *err)
{
	checkout->snapshot.root = tempdir_create(err);
	if (!checkout->snapshot.root)
		return -1;
	vec_each(file, &checkout->files)
		if (file->mode == MODE_LINK && make_link(checkout, file->path, err))
			return -1;
	return 0;
}

int checkout_write(struct checkout *checkout, const char *path, const char *text, size_t size,
		   struct error *err)
{
	struct buffer full = { 0 };
	int status = 0;

	if ((checkout->written_size += size) > MEGABYTES(MAX_VERSION_MB))
		return error_set(err,
				 "the files to parse are over the limit of %zu GB; list some under "
				 "'exclude'",
				 (size_t)MAX_VERSION_MB / 1024);
	if (make_folders(checkout, path, err))
		return -1;
	buffer_printf(&full, "%s/%s", checkout->snapshot.root, path);

	const int fd = open(full.bytes, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);

	if (fd < 0 || write_fully(fd, text, size))
		status = write_error(full.bytes, err);
	if (fd >= 0 && close(fd) && !status)
		status = write_error(full.bytes, err);
	buffer_release(&full);
	return status;
}

void checkout_close(struct checkout *checkout)
{
	tempdir_remove(checkout->snapshot.root);
	vec_release(&checkout->files);
	intern_release(&checkout->folders);
	*checkout = (struct checkout){ 0 };
}
