#include "tests/frameworks.h"

#include "util/str.h"

/* A fixture applies to the tests added in the same function, to the same "owner": Check's TCase. */
struct fixture {
	struct unit_symbol function;
	uint32_t func, owner;
};

struct scanner {
	registration_vec *tests;
	const struct sources *sources;
	enum side side;
	struct arena *arena;

	VEC(struct fixture) fixtures;
	bool fixtures_are_unclear;
	uint32_t nr_started; /* calls by which greatest starts a test */
};

/* A call, in the unit of a source. */
struct call {
	uint32_t source, func;
	const struct ir_unit *unit;
	const struct ir_func *fn;
	const struct ir_instr *instr;
};

static const struct ir_unit *unit_of(const struct scanner *scanner, uint32_t source)
{
	return scanner->sources->list.at[source].unit[scanner->side];
}

static struct call call_at(const struct scanner *scanner, uint32_t source, uint32_t func,
			   uint32_t instr)
{
	const struct ir_unit *unit = unit_of(scanner, source);

	return (struct call){ source, func, unit, &unit->funcs[func],
			      &unit->funcs[func].instrs[instr] };
}

static const char *name_of(struct call call)
{
	return callee_name(call.unit, call.fn, call.instr);
}

static bool is_null(const struct ir_instr *value)
{
	return value->op == IR_CONST && !value->imm;
}

static void note_fixture(struct scanner *scanner, struct call call, uint32_t n, uint32_t owner)
{
	const struct ir_instr *value = argument_of(call.fn, call.instr, n);

	if (function_in(call.unit, value) != IR_NONE)
		vec_push(&scanner->fixtures,
			 (struct fixture){ { call.source, value->ref }, call.func, owner });
	else if (!is_null(value))
		scanner->fixtures_are_unclear = true;
}

static bool is_given_only_to_check(struct call call, uint32_t value)
{
	for (const struct ir_instr *user = call.fn->instrs;
	     user < call.fn->instrs + call.fn->nr_instrs; user++)
		for (uint32_t n = 0; n < ir_nr_operands(user); n++)
			if (ir_operand(call.fn, user, n) == value &&
			    !is_framework_name(1u << TEST_CHECK,
					       callee_name(call.unit, call.fn, user)))
				return false;
	return true;
}

/*
 * The local that holds the call's TCase, if that is created here and does not escape; or IR_NONE.
 */
static uint32_t find_case(struct scanner *scanner, struct call call)
{
	const struct ir_instr *value = argument_of(call.fn, call.instr, 0);
	bool is_clear = value->op == IR_GET && value->ref >= call.fn->nr_params;

	for (uint32_t i = 0; is_clear && i < call.fn->nr_instrs; i++) {
		const struct ir_instr *use = &call.fn->instrs[i];

		if (use->op == IR_SET && use->ref == value->ref)
			is_clear = equals(callee_name(call.unit, call.fn, &call.fn->instrs[use->a]),
					  "tcase_create");
		else if (use->op == IR_GET && use->ref == value->ref)
			is_clear = is_given_only_to_check(call, i);
	}
	scanner->fixtures_are_unclear |= !is_clear;
	return is_clear ? value->ref : IR_NONE;
}

static void scan_call(struct scanner *scanner, struct call call)
{
	if (has_word("tcase_add_checked_fixture tcase_add_unchecked_fixture", name_of(call))) {
		const uint32_t owner = find_case(scanner, call);

		note_fixture(scanner, call, 1, owner);
		note_fixture(scanner, call, 2, owner);
	} else if (has_word("GREATEST_SET_SETUP_CB GREATEST_SET_TEARDOWN_CB", name_of(call))) {
		note_fixture(scanner, call, 0, 0);
		scanner->fixtures_are_unclear |=
			equals(ir_symbol_name(call.unit, call.fn->symbol), "main");
	}
	scanner->nr_started += has_word("greatest_test_pre greatest_pre_test", name_of(call));
}

static bool is_called_directly(const struct ir_unit *unit, uint32_t func)
{
	const char *name = ir_symbol_name(unit, unit->funcs[func].symbol);

	for (const struct ir_func *fn = unit->funcs; fn < unit->funcs + unit->nr_funcs; fn++)
		for (uint32_t i = 0; i < fn->nr_instrs; i++)
			if (equals(callee_name(unit, fn, &fn->instrs[i]), name))
				return true;
	return false;
}

/* A fixture whose tests cannot be determined is attached to all of them. */
static void attach_fixtures(struct scanner *scanner, struct registration *test)
{
	const bool has_site = test->func != IR_NONE && test->instr != IR_NONE;
	const bool was_unclear = scanner->fixtures_are_unclear;
	const uint32_t owner = has_site && test->kind == TEST_CHECK
				       ? find_case(scanner, call_at(scanner, test->source,
								    test->func, test->instr))
				       : 0;
	const bool takes_all = scanner->fixtures_are_unclear || !has_site ||
			       (test->kind == TEST_GREATEST &&
				is_called_directly(unit_of(scanner, test->source), test->func));

	scanner->fixtures_are_unclear = was_unclear;
	vec_each(fixture, &scanner->fixtures)
		if (takes_all || (fixture->function.source == test->source &&
				  fixture->func == test->func && fixture->owner == owner))
			registration_add_fixture(test, fixture->function.source,
						 fixture->function.symbol);
	test->gets_shared_argument =
		test->kind == TEST_GREATEST && (test->gets_shared_argument || test->fixtures.nr);
}

/*
 * In Unity Fixture, TEST(a, b) defines TEST_a_b_, which is passed right after its set-up function.
 */
static void complete_unity(struct scanner *scanner, struct registration *test, const char *callee)
{
	const char *function = ir_symbol_name(unit_of(scanner, test->source), test->symbol);
	const char *name = skip_prefix(function, "TEST_");

	test->name = test->shape == SHAPE_ROW ? test->name : function;
	test->runs_there = test->shape != SHAPE_ROW;
	test->uses_named_fixtures = !equals(callee, "UnityTestRunner");
	if (test->uses_named_fixtures)
		return;
	test->setup = test->before;
	if (name && ends_with(name, "_"))
		test->name = arena_strndup(scanner->arena, name, strlen(name) - 1);
}

static void add_group_fixture(struct scanner *scanner, const struct registration *test, uint32_t n,
			      enum registration_role role)
{
	const struct call call = call_at(scanner, test->source, test->func, test->instr);
	const uint32_t symbol = function_in(call.unit, argument_of(call.fn, call.instr, n));

	if (symbol == IR_NONE)
		return;

	struct registration fixture = registration_of(call.unit, test->source, symbol);

	fixture.kind = TEST_CMOCKA;
	fixture.role = role;
	fixture.func = test->func;
	fixture.instr = test->instr;
	fixture.rank = role == ROLE_GROUP_SETUP ? 0 : IR_NONE;
	fixture.gets_shared_argument = fixture.runs_there = true;
	vec_push(scanner->tests, fixture);
}

/* _cmocka_run_group_tests() takes a name, the table, its length, and the group's two fixtures. */
static void complete_cmocka(struct scanner *scanner, uint32_t index)
{
	struct registration *test = &scanner->tests->at[index];
	const struct call call = call_at(scanner, test->source, test->func, test->instr);

	test->setup = test->after;
	test->runs_there = true;
	test->gets_shared_argument =
		test->has_data || !is_null(argument_of(call.fn, call.instr, 3));
	if (index && test[-1].source == test->source && test[-1].func == test->func &&
	    test[-1].instr == test->instr)
		return;

	const struct registration first = *test;

	add_group_fixture(scanner, &first, 3, ROLE_GROUP_SETUP);
	add_group_fixture(scanner, &first, 4, ROLE_GROUP_TEARDOWN);
}

/* Test(s, t) makes s_t_meta, which is { "t", "s", its runner, its options }, and s_t_ptr in a
 * section. */
static void complete_criterion(struct scanner *scanner, struct registration *test)
{
	const struct ir_unit *unit = unit_of(scanner, test->source);

	if (!test->second_text)
		return;
	registration_add_fixture(test, test->source,
				 find_symbol(unit, arena_printf(scanner->arena, "%s_%s_ptr",
								test->second_text, test->name)));
	registration_add_fixture(
		test, test->source,
		find_symbol(unit, arena_printf(scanner->arena, "suite_%s_ptr", test->second_text)));
	test->name = arena_printf(scanner->arena, "%s/%s", test->second_text, test->name);
}

static void complete(struct scanner *scanner, uint32_t index)
{
	struct registration *test = &scanner->tests->at[index];
	const unsigned kinds = frameworks_used(unit_of(scanner, test->source));
	const char *callee =
		test->func == IR_NONE || test->instr == IR_NONE
			? ""
			: name_of(call_at(scanner, test->source, test->func, test->instr));

	if (!kinds || test->shape == SHAPE_IN_TURN)
		return;
	test->kind = (enum test_kind)__builtin_ctz(kinds);
	if (test->kind == TEST_UNITY)
		complete_unity(scanner, test, callee);
	else if (test->kind == TEST_CRITERION)
		complete_criterion(scanner, test);
	else if (test->kind != TEST_CMOCKA)
		attach_fixtures(scanner, test);
	else if (equals(callee, "_cmocka_run_group_tests"))
		complete_cmocka(scanner, index);
}

bool apply_frameworks(registration_vec *tests, const struct sources *sources, const id_vec *members,
		      enum side side, struct arena *arena)
{
	struct scanner scanner = { tests, sources, side, .arena = arena };
	const uint32_t nr = tests->nr;

	vec_each(source, members) {
		const struct ir_unit *unit = unit_of(&scanner, *source);
		const bool has_fixtures =
			unit && frameworks_used(unit) & (1u << TEST_CHECK | 1u << TEST_GREATEST);

		for (uint32_t f = 0; has_fixtures && f < unit->nr_funcs; f++)
			for (uint32_t i = 0; i < unit->funcs[f].nr_instrs; i++)
				if (unit->funcs[f].instrs[i].op == IR_CALL)
					scan_call(&scanner, call_at(&scanner, *source, f, i));
	}
	for (uint32_t i = 0; i < nr; i++)
		complete(&scanner, i);
	vec_release(&scanner.fixtures);
	return scanner.nr_started <= nr;
}

void find_unity_functions(registration_vec *out, const struct ir_unit *unit, uint32_t source)
{
	for (uint32_t f = 0; f < unit->nr_funcs; f++) {
		const uint32_t symbol = unit->funcs[f].symbol, wanted = IR_FUNCTION | IR_EXTERNAL;
		struct registration test = registration_of(unit, source, symbol);

		test.kind = TEST_UNITY;
		test.uses_named_fixtures = true;
		if ((unit->symbols[symbol].flags & wanted) == wanted &&
		    (starts_with(test.name, "test") || starts_with(test.name, "spec") ||
		     starts_with(test.name, "should")))
			vec_push(out, test);
	}
}
