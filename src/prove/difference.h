/* Compares two symbolic memories, region by region. */
#ifndef PROVE_DIFFERENCE_H
#define PROVE_DIFFERENCE_H

#include "prove/product.h"

/* The regions in which two memories may differ. The solver is asked only about those in "care". */
set_id memory_difference(struct product *product, struct premise premise, term_id old, term_id new,
			 set_id care);

#endif
