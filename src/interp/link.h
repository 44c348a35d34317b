/* Links the units of one program by name, for the interpreter. */
#ifndef INTERP_LINK_H
#define INTERP_LINK_H

#include "interp/interp.h"
#include "util/arena.h"

/* Of several definitions, the first that is not weak stands. The image lives in the arena. */
struct interp_image interp_link(struct arena *arena, const struct ir_unit *const *units,
				uint32_t nr_units);

/* The external function of that name, or IR_NONE if no unit defines one. */
uint32_t interp_find_function(const struct interp_image *image, const char *name);

#endif
