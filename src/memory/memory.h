/*
 * What each instruction and each function may read, write and call, in either version.
 *
 * Memory is cut into disjoint regions, by object or allocation site and then by offset. A few
 * regions hold no memory but stand for something else that can differ, so that one kind of set
 * carries it all. "Outside memory" is all that outside code may own or reach; see solver.h and
 * outside.h.
 */
#ifndef MEMORY_MEMORY_H
#define MEMORY_MEMORY_H

#include "memory/types.h"
#include "program/roots.h"
#include "util/budget.h"
#include "util/sets.h"

enum special_region {
	REGION_STOP,   /* whether the program has stopped */
	REGION_JUMP,   /* whether it has left by longjmp */
	REGION_EFFECT, /* the sequence of outside effects */
	REGION_FAULT,  /* accesses and divisions that could fault, and loops that could never end */
	REGION_FREE,   /* only in what a function writes: it may free memory */
	NR_SPECIAL_REGIONS
};

/* As the target of a call, entity 0 is all outside code that has no model. */
enum {
	OUTSIDE_CODE = 0
};

struct call_site {
	id_vec targets;		/* defined functions, and OUTSIDE_CODE; sorted */
	id_vec callbacks;	/* called by a modelled target, now or at any later time; sorted */
	uint32_t callback_list; /* equal for sites with equal callbacks */
	id_vec at_exit;
	unsigned model_flags; /* the union over the modelled targets */
	bool is_modelled;     /* some target has a model */
	bool allocates, may_free;
	bool never_returns;
	bool calls_system; /* a function of a system library that has no model */
	bool is_summarised;
	set_id inputs, writes; /* of all its targets and callbacks, once is_summarised */
	/* the setjmp that it is, or those that it may jump to: see jumps.c */
	set_id landings;
};

static inline bool site_calls_outside(const struct call_site *site)
{
	return site->calls_system || id_vec_has(&site->targets, OUTSIDE_CODE);
}

/* What an instruction does itself, apart from the functions that it calls. */
struct access {
	set_id reads, writes;
	set_id kills;  /* must-writes: surely overwritten whole */
	uint32_t site; /* for a CALL or OPAQUE */
};

/*
 * The mod/ref summary of a function: one for both versions and all calling contexts. Its domain is
 * sets of regions, ordered by inclusion and joined by union. A summary is the join of the
 * function's own accesses and of its callees' summaries, less its own locals.
 */
struct summary {
	set_id inputs; /* what it or its callees may read, or may kill */
	set_id writes;
	set_id setjmps, landings; /* its own setjmps; those that it or its callees may jump to */
	set_id locals;		  /* its locals, where no other activation's copy is reachable */
	bool is_recursive;
	bool has_setjmp;
	bool never_returns;
	bool calls_pointer; /* it or a callee makes an indirect call, or calls outside code */
	bool syncs;	    /* it or a callee takes a lock, waits, or has an atomic access */
};

/* For dumps. The owner is a local's function, or a record or class of types in outside memory. */
struct region_name {
	const char *owner, *name; /* either may be NULL */
	uint32_t offset;
};

/* See moved-locals.h. */
struct moved_local {
	uint32_t number[NR_SIDES];
	uint32_t owner; /* a function of both versions, during whose calls both locals live */

	/* If borrowed, the local of version "lender" belongs to a callee that both versions have.
	 */
	bool is_borrowed;
	enum side lender;
	uint32_t type; /* of the other local: see types.h */
};

struct memory {
	struct program *program;
	const struct roots *roots;
	struct sets sets;
	struct types types;
	uint32_t nr_regions;
	VEC(struct region_name) region_names;

	uint32_t nr_instrs;		 /* in all live bodies, which share one numbering */
	uint32_t *first_instr[NR_SIDES]; /* by entity; equal where one body stands for both */
	uint32_t *first_local[NR_SIDES]; /* by entity, as first_instr is */
	struct access *accesses;	 /* by instruction number */
	uint32_t *local_objects;	 /* by local number: equal for partners; 0 for a register */
	VEC(struct moved_local) moved_locals;
	id_vec moved_objects;	  /* of those */
	struct map moved_at;	  /* by local number: its index in moved_locals, plus one */
	set_id *object_regions;	  /* by object; empty if it is part of outside memory */
	uint32_t *global_objects; /* by entity */
	VEC(struct call_site) sites;
	struct summary *summaries;   /* by entity */
	struct graph calls, callers; /* a function has no arc twice */
	const uint32_t *components;  /* of the call graph, callees first */
	id_vec escaped_functions, at_exit;

	set_id specials[NR_SPECIAL_REGIONS], special; /* each alone, and together */
	set_id all;				      /* every region that is not special */
	set_id constants;
	set_id system;		     /* what the system's libraries can reach */
	set_id unknown;		     /* outside memory, and all that is folded into it */
	set_id hidden, error_number; /* the library's hidden state; errno, a part of that */
	set_id output_error_number, distant_error_number; /* parts of error_number: see errno.c */
	set_id child_status;				  /* exit statuses, if the program forks */
	set_id own_error_number, exit_handlers;		  /* see enum model_state */
	set_id outside; /* what outside code can reach, and the library's state but for errno */
	set_id visible; /* what the caller of an entry point can see */
	set_id shared;	/* touched by a thread or a signal handler */
	set_id guarded; /* what the threads of unseen callers may share under a lock */
	set_id read;	/* by any instruction, or by outside code */
	set_id written; /* by anything but an initialiser */
	/* records whose layout changed, and that are also accessed other than by field */
	set_id layout_seen;
	set_id async_landings; /* the setjmps that a thread or handler may jump to */
	bool runs_after_exit;  /* something runs after an exit or a longjmp */
	bool catches_jumps;    /* something runs after a longjmp */
	bool has_setjmp;
	struct arena arena;
};

/* Returns false, with no usable result, if the budget runs out. Release "memory" either way. */
bool memory_analyse(struct memory *memory, struct program *program, const struct roots *roots,
		    const struct budget *budget);
void memory_release(struct memory *memory);

static inline uint32_t memory_add_region(struct memory *memory, struct region_name name)
{
	vec_push(&memory->region_names, name);
	return memory->nr_regions++;
}

/* Whether a jump out of the call may land at a setjmp of the function. */
bool memory_may_land(const struct memory *memory, const struct access *call, uint32_t entity);

/* Whether the address is that of a variable or of a field in one, and so cannot fault. */
bool memory_is_variable(const struct ir_func *fn, uint32_t address);

/* What the threads of unseen callers may read and write during the instruction. */
set_id memory_guarded(const struct memory *memory, const struct ir_instr *instr,
		      const struct access *access);

/* Whether the instruction accesses memory or divides in a way that could fault. */
bool memory_may_fault(const struct ir_func *fn, const struct ir_instr *instr);

static inline bool memory_is_live(const struct memory *memory, uint32_t entity)
{
	return bits_has(memory->roots->live, entity) &&
	       entity_is_defined(&memory->program->entities.at[entity]);
}

static inline const struct access *memory_accesses(const struct memory *memory, uint32_t entity,
						   enum side side)
{
	return memory->accesses + memory->first_instr[side][entity];
}

/* The regions of a global: all of outside memory, if it was folded into that. */
static inline set_id memory_regions_of(const struct memory *memory, const struct entity *object)
{
	const set_id regions = memory->object_regions[memory->global_objects[object->storage]];

	return regions ? regions : memory->unknown;
}

static inline bool memory_writes(const struct memory *memory, uint32_t entity,
				 enum special_region region)
{
	return set_has(&memory->sets, memory->summaries[entity].writes, region);
}

#endif
