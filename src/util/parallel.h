/* Independent pieces of work, on several threads. */
#ifndef UTIL_PARALLEL_H
#define UTIL_PARALLEL_H

#include <stdint.h>

/* Calls "work" once for each number below "nr", in any order. No thread outlasts the call. */
void parallel_for(uint32_t nr, unsigned nr_threads, void (*work)(void *data, uint32_t number),
		  void *data);

/*
 * Calls "first" on this thread, and "second" beside it if "nr_threads" allows, or else after it.
 * Neither may write what the other uses.
 */
void parallel_both(unsigned nr_threads, void (*first)(void *data), void (*second)(void *data),
		   void *data);

#endif
