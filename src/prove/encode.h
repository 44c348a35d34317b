/* Terms as Z3's formulas. Every scalar is a bit-vector, and a memory is an array of bytes. */
#ifndef PROVE_ENCODE_H
#define PROVE_ENCODE_H

#include "prove/term.h"

#include <z3.h>

struct encoder {
	Z3_context z3;
	const struct terms *terms;
	bool is_exact; /* else hard arithmetic is an unknown function, which proves less */

	bool has_abstracted, has_other_theories;
	struct map known;
	VEC(Z3_ast) asts;
};

Z3_ast encode(struct encoder *encoder, term_id term);
Z3_ast encode_bits(const struct encoder *encoder, unsigned sort, ir_bits bits);
void encoder_release(struct encoder *encoder);

#endif
