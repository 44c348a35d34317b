/* The on-disk cache of parsed units. No failure here is an error: it only costs time. */
#ifndef FRONTEND_CACHE_H
#define FRONTEND_CACHE_H

#include "frontend/frontend.h"
#include "frontend/request.h"

/* Returns NULL, which the other functions take for no cache, if the options name no folder. */
struct cache *cache_open(const struct frontend_options *options);

/* Returns NULL on a miss. The unit lasts until the cache is closed. */
const struct ir_unit *cache_find(struct cache *cache, const struct parse_job *job);

void cache_store(struct cache *cache, const struct parse_job *job, const struct reply *reply);

/* If anything was stored, evicts the least recently used entries until the rest fit. */
void cache_close(struct cache *cache);

#endif
