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

struct verdict {
	const char *reason; /* NULL if the part is not selected */
	uint32_t distance;
	const id_vec *calls; /* or NULL */
	bool is_firm;
};

struct judge {
	struct suite *suite;
	struct harness *harness;
	struct arena *arena;
	struct verdict *verdicts; /* by part */
	id_vec pending; /* worklist: selected parts, whose effect on the others is propagated */
};

static void give(struct judge *judge, uint32_t part, struct verdict verdict)
{
	if (judge->verdicts[part].reason)
		return;
	judge->verdicts[part] = verdict;
	vec_push(&judge->pending, part);
}

static const char *describe_change(const struct judge *judge, const struct trace *trace)
{
	const struct entity *entity = harness_entity(judge->harness, trace->changed);

	if (entity->kind == ENTITY_OBJECT)
		return arena_printf(judge->arena, "uses '%s', whose definition changed",
				    entity->name);
	if (trace->changed_instr == IR_NONE)
		return arena_printf(judge->arena, "uses '%s', which may now be another function",
				    entity->name);
	return arena_printf(judge->arena, "may run the change at %s, in '%s'",
			    place_of(judge->arena, &entity->body[NEW], trace->changed_instr),
			    entity->name);
}

static void judge_alone(struct judge *judge, uint32_t index)
{
	const struct part *part = &judge->harness->parts.at[index];
	const struct trace *trace = &part->trace;
	const bool is_test = part->registration ? part->registration->role == ROLE_TEST
						: judge->harness->parts.nr == 1;
	const char *who = is_test ? "it" : "the code around it";

	if (part->is_new || part->is_gone)
		give(judge, index,
		     (struct verdict){ arena_printf(judge->arena, "%s is new", who),
				       .is_firm = true });
	judge->suite->selection->conditions_could_help |= trace->passes_numbers;
	if (trace->changed)
		give(judge, index,
		     (struct verdict){ arena_printf(judge->arena, "%s %s", who,
						    describe_change(judge, trace)),
				       trace->calls.nr, .calls = &trace->calls });
	if (trace->unseen && !judge->verdicts[index].reason &&
	    suite_change_points(judge->suite)->summary)
		give(judge, index,
		     (struct verdict){
			     arena_printf(judge->arena,
					  "%s uses '%s', which may lead to any code, and %s", who,
					  harness_entity(judge->harness, trace->unseen)->name,
					  suite_change_points(judge->suite)->summary),
			     .distance = DISTANCE_UNKNOWN });
}

/* The driver controls which tests run, and how. A group fixture controls the tests of its group. */
static bool governs(const struct judge *judge, uint32_t index, const struct part *other)
{
	const struct part *part = &judge->harness->parts.at[index];
	const struct registration *own = part->registration, *its = other->registration;

	if (!own)
		return true;
	if (own->role == ROLE_TEST || !its ||
	    (own->role == ROLE_GROUP_TEARDOWN && judge->verdicts[index].distance == DISTANCE_STATE))
		return false;
	return part->is_gone ||
	       (own->source == its->source && own->func == its->func && own->instr == its->instr);
}

static void spread_from(struct judge *judge, uint32_t index)
{
	struct harness *harness = judge->harness;
	const struct part *writer = &harness->parts.at[index];

	for (uint32_t i = 0; i < harness->parts.nr; i++) {
		const struct part *reader = &harness->parts.at[i];

		if (judge->verdicts[i].reason)
			continue;
		if (governs(judge, index, reader))
			give(judge, i, judge->verdicts[index]);
		else if (passes_state(harness, writer, reader))
			give(judge, i,
			     (struct verdict){
				     arena_printf(
					     judge->arena,
					     "%s may read state that '%s' now leaves otherwise",
					     i ? "it" : "the code around it",
					     writer->registration->name),
				     .distance = DISTANCE_STATE });
	}
}

static void select_all_of(struct suite *suite, const struct binary *binary, const char *reason,
			  bool is_firm)
{
	for (uint32_t t = 0; t < suite->subjects.nr; t++)
		if (subject_has_binary(&suite->subjects.at[t], binary))
			suite_select(suite, t, arena_strdup(&suite->selection->arena, reason),
				     DISTANCE_UNKNOWN, is_firm);
}

static void pass_on(const struct judge *judge, uint32_t index, uint32_t t)
{
	const struct verdict *verdict = &judge->verdicts[index];
	struct test *test = &judge->suite->selection->tests.at[t];

	suite_select(judge->suite, t, verdict->reason, verdict->distance, verdict->is_firm);
	if (test->reason != verdict->reason || !verdict->calls || test->calls.nr)
		return;
	vec_each(id, verdict->calls)
		vec_push(&test->calls,
			 arena_strdup(judge->arena, harness_entity(judge->harness, *id)->name));
}

static void select_who_asks_for(const struct judge *judge, const char *name)
{
	for (uint32_t t = 0; t < judge->suite->subjects.nr; t++) {
		const struct subject *subject = &judge->suite->subjects.at[t];

		if (subject_has_binary(subject, judge->harness->binary) &&
		    strstr(subject->command, name))
			suite_select(judge->suite, t,
				     arena_printf(judge->arena,
						  "it may ask for '%s', which is gone", name),
				     0, true);
	}
}

static bool is_subject_of(const struct subject *subject, const struct harness *harness,
			  const struct part *part)
{
	return subject_has_binary(subject, harness->binary) &&
	       (!subject->part ||
		(part->registration && equals(part->registration->name, subject->part)));
}

/*
 * Maps selected parts to tests. A part that is listed as no test, because only some build of the
 * program has it, selects every test of the program.
 */
static void pass_on_verdicts(const struct judge *judge)
{
	const struct harness *harness = judge->harness;
	const struct suite *suite = judge->suite;

	for (uint32_t i = 0; i < harness->parts.nr; i++) {
		const struct part *part = &harness->parts.at[i];
		bool is_named = !part->registration || part->registration->role != ROLE_TEST;

		if (part->is_gone && part->registration)
			select_who_asks_for(judge, part->registration->name);
		if (!judge->verdicts[i].reason || part->is_gone)
			continue;
		vec_each(subject, &suite->subjects)
			is_named |= is_subject_of(subject, harness, part);
		for (uint32_t t = 0; t < suite->subjects.nr; t++)
			if (is_named ? is_subject_of(&suite->subjects.at[t], harness, part)
				     : subject_has_binary(&suite->subjects.at[t], harness->binary))
				pass_on(judge, i, t);
	}
}

static void judge_parts(struct suite *suite, struct harness *harness)
{
	struct judge judge = { suite, harness, .arena = &suite->selection->arena };

	ARENA_NEW(&harness->arena, judge.verdicts, harness->parts.nr);
	for (uint32_t i = 0; i < harness->parts.nr; i++)
		judge_alone(&judge, i);
	for (uint32_t i = 0; i < judge.pending.nr; i++)
		spread_from(&judge, judge.pending.at[i]);
	if (!judge.pending.nr && harness->is_side_mode) {
		harness->is_side_mode = NULL;
		walk_part(harness, harness->parts.at, NULL);
		judge_alone(&judge, 0);
		if (judge.pending.nr)
			spread_from(&judge, 0);
	}
	pass_on_verdicts(&judge);
	vec_release(&judge.pending);
}

static bool needs_a_look(struct suite *suite, const struct harness *harness)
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
static bool directs_runner_otherwise(const struct suite *suite, const struct binary *binary)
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

static void judge_binary(struct suite *suite, const struct binary *binary)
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
	if (harness.differences.ambient) {
		select_all_of(suite, binary, harness.differences.ambient, false);
	} else if (needs_a_look(suite, &harness)) {
		if (harness_trace(&harness, request->budget))
			judge_parts(suite, &harness);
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

static bool has_open_test(const struct suite *suite, const struct binary *binary)
{
	vec_each(subject, &suite->subjects)
		if (!subject->is_firm && !subject_is_settled(suite, subject) &&
		    subject_has_binary(subject, binary))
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
		else if (directs_runner_otherwise(suite, *binary))
			select_all_of(suite, *binary,
				      "the text that its runner is generated from changed", true);
		else if (has_open_test(suite, *binary) &&
			 (!suite->selection->is_proved || (*binary)->uses_linker_wrap))
			judge_binary(suite, *binary);
	}
	for (uint32_t t = 0; !suite->selection->is_proved && t < suite->subjects.nr; t++)
		if (!suite->subjects.at[t].binaries.nr && !suite->subjects.at[t].is_firm &&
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

	bool stand_alone = harness_trace(&harness, suite->request->budget);

	vec_each(writer, &harness.parts)
		vec_each(reader, &harness.parts)
			stand_alone = stand_alone && (writer == reader || !writer->registration ||
						      !passes_state(&harness, writer, reader));
	harness_release(&harness);
	return stand_alone;
}
