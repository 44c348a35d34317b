/* The points-to problem of a program, while its constraints are generated, solved and used. */
#ifndef MEMORY_POINTERS_H
#define MEMORY_POINTERS_H

#include "memory/memory.h"
#include "memory/solver.h"

/* Constant addresses below this are sentinels, such as SIG_IGN, and point at nothing. */
enum {
	FIRST_REAL_ADDRESS = 4096
};

enum touch_flag {
	TOUCH_READ = 1 << 0,
	TOUCH_WRITE = 1 << 1,
	TOUCH_SCALAR = 1 << 2,
	TOUCH_SURELY = 1 << 3, /* the access happens even if the points-to set is empty */
	TOUCH_STREAM = 1 << 4, /* not the memory but the files behind a stream */
	TOUCH_FIELD = 1 << 5,  /* through a named field */
	TOUCH_MOVED = 1 << 6,  /* of a record whose layout changed */
	TOUCH_ZERO = 1 << 7,   /* clears all of it */
	TOUCH_ONLY_OLD = 1 << 8,
	TOUCH_ONLY_NEW = 1 << 9,
	TOUCH_SOMETHING = 1 << 10, /* the node is a pointer, even if its set is empty */
	TOUCH_RESULT = 1 << 11,	   /* where the instruction's own value points */
	TOUCH_GIVEN = 1 << 12,	   /* a system library may keep the pointer */
};

/* A program point: an instruction of one version of an entity. */
struct spot {
	uint32_t entity;
	enum side side;
	uint32_t instr;
};

/* An access of "size" bytes through a node. regions.c turns it into regions, once solved. */
struct touch {
	struct spot spot;
	uint32_t node, size, flags;
	uint32_t address; /* the operand that has the node, or IR_NONE */
	uint32_t field;	  /* with TOUCH_FIELD, a hash of its record's and its own name */
};

/* How a call site uses a function pointer. */
enum call_role {
	ROLE_CALLEE,
	ROLE_CALLBACK,
	ROLE_ASYNC,
	ROLE_AT_EXIT,
};

struct call_rule {
	struct spot spot;
	enum call_role role;
};

/* A call of setjmp or longjmp, and the node of the landings (see jumps.c) that it sets or uses. */
struct jump {
	uint32_t site, node;
};

/* A property of a function, computed on first use. */
enum answer {
	ANSWER_UNKNOWN,
	ANSWER_NO,
	ANSWER_YES,
};

struct function_nodes {
	uint32_t result;
	uint32_t varargs;	/* the object that holds its variable arguments */
	enum answer forwarding; /* see forwarding.c */
	bool is_entered;	/* outside code may call it */

	/* An allocator's wrapper returns a new object for each call site, or an argument. */
	enum answer wrapper;
	uint32_t fresh; /* for a wrapper: the node of all its callers' objects */
	uint64_t returned_params;
};

struct pointers {
	struct memory *memory;
	struct program *program;
	struct solver solver;
	uint32_t nr_locals;
	unsigned jobs;	     /* threads that may work at once */
	uint32_t *values;    /* the node of each instruction, by number */
	uint32_t *registers; /* by local number */
	bool *is_returned;   /* by instruction number: a wrapper returns this allocation */
	struct function_nodes *functions;
	uint32_t states[NR_STATES], literals, terminal, arguments; /* objects */
	uint32_t library_globals; /* a node: the scalars that system headers declare */
	/* a node: the library's variables that the program sets, and their strings */
	uint32_t assigned_globals;
	/* a node: the pointers that are cut into smaller numbers, or printed */
	uint32_t fragments;
	uint32_t stream_buffers;       /* a node: the memory behind streams */
	uint32_t kept;		       /* a node: the memory that the library's state points at */
	uint32_t sent;		       /* a node: the pointers that are written to a pipe or file */
	struct intern embedded;	       /* the names of the records that lie within others */
	VEC(location_vec) embedded_at; /* their offsets there, by id in "embedded" less one */
	struct map heap_objects, connected;
	VEC(struct touch) touches;
	VEC(struct spot) calls; /* the instructions that have a call site */
	VEC(struct call_rule) call_rules;
	VEC(struct jump) jumps;
	id_vec async;
	struct cast_survey *survey;
	bool calls_outside_pointer;
	bool has_mapping, forks, has_percent_n, has_percent_m, rebuilds_pointers;
	uint64_t *system_pointees, *system_results; /* sets of type classes: see parties.c */
	bool stores_errno, has_numeric_pointers;
	bool redirects_output; /* so that what is printed may be read back */
	struct arena arena;
};

static inline const struct body *spot_body(const struct pointers *pointers, struct spot spot)
{
	return &pointers->program->entities.at[spot.entity].body[spot.side];
}

static inline const struct ir_instr *spot_instr(const struct pointers *pointers, struct spot spot)
{
	return &spot_body(pointers, spot)->fn->instrs[spot.instr];
}

static inline uint32_t spot_number(const struct pointers *pointers, struct spot spot)
{
	return pointers->memory->first_instr[spot.side][spot.entity] + spot.instr;
}

static inline uint32_t object_address(const struct pointers *pointers, uint32_t object)
{
	return pointers->solver.objects.at[object].address;
}

static inline bool holds_pointer(const struct pointers *pointers, enum ir_type type)
{
	return type == IR_PTR || type == IR_F64 ||
	       (type >= ir_address_type(pointers->program->target) && type <= IR_I128);
}

/* The points-to set of a touch. If it is empty but must be a pointer's, it is outside memory. */
const id_vec *pointers_locations(const struct pointers *pointers, const struct touch *touch);

/* As in p - n and p[-n]. */
bool index_is_backward(const struct ir_func *fn, const struct ir_instr *instr);

/* The node of an operand of the instruction at "spot", or 0 if it carries no pointer. */
uint32_t pointers_operand(struct pointers *pointers, struct spot spot, uint32_t value);

/* These add a load or a store constraint on nodes. The load returns the node of its result. */
uint32_t pointers_load(struct pointers *pointers, uint32_t address, uint64_t size);
void pointers_store(struct pointers *pointers, uint32_t address, uint32_t value, uint64_t size);

/* Records a struct touch, which adds no constraint. */
void pointers_touch(struct pointers *pointers, struct spot spot, uint32_t node, uint64_t size,
		    unsigned flags);

/* constraints.c: generates the constraints of every live body. */
void pointers_constrain(struct pointers *pointers);

/* objects.c: makes the objects of globals, locals and hidden state, and the nodes of registers. */
void pointers_declare_objects(struct pointers *pointers);

/* The object that a library variable such as stdout or environ points at, or 0. */
uint32_t pointers_library_object(const struct pointers *pointers, const char *name);

/* Each returns a node that points at the object of a call site or function, made on first use. */
uint32_t pointers_heap(struct pointers *pointers, struct spot spot, const char *allocator);
uint32_t pointers_stream(struct pointers *pointers, struct spot spot);
uint32_t pointers_landing(struct pointers *pointers, struct spot spot); /* what setjmp() saves */
uint32_t pointers_varargs(struct pointers *pointers, uint32_t entity);

/* calls.c */
void pointers_constrain_call(struct pointers *pointers, struct spot spot);
void pointers_constrain_roots(struct pointers *pointers);
void pointers_on_call(void *data, uint32_t cookie, uint32_t object);
void pointers_on_escape(void *data, uint32_t object);

/* usage.c: sets the flags, such as "forks", that library models depend on. */
void pointers_scan_usage(struct pointers *pointers);
bool format_has(const char *format, char letter);

/* wrappers.c */
bool pointers_is_wrapper(struct pointers *pointers, uint32_t entity);

/*
 * casts.c: joins the types that may be seen as each other. The first half sets pointers->survey. It
 * needs no points-to and no call site, and so can run beside the solver.
 */
void casts_survey_code(struct pointers *pointers);
void casts_survey_calls(struct pointers *pointers);
void casts_release(struct cast_survey *survey);

/* parties.c: narrows the calls of, and by, outside code. */
void parties_find(struct pointers *pointers);

/* jumps.c: finds where each call's jumps may land. */
void jumps_find(struct pointers *pointers);

/* errno.c: completes the accesses of a body where they bear on errno. */
void errno_complete(struct memory *memory, uint32_t id, enum side side);

/* regions.c: cuts memory up, and fills in the accesses. */
void regions_make(struct pointers *pointers);

/* callgraph.c: also allocates the summaries. */
void callgraph_make(struct pointers *pointers);

/* summaries.c */
void summaries_make(struct pointers *pointers);

/* sharing.c: sets memory->shared and memory->guarded, from the finished summaries. */
void sharing_find(struct pointers *pointers);

#endif
