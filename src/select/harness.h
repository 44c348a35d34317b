/*
 * One test program, linked by itself and divided into parts. Each test with its fixtures is a part.
 * So is the driver: "main" and all other code around the tests.
 */
#ifndef SELECT_HARNESS_H
#define SELECT_HARNESS_H

#include "analysis/result.h"
#include "match/diverge.h"
#include "memory/memory.h"
#include "tests/binaries.h"

enum mask {
	MASK_NONE,
	MASK_FIXTURE, /* not entered when the driver runs it as a fixture */
	MASK_TEST,    /* never entered from the driver */
};

/* An over-approximation of what a part may do, in either version. */
struct trace {
	uint64_t *named; /* bit set of the entities whose address it can obtain */
	set_id reads, writes;
	unsigned states_read, states_written; /* library state: a bit for each enum model_state */
	bool touches_outside; /* it uses outside memory, which other parts may reach too */
	bool frees;
	bool has_indirect_call; /* it calls through a non-constant pointer, or is called back */
	uint32_t unseen;	/* an entity through which it may run unanalysed code, or 0 */

	/* The nearest change, in calls, that the part may execute or refer to. */
	uint32_t changed; /* an entity, or 0 */
	uint32_t changed_instr;
	bool passes_numbers; /* every change is reached with a constant argument */
	id_vec calls;	     /* the call chain from an entry point to that change */
};

struct part {
	const struct registration *registration; /* NULL for the driver */
	uint32_t function;			 /* the test function; 0 for the driver */
	uint32_t setup;				 /* a fixture that always runs first, or 0 */
	id_vec entries; /* entry points: functions, or objects that list functions */
	bool is_new, is_gone;
	struct trace trace;
	set_id resets; /* regions that it always overwrites before it reads them */
};

struct harness {
	const struct binary *binary;
	struct sources sources;
	struct differences differences;
	struct program *program;
	VEC(struct part) parts; /* the driver comes first */
	uint32_t main;		/* or 0 */

	/* By entity. */
	uint8_t *masks; /* enum mask */
	bool *is_framework;
	const uint64_t *failure_counters; /* a bit set */

	struct roots roots;
	const struct condition *const *conditions; /* see proved.h */
	struct memory memory;
	bool has_memory;
	struct map constants;		 /* cache of initialisers; see values.c */
	set_id statics, framework_state; /* regions of variables */
	id_vec kept_tables;		 /* see skip_test_tables() */
	bool forks_each_test;
	uint32_t relauncher;   /* see relaunch.c; or 0 */
	bool **is_helper_mode; /* by entity and block; see relaunch.c. May be NULL. */
	struct arena arena;
};

void harness_open(struct harness *out, const struct binaries *binaries, const struct binary *binary,
		  const struct config *config, const struct result *proofs);

/*
 * A quick filter: whether a part is new or gone, or a changed entity is reachable in the reference
 * graph.
 */
bool harness_is_near_change(const struct harness *harness);

/* Whether the entity is defined in code that was not analysed, or is a function like exec(). */
bool leads_to_unseen_code(const struct harness *harness, uint32_t id);

/* Gives each part its trace. Returns false if the budget ends first. */
bool harness_trace(struct harness *harness, const struct budget *budget);

void harness_release(struct harness *harness);

/* registrations.c: makes the comparison skip the registration of each added or removed test. */
void skip_registrations(struct harness *harness);

/* Call after differences_find(). Clears "is_altered" for tables that only gain or lose tests. */
void skip_test_tables(struct harness *harness);

/* counters.c: a bit set, in the arena, of the variables that only count or report failures. */
const uint64_t *find_failure_counters(struct harness *harness);

/* relaunch.c. find_helper_modes() needs the points-to analysis to have run. */
void find_relauncher(struct harness *harness, const struct binaries *binaries);
void find_helper_modes(struct harness *harness);

/*
 * walk.c: computes a part's trace. An indirect call reaches only those of its targets whose address
 * the part takes itself, or that are in the bit set "inherited". With NULL it reaches them all.
 */
void walk_part(struct harness *harness, struct part *part, const uint64_t *inherited);
void trace_release(struct trace *trace);

/* sharing.c: sets the part's "resets". */
void find_resets(struct harness *harness, struct part *part);

/* Whether what "writer" does may alter what "reader" does after it. */
bool passes_state(struct harness *harness, const struct part *writer, const struct part *reader);

static inline const struct entity *harness_entity(const struct harness *harness, uint32_t id)
{
	return &harness->program->entities.at[id];
}

static inline uint32_t harness_words(const struct harness *harness)
{
	return bits_words(harness->program->entities.nr);
}

/* The entity that a symbol of a registration's unit stands for. */
uint32_t harness_resolve(const struct harness *harness, enum side side, uint32_t source,
			 uint32_t symbol);

/* The entity of the function that holds a registration. */
uint32_t harness_registrar(const struct harness *harness, enum side side,
			   const struct registration *registration);

#endif
