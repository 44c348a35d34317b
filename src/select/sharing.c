/*
 * How the parts of one process pass state to each other. Heap and stack regions are named by
 * allocation site, so two tests appear to share objects of which each has its own instance. They
 * can share one only if both also have a root from which to reach it: a static variable, an
 * argument from the driver, or outside code.
 */
#include "select/harness.h"

enum {
	RESET_DEPTH = 4
};

struct resetter {
	struct harness *harness;
	set_id read, reset;
};

static bool scan_start(struct resetter *resetter, uint32_t id, unsigned depth);

static bool scan_instr(struct resetter *resetter, uint32_t id, uint32_t index, unsigned depth)
{
	struct memory *memory = &resetter->harness->memory;
	const struct body *body = &harness_entity(resetter->harness, id)->body[NEW];
	const struct access *access = &memory_accesses(memory, id, NEW)[index];
	const struct ir_instr *instr = &body->fn->instrs[index];
	const struct call_site *site = &memory->sites.at[access->site];

	resetter->read = set_union(&memory->sets, resetter->read, access->reads);
	resetter->reset = set_union(&memory->sets, resetter->reset,
				    set_subtract(&memory->sets, access->kills, resetter->read));
	if (instr->op != IR_CALL)
		return instr->op != IR_OPAQUE;

	const uint32_t callee = body_global(body, instr->a);

	if (harness_entity(resetter->harness, callee)->model)
		return !site->callbacks.nr && !resetter->harness->is_framework[callee] &&
		       !(site->model_flags & (MODEL_JUMPS | MODEL_SYNCS));
	if (scan_start(resetter, callee, depth + 1))
		return true;

	/* The callee returns or ends the test. Its summary bounds what it reads. */
	resetter->read = set_union(&memory->sets, resetter->read, memory->summaries[callee].inputs);
	return harness_entity(resetter->harness, callee)->kind == ENTITY_FUNCTION &&
	       entity_is_defined(harness_entity(resetter->harness, callee)) &&
	       !memory_writes(memory, callee, REGION_JUMP);
}

/*
 * Scans the straight-line start of a function for regions that are written before they are read.
 * Returns whether the scan reached the return.
 */
static bool scan_start(struct resetter *resetter, uint32_t id, unsigned depth)
{
	const struct entity *entity = harness_entity(resetter->harness, id);
	const struct ir_func *fn = entity->body[NEW].fn;

	if (!fn || entity->kind != ENTITY_FUNCTION || depth > RESET_DEPTH ||
	    (entity->pairing && resetter->harness->differences.divergences[id].nr))
		return false;
	for (uint32_t block = 0, steps = 0; steps < fn->nr_blocks; steps++) {
		const uint32_t last = ir_terminator(fn, block);

		for (uint32_t i = fn->blocks[block].first; i < last; i++)
			if (!scan_instr(resetter, id, i, depth))
				return false;
		if (fn->instrs[last].op != IR_JUMP)
			return fn->instrs[last].op == IR_RET;
		block = ir_successor(fn, block, 0);
	}
	return false;
}

void find_resets(struct harness *harness, struct part *part)
{
	struct memory *memory = &harness->memory;
	struct resetter resetter = { .harness = harness };

	if (!part->registration)
		return;
	if (part->setup) {
		if (scan_start(&resetter, part->setup, 0))
			scan_start(&resetter, part->function, 0);
	} else {
		vec_each(id, &part->entries)
			if (*id != part->function)
				resetter.read = set_union(&memory->sets, resetter.read,
							  memory->summaries[*id].inputs);
		scan_start(&resetter, part->function, 0);
	}
	part->resets = resetter.reset;
}

static bool block_reaches(const struct cfg *cfg, uint32_t from, uint32_t to)
{
	uint64_t *seen = xcalloc(bits_words(cfg->successors.nr), sizeof(*seen));

	graph_each(next, &cfg->successors, from)
		bits_add(seen, *next);
	graph_spread(&cfg->successors, seen);

	const bool reaches = bits_has(seen, to);

	free(seen);
	return reaches;
}

/*
 * Whether "second" may run after "first". The order is known only for tests run by "main" itself.
 */
static bool may_follow(struct harness *harness, const struct part *first, const struct part *second)
{
	const struct registration *a = first->registration, *b = second->registration;

	if (!a || !b || first->is_gone || second->is_gone || !a->runs_there || !b->runs_there ||
	    !harness->main || harness_registrar(harness, NEW, a) != harness->main ||
	    harness_registrar(harness, NEW, b) != harness->main)
		return true;

	const struct cfg *cfg =
		body_cfg(harness->program, &harness->program->entities.at[harness->main].body[NEW]);
	const uint32_t from = cfg->block_of[a->instr], to = cfg->block_of[b->instr];

	if (from == to && (a->instr == b->instr ? a->rank < b->rank : a->instr < b->instr))
		return true;
	return block_reaches(cfg, from, to);
}

static bool has_shared_root(const struct harness *harness, const struct part *part, set_id touched)
{
	/* The driver can pass its own variables to a test that takes an argument. */
	bool has_argument = part->registration && part->registration->gets_shared_argument;

	vec_each(other, &harness->parts)
		has_argument |= !part->registration && other->registration &&
				other->registration->gets_shared_argument &&
				other->registration->kind != TEST_CMOCKA;
	return has_argument || part->trace.touches_outside ||
	       part->trace.states_read & 1u << STATE_TOKEN ||
	       set_meets(&harness->memory.sets, touched, harness->statics);
}

static bool shares_memory(struct harness *harness, const struct part *writer,
			  const struct part *reader)
{
	struct sets *sets = &harness->memory.sets;
	const set_id ignored = set_union(sets, harness->framework_state, harness->memory.special);
	const set_id read =
		set_subtract(sets, reader->trace.reads, set_union(sets, ignored, reader->resets));
	const set_id shared = set_intersect(sets, writer->trace.writes, read);

	if (set_meets(sets, shared, harness->statics))
		return true;
	return (shared || writer->trace.frees) && has_shared_root(harness, reader, read) &&
	       has_shared_root(harness, writer,
			       set_union(sets, writer->trace.reads, writer->trace.writes));
}

bool passes_state(struct harness *harness, const struct part *writer, const struct part *reader)
{
	const unsigned states = writer->trace.states_written & reader->trace.states_read;

	/*
	 * Separate processes share only files. A driver that relaunches reads just the test's
	 * output.
	 */
	if (harness->forks_each_test && writer->registration)
		return states & 1u << STATE_FILES && (reader->registration || !harness->relauncher);
	return (states || shares_memory(harness, writer, reader)) &&
	       may_follow(harness, writer, reader);
}
