/*
 * Names for places in memory. The IR has no types for objects, so their layout is pieced together
 * from the fields that the runs picked out of them, or out of copies of them.
 */
#ifndef WITNESS_NAMES_H
#define WITNESS_NAMES_H

#include "witness/compare.h"

struct names {
	struct trial *trial;
	struct arena *arena;
	struct intern facts;
};

/* Learns from the trial's runs, until names_release(). */
void names_watch(struct names *names, struct trial *trial, struct arena *arena);
void names_release(struct names *names);

/* Whether any run used the object as a record. */
bool names_has_fields(const struct names *names, const uint64_t address[NR_SIDES]);

const char *name_slot(const struct names *names, uint32_t id);

/* What points at a visit's objects, and a scalar in them. */
const char *name_visit(const struct names *names, const struct difference *difference,
		       uint32_t visit);
const char *name_in_visit(const struct names *names, const struct difference *difference,
			  uint32_t visit, uint32_t offset, enum ir_type type);

/* A pointer's value. */
const char *name_address(const struct names *names, enum side side, uint64_t address);

#endif
