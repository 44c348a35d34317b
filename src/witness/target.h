/* A function to call in both versions, and what C says about its parameters and result. */
#ifndef WITNESS_TARGET_H
#define WITNESS_TARGET_H

#include "program/roots.h"

enum {
	MAX_PARAMS = 64
};

struct parameter {
	const char *name, *c_type;
	enum ir_type type;
	uint32_t index[NR_SIDES];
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

/* False if the versions do not take and return the same things, in whatever order. */
bool target_make(struct target *target, struct arena *arena, const struct program *program,
		 const struct roots *roots, uint32_t entity);

bool parameter_is_record(const struct parameter *param);
bool parameter_is_unsigned(const struct parameter *param);
bool parameter_is_boolean(const struct parameter *param);

#endif
