/*
 * Shrinks a witness's input: replaces each value by a simpler one for as long as the difference
 * stays.
 */
#include "witness/search.h"

#include <math.h>

struct shrinker {
	struct trial *trial;
	cell_vec *input, attempt;
	enum mismatch_kind kind;
	uint64_t max_steps, end;
};

/* Cells may come and go as others change, so they are known by their slots. */
static const struct cell *find_cell(const cell_vec *input, uint32_t slot)
{
	vec_each(cell, input)
		if (cell->slot == slot)
			return cell;
	return NULL;
}

static bool accepts(struct shrinker *shrinker, struct cell cell)
{
	const struct cell *now = find_cell(shrinker->input, cell.slot);

	if (!now || (now->is_initial == cell.is_initial && now->bits == cell.bits))
		return true;
	if (shrinker->trial->steps > shrinker->end)
		return false;
	shrinker->attempt.nr = 0;
	vec_each(each, shrinker->input)
		vec_push(&shrinker->attempt, each == now ? cell : *each);
	if (try_input(shrinker->trial, &shrinker->attempt, shrinker->max_steps) < shrinker->kind)
		return false;
	input_copy(shrinker->input, &shrinker->trial->used);
	return true;
}

static bool accepts_number(struct shrinker *shrinker, uint32_t slot, long double number)
{
	const enum ir_type type = slot_at(&shrinker->trial->slots, slot)->type;

	return accepts(shrinker, (struct cell){ value_from_number(type, number), slot, false });
}

/* Bisects between zero and "works", for a value nearer to zero that still shows the difference. */
static void bisect(struct shrinker *shrinker, uint32_t slot, long double works)
{
	for (long double fails = 0; fabsl(works - fails) > 1;) {
		const long double middle = truncl((works + fails) / 2);

		*(accepts_number(shrinker, slot, middle) ? &works : &fails) = middle;
	}
}

static void shrink_float(struct shrinker *shrinker, uint32_t slot, long double number)
{
	if (!isfinite(number) || !number)
		return;

	const int magnitude = (int)floorl(log10l(fabsl(number)));

	for (int digits = 1; digits < 12; digits++) {
		const long double unit = powl(10, magnitude + 1 - digits);

		if (accepts_number(shrinker, slot, roundl(number / unit) * unit))
			return;
	}
}

static void shrink_cell(struct shrinker *shrinker, struct cell cell)
{
	static const long double numbers[] = { 0, 1, -1, 2, -2, 3, 4, 0.5L, 10 };
	static const char letters[] = { 0, 'a', '0', '1' };
	const struct trial *trial = shrinker->trial;
	const struct slot slot = *slot_at(&trial->slots, cell.slot);
	const bool has_initial =
		slot.kind == SLOT_GLOBAL && trial->versions->image[OLD].globals[slot.owner].fn;

	if (cell.is_initial ||
	    (has_initial && accepts(shrinker, (struct cell){ 0, cell.slot, true })))
		return;
	if (slot.type == IR_PTR) {
		if (!accepts(shrinker, (struct cell){ POINTER_NULL, cell.slot, false }))
			accepts(shrinker, (struct cell){ POINTER_OWN, cell.slot, false });
		return;
	}
	for (size_t i = 0; slot.type == IR_I8 && slot.kind != SLOT_PARAMETER && i < sizeof(letters);
	     i++)
		if (accepts_number(shrinker, cell.slot, letters[i]))
			return;
	if (slot.type == IR_I8 && slot.kind != SLOT_PARAMETER && cell.bits >= ' ' &&
	    cell.bits <= '~')
		return;
	for (size_t i = 0; i < ARRAY_SIZE(numbers); i++)
		if (accepts_number(shrinker, cell.slot, numbers[i]))
			return;
	if (ir_is_float(slot.type))
		shrink_float(shrinker, cell.slot, value_to_number(slot.type, cell.bits));
	else
		bisect(shrinker, cell.slot, value_to_number(slot.type, cell.bits));
}

void shrink_input(cell_vec *input, struct trial *trial, enum mismatch_kind kind, uint64_t steps)
{
	struct shrinker shrinker = { trial, input, { 0 }, kind, steps, trial->steps + steps };

	/* No simpler input should need much longer than this one does. */
	if (trial_run(trial, input, steps, 0))
		shrinker.max_steps =
			2 * MAX(trial->run[OLD].end.steps, trial->run[NEW].end.steps) + 1000;
	for (int pass = 0; pass < 2; pass++)
		for (uint32_t i = 0; i < input->nr; i++)
			shrink_cell(&shrinker, input->at[i]);
	vec_release(&shrinker.attempt);
}
