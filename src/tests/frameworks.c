/*
 * Finds where a unit registers tests. A test that is not made out here is not lost: it stays part
 * of the code around the tests, where a change selects all of them.
 */
#include "tests/frameworks.h"

#include "util/map.h"
#include "util/str.h"

/* struct CMUnitTest is five pointers. */
enum cmocka_field {
	CMOCKA_NAME,
	CMOCKA_TEST,
	CMOCKA_SETUP,
	CMOCKA_TEARDOWN,
	CMOCKA_STATE,
	NR_CMOCKA_FIELDS
};

/* A fixture applies to the tests that were added in the same function, to the same "owner". */
struct fixture {
	uint32_t symbol, func, owner;
};

struct scanner {
	registration_vec *out;
	uint32_t first; /* of this unit's, in "out" */
	const struct ir_unit *unit;
	uint32_t source;
	struct arena *arena;
	const struct ir_func *fn;
	uint32_t instr;

	VEC(struct fixture) fixtures;
	id_vec owners; /* for each registration */
	bool fixtures_are_unclear, missed_one;
};

const char *callee_name(const struct ir_unit *unit, const struct ir_func *fn,
			const struct ir_instr *instr)
{
	if (instr->op != IR_CALL || fn->instrs[instr->a].op != IR_GLOBAL)
		return "";
	return ir_symbol_name(unit, fn->instrs[instr->a].ref);
}

uint32_t address_base(const struct ir_unit *unit, const struct ir_func *fn, uint32_t address,
		      int64_t *offset)
{
	uint64_t sum = 0;

	for (;; address = fn->instrs[address].a) {
		const struct ir_instr *step = &fn->instrs[address];

		if (step->op == IR_FIELD)
			sum += unit->fields[step->ref].offset;
		else if (step->op == IR_INDEX && fn->instrs[step->b].op == IR_CONST)
			sum += (uint64_t)fn->instrs[step->b].imm * (uint64_t)step->imm;
		else
			break;
	}
	*offset = (int64_t)sum;
	return address;
}

uint32_t find_symbol(const struct ir_unit *unit, const char *name)
{
	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		if (equals(ir_symbol_name(unit, s), name))
			return s;
	return IR_NONE;
}

/* Never NULL: an argument that is missing is the call itself, which fits no pattern. */
static const struct ir_instr *argument(const struct scanner *scanner, uint32_t n)
{
	const struct ir_instr *call = &scanner->fn->instrs[scanner->instr];

	return n < call->nr_args ? &scanner->fn->instrs[ir_arg(scanner->fn, call, n)] : call;
}

static uint32_t function_in(const struct scanner *scanner, const struct ir_instr *value)
{
	const bool is_function = value && value->op == IR_GLOBAL &&
				 scanner->unit->symbols[value->ref].flags & IR_FUNCTION;

	return is_function ? value->ref : IR_NONE;
}

static const char *string_in(const struct scanner *scanner, const struct ir_instr *value)
{
	return value && value->op == IR_STRING ? ir_string(scanner->unit, value->ref) : NULL;
}

static bool is_null(const struct ir_instr *value)
{
	return !value || (value->op == IR_CONST && !value->imm);
}

static uint32_t current_func(const struct scanner *scanner)
{
	return scanner->fn ? (uint32_t)(scanner->fn - scanner->unit->funcs) : IR_NONE;
}

/* The answer lasts until the next one is added. */
static struct registration *add(struct scanner *scanner, enum test_kind kind, uint32_t symbol)
{
	vec_push(scanner->out, (struct registration){ .kind = kind,
						      .name = ir_symbol_name(scanner->unit, symbol),
						      .source = scanner->source,
						      .symbol = symbol,
						      .setup = IR_NONE,
						      .func = current_func(scanner),
						      .instr = scanner->instr,
						      .table = IR_NONE });
	vec_push(&scanner->owners, IR_NONE);
	return &vec_last(scanner->out);
}

static void add_fixture(struct registration *test, uint32_t symbol)
{
	if (symbol != IR_NONE)
		id_vec_add(&test->fixtures, symbol);
}

/* Unity's own runner, and the one that its generator writes, take the function and its name. */
static void scan_unity_call(struct scanner *scanner)
{
	const uint32_t test = function_in(scanner, argument(scanner, 0));

	if (test != IR_NONE)
		add(scanner, TEST_UNITY, test)->uses_named_fixtures = true;
}

static void scan_unity_fixture(struct scanner *scanner)
{
	const uint32_t body = function_in(scanner, argument(scanner, 1));

	if (body == IR_NONE)
		return;

	struct registration *test = add(scanner, TEST_UNITY, body);
	const char *name = skip_prefix(test->name, "TEST_");

	if (name && ends_with(name, "_"))
		test->name = arena_strndup(scanner->arena, name, strlen(name) - 1);
	test->setup = function_in(scanner, argument(scanner, 0));
	add_fixture(test, test->setup);
	add_fixture(test, function_in(scanner, argument(scanner, 2)));
}

/* A macro that notes a test's name, and then calls the function of that name in place. */
static struct registration *scan_named_call(struct scanner *scanner, enum test_kind kind,
					    const char *name)
{
	const struct ir_func *fn = scanner->fn;

	for (uint32_t i = scanner->instr + 1; name && i < fn->nr_instrs; i++) {
		if (!equals(callee_name(scanner->unit, fn, &fn->instrs[i]), name))
			continue;

		struct registration *test = add(scanner, kind, fn->instrs[fn->instrs[i].a].ref);

		test->instr = i;
		test->gets_shared_argument = fn->instrs[i].nr_args;
		return test;
	}
	scanner->missed_one = true;
	return NULL;
}

static void scan_greatest(struct scanner *scanner)
{
	if (scan_named_call(scanner, TEST_GREATEST, string_in(scanner, argument(scanner, 0))))
		vec_last(&scanner->owners) = 0;
}

static void note_fixture(struct scanner *scanner, uint32_t n, uint32_t owner)
{
	const uint32_t symbol = function_in(scanner, argument(scanner, n));

	if (symbol != IR_NONE)
		vec_push(&scanner->fixtures,
			 (struct fixture){ symbol, current_func(scanner), owner });
	else if (!is_null(argument(scanner, n)))
		scanner->fixtures_are_unclear = true;
}

static void scan_greatest_fixture(struct scanner *scanner)
{
	note_fixture(scanner, 0, 0);
	if (equals(ir_symbol_name(scanner->unit, scanner->fn->symbol), "main"))
		scanner->fixtures_are_unclear = true;
}

/* The local variable that holds the test case. */
static uint32_t check_case(struct scanner *scanner)
{
	const struct ir_instr *value = argument(scanner, 0);

	if (value->op == IR_GET && value->ref >= scanner->fn->nr_params)
		return value->ref;
	scanner->fixtures_are_unclear = true;
	return IR_NONE;
}

/* START_TEST(x) makes a variable x that leads to the function x_fn. It once made just x. */
static void scan_check(struct scanner *scanner)
{
	const struct ir_instr *value = argument(scanner, 1);
	const struct ir_instr *named =
		value->op == IR_LOAD ? &scanner->fn->instrs[value->a] : value;

	if (named->op != IR_GLOBAL)
		return;

	const char *name = ir_symbol_name(scanner->unit, named->ref);
	const uint32_t symbol =
		named == value
			? function_in(scanner, value)
			: find_symbol(scanner->unit, arena_printf(scanner->arena, "%s_fn", name));

	if (symbol == IR_NONE)
		return;
	add(scanner, TEST_CHECK, symbol)->name = name;
	vec_last(&scanner->owners) = check_case(scanner);
}

static void scan_check_fixtures(struct scanner *scanner)
{
	note_fixture(scanner, 1, check_case(scanner));
	note_fixture(scanner, 2, check_case(scanner));
}

/* Maps the index of each word of the table to one more than the value that is stored there. */
static uint32_t read_table(struct map *words, const struct ir_unit *unit, const struct ir_func *fn,
			   const struct ir_instr *table)
{
	uint32_t nr_words = 0;

	for (const struct ir_instr *at = fn->instrs; at < fn->instrs + fn->nr_instrs; at++) {
		int64_t offset = 0;
		const struct ir_instr *base =
			at->op == IR_STORE ? &fn->instrs[address_base(unit, fn, at->a, &offset)]
					   : at;

		if (base == at || base->op != table->op || base->ref != table->ref || offset < 0 ||
		    offset >= 1 << 24)
			continue;
		map_put(words, offset / 8, at->b + 1);
		nr_words = MAX(nr_words, (uint32_t)offset / 8 + 1);
	}
	return nr_words;
}

static struct registration *add_cmocka_row(struct scanner *scanner, const struct ir_func *fn,
					   const struct map *words, uint32_t first)
{
	const struct ir_instr *row[NR_CMOCKA_FIELDS];

	for (uint32_t i = 0; i < NR_CMOCKA_FIELDS; i++) {
		const uint32_t value = map_get(words, first + i);

		row[i] = value ? &fn->instrs[value - 1] : NULL;
	}
	if (function_in(scanner, row[CMOCKA_TEST]) == IR_NONE)
		return NULL;
	for (uint32_t i = CMOCKA_SETUP; i <= CMOCKA_TEARDOWN; i++)
		if (!is_null(row[i]) && function_in(scanner, row[i]) == IR_NONE)
			return NULL;

	struct registration *test = add(scanner, TEST_CMOCKA, row[CMOCKA_TEST]->ref);

	if (string_in(scanner, row[CMOCKA_NAME]))
		test->name = string_in(scanner, row[CMOCKA_NAME]);
	test->setup = function_in(scanner, row[CMOCKA_SETUP]);
	add_fixture(test, test->setup);
	add_fixture(test, function_in(scanner, row[CMOCKA_TEARDOWN]));
	test->gets_shared_argument = !is_null(row[CMOCKA_STATE]) || !is_null(argument(scanner, 3));
	test->rank = first + 1;
	return test;
}

static void add_group_fixture(struct scanner *scanner, uint32_t n, enum registration_role role)
{
	const uint32_t symbol = function_in(scanner, argument(scanner, n));

	if (symbol == IR_NONE)
		return;

	struct registration *fixture = add(scanner, TEST_CMOCKA, symbol);

	fixture->role = role;
	fixture->rank = role == ROLE_GROUP_SETUP ? 0 : IR_NONE;
	fixture->gets_shared_argument = true;
}

static void scan_cmocka(struct scanner *scanner)
{
	const struct ir_unit *unit = scanner->unit;
	const struct ir_instr *table = argument(scanner, 1);
	const struct ir_func *fn = scanner->fn;
	const uint32_t before = scanner->out->nr;
	struct map words = { 0 };

	if (table->op == IR_GLOBAL && unit->symbols[table->ref].func != IR_NONE)
		fn = &unit->funcs[unit->symbols[table->ref].func];
	else if (table->op != IR_LOCAL)
		return;
	for (uint32_t i = 0, nr = read_table(&words, unit, fn, table); i < nr;
	     i += NR_CMOCKA_FIELDS) {
		struct registration *test = add_cmocka_row(scanner, fn, &words, i);

		if (test && table->op == IR_LOCAL)
			test->table = table->ref;
	}
	map_release(&words);
	if (scanner->out->nr == before)
		return;
	add_group_fixture(scanner, 3, ROLE_GROUP_SETUP);
	add_group_fixture(scanner, 4, ROLE_GROUP_TEARDOWN);
}

static const struct {
	const char *callees;
	void (*scan)(struct scanner *scanner);
} patterns[] = {
	{ "UnityDefaultTestRun", scan_unity_call },
	{ "UnityTestRunner", scan_unity_fixture },
	{ "_cmocka_run_group_tests", scan_cmocka },
	{ "_tcase_add_test", scan_check },
	{ "tcase_add_checked_fixture tcase_add_unchecked_fixture", scan_check_fixtures },
	{ "greatest_test_pre greatest_pre_test", scan_greatest },
	{ "GREATEST_SET_SETUP_CB GREATEST_SET_TEARDOWN_CB", scan_greatest_fixture },
};

/* Older generated runners store the name of each test in Unity's state. */
static void scan_unity_store(struct scanner *scanner, const struct ir_instr *store)
{
	const struct ir_instr *field = &scanner->fn->instrs[store->a];
	const char *name = string_in(scanner, &scanner->fn->instrs[store->b]);

	if (!name || field->op != IR_FIELD ||
	    !equals(ir_string(scanner->unit, scanner->unit->fields[field->ref].name),
		    "CurrentTestName"))
		return;

	struct registration *test = scan_named_call(scanner, TEST_UNITY, name);

	if (test)
		test->uses_named_fixtures = true;
}

static void scan_function(struct scanner *scanner, unsigned kinds)
{
	const struct ir_func *fn = scanner->fn;

	for (scanner->instr = 0; scanner->instr < fn->nr_instrs; scanner->instr++) {
		const struct ir_instr *instr = &fn->instrs[scanner->instr];
		const char *callee = callee_name(scanner->unit, fn, instr);

		if (kinds & 1u << TEST_UNITY && instr->op == IR_STORE)
			scan_unity_store(scanner, instr);
		else if (kinds & 1u << TEST_UNITY && equals(callee, "run_test"))
			scan_unity_call(scanner);
		for (size_t i = 0; *callee && i < ARRAY_SIZE(patterns); i++)
			if (has_word(patterns[i].callees, callee))
				patterns[i].scan(scanner);
	}
}

static uint32_t find_sibling(const struct scanner *scanner, const char *suffix, int length,
			     const char *stem)
{
	return find_symbol(scanner->unit,
			   arena_printf(scanner->arena, "%.*s%s", length, stem, suffix));
}

/* Test(s, t) makes the function s_t_impl, and s_t_meta: { "t", "s", its runner, its options }. */
static void scan_criterion(struct scanner *scanner, uint32_t meta)
{
	const struct ir_unit *unit = scanner->unit;
	const char *name = ir_symbol_name(unit, meta), *strings[2] = { 0 };

	if (!ends_with(name, "_meta") || unit->symbols[meta].func == IR_NONE)
		return;

	const struct ir_func *fn = &unit->funcs[unit->symbols[meta].func];
	const int length = (int)(strlen(name) - strlen("_meta"));
	const uint32_t body = find_sibling(scanner, "_impl", length, name);

	for (uint32_t i = 0, nr = 0; i < fn->nr_instrs && nr < ARRAY_SIZE(strings); i++)
		if (fn->instrs[i].op == IR_STRING)
			strings[nr++] = ir_string(unit, fn->instrs[i].ref);
	if (body == IR_NONE || !strings[1])
		return;

	struct registration *test = add(scanner, TEST_CRITERION, body);

	test->name = arena_printf(scanner->arena, "%s/%s", strings[1], strings[0]);
	add_fixture(test, find_sibling(scanner, "_ptr", length, name));
	add_fixture(test,
		    find_symbol(unit, arena_printf(scanner->arena, "suite_%s_ptr", strings[1])));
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

/* Where it is not clear which tests a fixture belongs to, it belongs to all. */
static void attach_fixtures(struct scanner *scanner)
{
	for (uint32_t i = 0; scanner->fixtures.nr && i < scanner->owners.nr; i++) {
		struct registration *test = &scanner->out->at[scanner->first + i];
		const bool takes_all = scanner->fixtures_are_unclear ||
				       (test->kind == TEST_GREATEST &&
					is_called_directly(scanner->unit, test->func));

		vec_each(fixture, &scanner->fixtures)
			if (takes_all || (fixture->func == test->func &&
					  fixture->owner == scanner->owners.at[i]))
				add_fixture(test, fixture->symbol);
		test->gets_shared_argument |= test->kind == TEST_GREATEST && test->fixtures.nr;
	}
}

bool find_registrations(registration_vec *out, const struct ir_unit *unit, uint32_t source,
			struct arena *arena)
{
	struct scanner scanner = { out, out->nr, unit, source, arena, .instr = IR_NONE };
	const unsigned kinds = frameworks_used(unit);

	for (uint32_t s = 0; kinds & 1u << TEST_CRITERION && s < unit->nr_symbols; s++)
		scan_criterion(&scanner, s);
	for (uint32_t f = 0; kinds && f < unit->nr_funcs; f++) {
		scanner.fn = &unit->funcs[f];
		scan_function(&scanner, kinds);
	}
	attach_fixtures(&scanner);
	vec_release(&scanner.fixtures);
	vec_release(&scanner.owners);
	return !scanner.missed_one;
}

void find_unity_functions(registration_vec *out, const struct ir_unit *unit, uint32_t source)
{
	struct scanner scanner = { out, out->nr, unit, source, .instr = IR_NONE };

	for (uint32_t f = 0; f < unit->nr_funcs; f++) {
		const uint32_t symbol = unit->funcs[f].symbol, wanted = IR_FUNCTION | IR_EXTERNAL;
		const char *name = ir_symbol_name(unit, symbol);

		if ((unit->symbols[symbol].flags & wanted) == wanted &&
		    (starts_with(name, "test") || starts_with(name, "spec") ||
		     starts_with(name, "should")))
			add(&scanner, TEST_UNITY, symbol)->uses_named_fixtures = true;
	}
	vec_release(&scanner.owners);
}

void registrations_release(registration_vec *registrations)
{
	vec_each(registration, registrations)
		vec_release(&registration->fixtures);
	vec_release(registrations);
}
