/* How a change alters what a library's public headers offer. */
#ifndef LOAD_INTERFACE_H
#define LOAD_INTERFACE_H

#include "load/load.h"

/* What a change requires of the library's users, mildest first. */
enum interface_effect {
	INTERFACE_SAME,
	INTERFACE_ADDED,
	INTERFACE_RECOMPILE,
	INTERFACE_EDIT,
	INTERFACE_REMOVED,
};

struct interface_change {
	enum ir_declaration_kind kind;
	enum interface_effect effect;
	const char *name, *file;
	uint32_t line, end_line; /* in the new version, if that has the file */
};

typedef VEC(struct interface_change) interface_vec;

/*
 * Comes after LOAD_CHANGED. Returns 1, 0 if the budget ended, or -1. The strings last until the
 * loader is closed.
 */
int loader_compare_interface(interface_vec *out, struct loader *loader, const struct budget *budget,
			     struct error *err);

#endif
