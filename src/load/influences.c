/*
 * The textual dependencies of an edit: every macro, type and function that the edited lines use,
 * transitively, within the affected units. From the unedited lines of an edited function, only
 * macros and types are followed, since a proof takes an unedited call to be the same call.
 */
#include "load/survey.h"
#include "scan/outline.h"

/* The lines that define a name. */
struct origin {
	const struct text *text;
	uint32_t line, end_line;
	bool is_body;
	uint32_t next; /* the next origin of the same name, counted from 1; or zero */
};

struct closure {
	struct influences *out;
	struct survey *survey;
	struct intern defined;
	id_vec first_origins; /* by the number of the name, less one */
	VEC(struct origin) origins;
};

static void add_origin(struct closure *closure, const char *name, struct origin origin)
{
	const uint32_t number = intern_add_string(&closure->defined, name);

	if (number > closure->first_origins.nr)
		vec_push(&closure->first_origins, 0);
	origin.next = closure->first_origins.at[number - 1];
	vec_push(&closure->origins, origin);
	closure->first_origins.at[number - 1] = closure->origins.nr;
}

static void index_file(struct closure *closure, const struct text *text, const struct ir_unit *unit,
		       uint32_t file)
{
	definition_vec definitions =
		outline_file(&closure->survey->arena, text->code, strlen(text->code));

	vec_each(definition, &definitions)
		vec_each(name, &definition->names)
			add_origin(closure, *name,
				   (struct origin){ text, definition->line, definition->end_line,
						    .is_body = false });
	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		if (fn->file == file)
			add_origin(
				closure, ir_symbol_name(unit, fn->symbol),
				(struct origin){ text, fn->line, fn->end_line, .is_body = true });
	outline_release(&definitions);
}

static void index_units(struct closure *closure)
{
	const struct loader *loader = closure->survey->loader;
	struct map seen = { 0 };

	vec_each(unit, &loader->units) {
		side_each(side) {
			const struct ir_unit *ir =
				unit->differs && !unit->skips_old ? unit->chosen.ir[side] : NULL;

			for (uint32_t i = 0; ir && i < ir->nr_files; i++) {
				const uint32_t node =
					graph_follow(&loader->graph, side, ir_path(ir, i));
				const struct text *text =
					node ? survey_text(closure->survey, node, side) : NULL;

				if (text && !map_get(&seen, (uintptr_t)text)) {
					map_put(&seen, (uintptr_t)text, 1);
					index_file(closure, text, ir, i);
				}
			}
		}
	}
	map_release(&seen);
}

static void add_words(struct closure *closure, struct intern *set, const char *code, uint32_t line,
		      uint32_t end_line)
{
	str_vec words = outline_identifiers(&closure->survey->arena, code, line, end_line);

	vec_each(word, &words)
		intern_add_string(set, *word);
	vec_release(&words);
}

/* Adds the identifiers in the conditions of an arm and of the earlier arms of its group. */
static void add_tests(struct closure *closure, const struct text *text, uint32_t number)
{
	for (; number; number = text->arms.at[number - 1].previous) {
		const struct arm *arm = &text->arms.at[number - 1];

		if (arm->is_guard)
			continue;
		add_words(closure, &closure->out->tested, arm->condition, 1, 1);
		add_words(closure, &closure->out->names, arm->condition, 1, 1);
	}
}

static void add_lines(struct closure *closure, const struct text *text, uint32_t line,
		      uint32_t end_line)
{
	add_words(closure, &closure->out->names, text->code, line, end_line);
	for (uint32_t number = conditions_find(&text->arms, line); number;
	     number = text->arms.at[number - 1].parent)
		add_tests(closure, text, number);
	for (uint32_t number = 1; number <= text->arms.nr; number++)
		if (text->arms.at[number - 1].line >= line &&
		    text->arms.at[number - 1].line <= end_line)
			add_tests(closure, text, number);
}

/*
 * Adds what the names from number "first" on depend on, transitively. Returns the number after the
 * last name.
 */
static uint32_t spread(struct closure *closure, uint32_t first, bool enters_bodies)
{
	for (; first <= closure->out->names.items.nr; first++) {
		const uint32_t name = intern_find_string(&closure->defined,
							 intern_bytes(&closure->out->names, first));

		for (uint32_t at = name && closure->first_origins.at
					   ? closure->first_origins.at[name - 1]
					   : 0;
		     at; at = closure->origins.at[at - 1].next) {
			const struct origin *origin = &closure->origins.at[at - 1];

			if (origin->is_body && !enters_bodies)
				continue;
			id_vec_add(&closure->out->files, origin->text->node);
			add_lines(closure, origin->text, origin->line, origin->end_line);
		}
	}
	return first;
}

void influences_find(struct influences *out, struct survey *survey)
{
	struct closure closure = { .out = out, .survey = survey };

	*out = (struct influences){ 0 };
	index_units(&closure);
	vec_each(edit, &survey->edits)
		add_lines(&closure, edit->text, edit->line.number, edit->line.number);

	const uint32_t next = spread(&closure, 1, true);

	vec_each(body, &survey->bodies)
		add_lines(&closure, body->text, body->fn->line, body->fn->end_line);
	spread(&closure, next, false);
	intern_release(&closure.defined);
	vec_release(&closure.first_origins);
	vec_release(&closure.origins);
}

void influences_release(struct influences *influences)
{
	intern_release(&influences->names);
	intern_release(&influences->tested);
	vec_release(&influences->files);
}
