/* Lowers parameters, local variables, temporaries and variable-length arrays (VLAs). */
#include "frontend/annotations.h"
#include "frontend/attributes.h"
#include "frontend/lower.h"
#include "frontend/source.h"
#include "frontend/symbol.h"

static uint32_t add_local(struct lowering *lw, const void *key, const char *name,
			  const struct type *type, bool in_memory)
{
	const struct ir_local local = {
		.size = type->size,
		.name = draft_string(&lw->tu->draft, name),
		.type = type->ir,
		.flags = (in_memory ? IR_IN_MEMORY : 0) |
			 (in_memory && type->is_const ? IR_LOCAL_CONSTANT : 0) |
			 (type->kind == TYPE_ARRAY ? IR_LOCAL_ARRAY : 0),
		.ctype = in_memory ? ctype_of(lw->tu, type) : 0,
	};
	const uint32_t index = emit_local(lw->out, local);

	while (lw->declarations.nr <= index)
		vec_push(&lw->declarations, NULL);
	lw->declarations.at[index] = key;
	return index;
}

static void begin_local(struct lowering *lw, uint32_t local)
{
	emit_ref(lw->out, IR_BEGIN, IR_VOID, IR_NONE, local);
	emit_last(lw->out)->imm = (int64_t)lw->out->locals.at[local].size;
}

static struct lvalue lvalue_of(struct lowering *lw, struct variable variable,
			       const struct type *type)
{
	if (variable.is_indirect)
		return lvalue_at(emit_get(lw->out, variable.local), type);
	if (lw->out->locals.at[variable.local].flags & IR_IN_MEMORY)
		return lvalue_at(emit_ref(lw->out, IR_LOCAL, IR_PTR, IR_NONE, variable.local),
				 type);
	return (struct lvalue){ .type = type, .local = variable.local };
}

struct lvalue local_temporary(struct lowering *lw, const struct type *type)
{
	const uint32_t local = add_local(lw, NULL, "", type, true);

	begin_local(lw, local);

	struct lvalue lvalue = lvalue_of(lw, (struct variable){ local, false }, type);

	lvalue.access = 0;
	return lvalue;
}

struct lvalue local_literal(struct lowering *lw, const struct node *node)
{
	if (!lw->body) {
		const uint32_t symbol = symbol_of_literal(lw->tu, lw->fn->symbol, node->cursor);

		return lvalue_at(emit_ref(lw->out, IR_GLOBAL, IR_PTR, IR_NONE, symbol), node->type);
	}
	array_bind_sizes(lw, node, node->type);

	const struct lvalue lvalue = local_temporary(lw, node->type);

	vec_push(&lw->live,
		 (struct live_local){ lw->out->locals.nr - 1, IR_NONE, node, lw->scope });
	lower_initialiser(lw, lvalue, ast_last(node), false);
	return lvalue;
}

struct lvalue local_lvalue(struct lowering *lw, CXCursor decl, const struct type *type)
{
	const struct variable *variable = side_table_get(&lw->variables, decl.data[0]);

	if (variable)
		return lvalue_of(lw, *variable, type);
	if (decl.kind == CXCursor_FunctionDecl || cx.Cursor_hasVarDeclGlobalStorage(decl) == 1)
		return lvalue_at(
			emit_ref(lw->out, IR_GLOBAL, IR_PTR, IR_NONE, symbol_of(lw->tu, decl)),
			type);

	/* clang lets a static initialiser name a constant of the function around it. */
	const CXCursor value = cx.Cursor_getVarDeclInitializer(decl);

	if (lw->body || cx.Cursor_isNull(value))
		return lvalue_at(lower_fail(lw, &type_pointer, "a variable of another scope"),
				 type);

	const struct lvalue lvalue = local_temporary(lw, type);

	lower_initialiser(lw, lvalue, ast_read(lw->tu, value), false);
	return lvalue;
}

static void bind(struct lowering *lw, CXCursor decl, struct variable variable)
{
	side_table_put(&lw->variables, decl.data[0],
		       arena_copy(&lw->tu->scratch, &variable, 1, sizeof(variable)));
}

static bool needs_memory(const struct lowering *lw, CXCursor decl, const struct type *type)
{
	return !type_is_scalar(type) || type->access ||
	       map_get(lw->in_memory, (uintptr_t)decl.data[0]);
}

static struct variable declare(struct lowering *lw, CXCursor decl, const struct type *type,
			       bool in_memory)
{
	const char *name = tu_spelling(lw->tu, decl);
	struct variable variable = { .is_indirect = type->is_variable };

	type_suggest_name(lw->tu, type, name);
	if (variable.is_indirect) {
		const uint32_t size = lower_size(lw, type);

		variable.local = add_local(lw, NULL, name, &type_pointer, false);
		emit_set(lw->out, variable.local, emit(lw->out, IR_ALLOCA, IR_PTR, size, IR_NONE));
	} else {
		variable.local = add_local(lw, decl.data[0], name, type, in_memory);
		if (in_memory)
			begin_local(lw, variable.local);
	}
	bind(lw, decl, variable);
	return variable;
}

static uint32_t cleanup_of(struct lowering *lw, CXCursor decl)
{
	struct attributes found = { 0 };

	attributes_read(&found, lw->tu, decl);
	return found.cleanup ? symbol_of_library(lw->tu, found.cleanup, 0) : IR_NONE;
}

static void note_unmodelled(struct lowering *lw, CXCursor decl)
{
	const char *text = source_file_of(lw->tu, decl) == IR_NONE
				   ? NULL
				   : attributes_unmodelled(lw->tu, decl);

	if (text)
		annotations_add_to(lw->tu, lw->fn->symbol,
				   arena_printf(&lw->tu->scratch, "%s on '%s'", text,
						tu_spelling(lw->tu, decl)));
}

void lower_declaration(struct lowering *lw, const struct node *node)
{
	const CXCursor decl = node->cursor;

	array_bind_sizes(lw, node, node->type);
	if (node->kind != CXCursor_VarDecl || !cx.Cursor_hasVarDeclGlobalStorage(decl))
		note_unmodelled(lw, decl);
	if (node->kind != CXCursor_VarDecl)
		return;
	if (cx.Cursor_hasVarDeclGlobalStorage(decl)) {
		if (!cx.Cursor_hasVarDeclExternalStorage(decl))
			symbol_of(lw->tu, decl);
		return;
	}

	const uint32_t cleanup = cleanup_of(lw, decl);
	const bool in_memory = cleanup != IR_NONE || needs_memory(lw, decl, node->type);
	const struct variable variable = declare(lw, decl, node->type, in_memory);
	const struct node *value = ast_initialiser(node);

	if (value && variable.is_indirect) {
		const struct operand operands[] = { { emit_get(lw->out, variable.local),
						      node->type },
						    { lower_size(lw, node->type), &type_size_t } };

		opaque_operation(lw, "zero", IR_ARGS_ONLY, &type_void, operands, 2);
	} else if (value) {
		const struct lvalue lvalue = lvalue_of(lw, variable, node->type);

		lower_initialiser(lw, lvalue, value, false);
		quote_definition(lw, lvalue, value);
	}
	if (in_memory)
		vec_push(&lw->live,
			 (struct live_local){ variable.local, cleanup, node, lw->scope });
}

static const struct type *declared_type(struct lowering *lw, CXCursor parameter)
{
	return type_decay(lw->tu, type_of(lw->tu, cx.getCursorType(parameter)));
}

/* A K&R definition receives its arguments promoted (C11 6.9.1). */
static const struct type *passed_type(struct lowering *lw, unsigned index, const struct type *own)
{
	const struct type *type = type_of(lw->tu, cx.getArgType(lw->root->type->clang, index));
	const struct member *member = record_passed_as(lw->tu, own);

	if (type_is_aggregate(own))
		return member ? member->type : &type_pointer;
	return type_is_scalar(type) && own->kind != TYPE_POINTER ? type : own;
}

static void receive_parameter(struct lowering *lw, unsigned index, uint32_t local)
{
	const CXCursor decl = cx.Cursor_getArgument(lw->root->cursor, index);
	const struct type *type = declared_type(lw, decl), *passed = passed_type(lw, index, type);
	const bool in_memory = needs_memory(lw, decl, type);
	const struct member *member = record_passed_as(lw->tu, type);

	if (member) {
		const struct lvalue copy = lvalue_of(lw, declare(lw, decl, type, true), type);

		lvalue_store(lw, lvalue_member(lw, copy, member), emit_get(lw->out, local));
	} else if (type_is_aggregate(type) || (!in_memory && passed->ir == type->ir)) {
		bind(lw, decl, (struct variable){ local, type_is_aggregate(type) });
	} else {
		const struct variable copy = declare(lw, decl, type, in_memory);
		const uint32_t value = convert(lw, emit_get(lw->out, local), passed, type);

		lvalue_store(lw, lvalue_of(lw, copy, type), value);
	}
	for (const struct type *at = type; at; at = at->element) {
		if (at->is_variable) {
			array_bind_sizes(lw, ast_read(lw->tu, decl), type);
			break;
		}
	}
}

void lower_parameters(struct lowering *lw)
{
	const unsigned nr = (unsigned)cx.Cursor_getNumArguments(lw->root->cursor);
	const uint32_t first = type_is_aggregate(lw->result);

	if (first) {
		emit_register(lw->out, IR_PTR);
		vec_last(&lw->out->locals).ctype = ctype_of(lw->tu, lw->result);
	}
	for (unsigned i = 0; i < nr; i++) {
		const CXCursor decl = cx.Cursor_getArgument(lw->root->cursor, i);
		const struct type *own = declared_type(lw, decl), *passed = passed_type(lw, i, own);

		add_local(lw, decl.data[0], tu_spelling(lw->tu, decl), passed, false);
		if (passed->kind == TYPE_POINTER)
			vec_last(&lw->out->locals).ctype =
				ctype_of(lw->tu, passed == &type_pointer ? own : passed->element);
	}
	lw->fn->nr_params = first + nr;
	for (unsigned i = 0; i < nr; i++) {
		stmt_begin_hidden(lw, lw->span.line);
		receive_parameter(lw, i, first + i);
	}
}

static bool has_variable_size(const struct type *type)
{
	while (type && !type->is_variable)
		type = type->element;
	return type;
}

static const char *size_name(struct lowering *lw, const struct node *node)
{
	return ast_is_expression(node) ? ""
				       : arena_printf(&lw->tu->scratch, "sizeof(%s)",
						      tu_spelling(lw->tu, node->cursor));
}

void array_bind_sizes(struct lowering *lw, const struct node *node, const struct type *type)
{
	/* The operand of "typeof" is evaluated if its type is variably modified. */
	for (const struct node *kid = node->kids;
	     !ast_is_expression(node) && kid && kid < node->kids + node->nr_kids; kid++)
		if ((node->kind != CXCursor_VarDecl || kid != ast_initialiser(node)) &&
		    has_variable_size(kid->type) && ast_is_expression(kid))
			lower_value(lw, kid);
	for (; type; type = type->element) {
		const struct node *size = type->is_variable ? ast_array_size(node, type) : NULL;

		if (!size)
			continue;

		const uint32_t value = lower_as(lw, size, &type_long);
		const uint32_t local = add_local(lw, NULL, size_name(lw, node), &type_long, false);

		emit_set(lw->out, local, value);
		map_put(&lw->array_sizes, (uintptr_t)ast_array_key(type), local + 1);
	}
}

uint32_t array_scale(struct lowering *lw, uint32_t count, const struct type **type)
{
	for (; (*type)->is_variable; *type = (*type)->element) {
		const uint32_t local = map_get(&lw->array_sizes, (uintptr_t)ast_array_key(*type));
		const uint32_t size = local ? emit_get(lw->out, local - 1)
					    : lower_fail(lw, &type_long, "this array's size");

		count = emit_scalar(lw->out, IR_MUL, IR_I64, count, size);
	}
	return count;
}

uint32_t lower_size(struct lowering *lw, const struct type *type)
{
	const struct type *element = type;

	while (element->is_variable)
		element = element->element;
	return array_scale(lw, emit_constant(lw->out, IR_I64, element->size), &type);
}
