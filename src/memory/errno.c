/*
 * Which instructions read errno, and which overwrite it. It is split into four regions.
 *
 * error_number is what library calls leave there as a side effect. Code is assumed to read that
 * only after a call has failed, so such a call kills it, and it does not outlast a return to unseen
 * code. own_error_number is what the program stores there on purpose, and lasts until the next
 * store.
 *
 * Output whose result is ignored sets errno only if it fails, and writes two separate parts of
 * error_number. output_error_number is dropped on return from a recursive function. A load that
 * finds only distant_error_number to differ is marked but not propagated, and the report names it
 * as a gap. Otherwise one log line anywhere in an interpreter would mark all of it.
 */
#include "memory/pointers.h"

#include <string.h>

static bool overwrites(const struct memory *memory, const struct body *body, uint32_t index)
{
	const struct model *model = called_model(memory->program, body, &body->fn->instrs[index]);

	return model && model->flags & MODEL_FAILS && ir_is_used(body->fn, index);
}

/*
 * Whether an outside function may report errno, as perror() does. It is assumed to if its result is
 * unused or it has no arguments; a system function, if its result is unused and it takes a string.
 */
static bool may_report(const struct memory *memory, const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	const uint32_t id = instr->op == IR_CALL ? body_global(body, instr->a) : 0;

	if (!(memory->program->entities.at[id].flags & IR_SYSTEM))
		return id && (!instr->nr_args || !ir_is_used(body->fn, index));
	for (uint32_t n = 0; n < instr->nr_args && !ir_is_used(body->fn, index); n++) {
		const struct ir_view *view = view_of(body, ir_arg(body->fn, instr, n));

		if (body->unit->ctypes[view->as].kind == IR_CTYPE_NUMBER &&
		    body->unit->ctypes[view->as].size == 1)
			return true;
	}
	return false;
}

static bool sets_errno(const struct memory *memory, const struct access *access)
{
	const struct call_site *site = &memory->sites.at[access->site];

	return access->site && (site_calls_outside(site) ||
				set_meets(&memory->sets, access->writes, memory->error_number));
}

/* Whether the value comes from a direct call that sets errno, perhaps through a variable. */
static bool tells_of_failure(const struct memory *memory, const struct body *body,
			     const struct access *accesses, uint32_t value)
{
	const struct ir_func *fn = body->fn;

	while (fn->instrs[value].op >= IR_TRUNC && fn->instrs[value].op <= IR_SEXT)
		value = fn->instrs[value].a;

	const struct ir_instr *instr = &fn->instrs[value];

	if (instr->op == IR_CALL)
		return body_global(body, instr->a) && sets_errno(memory, &accesses[value]);
	for (uint32_t i = value; (instr->op == IR_GET || instr->op == IR_LOAD) && i--;) {
		const struct ir_instr *last = &fn->instrs[i];

		if (instr->op == IR_GET
			    ? last->op == IR_SET && last->ref == instr->ref
			    : last->op == IR_STORE && set_meets(&memory->sets, accesses[i].writes,
								accesses[value].reads))
			return tells_of_failure(memory, body, accesses,
						last->op == IR_SET ? last->a : last->b);
	}
	return false;
}

/*
 * The edge that a branch takes if a call that sets errno has failed, as by null or -1; or IR_NONE.
 */
static uint32_t failing_edge(const struct memory *memory, const struct body *body,
			     const struct access *accesses, uint32_t condition)
{
	const struct ir_instr *test = &body->fn->instrs[condition];

	if (test->op < IR_EQ || test->op > IR_ULE)
		return tells_of_failure(memory, body, accesses, condition) ? 0 : IR_NONE;

	const bool is_first = tells_of_failure(memory, body, accesses, test->a);
	const struct ir_instr *other = &body->fn->instrs[is_first ? test->b : test->a];

	if (!is_first && !tells_of_failure(memory, body, accesses, test->b))
		return IR_NONE;
	if (test->op > IR_NE)
		return !is_first;
	return (test->op == IR_EQ) !=
	       (other->op == IR_CONST && (other->type == IR_PTR || other->imm < 0));
}

/* The blocks that handle a failed call: from the failing edge to the branch's post-dominator. */
static uint64_t *find_handlers(const struct memory *memory, const struct body *body,
			       const struct access *accesses)
{
	const struct ir_func *fn = body->fn;
	const uint32_t words = bits_words(fn->nr_blocks + 1);
	uint64_t *blocks = xcalloc(2 * (size_t)words, sizeof(*blocks)), *reached = blocks + words;

	for (uint32_t b = 0; b < fn->nr_blocks; b++) {
		const struct ir_instr *branch = &fn->instrs[ir_terminator(fn, b)];
		const uint32_t edge = branch->op == IR_BRANCH
					      ? failing_edge(memory, body, accesses, branch->a)
					      : IR_NONE;
		const uint32_t join = MIN(body->cfg->post_dominator[b], fn->nr_blocks);

		if (edge == IR_NONE)
			continue;
		memset(reached, 0, words * sizeof(*reached));
		bits_add(reached, join);
		graph_spread_from(&body->cfg->successors, reached, ir_successor(fn, b, edge));
		bits_remove(reached, join);
		bits_merge(blocks, reached, words);
	}
	return blocks;
}

void errno_complete(struct memory *memory, uint32_t id, enum side side)
{
	const struct body *body = &memory->program->entities.at[id].body[side];
	struct access *accesses = memory->accesses + memory->first_instr[side][id];
	struct sets *sets = &memory->sets;
	const set_id both = set_union(sets, memory->error_number, memory->own_error_number);
	uint64_t *handlers = NULL;

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		struct access *access = &accesses[i];
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (!access->site && !access->reads && !access->writes)
			continue;
		if (site_calls_outside(&memory->sites.at[access->site])) {
			if (!handlers)
				handlers = find_handlers(memory, body, accesses);
			if (may_report(memory, body, i) ||
			    bits_has(handlers, body->cfg->block_of[i]))
				access->reads = set_union(sets, access->reads, both);
		}
		if (set_meets(sets, access->reads, memory->error_number))
			access->reads = set_union(sets, access->reads, both);
		if (overwrites(memory, body, i) && !set_meets(sets, access->reads, both))
			access->kills = set_union(sets, access->kills, memory->error_number);
		if (instr->op != IR_STORE || !set_meets(sets, access->writes, memory->error_number))
			continue;
		if (!set_subtract(sets, access->writes, memory->error_number))
			access->kills = both;
		access->writes = set_union(sets, access->writes, both);
	}
	free(handlers);
}
