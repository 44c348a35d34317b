/*
 * A new access is covered by an old access to the same bytes, in the same run, if the object lives
 * at least as long. One that is proved to lie within a live variable needs no cover.
 */
#include "prove/safety.h"

#include "prove/obstacle.h"

#include <string.h>

enum {
	MAX_ALTERNATIVES = 10
};

void safety_note(struct product *product, const struct state *state, struct hazard hazard)
{
	hazard.at = product->current;
	hazard.pc = state->pc;
	hazard.facts = product->facts;
	hazard.dead = state->dead;
	hazard.events = product->side == OLD ? product->events.nr : state->last_free;
	hazard.limit = product->hazard_limit;
	if (!product->values_only)
		vec_push(&product->hazards[product->side], hazard);
}

bool safety_outlives(const struct product *product, set_id old_dead, set_id new_dead,
		     set_id regions)
{
	const struct memory *memory = product->memory;
	const set_id ended = set_subtract(product->sets, new_dead, old_dead);

	set_each(object, product->sets, ended) {
		const set_id own = memory->object_regions[object];

		if (set_has(product->sets, product->old_objects, object) &&
		    set_meets(product->sets, own ? own : memory->outside, regions))
			return true;
	}
	return false;
}

/*
 * When the access may lie outside its base, a live variable or a string. True if it has no such
 * base.
 */
static term_id where_out_of_bounds(struct product *product, const struct hazard *hazard)
{
	struct terms *terms = &product->terms;
	const term_id base = hazard->kind <= HAZARD_STORE ? term_base(terms, hazard->address) : 0;

	if (!base || hazard->access_flags & IR_PUNNED || hazard->size > term_at(terms, base)->high)
		return TERM_TRUE;

	const struct term object = *term_at(terms, base);
	const bool is_local = term_is_local(terms, base);

	if (is_local ? set_has(product->sets, hazard->dead, (uint32_t)object.imm)
		     : hazard->kind == HAZARD_STORE &&
			       (object.op == TERM_STRING ||
				product->entities[object.imm].flags & IR_READ_ONLY))
		return TERM_TRUE;
	return term_compare(terms, IR_ULT,
			    term_const(terms, address_sort(terms), object.high - hazard->size),
			    term_binary(terms, IR_SUB, hazard->address, base));
}

static bool may_cover(const struct product *product, const struct hazard *old,
		      const struct hazard *new)
{
	if (new->kind == HAZARD_DIVISION || old->kind == HAZARD_DIVISION)
		return old->kind == new->kind;
	if ((new->access_flags &IR_PUNNED && !(old->access_flags & IR_PUNNED)) ||
	    (old->access_flags & ~new->access_flags &IR_PACKED &&new->size > 1))
		return false;
	return (old->kind == new->kind ||
		(old->kind == HAZARD_STORE && new->kind == HAZARD_LOAD)) &&
	       old->size >= new->size && old->events >= new->events &&
	       !safety_outlives(product, old->dead, new->dead, new->regions);
}

/* The condition under which the old hazard, if it runs, covers the new one. */
static term_id covers(struct product *product, const struct hazard *old, const struct hazard *new,
		      bool plainly)
{
	struct terms *terms = &product->terms;
	ir_bits ours = 0, theirs = 0;

	if (old->address == new->address)
		return new->kind == HAZARD_DIVISION ? old->address : TERM_TRUE;
	if (new->kind == HAZARD_DIVISION)
		return plainly ? TERM_FALSE : old->address;
	if (new->kind == HAZARD_CALL)
		return !plainly && is_plainly_equal(&product->decider, new->pc, old->address,
						    new->address)
			       ? TERM_TRUE
			       : TERM_FALSE;

	const term_id base = term_split_constant(terms, new->address, &ours);

	if (base == term_split_constant(terms, old->address, &theirs)) {
		if (ir_truncate(address_sort(terms), ours - theirs) <= old->size - new->size)
			return TERM_TRUE;

		/* Through a null pointer, both fault. */
		return base && !plainly && theirs < NULL_PAGE
			       ? cond_not(terms, term_is_nonzero(terms, base))
			       : TERM_FALSE;
	}
	if (plainly || (old->regions != new->regions && old->size == new->size &&
			!set_meets(product->sets, old->regions, new->regions)))
		return TERM_FALSE;

	const term_id offset = term_binary(terms, IR_SUB, new->address, old->address);

	if (old->size == new->size)
		return term_compare(terms, IR_EQ, new->address, old->address);
	return term_compare(terms, IR_ULE, offset,
			    term_const(terms, address_sort(terms), old->size - new->size));
}

/*
 * Whether the versions access an address through different casts. Under strict aliasing, a compiler
 * may take those for different objects.
 */
static bool is_recast(const struct product *product, const struct hazard *new)
{
	bool has_other = false;

	vec_each(old, &product->hazards[OLD]) {
		if (!old->cast || !new->cast || old->address != new->address)
			continue;
		if (!strcmp(old->cast, new->cast))
			return false;
		has_other = true;
	}
	return has_other && !(new->access_flags &IR_PACKED);
}

static bool is_safe(struct product *product, const struct hazard *new)
{
	struct terms *terms = &product->terms;
	const uint32_t limit = MIN(new->limit, product->hazards[OLD].nr);
	term_id open =
		new->kind == HAZARD_DIVISION ? cond_and(terms, new->pc, new->address) : new->pc;
	uint32_t nr_alternatives = 0;

	if (is_recast(product, new))
		return false;

	const term_id outside = where_out_of_bounds(product, new);

	if (outside == TERM_FALSE)
		return true;
	vec_each(load, &product->safe_loads)
		if (new->kind == HAZARD_LOAD &&new->address ==
			    load->address &&new->size <= load->size &&
		    !new->events && !new->access_flags && !new->dead)
			open = cond_unless(terms, open, load->pc);
	for (int plainly = 1; plainly >= 0; plainly--) {
		const term_id before = open;

		for (uint32_t i = 0;
		     i < limit && open != TERM_FALSE && nr_alternatives < MAX_ALTERNATIVES; i++) {
			const struct hazard *old = &product->hazards[OLD].at[i];

			if (!may_cover(product, old, new))
				continue;

			const term_id cond = covers(product, old, new, plainly);
			const term_id rest =
				cond == TERM_FALSE
					? open
					: cond_unless(terms, open, cond_and(terms, old->pc, cond));

			nr_alternatives += !plainly && rest != open;
			open = rest;
		}
		if ((open != before || !plainly) &&
		    proves_never(&product->decider, (struct premise){ open, { new->facts } }))
			return true;
	}
	product->unsafe = open;
	return outside != TERM_TRUE &&
	       proves_never(&product->decider,
			    (struct premise){ cond_and(terms, open, outside), { new->facts } });
}

bool safety_is_proved(struct product *product)
{
	vec_each(hazard, &product->hazards[NEW]) {
		if ((hazard->kind == HAZARD_OVERFLOW ? overflow_is_old : is_safe)(product, hazard))
			continue;
		obstacle_note(product, OBSTACLE_FAULT, NULL, &hazard->at);
		return false;
	}
	return true;
}
