#include "prove/cover.h"

#include "prove/safety.h"
#include "util/limits.h"

enum {
	MOST_PATHS = 48,
};

struct builder {
	struct cover *cover;
	struct terms *terms;
	struct map projections;
	VEC(cube) cubes;
	cube path;
};

static term_id atom_of(const struct terms *terms, term_id cond)
{
	const struct term *node = cond > TERM_TRUE ? term_at(terms, cond) : NULL;

	return node && node->b <= TERM_TRUE && node->c <= TERM_TRUE ? node->a : 0;
}

static uint32_t test_of(const struct cover *cover, term_id atom)
{
	for (uint32_t i = 0; i < cover->tests.nr; i++)
		if (atom_of(&cover->product->terms, cover->tests.at[i].cond) == atom)
			return i;
	return IR_NONE;
}

static bool is_tested_at_entry(const struct product *product, term_id atom)
{
	vec_each(seen, &product->tests)
		if (seen->entry_text && atom_of(&product->terms, seen->cond) == atom)
			return true;
	return false;
}

/* A pointer may be tested for null, though neither version does so. */
static void add_null_tests(struct cover *cover)
{
	struct product *product = cover->product;
	const struct body *body = &product->entities[product->context->inputs.entity].body[NEW];
	const struct ir_func *fn = body->fn;

	for (uint32_t i = 0; i < fn->nr_params; i++) {
		if (fn->locals[i].type != IR_PTR || !param_has_own_name(product, i))
			continue;

		const struct ir_quote test = { .value = IR_NONE, .text = fn->locals[i].name };
		const term_id cond = term_is_nonzero(&product->terms, product_input(product, i));

		if (!is_tested_at_entry(product, atom_of(&product->terms, cond)))
			vec_push(&cover->tests,
				 (struct test_seen){
					 NEW, arena_copy(&product->arena, &test, 1, sizeof(test)),
					 cond, TERM_TRUE,
					 .entry_text = ir_string(body->unit, test.text) });
	}
}

/* These come last, so that a test of the source with the same meaning is preferred. */
static void add_made_tests(struct cover *cover)
{
	vec_each(made, &cover->product->made_tests) {
		const term_id atom = atom_of(&cover->product->terms, made->cond);

		if (atom && test_of(cover, atom) == IR_NONE)
			vec_push(&cover->tests, *made);
	}
}

void cover_start(struct cover *cover)
{
	struct product *product = cover->product;

	add_null_tests(cover);
	for (int side = NEW; side >= OLD; side--) {
		vec_each(seen, &product->tests) {
			const term_id atom = atom_of(&product->terms, seen->cond);

			if ((int)seen->side == side && seen->entry_text && atom &&
			    test_of(cover, atom) == IR_NONE && text_holds_at_entry(product, seen))
				vec_push(&cover->tests, *seen);
		}
	}
	vec_each(hazard, &product->hazards[NEW])
		if (hazard->kind <= HAZARD_STORE)
			vec_push(&cover->accesses,
				 (struct must_access){ hazard->address, hazard->pc });
}

/* Existentially quantifies every atom that is not one of the cover's tests. */
static term_id project(struct builder *builder, term_id cond)
{
	struct terms *terms = builder->terms;

	if (cond <= TERM_TRUE || map_get(&builder->projections, cond))
		return cond <= TERM_TRUE ? cond : map_get(&builder->projections, cond);

	const struct term node = *term_at(terms, cond);
	const term_id yes = project(builder, node.b), no = project(builder, node.c);
	const term_id result = test_of(builder->cover, node.a) == IR_NONE
				       ? cond_or(terms, yes, no)
				       : term_ite(terms, cond_of_atom(terms, node.a), yes, no);

	map_put(&builder->projections, cond, result);
	return result;
}

static term_id literal_cond(const struct cover *cover, struct literal literal)
{
	const term_id cond = cover->tests.at[literal.test].cond;

	return literal.is_true ? cond : cond_not(&cover->product->terms, cond);
}

/* The conjunction of a cube's literals, leaving out number "without". */
static term_id cube_cond(const struct cover *cover, const cube *literals, uint32_t without)
{
	term_id cond = TERM_TRUE;

	for (uint32_t i = 0; i < literals->nr; i++)
		if (i != without)
			cond = cond_and(&cover->product->terms, cond,
					literal_cond(cover, literals->at[i]));
	return cond;
}

static bool is_within(const struct cover *cover, term_id part, term_id whole)
{
	return proves_never(
		&cover->product->decider,
		(struct premise){ .cond = cond_unless(&cover->product->terms, part, whole) });
}

/* Whether, under "guard", evaluating the test can fault only where the new version would. */
static bool is_safe_under(const struct cover *cover, const struct test_seen *seen, term_id guard)
{
	struct terms *terms = &cover->product->terms;

	for (const struct test_load *load = seen->loads; load < seen->loads + seen->nr_loads;
	     load++) {
		term_id accessed = TERM_FALSE;

		vec_each(access, &cover->accesses)
			if (access->address == load->address ||
			    (load->record && term_split_constant(terms, access->address,
								 &(ir_bits){ 0 }) == load->record))
				accessed = cond_or(terms, accessed, access->pc);
		if (cond_unless(terms, guard, accessed) != TERM_FALSE)
			return false;
	}
	return !seen->may_overflow ||
	       (seen->side == NEW && cond_unless(terms, guard, seen->pc) == TERM_FALSE);
}

/* The first literal that those before it do not guard, leaving out number "without"; or IR_NONE. */
static uint32_t find_unsafe(const struct cover *cover, const cube *literals, uint32_t without)
{
	term_id guard = TERM_TRUE;

	for (uint32_t i = 0; i < literals->nr; i++) {
		if (i == without)
			continue;
		if (!is_safe_under(cover, &cover->tests.at[literals->at[i].test], guard))
			return i;
		guard = cond_and(&cover->product->terms, guard,
				 literal_cond(cover, literals->at[i]));
	}
	return IR_NONE;
}

static void drop_literal(cube *literals, uint32_t index)
{
	memmove(literals->at + index, literals->at + index + 1,
		(--literals->nr - index) * sizeof(*literals->at));
}

/* Splits on the tests in the order of the source, so that each comes after those that guard it. */
static void list_paths(struct builder *builder, term_id cond, uint32_t test)
{
	if (cond == TERM_FALSE || builder->cubes.nr > MOST_PATHS)
		return;
	for (; cond != TERM_TRUE && test < builder->cover->tests.nr; test++) {
		const term_id holds = builder->cover->tests.at[test].cond;
		const term_id yes = cond_given(builder->terms, cond, holds);
		const term_id no =
			cond_given(builder->terms, cond, cond_not(builder->terms, holds));

		if (yes == no)
			continue;
		vec_push(&builder->path, (struct literal){ test, true });
		list_paths(builder, yes, test + 1);
		vec_last(&builder->path).is_true = false;
		list_paths(builder, no, test + 1);
		builder->path.nr--;
		return;
	}

	cube copy = { 0 };

	vec_each(literal, &builder->path)
		vec_push(&copy, *literal);
	vec_push(&builder->cubes, copy);
}

/*
 * Drops the unsafe literals, and then the redundant ones: negations first, since they read worst.
 */
static void simplify(const struct cover *cover, cube *literals, term_id whole)
{
	for (uint32_t unsafe; (unsafe = find_unsafe(cover, literals, IR_NONE)) != IR_NONE;)
		drop_literal(literals, unsafe);
	whole = cond_or(&cover->product->terms, whole, cube_cond(cover, literals, IR_NONE));
	for (int is_true = 0; is_true < 2; is_true++)
		for (uint32_t i = literals->nr; i--;)
			if (literals->at[i].is_true == is_true &&
			    find_unsafe(cover, literals, i) == IR_NONE &&
			    is_within(cover, cube_cond(cover, literals, i), whole))
				drop_literal(literals, i);
}

static term_id union_of(const struct builder *builder, uint32_t without)
{
	term_id cond = TERM_FALSE;

	for (uint32_t i = 0; i < builder->cubes.nr; i++)
		if (i != without)
			cond = cond_or(builder->terms, cond,
				       cube_cond(builder->cover, &builder->cubes.at[i], IR_NONE));
	return cond;
}

static void drop_cube(struct builder *builder, uint32_t index)
{
	vec_release(&builder->cubes.at[index]);
	memmove(builder->cubes.at + index, builder->cubes.at + index + 1,
		(--builder->cubes.nr - index) * sizeof(cube));
}

/*
 * If two cubes first differ in one test's sign, one that ends there comes first: it may guard the
 * other.
 */
static int by_first_test(const void *left, const void *right)
{
	const cube *a = left, *b = right;

	for (uint32_t i = 0; i < MIN(a->nr, b->nr); i++) {
		if (a->at[i].test != b->at[i].test)
			return a->at[i].test < b->at[i].test ? -1 : 1;
		if (a->at[i].is_true != b->at[i].is_true)
			return (a->nr == i + 1) != (b->nr == i + 1)
				       ? (a->nr == i + 1 ? -1 : 1)
				       : b->at[i].is_true - a->at[i].is_true;
	}
	return (a->nr > b->nr) - (a->nr < b->nr);
}

static void make_cubes(struct builder *builder, term_id whole)
{
	list_paths(builder, whole, 0);
	if (builder->cubes.nr > MOST_PATHS)
		return;
	for (uint32_t i = builder->cubes.nr; i--;)
		if (is_within(builder->cover,
			      cube_cond(builder->cover, &builder->cubes.at[i], IR_NONE),
			      TERM_FALSE))
			drop_cube(builder, i);
	vec_each(literals, &builder->cubes)
		simplify(builder->cover, literals, whole);
	for (uint32_t i = builder->cubes.nr; i--;)
		if (is_within(builder->cover,
			      cube_cond(builder->cover, &builder->cubes.at[i], IR_NONE),
			      union_of(builder, i)))
			drop_cube(builder, i);
	vec_sort(&builder->cubes, by_first_test);
}

bool cover_add(struct cover *cover, term_id cond)
{
	struct builder builder = { cover, .terms = &cover->product->terms };
	const term_id before = cover->cond ? cover->cond : TERM_FALSE;

	add_made_tests(cover);

	const term_id whole = cond_or(builder.terms, before, project(&builder, cond));

	if (whole != before && whole != TERM_TRUE)
		make_cubes(&builder, whole);

	const term_id after = union_of(&builder, IR_NONE);
	const bool is_taken = builder.cubes.nr && builder.cubes.nr <= MAX_ALTERNATIVES_SAID &&
			      after != before && !is_within(cover, TERM_TRUE, after);

	if (is_taken) {
		vec_each(literals, &cover->cubes)
			vec_release(literals);
		cover->cubes.nr = 0;
		cover->cond = after;
	}
	vec_each(literals, &builder.cubes)
		if (is_taken)
			vec_push(&cover->cubes, *literals);
		else
			vec_release(literals);
	vec_release(&builder.cubes);
	vec_release(&builder.path);
	map_release(&builder.projections);
	return is_taken;
}

/*
 * Notes the test's loads as safe, but only through a pointer that is not null: the condition says
 * nothing about that fault.
 */
static void note_loads(const struct cover *cover, const struct test_seen *seen, term_id pc)
{
	struct product *product = cover->product;
	struct terms *terms = &product->terms;

	for (const struct test_load *load = seen->loads; load < seen->loads + seen->nr_loads;
	     load++) {
		const term_id base = term_split_constant(terms, load->address, &(ir_bits){ 0 });

		if (base && (term_is(terms, base, TERM_SYMBOL) || term_is(terms, base, TERM_LOAD)))
			vec_push(&product->safe_loads,
				 (struct safe_load){
					 load->address,
					 cond_and(terms, pc, term_is_nonzero(terms, base)),
					 ir_stored_size(product->memory->program->target,
							load->type) });
	}
}

void cover_assume_false(const struct cover *cover)
{
	struct product *product = cover->product;

	product->assumed = cond_not(&product->terms, cover->cond);
	product->safe_loads.nr = 0;
	vec_each(literals, &cover->cubes) {
		term_id guard = TERM_TRUE;

		vec_each(literal, literals) {
			note_loads(cover, &cover->tests.at[literal->test], guard);
			guard = cond_and(&product->terms, guard, literal_cond(cover, *literal));
		}
	}
}

void cover_release(struct cover *cover)
{
	vec_each(literals, &cover->cubes)
		vec_release(literals);
	vec_release(&cover->cubes);
	vec_release(&cover->tests);
	vec_release(&cover->accesses);
}
