/*
 * A condition in disjunctive normal form over the function's own tests: short, safe to evaluate
 * from left to right, and printed in the source's words. A cube is a conjunction of literals.
 */
#ifndef PROVE_COVER_H
#define PROVE_COVER_H

#include "prove/tests.h"

struct literal {
	uint32_t test; /* in the cover's list */
	bool is_true;
};

typedef VEC(struct literal) cube;

/* Under "pc", the new version is certain to access "address". */
struct must_access {
	term_id address, pc;
};

/* With only "product" set, a cover is the condition false. */
struct cover {
	struct product *product;
	VEC(struct test_seen) tests; /* those that are one atom, and can be evaluated on entry */
	VEC(struct must_access) accesses;
	VEC(cube) cubes;
	term_id cond; /* the disjunction of the cubes; 0 for none */
};

/* Collects the tests and accesses from the product's last run, which must have assumed nothing. */
void cover_start(struct cover *cover);

/*
 * Weakens the cover so that "cond" implies it. Returns false, with no change, if the cover would be
 * always true, no weaker, or too long.
 */
bool cover_add(struct cover *cover, term_id cond);

/* Makes the product's next run assume that the cover is false on entry. */
void cover_assume_false(const struct cover *cover);
void cover_release(struct cover *cover);

/* wording.c: the cover as C, or NULL if that is too long to read. */
const char *cover_text(struct arena *arena, const struct cover *cover);
const char *test_text(struct arena *arena, const struct product *product,
		      const struct test_seen *seen, bool is_true);

struct substitution {
	const char *name, *text;
};

/* Replaces each name by its text. NULL if a name does not occur, or if the result is too long. */
const char *text_substitute(struct arena *arena, const char *text, const struct substitution *list,
			    uint32_t nr);

/* Whether the text of a test means the same at the top of the new version. */
bool text_holds_at_entry(const struct product *product, const struct test_seen *seen);

#endif
