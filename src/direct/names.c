#include "direct/names.h"

#include "util/str.h"

/* A static local is "function.name". */
static const char *global_name(const struct body *body, uint32_t symbol)
{
	const char *name = ir_symbol_name(body->unit, symbol), *dot = strchr(name, '.');

	return dot ? dot + 1 : name;
}

/* Looks through a temporary to the value that it was first assigned. */
static const struct ir_instr *skip_temporary(const struct body *body, uint32_t value)
{
	const struct ir_instr *instrs = body->fn->instrs, *get = &instrs[value];

	for (uint32_t i = 0; get->op == IR_GET && !*local_name(body, get->ref) && i < value; i++)
		if (instrs[i].op == IR_SET && instrs[i].ref == get->ref)
			return skip_temporary(body, instrs[i].a);
	return get;
}

const char *memory_name(const struct body *body, uint32_t address)
{
	const struct ir_instr *instr = skip_temporary(body, address);

	switch (instr->op) {
	case IR_GLOBAL:
		return global_name(body, instr->ref);
	case IR_LOCAL:
	case IR_GET:
		return local_name(body, instr->ref);
	case IR_FIELD:
		return ir_string(body->unit, body->unit->fields[instr->ref].name);
	case IR_INDEX:
	case IR_LOAD:
		return memory_name(body, instr->a);
	default:
		return "";
	}
}

const char *memory_word(struct arena *arena, const struct body *body, uint32_t address)
{
	const struct ir_instr *base = skip_temporary(body, address);
	const char *name = memory_name(body, address);

	if (base->op == IR_CALL)
		return memory_phrase(arena, body, address);
	while (base->op == IR_INDEX)
		base = skip_temporary(body, base->a);
	return *name && (base->op == IR_GET || base->op == IR_LOAD)
		       ? arena_printf(arena, "*%s", name)
		       : name;
}

static const char *field_phrase(struct arena *arena, const struct body *body,
				const struct ir_instr *instr)
{
	const struct ir_field *field = &body->unit->fields[instr->ref];
	const char *record = ir_string(body->unit, field->record);
	const char *name = ir_string(body->unit, field->name);
	const enum ir_op base = body->fn->instrs[instr->a].op;

	if (base == IR_GLOBAL || base == IR_FIELD ||
	    (base == IR_LOCAL && *memory_name(body, instr->a)) || *record == '<')
		record = memory_phrase(arena, body, instr->a);
	return *name ? arena_printf(arena, "%s.%.*s", record + (*record == '*'),
				    (int)strcspn(name, "+"), name)
		     : record;
}

/* The pointer as a C expression, to stand before "[]" or after "*". */
static const char *pointer_phrase(struct arena *arena, const struct body *body, uint32_t pointer)
{
	const struct ir_instr *instr = skip_temporary(body, pointer);

	switch (instr->op) {
	case IR_GET:
		return local_name(body, instr->ref);
	case IR_LOAD:
		return memory_phrase(arena, body, instr->a);
	case IR_INDEX:
		return pointer_phrase(arena, body, instr->a);
	case IR_CALL:
		return arena_printf(
			arena, "%s()",
			callee_phrase(arena, body, (uint32_t)(instr - body->fn->instrs)));
	case IR_GLOBAL:
	case IR_LOCAL:
	case IR_FIELD:
		return memory_phrase(arena, body, pointer);
	default:
		return "";
	}
}

const char *memory_phrase(struct arena *arena, const struct body *body, uint32_t address)
{
	const struct ir_instr *instr = skip_temporary(body, address);

	if (instr->op == IR_FIELD)
		return field_phrase(arena, body, instr);
	if (instr->op == IR_GLOBAL || instr->op == IR_LOCAL)
		return *memory_name(body, address) ? memory_name(body, address) : "a temporary";

	const char *pointer = pointer_phrase(arena, body, address);

	if (equals(pointer, "__errno_location()"))
		return "errno";
	if (!*pointer)
		return "memory";
	if (instr->op != IR_INDEX)
		return arena_printf(arena, "*%s", pointer);
	return arena_printf(arena, *pointer == '*' ? "(%s)[]" : "%s[]", pointer);
}

const char *callee_phrase(struct arena *arena, const struct body *body, uint32_t call)
{
	const uint32_t callee = body->fn->instrs[call].a;

	if (callee == IR_NONE)
		return "asm";
	if (body->fn->instrs[callee].op != IR_GLOBAL) {
		const char *pointer = pointer_phrase(arena, body, callee);

		return *pointer ? pointer : "a function pointer";
	}

	const char *name = ir_symbol_name(body->unit, body->fn->instrs[callee].ref);
	const char *standard = skip_prefix(name, "__isoc99_");

	if (equals(name, "__assert_fail"))
		return "assert";
	standard = standard ? standard : skip_prefix(name, "__isoc23_");
	return standard ? standard : name;
}
