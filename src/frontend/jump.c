/* Lowers labels and jumps, with the cleanups and ends of lifetime of the scopes that they leave. */
#include "frontend/lower.h"

struct user_label *label_find(struct lowering *lw, const void *statement)
{
	const uint32_t id = map_get(&lw->label_index, (uintptr_t)statement);

	return id ? &lw->labels.at[id - 1] : NULL;
}

static void add_labels(struct lowering *lw, const struct node *node)
{
	if (node->kind == CXCursor_LabelStmt &&
	    !map_get(&lw->label_index, (uintptr_t)node->cursor.data[1])) {
		vec_push(&lw->labels, (struct user_label){ node, emit_label(lw->out), 0 });
		map_put(&lw->label_index, (uintptr_t)node->cursor.data[1], lw->labels.nr);
	}
	for (uint32_t i = 0; i < node->nr_kids; i++)
		add_labels(lw, &node->kids[i]);
}

static void mark_addresses(struct lowering *lw, const struct node *node)
{
	struct user_label *label = node->kind == CXCursor_AddrLabelExpr
					   ? label_find(lw, node->kids->cursor.data[0])
					   : NULL;

	if (label)
		label->number = 1;
	for (uint32_t i = 0; i < node->nr_kids; i++)
		mark_addresses(lw, &node->kids[i]);
}

/*
 * The numbers of address-taken labels are kept in the tu, because the initialisers of static locals
 * are lowered later.
 */
void labels_collect(struct lowering *lw)
{
	uint32_t number = 0;

	if (lw->labels.nr || !lw->body)
		return;
	add_labels(lw, lw->body);
	mark_addresses(lw, lw->body);
	vec_each(label, &lw->labels) {
		if (!label->number)
			continue;
		label->number = ++number;
		side_table_put(&lw->tu->label_numbers, label->node->cursor.data[1],
			       arena_copy(&lw->tu->arena, &number, 1, sizeof(number)));
	}
}

static bool is_in_memory(const struct lowering *lw, const struct live_local *live)
{
	return lw->out->locals.at[live->local].flags & IR_IN_MEMORY;
}

static void clean_up(struct lowering *lw, const struct live_local *live)
{
	struct emitter *out = lw->out;

	if (live->cleanup == IR_NONE)
		return;

	const uint32_t callee = emit_ref(out, IR_GLOBAL, IR_PTR, IR_NONE, live->cleanup);
	uint32_t address = emit_ref(out, is_in_memory(lw, live) ? IR_LOCAL : IR_GET, IR_PTR,
				    IR_NONE, live->local);

	emit(out, IR_CALL, IR_VOID, callee, IR_NONE);
	emit_args(out, &(id_vec){ &address, 1, 1 });
}

/* Ends a VLA's lifetime with an effect, so that no proof moves a use of the array past it. */
static void end_array(struct lowering *lw, const struct live_local *live)
{
	const uint32_t stmt = lw->out->stmt;

	stmt_begin_hidden(lw, lw->span.line);
	opaque_operation(lw, "__builtin_stack_restore", IR_ARGS_ONLY | IR_VOLATILE, &type_void,
			 &(struct operand){ emit_get(lw->out, live->local), &type_pointer }, 1);
	lw->out->stmt = stmt;
}

static void end_life(struct lowering *lw, const struct live_local *live)
{
	if (live->scope == lw->body)
		return;
	if (!is_in_memory(lw, live)) {
		end_array(lw, live);
		return;
	}
	emit_ref(lw->out, IR_END, IR_VOID, IR_NONE, live->local);
	emit_last(lw->out)->stmt = IR_NONE;
}

void scope_leave(struct lowering *lw, uint32_t nr_live)
{
	for (uint32_t i = lw->live.nr; i > nr_live; i--)
		clean_up(lw, &lw->live.at[i - 1]);
	for (uint32_t i = lw->live.nr; i > nr_live; i--)
		end_life(lw, &lw->live.at[i - 1]);
}

void lower_leave(struct lowering *lw, struct jump_target target)
{
	if (target.label == IR_NONE) {
		lower_fail(lw, &type_void, "a jump in a loop's heading");
		return;
	}
	scope_leave(lw, target.nr_live);
	emit_jump(lw->out, target.label);
}

/* A jump back over a declaration runs its cleanup, yet the object lives on (C11 6.2.4). */
void lower_goto(struct lowering *lw, const struct user_label *label)
{
	if (!label) {
		lower_fail(lw, &type_void, "this goto");
		return;
	}

	const uint32_t at = label->node->order;

	for (uint32_t i = lw->live.nr; i--;)
		if (at < lw->live.at[i].declaration->order || at > lw->live.at[i].scope->last)
			clean_up(lw, &lw->live.at[i]);
	for (uint32_t i = lw->live.nr; i--;)
		if (at < lw->live.at[i].scope->order || at > lw->live.at[i].scope->last)
			end_life(lw, &lw->live.at[i]);
	emit_jump(lw->out, label->label);
}

void lower_computed_goto(struct lowering *lw, const struct node *node)
{
	if (lw->dispatch == IR_NONE) {
		lw->dispatch = emit_label(lw->out);
		lw->destination = emit_register(lw->out, IR_I64);
	}
	emit_set(lw->out, lw->destination, lower_as(lw, node->kids, &type_long));
	emit_jump(lw->out, lw->dispatch);
}

/* Emits the switch that all computed gotos jump to. Its default edge leads to the last label. */
void lower_dispatch(struct lowering *lw)
{
	struct emitter *out = lw->out;
	uint32_t last = lw->dispatch;

	if (lw->dispatch == IR_NONE)
		return;
	labels_collect(lw);
	emit_bind_label(out, lw->dispatch);
	stmt_begin_hidden(lw, lw->span.end_line);

	const uint32_t block = emit_terminator(out, IR_SWITCH, emit_get(out, lw->destination));

	vec_each(label, &lw->labels) {
		if (label->number) {
			last = label->label;
			emit_edge(out, block,
				  (struct ir_edge){ label->number, label->number, last, 0 });
		}
	}
	emit_edge(out, block, (struct ir_edge){ .to = last });
}

void lower_return(struct lowering *lw, const struct node *value)
{
	uint32_t result = value ? lower_as(lw, value, lw->result) : IR_NONE;

	if (result != IR_NONE && type_is_aggregate(lw->result)) {
		struct lvalue lvalue = lvalue_at(emit_get(lw->out, 0), lw->result);

		lvalue.access = 0;
		lvalue_store(lw, lvalue, result);
		result = IR_NONE;
	}
	for (uint32_t i = lw->live.nr; i--;)
		clean_up(lw, &lw->live.at[i]);
	emit_terminator(lw->out, IR_RET, result);
}
