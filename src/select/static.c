/*
 * Static regression test selection, which needs no build. Each test program is divided into parts
 * (harness.h), and each part is traced from its own entry points (walk.c).
 *
 * The rule: a part is affected if
 *   - it is new or gone;
 *   - its trace reaches a point where the versions diverge, or names an altered object;
 *   - it may run unanalysed code, and anything at all changed;
 *   - an affected part controls it, as the driver controls every test; or
 *   - it may read state that an affected part leaves (sharing.c).
 * A test is left out if none of its parts is in the least set that is closed under these rules.
 *
 * If a program cannot be traced, all its tests are selected. A black-box test, which belongs to no
 * program, is selected for any change that is not proved equivalent.
 */
#include "select/harness.h"
#include "select/selector.h"
#include "util/str.h"

struct decision {
	const char *reason; /* NULL if the part is not selected */
	uint32_t distance;
	const id_vec *calls; /* or NULL */
	bool is_forced;
};

struct selector {
	struct suite *suite;
	struct harness *harness;
	struct arena *arena;
	struct decision *decisions; /* by part */
	id_vec pending; /* worklist: selected parts, whose effect on the others is propagated */
};

static void select_part(struct selector *selector, uint32_t part, struct decision decision)
{
	if (selector->decisions[part].reason)
		return;
	selector->decisions[part] = decision;
	vec_push(&selector->pending, part);
}

static const char *describe_change(const struct selector *selector, const struct trace *trace)
{
	const struct entity *entity = harness_entity(selector->harness, trace->changed);

	if (entity->kind == ENTITY_OBJECT)
		return arena_printf(selector->arena, "uses '%s', whose definition changed",
				    entity->name);
	if (trace->changed_instr == IR_NONE)
		return arena_printf(selector->arena, "uses '%s', which may now be another function",
				    entity->name);
	return arena_printf(selector->arena, "may run the change at %s, in '%s'",
			    place_of(selector->arena, &entity->body[NEW], trace->changed_instr),
			    entity->name);
}

static void select_if_affected(struct selector *selector, uint32_t index)
{
	const struct part *part = &selector->harness->parts.at[index];
	const struct trace *trace = &part->trace;
	const bool is_test = part->registration ? part->registration->role == ROLE_TEST
						: selector->harness->parts.nr == 1;
	const char *who = is_test ? "it" : "the code around it";

	if (part->is_new || part->is_gone)
		select_part(selector, index,
			    (struct decision){ arena_printf(selector->arena, "%s is new", who),
					       .is_forced = true });
	selector->suite->selection->conditions_could_help |= trace->passes_numbers;
	if (trace->changed)
		select_part(selector, index,
			    (struct decision){ arena_printf(selector->arena, "%s %s", who,
							    describe_change(selector, trace)),
					       trace->calls.nr, .calls = &trace->calls });
	if (trace->unseen && !selector->decisions[index].reason &&
	    suite_change_points(selector->suite)->summary)
		select_part(selector, index,
			    (struct decision){
				    arena_printf(
					    selector->arena,
					    "%s uses '%s', which may lead to any code, and %s", who,
					    harness_entity(selector->harness, trace->unseen)->name,
					    suite_change_points(selector->suite)->summary),
				    .distance = DISTANCE_UNKNOWN });
}

/* The driver controls which tests run, and how. A group fixture controls the tests of its group. */
static bool controls(const struct selector *selector, uint32_t index, const struct part *other)
{
	const struct part *part = &selector->harness->parts.at[index];
	const struct registration *own = part->registration, *its = other->registration;

	if (!own)
		return true;
	if (own->role == ROLE_TEST || !its ||
	    (own->role == ROLE_GROUP_TEARDOWN &&
	     selector->decisions[index].distance == DISTANCE_STATE))
		return false;
	return part->is_gone ||
	       (own->source == its->source && own->func == its->func && own->instr == its->instr);
}

static void propagate_from(struct selector *selector, uint32_t index)
{
	struct harness *harness = selector->harness;
	const struct part *writer = &harness->parts.at[index];

	for (uint32_t i = 0; i < harness->parts.nr; i++) {
		const struct part *reader = &harness->parts.at[i];

		if (selector->decisions[i].reason)
			continue;
		if (controls(selector, index, reader))
			select_part(selector, i, selector->decisions[index]);
		else if (passes_state(harness, writer, reader))
			select_part(
				selector, i,
				(struct decision){
					arena_printf(
						selector->arena,
						"%s may read state that '%s' now leaves otherwise",
						i ? "it" : "the code around it",
						writer->registration->name),
					.distance = DISTANCE_STATE });
	}
}

static void select_all_of(struct suite *suite, const struct binary *binary, const char *reason,
			  bool is_forced)
{
	for (uint32_t t = 0; t < suite->infos.nr; t++)
		if (test_runs_binary(&suite->infos.at[t], binary))
			suite_select(suite, t, arena_strdup(&suite->selection->arena, reason),
				     DISTANCE_UNKNOWN, is_forced);
}

static void apply_decision(const struct selector *selector, uint32_t index, uint32_t t)
{
	const struct decision *decision = &selector->decisions[index];
	struct test *test = &selector->suite->selection->tests.at[t];

	suite_select(selector->suite, t, decision->reason, decision->distance, decision->is_forced);
	if (test->reason != decision->reason || !decision->calls || test->calls.nr)
		return;
	vec_each(id, decision->calls)
		vec_push(&test->calls, arena_strdup(selector->arena,
						    harness_entity(selector->harness, *id)->name));
}

static void select_commands_naming(const struct selector *selector, const char *name)
{
	for (uint32_t t = 0; t < selector->suite->infos.nr; t++) {
		const struct test_info *info = &selector->suite->infos.at[t];

		if (test_runs_binary(info, selector->harness->binary) &&
		    strstr(info->command, name))
			suite_select(selector->suite, t,
				     arena_printf(selector->arena,
						  "it may ask for '%s', which is gone", name),
				     0, true);
	}
}

static bool test_runs_part(const struct test_info *info, const struct harness *harness,
			   const struct part *part)
{
	return test_runs_binary(info, harness->binary) &&
	       (!info->part ||
		(part->registration && equals(part->registration->name, info->part)));
}

/*
 * Maps selected parts to tests. A part that is listed as no test, because only some build of the
 * program has it, selects every test of the program.
 */
static void apply_decisions(const struct selector *selector)
{
	const struct harness *harness = selector->harness;
	const struct suite *suite = selector->suite;

	for (uint32_t i = 0; i < harness->parts.nr; i++) {
		const struct part *part = &harness->parts.at[i];
		bool is_named = !part->registration || part->registration->role != ROLE_TEST;

		if (part->is_gone && part->registration)
			select_commands_naming(selector, part->registration->name);
		if (!selector->decisions[i].reason || part->is_gone)
			continue;
		vec_each(info, &suite->infos)
			is_named |= test_runs_part(info, harness, part);
		for (uint32_t t = 0; t < suite->infos.nr; t++)
			if (is_named ? test_runs_part(&suite->infos.at[t], harness, part)
				     : test_runs_binary(&suite->infos.at[t], harness->binary))
				apply_decision(selector, i, t);
	}
}

static void select_parts(struct suite *suite, struct harness *harness)
{
	struct selector selector = { suite, harness, .arena = &suite->selection->arena };

	ARENA_NEW(&harness->arena, selector.decisions, harness->parts.nr);
	for (uint32_t i = 0; i < harness->parts.nr; i++)
		select_if_affected(&selector, i);
	for (uint32_t i = 0; i < selector.pending.nr; i++)
		propagate_from(&selector, selector.pending.at[i]);
	if (!selector.pending.nr && harness->is_helper_mode) {
		harness->is_helper_mode = NULL;
		walk_part(harness, harness->parts.at, NULL);
		select_if_affected(&selector, 0);
		if (selector.pending.nr)
			propagate_from(&selector, 0);
	}
	apply_decisions(&selector);
	vec_release(&selector.pending);
}

static bool needs_tracing(struct suite *suite, const struct harness *harness)
{
	if (harness_is_near_change(harness))
		return true;
	bits_each(id, harness->roots.live, harness_words(harness))
		if (leads_to_unseen_code(harness, id))
			return suite_change_points(suite)->summary;
	return false;
}

static bool lies_in_function(const struct ir_unit *unit, uint32_t line)
{
	for (uint32_t f = 0; unit && f < unit->nr_funcs; f++)
		if (!unit->funcs[f].file && unit->funcs[f].line <= line &&
		    line <= unit->funcs[f].end_line)
			return true;
	return false;
}

/*
 * Unity's runner generator reads macros such as TEST_CASE. They expand to nothing, so the IR does
 * not show a change to them.
 */
static bool changes_runner_macros(const struct suite *suite, const struct binary *binary)
{
	const struct file_change *file =
		binary->needs_runner ? change_find(suite->request->change, NEW, binary->path)
				     : NULL;
	static const char *const macros[] = { "TEST_CASE", "TEST_RANGE", "TEST_MATRIX",
					      "TEST_SOURCE_FILE", "TEST_FILE" };
	bool has_any = false;

	side_each(side)
		for (size_t i = 0; file && file->text[side] && i < ARRAY_SIZE(macros); i++)
			has_any = has_any || strstr(file->text[side], macros[i]);
	for (uint32_t i = 0; has_any && i < file->nr_hunks; i++)
		side_each(side)
			for (uint32_t n = 0; n < file->hunks[i].nr[side]; n++)
				if (!lies_in_function(
					    suite->sources->list.at[binary->root].unit[side],
					    file->hunks[i].first[side] + n))
					return true;
	return false;
}

static void select_in_binary(struct suite *suite, const struct binary *binary)
{
	const struct select_request *request = suite->request;
	struct arena *arena = &suite->selection->arena;
	struct harness harness;

	if (binary->is_unparsed) {
		if (suite_change_points(suite)->summary)
			select_all_of(suite, binary,
				      arena_printf(arena, "'%s' does not compile here, and %s",
						   binary->path,
						   suite_change_points(suite)->summary),
				      false);
		return;
	}
	harness_open(&harness, &suite->binaries, binary, request->config,
		     binary->uses_linker_wrap ? NULL : suite->proofs);
	if (harness.differences.global_change) {
		select_all_of(suite, binary, harness.differences.global_change, false);
	} else if (needs_tracing(suite, &harness)) {
		if (harness_trace(&harness, request->budget))
			select_parts(suite, &harness);
		else
			select_all_of(suite, binary, "the budget ended before it was analysed",
				      false);
	}
	harness_release(&harness);
	if (binary->reads_generated_header && suite_change_points(suite)->generators.nr)
		select_all_of(suite, binary,
			      arena_printf(arena,
					   "it includes a generated file, which '%s' may write",
					   suite_change_points(suite)->generators.at[0].path),
			      false);
}

static bool has_undecided_test(const struct suite *suite, const struct binary *binary)
{
	vec_each(info, &suite->infos)
		if (!info->is_forced && !is_decided_by_recording(suite, info) &&
		    test_runs_binary(info, binary))
			return true;
	return false;
}

void select_statically(struct suite *suite)
{
	vec_each(binary, &suite->binaries.list) {
		if ((*binary)->unlinked)
			select_all_of(suite, *binary,
				      arena_printf(&suite->selection->arena,
						   "its program may no longer link, for '%s'",
						   (*binary)->unlinked),
				      true);
		else if (changes_runner_macros(suite, *binary))
			select_all_of(suite, *binary,
				      "the text that its runner is generated from changed", true);
		else if (has_undecided_test(suite, *binary) &&
			 (!suite->selection->is_proved || (*binary)->uses_linker_wrap))
			select_in_binary(suite, *binary);
	}
	for (uint32_t t = 0; !suite->selection->is_proved && t < suite->infos.nr; t++)
		if (!suite->infos.at[t].binaries.nr && !suite->infos.at[t].is_forced &&
		    suite_change_points(suite)->summary)
			suite_select(
				suite, t,
				arena_printf(&suite->selection->arena,
					     "%s, and nothing is recorded of what the test runs",
					     suite_change_points(suite)->summary),
				DISTANCE_UNKNOWN, false);
}

bool tests_are_independent(const struct suite *suite, const struct binary *binary)
{
	struct harness harness;

	harness_open(&harness, &suite->binaries, binary, suite->request->config, NULL);

	bool are_independent = harness_trace(&harness, suite->request->budget);

	vec_each(writer, &harness.parts)
		vec_each(reader, &harness.parts)
			are_independent =
				are_independent && (writer == reader || !writer->registration ||
						    !passes_state(&harness, writer, reader));
	harness_release(&harness);
	return are_independent;
}
