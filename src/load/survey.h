/* The state of the search for variants (see variants.h), shared by the files named below. */
#ifndef LOAD_SURVEY_H
#define LOAD_SURVEY_H

#include "load/names.h"
#include "scan/conditions.h"

/* One side of a file, with its #if groups. */
struct text {
	uint32_t node;
	enum side side;
	const char *path, *code;
	arm_vec arms;
	const struct reading *reading;
};

/* A function, or a variable with its initialiser, that holds an edited line. */
struct edited_body {
	const struct text *text;
	const struct ir_unit *unit;
	const struct ir_func *fn;
};

struct edited_text {
	const struct text *text;
	struct edited_line line;
};

struct survey {
	struct variants *out;
	struct loader *loader;
	const struct variant_clues *clues;
	struct reading *readings;
	struct changed_names names;
	VEC(struct edited_text) edits;
	VEC(struct edited_body) bodies;
	VEC(struct text *) texts;
	struct map text_numbers; /* by node and side */
	struct arena arena;
};

/* survey.c */
void survey_open(struct survey *survey);
void survey_close(struct survey *survey);
const struct text *survey_text(struct survey *survey, uint32_t node, enum side side);

/* Takes over "flags". Returns the variant that has them, which lasts until the next call. */
struct variant *survey_add_variant(struct survey *survey, enum variant_cause cause,
				   const char *file, str_vec flags);

/* branches.c */
void survey_branches(struct survey *survey);

/*
 * influences.c: the names that the edited code depends on, going by its text and under any flags.
 */
struct influences {
	struct intern names;
	struct intern tested; /* the macros in the #if conditions that select that code */
	id_vec files;	      /* the nodes that define any of the names */
};

void influences_find(struct influences *out, struct survey *survey);
void influences_release(struct influences *influences);

/* guesses.c: checks the flags that a proof may rest on and that the build leaves uncertain. */
void survey_guesses(struct survey *survey);

#endif
