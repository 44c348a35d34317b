/* Takes each edited function and object in turn: its slice, its outputs, and their receivers. */
#include "direct/finder.h"

#include "direct/costs.h"
#include "direct/slice.h"
#include "util/str.h"

enum {
	WORK_IN_ALL = 1500000, /* steps of the search: a few tenths of a second */
};

/* The outputs of one difference. */
struct group {
	const struct output *outputs;
	uint32_t nr;
	struct difference difference;
};

typedef VEC(struct group) group_vec;

static void list_edit(struct finder *finder, struct edit *edit)
{
	vec_each(listed, &finder->out->edits)
		if (*listed == edit)
			return;
	vec_push(&finder->out->edits, edit);
}

static struct receiver *receiver_at(struct finder *finder, struct statement at)
{
	const uint64_t key = map_key(at.entity, at.stmt);

	if (!map_get(&finder->receiver_of, key)) {
		vec_push(&finder->out->receivers,
			 (struct receiver){ .statement = at, .cost = UINT32_MAX });
		map_put(&finder->receiver_of, key, finder->out->receivers.nr);
	}
	return &finder->out->receivers.at[map_get(&finder->receiver_of, key) - 1];
}

enum reception finder_receive(struct finder *finder, const struct procedure *procedure,
			      uint32_t instr, enum impact_kind kind, const struct step *step,
			      uint32_t cost)
{
	const struct statement at = { procedure->entity, procedure_at(procedure, instr)->stmt,
				      NEW };
	const struct ir_stmt *span = at.stmt == IR_NONE ? NULL : &procedure->fn->stmts[at.stmt];

	if (procedure->side == OLD || !span || span->flags & IR_HIDDEN ||
	    !statement_keeps_text(finder->program->change, procedure, at.stmt))
		return RECEPTION_NONE;
	if (finder->evidence->is_cleared(finder->evidence, at))
		return RECEPTION_CLEARED;

	struct edit *cause = kind == KIND_MEANING
				     ? definitions_blame(finder->definitions, procedure, instr)
				     : NULL;

	/* A row of a table that only moved because another row was edited is knock-on. */
	if (!cause && procedure->fn->flags & IR_INITIALISER &&
	    match_text_changed(finder->program, &finder->program->entities.at[procedure->entity]))
		return RECEPTION_NONE;

	struct receiver *receiver = receiver_at(finder, at);

	if (cause && receiver->cost > cost) {
		cause->nr_uses++;
		list_edit(finder, cause);
		if (finder->edit->is_induced && !finder->edit->cause)
			finder->edit->cause = cause;
	}
	if (receiver->cost > cost)
		*receiver = (struct receiver){ at,
					       kind,
					       step,
					       cause ? cause : finder->edit,
					       cost,
					       span->end_line - span->line + 1,
					       .is_inside = !cause && at.entity == finder->entity,
					       .is_auxiliary = procedure->is_auxiliary ||
							       finder->edit->is_auxiliary };
	return RECEPTION_NOTED;
}

/* The instruction of the new version at, or next after, an instruction of either version. */
static uint32_t resume_after(const struct slice *slice, const struct procedure *procedure,
			     uint32_t instr)
{
	const uint32_t *partner = slice->side[procedure->side].pairing->partner;

	if (procedure->side == NEW)
		return instr;
	while (instr < procedure->fn->nr_instrs && partner[instr] == IR_NONE)
		instr++;
	return instr < procedure->fn->nr_instrs ? partner[instr]
						: slice->side[NEW].procedure->fn->nr_instrs - 1;
}

static void make_schedule(struct finder *finder, const struct slice *slice,
			  const output_vec *outputs)
{
	id_vec starts = { 0 };

	vec_each(output, outputs) {
		const uint32_t instr = resume_after(slice, output->procedure, output->instr);

		if (output->difference.kind != DIFFERENCE_STOP)
			vec_push(&starts, instr);
	}
	schedule_walk(&finder->schedule, &finder->xref, finder->entity, &starts);
	finder->work_left -= MIN(finder->work_left, finder->schedule.delays.nr);
	vec_release(&starts);
}

static int by_cost(const void *left, const void *right)
{
	const struct group *a = left, *b = right;

	if (a->outputs->cost != b->outputs->cost)
		return a->outputs->cost < b->outputs->cost ? -1 : 1;
	if (a->difference.kind == b->difference.kind && a->difference.kind == DIFFERENCE_WRITE &&
	    strlen(a->difference.subject) != strlen(b->difference.subject))
		return strlen(a->difference.subject) < strlen(b->difference.subject) ? -1 : 1;
	return (a->outputs > b->outputs) - (a->outputs < b->outputs);
}

static group_vec group_outputs(const output_vec *outputs)
{
	group_vec groups = { 0 };

	vec_each(output, outputs) {
		if (!groups.nr || !outputs_share_difference(vec_last(&groups).outputs, output))
			vec_push(&groups, (struct group){ output, 0, output->difference });
		vec_last(&groups).nr++;
		vec_last(&groups).difference.manner |= output->difference.manner;
	}
	vec_sort(&groups, by_cost);
	return groups;
}

static void follow_outputs(struct finder *finder, const struct slice *slice)
{
	output_vec outputs = slice_outputs(slice);
	group_vec groups = group_outputs(&outputs);
	struct edit *edit = finder->edit;

	if (finder->work_left)
		make_schedule(finder, slice, &outputs);
	ARENA_NEW(&finder->out->arena, edit->differences, groups.nr);
	vec_each(output, &outputs)
		output->cost += log_cost(COST_OUTPUT_FAN_OUT, groups.nr);
	vec_each(group, &groups) {
		const struct tally tally = search_receivers(finder, group->outputs, group->nr);

		/* If every use of an argument is proved the same, the argument is no difference. */
		if (group->difference.kind == DIFFERENCE_ARGUMENT && tally.nr_cleared &&
		    !tally.nr_noted)
			continue;
		for (const struct step *step = group->outputs->step; step && !edit->nr_differences;
		     step = step->cause) {
			edit->start = step->line;
			edit->start_side = step->side;
		}
		group->difference.nr_receivers = tally.nr_noted;
		edit->differences[edit->nr_differences++] = group->difference;
	}
	schedule_release(&finder->schedule);
	vec_release(&groups);
	vec_release(&outputs);
}

static void follow_edit(struct finder *finder, uint32_t id)
{
	const struct entity *entity = &finder->program->entities.at[id];
	const struct procedure *procedure = xref_procedure(&finder->xref, id, NEW);
	const struct edit edit = {
		.kind = entity->kind == ENTITY_OBJECT ? EDIT_OBJECT : EDIT_FUNCTION,
		.name = body_name(procedure->body),
		.file = body_path(procedure->body),
		.line = procedure->fn->line,
		.end_line = procedure->fn->end_line,
		.is_auxiliary = procedure->is_auxiliary,
		.is_redeclared = !match_same_declaration(entity) &&
				 match_text_changed(finder->program, entity),
		.is_induced = !match_text_changed(finder->program, entity),
	};
	const uint32_t nr_receivers = finder->out->receivers.nr;
	struct slice slice;

	finder->entity = id;
	finder->edit = arena_copy(&finder->out->arena, &edit, 1, sizeof(edit));
	slice_make(&slice, finder);
	if (!finder->evidence->is_harmless(finder->evidence, id))
		follow_outputs(finder, &slice);
	if (finder->edit->nr_differences || edit.is_redeclared ||
	    finder->out->receivers.nr > nr_receivers)
		vec_push(&finder->out->edits, finder->edit);
	slice_release(&slice);
}

static bool is_edited(const struct entity *entity)
{
	return entity_is_in_both(entity) && match_code_differs(entity);
}

/*
 * A unit that parses in one version only seems to lose its definitions, and to alter their users.
 */
static bool uses_failed_unit(const struct program *program, const struct entity *user)
{
	side_each(side) {
		const struct body *body = &user->body[side];

		for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
			const struct entity *used = &program->entities.at[body_global(body, i)];

			if (entity_is_defined(used) && entity_is_in_failed_unit(program, used))
				return true;
		}
	}
	return false;
}

static bool should_follow(const struct finder *finder, uint32_t id, bool has_edited_text)
{
	const struct entity *entity = &finder->program->entities.at[id];

	return is_edited(entity) && xref_is_indexed(&finder->xref, id) &&
	       match_text_changed(finder->program, entity) == has_edited_text &&
	       (has_edited_text || !uses_failed_unit(finder->program, entity));
}

static void add_reshaped_records(struct finder *finder)
{
	const struct intern *records = &finder->program->reshaped_records;

	for (uint32_t id = 1; id <= records->items.nr; id++) {
		struct edit *edit =
			definitions_find_record(finder->definitions, intern_bytes(records, id));

		if (edit) {
			edit->has_other_layout = true;
			list_edit(finder, edit);
		}
	}
}

void direct_find(struct direct *out, struct program *program, const struct roots *roots,
		 const struct evidence *evidence)
{
	struct finder finder = { out, program, evidence, .work_left = WORK_IN_ALL };
	const uint32_t nr = program->entities.nr;
	bool *is_preferred = xcalloc(nr, sizeof(*is_preferred));

	*out = (struct direct){ 0 };
	for (uint32_t id = 1; id < nr; id++)
		is_preferred[id] = is_edited(&program->entities.at[id]) &&
				   !evidence->is_harmless(evidence, id);
	xref_open(&finder.xref, &out->arena, program, roots, is_preferred);
	finder.definitions = definitions_open(program, &out->arena);

	add_reshaped_records(&finder);

	/* Edited text goes first and induced edits second, in case the work limit is reached. */
	for (int has_edited_text = 1; has_edited_text >= 0; has_edited_text--)
		for (uint32_t id = 1; id < nr; id++)
			if (should_follow(&finder, id, has_edited_text))
				follow_edit(&finder, id);
	rank_receivers(out);
	sort_leads(out);
	map_release(&finder.lead_of);
	definitions_close(finder.definitions);
	xref_close(&finder.xref);
	map_release(&finder.receiver_of);
	free(is_preferred);
}

void direct_release(struct direct *direct)
{
	vec_release(&direct->edits);
	vec_release(&direct->receivers);
	vec_release(&direct->leads);
	arena_release(&direct->arena);
}
