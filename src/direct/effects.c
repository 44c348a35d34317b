#include "direct/effects.h"

#include <string.h>

enum {
	DEEPEST_FREEING_CALL = 3
};

enum purity {
	PURITY_UNKNOWN,
	PURITY_PURE,
	PURITY_IMPURE,
};

bool model_reads_through(const struct model *model, uint32_t arg)
{
	const enum model_use use = model ? model_use(model, arg) : USE_MODIFY;

	return use == USE_READ || use == USE_READ_DEEP || use == USE_MODIFY ||
	       use == USE_MODIFY_DEEP || use == USE_FORMAT || use == USE_SHUFFLE ||
	       use == USE_ESCAPE;
}

bool model_writes_through(const struct model *model, uint32_t arg)
{
	const enum model_use use = model ? model_use(model, arg) : USE_MODIFY;

	return use == USE_WRITE || use == USE_MODIFY || use == USE_MODIFY_DEEP || use == USE_NEW ||
	       use == USE_END || use == USE_SHUFFLE;
}

bool opaque_may_write(const struct procedure *procedure, uint32_t opaque, uint32_t arg)
{
	const struct ir_instr *instr = procedure_at(procedure, opaque);
	const struct ir_instr *value = procedure_at(procedure, ir_arg(procedure->fn, instr, arg));

	return value->type == IR_PTR && value->op != IR_CONST && value->op != IR_STRING &&
	       !(instr->flags & IR_PURE) &&
	       !strstr(ir_string(procedure->body->unit, instr->ref), "atomic_load");
}

bool model_has_effect(const struct model *model)
{
	const unsigned errors = 1u << STATE_ERRNO | 1u << STATE_OWN_ERRNO;

	return !model || model->flags & ~(unsigned)MODEL_COPIES || model->writes & ~errors;
}

static bool is_pure_function(struct xref *xref, uint32_t id)
{
	const struct procedure *procedure = xref_procedure(xref, id, NEW);
	bool is_pure = true;

	if (xref->purity[id])
		return xref->purity[id] == PURITY_PURE;
	xref->purity[id] = PURITY_PURE; /* assumed for recursive calls */
	for (uint32_t i = 0; is_pure && i < procedure->fn->nr_instrs; i++) {
		const struct ir_instr *instr = procedure_at(procedure, i);

		if (is_write(instr->op))
			is_pure = procedure_own_memory(procedure, instr->a) != IR_NONE;
		else if (instr->op == IR_OPAQUE)
			is_pure = instr->flags & IR_PURE;
		else if (instr->op == IR_CALL)
			is_pure = call_is_pure(xref, procedure, i);
	}
	xref->purity[id] = is_pure ? PURITY_PURE : PURITY_IMPURE;
	return is_pure;
}

static bool is_pure_model(const struct model *model, const struct procedure *procedure,
			  const struct ir_instr *call)
{
	if (model_has_effect(model))
		return false;
	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(procedure->fn, call, n);

		if (model_writes_through(model, n) &&
		    procedure_at(procedure, arg)->op != IR_CONST &&
		    procedure_own_memory(procedure, arg) == IR_NONE)
			return false;
	}
	return true;
}

bool call_is_pure(struct xref *xref, const struct procedure *procedure, uint32_t call)
{
	id_vec targets = xref_targets(xref, procedure->body, call);
	bool is_pure = targets.nr;

	vec_each(id, &targets) {
		const struct entity *entity = &xref->program->entities.at[*id];

		is_pure = is_pure && (entity_is_defined(entity)
					      ? is_pure_function(xref, *id)
					      : is_pure_model(entity->model, procedure,
							      procedure_at(procedure, call)));
	}
	vec_release(&targets);
	return is_pure;
}

static bool frees_register(struct xref *xref, const struct procedure *procedure, uint32_t call,
			   uint32_t local, unsigned depth);

static bool frees_argument(struct xref *xref, uint32_t id, uint32_t n, unsigned depth)
{
	const struct model *model = xref->program->entities.at[id].model;
	const struct procedure *callee = xref_procedure(xref, id, NEW);

	if (!callee)
		return model && model_use(model, n) == USE_FREE && model->result != RESULT_RESIZED;
	if (!depth || n >= callee->fn->nr_params || callee->fn->type != IR_VOID)
		return false;
	graph_each(get, &callee->mentions, n)
		graph_each(user, &callee->users, *get)
			if (procedure_at(callee, *user)->op == IR_CALL &&
			    frees_register(xref, callee, *user, n, depth - 1))
				return true;
	return false;
}

static bool frees_register(struct xref *xref, const struct procedure *procedure, uint32_t call,
			   uint32_t local, unsigned depth)
{
	const struct ir_instr *instr = procedure_at(procedure, call);
	id_vec targets = xref_targets(xref, procedure->body, call);
	bool frees = false;

	for (uint32_t n = 0; n < instr->nr_args; n++) {
		const struct ir_instr *arg =
			procedure_at(procedure, ir_arg(procedure->fn, instr, n));

		vec_each(id, &targets)
			frees = frees || (arg->op == IR_GET && arg->ref == local &&
					  frees_argument(xref, *id, n, depth));
	}
	vec_release(&targets);
	return frees;
}

bool write_is_freed(struct xref *xref, const struct procedure *procedure, uint32_t write,
		    uint32_t address)
{
	const struct ir_instr *base = procedure_at(procedure, procedure_base(procedure, address));
	uint32_t block = procedure->cfg->block_of[write];

	/* Only the write's block and its post-dominators are searched. */
	for (uint32_t i = write + 1; base->op == IR_GET && cfg_reaches(procedure->cfg, write);
	     i++) {
		if (i > ir_terminator(procedure->fn, block)) {
			block = procedure->cfg->post_dominator[block];
			if (block >= procedure->fn->nr_blocks)
				break;
			i = procedure->fn->blocks[block].first;
		}
		if (procedure_at(procedure, i)->op == IR_SET &&
		    procedure_at(procedure, i)->ref == base->ref)
			break;
		if (procedure_at(procedure, i)->op == IR_CALL &&
		    frees_register(xref, procedure, i, base->ref, DEEPEST_FREEING_CALL))
			return true;
	}
	return false;
}
