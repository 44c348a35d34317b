/*
 * Terms evaluated on concrete inputs. A sample on which two terms differ spares the solver a
 * question; one on which they agree proves nothing.
 */
#ifndef PROVE_SAMPLE_H
#define PROVE_SAMPLE_H

#include "prove/term.h"

/* Supplies a sample's inputs, such as from a model of the solver. */
struct sample_source {
	bool (*value)(void *data, term_id term, ir_bits *bits); /* false if it has none */
	void *data;
};

/* From this seed on, a 64-bit input that no source gives gets a value that looks like a pointer. */
enum {
	FIRST_MODEL_SEED = 60
};

/* One assignment of inputs, made up on demand. Only "seed" needs to be set. */
struct sample {
	uint32_t seed;
	const struct sample_source *source;
	struct map known;  /* by term: an index into "values", plus one */
	struct map inputs; /* the same, by a hash that identifies the input */
	VEC(ir_bits) values;
};

/* The value of a term. For a memory it is a digest of the contents. */
ir_bits sample_value(struct sample *sample, const struct terms *terms, term_id term);
void sample_release(struct sample *sample);

#endif
