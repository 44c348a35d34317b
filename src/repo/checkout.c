#include "repo/checkout.h"

#include "repo/links.h"
#include "util/path.h"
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

/* Makes the folders on the way to "path" that are not on the way to "previous" as well. */
static int make_folders(const char *root, const char *path, const char *previous, struct error *err)
{
	struct buffer full = { 0 };
	size_t shared = 0;
	int status = 0;

	while (path[shared] && path[shared] == previous[shared])
		shared++;
	for (const char *end = path + shared; !status && (end = strchr(end, '/')); end++) {
		buffer_truncate(&full, 0);
		buffer_printf(&full, "%s/%.*s", root, (int)(end - path), path);
		if (mkdir(full.bytes, 0700) && errno != EEXIST && errno != ENAMETOOLONG)
			status = write_error(full.bytes, err);
	}
	buffer_release(&full);
	return status;
}

static int make_link(const struct snapshot *snapshot, const char *path, struct error *err)
{
	struct buffer target = { 0 };
	struct arena arena = { 0 };
	const char *full = path_join(&arena, snapshot->root, path);
	int status = 0;

	if (snapshot_resolve(&target, snapshot, path) &&
	    symlink(path_join(&arena, snapshot->root, target.bytes), full) && errno != ENAMETOOLONG)
		status = write_error(full, err);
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
	struct snapshot *snapshot = &checkout->snapshot;
	const char *previous = "";

	snapshot->root = tempdir_create(err);
	if (!snapshot->root)
		return -1;
	vec_each(file, &checkout->files) {
		if (make_folders(snapshot->root, file->path, previous, err))
			return -1;
		previous = file->path;
	}
	vec_each(file, &checkout->files)
		if (file->mode == MODE_LINK && make_link(snapshot, file->path, err))
			return -1;
	return 0;
}

int checkout_write(struct checkout *checkout, const char *path, const char *text, size_t size,
		   struct error *err)
{
	struct buffer full = { 0 };
	int status = 0;

	if ((checkout->written_size += size) > TOTAL_SIZE_LIMIT)
		return error_set(err,
				 "the files to parse are over the limit of %zu GB; list some under "
				 "'exclude'",
				 TOTAL_SIZE_LIMIT >> 30);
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
	*checkout = (struct checkout){ 0 };
}
