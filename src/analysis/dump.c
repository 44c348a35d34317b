#include "analysis/dump.h"

#include "impact/context.h"
#include "match/match.h"

#include <string.h>

enum {
	MAX_LISTED = 12
};

/* Starts the section, if the pass is asked for. */
static bool begins(const char *pass, const struct program *program)
{
	const char *wanted = getenv("GIT_CIA_DUMP");

	if (!wanted || !strstr(wanted, pass))
		return false;
	fprintf(stderr, "== %s, of %s\n", pass,
		program->sources->is_whole ? "the whole program" : "the changed units");
	return true;
}

static const char *name_of(const struct program *program, uint32_t id)
{
	return id == OUTSIDE_CODE ? "<outside>" : program->entities.at[id].name;
}

static void dump_statements(const struct entity *entity, enum side side)
{
	const struct ir_func *fn = entity->body[side].fn;
	const struct pairing_side *pairs = &entity->pairing->side[side];

	for (uint32_t i = 0, end; fn && i < fn->nr_instrs; i = end) {
		const uint32_t stmt = fn->instrs[i].stmt;
		uint32_t nr_alone = 0, nr_misaligned = 0;

		for (end = i; end < fn->nr_instrs && fn->instrs[end].stmt == stmt; end++) {
			nr_alone += pairs->partner[end] == IR_NONE;
			nr_misaligned +=
				pairs->partner[end] != IR_NONE && pairs->is_misaligned[end];
		}
		if (stmt != IR_NONE && (nr_alone || nr_misaligned))
			fprintf(stderr,
				"\t%s line %u: of %u instructions, %u have no partner and %u are "
				"out of step\n",
				side == OLD ? "old" : "new", fn->stmts[stmt].line, end - i,
				nr_alone, nr_misaligned);
	}
}

void dump_mapping(const struct program *program)
{
	if (!begins("mapping", program))
		return;
	vec_each(entity, &program->entities) {
		if (!entity->pairing)
			continue;
		fprintf(stderr, "%s -> %s\n",
			entity->body[OLD].fn ? body_name(&entity->body[OLD]) : "(none)",
			entity->body[NEW].fn ? body_name(&entity->body[NEW]) : "(none)");
		side_each(side)
			if (entity_is_in_both(entity))
				dump_statements(entity, side);
	}
}

static void dump_region(FILE *out, const struct memory *memory, uint32_t region)
{
	const struct region_name *it = &memory->region_names.at[region];
	const bool is_outside = set_has(&memory->sets, memory->unknown, region);

	if (it->owner)
		fprintf(out, is_outside ? "(%s)%s" : "%s%s", it->owner,
			!it->name    ? ""
			: is_outside ? "."
				     : ":");
	fputs(it->name ? it->name : "", out);
	if (it->offset)
		fprintf(out, "+%u", it->offset);
}

void dump_regions(FILE *out, const struct memory *memory, set_id regions)
{
	uint32_t nr = 0;

	fputc('{', out);
	set_each(region, &memory->sets, regions) {
		if (++nr > MAX_LISTED)
			continue;
		fputs(nr > 1 ? ", " : "", out);
		dump_region(out, memory, region);
	}
	if (nr > MAX_LISTED)
		fprintf(out, " and %u more", nr - MAX_LISTED);
	fputc('}', out);
}

static void dump_classes(struct types *types)
{
	for (uint32_t first = 0; first < types->list.nr; first++) {
		if (types_class(types, first) != first || !types->list.at[first].is_cast)
			continue;
		fprintf(stderr, "(%s) is joined with", types->list.at[first].name);
		class_each(id, types, first)
			if (id != first && types->list.at[id].kind != IR_CTYPE_VOID)
				fprintf(stderr, " %s;", types->list.at[id].name);
		fputc('\n', stderr);
	}
	vec_each(join, &types->evidence)
		fprintf(stderr, "%s joins %s and %s\n", join->where, types->list.at[join->a].name,
			types->list.at[join->b].name);
}

static void dump_all_regions(struct memory *memory)
{
	for (uint32_t region = NR_SPECIAL_REGIONS; region < memory->nr_regions; region++) {
		dump_region(stderr, memory, region);
		fprintf(stderr, "%s%s%s\n",
			set_has(&memory->sets, memory->outside, region) ? "\toutside" : "",
			set_has(&memory->sets, memory->system, region) ? "\tsystem" : "",
			set_has(&memory->sets, memory->shared, region) ? "\tshared" : "");
	}
	dump_classes(&memory->types);
}

static void dump_calls(const struct memory *memory, uint32_t id)
{
	id_vec callees = { 0 };

	graph_each(callee, &memory->calls, id)
		vec_push(&callees, *callee);
	id_vec_sort(&callees);
	vec_each(callee, &callees)
		fprintf(stderr, "%s -> %s\n", name_of(memory->program, id),
			name_of(memory->program, *callee));
	vec_release(&callees);
}

static void dump_set(const char *label, const struct memory *memory, set_id regions)
{
	if (!regions)
		return;
	fprintf(stderr, " %s ", label);
	dump_regions(stderr, memory, regions);
}

static void dump_summary(const struct memory *memory, uint32_t id)
{
	fprintf(stderr, "%s:", name_of(memory->program, id));
	dump_set("reads", memory, memory->summaries[id].inputs);
	dump_set("writes", memory, memory->summaries[id].writes);
	fputc('\n', stderr);
}

static void dump_functions(const struct memory *memory,
			   void (*dump)(const struct memory *, uint32_t))
{
	for (uint32_t id = 0; id < memory->program->entities.nr; id++)
		if (id == OUTSIDE_CODE || memory_is_live(memory, id))
			dump(memory, id);
}

void dump_memory(struct memory *memory)
{
	if (begins("regions", memory->program))
		dump_all_regions(memory);
	if (begins("calls", memory->program))
		dump_functions(memory, dump_calls);
	if (begins("summaries", memory->program))
		dump_functions(memory, dump_summary);
}

static void dump_context(const struct memory *memory, const struct context *context)
{
	fprintf(stderr, "%s(", name_of(memory->program, context->inputs.entity));
	for (uint32_t i = 0, nr = 0; i <= LAST_PARAM_BIT; i++)
		if (context->inputs.params & param_bit(i))
			fprintf(stderr, "%s#%u", nr++ ? ", " : "", i + 1);
	fputc(')', stderr);
	dump_set("with", memory, context->inputs.state);
	fputs(context->outcome.result ? " -> result" : " ->", stderr);
	dump_set("leaves", memory, context->outcome.out);
	dump_set("at a stop", memory, context->outcome.at_stop);
	dump_set("at a jump", memory, context->outcome.at_jump);
	if (context->users.nr && context->users.at[0]->id)
		fprintf(stderr, "; first called by %s",
			name_of(memory->program, context->users.at[0]->inputs.entity));
	fputc('\n', stderr);
}

void dump_impact(struct memory *memory, const struct impact *impact, const struct budget *budget)
{
	if (begins("contexts", memory->program))
		vec_each(context, &(impact->first ? impact->first : impact->engine)->contexts)
			if ((*context)->is_collected && (*context)->id)
				dump_context(memory, *context);
	if (begins("wide", memory->program))
		dump_wide(stderr, memory, impact, budget);
}
