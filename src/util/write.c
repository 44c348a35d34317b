#include "util/write.h"

#include "util/buffer.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

int write_fully(int fd, const void *bytes, size_t size)
{
	for (const char *at = bytes; size;) {
		const ssize_t written = write(fd, at, size);

		if (written < 0 && errno != EINTR)
			return -1;
		at += MAX(written, 0);
		size -= (size_t)MAX(written, 0);
	}
	return 0;
}

static int create_with_folders(char *path)
{
	const int flags = O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, fd = open(path, flags, 0666);

	if (fd >= 0 || errno != ENOENT)
		return fd;
	for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
		*slash = '\0';
		mkdir(path, 0777);
		*slash = '/';
	}
	return open(path, flags, 0666);
}

int replace_file(const char *path, const void *bytes, size_t size)
{
	struct buffer fresh = { 0 };
	sigset_t all, before;

	buffer_printf(&fresh, "%s.%ld.tmp", path, (long)getpid());
	sigfillset(&all);
	pthread_sigmask(SIG_BLOCK, &all, &before);

	const int fd = create_with_folders(fresh.bytes);
	int status = fd < 0 ? -1 : write_fully(fd, bytes, size);

	if (fd >= 0 && (close(fd) || status || rename(fresh.bytes, path))) {
		unlink(fresh.bytes);
		status = -1;
	}
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	buffer_release(&fresh);
	return status;
}
