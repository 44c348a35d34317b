/*
 * Terms evaluated on concrete inputs. A sample on which two terms differ spares the solver a
 * question; one on which they agree proves nothing.
 */
#ifndef PROVE_SAMPLE_H
#define PROVE_SAMPLE_H

#include "prove/term.h"

/* Where a sample takes its inputs from while it is being primed. */
struct sample_source {
	bool (*value)(void *data, term_id term, ir_bits *bits); /* false if it has none */
	void *data;
};

/* From this seed on, what no source gives is taken to be a pointer if it is as wide. */
enum {
	FIRST_MODEL_SEED = 60
};

/* A zeroed one with a seed is ready. */
struct sample {
	uint32_t seed;
	const struct sample_source *source;
	struct map known;  /* from terms */
	struct map inputs; /* from hashes of where they are read */
	VEC(ir_bits) values;
};

/* Of a memory, a digest. */
ir_bits sample_value(struct sample *sample, const struct terms *terms, term_id term);
void sample_release(struct sample *sample);

#endif
