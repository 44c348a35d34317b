/*
 * Adding or removing a test changes the code that lists the tests, which should not select all the
 * others. So the comparison of the versions skips a registration that only one version has,
 * provided that it has no other effect.
 */
#include "select/harness.h"

#include "ir/eval.h"
#include "util/str.h"

static bool *skipped_instrs(struct harness *harness, uint32_t id, enum side side)
{
	bool **skipped = &harness->differences.skipped[id][side];

	if (!*skipped)
		ARENA_NEW(&harness->arena, *skipped,
			  harness_entity(harness, id)->body[side].fn->nr_instrs);
	return *skipped;
}

/* All statements of a macro expansion have the position of the macro's use. */
static bool is_at_site(const struct body *body, uint32_t instr, const struct ir_stmt *site)
{
	const struct ir_stmt *stmt = statement_of(body, instr);

	return stmt && stmt->file == site->file && stmt->line == site->line &&
	       stmt->column == site->column;
}

static bool is_harness_state(const struct harness *harness, uint32_t id)
{
	return harness->is_framework[id] || bits_has(harness->failure_counters, id);
}

static bool only_registers(const struct harness *harness, const struct registration *test,
			   const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	const uint32_t callee = instr->op == IR_CALL ? body_global(body, instr->a) : 0;
	const struct entity *entity = harness_entity(harness, callee);
	int64_t offset;

	switch (instr->op) {
	case IR_CALL:
		return harness->is_framework[callee] || harness->masks[callee] ||
		       (test->shape == SHAPE_PASSED && index == test->instr) ||
		       (entity->model && entity->model->flags & (MODEL_SETJMP | MODEL_PRINTS));
	case IR_STORE:
		return is_harness_state(
			harness,
			body_global(body, address_base(body->unit, body->fn, instr->a, &offset)));
	default:
		return instr->op != IR_COPY && instr->op != IR_ZERO && instr->op != IR_OPAQUE;
	}
}

static void skip_call(struct harness *harness, enum side side, const struct registration *test)
{
	const uint32_t id = harness_registrar(harness, side, test);
	const struct body *body = &harness_entity(harness, id)->body[side];
	const struct ir_stmt *site = body->fn ? statement_of(body, test->instr) : NULL;

	for (uint32_t i = 0; site && i < body->fn->nr_instrs; i++)
		if (is_at_site(body, i, site) && !only_registers(harness, test, body, i))
			return;
	for (uint32_t i = 0; site && i < body->fn->nr_instrs; i++)
		skipped_instrs(harness, id, side)[i] |= is_at_site(body, i, site);
}

struct versioned_table {
	enum side side;
	const struct body *body;
	struct table table;
};

static bool is_added_or_removed(const struct harness *harness, const struct versioned_table *own,
				const struct table_cell *cell)
{
	vec_each(part, &harness->parts)
		if ((own->side == OLD ? part->is_gone : part->is_new) && part->registration &&
		    part->registration->rank == cell->row + 1 &&
		    part->function == body_global(own->body, cell->value))
			return true;
	return false;
}

/* The first cell, from "at" on, that is not in the row of an added or removed test. */
static uint32_t next_kept_row(const struct harness *harness, const struct versioned_table *own,
			      uint32_t at, uint64_t *nr_rows)
{
	for (uint32_t i = at; i < table_row_end(&own->table, at); i++) {
		if (is_added_or_removed(harness, own, &own->table.cells.at[i])) {
			--*nr_rows;
			return next_kept_row(harness, own, table_row_end(&own->table, at), nr_rows);
		}
	}
	return at;
}

static bool is_same_cell(const struct versioned_table tables[NR_SIDES], uint32_t old, uint32_t new)
{
	const struct table_cell *x = &tables[OLD].table.cells.at[old],
				*y = &tables[NEW].table.cells.at[new];
	const struct body *from = tables[OLD].body, *to = tables[NEW].body;
	const struct ir_instr *a = &from->fn->instrs[x->value], *b = &to->fn->instrs[y->value];

	if (x->offset != y->offset || a->op != b->op || a->type != b->type)
		return false;
	if (a->flags & b->flags & IR_SOURCE_INFO)
		return true;
	if (a->op == IR_STRING)
		return equals(ir_string(from->unit, a->ref), ir_string(to->unit, b->ref));
	if (a->op == IR_GLOBAL)
		return body_global(from, x->value) == body_global(to, y->value);
	return a->op == IR_CONST && ir_constant(from->unit, a) == ir_constant(to->unit, b);
}

/* Whether the tables are equal, row by row, apart from added and removed tests. */
static bool keeps_other_rows(const struct harness *harness,
			     const struct versioned_table tables[NR_SIDES])
{
	uint32_t old = 0, new = 0;
	uint64_t nr_rows[NR_SIDES];

	side_each(side)
		nr_rows[side] = tables[side].table.size / tables[side].table.row_size;
	while (tables[OLD].table.row_size == tables[NEW].table.row_size) {
		old = next_kept_row(harness, &tables[OLD], old, &nr_rows[OLD]);
		new = next_kept_row(harness, &tables[NEW], new, &nr_rows[NEW]);

		const uint32_t nr = table_row_end(&tables[OLD].table, old) - old;

		if (nr != table_row_end(&tables[NEW].table, new) - new)
			return false;
		if (!nr)
			return nr_rows[OLD] == nr_rows[NEW];
		for (uint32_t i = 0; i < nr; i++)
			if (!is_same_cell(tables, old++, new ++))
				return false;
	}
	return false;
}

/* Skips unmatched constants that equal the table's number of rows, as computed with "sizeof". */
static void skip_length(struct harness *harness, uint32_t id, enum side side,
			const struct table *table)
{
	const struct entity *entity = harness_entity(harness, id);
	const struct ir_func *fn = entity->pairing ? entity->body[side].fn : NULL;

	for (uint32_t i = 0; fn && !harness->masks[id] && i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_CONST &&
		    (uint64_t)fn->instrs[i].imm == table->size / table->row_size &&
		    entity->pairing->side[side].partner[i] == IR_NONE)
			skipped_instrs(harness, id, side)[i] = true;
}

static bool has_call_or_copy(const struct ir_func *fn, uint32_t stmt)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].stmt == stmt &&
		    (fn->instrs[i].op == IR_CALL || fn->instrs[i].op == IR_COPY))
			return true;
	return false;
}

static void skip_declaration(struct harness *harness, uint32_t id, enum side side, uint32_t local)
{
	const struct ir_func *fn = harness_entity(harness, id)->body[side].fn;
	uint32_t stmt = IR_NONE;

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_BEGIN && fn->instrs[i].ref == local)
			stmt = fn->instrs[i].stmt;
	if (stmt == IR_NONE || has_call_or_copy(fn, stmt))
		return;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		skipped_instrs(harness, id, side)[i] |= fn->instrs[i].stmt == stmt;
}

/* The local of the same name in the other version; IR_NONE unless there is exactly one. */
static uint32_t other_local(const struct entity *entity, enum side side, uint32_t local)
{
	const struct body *own = &entity->body[side], *other = &entity->body[other_side(side)];
	const char *name = ir_string(own->unit, own->fn->locals[local].name);
	uint32_t found = IR_NONE, nr = 0;

	for (uint32_t i = 0; i < other->fn->nr_locals; i++) {
		if (equals(ir_string(other->unit, other->fn->locals[i].name), name)) {
			found = i;
			nr++;
		}
	}
	return nr == 1 ? found : IR_NONE;
}

static void skip_local_table(struct harness *harness, uint32_t id, enum side side, uint32_t local)
{
	const struct entity *entity = harness_entity(harness, id);
	struct versioned_table tables[NR_SIDES];
	uint32_t locals[NR_SIDES];

	locals[side] = local;
	if ((locals[other_side(side)] = other_local(entity, side, local)) == IR_NONE)
		return;
	side_each(each)
		tables[each] = (struct versioned_table){
			each, &entity->body[each],
			table_of_local(entity->body[each].unit, entity->body[each].fn, locals[each])
		};

	const bool is_kept = keeps_other_rows(harness, tables);

	side_each(each) {
		if (is_kept) {
			skip_declaration(harness, id, each, locals[each]);
			skip_length(harness, id, each, &tables[each].table);
		}
		vec_release(&tables[each].table.cells);
	}
}

static void skip_static_table(struct harness *harness, uint32_t id)
{
	const struct entity *entity = harness_entity(harness, id);
	struct versioned_table tables[NR_SIDES];

	if (!entity_is_in_both(entity) || id_vec_has(&harness->kept_tables, id))
		return;
	side_each(side)
		tables[side] =
			(struct versioned_table){ side, &entity->body[side],
						  table_of_object(entity->body[side].unit,
								  entity->body[side].fn->symbol) };
	if (keeps_other_rows(harness, tables)) {
		vec_push(&harness->kept_tables, id);
		for (uint32_t user = 0; user < harness->program->entities.nr; user++)
			graph_each(used, &harness->roots.references, user)
				side_each(side)
					if (*used == id)
						skip_length(harness, user, side,
							    &tables[side].table);
	}
	side_each(side)
		vec_release(&tables[side].table.cells);
}

void skip_registrations(struct harness *harness)
{
	vec_each(part, &harness->parts) {
		const struct registration *test = part->registration;
		const enum side side = part->is_gone ? OLD : NEW;

		if (!test || !(part->is_new || part->is_gone))
			continue;

		const uint32_t id = harness_registrar(harness, side, test);
		const uint32_t object = harness_resolve(harness, side, test->source, test->object);
		const struct entity *registrar = harness_entity(harness, id);

		if (entity_is_in_both(harness_entity(harness, object)))
			skip_static_table(harness, object);
		else if (!registrar->pairing || !entity_is_in_both(registrar))
			continue;
		else if (test->local != IR_NONE)
			skip_local_table(harness, id, side, test->local);
		else if (test->role == ROLE_TEST)
			skip_call(harness, side, test);
	}
}

void skip_test_tables(struct harness *harness)
{
	vec_each(id, &harness->kept_tables)
		harness->differences.is_altered[*id] =
			harness->differences.is_altered[harness_entity(harness, *id)->storage] =
				false;
}
