/*
 * A condition as a sum of products of the function's own tests: short, safe to evaluate from left
 * to right, and printed in the source's words.
 */
#ifndef PROVE_COVER_H
#define PROVE_COVER_H

#include "prove/tests.h"

struct literal {
	uint32_t test; /* in the cover's list */
	bool is_true;
};

typedef VEC(struct literal) cube;

/* Where the new version surely accesses an address, or the record that starts there. */
struct must_access {
	term_id address, pc;
};

/* A zeroed one with its product is false. */
struct cover {
	struct product *product;
	VEC(struct test_seen) tests; /* of single atoms, at entry, in the order of the source */
	VEC(struct must_access) accesses;
	VEC(cube) cubes;
	term_id cond; /* just what the cubes say; 0 for none */
};

/* Takes the tests and accesses of a run with no assumption. */
void cover_start(struct cover *cover);

/* Widens it to take in "cond" too. Returns false, with no change, if it would be always true, no
 * wider, or too long. */
bool cover_add(struct cover *cover, term_id cond);

/* For the product's next run. */
void cover_assume_false(const struct cover *cover);
void cover_release(struct cover *cover);

/* wording.c. NULL if it is too long to read. */
const char *cover_text(struct arena *arena, const struct cover *cover);
const char *test_text(struct arena *arena, const struct product *product,
		      const struct test_seen *seen, bool is_true);

struct substitution {
	const char *name, *text;
};

/* Puts each text in the place of its variable. NULL if one of those is not spelt in "text". */
const char *text_substitute(struct arena *arena, const char *text, const struct substitution *list,
			    uint32_t nr);

/* Whether the text of a test means the same at the top of the new version. */
bool text_holds_at_entry(const struct product *product, const struct test_seen *seen);

#endif
