/* One call of a target in both versions, on one input. */
#ifndef WITNESS_TRIAL_H
#define WITNESS_TRIAL_H

#include "util/map.h"
#include "witness/layout.h"
#include "witness/target.h"
#include "witness/values.h"

/* One side's run. Its memory can be read until the next trial. */
struct run {
	struct trial *trial;
	enum side side;
	struct interp *interp;

	struct interp_state end; /* INTERP_RUNNING if the call returned; its output is borrowed */
	struct interp_value result; /* or the address of a record */
	struct buffer outputs; /* outside calls that print or write; two lists may mean the same */
	id_vec library;	       /* the modelled functions that it has called */
	struct buffer calls;   /* of outside functions, one a line */
	bool reached;	       /* the trial's "wanted" function ran */

	struct map objects;  /* what each pointer slot points at */
	struct map nr_calls; /* of each outside function */
};

#define COMPARISON_OPS \
	((INTERP_OP(IR_ULE + 1) - INTERP_OP(IR_EQ)) | (INTERP_OP(IR_FLE + 1) - INTERP_OP(IR_FEQ)))
#define LAYOUT_OPS (INTERP_OP(IR_FIELD) | INTERP_OP(IR_INDEX) | INTERP_OP(IR_COPY))

struct watcher {
	uint64_t ops; /* among those above, and IR_SWITCH */
	void (*see)(void *data, const struct run *run, const struct interp_event *event);
	void *data;
};

struct trial {
	const struct versions *versions;
	const struct target *target;
	uint32_t wanted; /* a function that must run, for a difference to count */
	struct watcher watcher;

	/*
	 * Gives values to the slots that an input lacks. If it is NULL, they get zero or their
	 * initial value.
	 */
	struct values *values;
	bool varies_globals;
	bool hides_source_info;
	bool reads_globals;   /* some run read a global that could vary */
	uint32_t nr_compared; /* trials whose runs could be compared */

	struct intern slots;
	cell_vec used;	       /* the input as it was read */
	const cell_vec *given; /* the input as it was passed in */
	struct map given_at, used_at;
	uint64_t steps; /* spent on the target so far */
	struct layout layout;
	struct run run[NR_SIDES];
};

void trial_open(struct trial *trial, const struct versions *versions);
void trial_close(struct trial *trial);

/* Forgets the slots and steps of the last target. */
void trial_set_target(struct trial *trial, const struct target *target, uint32_t wanted);

/*
 * Runs the old version and, if that ends without an error, the new one. Returns whether the runs
 * can be compared: the new one may fault, but must not have met a limit. "skew" moves all
 * addresses.
 */
bool trial_run(struct trial *trial, const cell_vec *input, uint64_t max_steps, uint32_t skew);

/* The value of a slot in this run, which is decided now if it was not yet. */
ir_bits trial_read(struct run *run, struct slot slot, ir_bits initial);

/* The address of what a pointer slot points at in this run. */
uint64_t trial_object(struct run *run, uint32_t slot);

/* Whether the input that was used leaves every global at its initial value. */
bool trial_keeps_globals(const struct trial *trial);

/* Whether no two slots that were used share a byte, so that the input can really exist. */
bool trial_is_consistent(const struct trial *trial);

/* outside.c: the hook that stubs functions without a body. */
ir_bits trial_call_outside(void *data, const struct interp_call *call);

/* Function 0 stands for any callback that is part of the input. */
const char *trial_callee_name(const struct trial *trial, uint32_t function);

static inline uint32_t trial_size_of(const struct trial *trial, enum ir_type type)
{
	return ir_stored_size(trial->versions->program->target, type);
}

#endif
