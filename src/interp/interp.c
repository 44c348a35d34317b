/* The life of an interpreter, of a run, and of a whole program within one. */
#include "interp/builtin.h"

#include <string.h>

struct interp *interp_open(const struct interp_image *image, const struct interp_hooks *hooks)
{
	struct interp *interp = xcalloc(1, sizeof(*interp));

	interp->image = image;
	interp->hooks = *hooks;
	interp->builtins = xcalloc(image->nr_globals + 1, sizeof(*interp->builtins));
	interp->frames = xrealloc(NULL, MAX_DEPTH, sizeof(*interp->frames));
	interp->stack = xrealloc(NULL, STACK_SIZE, sizeof(*interp->stack));
	return interp;
}

static void end_run(struct interp *interp)
{
	machine_release(interp);
	vec_release(&interp->library.at_exit);
	buffer_release(&interp->state.output[INTERP_STDOUT]);
	buffer_release(&interp->state.output[INTERP_STDERR]);
}

void interp_close(struct interp *interp)
{
	end_run(interp);
	vec_release(&interp->objects);
	vec_release(&interp->allocas);
	vec_release(&interp->landings);
	free((void *)interp->builtins);
	free(interp->frames);
	free(interp->stack);
	free(interp);
}

void interp_start(struct interp *interp, const struct interp_limits *limits)
{
	end_run(interp);
	interp->limits = *limits;
	interp->state = (struct interp_state){ .why = "", .file = "" };
	interp->library = (struct library_state){ 0 };
	interp->depth = interp->allocas.nr = interp->landings.nr = 0;
}

const struct interp_state *interp_state(const struct interp *interp)
{
	return &interp->state;
}

void interp_halt(struct interp *interp, enum interp_stop stop, const char *why)
{
	if (!is_running(interp))
		return;
	interp->state.stop = stop;
	interp->state.why = why;
	if (!interp->depth)
		return;

	const struct frame *frame = &interp->frames[interp->depth - 1];
	const struct ir_func *fn = frame->global->fn;
	const uint32_t stmt = fn->instrs[frame->next ? frame->next - 1 : 0].stmt;

	interp->state.file =
		ir_path(frame->global->unit, stmt == IR_NONE ? fn->file : fn->stmts[stmt].file);
	interp->state.line = stmt == IR_NONE ? fn->line : fn->stmts[stmt].line;
}

void interp_resume(struct interp *interp)
{
	interp->state.stop = INTERP_RUNNING;
}

static uint64_t make_argv(struct interp *interp, const char *const *argv, uint32_t argc)
{
	const uint64_t size = machine_size_of(interp, IR_PTR);
	const uint64_t array = machine_allocate(interp, INTERP_LIBRARY, (argc + 1) * size, 0);

	for (uint32_t i = 0; i < argc; i++) {
		const uint64_t text =
			machine_allocate(interp, INTERP_LIBRARY, strlen(argv[i]) + 1, 0);

		machine_write(interp, text, argv[i], strlen(argv[i]) + 1);
		interp_store(interp, array + i * size, IR_PTR, defined(text));
	}
	interp_store(interp, array + argc * size, IR_PTR, defined(0));
	return array;
}

void interp_run_program(struct interp *interp, uint32_t main, const char *const *argv)
{
	uint32_t argc = 0;

	while (argv[argc])
		argc++;
	for (uint32_t i = 0; i < interp->image->nr_globals; i++) {
		const struct interp_global *global = &interp->image->globals[i];

		if (global->fn && global->flags & IR_DESTRUCTOR)
			vec_push(&interp->library.at_exit, interp_global_address(interp, i));
	}
	for (uint32_t i = 0; i < interp->image->nr_globals; i++)
		if (interp->image->globals[i].fn &&
		    interp->image->globals[i].flags & IR_CONSTRUCTOR)
			interp_call(interp, i, NULL, 0);

	const struct interp_arg args[] = { { argc, IR_I32 },
					   { make_argv(interp, argv, argc), IR_PTR } };
	const struct interp_value status = interp_call(interp, main, args, ARRAY_SIZE(args));

	interp_exit(interp, status.undefined == ALL_BITS ? 0 : (int)machine_use(interp, status));
}
