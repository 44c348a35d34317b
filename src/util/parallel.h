/* Independent pieces of work, on several threads. */
#ifndef UTIL_PARALLEL_H
#define UTIL_PARALLEL_H

#include <stdint.h>

/* Calls "work" once for each number below "nr", in any order. No thread outlasts the call. */
void parallel_for(uint32_t nr, unsigned nr_threads, void (*work)(void *data, uint32_t number),
		  void *data);

#endif
