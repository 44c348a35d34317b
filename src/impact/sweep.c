/*
 * Forward dataflow through one function, in one fixed point over both of its bodies. Partners (see
 * match/match.h) share their marks, so impact in either version flows along the edges of both.
 *
 * The state at a program point is (R, M): the registers and the memory regions that may differ
 * between the two runs. It is ordered by inclusion and joined by union, with the empty sets as
 * bottom. The regions of engine->always count as part of every M. Each instruction also has marks,
 * which only grow. Two of them drive the rules: it "differs" if its value may, and is "unaligned"
 * if one version may run it where the other does not.
 *
 *   Instruction                          Effect                             Rule in the paper
 *   has no partner                       differs, and is unaligned          SYNT-CHANGED
 *   is misaligned, or control dependent  is unaligned                       CONTROL-DEPENDS
 *     on an impacted branch
 *   has an operand that differs          differs                            VAR-2-EXPR
 *   get r                                differs if r is in R               VAR-2-NODE
 *   load                                 differs if it may read from M      VAR-2-NODE
 *   set r                                R + r if impacted, else R - r      NODE-2-VAR
 *   store                                M + may-writes if impacted,        NODE-2-VAR
 *                                        else M - must-writes
 *   return                               the result differs if impacted     IMPACT-SUMMARY
 *   aligned call                         M = the callee's outcome           see calls.c
 *   unaligned call, or one through a     M + all that it may write, and
 *     pointer that differs               its callees are marked whole
 *
 * "Impacted" here means that it differs or is unaligned. Unlike the paper's rules these are
 * flow-sensitive: an aligned write of equal values makes its target equal again.
 */
#include "impact/context.h"

#include "match/match.h"

#include <string.h>

/*
 * A mark that stays within this file: one version may run the instruction where the other does not.
 * Code that is skipped only by an exit has MARK_EXIT instead.
 */
enum {
	UNALIGNED = 1 << 7
};

enum {
	BLOCKS_PER_BUDGET_CHECK = 64
};

/* Bits that follow those of the registers. */
enum flow_bit {
	FLOW_ALIVE,	   /* reachable without passing a call that never returns */
	FLOW_AFTER_SETJMP, /* after a setjmp that may return more often in one version */
	NR_FLOW_BITS
};

/* The state at one program point: M, and then R with the bits of enum flow_bit. */
struct flow {
	set_id state;
	uint64_t *bits;
};

/* One version's body, and the facts about it. */
struct body_state {
	const struct body *body;
	const struct ir_func *fn;
	const struct cfg *cfg;
	const struct access *accesses;
	const struct pairing_side *pairs; /* NULL if this body stands for both */
	uint32_t words;
	bool has_loop;
	struct flow *entries; /* for each block */
	uint8_t *marks;	      /* for each instruction */
	set_id *states;	      /* for each instruction that touches memory: what differs before it */
	bool *is_used;	      /* for each instruction */
	bool *is_unordered;   /* for each instruction: it starts or ends unordered operands */
	set_id *unordered;    /* for each pair of such operands: what differs before or after */
	uint64_t *caught;     /* the registers that may differ when a longjmp comes back */
};

struct sweep {
	struct context *context;
	struct engine *engine;
	struct memory *memory;
	struct sets *sets;
	struct body_state version[NR_SIDES];
	struct outcome outcome;
	set_id landed; /* what differs when a longjmp comes back to this function */
	bool may_land; /* a longjmp from the current instruction may come back here */
	bool again;
	struct arena arena;
};

/* The current instruction, and the state before it. */
struct cursor {
	struct sweep *sweep;
	enum side side;
	uint32_t index;
	uint32_t partner; /* IR_NONE without one; itself where one body stands for both */
	struct flow *flow;
};

static struct body_state *opposite(struct sweep *sweep, enum side side)
{
	return &sweep->version[sweep->version[side].pairs ? other_side(side) : side];
}

static uint32_t partner_of(const struct body_state *version, uint32_t instr)
{
	return version->pairs ? version->pairs->partner[instr] : instr;
}

static unsigned add_marks(const struct cursor *at, unsigned marks)
{
	struct body_state *version = &at->sweep->version[at->side];
	const uint32_t partner = partner_of(version, at->index);

	if (marks & ~version->marks[at->index]) {
		version->marks[at->index] |= marks;
		at->sweep->again |=
			version->pairs ||
			(version->has_loop && version->fn->instrs[at->index].op >= IR_JUMP);
		if (partner != IR_NONE)
			opposite(at->sweep, at->side)->marks[partner] |= marks;
	}
	return version->marks[at->index];
}

/* VAR-2-EXPR: two operands are equal only if they are aligned partners that do not differ. */
static bool values_differ(const struct body_state *version, uint32_t value, uint32_t other)
{
	if (value == IR_NONE || other == IR_NONE)
		return value != other;
	return partner_of(version, value) != other ||
	       version->marks[value] & (MARK_DIFFERS | UNALIGNED);
}

static bool operand_differs(const struct cursor *at, uint32_t n)
{
	const struct body_state *version = &at->sweep->version[at->side],
				*other = opposite(at->sweep, at->side);
	const uint32_t value = ir_operand(version->fn, &version->fn->instrs[at->index], n);

	if (at->partner == IR_NONE)
		return value != IR_NONE && version->marks[value] & MARK_DIFFERS;
	return values_differ(version, value,
			     ir_operand(other->fn, &other->fn->instrs[at->partner], n));
}

static bool call_operands_differ(const struct aligned_call *call, uint32_t old, uint32_t new)
{
	return values_differ(call->data, ir_operand(call->body[NEW]->fn, call->instr[NEW], new),
			     ir_operand(call->body[OLD]->fn, call->instr[OLD], old));
}

static bool reads_differ(const struct cursor *at, set_id reads)
{
	return set_meets(at->sweep->sets, reads, at->flow->state) ||
	       set_meets(at->sweep->sets, reads, at->sweep->engine->always);
}

static void join_outcome(struct sweep *sweep, struct outcome outcome)
{
	const set_id landed =
		set_union(sweep->sets, sweep->landed, sweep->may_land ? outcome.at_jump : 0);

	outcome_join(sweep->sets, &sweep->outcome, outcome);
	sweep->again |= landed != sweep->landed;
	sweep->landed = landed;
}

/* Nothing undoes an effect or a fault, so those regions go straight to the outcome. */
static void set_state(const struct cursor *at, set_id state)
{
	struct sweep *sweep = at->sweep;
	const set_id cumulative = sweep->engine->cumulative;

	if (state == at->flow->state)
		return;

	sweep->outcome.out = set_union(sweep->sets, sweep->outcome.out,
				       set_intersect(sweep->sets, state, cumulative));
	at->flow->state = set_subtract(sweep->sets, state, cumulative);
}

/* NODE-2-VAR for memory: the written regions now differ. */
static void taint(const struct cursor *at, set_id writes)
{
	struct sweep *sweep = at->sweep;

	sweep->context->notes.raced =
		set_union(sweep->sets, sweep->context->notes.raced,
			  set_intersect(sweep->sets, writes, sweep->memory->shared));
	set_state(at, set_union(sweep->sets, at->flow->state, writes));
}

/* Notes that "regions" differ for the code that runs after an exit or a longjmp among "ways". */
static void join_at_exits(struct sweep *sweep, set_id ways, set_id regions)
{
	struct outcome outcome = { 0 };

	outcome_add_at_exits(sweep->engine, &outcome, ways, regions);
	join_outcome(sweep, outcome);
}

static void step_unaligned_call(const struct cursor *at, const struct access *access)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];
	const set_id writes = call_writes(sweep->memory, access);

	if (reads_differ(at, access->reads))
		add_marks(at, MARK_VALUE);
	if (at->partner == IR_NONE || !(version->marks[at->index] & UNALIGNED))
		add_marks(at, MARK_DIFFERS);
	call_mark_targets(sweep->context, access, MARK_CONTROL);
	taint(at, writes);
	join_at_exits(sweep, writes, at->flow->state);
}

static void step_aligned_call(const struct cursor *at)
{
	struct sweep *sweep = at->sweep;
	struct body_state *version = &sweep->version[at->side], *other = opposite(sweep, at->side);
	const set_id left = set_intersect(sweep->sets, at->flow->state, sweep->engine->leaves);
	const set_id state = set_union(sweep->sets, version->states[at->index],
				       set_subtract(sweep->sets, at->flow->state, left));
	struct aligned_call call = { .state = state,
				     .differs = call_operands_differ,
				     .data = &sweep->version[NEW] };

	sweep->again |= version->pairs && state != version->states[at->index];
	version->states[at->index] = other->states[at->partner] = state;
	side_each(side) {
		const struct body_state *from = side == at->side ? version : other;
		const uint32_t index = side == at->side ? at->index : at->partner;

		call.body[side] = from->body;
		call.instr[side] = &from->fn->instrs[index];
		call.access[side] = &from->accesses[index];
	}

	struct call_outcome found = call_aligned(sweep->context, &call);

	if (found.reads_differ || (found.outcome.result && version->is_used[at->index]))
		add_marks(at, MARK_VALUE);
	if (found.outcome.result)
		add_marks(at, MARK_DIFFERS);
	set_state(at, set_union(sweep->sets, found.outcome.out, left));
	join_at_exits(sweep, call_writes(sweep->memory, call.access[at->side]), left);
	join_outcome(sweep, (struct outcome){ .at_stop = found.outcome.at_stop,
					      .at_jump = found.outcome.at_jump });
}

static void step_setjmp(const struct cursor *at)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];

	bits_merge(at->flow->bits, version->caught, version->words);
	set_state(at, set_union(sweep->sets, at->flow->state, sweep->landed));
	if (set_has(sweep->sets, sweep->landed, REGION_JUMP)) {
		bits_add(at->flow->bits, version->fn->nr_locals + FLOW_AFTER_SETJMP);
		add_marks(at, MARK_VALUE | MARK_DIFFERS);
	}
}

static void step_call(const struct cursor *at, unsigned marks)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];
	const struct ir_instr *instr = &version->fn->instrs[at->index];
	const struct access *access = &version->accesses[at->index];
	const struct call_site *site = &sweep->memory->sites.at[access->site];
	const unsigned after_leaving = marks_after_leaving(sweep->engine, at->flow->state);
	const bool is_unaligned =
		marks & UNALIGNED || (instr->op == IR_CALL && operand_differs(at, 0));

	if (after_leaving)
		call_mark_targets(sweep->context, access, after_leaving);
	if (is_unaligned)
		step_unaligned_call(at, access);
	else
		step_aligned_call(at);
	if (site->model_flags & MODEL_SETJMP)
		step_setjmp(at);

	/*
	 * Nothing flows past an aligned call that never returns. Past an unaligned one, only the
	 * fact that one version may have left does.
	 */
	if (site->never_returns) {
		const set_id ways =
			set_intersect(sweep->sets, at->flow->state, sweep->engine->leaves);

		at->flow->state = is_unaligned ? ways : 0;
		memset(at->flow->bits, 0, version->words * sizeof(uint64_t));
		if (is_unaligned)
			bits_add(at->flow->bits, version->fn->nr_locals + FLOW_ALIVE);
	}
}

/* NODE-2-VAR for a register, as a strong update. */
static void step_set(const struct cursor *at, uint32_t local, bool differs)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];

	if (differs)
		bits_add(at->flow->bits, local);
	else
		bits_remove(at->flow->bits, local);
	if (version->caught && !bits_has(version->caught, local) &&
	    (differs || set_has(sweep->sets, at->flow->state, REGION_JUMP))) {
		bits_add(version->caught, local);
		sweep->again = true;
	}
}

/* VAR-2-NODE for what it reads, and NODE-2-VAR for what it writes. See errno.c in memory/ too. */
static void step_access(const struct cursor *at, const struct ir_instr *instr, unsigned marks)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];
	const struct access *access = &version->accesses[at->index];

	if (reads_differ(at, access->reads))
		marks = add_marks(at, MARK_VALUE);
	if ((marks & MARK_VALUE &&
	     reads_differ(at, set_subtract(sweep->sets, access->reads,
					   sweep->memory->distant_error_number))) ||
	    (instr->op == IR_VA_START && sweep->context->inputs.params & param_bit(LAST_PARAM_BIT)))
		marks = add_marks(at, MARK_VALUE | MARK_DIFFERS);
	if (marks & UNALIGNED && (set_meets(sweep->sets, access->reads, sweep->memory->shared) ||
				  set_meets(sweep->sets, access->writes, sweep->memory->shared)))
		taint(at, sweep->memory->specials[REGION_EFFECT]);
	if (marks & (MARK_DIFFERS | UNALIGNED))
		taint(at, access->writes);
	else if (access->kills)
		at->flow->state = set_subtract(
			sweep->sets, at->flow->state,
			set_intersect(sweep->sets, access->kills,
				      opposite(sweep, at->side)->accesses[at->partner].kills));
}

static bool may_fault_anew(const struct cursor *at, const struct ir_instr *instr, unsigned marks)
{
	const struct body_state *version = &at->sweep->version[NEW];

	if (at->side == OLD || !marks)
		return false;
	if (instr->op >= IR_JUMP)
		return marks & (UNALIGNED | MARK_DIFFERS) &&
		       cfg_closes_loop(version->cfg, version->cfg->block_of[at->index]);
	if (!memory_may_fault(version->fn, instr))
		return false;
	return marks & UNALIGNED || operand_differs(at, 0) ||
	       (instr->op != IR_STORE && operand_differs(at, 1));
}

static void step_plain(const struct cursor *at, const struct ir_instr *instr, unsigned marks)
{
	struct sweep *sweep = at->sweep;
	const struct body_state *version = &sweep->version[at->side];
	const bool is_unaligned = marks & UNALIGNED;

	if (is_unaligned ? (instr->a != IR_NONE && version->marks[instr->a] & MARK_DIFFERS) ||
				   (instr->b != IR_NONE && version->marks[instr->b] & MARK_DIFFERS)
			 : operand_differs(at, 0) || operand_differs(at, 1))
		marks = add_marks(at, MARK_DIFFERS);
	if (may_fault_anew(at, instr, marks))
		taint(at, sweep->memory->specials[REGION_FAULT]);
	if (is_unaligned && instr->op == IR_JUMP &&
	    !bits_has(version->cfg->may_return, version->cfg->block_of[at->index]))
		sweep->outcome.out = set_union(sweep->sets, sweep->outcome.out,
					       sweep->memory->specials[REGION_STOP]);
	switch (instr->op) {
	case IR_GET:
		if (bits_has(at->flow->bits, instr->ref))
			add_marks(at, version->fn->locals[instr->ref].name
					      ? MARK_VALUE | MARK_DIFFERS
				      : is_unaligned ? 0
						     : MARK_DIFFERS);
		break;
	case IR_SET:
		step_set(at, instr->ref, marks & (MARK_DIFFERS | UNALIGNED));
		break;
	case IR_RET:
		/* IMPACT-SUMMARY; IMPACT-SUMMARY-PROP if the value comes from a call. */
		sweep->outcome.result |= instr->a != IR_NONE && marks & (MARK_DIFFERS | UNALIGNED);
		break;
	default:
		step_access(at, instr, marks);
	}
}

/* Either operand may run first, so each sees the join of the states around both. */
static void step_unordered(const struct cursor *at)
{
	const struct body_state *version = &at->sweep->version[at->side];

	for (uint32_t i = 0; i < version->fn->nr_unordered; i++) {
		const struct ir_unordered *pair = &version->fn->unordered[i];

		if (at->index != pair->first && at->index != pair->middle && at->index != pair->end)
			continue;

		const set_id state =
			set_union(at->sweep->sets, version->unordered[i], at->flow->state);

		at->sweep->again |= at->index == pair->end && state != version->unordered[i];
		version->unordered[i] = at->flow->state = state;
	}
}

static void step(struct sweep *sweep, enum side side, uint32_t index, struct flow *flow,
		 bool is_control_dependent)
{
	const struct body_state *version = &sweep->version[side];
	const struct ir_instr *instr = &version->fn->instrs[index];
	const struct access *access = &version->accesses[index];
	struct cursor at = { sweep, side, index, partner_of(version, index), flow };

	if (version->is_unordered[index])
		step_unordered(&at);
	sweep->may_land = version->caught &&
			  (set_has(sweep->sets, sweep->landed, REGION_JUMP) ||
			   memory_may_land(sweep->memory, access, sweep->context->inputs.entity));

	unsigned marks = flow->state ? marks_after_leaving(sweep->engine, flow->state) : 0;

	if (instr->op == IR_END)
		return;
	if (marks && sweep->memory->runs_after_exit && (access->writes || access->site))
		join_at_exits(sweep, flow->state, call_writes(sweep->memory, access));
	/* SYNT-CHANGED, and then CONTROL-DEPENDS. */
	if (at.partner == IR_NONE)
		marks |= instr->op == IR_JUMP ? UNALIGNED : MARK_DIFFERS | UNALIGNED;
	else if (version->pairs && version->pairs->is_misaligned[index])
		is_control_dependent = true;
	if (is_control_dependent ||
	    bits_has(flow->bits, version->fn->nr_locals + FLOW_AFTER_SETJMP))
		marks |= MARK_CONTROL | UNALIGNED;
	marks = add_marks(&at, marks);
	if (access->site || instr->op == IR_ALLOCA)
		step_call(&at, marks);
	else
		step_plain(&at, instr, marks);
}

/* Whether the block is control dependent on a branch that differs or is unaligned. */
static bool is_control_dependent(const struct body_state *version, uint32_t block)
{
	graph_each(edge, &version->cfg->controllers, block) {
		const uint32_t source = version->cfg->edge_source[*edge];
		const unsigned marks = version->marks[ir_terminator(version->fn, source)];

		if (marks & (version->fn->blocks[source].nr_edges > 1 ? MARK_DIFFERS | UNALIGNED
								      : MARK_CONTROL))
			return true;
	}
	return false;
}

static void propagate_to_successors(struct sweep *sweep, const struct body_state *version,
				    uint32_t block, const struct flow *flow)
{
	if (!version->fn->blocks[block].nr_edges)
		sweep->outcome.out = set_union(sweep->sets, sweep->outcome.out, flow->state);
	graph_each(next, &version->cfg->successors, block) {
		struct flow *entry = &version->entries[*next];
		const set_id state = set_union(sweep->sets, entry->state, flow->state);
		const bool grew = bits_merge(entry->bits, flow->bits, version->words) ||
				  state != entry->state;

		entry->state = state;
		sweep->again |=
			grew && version->cfg->order.rank[*next] <= version->cfg->order.rank[block];
	}
}

static void sweep_body(struct sweep *sweep, enum side side, uint64_t *scratch)
{
	const struct body_state *version = &sweep->version[side];
	const uint32_t alive = version->fn->nr_locals + FLOW_ALIVE;

	sweep->engine->work += version->fn->nr_instrs;
	for (uint32_t n = 0; n < version->cfg->order.nr; n++) {
		if (n % BLOCKS_PER_BUDGET_CHECK == BLOCKS_PER_BUDGET_CHECK - 1 &&
		    engine_must_stop(sweep->engine))
			return;

		const uint32_t b = version->cfg->order.nodes[n];
		const bool control_dependent = is_control_dependent(version, b);
		struct flow flow = { version->entries[b].state, scratch };

		memcpy(scratch, version->entries[b].bits, version->words * sizeof(*scratch));
		for (uint32_t i = version->fn->blocks[b].first; i <= ir_terminator(version->fn, b);
		     i++)
			if (bits_has(flow.bits, alive))
				step(sweep, side, i, &flow, control_dependent);
		propagate_to_successors(sweep, version, b, &flow);
	}
}

static void enter(struct sweep *sweep, const struct entity *entity, enum side side)
{
	const struct inputs *inputs = &sweep->context->inputs;
	struct body_state *version = &sweep->version[side];

	version->entries[0].state = inputs->state;
	for (uint32_t i = 0; i < version->fn->nr_params; i++) {
		const uint32_t partner = match_param(entity, side, i);

		if (partner == IR_NONE || inputs->params & param_bit(side == NEW ? i : partner))
			bits_add(version->entries[0].bits, i);
	}
	bits_add(version->entries[0].bits, version->fn->nr_locals + FLOW_ALIVE);
}

static void prepare(struct sweep *sweep, uint32_t id, enum side side)
{
	struct entity *entity = &sweep->memory->program->entities.at[id];
	const struct ir_func *fn = entity->body[side].fn;
	struct body_state *version = &sweep->version[side];

	*version =
		(struct body_state){ .body = &entity->body[side],
				     .fn = fn,
				     .cfg = body_cfg(sweep->memory->program, &entity->body[side]),
				     .accesses = memory_accesses(sweep->memory, id, side),
				     .pairs = entity->pairing ? &entity->pairing->side[side] : NULL,
				     .words = bits_words(fn->nr_locals + NR_FLOW_BITS) };
	ARENA_NEW(&sweep->arena, version->entries, fn->nr_blocks);
	ARENA_NEW(&sweep->arena, version->marks, fn->nr_instrs);
	ARENA_NEW(&sweep->arena, version->states, fn->nr_instrs);
	ARENA_NEW(&sweep->arena, version->is_used, fn->nr_instrs);
	if (sweep->memory->summaries[id].has_setjmp)
		ARENA_NEW(&sweep->arena, version->caught, version->words);
	version->has_loop = cfg_has_loop(version->cfg);
	for (uint32_t b = 0; b < fn->nr_blocks; b++)
		ARENA_NEW(&sweep->arena, version->entries[b].bits, version->words);
	ARENA_NEW(&sweep->arena, version->is_unordered, fn->nr_instrs + 1);
	ARENA_NEW(&sweep->arena, version->unordered, fn->nr_unordered);
	for (const struct ir_unordered *pair = fn->unordered;
	     pair < fn->unordered + fn->nr_unordered; pair++)
		version->is_unordered[pair->first] = version->is_unordered[pair->middle] =
			version->is_unordered[pair->end] = true;
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++)
			if (ir_operand(fn, &fn->instrs[i], n) != IR_NONE)
				version->is_used[ir_operand(fn, &fn->instrs[i], n)] = true;
	enter(sweep, entity, side);
}

static void note_marks(struct sweep *sweep, uint32_t id, enum side side)
{
	const struct body_state *version = &sweep->version[side];

	for (uint32_t i = 0; i < version->fn->nr_instrs; i++) {
		const uint32_t stmt = version->fn->instrs[i].stmt;
		unsigned marks = version->marks[i] & ~UNALIGNED;

		if (version->pairs && stmt != IR_NONE && version->pairs->is_altered[stmt])
			marks |= MARK_MEANING;
		context_mark(sweep->context, id, side, i, marks);
	}
}

struct outcome sweep_function(struct context *context)
{
	struct engine *engine = context->engine;
	const uint32_t id = context->inputs.entity;
	const struct entity *entity = &engine->entities[id];
	struct sweep sweep = { context, engine, engine->memory, engine->sets, .again = true };
	uint64_t *scratch;

	side_each(side)
		if (entity_has_own(entity, side))
			prepare(&sweep, id, side);
	ARENA_NEW(&sweep.arena, scratch, MAX(sweep.version[OLD].words, sweep.version[NEW].words));
	while (sweep.again && !engine->is_cut_short) {
		sweep.again = false;
		context_restart(context);
		side_each(side)
			if (sweep.version[side].fn)
				sweep_body(&sweep, side, scratch);
	}
	side_each(side)
		if (sweep.version[side].fn)
			note_marks(&sweep, id, side);
	arena_release(&sweep.arena);

	const set_id gone = set_union(engine->sets, engine->memory->summaries[id].locals,
				      engine->memory->specials[REGION_FREE]);

	sweep.outcome.out = set_subtract(engine->sets, sweep.outcome.out, gone);
	if (entity->pairing && !match_same_sizes(engine->memory->program, entity))
		sweep.outcome.out = set_union(engine->sets, sweep.outcome.out,
					      engine->memory->specials[REGION_EFFECT]);
	return sweep.outcome;
}
