/* The search's forward rules: from a value to its uses, through copies, calls and returns. */
#include "direct/search.h"

#include "direct/costs.h"
#include "direct/effects.h"
#include "direct/names.h"
#include "match/match.h"

void search_register(struct search *search, struct fact fact, uint32_t local, uint32_t from)
{
	use_vec reads = procedure_reads(fact.procedure, local, from, NULL);

	for (uint32_t i = 0; i < reads.nr; i++) {
		const uint32_t cost = log_cost(COST_EARLIER_USE, reads.at[i].nr_before + 1) +
				      log_cost(COST_OTHER_USE, i + 1);

		/* Earlier uses of a pointer count half: they may not have read what differs. */
		if (!fact.is_derived || !reads.at[i].nr_before)
			search_offer(search, fact, FORWARD, reads.at[i].instr,
				     fact.depth ? cost / 2 : cost);
	}
	vec_release(&reads);
}

/* Whether a call's constant arguments refute the condition under which the edit differs. */
static bool is_ruled_out(const struct search *search, uint32_t callee, const struct body *caller,
			 const struct ir_instr *call)
{
	const struct evidence *evidence = search->finder->evidence;
	struct known_value args[MAX_KNOWN_ARGS] = { 0 };

	if (callee != search->finder->entity || !body_global(caller, call->a))
		return false;
	for (uint32_t n = 0; n < MIN(call->nr_args, MAX_KNOWN_ARGS); n++) {
		const struct ir_instr *arg = &caller->fn->instrs[ir_arg(caller->fn, call, n)];

		args[n] = (struct known_value){ arg->op == IR_CONST, (uint64_t)arg->imm };
	}
	return condition_rules_out(evidence->condition_of(evidence, callee), args);
}

void search_callers(struct search *search, struct fact fact, uint32_t param)
{
	const site_vec *callers = &search->xref->callers[fact.procedure->entity];
	const uint32_t nr = fact.frame ? 1 : callers->nr;
	uint32_t nr_main = 0;

	if (!fact.frame)
		lead_to_callers(search->finder, fact.procedure->entity,
				fact.cost + (param == IR_NONE ? COST_RETURN : COST_LED_TO_ALIAS));
	for (uint32_t i = 0; !fact.frame && i < nr; i++)
		nr_main += !xref_procedure(search->xref, callers->at[i].entity, NEW)->is_auxiliary;
	for (uint32_t i = 0; i < nr; i++) {
		const uint32_t call = fact.frame ? fact.frame->call : callers->at[i].instr;
		struct fact next =
			fact.frame ? fact_moved(search, fact, fact.frame->caller, fact.frame->outer)
				   : fact_moved(search, fact,
						xref_procedure(search->xref, callers->at[i].entity,
							       NEW),
						NULL);
		const struct ir_instr *instr = procedure_at(next.procedure, call);
		const uint32_t cost =
			log_cost(COST_FAN_OUT, next.procedure->is_auxiliary ? nr : nr_main) +
			(is_ruled_out(search, fact.procedure->entity, next.procedure->body, instr)
				 ? COST_RULED_OUT
				 : 0);

		next.since = call;
		if (param == IR_NONE)
			search_offer(search, next, FORWARD, call, COST_RETURN + cost);
		else if (param < instr->nr_args)
			search_offer(search, next, BACKWARD,
				     ir_arg(next.procedure->fn, instr, param), COST_ALIAS + cost);
	}
}

void search_result(struct search *search, struct fact fact)
{
	search_callers(search,
		       fact.depth
			       ? fact
			       : fact_with_link(fact, LINK_RESULT, body_name(fact.procedure->body)),
		       IR_NONE);
}

void search_write(struct search *search, struct fact fact, uint32_t write, uint32_t address,
		  uint32_t cost)
{
	if (!fact.depth++)
		fact = fact_with_memory_link(fact, address);
	fact.since = write;
	search_offer(search, fact, BACKWARD, address, cost);
}

/* What the fact's value points at is copied to an address. */
static void follow_copy(struct search *search, struct fact fact, uint32_t copy, uint32_t address)
{
	if (fact.depth == 1 && !fact.field)
		fact = fact_with_memory_link(fact, address);
	fact.since = copy;
	search_offer(search, fact, BACKWARD, address,
		     procedure_own_memory(fact.procedure, address) == IR_NONE ? COST_STORE
									      : COST_ALIAS);
}

/* A variable that is computed from the difference is followed to its first use. */
static void follow_derived(struct search *search, struct fact fact, uint32_t value)
{
	const struct procedure *procedure = fact.procedure;
	const struct ir_instr *instr = procedure_at(procedure, value);

	if (instr->op >= IR_ADD && instr->op <= IR_PDIFF && instr->op != IR_FIELD) {
		graph_each(user, &procedure->users, value)
			follow_derived(search, fact, *user);
	} else if (instr->op == IR_SET && !fact.is_matched_by_key &&
		   *local_name(procedure->body, instr->ref)) {
		fact.is_derived = true;
		fact.cost += COST_DERIVED_USE;
		search_register(
			search,
			fact_with_link(fact, LINK_VALUE, local_name(procedure->body, instr->ref)),
			instr->ref, value + 1);
	}
}

static void pass_outside(struct search *search, struct fact fact, uint32_t call, uint32_t arg,
			 const struct model *model)
{
	const bool is_returned = model && model->result_arg == arg &&
				 (model->result == RESULT_SAME || model->result == RESULT_INSIDE ||
				  model->result == RESULT_RESIZED);

	if (fact.depth && is_returned)
		search_offer(search, fact, FORWARD, call, 0);
	if (fact.depth != 1 || !model_reads_through(model, arg) || (!model && fact.field) ||
	    !search_receive(search, &fact, call) || !model)
		return;
	if (model->flags & MODEL_COPIES && arg == 1)
		follow_copy(search, fact, call,
			    ir_arg(fact.procedure->fn, procedure_at(fact.procedure, call), 0));
	fact.depth = fact.field = 0;
	graph_each(user, &fact.procedure->users, call)
		follow_derived(search, fact, *user);
}

/* The parameter of the callee's new version that an argument is given to. */
static uint32_t param_of(const struct search *search, const struct fact *fact, uint32_t callee,
			 uint32_t arg)
{
	const struct entity *entity = &search->xref->program->entities.at[callee];

	return fact->procedure->side == OLD && entity_is_in_both(entity) &&
			       arg < entity->body[OLD].fn->nr_params
		       ? match_param(entity, OLD, arg)
		       : arg;
}

static void follow_variadic(struct search *search, struct fact fact)
{
	for (uint32_t i = 0; !fact.depth && i < fact.procedure->fn->nr_instrs; i++)
		if (procedure_at(fact.procedure, i)->op == IR_VA_ARG)
			search_offer(search, fact_with_link(fact, LINK_ARGUMENT, "..."), FORWARD, i,
				     COST_STORE);
}

void search_argument(struct search *search, struct fact fact, uint32_t call, uint32_t arg)
{
	id_vec targets = xref_targets(search->xref, fact.procedure->body, call);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];
		const uint32_t param = param_of(search, &fact, *id, arg);

		if (!entity_is_defined(callee)) {
			lead_to_definition(
				search->finder, *id,
				fact.cost + (fact.depth ? COST_LED_TO_ALIAS : COST_ARGUMENT));
			pass_outside(search, fact, call, arg, callee->model);
			continue;
		}

		struct fact next = fact_entered(search, fact, call, *id);

		next.cost += (fact.frame && !fact.depth ? COST_PASSED_ON : COST_ARGUMENT) +
			     log_cost(COST_FAN_OUT, targets.nr);
		if (param >= next.procedure->fn->nr_params)
			follow_variadic(search, next);
		else if (fact.depth)
			search_register(search, next, param, 0);
		else
			search_register(search,
					fact_with_link(next, LINK_ARGUMENT,
						       local_name(next.procedure->body, param)),
					param, 0);
	}
	vec_release(&targets);
}

static void follow_field(struct search *search, struct fact fact, uint32_t user)
{
	const uint32_t key = xref_key(search->xref, fact.procedure->body, user);

	if (fact.field == key)
		fact.field = 0;
	else if (fact.field && xref_same_record(search->xref, fact.field, key))
		return;
	search_offer(search, fact, FORWARD, user, 0);
}

static void follow_load(struct search *search, struct fact fact, uint32_t load)
{
	if (--fact.depth ? procedure_at(fact.procedure, load)->type == IR_PTR : !fact.field)
		search_offer(search, fact, FORWARD, load, 0);
}

/* The uses that matter when the fact's value points to the memory that differs. */
static void follow_pointer(struct search *search, struct fact fact, uint32_t user)
{
	const struct ir_instr *instr = procedure_at(fact.procedure, user);

	if (instr->op == IR_INDEX && instr->a == fact.instr)
		search_offer(search, fact, FORWARD, user, 0);
	else if (instr->op == IR_FIELD)
		follow_field(search, fact, user);
	else if (instr->op == IR_LOAD)
		follow_load(search, fact, user);
	else if (instr->op == IR_COPY && instr->b == fact.instr &&
		 (fact.depth > 1 || search_receive(search, &fact, user)))
		follow_copy(search, fact, user, instr->a);
	else if (instr->op == IR_OPAQUE && fact.depth == 1)
		search_receive(search, &fact, user);
}

void search_use(struct search *search, struct fact fact, uint32_t user)
{
	const struct procedure *procedure = fact.procedure;
	const struct ir_instr *instr = procedure_at(procedure, user);

	if (is_conversion(instr->op)) {
		search_offer(search, fact, FORWARD, user, 0);
	} else if (instr->op == IR_SET) {
		const char *name = local_name(procedure->body, instr->ref);

		search_register(search,
				*name && !fact.depth ? fact_with_link(fact, LINK_VALUE, name)
						     : fact,
				instr->ref, user + 1);
	} else if (instr->op == IR_RET) {
		search_result(search, fact);
	} else if (instr->op == IR_STORE && instr->b == fact.instr) {
		search_write(search, fact, user, instr->a,
			     procedure_own_memory(procedure, instr->a) == IR_NONE ? COST_STORE
										  : COST_ALIAS);
	} else if (instr->op == IR_CALL) {
		for (uint32_t n = 0; n < instr->nr_args; n++)
			if (ir_arg(procedure->fn, instr, n) == fact.instr)
				search_argument(search, fact, user, n);
	} else if (fact.depth) {
		follow_pointer(search, fact, user);
	} else {
		follow_derived(search, fact, user);
	}
}

void search_forward(struct search *search, struct fact fact)
{
	const struct procedure *procedure = fact.procedure;
	const struct ir_instr *instr = procedure_at(procedure, fact.instr);
	const bool is_used =
		procedure->users.first[fact.instr] != procedure->users.first[fact.instr + 1];
	const bool is_callback =
		instr->op == IR_CALL && body_global(procedure->body, instr->a) &&
		!entity_is_defined(&search->xref->program->entities
					    .at[body_global(procedure->body, instr->a)]);

	if (!fact.depth && (is_used || is_callback) && !search_receive(search, &fact, fact.instr))
		return;
	graph_each(user, &procedure->users, fact.instr)
		if (!fact.is_derived && (!is_callback || fact.depth))
			search_use(search, fact, *user);
}
