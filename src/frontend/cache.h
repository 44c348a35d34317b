/* The on-disk cache of parsed units. No failure here is an error: it only costs time. */
#ifndef FRONTEND_CACHE_H
#define FRONTEND_CACHE_H

#include "frontend/frontend.h"
#include "frontend/request.h"

/* Returns NULL, which the other functions take for no cache, if the options name no folder. */
struct cache *cache_open(const struct frontend_options *options);

/* Sets the unit of each job that it can answer within the budget. Those last until the cache is
 * closed. */
void cache_find(struct cache *cache, struct parse_job *jobs, uint32_t nr,
		const struct budget *budget);

void cache_store(struct cache *cache, const struct parse_job *job, const struct reply *reply);

/* If anything was stored, evicts the least recently used entries until the rest fit. */
void cache_close(struct cache *cache);

#endif
