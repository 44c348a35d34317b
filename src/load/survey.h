/* What the parts of the search for variants share. */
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

/* influences.c: what the edited code is made of, by its text and under any macros. */
struct influences {
	struct intern names;
	struct intern tested; /* the macros that choose between its lines and definitions */
	id_vec files;	      /* the nodes that define any of it */
};

void influences_find(struct influences *out, struct survey *survey);
void influences_release(struct influences *influences);

/* guesses.c: what a proof may rest on and the build does not settle. */
void survey_guesses(struct survey *survey);

#endif
