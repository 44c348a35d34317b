/* Puts an input, and the difference that it shows, into C's terms and into a sentence. */
#ifndef WITNESS_DESCRIBE_H
#define WITNESS_DESCRIBE_H

#include "witness/example.h"
#include "witness/trial.h"

/* Runs the input once more. NULL if it shows no difference. */
struct witness *describe_witness(struct arena *arena, struct trial *trial, const cell_vec *input,
				 uint64_t max_steps);

#endif
