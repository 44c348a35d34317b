/*
 * Dijkstra's search over the marked statements. The analysis keeps sets of regions, and no cause
 * for each member, so causes are found afterwards and cost nothing while the fixed point runs.
 */
#include "analysis/chains.h"

#include "direct/procedure.h"
#include "match/match.h"

#include <string.h>

/* The best chain has the fewest weak links, then the fewest calls, then the fewest steps. */
#define ONE_CALL ((uint64_t)1 << 24)
#define ONE_WEAK_LINK ((uint64_t)1 << 44)

enum {
	NODES_PER_CHECK = 128,	  /* between two checks of the budget */
	UNEXPLAINED_DISTANCE = 9, /* calls: the distance of what no link explains */
};

static const struct entity *entity_of(const struct explanation *search, uint32_t id)
{
	return &search->memory->program->entities.at[id];
}

static struct twin twin_of(const struct explanation *search, struct statement at)
{
	const struct pairing *pairing = entity_of(search, at.entity)->pairing;
	const struct twin twin =
		pairing ? pairing->side[at.side].twins[at.stmt] : (struct twin){ 0 };

	return twin.entity && search->bodies[other_side(at.side)][twin.entity] ? twin
									       : (struct twin){ 0 };
}

static uint32_t chain_node_of(const struct explanation *search, const struct chain_body *body,
			      uint32_t stmt)
{
	if (stmt == IR_NONE)
		return NO_NODE;

	const struct twin twin =
		twin_of(search, (struct statement){ body->entity, stmt, body->side });

	if (body->side == OLD && twin.entity)
		return search->bodies[NEW][twin.entity]->first_node + twin.stmt;
	return body->first_node + stmt;
}

static void offer_node(struct explanation *search, uint32_t id, struct chain_node how)
{
	struct chain_node *node = &search->nodes.at[id];

	if (node->is_settled || (node->is_offered && node->cost <= how.cost))
		return;
	node->is_offered = true;
	node->cost = how.cost;
	node->cause = how.cause;
	node->link = how.link;
	node->subject = how.subject;
	heap_push(&search->heap, how.cost, id);
}

/* A stop does not explain why a statement has the kind "value" or "control". */
static bool is_too_weak_for_kind(const struct chain_node *to, enum step_link link)
{
	return link == LINK_STOP && to->marks & (MARK_VALUE | MARK_CONTROL);
}

void chain_offer(struct explanation *search, uint32_t cause, const struct chain_body *body,
		 uint32_t instr, enum step_link link, const char *subject)
{
	const uint32_t id = chain_node_of(search, body, body->body->fn->instrs[instr].stmt);
	const struct chain_node *from = &search->nodes.at[cause];
	const struct entity *origin = entity_of(search, from->statement.entity);

	if (id == NO_NODE)
		return;

	const bool is_far = from->statement.entity != body->entity && origin->kind != ENTITY_OBJECT;
	const bool is_weak =
		search->is_may_alias || is_too_weak_for_kind(&search->nodes.at[id], link);

	offer_node(search, id,
		   (struct chain_node){ .cost = from->cost + 1 + is_far * ONE_CALL +
						is_weak * ONE_WEAK_LINK,
					.cause = cause,
					.link = link,
					.subject = subject });
}

static void list_calls(struct explanation *search, struct chain_body *body)
{
	for (uint32_t i = 0; i < body->body->fn->nr_instrs; i++) {
		if (!body->accesses[i].site)
			continue;
		arena_push(&search->arena, &body->calls, i);
		if (body->marks[i] & (MARK_VALUE | MARK_DIFFERS))
			arena_push(&search->arena, &body->differing_calls, i);
	}
}

static void index_body(struct explanation *search, struct chain_body *body)
{
	const struct ir_func *fn = body->body->fn;
	arc_vec arcs = { 0 };

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if ((body->marks[i] || body->accesses[i].site) && fn->instrs[i].stmt != IR_NONE)
			vec_push(&arcs, (struct arc){ fn->instrs[i].stmt, i });
	ARENA_NEW(&search->arena, body->nr_unreached, fn->nr_locals);
	ARENA_NEW(&search->arena, body->reached, bits_words(fn->nr_instrs));
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const bool reads = fn->instrs[i].op == IR_GET && body->marks[i] & MARK_VALUE;

		if (reads)
			body->nr_unreached[fn->instrs[i].ref]++;
		body->takes_values |= reads || fn->instrs[i].op == IR_VA_START;
	}
	list_calls(search, body);
	body->instrs = graph_make(&search->arena, fn->nr_stmts, &arcs);
	body->controlled = controlled_blocks(&search->arena, fn, body->body->cfg);
	vec_release(&arcs);
}

static bool has_marks(const struct memory *memory, const uint8_t *marks, uint32_t id)
{
	const struct entity *entity = &memory->program->entities.at[id];

	side_each(side)
		for (uint32_t i = 0;
		     entity_has_own(entity, side) && i < entity->body[side].fn->nr_instrs; i++)
			if (marks[memory->first_instr[side][id] + i])
				return true;
	return false;
}

static void add_body(struct explanation *search, const uint8_t *marks, uint32_t id, enum side side)
{
	struct chain_body *body = ARENA_NEW(&search->arena, search->bodies[side][id], 1);

	*body = (struct chain_body){ id,
				     side,
				     &entity_of(search, id)->body[side],
				     marks + search->memory->first_instr[side][id],
				     memory_accesses(search->memory, id, side),
				     .first_node = search->nodes.nr };
	for (uint32_t s = 0; s < body->body->fn->nr_stmts; s++)
		vec_push(&search->nodes,
			 (struct chain_node){ { id, s, side }, .cause = NO_NODE, .subject = "" });
	index_body(search, body);
}

static void note_marks(struct explanation *search, const struct chain_body *body)
{
	const struct pairing *pairing = entity_of(search, body->entity)->pairing;

	for (uint32_t s = 0; s < body->instrs.nr; s++) {
		const uint32_t node = chain_node_of(search, body, s);

		graph_each(i, &body->instrs, s) {
			search->nodes.at[node].marks |= body->marks[*i];
			if (body->marks[*i] & MARK_VALUE)
				links_add_reader(search, body, *i);
			if (body->marks[*i] && pairing && pairing->side[body->side].is_altered[s])
				offer_node(search, node,
					   (struct chain_node){ .cost = body->side == OLD,
								.cause = NO_NODE,
								.subject = "" });
		}
	}
}

static void follow_statement(struct explanation *search, uint32_t node, struct statement at)
{
	struct chain_body *body = search->bodies[at.side][at.entity];

	graph_each(i, &body->instrs, at.stmt)
		links_follow(search, node, body, *i);
}

static void settle(struct explanation *search)
{
	while (search->heap.nr) {
		const uint32_t id = heap_pop(&search->heap).id;
		const struct statement at = search->nodes.at[id].statement;
		const struct twin twin = twin_of(search, at);

		if (search->nodes.at[id].is_settled)
			continue;
		search->nodes.at[id].is_settled = true;
		if (++search->nr_settled % NODES_PER_CHECK == 0)
			search->is_out_of_time = budget_spent(&search->budget);
		if (search->is_out_of_time)
			continue;
		follow_statement(search, id, at);
		if (twin.entity)
			follow_statement(search, id,
					 (struct statement){ twin.entity, twin.stmt, OLD });
	}
}

static uint32_t line_of(const struct explanation *search, struct statement at)
{
	return entity_of(search, at.entity)->body[at.side].fn->stmts[at.stmt].line;
}

/* The changed statement of the same function that lies nearest, or NO_NODE. */
static uint32_t nearest_change(const struct explanation *search, struct statement at)
{
	uint32_t best = NO_NODE, least = UINT32_MAX;

	side_each(side) {
		const struct chain_body *body = search->bodies[side][at.entity];

		for (uint32_t s = 0; body && s < body->instrs.nr; s++) {
			const struct chain_node *node = &search->nodes.at[body->first_node + s];
			const uint32_t apart = s > at.stmt ? 2 * (s - at.stmt) : at.stmt - s;

			if (node->is_settled && node->link == LINK_CHANGE && apart <= least) {
				best = body->first_node + s;
				least = apart;
			}
		}
	}
	return best;
}

/* A moved brace or jump leaves no link to the statements whose conditions it changed. */
static void offer_misaligned(struct explanation *search)
{
	for (uint32_t id = 0; id < search->nodes.nr; id++) {
		const struct statement at = search->nodes.at[id].statement;
		const struct pairing *pairing = entity_of(search, at.entity)->pairing;
		bool is_misaligned = false;

		graph_each(i, &search->bodies[at.side][at.entity]->instrs, at.stmt)
			is_misaligned |= pairing && pairing->side[at.side].is_misaligned[*i];
		if (is_misaligned && search->nodes.at[id].marks & MARK_CONTROL)
			offer_node(search, id,
				   (struct chain_node){ .cost = 64,
							.cause = NO_NODE,
							.link = LINK_BRANCH,
							.subject = "" });
	}
}

/* Links each statement that is still unexplained to a changed one, if possible in its function. */
static void link_unexplained(struct explanation *search)
{
	uint32_t any_change = NO_NODE;

	for (uint32_t id = search->nodes.nr; id--;)
		if (search->nodes.at[id].is_settled && search->nodes.at[id].link == LINK_CHANGE)
			any_change = id;
	for (uint32_t id = 0; id < search->nodes.nr; id++) {
		struct chain_node *node = &search->nodes.at[id];

		if (!node->marks || node->cause != NO_NODE ||
		    (node->is_settled && node->link == LINK_CHANGE))
			continue;

		const bool is_changed = entity_of(search, node->statement.entity)->pairing;
		const uint32_t near =
			is_changed ? nearest_change(search, node->statement) : NO_NODE;

		if (node->is_settled) {
			node->cause = near;
			continue;
		}
		offer_node(search, id,
			   (struct chain_node){
				   .cost = near == NO_NODE ? UNEXPLAINED_DISTANCE * ONE_CALL : 1,
				   .cause = near == NO_NODE ? any_change : near,
				   .link = node->marks & MARK_VALUE	? LINK_VALUE
					   : node->marks & MARK_CONTROL ? LINK_BRANCH
									: LINK_STOP,
				   .subject = "" });
		settle(search);
	}
}

struct explanation *explanation_open(const struct memory *memory, const uint8_t *marks,
				     const struct budget *budget)
{
	struct explanation *search = xcalloc(1, sizeof(*search));

	*search = (struct explanation){ memory, marks, sets_fork(&memory->sets), *budget,
					.nr_settled = 0 };
	if (budget->memory) {
		search->limit = *budget->memory;
		search->budget.memory = &search->limit;
	}
	return search;
}

void explanation_search(struct explanation *search)
{
	const struct memory *memory = search->memory;
	const uint32_t nr = memory->program->entities.nr;

	side_each(side)
		ARENA_NEW(&search->arena, search->bodies[side], nr);
	bits_each(id, memory->roots->live, bits_words(nr))
		side_each(side)
			if (entity_has_own(entity_of(search, id), side) &&
			    has_marks(memory, search->marks, id))
				add_body(search, search->marks, id, side);
	for (uint32_t id = 0; id < nr; id++)
		side_each(side)
			if (search->bodies[side][id])
				note_marks(search, search->bodies[side][id]);
	offer_misaligned(search);
	settle(search);
	link_unexplained(search);
}

void explanation_release(struct explanation *search)
{
	if (!search)
		return;
	sets_release(&search->sets);
	vec_each(group, &search->groups)
		vec_release(&group->readers);
	vec_each(group, &search->named)
		vec_release(&group->readers);
	vec_release(&search->groups);
	vec_release(&search->wide_groups);
	vec_release(&search->named);
	map_release(&search->group_of);
	intern_release(&search->names);
	vec_release(&search->nodes);
	vec_release(&search->heap);
	vec_release(&search->copies);
	map_release(&search->followed);
	map_release(&search->strings);
	arena_release(&search->arena);
	free(search);
}

static const char *keep(struct explanation *search, const char *text, struct arena *arena)
{
	if (!map_get(&search->strings, (uintptr_t)text)) {
		vec_push(&search->copies, arena_strdup(arena, text));
		map_put(&search->strings, (uintptr_t)text, search->copies.nr);
	}
	return search->copies.at[map_get(&search->strings, (uintptr_t)text) - 1];
}

static void make_step(struct explanation *search, struct chain_node *node, struct arena *arena)
{
	const struct statement at = node->statement;
	const struct body *body = &entity_of(search, at.entity)->body[at.side];
	const struct chain_node *cause =
		node->cause == NO_NODE ? NULL : &search->nodes.at[node->cause];
	struct step step = {
		.cause = cause ? cause->step : NULL,
		.link = cause ? node->link : LINK_CHANGE,
		.subject = keep(search, node->subject, arena),
		.file = keep(search, ir_path(body->unit, body->fn->stmts[at.stmt].file), arena),
		.function = keep(search, body_name(body), arena),
		.line = line_of(search, at),
		.side = at.side,
	};

	/* Leave out steps on the same line, and statements that the front end made up. */
	while (step.cause && step.cause->cause && step.cause->line == step.line &&
	       step.cause->file == step.file && step.cause->side == step.side) {
		step.link = step.cause->link;
		step.subject = step.cause->subject;
		step.cause = step.cause->cause;
	}
	if (cause && body->fn->stmts[at.stmt].flags & IR_HIDDEN)
		node->step = cause->step;
	else
		node->step = arena_copy(arena, &step, 1, sizeof(step));
}

static uint32_t node_of(const struct explanation *search, struct statement statement)
{
	return chain_node_of(search, search->bodies[statement.side][statement.entity],
			     statement.stmt);
}

const struct step *explanation_step(struct explanation *search, struct statement statement,
				    struct arena *arena)
{
	const uint32_t id = node_of(search, statement);
	id_vec chain = { 0 };

	for (uint32_t at = id; at != NO_NODE && !search->nodes.at[at].step;
	     at = search->nodes.at[at].cause)
		vec_push(&chain, at);
	while (chain.nr)
		make_step(search, &search->nodes.at[vec_pop(&chain)], arena);
	vec_release(&chain);
	return search->nodes.at[id].step;
}

uint32_t explanation_distance(const struct explanation *search, struct statement statement)
{
	const struct chain_node *node = &search->nodes.at[node_of(search, statement)];

	return (uint32_t)(node->cost % ONE_WEAK_LINK / ONE_CALL);
}
