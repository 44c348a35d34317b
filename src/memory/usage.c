/*
 * Scans the program for what changes the effects of library calls everywhere: forking, redirecting
 * output, storing to errno, %n and %m in formats, and making pointers from integers.
 */
#include "memory/pointers.h"

#include <string.h>

static bool is_named(const struct program *program, const struct body *body, uint32_t value,
		     const char *name)
{
	const uint32_t id = body_global(body, value);

	return id && !strcmp(program->entities.at[id].name, name);
}

static bool redirects(const struct program *program, const struct body *body,
		      const struct ir_instr *call)
{
	const struct ir_func *fn = body->fn;

	if (call->nr_args >= 2 && (is_named(program, body, call->a, "dup2") ||
				   is_named(program, body, call->a, "dup3"))) {
		const struct ir_instr *descriptor = &fn->instrs[ir_arg(fn, call, 1)];

		return descriptor->op != IR_CONST || descriptor->imm;
	}
	if (call->nr_args == 1 && is_named(program, body, call->a, "close")) {
		const struct ir_instr *descriptor = &fn->instrs[ir_arg(fn, call, 0)];

		return descriptor->op == IR_CONST && descriptor->imm > 0;
	}
	if (call->nr_args != 3 || (!is_named(program, body, call->a, "freopen") &&
				   !is_named(program, body, call->a, "freopen64")))
		return false;

	const struct ir_instr *mode = &fn->instrs[ir_arg(fn, call, 1)];
	const struct ir_instr *stream = &fn->instrs[ir_arg(fn, call, 2)];

	if (mode->op == IR_STRING && !strpbrk(ir_string(body->unit, mode->ref), "wa+"))
		return false;
	return stream->op != IR_LOAD || !is_named(program, body, stream->a, "stdin");
}

/* Whether the call observes earlier output, through a stream's position or buffer. */
static bool asks_about_output(const struct program *program, const struct body *body,
			      const struct ir_instr *call)
{
	const uint32_t id = body_global(body, call->a);
	const struct ir_instr *stream =
		call->nr_args ? &body->fn->instrs[ir_arg(body->fn, call, 0)] : NULL;

	if (!id || !stream)
		return false;
	if (has_word("fwide __fpending __fwriting __fbufsize", program->entities.at[id].name))
		return true;
	if (stream->op == IR_CONST)
		return (stream->imm == 1 || stream->imm == 2) &&
		       has_word("lseek lseek64", program->entities.at[id].name);
	return stream->op == IR_LOAD &&
	       (is_named(program, body, stream->a, "stdout") ||
		is_named(program, body, stream->a, "stderr")) &&
	       has_word("ftell ftello ftello64 fgetpos", program->entities.at[id].name);
}

bool format_has(const char *format, char letter)
{
	for (const char *at = format; (at = strchr(at, '%')); at += *at != '\0') {
		at += 1 + strspn(at + 1, "0123456789$#-+ '.*hljzt");
		if (*at == letter)
			return true;
	}
	return false;
}

/*
 * Whether an integer may be put together from fragments of pointers. It is not if it is a constant,
 * or plainly comes from one pointer.
 */
static bool may_be_fragments(const struct ir_func *fn, uint32_t value)
{
	const struct ir_instr *instr = &fn->instrs[value];

	if (instr->op >= IR_ADD && instr->op <= IR_XOR)
		return may_be_fragments(fn, instr->a) &&
		       (instr->op != IR_AND || fn->instrs[instr->b].op == IR_CONST ||
			may_be_fragments(fn, instr->b));
	return instr->op != IR_PTOI && instr->op != IR_CONST && instr->op != IR_SEXT;
}

static void survey_instr(struct pointers *pointers, const struct body *body,
			 const struct ir_instr *instr)
{
	const struct program *program = pointers->program;

	if (instr->op == IR_CALL)
		pointers->redirects_output |=
			redirects(program, body, instr) || asks_about_output(program, body, instr);
	if (instr->op == IR_STORE)
		pointers->redirects_output |= is_named(program, body, instr->a, "stdout") ||
					      is_named(program, body, instr->a, "stderr");
	if (instr->op == IR_STORE && body->fn->instrs[instr->a].op == IR_CALL)
		pointers->stores_errno |=
			is_named(program, body, body->fn->instrs[instr->a].a, "__errno_location");
	if (instr->op == IR_ITOP)
		pointers->rebuilds_pointers |= may_be_fragments(body->fn, instr->a);
	if (instr->op == IR_STRING) {
		pointers->has_percent_n |= format_has(ir_string(body->unit, instr->ref), 'n');
		pointers->has_percent_m |= format_has(ir_string(body->unit, instr->ref), 'm');
	}
}

void pointers_scan_usage(struct pointers *pointers)
{
	const struct program *program = pointers->program;
	const uint64_t *live = pointers->memory->roots->live;

	pointers->forks = program_find_outside(program, "fork _Fork vfork forkpty clone", live);
	bits_each(id, live, bits_words(program->entities.nr)) {
		side_each(side) {
			const struct body *body = &program->entities.at[id].body[side];

			for (uint32_t i = 0; entity_has_own(&program->entities.at[id], side) &&
					     i < body->fn->nr_instrs;
			     i++)
				survey_instr(pointers, body, &body->fn->instrs[i]);
		}
	}
}
