/*
 * Who reads errno, and who overwrites it.
 *
 * It is two regions. One is what the library's calls leave there by the way. Code looks at that
 * only after a call has failed, so such a call overwrites it, and it does not outlast a return to
 * unseen code. The other is what the program puts there on purpose, which lasts until it does so
 * again.
 */
#include "memory/pointers.h"

static bool overwrites(const struct memory *memory, const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	const uint32_t callee = instr->op == IR_CALL ? body_global(body, instr->a) : 0;
	const struct model *model = memory->program->entities.at[callee].model;

	return model && model->flags & MODEL_FAILS && ir_is_used(body->fn, index);
}

/* A function that only prints a message, as error() does, has no result that its caller wants. */
static bool may_report(const struct memory *memory, const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	const uint32_t id = instr->op == IR_CALL ? body_global(body, instr->a) : 0;

	return id && (!(memory->program->entities.at[id].flags & IR_SYSTEM) ||
		      !ir_is_used(body->fn, index));
}

/* The blocks that control may enter after a call, by name, that tells of failure by its result. */
static uint64_t *find_after_failure(const struct memory *memory, const struct body *body,
				    const struct access *accesses)
{
	const struct ir_func *fn = body->fn;
	uint64_t *blocks = xcalloc(bits_words(fn->nr_blocks), sizeof(*blocks));

	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		const struct call_site *site = &memory->sites.at[accesses[i].site];
		const bool is_named =
			fn->instrs[i].op == IR_CALL && body_global(body, fn->instrs[i].a);

		if (is_named && (site->is_modelled || site_calls_outside(site)) &&
		    ir_is_used(fn, i) &&
		    (site_calls_outside(site) ||
		     set_meets(&memory->sets, accesses[i].writes, memory->error_number)))
			bits_add(blocks, body->cfg->block_of[i]);
	}
	graph_spread(&body->cfg->successors, blocks);
	return blocks;
}

void errno_complete(struct memory *memory, const struct body *body, struct access *accesses)
{
	struct sets *sets = &memory->sets;
	const set_id both = set_union(sets, memory->error_number, memory->own_error_number);
	uint64_t *after_failure = NULL;

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		struct access *access = &accesses[i];
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (site_calls_outside(&memory->sites.at[access->site])) {
			if (!after_failure)
				after_failure = find_after_failure(memory, body, accesses);
			if (may_report(memory, body, i) ||
			    bits_has(after_failure, body->cfg->block_of[i]))
				access->reads = set_union(sets, access->reads, both);
		}
		if (set_meets(sets, access->reads, memory->error_number))
			access->reads = set_union(sets, access->reads, both);
		if (overwrites(memory, body, i) && !set_meets(sets, access->reads, both))
			access->kills = set_union(sets, access->kills, memory->error_number);
		if (instr->op != IR_STORE || !set_meets(sets, access->writes, memory->error_number))
			continue;
		if (access->writes == memory->error_number)
			access->kills = both;
		access->writes = set_union(sets, access->writes, both);
	}
	free(after_failure);
}
