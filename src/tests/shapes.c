/*
 * The search starts at "main", the constructors and the linker sections, and follows references
 * through the test files. It does not enter a function that it has recognised as a test.
 */
#include "tests/shapes.h"

#include "repo/filetype.h"
#include "tests/frameworks.h"
#include "tests/naming.h"
#include "util/intern.h"
#include "util/map.h"
#include "util/str.h"

enum {
	SUITE_DEPTH = 3, /* how many calls deep a suite may list its tests */
	LEAST_IN_TURN = 2,
	SHORTEST_NAME = 3, /* a shorter string may occur in a name by chance */
};

struct index {
	const struct sources *sources;
	enum side side;
	struct intern names;
	VEC(struct unit_symbol) definitions; /* by name id - 1 */
};

struct search {
	const struct index *index;
	registration_vec *out;
	unsigned depth; /* zero for the main search; nonzero within is_suite() */
	VEC(struct unit_symbol) queue;
	struct map seen;
};

/* The fields of one row, or the arguments of one call. */
struct group {
	uint32_t source;
	const struct ir_func *fn;
	VEC(struct table_cell) cells;
	bool is_expected; /* the name of the table or callee suggests tests */
};

static const struct unit_symbol nowhere = { IR_NONE, IR_NONE };

static const struct ir_unit *unit_at(const struct search *search, uint32_t source)
{
	return search->index->sources->list.at[source].unit[search->index->side];
}

/* The definition of a symbol, if it is in a file that may hold tests; or else "nowhere". */
static struct unit_symbol resolve(const struct search *search, uint32_t source, uint32_t symbol)
{
	const struct ir_unit *unit = unit_at(search, source);
	const uint32_t func = unit->symbols[symbol].func;

	if (func != IR_NONE)
		return !unit->funcs[func].file ||
				       file_is_of_tests(ir_path(unit, unit->funcs[func].file))
			       ? (struct unit_symbol){ source, symbol }
			       : nowhere;

	const uint32_t id = intern_find_string(&search->index->names, ir_symbol_name(unit, symbol));

	return id && id <= search->index->definitions.nr ? search->index->definitions.at[id - 1]
							 : nowhere;
}

static const struct ir_func *code_of(const struct search *search, struct unit_symbol at)
{
	const struct ir_unit *unit = at.source == IR_NONE ? NULL : unit_at(search, at.source);

	return unit ? &unit->funcs[unit->symbols[at.symbol].func] : NULL;
}

static bool mark_seen(struct search *search, struct unit_symbol at)
{
	const bool is_new =
		at.source != IR_NONE && !map_get(&search->seen, map_key(at.source, at.symbol));

	if (is_new)
		map_put(&search->seen, map_key(at.source, at.symbol), 1);
	return is_new;
}

static void visit(struct search *search, struct unit_symbol at);

static void search_release(struct search *search)
{
	vec_release(&search->queue);
	map_release(&search->seen);
}

/* Whether a function lists tests of its own. */
static bool is_suite(const struct search *search, struct unit_symbol at)
{
	registration_vec found = { 0 };
	struct search inner = { search->index, &found, .depth = 1 };
	uint32_t next = 0;

	if (search->depth)
		return false;
	vec_push(&inner.queue, at);
	for (; inner.depth <= SUITE_DEPTH; inner.depth++)
		for (const uint32_t end = inner.queue.nr; next < end && !found.nr; next++)
			visit(&inner, inner.queue.at[next]);

	const bool has_tests = found.nr;

	registrations_release(&found);
	search_release(&inner);
	return has_tests;
}

static bool may_be_test(const struct search *search, uint32_t source, uint32_t symbol)
{
	const struct ir_func *fn =
		symbol == IR_NONE ? NULL : code_of(search, resolve(search, source, symbol));

	/* MinUnit's tests return a message. */
	return fn &&
	       (fn->type <= IR_I64 ||
		(starts_with(ir_symbol_name(unit_at(search, source), symbol), "test") &&
		 !fn->nr_params &&
		 starts_with(ir_string(unit_at(search, resolve(search, source, symbol).source),
				       fn->signature),
			     "char*("))) &&
	       !(fn->flags & (IR_VARIADIC | IR_RETURNS_RECORD)) &&
	       !equals(ir_symbol_name(unit_at(search, source), symbol), "main") &&
	       !is_framework_name(1u << TEST_UNITY | 1u << TEST_GREATEST,
				  ir_symbol_name(unit_at(search, source), symbol));
}

/* The pointer is valid until the next test is added. */
static struct registration *add_test(struct search *search, uint32_t source, uint32_t symbol,
				     enum test_shape shape)
{
	struct registration test = registration_of(unit_at(search, source), source, symbol);

	test.shape = shape;
	test.runs_there = shape >= SHAPE_ANNOUNCED;
	test.gets_shared_argument = code_of(search, resolve(search, source, symbol))->nr_params;
	mark_seen(search, resolve(search, source, symbol));
	vec_push(search->out, test);
	return &vec_last(search->out);
}

static const char *text_in(const struct search *search, const struct group *group,
			   uint32_t nr_before)
{
	vec_each(cell, &group->cells) {
		const struct ir_instr *value = &group->fn->instrs[cell->value];

		if (value->op == IR_STRING && !(value->flags & IR_SOURCE_INFO) && !nr_before--)
			return ir_string(unit_at(search, group->source), value->ref);
	}
	return NULL;
}

static uint32_t function_at(const struct search *search, const struct group *group, uint64_t offset)
{
	vec_each(cell, &group->cells)
		if (cell->offset == offset)
			return function_in(unit_at(search, group->source),
					   &group->fn->instrs[cell->value]);
	return IR_NONE;
}

static bool contains_text(const char *function, const char *text, bool is_expected)
{
	return text && strlen(text) >= (is_expected ? 1 : SHORTEST_NAME) && strstr(function, text);
}

/* The cell whose function is likeliest to be the test, or NULL. */
static const struct table_cell *choose_test(const struct search *search, const struct group *group,
					    bool *is_likely)
{
	const struct ir_unit *unit = unit_at(search, group->source);
	const char *text = text_in(search, group, 0);
	const struct table_cell *best = NULL;
	int most = -1;

	vec_each(cell, &group->cells) {
		const uint32_t symbol = function_in(unit, &group->fn->instrs[cell->value]);

		if (!may_be_test(search, group->source, symbol))
			continue;

		const char *name = ir_symbol_name(unit, symbol);
		const int score = 4 * (text && equals(name, text)) +
				  2 * !is_named_as_fixture(name) +
				  contains_text(name, text, group->is_expected);

		if (score > most) {
			best = cell;
			most = score;
			*is_likely = contains_text(name, text, group->is_expected) ||
				     (is_named_as_test(name) && !is_named_as_fixture(name));
		}
	}
	return best;
}

static struct registration *add_group(struct search *search, const struct group *group,
				      const struct table_cell *chosen, enum test_shape shape)
{
	const struct ir_unit *unit = unit_at(search, group->source);
	const uint32_t symbol = group->fn->instrs[chosen->value].ref;

	if (is_suite(search, resolve(search, group->source, symbol)))
		return NULL;

	struct registration *test = add_test(search, group->source, symbol, shape);

	test->before = function_at(search, group, chosen->offset - unit->target.pointer_size);
	test->after = function_at(search, group, chosen->offset + unit->target.pointer_size);
	test->second_text = text_in(search, group, 1);
	vec_each(cell, &group->cells) {
		const struct ir_instr *value = &group->fn->instrs[cell->value];

		if (function_in(unit, value) == IR_NONE) {
			test->has_data |= value->type == IR_PTR && value->op != IR_STRING &&
					  value->op != IR_CONST;
		} else if (cell != chosen) {
			mark_seen(search, resolve(search, group->source, value->ref));
			registration_add_fixture(test, group->source, value->ref);
		}
	}
	return test;
}

static struct group row_at(const struct table *table, uint32_t source, uint32_t first)
{
	return (struct group){ source,
			       table->fn,
			       { table->cells.at + first, table_row_end(table, first) - first, 0 },
			       is_named_for_tests(table->name) ||
				       is_named_for_tests(table->row_type) };
}

static bool lists_tests(const struct search *search, const struct table *table, uint32_t source)
{
	uint32_t nr = 0, nr_likely = 0;
	bool is_expected = false;

	for (uint32_t first = 0; first < table->cells.nr; first = table_row_end(table, first)) {
		const struct group row = row_at(table, source, first);
		bool is_likely = false;

		nr += choose_test(search, &row, &is_likely) != NULL;
		nr_likely += is_likely;
		is_expected = row.is_expected;
	}
	if (!nr || (!is_expected && search->depth && nr_likely < LEAST_IN_TURN))
		return false;
	return (is_expected && table->size > table->row_size) || 2 * nr_likely > nr;
}

/* Rows with the same name are one test and its helpers, so the later ones become fixtures. */
static void merge_with_namesake(struct search *search, uint32_t first)
{
	struct registration *last = &vec_last(search->out);

	for (struct registration *test = search->out->at + first; test < last; test++) {
		if (!equals(test->name, last->name) || test->symbol == last->symbol ||
		    (test->second_text && !equals(test->second_text, test->name)))
			continue;
		registration_add_fixture(test, last->source, last->symbol);
		vec_each(fixture, &last->fixtures)
			registration_add_fixture(test, fixture->source, fixture->symbol);
		vec_release(&last->fixtures);
		search->out->nr--;
		return;
	}
}

/* If the rows' first strings repeat, they name a group, and the second strings name the tests. */
static void name_by_second_texts(struct search *search, uint32_t first)
{
	struct registration *const end = search->out->at + search->out->nr;
	bool is_repeated = false, has_second = true;

	for (struct registration *test = search->out->at + first; test < end; test++) {
		has_second &= test->second_text != NULL;
		is_repeated |= test + 1 < end && equals(test->name, test[1].name);
	}
	for (struct registration *test = search->out->at + first;
	     is_repeated && has_second && test < end; test++)
		test->name = test->second_text;
}

/*
 * Adds a table's tests, and releases it. "like" says where the table is. Returns whether it had
 * any.
 */
static bool add_rows(struct search *search, struct table table, const struct registration *like)
{
	const uint32_t nr_before = search->out->nr;
	const bool has_tests = lists_tests(search, &table, like->source);

	for (uint32_t first = 0; has_tests && first < table.cells.nr;
	     first = table_row_end(&table, first)) {
		const struct group row = row_at(&table, like->source, first);
		const struct table_cell *chosen = choose_test(search, &row, &(bool){ false });
		struct registration *test =
			chosen ? add_group(search, &row, chosen, SHAPE_ROW) : NULL;

		if (!test)
			continue;
		test->name = text_in(search, &row, 0) ? text_in(search, &row, 0) : test->name;
		test->row_type = table.row_type;
		test->func = like->func;
		test->instr = like->instr;
		test->local = like->local;
		test->object = like->object;
		test->rank = (uint32_t)chosen->row + 1;
		if (table.size == table.row_size && like->object != IR_NONE &&
		    table.unit->symbols[like->object].flags & IR_KEPT)
			registration_add_fixture(test, like->source, like->object);
		merge_with_namesake(search, nr_before);
	}
	name_by_second_texts(search, nr_before);
	vec_release(&table.cells);
	return search->out->nr > nr_before;
}

static void enqueue(struct search *search, struct unit_symbol at)
{
	if (mark_seen(search, at))
		vec_push(&search->queue, at);
}

static void enqueue_named(struct search *search, uint32_t source, const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_GLOBAL)
			enqueue(search, resolve(search, source, fn->instrs[i].ref));
}

/* "site" is the call that the object is passed to, if there is one in the same unit. */
static bool visit_object(struct search *search, struct unit_symbol at, struct registration site)
{
	const struct ir_unit *unit = unit_at(search, at.source);
	const struct ir_func *fn = code_of(search, at);
	const uint32_t nr_before = search->out->nr;

	if (site.source != at.source)
		site = registration_of(unit, at.source, at.symbol);
	site.object = at.symbol;
	if (add_rows(search, table_of_object(unit, at.symbol), &site)) {
		for (uint32_t i = 0; i < fn->nr_instrs; i++)
			if (function_in(unit, &fn->instrs[i]) != IR_NONE)
				enqueue(search, resolve(search, at.source, fn->instrs[i].ref));
		return true;
	}
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct unit_symbol next =
			fn->instrs[i].op == IR_GLOBAL
				? resolve(search, at.source, fn->instrs[i].ref)
				: nowhere;

		if (unit->symbols[at.symbol].type == IR_PTR && next.source != IR_NONE &&
		    code_of(search, next)->flags & IR_INITIALISER && mark_seen(search, next))
			visit_object(search, next, site);
		else
			enqueue(search, next);
	}
	return search->out->nr > nr_before;
}

static struct registration site_of(const struct search *search, struct unit_symbol at,
				   uint32_t instr)
{
	struct registration site =
		registration_of(unit_at(search, at.source), at.source, at.symbol);

	site.func = unit_at(search, at.source)->symbols[at.symbol].func;
	site.instr = instr;
	return site;
}

/* Returns whether the call is given a table of tests. */
static bool visit_tables_given(struct search *search, struct unit_symbol at, uint32_t index,
			       bool *is_local_read)
{
	const struct ir_func *fn = code_of(search, at);
	bool has_table = false;

	for (uint32_t n = 0; n < fn->instrs[index].nr_args; n++) {
		const struct ir_instr *value = argument_of(fn, &fn->instrs[index], n);
		const struct ir_instr *base = value->op == IR_LOAD ? &fn->instrs[value->a] : value;
		const struct unit_symbol object =
			base->op == IR_GLOBAL ? resolve(search, at.source, base->ref) : nowhere;
		struct registration site = site_of(search, at, index);

		if (value->op == IR_LOCAL && !is_local_read[value->ref]) {
			is_local_read[site.local = value->ref] = true;
			has_table |= add_rows(
				search, table_of_local(unit_at(search, at.source), fn, value->ref),
				&site);
		} else if (object.source != IR_NONE &&
			   code_of(search, object)->flags & IR_INITIALISER &&
			   mark_seen(search, object)) {
			has_table |= visit_object(search, object, site);
		}
	}
	return has_table;
}

static void set_site(struct registration *test, const struct registration site)
{
	test->func = site.func;
	test->instr = site.instr;
}

static void visit_registering_call(struct search *search, struct unit_symbol at, uint32_t index)
{
	const struct ir_unit *unit = unit_at(search, at.source);
	const struct ir_func *fn = code_of(search, at);
	const struct ir_instr *call = &fn->instrs[index];
	const char *callee = callee_name(unit, fn, call);
	struct group arguments = { at.source, fn, .is_expected = is_named_for_tests(callee) };
	bool is_likely = false;

	for (uint32_t n = 0; n < call->nr_args; n++)
		vec_push(&arguments.cells,
			 (struct table_cell){ 0, (uint64_t)n * unit->target.pointer_size,
					      ir_arg(fn, call, n) });

	const struct table_cell *chosen = choose_test(search, &arguments, &is_likely);
	const char *text = text_in(search, &arguments, 0);
	const char *name = chosen ? ir_symbol_name(unit, fn->instrs[chosen->value].ref) : "";
	const bool is_callback =
		chosen && code_of(search, resolve(search, at.source, fn->instrs[chosen->value].ref))
					  ->nr_params > 1;
	const bool is_sure =
		text && (equals(text, name) ||
			 (arguments.is_expected && !is_callback && !is_named_as_fixture(name)));
	const bool registers = text || strstr(callee, "run") || strstr(callee, "add") ||
			       strstr(callee, "register");
	struct registration *test =
		chosen && (is_sure || (is_likely && registers && !search->depth))
			? add_group(search, &arguments, chosen, SHAPE_PASSED)
			: NULL;

	if (test) {
		set_site(test, site_of(search, at, index));
		test->name = text && !strchr(text, '(') ? text : test->name;
	}
	vec_release(&arguments.cells);
}

static void visit_announced_call(struct search *search, struct unit_symbol at, uint32_t index,
				 const struct intern *texts)
{
	const struct ir_unit *unit = unit_at(search, at.source);
	const struct ir_func *fn = code_of(search, at);
	const uint32_t callee = function_in(unit, &fn->instrs[fn->instrs[index].a]);

	if (may_be_test(search, at.source, callee) &&
	    intern_find_string(texts, ir_symbol_name(unit, callee)) &&
	    !is_suite(search, resolve(search, at.source, callee)))
		set_site(add_test(search, at.source, callee, SHAPE_ANNOUNCED),
			 site_of(search, at, index));
}

static uint32_t test_in_turn(const struct search *search, struct unit_symbol at, uint32_t index)
{
	const struct ir_unit *unit = unit_at(search, at.source);
	const struct ir_func *fn = code_of(search, at);
	const uint32_t callee = fn->instrs[index].op == IR_CALL
					? function_in(unit, &fn->instrs[fn->instrs[index].a])
					: IR_NONE;

	if (!may_be_test(search, at.source, callee))
		return IR_NONE;

	const char *name = ir_symbol_name(unit, callee);

	return is_named_as_test(name) && !is_named_as_fixture(name) &&
			       (strcasestr(name, "test") || !fn->instrs[index].nr_args)
		       ? callee
		       : IR_NONE;
}

static void add_calls_in_turn(struct search *search, struct unit_symbol at)
{
	const uint32_t nr_instrs = code_of(search, at)->nr_instrs;
	id_vec callees = { 0 };
	bool has_suite = false;

	for (uint32_t i = 0; i < nr_instrs; i++)
		if (test_in_turn(search, at, i) != IR_NONE &&
		    id_vec_add(&callees, test_in_turn(search, at, i)))
			has_suite |=
				is_suite(search, resolve(search, at.source, vec_last(&callees)));
	for (uint32_t i = 0; callees.nr >= LEAST_IN_TURN && !has_suite && i < nr_instrs; i++)
		if (test_in_turn(search, at, i) != IR_NONE)
			set_site(add_test(search, at.source, test_in_turn(search, at, i),
					  SHAPE_IN_TURN),
				 site_of(search, at, i));
	vec_release(&callees);
}

/* A constructor registers a test by storing its address in a record or a list. */
static void visit_constructor(struct search *search, struct unit_symbol at)
{
	const struct ir_func *fn = code_of(search, at);
	struct group stored = { at.source, .fn = fn };
	bool is_likely = false;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_STORE)
			vec_push(&stored.cells, (struct table_cell){ 0, 0, fn->instrs[i].b });

	const struct table_cell *chosen = choose_test(search, &stored, &is_likely);
	struct registration *test =
		chosen && is_likely ? add_group(search, &stored, chosen, SHAPE_PASSED) : NULL;

	if (test && text_in(search, &stored, 0))
		test->name = text_in(search, &stored, 0);
	vec_release(&stored.cells);
}

static bool is_compared(const struct ir_unit *unit, const struct ir_func *fn, uint32_t text)
{
	const struct ir_instr *next = &fn->instrs[text];

	while (next + 1 < fn->instrs + fn->nr_instrs && next->op != IR_CALL)
		next++;
	return strstr(callee_name(unit, fn, next), "cmp");
}

/*
 * Collects the strings that may announce a test. Those passed to strcmp() and the like are usually
 * subcommands, and count only if one of them is named like a test.
 */
static void list_announced(struct intern *texts, const struct ir_unit *unit,
			   const struct ir_func *fn)
{
	bool chooses_tests = false;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		chooses_tests |= fn->instrs[i].op == IR_STRING && is_compared(unit, fn, i) &&
				 is_named_as_test(ir_string(unit, fn->instrs[i].ref));
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_STRING && (chooses_tests || !is_compared(unit, fn, i)))
			intern_add_string(texts, ir_string(unit, fn->instrs[i].ref));
}

static void visit_function(struct search *search, struct unit_symbol at)
{
	const struct ir_unit *unit = unit_at(search, at.source);
	const struct ir_func *fn = code_of(search, at);
	const uint32_t nr_before = search->out->nr;
	bool *is_local_read = xcalloc(fn->nr_locals, sizeof(*is_local_read));
	struct intern texts = { 0 };

	list_announced(&texts, unit, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		if (fn->instrs[i].op != IR_CALL || visit_tables_given(search, at, i, is_local_read))
			continue;
		visit_registering_call(search, at, i);
		visit_announced_call(search, at, i, &texts);
	}
	for (uint32_t local = 0; local < fn->nr_locals; local++) {
		struct registration site = site_of(search, at, IR_NONE);

		site.local = local;
		if (!is_local_read[local] && fn->locals[local].flags & IR_LOCAL_ARRAY)
			add_rows(search, table_of_local(unit, fn, local), &site);
	}
	if (search->out->nr == nr_before && unit->symbols[at.symbol].flags & IR_CONSTRUCTOR)
		visit_constructor(search, at);
	else if (!search->out->nr && !search->depth)
		add_calls_in_turn(search, at);
	enqueue_named(search, at.source, fn);
	intern_release(&texts);
	free(is_local_read);
}

static void visit(struct search *search, struct unit_symbol at)
{
	if (code_of(search, at)->flags & IR_INITIALISER)
		visit_object(search, at,
			     registration_of(unit_at(search, at.source), at.source, at.symbol));
	else
		visit_function(search, at);
}

static void index_unit(struct index *index, struct search *search, uint32_t source, bool is_root)
{
	const struct ir_unit *unit = unit_at(search, source);

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const struct unit_symbol at =
			symbol->func == IR_NONE ? nowhere : resolve(search, source, s);

		if (at.source == IR_NONE)
			continue;
		if (symbol->flags & IR_EXTERNAL &&
		    intern_add_string(&index->names, ir_symbol_name(unit, s)) >
			    index->definitions.nr)
			vec_push(&index->definitions, at);
		if (symbol->flags & (IR_CONSTRUCTOR | IR_KEPT) ||
		    (is_root && equals(ir_symbol_name(unit, s), "main")))
			enqueue(search, at);
	}
}

void find_shapes(registration_vec *out, const struct sources *sources, const id_vec *members,
		 uint32_t root, enum side side)
{
	struct index index = { sources, .side = side };
	struct search search = { &index, .out = out };

	vec_each(source, members) {
		const struct ir_unit *unit = unit_at(&search, *source);

		if (unit && (*source == root || file_is_of_tests(ir_path(unit, 0)) ||
			     frameworks_used(unit)))
			index_unit(&index, &search, *source, *source == root);
	}
	for (uint32_t i = 0; i < search.queue.nr; i++)
		visit(&search, search.queue.at[i]);
	search_release(&search);
	intern_release(&index.names);
	vec_release(&index.definitions);
}
