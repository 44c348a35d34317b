/*
 * A best-first search from one difference to the statements that use it. It follows copies, of the
 * value and of pointers to it, and ends wherever something is computed from the value.
 */
#include "direct/costs.h"
#include "direct/effects.h"
#include "direct/finder.h"
#include "direct/names.h"
#include "match/match.h"
#include "util/hash.h"
#include "util/heap.h"

enum {
	MAX_DEPTH = 2,
	MAX_FACTS = 30000,
};

enum direction {
	FORWARD,  /* to the uses of a value */
	BACKWARD, /* to where a pointer came from, and so to its aliases */
	SKIPPED,  /* into a call that only one version makes */
};

/* A call that the search has entered, and will return to. */
struct frame {
	const struct routine *caller;
	uint32_t call;
	const struct frame *outer;
};

/* The value of an instruction differs, or the memory that "depth" pointers lead to from it. */
struct fact {
	enum direction direction;
	const struct routine *routine;
	uint32_t instr;
	unsigned depth;
	uint32_t field; /* if not 0: only the part of that memory with this key */
	uint32_t since; /* BACKWARD: the instruction after which it differs */
	const struct frame *frame;
	uint32_t cost;
	bool is_guessed; /* it was read by a key, perhaps from another object */
	bool is_derived; /* it was computed from the difference, and ends at its next use */

	/* What a statement that receives it is told. */
	const struct step *cause;
	enum step_link link;
	const char *subject;
};

struct search {
	struct finder *finder;
	struct xref *xref;
	VEC(struct fact) facts;
	heap queue;
	struct map seen;	   /* facts, fields and statements, by a hash */
	struct map skipped;	   /* entities */
	struct map nr_in_function; /* receivers, by entity */
	struct tally tally;
	struct arena arena;
};

struct reader {
	struct site site;
	uint32_t delay;
};

static bool is_first_time(struct search *search, uint64_t key)
{
	if (map_get(&search->seen, key))
		return false;
	map_put(&search->seen, key, 1);
	return true;
}

static uint64_t key_of(const struct fact *fact)
{
	const uint64_t place =
		hash_mix((uintptr_t)fact->routine, map_key(fact->instr, fact->field));
	const uint64_t call =
		fact->frame ? hash_mix((uintptr_t)fact->frame->caller, fact->frame->call) : 0;

	return hash_mix(hash_mix(place, call),
			map_key(2 * fact->direction + fact->is_derived, fact->depth));
}

static void offer(struct search *search, struct fact fact, enum direction direction, uint32_t instr,
		  uint32_t cost)
{
	fact.direction = direction;
	fact.instr = instr;
	fact.cost += cost;
	if (fact.cost > COST_SEARCHED || fact.depth > MAX_DEPTH ||
	    map_get(&search->seen, key_of(&fact)))
		return;
	heap_push(&search->queue, fact.cost, search->facts.nr);
	vec_push(&search->facts, fact);
}

/* Takes a fact into another function. */
static struct fact moved(const struct search *search, struct fact fact,
			 const struct routine *routine, const struct frame *frame)
{
	fact.cost += routine->is_auxiliary && !fact.routine->is_auxiliary ? COST_AUXILIARY : 0;

	/* What a test hands to the code that it tests is no news about that code. */
	if (fact.routine->is_auxiliary && !routine->is_auxiliary &&
	    (!fact.depth || search->finder->edit->is_auxiliary))
		fact.cost += COST_SEARCHED;
	fact.routine = routine;
	fact.frame = frame;
	return fact;
}

static struct fact entered(struct search *search, struct fact fact, uint32_t call, uint32_t callee)
{
	const struct frame frame = { fact.routine, call, fact.frame };

	return moved(search, fact, xref_routine(search->xref, callee, NEW),
		     arena_copy(&search->arena, &frame, 1, sizeof(frame)));
}

static struct fact dearer(struct fact fact, uint32_t cost)
{
	fact.cost += cost;
	return fact;
}

static struct fact told(struct fact fact, enum step_link link, const char *subject)
{
	fact.link = link;
	fact.subject = subject;
	return fact;
}

static struct fact told_of_memory(struct fact fact, uint32_t address)
{
	const char *name = memory_word(fact.routine->arena, fact.routine->body, address);

	return *name ? told(fact, LINK_VALUE, name) : fact;
}

/* Notes that an instruction uses the differing value. Returns false if the search ends there. */
static bool receive(struct search *search, struct fact *fact, uint32_t instr)
{
	const struct routine *routine = fact->routine;
	const uint32_t stmt = routine_at(routine, instr)->stmt;
	const struct step *cause = fact->cause;

	/* The slice has seen to this call of the edited function, and any other is knock-on. */
	if (routine->entity == search->finder->entity || map_get(&search->skipped, routine->entity))
		return false;
	fact->cause = routine_step(routine, instr, fact->cause, fact->link, fact->subject);

	const uint32_t nr_before = map_get(&search->nr_in_function, routine->entity);
	const enum reception reception =
		finder_receive(search->finder, routine, instr, KIND_VALUE, fact->cause,
			       fact->cost + cost_of_crowd(COST_SAME_FUNCTION, nr_before + 1));

	if (fact->cause != cause && fact->is_guessed)
		fact->cost += COST_ONWARD;
	if (is_first_time(search, hash_mix(map_key(routine->entity, stmt), 0))) {
		map_put(&search->nr_in_function, routine->entity, nr_before + 1);
		search->tally.nr_noted += reception == RECEPTION_NOTED;
		search->tally.nr_cleared += reception == RECEPTION_CLEARED;
	}
	return reception != RECEPTION_CLEARED;
}

static void follow_register(struct search *search, struct fact fact, uint32_t local, uint32_t from)
{
	use_vec reads = routine_reads(fact.routine, local, from);

	for (uint32_t i = 0; i < reads.nr; i++) {
		const uint32_t cost = cost_of_crowd(COST_EARLIER_USE, reads.at[i].nr_before + 1) +
				      cost_of_crowd(COST_OTHER_USE, i + 1);

		/* A pointer's earlier uses need not have looked at what differs. */
		if (!fact.is_derived || !reads.at[i].nr_before)
			offer(search, fact, FORWARD, reads.at[i].instr,
			      fact.depth ? cost / 2 : cost);
	}
	vec_release(&reads);
}

/* Offers each call of the fact's function, or the one that the search came in by. */
static void each_caller(struct search *search, struct fact fact, uint32_t param)
{
	const site_vec *callers = &search->xref->callers[fact.routine->entity];
	const uint32_t nr = fact.frame ? 1 : callers->nr;
	uint32_t nr_main = 0;

	for (uint32_t i = 0; !fact.frame && i < nr; i++)
		nr_main += !xref_routine(search->xref, callers->at[i].entity, NEW)->is_auxiliary;
	for (uint32_t i = 0; i < nr; i++) {
		const uint32_t call = fact.frame ? fact.frame->call : callers->at[i].instr;
		struct fact next =
			fact.frame ? moved(search, fact, fact.frame->caller, fact.frame->outer)
				   : moved(search, fact,
					   xref_routine(search->xref, callers->at[i].entity, NEW),
					   NULL);
		const struct ir_instr *instr = routine_at(next.routine, call);
		const uint32_t cost =
			cost_of_crowd(COST_CROWD, next.routine->is_auxiliary ? nr : nr_main);

		next.since = call;
		if (param == IR_NONE)
			offer(search, next, FORWARD, call, COST_RETURN + cost);
		else if (param < instr->nr_args)
			offer(search, next, BACKWARD, ir_arg(next.routine->fn, instr, param),
			      COST_ALIAS + cost);
	}
}

static void follow_result(struct search *search, struct fact fact)
{
	each_caller(search,
		    fact.depth ? fact : told(fact, LINK_RESULT, body_name(fact.routine->body)),
		    IR_NONE);
}

/* The memory at an address has been given the fact's value. */
static void follow_write(struct search *search, struct fact fact, uint32_t write, uint32_t address,
			 uint32_t cost)
{
	if (!fact.depth++)
		fact = told_of_memory(fact, address);
	fact.since = write;
	offer(search, fact, BACKWARD, address, cost);
}

/* What the fact's value points at is copied to an address. */
static void follow_copy(struct search *search, struct fact fact, uint32_t copy, uint32_t address)
{
	if (fact.depth == 1 && !fact.field)
		fact = told_of_memory(fact, address);
	fact.since = copy;
	offer(search, fact, BACKWARD, address,
	      routine_own_memory(fact.routine, address) == IR_NONE ? COST_STORE : COST_ALIAS);
}

/* A variable that is computed from the difference is followed to its first use. */
static void follow_derived(struct search *search, struct fact fact, uint32_t value)
{
	const struct routine *routine = fact.routine;
	const struct ir_instr *instr = routine_at(routine, value);

	if (instr->op >= IR_ADD && instr->op <= IR_PDIFF && instr->op != IR_FIELD) {
		graph_each(user, &routine->users, value)
			follow_derived(search, fact, *user);
	} else if (instr->op == IR_SET && !fact.is_guessed &&
		   *local_name(routine->body, instr->ref)) {
		fact.is_derived = true;
		fact.cost += COST_DERIVED_USE;
		follow_register(search,
				told(fact, LINK_VALUE, local_name(routine->body, instr->ref)),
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
		offer(search, fact, FORWARD, call, 0);
	if (fact.depth != 1 || !model_reads_through(model, arg) || (!model && fact.field) ||
	    !receive(search, &fact, call) || !model)
		return;
	if (model->flags & MODEL_COPIES && arg == 1)
		follow_copy(search, fact, call,
			    ir_arg(fact.routine->fn, routine_at(fact.routine, call), 0));
	fact.depth = fact.field = 0;
	graph_each(user, &fact.routine->users, call)
		follow_derived(search, fact, *user);
}

/* The parameter of the callee's new version that an argument is given to. */
static uint32_t param_of(const struct search *search, const struct fact *fact, uint32_t callee,
			 uint32_t arg)
{
	const struct entity *entity = &search->xref->program->entities.at[callee];

	return fact->routine->side == OLD && entity_is_in_both(entity) &&
			       arg < entity->body[OLD].fn->nr_params
		       ? match_param(entity, OLD, arg)
		       : arg;
}

static void follow_variadic(struct search *search, struct fact fact)
{
	for (uint32_t i = 0; !fact.depth && i < fact.routine->fn->nr_instrs; i++)
		if (routine_at(fact.routine, i)->op == IR_VA_ARG)
			offer(search, told(fact, LINK_ARGUMENT, "..."), FORWARD, i, COST_STORE);
}

static void follow_argument(struct search *search, struct fact fact, uint32_t call, uint32_t arg)
{
	id_vec targets = xref_targets(search->xref, fact.routine->body, call);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];
		const uint32_t param = param_of(search, &fact, *id, arg);

		if (!entity_is_defined(callee)) {
			pass_outside(search, fact, call, arg, callee->model);
			continue;
		}

		struct fact next = entered(search, fact, call, *id);

		next.cost += (fact.frame && !fact.depth ? COST_PASSED_ON : COST_ARGUMENT) +
			     cost_of_crowd(COST_CROWD, targets.nr);
		if (param >= next.routine->fn->nr_params)
			follow_variadic(search, next);
		else if (fact.depth)
			follow_register(search, next, param, 0);
		else
			follow_register(
				search,
				told(next, LINK_ARGUMENT, local_name(next.routine->body, param)),
				param, 0);
	}
	vec_release(&targets);
}

static void follow_field(struct search *search, struct fact fact, uint32_t user)
{
	const uint32_t key = xref_key(search->xref, fact.routine->body, user);

	if (fact.field == key)
		fact.field = 0;
	else if (fact.field && xref_same_record(search->xref, fact.field, key))
		return;
	offer(search, fact, FORWARD, user, 0);
}

static void follow_load(struct search *search, struct fact fact, uint32_t load)
{
	if (--fact.depth ? routine_at(fact.routine, load)->type == IR_PTR : !fact.field)
		offer(search, fact, FORWARD, load, 0);
}

/* Uses that only a pointer to the difference has. */
static void follow_pointer(struct search *search, struct fact fact, uint32_t user)
{
	const struct ir_instr *instr = routine_at(fact.routine, user);

	if (instr->op == IR_INDEX && instr->a == fact.instr)
		offer(search, fact, FORWARD, user, 0);
	else if (instr->op == IR_FIELD)
		follow_field(search, fact, user);
	else if (instr->op == IR_LOAD)
		follow_load(search, fact, user);
	else if (instr->op == IR_COPY && instr->b == fact.instr &&
		 (fact.depth > 1 || receive(search, &fact, user)))
		follow_copy(search, fact, user, instr->a);
}

static void follow_use(struct search *search, struct fact fact, uint32_t user)
{
	const struct routine *routine = fact.routine;
	const struct ir_instr *instr = routine_at(routine, user);

	if (is_conversion(instr->op)) {
		offer(search, fact, FORWARD, user, 0);
	} else if (instr->op == IR_SET) {
		const char *name = local_name(routine->body, instr->ref);

		follow_register(search, *name && !fact.depth ? told(fact, LINK_VALUE, name) : fact,
				instr->ref, user + 1);
	} else if (instr->op == IR_RET) {
		follow_result(search, fact);
	} else if (instr->op == IR_STORE && instr->b == fact.instr) {
		follow_write(search, fact, user, instr->a,
			     routine_own_memory(routine, instr->a) == IR_NONE ? COST_STORE
									      : COST_ALIAS);
	} else if (instr->op == IR_CALL) {
		for (uint32_t n = 0; n < instr->nr_args; n++)
			if (ir_arg(routine->fn, instr, n) == fact.instr)
				follow_argument(search, fact, user, n);
	} else if (fact.depth) {
		follow_pointer(search, fact, user);
	} else {
		follow_derived(search, fact, user);
	}
}

static void go_forward(struct search *search, struct fact fact)
{
	const struct routine *routine = fact.routine;
	const struct ir_instr *instr = routine_at(routine, fact.instr);
	const bool is_used =
		routine->users.first[fact.instr] != routine->users.first[fact.instr + 1];
	const bool is_callback =
		instr->op == IR_CALL && body_global(routine->body, instr->a) &&
		!entity_is_defined(
			&search->xref->program->entities.at[body_global(routine->body, instr->a)]);

	if (!fact.depth && (is_used || is_callback) && !receive(search, &fact, fact.instr))
		return;
	graph_each(user, &routine->users, fact.instr)
		if (!fact.is_derived && (!is_callback || fact.depth))
			follow_use(search, fact, *user);
}

static int by_delay(const void *left, const void *right)
{
	const struct reader *a = left, *b = right;

	if (a->delay != b->delay)
		return a->delay < b->delay ? -1 : 1;
	if (a->site.entity != b->site.entity)
		return a->site.entity < b->site.entity ? -1 : 1;
	return (a->site.instr > b->site.instr) - (a->site.instr < b->site.instr);
}

/* Offers every mention of a field or global; the sooner it runs, the cheaper. */
static void follow_key(struct search *search, struct fact fact, uint32_t cost)
{
	const uint32_t key = xref_key(search->xref, fact.routine->body, fact.instr);
	VEC(struct reader) readers = { 0 };
	struct map nr_in_function = { 0 };
	uint32_t nr_main = 0, rank = 0;

	if (!key ||
	    !is_first_time(search, hash_mix(map_key(key, fact.field), map_key(1, fact.depth))))
		return;
	vec_each(site, &search->xref->readers.at[key]) {
		if (map_get(&search->skipped, site->entity) ||
		    (site->entity == search->finder->entity && fact.depth == 1))
			continue;
		vec_push(&readers, (struct reader){ *site, schedule_delay(&search->finder->schedule,
									  *site) });
		nr_main += !xref_routine(search->xref, site->entity, NEW)->is_auxiliary;
	}
	vec_sort(&readers, by_delay);
	fact.is_guessed = true;
	vec_each(reader, &readers) {
		const struct routine *routine =
			xref_routine(search->xref, reader->site.entity, NEW);
		const uint32_t nr = routine->is_auxiliary ? readers.nr : nr_main;

		const uint32_t nr_before = map_get(&nr_in_function, routine->entity);

		map_put(&nr_in_function, routine->entity, nr_before + 1);
		rank += !routine->is_auxiliary && !nr_before;
		offer(search, moved(search, fact, routine, NULL), FORWARD, reader->site.instr,
		      cost + cost_of_crowd(COST_READER_CROWD, nr) +
			      cost_of_crowd(COST_READER_RANK,
					    reader->delay == SCHEDULE_NEVER ? nr : rank) +
			      cost_of_crowd(COST_READER_AGAIN, nr_before + 1) +
			      MIN(reader->delay / DELAY_PER_COST, COST_READER_FAR));
	}
	map_release(&nr_in_function);
	vec_release(&readers);
}

static void trace_field(struct search *search, struct fact fact)
{
	const bool is_in_variable = routine_variable(fact.routine, fact.instr) != IR_NONE;

	follow_key(search, fact, is_in_variable ? COST_OTHER_BASE : 0);
	if (!is_in_variable)
		return;
	if (fact.depth == 1 && !fact.field)
		fact.field = xref_key(search->xref, fact.routine->body, fact.instr);
	offer(search, fact, BACKWARD, routine_at(fact.routine, fact.instr)->a, 0);
}

/* Follows a pointer that was read before the write to where it still is afterwards. */
static void trace_earlier_copies(struct search *search, struct fact fact, uint32_t pointer)
{
	const struct routine *routine = fact.routine;

	fact.instr = pointer;
	graph_each(user, &routine->users, pointer) {
		const struct ir_instr *instr = routine_at(routine, *user);

		if (routine_follows(routine, fact.since, *user))
			follow_use(search, fact, *user);
		else if (is_conversion(instr->op) || (instr->op == IR_INDEX && instr->a == pointer))
			trace_earlier_copies(search, fact, *user);
		else if (instr->op == IR_SET)
			follow_register(search, dearer(fact, COST_ALIAS), instr->ref,
					fact.since + 1);
		else if (instr->op == IR_STORE && instr->b == pointer)
			follow_write(search, fact, fact.since, instr->a, COST_POINTEE);
	}
}

static bool precedes(const struct fact *fact, uint32_t instr)
{
	return routine_follows(fact->routine, instr, fact->since) &&
	       !routine_follows(fact->routine, fact->since, instr);
}

static void trace_local(struct search *search, struct fact fact, uint32_t local)
{
	uint32_t nr = 0;

	graph_each(i, &fact.routine->mentions, local) {
		if (precedes(&fact, *i))
			trace_earlier_copies(search, fact, *i);
		else if (routine_follows(fact.routine, fact.since, *i))
			offer(search, fact, FORWARD, *i, cost_of_crowd(COST_OTHER_USE, ++nr));
	}
}

static void trace_register(struct search *search, struct fact fact, uint32_t local)
{
	const struct routine *routine = fact.routine;
	const struct entity *entity = &search->xref->program->entities.at[routine->entity];

	if (!is_first_time(search, hash_mix(key_of(&(struct fact){ .routine = routine,
								   .instr = local,
								   .depth = fact.depth,
								   .field = fact.field,
								   .frame = fact.frame }),
					    fact.since)))
		return;
	follow_register(search, fact, local, fact.since + 1);
	graph_each(i, &routine->mentions, local) {
		const struct ir_instr *instr = routine_at(routine, *i);

		if (instr->op == IR_SET && routine_follows(routine, *i, fact.instr))
			offer(search, fact, BACKWARD, instr->a, COST_ALIAS);
		else if (instr->op == IR_GET && precedes(&fact, *i))
			trace_earlier_copies(search, fact, *i);
	}
	if (local >= routine->fn->nr_params)
		return;

	const uint32_t param = routine->side == OLD && !fact.frame && entity->pairing
				       ? match_param(entity, OLD, local)
				       : local;

	if (param != IR_NONE)
		each_caller(search, fact, param);
}

static void trace_result(struct search *search, struct fact fact)
{
	const struct ir_instr *call = routine_at(fact.routine, fact.instr);
	id_vec targets = xref_targets(search->xref, fact.routine->body, fact.instr);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];
		const struct model *model = callee->model;

		if (entity_is_defined(callee)) {
			struct fact next = entered(search, fact, fact.instr, *id);

			for (next.since = 0; next.since < next.routine->fn->nr_instrs;
			     next.since++) {
				const struct ir_instr *ret = routine_at(next.routine, next.since);

				if (ret->op == IR_RET && ret->a != IR_NONE)
					offer(search, next, BACKWARD, ret->a,
					      COST_POINTEE + cost_of_crowd(COST_CROWD, targets.nr));
			}
		} else if (model && model->result_arg < call->nr_args &&
			   (model->result == RESULT_SAME || model->result == RESULT_INSIDE)) {
			offer(search, fact, BACKWARD,
			      ir_arg(fact.routine->fn, call, model->result_arg), COST_ALIAS);
		}
	}
	vec_release(&targets);
}

static void go_backward(struct search *search, struct fact fact)
{
	const struct ir_instr *instr = routine_at(fact.routine, fact.instr);

	if (instr->op == IR_INDEX || is_conversion(instr->op))
		offer(search, fact, BACKWARD, instr->a, 0);
	else if (instr->op == IR_FIELD)
		trace_field(search, fact);
	else if (instr->op == IR_GLOBAL)
		follow_key(search, fact, 0);
	else if (instr->op == IR_LOCAL)
		trace_local(search, fact, instr->ref);
	else if (instr->op == IR_GET)
		trace_register(search, fact, instr->ref);
	else if (instr->op == IR_LOAD)
		follow_write(search, fact, fact.since, instr->a, COST_POINTEE);
	else if (instr->op == IR_CALL)
		trace_result(search, fact);
}

static void skip_write(struct search *search, struct fact fact, uint32_t write, uint32_t address)
{
	if (routine_own_memory(fact.routine, address) != IR_NONE)
		return;
	fact.cause = routine_step(fact.routine, write, fact.cause, fact.link, fact.subject);
	follow_write(search, fact, write, address, 0);
}

static bool leaves_trace(struct search *search, const struct routine *routine, uint32_t i)
{
	const struct ir_instr *instr = routine_at(routine, i);

	if (is_write(instr->op))
		return routine_own_memory(routine, instr->a) == IR_NONE &&
		       !write_is_freed(search->xref, routine, i, instr->a);
	return instr->op == IR_CALL && !call_is_pure(search->xref, routine, i);
}

static void skip_body(struct search *search, struct fact fact)
{
	id_vec traces = { 0 };

	map_put(&search->skipped, fact.routine->entity, 1);
	for (uint32_t i = 0; i < fact.routine->fn->nr_instrs; i++)
		if (leaves_trace(search, fact.routine, i))
			vec_push(&traces, i);
	fact.cost += cost_of_crowd(COST_CROWD, traces.nr);
	vec_each(i, &traces) {
		if (routine_at(fact.routine, *i)->op == IR_CALL)
			offer(search, fact, SKIPPED, *i, COST_SKIPPED_DEEPER);
		else
			skip_write(search, fact, *i, routine_at(fact.routine, *i)->a);
	}
	vec_release(&traces);
}

static void skip_call(struct search *search, struct fact fact)
{
	const struct ir_instr *call = routine_at(fact.routine, fact.instr);
	id_vec targets = xref_targets(search->xref, fact.routine->body, fact.instr);

	vec_each(id, &targets) {
		const struct entity *callee = &search->xref->program->entities.at[*id];

		if (entity_is_defined(callee) && !map_get(&search->skipped, *id)) {
			struct fact next = entered(search, fact, fact.instr, *id);

			next.cause = routine_step(fact.routine, fact.instr, fact.cause, fact.link,
						  fact.subject);
			next.cost += cost_of_crowd(COST_CROWD, targets.nr);
			skip_body(search, told(next, LINK_CALL, callee->name));
		}
		for (uint32_t n = 0; callee->model && n < call->nr_args; n++)
			if (model_writes_through(callee->model, n))
				skip_write(search, fact, fact.instr,
					   ir_arg(fact.routine->fn, call, n));
	}
	vec_release(&targets);
}

static void start(struct search *search, const struct output *output)
{
	const struct fact fact = { .routine = output->routine,
				   .cost = output->cost,
				   .cause = output->step,
				   .link = LINK_VALUE,
				   .subject = "" };
	const enum ir_op op = routine_at(output->routine, output->instr)->op;

	if (output->address != IR_NONE) {
		if (!write_is_freed(search->xref, output->routine, output->instr, output->address))
			follow_write(search, fact, output->instr, output->address, 0);
	} else if (output->arg != IR_NONE)
		follow_argument(search, fact, output->instr, output->arg);
	else if (op == IR_RET)
		follow_result(search, fact);
	else if (op == IR_CALL && output->difference.kind == DIFFERENCE_CALL)
		offer(search, fact, SKIPPED, output->instr, COST_SKIPPED);
}

struct tally search_receivers(struct finder *finder, const struct output *outputs, uint32_t nr)
{
	struct search search = { .finder = finder, .xref = &finder->xref };

	for (uint32_t i = 0; i < nr; i++)
		start(&search, &outputs[i]);
	while (search.queue.nr && search.facts.nr < MIN(MAX_FACTS, finder->work_left)) {
		const struct fact fact = search.facts.at[heap_pop(&search.queue).id];

		if (!is_first_time(&search, key_of(&fact)))
			continue;
		if (fact.direction == FORWARD)
			go_forward(&search, fact);
		else if (fact.direction == BACKWARD)
			go_backward(&search, fact);
		else
			skip_call(&search, fact);
	}
	finder->work_left -= MIN(finder->work_left, search.facts.nr);
	vec_release(&search.facts);
	vec_release(&search.queue);
	map_release(&search.seen);
	map_release(&search.skipped);
	map_release(&search.nr_in_function);
	arena_release(&search.arena);
	return search.tally;
}
