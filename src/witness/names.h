/*
 * C expressions for locations in memory. The IR has no types for objects, so an object's layout is
 * inferred from the fields that the runs addressed in it, or in copies of it.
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

/* Name the pointer to a visit's objects, and a scalar in those objects. */
const char *name_visit(const struct names *names, const struct mismatch *mismatch, uint32_t visit);
const char *name_in_visit(const struct names *names, const struct mismatch *mismatch,
			  uint32_t visit, uint32_t offset, enum ir_type type);

/* A pointer's value. */
const char *name_address(const struct names *names, enum side side, uint64_t address);

#endif
