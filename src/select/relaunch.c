/*
 * Some harnesses execute their own program again for each test. The function that does so is the
 * relauncher. Such a program often has helper modes as well: branches of "main" that run no test,
 * and that tests start as subprocesses. A change in a helper mode affects only the tests that start
 * a program.
 */
#include "select/harness.h"

#include "util/path.h"

static bool names_other_program(const struct binaries *binaries, const char *text)
{
	vec_each(binary, &binaries->list) {
		const char *rest = skip_prefix(path_basename((*binary)->path), text);

		if (rest && equals(rest, ".c"))
			return true;
	}
	return strchr(text, '/') || has_word("sh bash make", text);
}

/* Whether a field of a test table's row is passed to function "id", or to an exec call in it. */
static bool is_given_a_row(const struct harness *harness, uint32_t id, const char *row_type)
{
	bits_each(caller, harness->roots.live, harness_words(harness)) {
		const struct body *body = &harness_entity(harness, caller)->body[NEW];

		for (uint32_t i = 0; body->fn && i < body->fn->nr_instrs; i++) {
			const struct ir_instr *call = &body->fn->instrs[i];

			if (call->op != IR_CALL ||
			    (body_global(body, call->a) != id &&
			     !(caller == id &&
			       is_exec_or_dlopen(callee_name(body->unit, body->fn, call)))))
				continue;
			for (uint32_t n = 0; n < call->nr_args; n++) {
				const struct ir_instr *value = argument_of(body->fn, call, n);
				const struct ir_instr *field =
					value->op == IR_LOAD ? &body->fn->instrs[value->a] : value;

				if (field->op == IR_FIELD &&
				    equals(ir_string(body->unit,
						     body->unit->fields[field->ref].record),
					   row_type))
					return true;
			}
		}
	}
	return false;
}

static bool may_start_itself(const struct binaries *binaries, const struct body *body)
{
	bool starts = false;

	for (const struct ir_instr *at = body->fn->instrs;
	     at < body->fn->instrs + body->fn->nr_instrs; at++) {
		const char *callee = callee_name(body->unit, body->fn, at);

		if (at->op == IR_STRING && !(at->flags & IR_SOURCE_INFO) &&
		    names_other_program(binaries, ir_string(body->unit, at->ref)))
			return false;
		starts |= is_exec_or_dlopen(callee) &&
			  (starts_with(callee, "exec") || starts_with(callee, "posix_spawn"));
	}
	return starts;
}

/*
 * Looks below a "main" with arguments for a function that passes a test's row to exec or
 * posix_spawn, and names no other program.
 */
void find_relauncher(struct harness *harness, const struct binaries *binaries)
{
	const struct registration *first =
		harness->parts.nr > 1 ? harness->parts.at[1].registration : NULL;
	id_vec queue = { 0 };

	if (!first || first->kind != TEST_FUNCTION || first->shape != SHAPE_ROW || !harness->main ||
	    !entity_body(harness_entity(harness, harness->main))->fn->nr_params)
		return;
	vec_push(&queue, harness->main);
	for (uint32_t i = 0; i < queue.nr && !harness->relauncher; i++) {
		if (may_start_itself(binaries, entity_body(harness_entity(harness, queue.at[i]))) &&
		    is_given_a_row(harness, queue.at[i], first->row_type))
			harness->relauncher = queue.at[i];
		graph_each(next, &harness->roots.references, queue.at[i]) {
			const struct entity *entity = harness_entity(harness, *next);

			if (!harness->masks[*next] && entity->kind == ENTITY_FUNCTION &&
			    entity_is_defined(entity) &&
			    file_is_of_tests(body_path(entity_body(entity))))
				id_vec_add(&queue, *next);
		}
	}
	vec_release(&queue);
}

/* The tests, the relauncher, and every entity that refers to them, directly or not. */
static uint64_t *find_dispatchers(struct harness *harness)
{
	uint64_t *found = arena_array(&harness->arena, harness_words(harness), sizeof(*found));
	const struct graph users = graph_reverse(&harness->arena, &harness->roots.references);

	bits_add(found, harness->relauncher);
	vec_each(part, &harness->parts)
		if (part->function)
			bits_add(found, part->function);
	graph_spread(&users, found);
	return found;
}

/* The blocks that can reach, or be reached from, one of "blocks". */
static uint64_t *find_blocks_on_paths(struct harness *harness, const struct cfg *cfg,
				      const id_vec *blocks)
{
	const uint32_t words = bits_words(cfg->successors.nr);
	uint64_t *later = arena_array(&harness->arena, 2 * (size_t)words, sizeof(*later)),
		 *earlier = later + words;
	const struct graph predecessors = graph_reverse(&harness->arena, &cfg->successors);

	vec_each(block, blocks) {
		graph_each(next, &cfg->successors, *block)
			bits_add(later, *next);
		graph_each(next, &predecessors, *block)
			bits_add(earlier, *next);
	}
	graph_spread(&cfg->successors, later);
	graph_spread(&predecessors, earlier);
	bits_merge(later, earlier, words);
	return later;
}

/*
 * Marks the blocks that share no path with a use of a dispatcher. Returns whether no path through
 * the function has two such uses.
 */
static bool mark_helper_modes(struct harness *harness, uint32_t id, const uint64_t *dispatchers)
{
	struct entity *entity = &harness->program->entities.at[id];
	const struct body *body = &entity->body[NEW];
	id_vec blocks = { 0 };
	bool is_once = true;

	if (entity->pairing || entity->kind != ENTITY_FUNCTION || !body->fn)
		return false;

	const struct cfg *cfg = body_cfg(harness->program, &entity->body[NEW]);

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
		if (body_global(body, i) && bits_has(dispatchers, body_global(body, i)))
			is_once &= id_vec_add(&blocks, cfg->block_of[i]);

	const uint64_t *on_paths = find_blocks_on_paths(harness, cfg, &blocks);

	ARENA_NEW(&harness->arena, harness->is_helper_mode[id], body->fn->nr_blocks);
	for (uint32_t block = 0; block < body->fn->nr_blocks; block++)
		harness->is_helper_mode[id][block] =
			!bits_has(on_paths, block) && !id_vec_has(&blocks, block);
	vec_each(block, &blocks)
		is_once &= !bits_has(on_paths, *block);
	vec_release(&blocks);
	return is_once;
}

static bool is_only_called_by_main(const struct harness *harness, uint32_t id)
{
	graph_each(caller, &harness->memory.callers, id)
		if (*caller != harness->main)
			return false;
	return true;
}

void find_helper_modes(struct harness *harness)
{
	if (!harness->relauncher)
		return;

	const uint64_t *dispatchers = find_dispatchers(harness);

	ARENA_NEW(&harness->arena, harness->is_helper_mode, harness->program->entities.nr);
	if (!mark_helper_modes(harness, harness->main, dispatchers))
		return;
	graph_each(callee, &harness->roots.references, harness->main)
		if (bits_has(dispatchers, *callee) && !harness->masks[*callee] &&
		    is_only_called_by_main(harness, *callee))
			mark_helper_modes(harness, *callee, dispatchers);
}
