/*
 * When two versions differ. A condition is guessed from where a proof came apart, and then the
 * whole proof is run again with that condition false. Only that second run counts, so a guess may
 * be rough.
 */
#include "prove/cover.h"

#include "match/match.h"

enum {
	MOST_WIDENINGS = 4,
	MOST_MIDWAY_TRIES = 3,
	DEEPEST_TERM = 200,
};

struct guesser {
	struct product *product;
	struct terms *terms;
	struct map unequal;
};

static term_id where_unequal(struct guesser *guesser, term_id a, term_id b, unsigned depth)
{
	struct terms *terms = guesser->terms;

	if (a == b || !a || !b || depth > DEEPEST_TERM)
		return a == b ? TERM_FALSE : TERM_TRUE;
	if (term_sort(terms, a) == SORT_BOOL && term_sort(terms, b) == SORT_BOOL)
		return cond_xor(terms, a, b);

	const struct term x = *term_at(terms, a), y = *term_at(terms, b);
	term_id found = map_get(&guesser->unequal, map_key(a, b));

	if (found)
		return found;
	if (x.op == TERM_ITE && (y.op != TERM_ITE || a > b))
		found = term_ite(terms, x.a, where_unequal(guesser, x.b, b, depth + 1),
				 where_unequal(guesser, x.c, b, depth + 1));
	else if (y.op == TERM_ITE)
		found = term_ite(terms, y.a, where_unequal(guesser, a, y.b, depth + 1),
				 where_unequal(guesser, a, y.c, depth + 1));
	else if (x.op != y.op || x.sort != y.sort || x.imm != y.imm || x.high != y.high)
		found = TERM_TRUE;
	else
		found = cond_or(terms, where_unequal(guesser, x.a, y.a, depth + 1),
				cond_or(terms, where_unequal(guesser, x.b, y.b, depth + 1),
					where_unequal(guesser, x.c, y.c, depth + 1)));
	map_put(&guesser->unequal, map_key(a, b), found);
	return found;
}

/* Where the outputs may differ, or one version makes a call that the other does not. */
static term_id guess_from_outputs(struct product *product)
{
	struct guesser guesser = { product, .terms = &product->terms };
	struct terms *terms = &product->terms;
	const struct ending old = product->endings[OLD], new = product->endings[NEW];
	term_id cond = cond_or(terms, where_unequal(&guesser, old.result, new.result, 0),
			       where_unequal(&guesser, old.memory, new.memory, 0));

	cond = cond_or(terms, cond_and(terms, cond, old.pc), cond_xor(terms, old.pc, new.pc));
	vec_each(event, &product->events)
		if (event->kind == EVENT_CALL)
			cond = cond_or(terms, cond, event->unpaired);
	map_release(&guesser.unequal);
	return cond;
}

static bool has_effect(const struct product *product, const struct observation *seen)
{
	const enum ir_op op = point_instr(product, seen->at)->op;

	return op == IR_RET || op == IR_CALL || op == IR_OPAQUE || (seen->is_write && op < IR_JUMP);
}

/* Where an instruction with an effect runs in one version, and has no like in the other. */
static term_id guess_from_edits(struct product *product)
{
	struct terms *terms = &product->terms;
	term_id cond = TERM_FALSE;

	side_each(side) {
		vec_each(seen, &product->observations[side]) {
			const struct pairing *pairing = product->entities[seen->at.entity].pairing;
			const uint32_t stmt = point_instr(product, seen->at)->stmt;

			if (has_effect(product, seen) && pairing &&
			    (!pairing->side[seen->at.side].twins[stmt].entity ||
			     pairing->side[seen->at.side].is_altered[stmt]))
				cond = cond_or(terms, cond, seen->pc);
		}
	}
	return cond;
}

/* Where the first statement that both versions have, and that runs out of step, does so. */
static term_id guess_from_control(struct product *product)
{
	struct map pcs = { 0 };
	term_id cond = TERM_FALSE;

	vec_each(seen, &product->observations[OLD])
		if (!map_get(&pcs, seen->statement))
			map_put(&pcs, seen->statement, seen->pc);
	vec_each(seen, &product->observations[NEW]) {
		const term_id old = map_get(&pcs, seen->statement);

		if (old > TERM_FALSE && cond == TERM_FALSE &&
		    !proves_equal(&product->decider, (struct premise){ .cond = TERM_TRUE }, old,
				  seen->pc))
			cond = cond_xor(&product->terms, old, seen->pc);
		if (old)
			map_put(&pcs, seen->statement, TERM_FALSE);
	}
	map_release(&pcs);
	return cond;
}

/* Where a call runs in step, and yet the dataflow may find a difference in it. */
static term_id guess_from_callees(struct product *product)
{
	term_id cond = TERM_FALSE;

	vec_each(event, &product->events)
		if (event->kind == EVENT_CALL && point_instr(product, event->at)->op == IR_CALL &&
		    bits_has(product->context->engine->reaches_change,
			     body_global(point_body(product, event->at),
					 point_instr(product, event->at)->a)))
			cond = cond_or(&product->terms, cond, event->pc);
	return cond;
}

static term_id where_accessed(struct product *product, enum side side, term_id base)
{
	term_id cond = TERM_FALSE;

	vec_each(hazard, &product->hazards[side])
		if (hazard->kind <= HAZARD_STORE &&
		    term_split_constant(&product->terms, hazard->address, &(ir_bits){ 0 }) == base)
			cond = cond_or(&product->terms, cond, hazard->pc);
	return cond;
}

/* Where only one version goes through a parameter that is null. */
static term_id guess_from_nulls(struct product *product)
{
	const struct ir_func *fn = product->entities[product->context->inputs.entity].body[NEW].fn;
	struct terms *terms = &product->terms;
	term_id cond = TERM_FALSE;

	for (uint32_t i = 0; i < fn->nr_params; i++) {
		if (fn->locals[i].type != IR_PTR)
			continue;

		const term_id param = product_input(product, i);
		const term_id alone = cond_xor(terms, where_accessed(product, NEW, param),
					       where_accessed(product, OLD, param));

		cond = cond_or(terms, cond,
			       cond_unless(terms, alone, term_is_nonzero(terms, param)));
	}
	return cond;
}

/* By the narrowest guess that adds anything. */
static bool widen(struct cover *cover, bool is_first)
{
	struct product *product = cover->product;
	const term_id outputs = guess_from_outputs(product), control = guess_from_control(product);

	return cover_add(cover, cond_and(&product->terms, outputs, control)) ||
	       (!is_first && cover_add(cover, guess_from_nulls(product))) ||
	       cover_add(cover, outputs) || cover_add(cover, control) ||
	       cover_add(cover, guess_from_edits(product)) ||
	       cover_add(cover, guess_from_callees(product));
}

static bool is_same(struct product *product)
{
	return product_run(product, NULL) &&
	       outcome_is_settled(product->context, &product->outcome);
}

/* What a run with no assumption shows, and later ones no longer do. */
struct first_run {
	term_id null_access, zero_divisor; /* where the old version faults so */
	term_id new_effects;
	term_id guesses[2];
	VEC(struct test_seen) tests;
};

static struct first_run note_first_run(struct product *product)
{
	struct terms *terms = &product->terms;
	struct first_run run = { TERM_FALSE, TERM_FALSE, TERM_FALSE,
				 .guesses = { guess_from_control(product),
					      guess_from_edits(product) } };

	vec_each(seen, &product->tests)
		vec_push(&run.tests, *seen);
	vec_each(seen, &product->observations[NEW])
		if (has_effect(product, seen) && point_instr(product, seen->at)->op != IR_RET &&
		    point_instr(product, seen->at)->op != IR_SET)
			run.new_effects = cond_or(terms, run.new_effects, seen->pc);
	return run;
}

static term_id where_old_faults(struct product *product, enum hazard_kind kind)
{
	struct terms *terms = &product->terms;
	term_id cond = TERM_FALSE;

	vec_each(hazard, &product->hazards[OLD]) {
		ir_bits offset = 0;
		const term_id base = hazard->kind <= HAZARD_STORE
					     ? term_split_constant(terms, hazard->address, &offset)
					     : 0;

		if (kind == HAZARD_DIVISION && hazard->kind == kind)
			cond = cond_or(terms, cond, cond_and(terms, hazard->pc, hazard->address));
		if (kind == HAZARD_DIVISION || !base || offset >= 4096)
			continue;

		/* Only a pointer that some test compares with null can be known to be null. */
		const term_id is_null = cond_not(terms, term_is_nonzero(terms, base));

		vec_each(seen, &product->tests)
			if (seen->cond == is_null || seen->cond == cond_not(terms, is_null))
				cond = cond_or(terms, cond, cond_and(terms, hazard->pc, is_null));
	}
	return cond;
}

static bool always_holds(struct product *product, term_id given, term_id cond)
{
	return cond != TERM_FALSE &&
	       proves_never(&product->decider,
			    (struct premise){ .cond = cond_unless(&product->terms, given, cond) });
}

static enum condition_kind kind_of(struct product *product, const struct first_run *run,
				   struct ending new, term_id cond)
{
	struct terms *terms = &product->terms;
	term_id result = new.result;

	if (always_holds(product, cond, run->null_access))
		return CONDITION_OLD_DEREFERENCES_NULL;
	if (always_holds(product, cond, run->zero_divisor))
		return CONDITION_OLD_DIVIDES_BY_ZERO;
	while (result && term_is(terms, result, TERM_ITE) &&
	       cond_given(terms, term_at(terms, result)->a, cond) <= TERM_TRUE)
		result = cond_given(terms, term_at(terms, result)->a, cond) == TERM_TRUE
				 ? term_at(terms, result)->b
				 : term_at(terms, result)->c;
	return run->new_effects != TERM_FALSE &&
			       cond_and(terms, cond, run->new_effects) == TERM_FALSE &&
			       always_holds(product, cond, new.pc) &&
			       (!result || term_is(terms, result, TERM_CONST))
		       ? CONDITION_TURNED_AWAY
		       : CONDITION_PLAIN;
}

static void keep_for_callers(struct product *product, term_id cond)
{
	struct planner *planner = product->plan->planner;
	const struct ir_func *fn = product->entities[product->context->inputs.entity].body[NEW].fn;
	struct entry_condition *kept = xcalloc(1, sizeof(*kept));

	kept->cond = cond;
	kept->memory = product_first_memory(product);
	for (uint32_t i = 0; i < fn->nr_params; i++)
		vec_push(&kept->params, product_input(product, i));
	kept->terms = product->terms;
	product->terms = (struct terms){ 0 };
	planner->candidate = kept;
}

static bool find_at_entry(struct product *product, const struct first_run *run,
			  struct condition *out)
{
	const struct ending new = product->endings[NEW];
	struct cover cover = { .product = product };
	bool is_proved = false;

	cover_start(&cover);
	for (int nr = 0;
	     nr < MOST_WIDENINGS && !is_proved && !product->has_failed && widen(&cover, !nr);
	     nr++) {
		cover_assume_false(&cover);
		is_proved = is_same(product);
	}
	product->assumed = TERM_TRUE;
	product->sure_loads.nr = 0;
	if (is_proved && (out->text = cover_text(&product->plan->planner->arena, &cover)))
		out->kind = kind_of(product, run, new, cover.cond);

	const bool is_found = out->text && !product->terms.is_full;

	if (is_found)
		keep_for_callers(product, cover.cond);
	cover_release(&cover);
	return is_found;
}

static const struct ir_test *partner_of(const struct entity *entity, const struct test_seen *seen)
{
	const struct ir_func *other = entity->body[other_side(seen->side)].fn;
	const uint32_t partner = entity->pairing->side[seen->side].partner[seen->test->value];

	for (const struct ir_test *test = other->tests; test < other->tests + other->nr_tests;
	     test++)
		if (test->value == partner && test->label == seen->test->label &&
		    equals(ir_string(entity->body[other_side(seen->side)].unit, test->text),
			   ir_string(entity->body[seen->side].unit, seen->test->text)))
			return test;
	return NULL;
}

/* A run in which the test never has that outcome is a run of the code with the other one put in. */
static bool try_midway(struct product *product, const struct test_seen *seen, bool outcome,
		       struct condition *out)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const struct body *body = &entity->body[seen->side];
	const struct ir_stmt *stmt = &body->fn->stmts[body->fn->instrs[seen->test->value].stmt];

	product->forced = (struct forced_test){ .outcome = !outcome };
	product->forced.test[seen->side] = seen->test;
	product->forced.test[other_side(seen->side)] = partner_of(entity, seen);
	if (!is_same(product))
		return false;
	*out = (struct condition){
		test_text(&product->plan->planner->arena, product, seen, outcome), CONDITION_PLAIN,
		ir_path(body->unit, stmt->file), stmt->line, seen->side
	};
	return true;
}

/* Returns the outcome that a test has wherever the guess holds, or -1. */
static int outcome_under(struct terms *terms, const struct test_seen *seen, term_id guess)
{
	if (seen->cond <= TERM_TRUE || cond_unless(terms, guess, seen->pc) != TERM_FALSE)
		return -1;
	if (cond_unless(terms, guess, seen->cond) == TERM_FALSE)
		return true;
	return cond_and(terms, guess, seen->cond) == TERM_FALSE ? false : -1;
}

/* A test that the edit brought or took says most, and after that the latest. */
static bool find_midway(struct product *product, const struct first_run *run, struct condition *out)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const term_id guess = run->guesses[run->guesses[0] == TERM_FALSE];
	int nr_tries = 0;

	for (int is_shared = 0; is_shared < 2 && guess > TERM_TRUE; is_shared++) {
		for (uint32_t i = run->tests.nr; i-- && nr_tries < MOST_MIDWAY_TRIES;) {
			const struct test_seen *seen = &run->tests.at[i];
			const int outcome = outcome_under(&product->terms, seen, guess);

			if (outcome < 0 || !!partner_of(entity, seen) != is_shared ||
			    (is_shared && (seen->is_at_entry || seen->side == OLD)))
				continue;
			nr_tries++;
			if (try_midway(product, seen, outcome, out))
				return true;
		}
	}
	return false;
}

bool condition_find(struct context *context, const struct plan *plan, struct condition *out,
		    struct outcome *outcome)
{
	struct product *product = product_open(context, plan, (struct tactic){ 0 });
	bool is_found = false;

	*out = (struct condition){ 0 };
	product->seeks_condition = true;
	if (product_run(product, NULL) && !outcome_is_settled(context, &product->outcome)) {
		struct first_run run = note_first_run(product);

		run.null_access = where_old_faults(product, HAZARD_LOAD);
		run.zero_divisor = where_old_faults(product, HAZARD_DIVISION);
		is_found = find_at_entry(product, &run, out) || find_midway(product, &run, out);
		vec_release(&run.tests);
	}
	*outcome = product->outcome;
	product_close(product);
	return is_found;
}
