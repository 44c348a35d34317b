/* What one unit may cost. Documentation/limits.adoc states these. */
#ifndef FRONTEND_LIMITS_H
#define FRONTEND_LIMITS_H

enum {
	MAX_BRACKET_DEPTH = 2048,
	MAX_TREE_DEPTH = 20000,
	MAX_INITIALISER_ENTRIES = 2000000,
	WORKER_STACK_MB = 256,
	WORKER_MEMORY_MB = 2048,
	WORKER_CPU_MS = 60000, /* and half as much again for each megabyte that it reads */
	CACHE_MB = 1024,
};

struct worker_limits {
	unsigned memory_mb, cpu_ms;
};

#endif
