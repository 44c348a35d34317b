/* The edges of the search for chains: data and control dependences between marked instructions. */
#include "analysis/chains.h"

#include "direct/names.h"
#include "match/match.h"
#include "util/hash.h"

#include <string.h>

/* A marked instruction, of a statement whose chain is known. */
struct origin {
	struct explanation *search;
	uint32_t node;
	struct chain_body *body;
	uint32_t instr;
};

static bool is_first_time(struct explanation *search, const struct chain_body *body, uint32_t what,
			  uint32_t which)
{
	const uint64_t key = hash_pair(map_key(body->first_node, what), which);

	if (map_get(&search->followed, key))
		return false;
	map_put(&search->followed, key, 1);
	return true;
}

static const char *read_name(const struct chain_body *body, uint32_t index)
{
	const struct ir_func *fn = body->body->fn;
	const struct ir_instr *instr = &fn->instrs[index];

	if (instr->op == IR_LOAD || instr->op == IR_COPY)
		return memory_name(body->body, instr->op == IR_LOAD ? instr->a : instr->b);
	return "";
}

/* Offers the reads of a register that its value can reach from instruction "from" on. */
static void follow_register(const struct origin *origin, const struct chain_body *body,
			    uint32_t local, uint32_t from, enum step_link link)
{
	const struct ir_func *fn = body->body->fn;
	const struct cfg *cfg = body->body->cfg;
	id_vec pending = { 0 };

	vec_push(&pending, from);
	while (pending.nr && body->nr_unreached[local]) {
		uint32_t i = vec_pop(&pending);
		const uint32_t b = cfg->block_of[i];

		for (; i < ir_terminator(fn, b); i++) {
			const struct ir_instr *instr = &fn->instrs[i];

			if (instr->op == IR_SET && instr->ref == local)
				break;
			if (instr->op != IR_GET || instr->ref != local ||
			    !(body->marks[i] & MARK_VALUE))
				continue;
			body->nr_unreached[local] -= !bits_has(body->reached, i);
			bits_add(body->reached, i);
			chain_offer(origin->search, origin->node, body, i, link,
				    local_name(body->body, local));
		}
		graph_each(next, &cfg->successors, b)
			if (i == ir_terminator(fn, b) &&
			    is_first_time(origin->search, body, local, *next))
				vec_push(&pending, fn->blocks[*next].first);
	}
	vec_release(&pending);
}

static const char *written_name(const struct origin *origin)
{
	const struct ir_instr *instr = &origin->body->body->fn->instrs[origin->instr];

	return instr->op == IR_STORE ? memory_name(origin->body->body, instr->a) : "";
}

/* Points-to is coarse in outside memory, so a link there is weak unless the names agree. */
static void offer_reader(const struct origin *origin, struct reader reader)
{
	struct explanation *search = origin->search;
	const struct memory *memory = search->memory;
	const char *name = read_name(reader.body, reader.instr);

	search->is_may_alias =
		set_meets(&origin->search->sets, reader.body->accesses[reader.instr].reads,
			  memory->unknown) &&
		(!*name || strcmp(name, written_name(origin)) != 0);
	chain_offer(search, origin->node, reader.body, reader.instr, LINK_VALUE, name);
	search->is_may_alias = false;
}

/* Links readers to the first write under their own name. follow_memory() adds the first of any. */
static void follow_name(const struct origin *origin, set_id writes)
{
	struct explanation *search = origin->search;
	const uint32_t id = intern_find_string(&search->names, written_name(origin));
	struct reader_group *named = id ? &search->named.at[id - 1] : NULL;
	uint32_t kept = 0;

	if (!named || !set_subtract(&search->sets, writes, named->reads))
		return;
	named->reads = set_union(&search->sets, named->reads, writes);
	vec_each(reader, &named->readers) {
		if (set_meets(&search->sets, reader->body->accesses[reader->instr].reads, writes))
			offer_reader(origin, *reader);
		else
			named->readers.at[kept++] = *reader;
	}
	named->readers.nr = kept;
}

static void offer_group(const struct origin *origin, uint32_t index)
{
	struct reader_group *group = &origin->search->groups.at[index];

	vec_each(reader, &group->readers)
		offer_reader(origin, *reader);
	vec_release(&group->readers);
}

static void follow_memory(const struct origin *origin, set_id writes)
{
	struct explanation *search = origin->search;
	struct sets *sets = &search->sets;
	const struct chain_body *body = origin->body;
	uint32_t kept = 0;

	writes = set_subtract(sets, writes, search->memory->special);
	if (!writes)
		return;
	if (is_first_time(search, body, IR_NONE, writes))
		for (uint32_t i = origin->instr + 1; i < body->body->fn->nr_instrs; i++)
			if (body->marks[i] & MARK_VALUE &&
			    set_meets(sets, body->accesses[i].reads, writes))
				offer_reader(origin, (struct reader){ body, i });
	follow_name(origin, writes);
	writes = set_subtract(sets, writes, search->written);
	if (!writes)
		return;
	search->written = set_union(sets, search->written, writes);
	set_each(region, sets, writes)
		if (map_get(&search->group_of, set_of(sets, region)))
			offer_group(origin, map_get(&search->group_of, set_of(sets, region)) - 1);
	vec_each(index, &search->wide_groups)
		if (set_meets(sets, search->groups.at[*index].reads, writes))
			offer_group(origin, *index);
		else
			search->wide_groups.at[kept++] = *index;
	search->wide_groups.nr = kept;
}

void links_add_reader(struct explanation *search, const struct chain_body *body, uint32_t instr)
{
	const struct access *access = &body->accesses[instr];
	const char *name = read_name(body, instr);
	set_id reads = access->reads;

	if (id_vec_has(&search->memory->sites.at[access->site].targets, OUTSIDE_CODE))
		reads = set_union(&search->sets, reads, search->memory->outside);
	if (!reads)
		return;
	if (!map_get(&search->group_of, reads)) {
		if (set_size(&search->sets, reads) > 1)
			vec_push(&search->wide_groups, search->groups.nr);
		vec_push(&search->groups, (struct reader_group){ .reads = reads });
		map_put(&search->group_of, reads, search->groups.nr);
	}
	vec_push(&search->groups.at[map_get(&search->group_of, reads) - 1].readers,
		 (struct reader){ body, instr });
	if (!*name)
		return;

	const uint32_t id = intern_add_string(&search->names, name);

	if (id > search->named.nr)
		vec_push(&search->named, (struct reader_group){ 0 });
	vec_push(&search->named.at[id - 1].readers, (struct reader){ body, instr });
}

static void offer_range(const struct origin *origin, const struct chain_body *body, uint32_t first,
			uint32_t end, enum step_link link, const char *subject)
{
	const unsigned wanted = link == LINK_STOP ? MARK_EXIT | MARK_CONTROL : MARK_CONTROL;

	for (uint32_t i = first; i < end; i++)
		if (body->marks[i] & wanted)
			chain_offer(origin->search, origin->node, body, i, link, subject);
}

static void follow_branch(const struct origin *origin)
{
	const struct chain_body *body = origin->body;
	const struct ir_block *blocks = body->body->fn->blocks;

	graph_each(b, &body->controlled, body->body->cfg->block_of[origin->instr])
		offer_range(origin, body, blocks[*b].first, blocks[*b].first + blocks[*b].nr,
			    LINK_BRANCH, "");
}

static void follow_stop(const struct origin *origin, struct chain_body *body, uint32_t from);

static void follow_calls_of(const struct origin *origin, struct chain_body *caller, uint32_t id,
			    enum step_link link)
{
	const struct memory *memory = origin->search->memory;
	const id_vec *calls = link == LINK_STOP ? &caller->calls : &caller->differing_calls;

	for (uint32_t n = 0; n < calls->nr && !(link == LINK_STOP && caller->is_stopped); n++) {
		const uint32_t i = calls->at[n];
		const struct call_site *site = &memory->sites.at[caller->accesses[i].site];

		if (!id_vec_has_sorted(&site->targets, id) &&
		    !id_vec_has_sorted(&site->callbacks, id))
			continue;
		if (link == LINK_STOP)
			follow_stop(origin, caller, i);
		else
			chain_offer(origin->search, origin->node, caller, i, link,
				    memory->program->entities.at[id].name);
	}
}

/*
 * Links to the callers: to their uses of the result or, for LINK_STOP, to the code after the call.
 */
static void follow_return(const struct origin *origin, uint32_t id, enum step_link link)
{
	const struct memory *memory = origin->search->memory;
	struct chain_body *own = origin->search->bodies[NEW][id];

	own = own ? own : origin->search->bodies[OLD][id];
	if (!own || own->left & 1u << link)
		return;
	own->left |= 1u << link;
	graph_each(caller, &memory->callers, id)
		side_each(side)
			if (origin->search->bodies[side][*caller])
				follow_calls_of(origin, origin->search->bodies[side][*caller], id,
						link);
}

static void follow_stop(const struct origin *origin, struct chain_body *body, uint32_t from)
{
	const struct ir_func *fn = body->body->fn;

	if (body->is_stopped)
		return;
	body->is_stopped = true;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (body->marks[i] & (i > from ? MARK_EXIT | MARK_CONTROL : MARK_EXIT))
			chain_offer(origin->search, origin->node, body, i, LINK_STOP, "");
	follow_return(origin, body->entity, LINK_STOP);
}

/* After a proof, arithmetic has no marks, so look at all the code that computes the argument. */
static bool argument_differs(const struct origin *origin, uint32_t n)
{
	const struct ir_func *fn = origin->body->body->fn;
	const struct ir_instr *call = &fn->instrs[origin->instr];
	const uint32_t last = ir_arg(fn, call, n), before = n ? ir_arg(fn, call, n - 1) : call->a;

	for (uint32_t i = before < last ? before + 1 : last; i <= last; i++)
		if (origin->body->marks[i] & (MARK_DIFFERS | MARK_CONTROL))
			return true;
	return false;
}

static void follow_arguments(const struct origin *origin, const struct chain_body *callee)
{
	const struct ir_func *fn = origin->body->body->fn, *target = callee->body->fn;
	const struct ir_instr *call = &fn->instrs[origin->instr];

	for (uint32_t n = 0; callee->takes_values && n < call->nr_args; n++) {
		if ((n < target->nr_params && !callee->nr_unreached[n]) ||
		    !argument_differs(origin, n))
			continue;
		if (n < target->nr_params)
			follow_register(origin, callee, n, 0, LINK_ARGUMENT);
		for (uint32_t i = 0; n >= target->nr_params && i < target->nr_instrs; i++)
			if (target->instrs[i].op == IR_VA_START && callee->marks[i])
				chain_offer(origin->search, origin->node, callee, i, LINK_ARGUMENT,
					    "...");
	}
}

static void follow_callee(const struct origin *origin, uint32_t id, bool is_unaligned)
{
	const unsigned marks = origin->body->marks[origin->instr];
	const enum step_link link = is_unaligned ? LINK_CALL : LINK_STOP;

	side_each(side) {
		struct chain_body *callee = origin->search->bodies[side][id];

		if (!callee)
			continue;
		follow_arguments(origin, callee);
		if ((!is_unaligned && !(marks & MARK_EXIT)) || callee->entered & 1u << link)
			continue;
		callee->entered |= 1u << link;
		offer_range(origin, callee, 0, callee->body->fn->nr_instrs, link,
			    body_name(callee->body));
	}
}

static bool is_unaligned(const struct origin *origin)
{
	const struct chain_body *body = origin->body;
	const struct pairing *pairing =
		origin->search->memory->program->entities.at[body->entity].pairing;
	const uint32_t target = body->body->fn->instrs[origin->instr].a;

	return body->marks[origin->instr] & MARK_CONTROL ||
	       (pairing && pairing->side[body->side].partner[origin->instr] == IR_NONE) ||
	       (target != IR_NONE && body->marks[target] & MARK_DIFFERS);
}

static bool statement_differs(const struct origin *origin)
{
	return origin->search->nodes.at[origin->node].marks &
	       (MARK_DIFFERS | MARK_CONTROL | MARK_VALUE);
}

static void follow_call(const struct origin *origin)
{
	const struct memory *memory = origin->search->memory;
	const struct access *access = &origin->body->accesses[origin->instr];
	const struct call_site *site = &memory->sites.at[access->site];
	const bool differs = statement_differs(origin), runs_apart = is_unaligned(origin);
	set_id writes = access->writes;

	vec_each(id, &site->targets) {
		follow_callee(origin, *id, runs_apart);
		if (*id != OUTSIDE_CODE)
			continue;
		writes = set_union(&origin->search->sets, writes,
				   memory->summaries[OUTSIDE_CODE].writes);
		if (is_first_time(origin->search, &(struct chain_body){ .first_node = NO_NODE },
				  differs, 0))
			vec_each(escaped, &memory->escaped_functions)
				follow_callee(origin, *escaped, differs);
	}
	vec_each(id, &site->callbacks)
		follow_callee(origin, *id, differs);
	vec_each(id, &site->at_exit)
		follow_callee(origin, *id, differs);
	if (!differs)
		return;
	follow_memory(origin, writes);
	if (set_has(&origin->search->sets, writes, REGION_STOP) ||
	    set_has(&origin->search->sets, writes, REGION_JUMP))
		follow_stop(origin, origin->body, origin->instr);
}

void links_follow(struct explanation *search, uint32_t node, struct chain_body *body,
		  uint32_t index)
{
	const struct origin origin = { search, node, body, index };
	const struct ir_instr *instr = &body->body->fn->instrs[index];

	if (body->accesses[index].site)
		follow_call(&origin);
	else if (!(body->marks[index] & (MARK_DIFFERS | MARK_CONTROL)))
		return;
	else if (instr->op == IR_SET)
		follow_register(&origin, body, instr->ref, index + 1, LINK_VALUE);
	else if (instr->op == IR_BRANCH || instr->op == IR_SWITCH)
		follow_branch(&origin);
	else if (instr->op == IR_RET)
		follow_return(&origin, body->entity, LINK_RESULT);
	else
		follow_memory(&origin, body->accesses[index].writes);
}
