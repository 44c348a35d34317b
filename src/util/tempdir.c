#include "util/tempdir.h"

#include "util/str.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define MEMORY_FOLDER "/dev/shm"
/* Containers often give it only 64 MB, which a large tree would fill. */
#define MEMORY_WANTED (512ull << 20)

struct tempdir {
	struct tempdir *next;
	pid_t owner;
	char path[PATH_MAX + sizeof("/git-cia-XXXXXX")];
};

/* Changed only while signals are blocked. */
static struct tempdir *live;

static sigset_t block_signals(void)
{
	sigset_t all, before;

	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);
	return before;
}

static const char *choose_parent(void)
{
	const char *chosen = getenv("TMPDIR");
	struct statvfs space;

	if (chosen && *chosen)
		return chosen;
	if (!statvfs(MEMORY_FOLDER, &space) && space.f_bavail * space.f_frsize >= MEMORY_WANTED &&
	    !access(MEMORY_FOLDER, W_OK | X_OK))
		return MEMORY_FOLDER;
	return "/tmp";
}

static bool make_folder(struct tempdir *dir, const char *parent)
{
	char real[PATH_MAX];

	if (!realpath(parent, real))
		return false;
	snprintf(dir->path, sizeof(dir->path), "%s/git-cia-XXXXXX", real);
	return mkdtemp(dir->path) != NULL;
}

const char *tempdir_create(struct error *err)
{
	const char *parent = choose_parent();
	struct tempdir *dir = xcalloc(1, sizeof(*dir));
	const sigset_t before = block_signals();

	if (make_folder(dir, parent)) {
		dir->owner = getpid();
		dir->next = live;
		live = dir;
	} else {
		error_set(err, "cannot make a folder in '%s': %s; set TMPDIR to another place",
			  parent, strerror(errno));
		free(dir);
		dir = NULL;
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	return dir ? dir->path : NULL;
}

/* Makes only system calls, and follows no link. */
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

void tempdir_remove(const char *path)
{
	if (!path)
		return;

	const sigset_t before = block_signals();
	struct tempdir **link = &live;

	while ((*link)->path != path)
		link = &(*link)->next;

	struct tempdir *dir = *link;

	remove_tree(AT_FDCWD, path);
	*link = dir->next;
	free(dir);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void tempdir_remove_all(void)
{
	const int saved = errno;

	for (const struct tempdir *dir = live; dir; dir = dir->next)
		if (dir->owner == getpid())
			remove_tree(AT_FDCWD, dir->path);
	errno = saved;
}
