/* Whether the program may send its standard output or standard error to a file. */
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
	if (call->nr_args != 3 || (!is_named(program, body, call->a, "freopen") &&
				   !is_named(program, body, call->a, "freopen64")))
		return false;

	const struct ir_instr *stream = &fn->instrs[ir_arg(fn, call, 2)];

	return stream->op != IR_LOAD || !is_named(program, body, stream->a, "stdin");
}

bool pointers_find_redirection(const struct pointers *pointers)
{
	const struct program *program = pointers->program;

	bits_each(id, pointers->memory->roots->live, bits_words(program->entities.nr)) {
		side_each(side) {
			const struct body *body = &program->entities.at[id].body[side];

			if (!entity_has_own(&program->entities.at[id], side))
				continue;
			for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
				if (body->fn->instrs[i].op == IR_CALL &&
				    redirects(program, body, &body->fn->instrs[i]))
					return true;
		}
	}
	return false;
}
