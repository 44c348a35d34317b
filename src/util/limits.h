/*
 * Every limit that a user can meet, with its reason. The table in Documentation/promise.adoc has
 * the same names and values, which t/t0005-documentation.sh checks. A constant that only tunes one
 * algorithm, or the length of one list in a report, stands in the file that uses it.
 */
#ifndef UTIL_LIMITS_H
#define UTIL_LIMITS_H

#include <stddef.h>

#define MEGABYTES(n) ((size_t)(n) << 20)

/* Defaults, which an option or a setting replaces. */
enum {
	DEFAULT_BUDGET_MS = 10000, /* as long as someone waits at a terminal */
	PUSH_BUDGET_MS = 5000,	   /* a push waits for the network anyway */
	COMMIT_BUDGET_MS = 2000,   /* a commit is expected at once */
	DEFAULT_MEMORY_MB = 2048,  /* fits a small CI machine */
	MAX_EFFORT = 100,	   /* counts of work must not overflow */
};

/* Input, which may be untrusted. Each is far above what real projects need. */
enum {
	MAX_FILE_MB = 64,	    /* no larger file is ever read */
	MAX_VERSION_MB = 1024,	    /* a small pack can name one large blob many times */
	MAX_TREE_ENTRIES = 2000000, /* the same for subtrees */
	MAX_FOLDER_DEPTH = 200,	    /* trees are walked by recursion */
	MAX_DATABASE_MB = 1024,	    /* a compile database is parsed in memory */
	MAX_EXPANSION_MB = 32,	    /* variables of a build file can expand without end */
	MAX_SETTINGS_MB = 1,	    /* settings are read before any budget is known */
	MAX_SETTINGS_DEPTH = 16,    /* YAML is loaded by recursion */
	MAX_SETTINGS_ALIASES = 100, /* aliases of aliases grow exponentially */
};

/* The parser, for one unit. */
enum {
	MAX_BRACKET_DEPTH = 2048, /* clang recurses on brackets */
	MAX_SYNTAX_DEPTH = 20000, /* the lowering must fit in a worker's stack */
	/* A range designator can make any number of entries from one line. */
	MAX_INITIALISER_ENTRIES = 2000000,
	WORKER_STACK_MB = 256,	 /* enough for those depths */
	WORKER_MEMORY_MB = 2048, /* stops a macro expansion that explodes */
	WORKER_CPU_MS = 60000,	 /* stops one that explodes in time alone */
	CACHE_MB = 1024,	 /* holds several versions of a project like git */
};

/* Configurations. Each costs a whole analysis. */
enum {
	/* A file is often built for static, shared and tests. */
	MAX_COMMANDS_OF_FILE = 8,
	MAX_UNASKED_VARIANTS = 6, /* more would starve the default configuration of time */
};

/* Sizes from which a run does less. */
enum {
	/* A tree that parses sooner is not worth loading in stages. */
	SMALL_TREE_MS = 600,
	QUICK_INSTRS = 25000,	 /* a program of this size is analysed in about a second */
	VAST_INSTRS = 500000,	 /* above this, retrying a failed proof seldom pays */
	PROOF_PARSING_MS = 5000, /* what a quick run will parse in the hope of a proof */
	MAX_CONTEXTS = 16,	 /* per function; more removed no further line from the impact */
};

/* Counts of impacted statements from which proofs get less work, as they seldom clear a wide
 * impact. */
enum {
	IMPACT_HALF_EFFORT = 150,      /* a round gets half the solver's effort */
	IMPACT_FIRST_ROUND_ONLY = 200, /* stage 1 ends after round 0 */
	/* After a round that gained little, the next needs a probe. */
	IMPACT_PROBE_IF_STALLED = 250,
	IMPACT_PROBE_ALWAYS = 1500, /* every round needs a probe */
};

/* Proofs, conditions and witnesses. They count work, so that a report does not depend on the
 * machine. */
enum {
	/* Per function, times --effort. Terms grow faster than instructions. */
	MAX_PROVED_INSTRS = 30000,
	MAX_UNROLLED = 130, /* iterations: a loop over 128 entries, and its end */
	/* Unrolled iterations that may or may not run: a loop over 32 bits. */
	MAX_UNCERTAIN = 34,
	/* Bytes that are copied or filled word by word: a small record. */
	MAX_SPELT_BYTES = 128,
	MAX_ALTERNATIVES_SAID = 4, /* nobody reads a condition with more */
	LONGEST_CONDITION = 160,   /* characters: two lines of a terminal */
	/* Interpreter steps for one function: a fraction of a second. */
	WITNESS_STEPS = 2000000,
	/* For all functions, so that a large change costs no more than a few. */
	WITNESS_STEPS_IN_ALL = 12000000,
};

/* Reports. */
enum {
	MAX_SARIF_RESULTS = 5000, /* GitHub shows no more */
};

#endif
