/*
 * Adding a test changes the code that lists the tests, and that alone should not select the others.
 * So the comparison steps over a registration that only one version has, where it does nothing
 * else.
 */
#include "select/harness.h"

#include "util/str.h"

static bool *exemptions(struct harness *harness, uint32_t id, enum side side)
{
	bool **exempt = &harness->differences.exempt[id][side];

	if (!*exempt)
		ARENA_NEW(&harness->arena, *exempt,
			  harness_entity(harness, id)->body[side].fn->nr_instrs);
	return *exempt;
}

/* The statements of one macro all lie where it is used. */
static bool lies_with(const struct body *body, uint32_t instr, const struct ir_stmt *site)
{
	const struct ir_stmt *stmt = statement_of(body, instr);

	return stmt && stmt->file == site->file && stmt->line == site->line &&
	       stmt->column == site->column;
}

static bool only_registers(const struct harness *harness, const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	const uint32_t callee = instr->op == IR_CALL ? body_global(body, instr->a) : 0;
	const struct entity *entity = harness_entity(harness, callee);
	int64_t offset;

	switch (instr->op) {
	case IR_CALL:
		return harness->is_framework[callee] || harness->masks[callee] ||
		       equals(entity->name, "run_test") ||
		       (entity->model && entity->model->flags & MODEL_SETJMP);
	case IR_STORE:
		return harness->is_framework[body_global(
			body, address_base(body->unit, body->fn, instr->a, &offset))];
	default:
		return instr->op != IR_COPY && instr->op != IR_ZERO && instr->op != IR_OPAQUE;
	}
}

static void exempt_call(struct harness *harness, enum side side, const struct registration *test)
{
	const uint32_t id = harness_registrar(harness, side, test);
	const struct body *body = &harness_entity(harness, id)->body[side];
	const struct ir_stmt *site = body->fn ? statement_of(body, test->instr) : NULL;

	for (uint32_t i = 0; site && i < body->fn->nr_instrs; i++)
		if (lies_with(body, i, site) && !only_registers(harness, body, i))
			return;
	for (uint32_t i = 0; site && i < body->fn->nr_instrs; i++)
		exemptions(harness, id, side)[i] |= lies_with(body, i, site);
}

/* Appends, in their order, what tells apart the tests of one function that both versions have. */
static void describe_kept_tests(id_vec *out, struct harness *harness, enum side side, uint32_t id)
{
	vec_each(test, &harness->binary->registrations[side]) {
		bool is_kept =
			test->table != IR_NONE && harness_registrar(harness, side, test) == id;

		vec_each(part, &harness->parts)
			is_kept &= part->registration != test || !(part->is_new || part->is_gone);
		if (!is_kept)
			continue;
		vec_push(out, side == NEW ? test->table
					  : harness_entity(harness, id)
						    ->pairing->side[OLD]
						    .local_partner[test->table]);
		vec_push(out, harness_resolve(harness, side, test->source, test->symbol));
		vec_push(out, harness_resolve(harness, side, test->source, test->setup));
		vec_each(symbol, &test->fixtures)
			vec_push(out, harness_resolve(harness, side, test->source, *symbol));
	}
}

static bool keeps_its_tests(struct harness *harness, uint32_t id)
{
	id_vec kept[NR_SIDES] = { 0 };

	side_each(side)
		describe_kept_tests(&kept[side], harness, side, id);

	const bool is_same = kept[OLD].nr && kept[OLD].nr == kept[NEW].nr &&
			     !memcmp(kept[OLD].at, kept[NEW].at, kept[OLD].nr * sizeof(uint32_t));

	side_each(side)
		vec_release(&kept[side]);
	return is_same;
}

/* A row with an initial state, or with a test that was not made out, has to be compared. */
static bool only_lists_tests(const struct harness *harness, const struct body *body, uint32_t stmt)
{
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];
		int64_t offset = 0;

		if (instr->stmt != stmt)
			continue;
		if (instr->op == IR_CALL || instr->op == IR_COPY)
			return false;
		if (instr->op != IR_STORE)
			continue;

		const struct ir_instr *value = &body->fn->instrs[instr->b];

		address_base(body->unit, body->fn, instr->a, &offset);
		if (!(value->op == IR_CONST && !value->imm) &&
		    !(value->op == IR_STRING && offset % (5 * sizeof(void *)) == 0) &&
		    !harness->masks[body_global(body, instr->b)])
			return false;
	}
	return true;
}

static void exempt_constant(bool *exempt, const struct ir_func *fn, uint32_t value)
{
	const struct ir_instr *instr = &fn->instrs[value];

	if (instr->op == IR_UDIV && fn->instrs[instr->a].op == IR_CONST &&
	    fn->instrs[instr->b].op == IR_CONST)
		exempt[value] = exempt[instr->a] = exempt[instr->b] = true;
	else if (instr->op == IR_CONST)
		exempt[value] = true;
}

/* The declaration of a cmocka table, and the count of its rows. */
static void exempt_table(struct harness *harness, enum side side, const struct registration *test,
			 uint32_t id)
{
	const struct body *body = &harness_entity(harness, id)->body[side];
	const struct ir_func *fn = body->fn;
	bool *exempt = exemptions(harness, id, side);
	uint32_t stmt = IR_NONE;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_BEGIN && fn->instrs[i].ref == test->table)
			stmt = exempt[i] ? IR_NONE : fn->instrs[i].stmt;
	if (stmt == IR_NONE || !only_lists_tests(harness, body, stmt))
		return;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		exempt[i] |= fn->instrs[i].stmt == stmt;
	exempt_constant(exempt, fn, ir_arg(fn, &fn->instrs[test->instr], 2));
}

static void exempt_tables(struct harness *harness, uint32_t id)
{
	if (harness->differences.exempt[id][NEW] || !keeps_its_tests(harness, id))
		return;
	side_each(side)
		vec_each(test, &harness->binary->registrations[side])
			if (test->table != IR_NONE && harness_registrar(harness, side, test) == id)
				exempt_table(harness, side, test, id);
}

void exempt_registrations(struct harness *harness)
{
	vec_each(part, &harness->parts) {
		const struct registration *test = part->registration;
		const enum side side = part->is_gone ? OLD : NEW;

		if (!test || !(part->is_new || part->is_gone))
			continue;

		const uint32_t id = harness_registrar(harness, side, test);
		const struct entity *registrar = harness_entity(harness, id);

		if (!registrar->pairing || !entity_is_in_both(registrar))
			continue;
		if (test->kind == TEST_CMOCKA)
			exempt_tables(harness, id);
		else
			exempt_call(harness, side, test);
	}
}
