#include "interp/builtin.h"

#include "util/str.h"

enum {
	STEPS_PER_SEARCH = 200
};

static const struct builtin *find(const char *name)
{
	static const struct builtin *const tables[] = { string_builtins, stdlib_builtins,
							stdio_builtins, math_builtins };
	static const struct builtin none;
	const char *plain = skip_prefix(name, "__builtin_");

	for (size_t i = 0; i < ARRAY_SIZE(tables); i++)
		for (const struct builtin *builtin = tables[i]; builtin->names; builtin++)
			if (has_word(builtin->names, plain ? plain : name))
				return builtin;
	return &none;
}

const struct builtin *builtin_of(struct interp *interp, uint32_t global)
{
	if ((interp->image->globals[global].flags & (IR_PROTOTYPED | IR_SYSTEM)) == IR_PROTOTYPED)
		return NULL;
	if (!interp->builtins[global])
		interp->builtins[global] = find(interp->image->globals[global].name);
	return interp->builtins[global]->run ? interp->builtins[global] : NULL;
}

const struct builtin *builtin_of_opaque(struct interp *interp, const char *fingerprint)
{
	char name[32] = "";

	memcpy(name, fingerprint, MIN(strcspn(fingerprint, ":"), sizeof(name) - 1));
	machine_charge(interp, STEPS_PER_SEARCH);
	return starts_with(name, "__builtin_") && find(name)->run ? find(name) : NULL;
}

ir_bits builtin_run(struct interp *interp, const struct builtin *builtin,
		    const struct interp_call *call)
{
	struct request request = { .interp = interp, .call = call, .variant = builtin->variant };
	const ir_bits result = builtin->run(&request);

	buffer_release(&request.scratch[0]);
	buffer_release(&request.scratch[1]);
	return result;
}

ir_bits builtin_decline(struct interp *interp, const struct interp_call *call)
{
	if (interp->hooks.outside)
		return interp->hooks.outside(interp->hooks.data, call);
	interp_halt(interp, INTERP_UNSUPPORTED,
		    arena_printf(&interp->arena, "calls '%s', which is not built in",
				 call->callee == IR_NONE
					 ? "an input"
					 : interp->image->globals[call->callee].name));
	return 0;
}

struct interp_arg request_arg(struct request *request, uint32_t i)
{
	if (i < request->call->nr_args)
		return request->call->args[i];
	interp_halt(request->interp, INTERP_UNDEFINED, "passes too few arguments");
	return (struct interp_arg){ 0, IR_I32 };
}

uint64_t request_word(struct request *request, uint32_t i)
{
	return (uint64_t)request_arg(request, i).bits;
}

int64_t request_signed(struct request *request, uint32_t i)
{
	const struct interp_arg arg = request_arg(request, i);

	return (int64_t)ir_signed(arg.type, arg.bits);
}

uint8_t builtin_byte(struct interp *interp, uint64_t address)
{
	const uint8_t byte = (uint8_t)machine_use(interp, interp_load(interp, address, IR_I8));

	return machine_charge(interp, 1) ? byte : 0;
}

void builtin_read_string(struct interp *interp, struct buffer *out, uint64_t address,
			 uint64_t limit)
{
	for (uint64_t i = 0; i < limit; i++) {
		const uint8_t byte = builtin_byte(interp, address + i);

		if (!byte)
			break;
		buffer_add_char(out, (char)byte);
	}
}

const char *request_string(struct request *request, uint32_t i, uint64_t limit)
{
	builtin_read_string(request->interp, &request->scratch[i], request_word(request, i), limit);
	return buffer_string(&request->scratch[i]);
}

uint64_t builtin_errno(struct interp *interp)
{
	uint64_t *address = &interp->library.error_number;

	if (!*address) {
		*address = machine_allocate(interp, INTERP_LIBRARY, ir_type_size(IR_I32), 0);
		interp_store(interp, *address, IR_I32, defined(0));
	}
	return *address;
}

void interp_set_errno(struct interp *interp, int error)
{
	if (error)
		interp_store(interp, builtin_errno(interp), IR_I32, defined((uint32_t)error));
}
