#include "witness/describe.h"

#include "util/str.h"
#include "witness/names.h"
#include "witness/spell.h"

enum {
	MAX_SAID = 8,	  /* inputs in the sentence */
	MAX_EXCERPT = 60, /* bytes of output */
};

struct describer {
	struct arena *arena;
	struct trial *trial;
	struct names names;
	struct mismatch mismatch;
	struct witness *witness;
	struct buffer text;
};

static const char *take_text(struct describer *describer)
{
	const char *text = arena_strdup(describer->arena, buffer_string(&describer->text));

	buffer_release(&describer->text);
	return text;
}

static const struct slot *slot_of(const struct describer *describer, const struct cell *cell)
{
	return slot_at(&describer->trial->slots, cell->slot);
}

static bool lies_in(const struct slot *slot, const struct slot *object)
{
	return slot->kind == object->kind && slot->owner == object->owner;
}

/* Whether all the slots in the same object as "object" are characters. */
static bool is_text(struct describer *describer, const struct slot *object)
{
	uint64_t address[NR_SIDES];

	if (object->kind != SLOT_POINTEE)
		return object->kind == SLOT_STDIN;
	vec_each(cell, &describer->trial->used)
		if (lies_in(slot_of(describer, cell), object) &&
		    slot_of(describer, cell)->type != IR_I8)
			return false;
	side_each(side)
		address[side] = trial_object(&describer->trial->run[side], object->owner);
	return !names_has_fields(&describer->names, address);
}

/* A byte that no run read may have any value, and is shown as a dot. */
static const char *spell_text(struct describer *describer, const struct slot *object)
{
	struct buffer bytes = { 0 };

	vec_each(cell, &describer->trial->used) {
		const struct slot *slot = slot_of(describer, cell);

		if (!lies_in(slot, object))
			continue;
		while (bytes.size <= slot->offset)
			buffer_add_char(&bytes, '.');
		bytes.bytes[slot->offset] = (char)cell->bits;
	}
	spell_string(&describer->text, buffer_string(&bytes),
		     bytes.size - (bytes.size && !bytes.bytes[bytes.size - 1]));
	buffer_release(&bytes);
	return take_text(describer);
}

static bool has_cells(const struct describer *describer, const struct slot *object)
{
	vec_each(cell, &describer->trial->used)
		if (lies_in(slot_of(describer, cell), object))
			return true;
	return false;
}

/* NULL where other parts of the input say all there is to say. */
static const char *spell_cell(struct describer *describer, const struct cell *cell)
{
	const struct slot *slot = slot_of(describer, cell),
			  pointee = { .kind = SLOT_POINTEE, .owner = cell->slot };
	const struct target *target = describer->trial->target;
	const struct parameter *param =
		slot->kind == SLOT_PARAMETER ? &target->params[slot->offset] : NULL;

	if (is_text(describer, slot))
		return slot->kind == SLOT_STDIN && !slot->offset ? spell_text(describer, slot)
								 : NULL;
	if (slot->type != IR_PTR) {
		spell_number(&describer->text, slot->type, cell->bits,
			     param && parameter_is_unsigned(param));
		return take_text(describer);
	}
	if (cell->bits != POINTER_OWN)
		return cell->bits
			       ? name_slot(&describer->names, (uint32_t)cell->bits - POINTER_ALIAS)
			       : "NULL";
	if (has_cells(describer, &pointee))
		return is_text(describer, &pointee) ? spell_text(describer, &pointee) : NULL;
	return param && (target->is_main || parameter_is_record(param)) ? NULL : "not NULL";
}

/* A global at its initial value, and an outside function's result of zero, are not shown. */
static bool is_default(const struct describer *describer, const struct cell *cell)
{
	return cell->is_initial || (slot_of(describer, cell)->kind == SLOT_RESULT && !cell->bits);
}

static void describe_inputs(struct describer *describer)
{
	const cell_vec *used = &describer->trial->used;
	struct witness_input *inputs = arena_array(describer->arena, used->nr, sizeof(*inputs));
	struct witness *witness = describer->witness;

	vec_each(cell, used) {
		const char *value =
			is_default(describer, cell) ? NULL : spell_cell(describer, cell);

		if (value)
			inputs[witness->nr_inputs++] =
				(struct witness_input){ name_slot(&describer->names, cell->slot),
							value };
	}
	witness->inputs = inputs;
}

static const char *spell_value(struct describer *describer, enum side side, enum ir_type type,
			       ir_bits bits, bool is_unsigned)
{
	if (type == IR_PTR)
		return name_address(&describer->names, side, (uint64_t)bits);
	spell_number(&describer->text, type, bits, is_unsigned);
	return take_text(describer);
}

/* How a run ended, as a verb phrase in the present tense. */
static const char *spell_end(struct describer *describer, enum side side)
{
	const struct run *run = &describer->trial->run[side];
	const struct parameter *result = &describer->trial->target->result;

	if (run->end.stop == INTERP_EXITED)
		return arena_printf(describer->arena, "exits with status %d", run->end.exit_status);
	if (run->end.stop == INTERP_FAULT)
		return arena_printf(describer->arena, "%s on line %u", run->end.why, run->end.line);
	if (run->end.stop != INTERP_RUNNING)
		return run->end.why;
	if (!result->type || describer->trial->target->returns_record)
		return "returns";
	return arena_printf(describer->arena, "returns %s",
			    spell_value(describer, side, result->type, run->result.bits,
					parameter_is_unsigned(result)));
}

static const char *in_the_past(struct describer *describer, const char *end)
{
	static const char *const verbs[][2] = { { "exits", "exited" },
						{ "returns", "returned" },
						{ "aborts", "aborted" },
						{ "fails", "failed" },
						{ "does", "did" } };

	for (size_t i = 0; i < ARRAY_SIZE(verbs); i++)
		if (starts_with(end, verbs[i][0]))
			return arena_printf(describer->arena, "%s%s", verbs[i][1],
					    end + strlen(verbs[i][0]));
	return end;
}

/* Where to start quoting two texts, so that their first difference shows. */
static size_t excerpt_start(const struct buffer *old, const struct buffer *new, size_t context)
{
	size_t at = 0, start = 0;

	for (; at < old->size && at < new->size && old->bytes[at] == new->bytes[at]; at++)
		if (old->bytes[at] == '\n')
			start = at + 1;
	return at - start > context ? at - context : start;
}

static void describe_output(struct describer *describer)
{
	const struct run *run = describer->trial->run;
	const enum interp_stream stream = describer->mismatch.stream;
	const size_t start = excerpt_start(&run[OLD].end.output[stream],
					   &run[NEW].end.output[stream], MAX_EXCERPT / 2);

	describer->witness->subject = stream == INTERP_STDOUT ? "stdout" : "stderr";
	side_each(side) {
		const struct buffer *output = &run[side].end.output[stream];
		const char *text = buffer_string(output) + start;
		const size_t left = output->size - start;
		const char *newline = memchr(text, '\n', left);
		const size_t size = MIN(newline ? (size_t)(newline - text) + 1 : left, MAX_EXCERPT);

		buffer_add_string(&describer->text, start ? "..." : "");
		spell_string(&describer->text, text, size);
		buffer_add_string(&describer->text, size < left ? "..." : "");
		describer->witness->observed[side] = take_text(describer);
	}
}

static void describe_calls(struct describer *describer)
{
	const struct run *run = describer->trial->run;
	const size_t start = excerpt_start(&run[OLD].calls, &run[NEW].calls, SIZE_MAX);

	describer->witness->subject = "calls";
	side_each(side) {
		const char *text = buffer_string(&run[side].calls) + start;

		describer->witness->observed[side] =
			*text	? arena_strndup(describer->arena, text, strcspn(text, "\n"))
			: start ? "nothing more"
				: "nothing";
	}
}

static void describe_values(struct describer *describer, const char *subject, bool is_unsigned)
{
	const struct mismatch *mismatch = &describer->mismatch;

	describer->witness->subject = subject;
	side_each(side)
		describer->witness->observed[side] = spell_value(describer, side, mismatch->type,
								 mismatch->bits[side], is_unsigned);
}

static void describe_lifetime(struct describer *describer)
{
	const struct mismatch *mismatch = &describer->mismatch;

	describer->witness->subject = name_visit(&describer->names, mismatch, mismatch->visit);
	side_each(side) {
		const uint64_t address = mismatch->visits[mismatch->visit].address[side];

		describer->witness->observed[side] =
			interp_locate(describer->trial->run[side].interp, address).is_alive
				? "allocated"
				: "freed";
	}
}

static bool is_in_result(const struct mismatch *mismatch)
{
	uint32_t visit = mismatch->visit;

	while (visit < VISIT_ROOT)
		visit = mismatch->visits[visit].from;
	return visit == VISIT_RESULT;
}

static const char *describe_memory(struct describer *describer)
{
	const struct mismatch *mismatch = &describer->mismatch;
	const char *lvalue = name_in_visit(&describer->names, mismatch, mismatch->visit,
					   mismatch->offset, mismatch->type);
	const char **observed = describer->witness->observed;

	describe_values(describer, lvalue, false);
	if (is_in_result(mismatch))
		return arena_printf(describer->arena, "returned %s = %s and now returns %s", lvalue,
				    observed[OLD], observed[NEW]);
	side_each(side)
		observed[side] = equals(observed[side], lvalue) ? "unchanged" : observed[side];
	return arena_printf(describer->arena, "left %s %s%s and now leaves it %s", lvalue,
			    equals(observed[OLD], "unchanged") ? "" : "= ", observed[OLD],
			    observed[NEW]);
}

/* Fills in "subject" and "observed", and returns the clause that follows the function's name. */
static const char *describe_observations(struct describer *describer)
{
	const struct mismatch *mismatch = &describer->mismatch;
	struct witness *witness = describer->witness;
	const char **observed = witness->observed;
	struct arena *arena = describer->arena;

	switch (mismatch->kind) {
	case DIFFERS_IN_RESULT:
		describe_values(describer, "result",
				parameter_is_unsigned(&describer->trial->target->result));
		return arena_printf(arena, "returned %s and now returns %s", observed[OLD],
				    observed[NEW]);
	case DIFFERS_IN_OUTPUT:
		describe_output(describer);
		return arena_printf(arena, "printed %s%s and now prints %s", observed[OLD],
				    mismatch->stream == INTERP_STDERR ? " to stderr" : "",
				    observed[NEW]);
	case DIFFERS_IN_CALLS:
		describe_calls(describer);
		return arena_printf(arena, "called %s and now calls %s", observed[OLD],
				    observed[NEW]);
	case DIFFERS_IN_MEMORY:
		return describe_memory(describer);
	case DIFFERS_IN_LIFETIME:
		describe_lifetime(describer);
		return arena_printf(arena, "left %s %s and now leaves it %s", witness->subject,
				    observed[OLD], observed[NEW]);
	default:
		witness->subject = "end";
		side_each(side)
			observed[side] = arena_strdup(arena, spell_end(describer, side));
		return arena_printf(arena, "%s and now %s", in_the_past(describer, observed[OLD]),
				    observed[NEW]);
	}
}

static bool is_zero(const struct witness_input *input)
{
	return has_word("0 0.0 NULL", input->value);
}

/* Of a long input, only the values that are not zero are named. */
static void write_sentence(struct describer *describer, const char *clause)
{
	struct witness *witness = describer->witness;
	const bool is_long = witness->nr_inputs > MAX_SAID / 2 + 1;
	uint32_t nr_said = 0, nr_zeros = 0;

	buffer_add_string(&describer->text, witness->nr_inputs ? "with " : "");
	for (uint32_t i = 0; i < witness->nr_inputs; i++) {
		const struct witness_input *input = &witness->inputs[i];

		if (is_long && is_zero(input))
			nr_zeros++;
		else if (nr_said++ < MAX_SAID)
			buffer_printf(&describer->text, "%s %s%s, ", input->name,
				      starts_with(input->value, "not ") ? "" : "= ", input->value);
	}
	if (nr_said > MAX_SAID)
		buffer_printf(&describer->text, "and %u more, ", witness->nr_inputs - MAX_SAID);
	else if (nr_zeros)
		buffer_add_string(&describer->text,
				  nr_said ? "and the rest zero, " : "every input zero, ");
	buffer_printf(&describer->text, "%s %s", witness->function, clause);
	witness->sentence = take_text(describer);
}

struct witness *describe_witness(struct arena *arena, struct trial *trial, const cell_vec *input,
				 uint64_t max_steps)
{
	struct describer describer = { .arena = arena, .trial = trial };
	const struct target *target = trial->target;

	names_watch(&describer.names, trial, arena);
	if (trial_run(trial, input, max_steps, 0) && compare_runs(&describer.mismatch, trial)) {
		ARENA_NEW(arena, describer.witness, 1);
		describer.witness->function = arena_strdup(
			arena, trial->versions->program->entities.at[target->entity].name);
		describer.witness->is_entry = target->is_entry && trial_keeps_globals(trial);
		describe_inputs(&describer);
		write_sentence(&describer, describe_observations(&describer));
	}
	names_release(&describer.names);
	return describer.witness;
}
