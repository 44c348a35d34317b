/*
 * Guess and check. A candidate condition is guessed from where a proof failed, and then the whole
 * proof is run again with that condition assumed false. Only that second run counts, so a guess may
 * be rough. If no condition at entry says enough, single tests within the body are tried.
 */
#include "prove/condition.h"

#include "match/match.h"
#include "prove/cover.h"
#include "prove/invariant.h"
#include "prove/safety.h"

enum {
	MOST_WEAKENINGS = 4,
	MOST_MIDWAY_TRIES = 5,
	DEEPEST_TERM = 200,
};

struct guesser {
	struct product *product;
	struct terms *terms;
	bool makes_tests; /* that the source lacks; they are a last resort, as they read worse */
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
		found = guesser->makes_tests ? tests_make_unequal(guesser->product, a, b)
					     : TERM_TRUE;
	else
		found = cond_or(terms, where_unequal(guesser, x.a, y.a, depth + 1),
				cond_or(terms, where_unequal(guesser, x.b, y.b, depth + 1),
					where_unequal(guesser, x.c, y.c, depth + 1)));
	map_put(&guesser->unequal, map_key(a, b), found);
	return found;
}

static term_id where_operands_differ(struct product *product, term_id old, term_id new,
				     bool makes_tests)
{
	struct guesser guesser = { product, &product->terms, .makes_tests = makes_tests };
	const term_id cond = where_unequal(&guesser, old, new, 0);

	map_release(&guesser.unequal);
	return cond;
}

void condition_note_operands(struct product *product, term_id pc, term_id old, term_id new)
{
	struct terms *terms = &product->terms;

	product->other_operands =
		cond_or(terms, product->other_operands,
			cond_and(terms, pc, where_operands_differ(product, old, new, false)));
	if (product->first_operands == TERM_FALSE)
		product->first_operands =
			cond_and(terms, pc, where_operands_differ(product, old, new, true));
}

/* Where the outputs may differ, or one version makes a call that the other does not. */
static term_id guess_from_outputs(struct product *product, bool makes_tests)
{
	struct guesser guesser = { product, &product->terms, .makes_tests = makes_tests };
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

/* Where an edited instruction with an effect runs, in either version. */
static term_id guess_from_edits(struct product *product)
{
	struct terms *terms = &product->terms;
	term_id cond = TERM_FALSE;

	side_each(side) {
		vec_each(seen, &product->observations[side]) {
			if (has_effect(product, seen) && point_is_edited(product, seen->at))
				cond = cond_or(terms, cond, seen->pc);
		}
	}
	return cond;
}

/* Where the two path conditions disagree, for the first common statement at which they do. */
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

/* Where a function is called that can reach the change. */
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

/* Where a parameter is null, and only one version dereferences it. */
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

/* Weakens the cover by the first guess that adds anything. The narrowest come first. */
static bool weaken(struct cover *cover, bool is_first)
{
	struct product *product = cover->product;
	const term_id outputs = guess_from_outputs(product, false),
		      control = guess_from_control(product);

	return cover_add(cover, cond_and(&product->terms, outputs, control)) ||
	       (!is_first && (cover_add(cover, guess_from_nulls(product)) ||
			      cover_add(cover, product->unsafe))) ||
	       cover_add(cover, product->other_operands) || cover_add(cover, outputs) ||
	       cover_add(cover, control) || cover_add(cover, guess_from_edits(product)) ||
	       cover_add(cover, guess_from_callees(product)) ||
	       cover_add(cover, product->first_operands) ||
	       cover_add(cover, guess_from_outputs(product, true));
}

static bool is_same(struct product *product)
{
	if (!product_run(product, NULL) || !outcome_is_settled(product->context, &product->outcome))
		return false;
	outcome_join(product->sets, &product->where_same, product->outcome);
	return true;
}

/* What is kept of the first run, which assumes nothing. */
struct first_run {
	term_id null_access, zero_divisor; /* where the old version has these faults */
	term_id new_effects;
	term_id guesses[3];
	VEC(struct test_seen) tests;
};

static struct first_run note_first_run(struct product *product)
{
	struct terms *terms = &product->terms;
	struct first_run run = { TERM_FALSE, TERM_FALSE, TERM_FALSE,
				 .guesses = { guess_from_control(product), product->other_operands,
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
		if (kind == HAZARD_DIVISION || !base || offset >= NULL_PAGE)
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
		       ? CONDITION_EARLY_RETURN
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

static const struct ir_quote *partner_of(const struct product *product,
					 const struct test_seen *seen)
{
	const struct entity *entity = &product->entities[product->context->inputs.entity];
	const struct body *own = &entity->body[seen->side],
			  *other = &entity->body[other_side(seen->side)];

	if (seen->test->value == IR_NONE && seen->test->kind == IR_QUOTE_CASE)
		return NULL;
	if (!entity->pairing || seen->test->value == IR_NONE)
		return seen->test;

	const uint32_t partner = entity->pairing->side[seen->side].partner[seen->test->value];

	for (const struct ir_quote *test = other->fn->quotes;
	     test < other->fn->quotes + other->fn->nr_quotes; test++)
		if (test->value == partner && test->kind == seen->test->kind &&
		    test->label == seen->test->label &&
		    equals(ir_string(other->unit, test->text),
			   ir_string(own->unit, seen->test->text)))
			return test;
	return NULL;
}

static bool says_not_null(struct product *product, const struct test_seen *seen, bool truth)
{
	const struct ir_func *fn =
		product->entities[product->context->inputs.entity].body[seen->side].fn;

	if (seen->test->value == IR_NONE)
		return truth && seen->test->kind != IR_QUOTE_CASE;

	const struct ir_instr *test = &fn->instrs[seen->test->value];

	if (test->op != IR_EQ && test->op != IR_NE)
		return test->type == IR_PTR && truth;
	return fn->instrs[test->a].type == IR_PTR && truth == (test->op == IR_NE) &&
	       (fn->instrs[test->a].op == IR_CONST || fn->instrs[test->b].op == IR_CONST);
}

static bool only_says_not_null(const struct cover *cover)
{
	vec_each(literals, &cover->cubes)
		vec_each(literal, literals)
			if (!says_not_null(cover->product, &cover->tests.at[literal->test],
					   literal->is_true))
				return false;
	return true;
}

/*
 * Whether both versions make each of the cover's tests, so that it only says that the edit is
 * reached.
 */
static bool only_reaches_edit(const struct cover *cover)
{
	vec_each(literals, &cover->cubes)
		vec_each(literal, literals)
			if (!partner_of(cover->product, &cover->tests.at[literal->test]))
				return false;
	return true;
}

/*
 * Looks for a condition at entry. Returns true if it is so informative that no test within the body
 * need be tried.
 */
static bool find_at_entry(struct product *product, const struct first_run *run,
			  struct condition *out, term_id *cond)
{
	const struct ending new = product->endings[NEW];
	struct cover cover = { .product = product };
	bool is_proved = false;

	cover_start(&cover);
	for (int nr = 0;
	     nr < MOST_WEAKENINGS && !is_proved && !product->has_failed && weaken(&cover, !nr);
	     nr++) {
		cover_assume_false(&cover);
		is_proved = is_same(product);
	}
	product->assumed = TERM_TRUE;
	product->safe_loads.nr = 0;
	if (is_proved && (out->text = cover_text(&product->plan->planner->arena, &cover)))
		out->kind = kind_of(product, run, new, cover.cond);
	if (product->terms.is_full)
		out->text = NULL;
	*cond = cover.cond;

	const bool is_informative = out->text && (out->kind || !only_reaches_edit(&cover));

	out->is_only_null_check = out->text && !is_informative && only_says_not_null(&cover);
	cover_release(&cover);
	return is_informative;
}

/*
 * Tries to prove that the versions differ only if the test has this truth value at some time, by
 * forcing it to the opposite one.
 */
static bool try_midway(struct product *product, const struct test_seen *seen, bool truth,
		       struct midway *out)
{
	const struct body *body =
		&product->entities[product->context->inputs.entity].body[seen->side];
	const struct ir_stmt *stmt = &body->fn->stmts[body->fn->instrs[seen->test->value].stmt];

	product->forced = (struct forced_test){ .truth = !truth };
	product->forced.test[seen->side] = seen->test;
	product->forced.test[other_side(seen->side)] = partner_of(product, seen);
	if (!is_same(product))
		return false;
	*out = (struct midway){ test_text(&product->plan->planner->arena, product, seen, truth),
				ir_path(body->unit, stmt->file), stmt->line, seen->side,
				partner_of(product, seen) && says_not_null(product, seen, truth) };
	return true;
}

/* The truth value that a test has wherever the guess holds, or -1. */
static int truth_under(struct terms *terms, const struct test_seen *seen, term_id guess)
{
	if (seen->cond <= TERM_TRUE || cond_unless(terms, guess, seen->pc) != TERM_FALSE)
		return -1;
	if (cond_unless(terms, guess, seen->cond) == TERM_FALSE)
		return true;
	return cond_and(terms, guess, seen->cond) == TERM_FALSE ? false : -1;
}

/* The test's truth value under the first guess that decides it, or -1. */
static int likely_truth(struct product *product, const struct first_run *run,
			const struct test_seen *seen)
{
	int truth = -1;

	for (size_t i = 0; i < ARRAY_SIZE(run->guesses) && truth < 0; i++)
		if (run->guesses[i] > TERM_TRUE)
			truth = truth_under(&product->terms, seen, run->guesses[i]);
	return truth;
}

/* Tries the tests that only one version has, and then the shared ones; each from last to first. */
static bool find_midway(struct product *product, const struct first_run *run, struct condition *out)
{
	int nr_tries = 0;

	for (int is_shared = 0; is_shared < 2; is_shared++) {
		for (uint32_t i = run->tests.nr; i-- && nr_tries < MOST_MIDWAY_TRIES;) {
			const struct test_seen *seen = &run->tests.at[i];

			if (seen->cond <= TERM_TRUE || !!partner_of(product, seen) != is_shared ||
			    (is_shared && (seen->entry_text || seen->side == OLD)))
				continue;

			const int likely = likely_truth(product, run, seen);

			for (int truth = 1; truth >= 0; truth--) {
				if (likely < 0 ? is_shared : likely != truth)
					continue;
				nr_tries++;
				if (try_midway(product, seen, truth, &out->midway))
					return true;
			}
		}
	}
	return false;
}

static void search(struct product *product, struct condition *out)
{
	struct first_run run = note_first_run(product);
	term_id cond = 0;

	run.null_access = where_old_faults(product, HAZARD_LOAD);
	run.zero_divisor = where_old_faults(product, HAZARD_DIVISION);
	if (!find_at_entry(product, &run, out, &cond) &&
	    product->entities[product->context->inputs.entity].pairing)
		find_midway(product, &run, out);
	if (out->text)
		keep_for_callers(product, cond);
	vec_release(&run.tests);
}

bool condition_find(struct context *context, const struct plan *plan, struct condition *out,
		    struct outcome *outcome)
{
	struct product *product = product_open(context, plan, (struct tactic){ 0 });

	*out = (struct condition){ 0 };
	product->seeks_condition = true;
	if (is_same(product))
		*out = (struct condition){ "0", .kind = CONDITION_NEVER };
	else if (!product->has_failed && !product->terms.is_full)
		search(product, out);
	*outcome = product->where_same;
	product_close(product);
	return out->text || out->midway.test;
}
