/* Lowers statements. */
#include "frontend/lower.h"
#include "frontend/source.h"

static void add_stmt(struct lowering *lw, struct ir_stmt stmt)
{
	if (lw->is_in_macro)
		return;
	lw->out->stmt = lw->out->stmts.nr;
	vec_push(&lw->out->stmts, stmt);
}

/* A statement from outside the repository is attributed to the first line of its function. */
void stmt_begin(struct lowering *lw, CXCursor first, CXCursor last)
{
	if (lw->is_in_macro)
		return;

	struct ir_stmt stmt = source_span(lw->tu, source_start(first), source_end(last));

	if (stmt.file == IR_NONE) {
		stmt = lw->span;
		stmt.end_line = stmt.line;
	}
	add_stmt(lw, stmt);
}

void stmt_begin_hidden(struct lowering *lw, uint32_t line)
{
	add_stmt(lw, (struct ir_stmt){ lw->span.file, line, line, 1, IR_HIDDEN });
}

struct scope {
	const struct node *outer;
	uint32_t nr_live;
};

static struct scope open_scope(struct lowering *lw, const struct node *node)
{
	const struct scope scope = { lw->scope, lw->live.nr };

	lw->scope = node;
	return scope;
}

static void close_scope(struct lowering *lw, struct scope scope)
{
	if (lw->out->is_open && lw->live.nr > scope.nr_live) {
		const CXSourceLocation end = source_end(lw->scope->cursor);
		const struct ir_stmt brace = source_span(lw->tu, end, end);

		stmt_begin_hidden(lw, brace.file == lw->span.file ? brace.line : lw->span.end_line);
		scope_leave(lw, scope.nr_live);
	}
	lw->live.nr = scope.nr_live;
	lw->scope = scope.outer;
}

static void lower_block(struct lowering *lw, const struct node *node)
{
	const struct scope scope = open_scope(lw, node);

	for (uint32_t i = 0; i < node->nr_kids; i++)
		lower_stmt(lw, &node->kids[i]);
	close_scope(lw, scope);
}

static void bind_user_label(struct lowering *lw, const struct node *node)
{
	labels_collect(lw);
	emit_bind_label(lw->out, label_find(lw, node->cursor.data[1])->label);
}

/*
 * Lowers the last statement of a statement expression. Returns the register that holds its value,
 * or for an aggregate the address of a copy.
 */
static uint32_t lower_last_stmt(struct lowering *lw, const struct node *node,
				const struct type *type)
{
	for (; node->kind == CXCursor_LabelStmt; node = ast_last(node))
		bind_user_label(lw, node);
	stmt_begin(lw, node->cursor, node->cursor);

	uint32_t value = ast_is_expression(node) ? lower_as(lw, node, type)
						 : lower_fail(lw, type, "this statement's value");

	if (type_is_aggregate(type)) {
		const struct lvalue copy = local_temporary(lw, type);

		lvalue_store(lw, copy, value);
		value = copy.address;
	}

	const uint32_t result = emit_register(lw->out, emit_type(lw->out, value));

	emit_set(lw->out, result, value);
	return result;
}

uint32_t lower_stmt_expr(struct lowering *lw, const struct node *node)
{
	const struct node *block = node->kids;
	const uint32_t outer = lw->out->stmt;
	const bool was_in_macro = lw->is_in_macro;
	const struct scope scope = open_scope(lw, block);
	uint32_t nr = block->nr_kids, result = IR_NONE;

	lw->is_in_macro |= source_is_from_macro(node->cursor);
	while (nr && block->kids[nr - 1].kind == CXCursor_NullStmt)
		nr--;
	for (uint32_t i = 0; i < nr; i++) {
		if (i + 1 < nr || node->type->kind == TYPE_VOID)
			lower_stmt(lw, &block->kids[i]);
		else
			result = lower_last_stmt(lw, &block->kids[i], node->type);
	}
	close_scope(lw, scope);
	lw->is_in_macro = was_in_macro;
	lw->out->stmt = outer;
	return result == IR_NONE ? IR_NONE : emit_get(lw->out, result);
}

static void lower_if(struct lowering *lw, const struct node *node)
{
	struct emitter *out = lw->out;
	const uint32_t then = emit_label(out), end = emit_label(out);
	const uint32_t otherwise = node->nr_kids > 2 ? emit_label(out) : end;

	stmt_begin(lw, node->cursor, node->kids->cursor);
	lower_branch(lw, node->kids, then, otherwise);
	emit_join(out, then);
	lower_stmt(lw, &node->kids[1]);
	if (otherwise != end) {
		emit_flow(out, end);
		emit_join(out, otherwise);
		lower_stmt(lw, &node->kids[2]);
	}
	emit_join(out, end);
}

static void lower_loop_body(struct lowering *lw, const struct node *body, uint32_t next,
			    uint32_t end)
{
	const struct jump_target to_break = lw->to_break, to_continue = lw->to_continue;

	lw->to_break = (struct jump_target){ end, lw->live.nr };
	lw->to_continue = (struct jump_target){ next, lw->live.nr };
	lower_stmt(lw, body);
	lw->to_break = to_break;
	lw->to_continue = to_continue;
}

/*
 * Starts the statement for a loop's header. "heading" is the last node between its parentheses, or
 * NULL.
 */
static void begin_heading(struct lowering *lw, const struct node *loop, const struct node *heading)
{
	stmt_begin(lw, loop->cursor, heading ? heading->cursor : loop->cursor);
	if (!heading && !lw->is_in_macro)
		vec_last(&lw->out->stmts).end_line = vec_last(&lw->out->stmts).line;
}

static void lower_loop(struct lowering *lw, const struct node *node, const struct node *condition,
		       const struct node *step)
{
	struct emitter *out = lw->out;
	const struct node *heading = node->nr_kids > 1 ? ast_last(node) - 1 : NULL;
	const uint32_t top = emit_label(out), body = emit_label(out), end = emit_label(out);
	const uint32_t next = step ? emit_label(out) : top;

	emit_bind_label(out, top);
	begin_heading(lw, node, heading);
	if (condition)
		lower_branch(lw, condition, body, end);
	else
		emit_jump(out, body);
	if (step)
		begin_heading(lw, node, heading);

	const uint32_t step_stmt = out->stmt;

	emit_join(out, body);
	lower_loop_body(lw, ast_last(node), next, end);
	if (step) {
		emit_join(out, next);
		out->stmt = step_stmt;
		lower_value(lw, step);
	}
	emit_flow(out, top);
	emit_join(out, end);
}

static void lower_for(struct lowering *lw, const struct node *node)
{
	const struct node *parts[3];

	if (!ast_for_parts(node, parts)) {
		lower_fail(lw, &type_void, "this loop");
		return;
	}

	const struct scope scope = open_scope(lw, node);

	if (parts[0])
		begin_heading(lw, node, ast_last(node) - 1);
	if (parts[0] && parts[0]->kind != CXCursor_DeclStmt)
		lower_value(lw, parts[0]);
	else if (parts[0])
		for (uint32_t i = 0; i < parts[0]->nr_kids; i++)
			lower_declaration(lw, &parts[0]->kids[i]);
	lower_loop(lw, node, parts[1], parts[2]);
	close_scope(lw, scope);
}

static void lower_do(struct lowering *lw, const struct node *node)
{
	struct emitter *out = lw->out;
	const uint32_t top = emit_label(out), next = emit_label(out), end = emit_label(out);

	emit_bind_label(out, top);
	lower_loop_body(lw, node->kids, next, end);
	emit_join(out, next);
	stmt_begin(lw, ast_last(node)->cursor, node->cursor);
	lower_branch(lw, ast_last(node), top, end);
	emit_join(out, end);
}

static int64_t case_value(struct lowering *lw, const struct node *node)
{
	const enum ir_type type = lw->cases->type->ir;
	int64_t value = 0;
	ir_bits bits;

	if (type != IR_I128 && ast_integer(node->cursor, &value))
		return (int64_t)ir_signed(type, (ir_bits)value);
	if (emit_is_constant(lw->out, lower_as(lw, node, lw->cases->type), &bits))
		return (int64_t)ir_signed(type, bits);
	lower_fail(lw, &type_void, "this case");
	return 0;
}

static void lower_case(struct lowering *lw, const struct node *node)
{
	struct ir_edge edge = { .to = emit_label(lw->out) };

	if (node->kind == CXCursor_DefaultStmt) {
		lw->cases->otherwise = edge.to;
	} else {
		edge.low = case_value(lw, node->kids);
		edge.high = node->nr_kids > 2 ? case_value(lw, &node->kids[1]) : edge.low;
		if (lw->cases->type->is_signed ? edge.low <= edge.high
					       : (uint64_t)edge.low <= (uint64_t)edge.high)
			vec_push(&lw->cases->edges, edge);
		if (node->nr_kids == 2)
			quote_case(lw, node->kids, edge.low);
	}
	emit_bind_label(lw->out, edge.to);
	lower_stmt(lw, ast_last(node));
}

/* "known" is the value that is switched on, if that is a constant. */
static void add_cases(struct emitter *out, uint32_t block, const struct cases *cases,
		      const ir_bits *known)
{
	const enum ir_type type = cases->type->ir;
	uint32_t otherwise = cases->otherwise;

	vec_each(edge, &cases->edges) {
		const ir_bits low = (ir_bits)edge->low, high = (ir_bits)edge->high;

		if (!known)
			emit_edge(out, block, *edge);
		else if (ir_truncate(type, *known - low) <= ir_truncate(type, high - low))
			otherwise = edge->to;
	}
	emit_edge(out, block, (struct ir_edge){ .to = otherwise });
}

static void lower_switch(struct lowering *lw, const struct node *node)
{
	struct emitter *out = lw->out;
	const uint32_t end = emit_label(out);
	const struct jump_target to_break = lw->to_break;
	struct cases cases = { .otherwise = end, .type = node->kids->type }, *outer = lw->cases;
	ir_bits bits;

	stmt_begin(lw, node->cursor, node->kids->cursor);

	const uint32_t value = lower_value(lw, node->kids);
	const bool is_known = emit_is_constant(out, value, &bits);
	const uint32_t block = is_known ? emit_terminator(out, IR_JUMP, IR_NONE)
					: emit_terminator(out, IR_SWITCH, value);

	cases.subject = node->kids;
	cases.value = value;
	lw->cases = &cases;
	lw->to_break = (struct jump_target){ end, lw->live.nr };
	lower_stmt(lw, ast_last(node));
	lw->to_break = to_break;
	lw->cases = outer;
	add_cases(out, block, &cases, is_known ? &bits : NULL);
	vec_release(&cases.edges);
	emit_join(out, end);
}

static void lower_simple(struct lowering *lw, const struct node *node)
{
	stmt_begin(lw, node->cursor, node->cursor);
	switch (node->kind) {
	case CXCursor_VarDecl:
	case CXCursor_TypedefDecl:
		lower_declaration(lw, node);
		break;
	case CXCursor_BreakStmt:
		lower_leave(lw, lw->to_break);
		break;
	case CXCursor_ContinueStmt:
		lower_leave(lw, lw->to_continue);
		break;
	case CXCursor_GotoStmt:
		labels_collect(lw);
		lower_goto(lw, label_find(lw, node->kids->cursor.data[0]));
		break;
	case CXCursor_IndirectGotoStmt:
		lower_computed_goto(lw, node);
		break;
	case CXCursor_ReturnStmt:
		lower_return(lw, node->nr_kids ? node->kids : NULL);
		break;
	case CXCursor_GCCAsmStmt:
		lower_asm(lw, node);
		break;
	default:
		if (ast_is_expression(node))
			lower_value(lw, node);
		else
			lower_fail(lw, &type_void, "this statement");
	}
}

void lower_stmt(struct lowering *lw, const struct node *node)
{
	switch (node->kind) {
	case CXCursor_NullStmt:
		break;
	case CXCursor_CompoundStmt:
		lower_block(lw, node);
		break;
	case CXCursor_DeclStmt:
	case CXCursor_UnexposedStmt:
		for (uint32_t i = 0; i < node->nr_kids; i++)
			lower_stmt(lw, &node->kids[i]);
		break;
	case CXCursor_LabelStmt:
		bind_user_label(lw, node);
		lower_stmt(lw, ast_last(node));
		break;
	case CXCursor_CaseStmt:
	case CXCursor_DefaultStmt:
		lower_case(lw, node);
		break;
	case CXCursor_IfStmt:
		lower_if(lw, node);
		break;
	case CXCursor_WhileStmt:
		lower_loop(lw, node, node->kids, NULL);
		break;
	case CXCursor_ForStmt:
		lower_for(lw, node);
		break;
	case CXCursor_DoStmt:
		lower_do(lw, node);
		break;
	case CXCursor_SwitchStmt:
		lower_switch(lw, node);
		break;
	default:
		lower_simple(lw, node);
	}
}
