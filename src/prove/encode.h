/* Terms as Z3's formulas. Every scalar is a bit-vector, and a memory is an array of bytes. */
#ifndef PROVE_ENCODE_H
#define PROVE_ENCODE_H

#include "prove/smt.h"

#include <z3.h>

struct encoder {
	Z3_context z3;
	const struct terms *terms;
	enum smt_detail detail;
	bool abstracts_floats;

	enum smt_detail needed;
	bool has_other_theories; /* beyond bit-vectors, arrays and functions */
	struct map known, names;
	VEC(Z3_ast) asts;
};

Z3_ast encode(struct encoder *encoder, term_id term);
void encoder_release(struct encoder *encoder);

#endif
