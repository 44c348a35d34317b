#include "util/tempdir.h"

#include "util/folder.h"

#include <errno.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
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

void tempdir_remove(const char *path)
{
	if (!path)
		return;

	const sigset_t before = block_signals();
	struct tempdir **link = &live;

	while ((*link)->path != path)
		link = &(*link)->next;

	struct tempdir *dir = *link;

	folder_remove(path);
	*link = dir->next;
	free(dir);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void tempdir_remove_all(void)
{
	const int saved = errno;

	for (const struct tempdir *dir = live; dir; dir = dir->next)
		if (dir->owner == getpid())
			folder_remove(dir->path);
	errno = saved;
}
