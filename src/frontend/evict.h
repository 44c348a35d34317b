/* Keeps a folder of cache entries within a size. */
#ifndef FRONTEND_EVICT_H
#define FRONTEND_EVICT_H

#include <stdint.h>
#include <sys/stat.h>

/* In microseconds. */
static inline int64_t last_use(const struct stat *status)
{
	return (int64_t)status->st_mtim.tv_sec * 1000000 + status->st_mtim.tv_nsec / 1000;
}

/* Removes the least recently used entries. Another run may be doing the same. */
void evict(const char *folder, uint64_t limit);

#endif
