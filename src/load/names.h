/* The names that a change bears on, going by its text. */
#ifndef LOAD_NAMES_H
#define LOAD_NAMES_H

#include "load/loader.h"

/* Starts zeroed; changed_names_find() fills it. */
struct changed_names {
	bool is_found;
	/* The macros, types, members and constants whose definitions changed. */
	struct intern defined;
	struct intern mentioned; /* those, and every identifier on an edited line */
	struct intern reshaped;	 /* the records whose members changed */
	/* The nodes that were added, removed or renamed, or have an edited #if or #include. */
	id_vec restructured;
};

/* Does nothing the second time. */
void changed_names_find(struct changed_names *names, const struct loader *loader);
void changed_names_release(struct changed_names *names);

/* The text of a file with a space for each comment; "" if the side lacks it. */
const char *loader_code(const struct loader *loader, uint32_t node, enum side side,
			struct arena *arena);

#endif
