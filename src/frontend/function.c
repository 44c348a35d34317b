/* Lowers one definition: a function's body, or the initialiser of a static object. */
#include "frontend/lower.h"
#include "frontend/source.h"
#include "ir/verify.h"

uint32_t lower_fail(struct lowering *lw, const struct type *type, const char *what)
{
	if (!lw->unsupported) {
		lw->unsupported = what;
		if (lw->out->stmt != IR_NONE)
			lw->span = lw->out->stmts.at[lw->out->stmt];
	}
	if (type->kind == TYPE_VOID)
		return IR_NONE;
	return emit(lw->out, IR_OPAQUE, type_is_scalar(type) ? type->ir : IR_PTR, IR_NONE, IR_NONE);
}

static bool is_main(const struct lowering *lw)
{
	const struct draft *draft = &lw->tu->draft;

	return equals(draft->strings.bytes + draft->symbols.at[lw->fn->symbol].name, "main") &&
	       lw->result->ir == IR_I32;
}

static void lower_body(struct lowering *lw)
{
	struct emitter *out = lw->out;
	const CXType type = lw->root->type->clang;

	lw->result = lw->root->type->element;
	lw->scope = lw->body = ast_last(lw->root);
	lw->fn->type = lw->result->ir;
	lw->fn->flags = type_is_aggregate(lw->result) ? IR_RETURNS_RECORD : 0;
	if (lw->result->is_signed)
		lw->fn->flags |= IR_RETURNS_SIGNED;
	if (type.kind == CXType_FunctionProto && cx.isFunctionTypeVariadic(type))
		lw->fn->flags |= IR_VARIADIC;
	lower_parameters(lw);
	lower_stmt(lw, lw->body);
	out->stmt = IR_NONE;
	if (out->is_open && is_main(lw)) {
		stmt_begin_hidden(lw, lw->span.end_line);
		emit_terminator(out, IR_RET, emit_constant(out, IR_I32, 0));
	} else if (out->is_open) {
		emit_terminator(out, IR_RET, IR_NONE);
	}
	lower_dispatch(lw);
}

static void lower_object(struct lowering *lw)
{
	const struct node *root = lw->root;
	const struct node *value =
		root->kind == CXCursor_VarDecl ? ast_initialiser(root) : ast_last(root);
	const uint32_t symbol = lw->fn->symbol;

	lw->fn->flags = IR_INITIALISER;
	stmt_begin(lw, root->cursor, root->cursor);
	if (value) {
		struct lvalue lvalue = lvalue_at(
			emit_ref(lw->out, IR_GLOBAL, IR_PTR, IR_NONE, symbol), root->type);

		lvalue.access = 0;

		/* A flexible array member may reach past the type's end. */
		const uint64_t size = lower_initialiser(lw, lvalue, value, true);
		struct ir_symbol *object = &lw->tu->draft.symbols.at[symbol];

		object->size = MAX(object->size, size);
	}
	emit_terminator(lw->out, IR_RET, IR_NONE);
}

static void lowering_release(struct lowering *lw)
{
	vec_release(&lw->declarations);
	side_table_release(&lw->variables);
	map_release(&lw->array_sizes);
	vec_release(&lw->live);
	vec_release(&lw->labels);
	map_release(&lw->label_index);
}

/* A definition in a system header gets a hidden span, since no report can show its lines. */
static struct ir_stmt span_of(struct tu *tu, CXCursor cursor)
{
	const struct ir_stmt span = source_span(tu, source_start(cursor), source_end(cursor));

	return span.file == IR_NONE ? (struct ir_stmt){ 0, 1, 1, 1, IR_HIDDEN } : span;
}

static void finish(struct lowering *lw)
{
	struct tu *tu = lw->tu;

	if (!lw->unsupported && !emit_finish(lw->out, lw->fn))
		lw->unsupported = "a jump into code that is never evaluated";
	if (!lw->unsupported) {
		const struct ir_unit unit = draft_as_unit(&tu->draft);
		const char *rule = ir_verify_func(&unit, lw->fn);

		lw->unsupported =
			rule ? arena_printf(&tu->scratch, "this code, whose IR has %s", rule)
			     : NULL;
	}
	if (lw->unsupported) {
		if (!tu->error)
			tu->error = arena_printf(&tu->arena, "%s:%u: cannot analyse %s",
						 draft_path(&tu->draft, lw->span.file),
						 lw->span.line, lw->unsupported);
		source_add_identifiers(tu, source_extent(tu, lw->root->cursor), &tu->draft.names);
		return;
	}
	tu->draft.symbols.at[lw->fn->symbol].func = tu->draft.funcs.nr;
	vec_push(&tu->draft.funcs, *lw->fn);
}

void lower_definition(struct tu *tu, struct emitter *out, struct definition definition)
{
	const struct node *root = ast_read(tu, definition.cursor);
	const struct ir_stmt span = span_of(tu, definition.cursor);
	struct ir_func fn = {
		.symbol = definition.symbol,
		.file = span.file,
		.line = span.line,
		.end_line = span.end_line,
		.signature = draft_string(&tu->draft, type_signature(tu, root->type)),
	};
	struct map in_memory = { 0 };

	for (bool is_done = false; !is_done && !tu->over_limit;) {
		const uint32_t nr_in_memory = in_memory.nr;
		struct lowering lw = {
			.tu = tu,
			.out = out,
			.fn = &fn,
			.root = root,
			.span = span,
			.in_memory = &in_memory,
			.to_break.label = IR_NONE,
			.to_continue.label = IR_NONE,
			.dispatch = IR_NONE,
		};

		emit_start(out, &tu->draft);
		if (root->kind == CXCursor_FunctionDecl)
			lower_body(&lw);
		else
			lower_object(&lw);
		is_done = in_memory.nr == nr_in_memory;
		if (is_done && !tu->over_limit)
			finish(&lw);
		lowering_release(&lw);
	}
	map_release(&in_memory);
}
