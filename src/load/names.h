/* The names that a change bears on, going by its text. */
#ifndef LOAD_NAMES_H
#define LOAD_NAMES_H

#include "load/loader.h"

/* A zeroed one is yet to be found. */
struct changed_names {
	bool is_found;
	struct intern defined; /* macros, types, members and constants that are not as they were */
	struct intern mentioned; /* those, and every identifier on an edited line */
	struct intern reshaped;	 /* the records that have other members */
	id_vec restructured;	 /* the files, by node, that came, went or have an #if or #include
				    edited */
};

/* Does nothing the second time. */
void changed_names_find(struct changed_names *names, const struct loader *loader);
void changed_names_release(struct changed_names *names);

/* The text of a file with a space for each comment; "" if the side lacks it. */
const char *loader_code(const struct loader *loader, uint32_t node, enum side side,
			struct arena *arena);

#endif
