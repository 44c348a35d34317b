/* A function to call in both versions, and what C says about its parameters and result. */
#ifndef WITNESS_TARGET_H
#define WITNESS_TARGET_H

#include "ir/eval.h"
#include "program/roots.h"

enum {
	MAX_PARAMS = 64
};

/*
 * A parameter or the result. If its numeric type changed, "type" is the wider, and "own" each
 * version's.
 */
struct parameter {
	const char *name, *c_type;
	enum ir_type type;
	uint32_t index[NR_SIDES];
	struct own_type {
		enum ir_type type;
		bool is_boolean, is_signed; /* "is_signed" is known only of a result */
	} own[NR_SIDES];
};

struct target {
	uint32_t entity;
	bool is_entry;
	bool is_main;		 /* it takes argc and argv, and its result is a status */
	struct parameter result; /* a record is written through argument 0 */
	struct parameter params[MAX_PARAMS]; /* in the new order, without that argument */
	uint32_t nr_params;
	bool returns_record;
};

/*
 * False if the parameters or results do not correspond. Their order and numeric widths may differ.
 */
bool target_make(struct target *target, struct arena *arena, const struct program *program,
		 const struct roots *roots, uint32_t entity);

/*
 * Convert an argument to one version's parameter type, and that version's result to the common
 * type.
 */
ir_bits parameter_pass(const struct parameter *param, enum side side, ir_bits bits);
ir_bits parameter_widen(const struct parameter *result, enum side side, ir_bits bits);

bool parameter_is_record(const struct parameter *param);
bool parameter_is_unsigned(const struct parameter *param);
bool parameter_is_boolean(const struct parameter *param);

#endif
