/*
 * The forward slice of an edit within its own function, in both versions at once. An instruction
 * can get two marks, and shares each with its partner in the other version: "differs" (a value) and
 * "unaligned" (whether it runs). Each mark is set once, and the worklist is taken cheapest first.
 *
 * 1. Seeds. A write, call, return, assignment or branch differs if it has no partner, and is then
 *    unaligned too, or if an operand has another expression. The reads of parameters that traded
 *    places differ.
 * 2. Def-use. The users of a value that differs differ, and so do the reads that an assignment of
 *    it reaches.
 * 3. Memory. A write that differs marks the later reads that may alias it (see struct cell).
 * 4. Calls. A call that differs has another result, unless it only allocates, and may write through
 *    its pointer arguments. Callees are left to search.c.
 * 5. Control dependence. All that a branch that differs controls is unaligned. What is written
 *    there differs where it is read outside the controlled blocks.
 * 6. Last, code that the matcher found misaligned, and that no branch explains, is unaligned too.
 *
 * The unchanged statements with a mark are the receivers inside the function. outputs.c finds the
 * marks that leave it.
 */
#include "direct/slice.h"

#include "direct/control.h"
#include "direct/costs.h"
#include "direct/effects.h"
#include "direct/names.h"
#include "util/hash.h"

enum {
	MAX_REGION_WALKS = 4000 /* def-use walks from unaligned assignments */
};

/* An instruction of either version. */
struct point {
	enum side side;
	uint32_t instr;
};

static const struct ir_instr *instr_at(const struct slice *slice, struct point at)
{
	return procedure_at(slice->side[at.side].procedure, at.instr);
}

static struct point partner_of(const struct slice *slice, struct point at)
{
	return (struct point){ other_side(at.side),
			       slice->side[at.side].pairing->partner[at.instr] };
}

/* Steps name the new version's line wherever there is one. */
static struct taint step_to(const struct slice *slice, struct point at, struct taint from,
			    enum step_link link, const char *subject, uint32_t cost)
{
	if (at.side == OLD && partner_of(slice, at).instr != IR_NONE)
		at = partner_of(slice, at);

	const struct step *step =
		procedure_step(slice->side[at.side].procedure, at.instr, from.step, link, subject);

	return (struct taint){
		step, from.cost + (step == from.step ? 0 : cost),
		from.control_cost + (step != from.step && link == LINK_VALUE ? COST_LOCAL_VALUE : 0)
	};
}

static void mark_differs(struct slice *slice, struct point at, struct taint taint)
{
	if (at.instr == IR_NONE || slice->side[at.side].differs[at.instr].step)
		return;
	slice->side[at.side].differs[at.instr] = taint;
	heap_push(&slice->queue, taint.cost, at.instr << 1 | !at.side);
	mark_differs(slice, partner_of(slice, at), taint);
}

static void mark_read(struct slice *slice, struct point at, struct taint from, const char *subject,
		      uint32_t nr_before)
{
	if (!slice->side[at.side].differs[at.instr].step)
		mark_differs(slice, at,
			     step_to(slice, at, from, LINK_VALUE, subject,
				     COST_LOCAL_VALUE + nr_before * COST_LOCAL_LATER));
}

/* "region" is NULL, or the control region of an unaligned write. Reads in it are not marked. */
static bool is_within(const struct procedure *procedure, const uint64_t *region, uint32_t instr)
{
	return region && bits_has(region, procedure->cfg->block_of[instr]);
}

static void follow_register(struct slice *slice, struct point set, struct taint taint,
			    const uint64_t *region)
{
	struct slice_side *own = &slice->side[set.side];
	const uint32_t local = instr_at(slice, set)->ref;

	if (!own->reads[set.instr].nr && (!region || slice->nr_region_walks++ < MAX_REGION_WALKS))
		own->reads[set.instr] = procedure_reads(own->procedure, local, set.instr + 1,
							region ? NULL : &own->entered);
	vec_each(use, &own->reads[set.instr])
		if (!is_within(own->procedure, region, use->instr))
			mark_read(slice, (struct point){ set.side, use->instr }, taint,
				  local_name(own->procedure->body, local), use->nr_before);
}

/* An abstract location, for may-alias tests within one function. */
struct cell {
	uint32_t local;	  /* that it lies in, or IR_NONE */
	uint32_t key;	  /* or 0 */
	uint32_t pointer; /* without either: the register or the key that points at it */
};

static struct cell cell_of(struct slice *slice, const struct procedure *procedure, uint32_t address)
{
	struct xref *xref = &slice->finder->xref;
	struct cell cell = { procedure_own_memory(procedure, address),
			     xref_key(xref, procedure->body, address), 0 };
	const struct ir_instr *base = procedure_at(procedure, address);

	while (base->op == IR_INDEX)
		base = procedure_at(procedure, base->a);
	if (base->op == IR_GET)
		cell.pointer = 2 * base->ref + 1;
	else if (base->op == IR_LOAD)
		cell.pointer = 2 * xref_key(xref, procedure->body, base->a);
	return cell;
}

static bool may_overlap(struct cell a, struct cell b)
{
	if (a.local != IR_NONE || b.local != IR_NONE)
		return a.local == b.local && (!a.key || !b.key || a.key == b.key);
	return a.key ? a.key == b.key : a.pointer && a.pointer == b.pointer;
}

static bool reads_cell(struct slice *slice, const struct procedure *procedure, uint32_t index,
		       struct cell cell)
{
	const struct ir_instr *instr = procedure_at(procedure, index);

	if (instr->op != IR_CALL && instr->op != IR_OPAQUE)
		return may_overlap(cell, cell_of(slice, procedure,
						 instr->op == IR_COPY ? instr->b : instr->a));

	const struct entity *callee =
		&slice->finder->program->entities
			 .at[instr->op == IR_CALL ? body_global(procedure->body, instr->a) : 0];

	for (uint32_t n = !!(instr->flags & IR_SRET); n < instr->nr_args; n++) {
		const uint32_t arg = ir_arg(procedure->fn, instr, n);

		if (procedure_at(procedure, arg)->type == IR_PTR &&
		    model_reads_through(callee->model, n) &&
		    may_overlap(cell, cell_of(slice, procedure, arg)))
			return true;
	}
	return false;
}

static void follow_memory(struct slice *slice, struct point write, uint32_t address,
			  struct taint taint, const uint64_t *region)
{
	const struct slice_side *own = &slice->side[write.side];
	const struct cell cell = cell_of(slice, own->procedure, address);
	const uint64_t key = hash_mix(
		hash_pair(map_key(cell.local, cell.key), map_key(cell.pointer, write.side)),
		map_key(own->procedure->cfg->block_of[write.instr], !region));
	uint32_t nr_before = 0;

	if (map_get(&slice->writes_followed, key))
		return;
	map_put(&slice->writes_followed, key, 1);
	vec_each(i, &own->accesses)
		if (!own->differs[*i].step && !is_within(own->procedure, region, *i) &&
		    procedure_follows(own->procedure, write.instr, *i) &&
		    reads_cell(slice, own->procedure, *i, cell))
			mark_read(slice, (struct point){ write.side, *i }, taint,
				  memory_word(own->procedure->arena, own->procedure->body, address),
				  nr_before++);
}

/* A callee may fill any local whose address it gets. */
static void follow_out_parameters(struct slice *slice, struct point at, struct taint taint,
				  const uint64_t *region)
{
	const struct procedure *procedure = slice->side[at.side].procedure;
	const struct ir_instr *call = instr_at(slice, at);
	const struct entity *callee =
		&slice->finder->program->entities.at[body_global(procedure->body, call->a)];

	if (entity_is_defined(callee) && call_is_pure(&slice->finder->xref, procedure, at.instr))
		return;
	for (uint32_t n = 0; n < call->nr_args; n++) {
		const uint32_t arg = ir_arg(procedure->fn, call, n);

		if (procedure_at(procedure, arg)->type == IR_PTR &&
		    model_writes_through(callee->model, n) &&
		    (callee->model || procedure_own_memory(procedure, arg) != IR_NONE))
			follow_memory(slice, at, arg, taint, region);
	}
}

static void follow_writes(struct slice *slice, struct point at, struct taint taint,
			  const uint64_t *region)
{
	const struct procedure *procedure = slice->side[at.side].procedure;
	const struct ir_instr *instr = instr_at(slice, at);

	if (instr->op == IR_SET)
		follow_register(slice, at, taint, region);
	else if (is_write(instr->op))
		follow_memory(slice, at, instr->a, taint, region);
	else if (instr->op == IR_CALL)
		follow_out_parameters(slice, at, taint, region);
	for (uint32_t n = 0; instr->op == IR_OPAQUE && n < instr->nr_args; n++)
		if (opaque_may_write(procedure, at.instr, n))
			follow_memory(slice, at, ir_arg(procedure->fn, instr, n), taint, region);
}

static bool has_effect(enum ir_op op)
{
	return is_write(op) || op == IR_CALL || op == IR_OPAQUE || op == IR_RET;
}

static void mark_unaligned(struct slice *slice, struct point at, struct taint taint)
{
	if (at.instr == IR_NONE || slice->side[at.side].unaligned[at.instr].step)
		return;
	slice->side[at.side].unaligned[at.instr] = taint;
	mark_unaligned(slice, partner_of(slice, at), taint);
}

static void make_unaligned(struct slice *slice, struct point at, struct taint cause,
			   struct control_region *region)
{
	const struct slice_side *own = &slice->side[at.side];

	if (!own->unaligned[at.instr].step) {
		const bool is_same_statement =
			at.instr && own->unaligned[at.instr - 1].step &&
			instr_at(slice, at)[-1].stmt == instr_at(slice, at)->stmt;

		mark_unaligned(slice, at,
			       is_same_statement
				       ? own->unaligned[at.instr - 1]
				       : step_to(slice, at, cause, LINK_BRANCH, "", region->cost));
		region->cost += is_same_statement ? 0 : COST_LOCAL_LATER;
	}
	follow_writes(slice, at, own->unaligned[at.instr], region->members);
}

static void follow_region(struct slice *slice, enum side side, struct taint cause,
			  struct control_region *region)
{
	const struct ir_block *blocks = slice->side[side].procedure->fn->blocks;

	vec_each(b, &region->blocks)
		for (uint32_t i = blocks[*b].first; i < blocks[*b].first + blocks[*b].nr; i++)
			make_unaligned(slice, (struct point){ side, i }, cause, region);
}

static bool is_branch(enum ir_op op)
{
	return op == IR_BRANCH || op == IR_SWITCH;
}

/*
 * The matcher calls all code under an edited SWITCH misaligned. Once the cases are compared, which
 * is more precise, this keeps seed_misaligned() away from that code.
 */
static void note_compared_switch(struct slice *slice, struct point branch)
{
	const struct slice_side *own = &slice->side[branch.side];
	struct control_region all = control_open(own->procedure);

	control_add_branch(&all, branch.instr);
	control_spread(&all);
	bits_merge(own->accounted, all.members, bits_words(own->procedure->fn->nr_blocks));
	control_close(&all);
}

static void follow_branch(struct slice *slice, struct point branch, struct taint taint)
{
	const struct procedure *procedure = slice->side[branch.side].procedure;
	struct control_region region = control_open(procedure);

	if (branch.side == NEW && partner_of(slice, branch).instr == IR_NONE)
		taint.control_cost += COST_GUARDED;
	if (control_add_cases(&region, slice, branch.instr))
		note_compared_switch(slice, branch);
	else
		control_add_branch(&region, branch.instr);
	control_spread(&region);
	follow_region(slice, branch.side, taint, &region);
	control_close(&region);
}

/* Whether a call only allocates. Its result is a fresh object, whatever the size. */
static bool allocates(const struct slice *slice, struct point call)
{
	const uint32_t id =
		body_global(slice->side[call.side].procedure->body, instr_at(slice, call)->a);
	const struct model *model = slice->finder->program->entities.at[id].model;

	return model && model->result == RESULT_NEW && model_use(model, 0) == USE_VALUE;
}

static void follow(struct slice *slice, struct point at)
{
	const struct slice_side *own = &slice->side[at.side];
	const enum ir_op op = instr_at(slice, at)->op;
	struct taint taint = own->differs[at.instr];

	if (is_branch(op))
		follow_branch(slice, at, taint);
	if (op == IR_CALL && partner_of(slice, at).instr != IR_NONE) {
		if (allocates(slice, at))
			return;
		taint.cost += COST_LOCAL_THROUGH_CALL;
	}
	follow_writes(slice, at, taint, NULL);
	graph_each(user, &own->procedure->users, at.instr)
		mark_differs(slice, (struct point){ at.side, *user }, taint);
}

/* Whether an instruction is a seed. Expressions are compared at the instruction that uses them. */
static bool is_edited(const struct slice *slice, struct point at)
{
	const struct ir_instr *instr = instr_at(slice, at);

	if (!has_effect(instr->op) && instr->op != IR_SET && !is_branch(instr->op) &&
	    instr->op != IR_ALLOCA)
		return false;
	if (partner_of(slice, at).instr == IR_NONE)
		return instr->op != IR_SET || !slice_is_extracted_local(slice, at.side, instr->ref);
	for (uint32_t n = 0; n < ir_nr_operands(instr); n++)
		if (slice_operand_is_edited(slice, at.side, at.instr, n))
			return true;
	return false;
}

/* The first step of a chain. In a statement of several lines it names the first edited one. */
static struct taint start_at(const struct slice *slice, struct point at)
{
	const struct procedure *procedure = slice->side[at.side].procedure;
	const struct edit *cause =
		definitions_blame(slice->finder->definitions, procedure, at.instr);
	const uint32_t stmt = instr_at(slice, at)->stmt;
	const struct twin twin =
		stmt == IR_NONE ? (struct twin){ 0 } : slice->side[at.side].pairing->twins[stmt];
	struct step step =
		*procedure_step(procedure, at.instr, NULL, LINK_CHANGE, cause ? cause->name : "");
	uint32_t end = stmt == IR_NONE ? step.line : procedure->fn->stmts[stmt].end_line;

	if (at.side == OLD && twin.entity == procedure->entity) {
		const struct procedure *new = slice->side[NEW].procedure;

		step.side = NEW;
		step.file = ir_path(new->body->unit, new->fn->stmts[twin.stmt].file);
		step.line = new->fn->stmts[twin.stmt].line;
		end = new->fn->stmts[twin.stmt].end_line;
	}

	const struct file_change *file =
		change_find(slice->finder->program->change, step.side, step.file);

	for (uint32_t line = end; file && line >= step.line && line; line--)
		end = change_map_line(file, step.side, line) ? end : line;
	if (!change_map_line(file, step.side, end))
		step.line = end;
	return (struct taint){ arena_copy(procedure->arena, &step, 1, sizeof(step)), .cost = 0 };
}

/* Whether only a record's new layout alters the instruction. Such a change is not propagated. */
static bool is_about_layout(const struct slice *slice, struct point at)
{
	const struct edit *cause = definitions_blame(slice->finder->definitions,
						     slice->side[at.side].procedure, at.instr);

	return cause && cause->has_other_layout;
}

static void seed_edits(struct slice *slice, enum side side)
{
	const struct slice_side *own = &slice->side[side];

	for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
		const struct point at = { side, i };
		const enum ir_op op = instr_at(slice, at)->op;

		if (own->differs[i].step || !cfg_reaches(own->procedure->cfg, i) ||
		    !is_edited(slice, at))
			continue;
		if (!is_about_layout(slice, at))
			mark_differs(slice, at, start_at(slice, at));
		else if (op != IR_COPY && op != IR_ZERO)
			finder_receive(slice->finder, own->procedure, i, KIND_MEANING,
				       start_at(slice, at).step, COST_RESIZED);
		if (own->pairing->partner[i] == IR_NONE)
			own->unaligned[i] = own->differs[i];
	}
}

/* Parameters that trade places get each other's arguments from a caller that is not edited. */
static void seed_parameters(struct slice *slice)
{
	const struct entity *entity = &slice->finder->program->entities.at[slice->finder->entity];
	const struct procedure *procedure = slice->side[NEW].procedure;
	const struct step header = { .link = LINK_CHANGE,
				     .subject = "",
				     .file = body_path(procedure->body),
				     .function = body_name(procedure->body),
				     .line = procedure->fn->line,
				     .side = NEW };

	for (uint32_t n = 0; n < MIN(procedure->fn->nr_params, entity->body[OLD].fn->nr_params);
	     n++) {
		const uint32_t old = slice->side[NEW].pairing->local_partner[n];

		if (old == n || old >= entity->body[OLD].fn->nr_params ||
		    procedure->fn->nr_params != entity->body[OLD].fn->nr_params ||
		    procedure->fn->locals[n].type != entity->body[OLD].fn->locals[n].type)
			continue;

		const struct taint start = {
			arena_copy(procedure->arena, &header, 1, sizeof(header)), .cost = 0
		};
		use_vec reads = procedure_reads(procedure, n, 0, NULL);

		vec_each(use, &reads)
			mark_read(slice, (struct point){ NEW, use->instr }, start,
				  local_name(procedure->body, n), use->nr_before);
		vec_release(&reads);
	}
}

/* The start of the edit that lies nearest before an instruction, or else after it. */
static struct taint nearest_start(const struct slice *slice, struct point at)
{
	const struct point points[] = { at, partner_of(slice, at) };
	struct taint found = { 0 };

	for (size_t p = 0; p < ARRAY_SIZE(points) && !found.step; p++) {
		const struct slice_side *own = &slice->side[points[p].side];

		for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
			const uint32_t stmt = procedure_at(own->procedure, i)->stmt;

			if (found.step && i > points[p].instr)
				break;
			if (stmt != IR_NONE &&
			    (!i || procedure_at(own->procedure, i - 1)->stmt != stmt) &&
			    (own->pairing->is_altered[stmt] ||
			     !statement_keeps_text(slice->finder->program->change, own->procedure,
						   stmt)))
				found = start_at(slice, (struct point){ points[p].side, i });
		}
	}
	return found;
}

/* A moved statement, brace or jump changes when code runs, though no branch condition differs. */
static void seed_misaligned(struct slice *slice, enum side side)
{
	const struct slice_side *own = &slice->side[side];
	struct control_region region = control_open(own->procedure);
	id_vec misaligned = { 0 };

	for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
		if (!own->pairing->is_misaligned[i] || own->unaligned[i].step ||
		    bits_has(own->accounted, own->procedure->cfg->block_of[i]))
			continue;
		vec_push(&misaligned, i);
		if (is_branch(procedure_at(own->procedure, i)->op))
			control_add_branch(&region, i);
	}
	control_spread(&region);
	vec_each(i, &misaligned)
		bits_add(region.members, own->procedure->cfg->block_of[*i]);

	const struct taint start =
		misaligned.nr ? nearest_start(slice, (struct point){ side, misaligned.at[0] })
			      : (struct taint){ 0 };

	vec_each(i, &misaligned)
		make_unaligned(slice, (struct point){ side, *i }, start, &region);
	follow_region(slice, side, start, &region);
	vec_release(&misaligned);
	control_close(&region);
}

static void propagate(struct slice *slice)
{
	while (slice->queue.nr) {
		const uint32_t id = heap_pop(&slice->queue).id;

		follow(slice, (struct point){ id & 1 ? OLD : NEW, id >> 1 });
	}
}

static void note_receivers(struct slice *slice)
{
	const struct slice_side *own = &slice->side[NEW];

	for (uint32_t i = 0; i < own->procedure->fn->nr_instrs; i++) {
		const struct ir_instr *instr = procedure_at(own->procedure, i);
		const struct taint differs = own->differs[i], unaligned = own->unaligned[i];

		if (differs.step && !differs.step->cause)
			finder_receive(slice->finder, own->procedure, i, KIND_MEANING, differs.step,
				       COST_ALTERED);
		else if (differs.step)
			finder_receive(slice->finder, own->procedure, i, KIND_VALUE, differs.step,
				       differs.cost);
		else if (unaligned.step && instr->op != IR_END)
			finder_receive(slice->finder, own->procedure, i, KIND_CONTROL,
				       unaligned.step,
				       unaligned.cost +
					       (has_effect(instr->op) ? 0 : COST_LOCAL_NO_EFFECT));
	}
}

static void open_side(struct slice *slice, enum side side)
{
	struct finder *finder = slice->finder;
	struct slice_side *own = &slice->side[side];

	own->procedure = xref_procedure(&finder->xref, finder->entity, side);
	own->pairing = &finder->program->entities.at[finder->entity].pairing->side[side];

	const struct ir_func *fn = own->procedure->fn;

	ARENA_NEW(&slice->arena, own->differs, fn->nr_instrs);
	ARENA_NEW(&slice->arena, own->unaligned, fn->nr_instrs);
	ARENA_NEW(&slice->arena, own->accounted, bits_words(fn->nr_blocks));
	ARENA_NEW(&slice->arena, own->reads, fn->nr_instrs);
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_LOAD || fn->instrs[i].op == IR_COPY ||
		    fn->instrs[i].op == IR_CALL || fn->instrs[i].op == IR_OPAQUE)
			vec_push(&own->accesses, i);
}

void slice_make(struct slice *slice, struct finder *finder)
{
	*slice = (struct slice){ .finder = finder };
	side_each(side)
		open_side(slice, side);
	seed_edits(slice, NEW);
	seed_edits(slice, OLD);
	seed_parameters(slice);
	propagate(slice);
	seed_misaligned(slice, NEW);
	seed_misaligned(slice, OLD);
	propagate(slice);
	note_receivers(slice);
}

void slice_release(struct slice *slice)
{
	side_each(side) {
		for (uint32_t i = 0; i < slice->side[side].procedure->fn->nr_instrs; i++)
			vec_release(&slice->side[side].reads[i]);
		vec_release(&slice->side[side].accesses);
		map_release(&slice->side[side].entered);
	}
	vec_release(&slice->queue);
	map_release(&slice->writes_followed);
	arena_release(&slice->arena);
}
