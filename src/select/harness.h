/*
 * One test program, linked by itself and cut into parts: each test with its fixtures, and the
 * frame, which is all the code around them.
 */
#ifndef SELECT_HARNESS_H
#define SELECT_HARNESS_H

#include "analysis/result.h"
#include "match/diverge.h"
#include "memory/memory.h"
#include "tests/binaries.h"

enum mask {
	MASK_NONE,
	MASK_FIXTURE, /* the frame does not follow the framework into it */
	MASK_TEST,    /* nor anything else */
};

/* What a part may do, in either version. */
struct trace {
	uint64_t *named; /* the entities whose address it can have */
	set_id reads, writes;
	unsigned states_read, states_written; /* of enum model_state */
	bool touches_outside;		      /* memory that another part may reach too */
	bool frees;
	bool has_guessed; /* it calls through a pointer that is not a constant */
	uint32_t unseen;  /* an entity through which it may run any code of the repository, or 0 */

	/* The nearest change that it may run or name. */
	uint32_t changed; /* an entity, or 0 */
	uint32_t changed_instr;
	bool passes_numbers; /* to each changed function, so that a condition might clear it */
	id_vec calls;	     /* from an entry to that entity */
};

struct part {
	const struct registration *registration; /* NULL for the frame */
	uint32_t function;			 /* 0 for the frame */
	uint32_t setup;				 /* surely runs first; or 0 */
	id_vec entries; /* functions, and objects that stand for those that they name */
	bool is_new, is_gone;
	struct trace trace;
	set_id resets; /* overwritten before anything reads them */
};

struct harness {
	const struct binary *binary;
	struct sources sources;
	struct differences differences;
	struct program *program;
	VEC(struct part) parts; /* the frame comes first */
	uint32_t main;		/* or 0 */

	/* By entity */
	uint8_t *masks;
	bool *is_framework;
	const uint64_t *tallies;

	struct roots roots;
	const struct condition *const *conditions; /* see proved.h */
	struct memory memory;
	bool has_memory;
	struct map constants;		 /* see values.c */
	set_id statics, framework_state; /* regions */
	id_vec kept_tables;		 /* see skip_test_tables() */
	bool forks_each_test;
	uint32_t relauncher; /* the function by which it starts itself for each test, or 0 */
	bool **is_side_mode; /* by entity and block, or NULL: no test runs in a process that gets
				there */
	struct arena arena;
};

void harness_open(struct harness *out, const struct binaries *binaries, const struct binary *binary,
		  const struct config *config, const struct result *proofs);

/* Whether any part could name what changed. */
bool harness_is_near_change(const struct harness *harness);

/* Whether the entity is defined by code that was not analysed, or starts such code. */
bool leads_to_unseen_code(const struct harness *harness, uint32_t id);

/* Gives each part its trace. Returns false if the budget ends first. */
bool harness_trace(struct harness *harness, const struct budget *budget);

void harness_release(struct harness *harness);

/* registrations.c: lets the frame step over the registration of each test that is new or gone. */
void skip_registrations(struct harness *harness);

/* Once the differences are found, takes back those of tables that only gain or lose such tests. */
void skip_test_tables(struct harness *harness);

/* tallies.c: the variables in which tests only report to the harness. A bit set in the arena. */
const uint64_t *find_tallies(struct harness *harness);

/* relaunch.c. The second needs the memory. */
void find_relauncher(struct harness *harness, const struct binaries *binaries);
void find_side_modes(struct harness *harness);

/*
 * walk.c: follows a part from its entries. A call through a pointer may go to what the part names
 * itself, or what is in "inherited"; with NULL, to anything that the pointer may hold.
 */
void walk_part(struct harness *harness, struct part *part, const uint64_t *inherited);
void trace_release(struct trace *trace);

/* sharing.c */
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
