/*
 * Which units make up each program. Starting from the unit with "main", a program takes in every
 * unit that could define a name that it lacks.
 */
#ifndef PROGRAM_LINKAGE_H
#define PROGRAM_LINKAGE_H

#include "load/load.h"
#include "util/intern.h"

struct link_role {
	bool is_root;	       /* it starts a program, and so is part of no other */
	bool is_apart;	       /* it is linked only if no other unit defines a needed name */
	bool registers_itself; /* by a constructor or a section, so that nothing need name it */
};

struct linkage {
	const struct sources *sources;
	struct link_role *roles; /* by source; the caller may add to them */
	struct intern names;
	VEC(id_vec) definers; /* by name: twice the source, plus one if it is weak */
};

struct members {
	id_vec sources;	       /* sorted; the caller releases it */
	bool uses_linker_wrap; /* some name that it needs has a __wrap_ definition */
	const char *unlinked; /* a name that has lost its definition, or gained a second; or NULL */
};

void linkage_open(struct linkage *out, const struct sources *sources);
struct members linkage_members(const struct linkage *linkage, uint32_t root);
void linkage_release(struct linkage *linkage);

static inline bool linkage_defines(const struct linkage *linkage, const char *name)
{
	return intern_find_string(&linkage->names, name);
}

/* Whether the C library itself calls a function of this name, if a program defines one. */
bool is_interposed(const char *name);

/* Whether code that failed to parse mentions one of these space-separated names. */
bool unit_mentions(const struct ir_unit *unit, const char *names);

/* The newest of a source's units. */
static inline const struct ir_unit *source_unit(const struct source *source)
{
	return source->unit[source->unit[NEW] ? NEW : OLD];
}

#endif
