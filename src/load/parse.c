/*
 * Parsing goes in rounds. A unit that may be the same on both sides is parsed on the new side
 * first, and on the old side only if it turns out to read a changed file. One that fails is tried
 * with other flags, which are kept only if every side then parses.
 */
#include "load/loader.h"
#include "repo/filetype.h"
#include "util/phase.h"
#include "util/str.h"
#include "util/words.h"

struct fallback {
	const char *standard;
	const char *clues; /* words of which the error must hold one, or NULL */
};

static const struct fallback fallbacks[] = {
	{ NULL, NULL }, /* no imitation of the build's compiler, whose extensions clang may lack */
	{ "-std=gnu17", NULL },
	{ "-std=gnu2x", "bool true false nullptr constexpr static_assert alignas thread_local" },
};

static const char *const port_headers[] = {
	"'windows.h'", "'winsock2.h'", "'CoreFoundation/", "'CoreServices/", "'mach/",
};

struct round {
	VEC(struct parse_job) jobs;
	VEC(const struct ir_unit **) answers; /* where each job's answer goes */
};

static bool reads_changed_file(const struct loader *loader, const struct ir_unit *ir,
			       enum side side)
{
	for (uint32_t i = 0; i < ir->nr_files; i++) {
		const uint32_t node = graph_follow(&loader->graph, side, ir_path(ir, i));

		/* A parse that was cut short may not have listed all that it would have read. */
		if (!node || loader_node(loader, node)->is_changed ||
		    (ir->failure == IR_OVER_LIMIT && loader_node(loader, node)->sees_change))
			return true;
	}
	return false;
}

/* Each side gets the other's guesses after its own, so that they seldom differ. */
static void choose_flags(struct loader *loader, struct unit *unit)
{
	const bool is_varied = loader->variant && variant_applies(loader, unit);
	struct guess guesses[NR_SIDES] = { 0 };

	side_each(side) {
		struct given_flags *given = &unit->given[side];

		if (!unit->node[side])
			continue;
		if (is_varied)
			str_vec_append(&given->command.flags, &loader->variant->flags);
		unit->compiler[side] = build_compiler(loader->build, given);
		if (side == NEW || unit->is_affected)
			guess_flags(&guesses[side], &loader->guesser, side, unit->node[side], given,
				    unit->compiler[side]);
	}
	side_each(side) {
		str_vec *flags = &unit->chosen.flags[side];

		vec_each(flag, &unit->given[side].command.flags)
			if (flag_class_of(*flag) == FLAG_PARSED ||
			    flag_class_of(*flag) == FLAG_WARNING)
				vec_push(flags, *flag);
		unit->is_guessed |= guess_apply(flags, &guesses[side], &loader->arena);
		guess_apply(flags, &guesses[!side], &loader->arena);
		vec_each(header, &guesses[side].ambiguous)
			id_vec_add(&unit->ambiguous, *header);
	}
	unit->differs |= !flags_equal(&unit->chosen.flags[OLD], &unit->chosen.flags[NEW]) ||
			 unit->compiler[OLD] != unit->compiler[NEW];
	guess_release(&guesses[OLD]);
	guess_release(&guesses[NEW]);
}

static void attempt_release(struct attempt *attempt)
{
	side_each(side) {
		vec_release(&attempt->flags[side]);
		vec_release(&attempt->args[side]);
	}
	*attempt = (struct attempt){ 0 };
}

void unit_release(struct unit *unit)
{
	attempt_release(&unit->chosen);
	attempt_release(&unit->trial);
	side_each(side)
		vec_release(&unit->given[side].command.flags);
	vec_release(&unit->ambiguous);
}

static const struct ir_unit *first_failure(const struct attempt *attempt)
{
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (attempt->ir[side] && attempt->ir[side]->failure != IR_PARSED)
			return attempt->ir[side];
	return NULL;
}

const struct ir_unit *unit_failure(const struct unit *unit)
{
	return first_failure(&unit->chosen);
}

static bool may_help(const struct fallback *fallback, const struct ir_unit *failed)
{
	const char *message = ir_string(failed, failed->message);
	struct arena arena = { 0 };
	str_vec words = { 0 };
	bool has_clue = !fallback->clues;

	if (failed->failure != IR_PARSE_ERROR || strstr(message, "file not found"))
		return false;
	split_at(&words, message, " '", &arena);
	vec_each(word, &words)
		has_clue = has_clue || has_word(fallback->clues, *word);
	vec_release(&words);
	arena_release(&arena);
	return has_clue;
}

static void relax_flags(str_vec *out, const str_vec *flags, const char *standard)
{
	vec_each(flag, flags)
		if (!standard || (!starts_with(*flag, "-std=") && !equals(*flag, "-ansi")))
			vec_push(out, *flag);
	if (!standard)
		return;
	vec_push(out, standard);
	str_vec_add(out, "-D_GNU_SOURCE");
}

static bool start_trial(struct unit *unit)
{
	const struct ir_unit *failed = first_failure(&unit->chosen);

	while (failed && !unit->is_standalone && unit->next_fallback < ARRAY_SIZE(fallbacks)) {
		const struct fallback *fallback = &fallbacks[unit->next_fallback++];

		if (!may_help(fallback, failed))
			continue;
		for (enum side side = OLD; side < NR_SIDES; side++)
			relax_flags(&unit->trial.flags[side], &unit->chosen.flags[side],
				    fallback->standard);
		unit->trial.is_plain = !fallback->standard;
		return unit->is_trying = true;
	}
	return false;
}

static void end_trial(struct unit *unit)
{
	if (!first_failure(&unit->trial)) {
		attempt_release(&unit->chosen);
		unit->chosen = unit->trial;
		unit->trial = (struct attempt){ 0 };
		unit->is_retried = true;
	}
	attempt_release(&unit->trial);
	unit->is_trying = false;
}

struct parse_job parse_job_of(struct loader *loader, const struct unit *unit, enum side side,
			      const char *const *args, uint32_t nr_args)
{
	return (struct parse_job){ .snapshot = &loader->checkout[side].snapshot,
				   .path = loader_node(loader, unit->node[side])->path,
				   .flags = args,
				   .nr_flags = nr_args,
				   .prepare = write_inputs,
				   .context = loader };
}

/*
 * Adds the flag for a sketch's precompiled header. Returns false if that is still to be built. If
 * it is unusable, the unit is parsed in full.
 */
static bool add_image(struct round *round, struct loader *loader, struct unit *unit, str_vec *args)
{
	struct prefix *prefix = prefix_of(loader, unit, args);

	if (prefix->ir) {
		unit->is_sketch = prefix_flag(loader, prefix);
		if (unit->is_sketch)
			vec_push(args, prefix->flag);
		return true;
	}
	vec_each(answer, &round->answers)
		if (*answer == &prefix->ir)
			return false;
	vec_push(&round->jobs, parse_job_of(loader, unit, NEW, prefix->args.at, prefix->args.nr));
	vec_last(&round->jobs).path = loader_node(loader, prefix->header)->path;
	vec_push(&round->answers, &prefix->ir);
	return false;
}

static bool has_other_arguments(const struct unit *unit)
{
	return !unit->skips_old &&
	       (unit->compiler[OLD] != unit->compiler[NEW] ||
		!flags_equal(&unit->chosen.flags[OLD], &unit->chosen.flags[NEW]));
}

/* Asks for the sides that an attempt lacks. Returns whether there were any. */
static bool request_sides(struct round *round, struct loader *loader, struct unit *unit,
			  struct attempt *attempt)
{
	const uint32_t before = round->jobs.nr;

	if (unit->is_sketch && (first_failure(attempt) || has_other_arguments(unit))) {
		attempt->ir[OLD] = attempt->ir[NEW] = NULL;
		unit->is_sketch = false;
	}
	if (!unit->differs && !unit->skips_old && attempt->ir[NEW])
		unit->differs = reads_changed_file(loader, attempt->ir[NEW], NEW);
	for (enum side side = unit->differs && !unit->skips_old ? OLD : NEW; side < NR_SIDES;
	     side++) {
		if (!unit->node[side] || attempt->ir[side])
			continue;
		attempt->args[side].nr = 0;
		compiler_arguments(&attempt->args[side], unit->compiler[side],
				   &attempt->flags[side], attempt->is_plain);
		if (unit->is_sketch && !add_image(round, loader, unit, &attempt->args[side]))
			return true;
		vec_push(&round->jobs, parse_job_of(loader, unit, side, attempt->args[side].at,
						    attempt->args[side].nr));
		vec_push(&round->answers, &attempt->ir[side]);
	}
	return round->jobs.nr > before;
}

/* A unit that compiles under neither version's flags is the same unknown code in both. */
static bool fails_alike(const struct loader *loader, const struct unit *unit)
{
	for (enum side side = OLD; side < NR_SIDES; side++) {
		const struct ir_unit *ir = unit->chosen.ir[side];

		if (!ir || ir->failure != IR_PARSE_ERROR || ir->nr_funcs ||
		    reads_changed_file(loader, ir, side))
			return false;
	}
	return true;
}

static bool needs_other_system(const struct ir_unit *ir)
{
	for (size_t i = 0; i < ARRAY_SIZE(port_headers); i++)
		if (strstr(ir_string(ir, ir->message), port_headers[i]))
			return true;
	return file_is_port(ir_path(ir, 0));
}

/*
 * Like code in a false #if, a file that does not compile and that the build leaves out is no part
 * of this configuration. Where the build is only guessed, it must also look like a port to another
 * system.
 */
static bool is_not_built(const struct loader *loader, const struct unit *unit)
{
	side_each(side) {
		const struct ir_unit *ir = unit->chosen.ir[side];
		const struct given_flags *given = &unit->given[side];

		if (ir && (ir->failure != IR_PARSE_ERROR || is_built(given) ||
			   (given->membership == MEMBER_UNKNOWN &&
			    !(loader->knows_build && needs_other_system(ir)))))
			return false;
	}
	return !unit->is_standalone;
}

void unit_want_both_sides(struct unit *unit)
{
	if (unit->state == UNIT_DONE && !is_compared(unit)) {
		unit->chosen.ir[OLD] = NULL;
		unit->state = UNIT_STARTED;
	}
	if (unit->is_sketch)
		unit->chosen.ir[NEW] = NULL;
	unit->skips_old = unit->is_sketch = false;
}

static void finish_unit(struct loader *loader, struct unit *unit)
{
	if (!unit->differs || unit->skips_old || fails_alike(loader, unit))
		unit->chosen.ir[OLD] = unit->chosen.ir[NEW];
	unit->is_not_built = is_not_built(loader, unit);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		const char *const parts[] = {
			unit->given[side].origin,
			loader->config->cflags.nr ? "cflags" : NULL,
			unit->is_guessed ? "#include lines" : NULL,
			unit->is_retried ? "a second try" : NULL,
		};
		const char *origin = NULL;

		for (size_t i = 0; i < ARRAY_SIZE(parts); i++)
			if (parts[i])
				origin = origin ? arena_printf(&loader->arena, "%s, %s", origin,
							       parts[i])
						: parts[i];
		unit->origin[side] = origin ? origin : "the defaults";
	}
	unit->state = UNIT_DONE;
}

static bool is_too_large(const struct loader *loader, const struct unit *unit)
{
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (unit->node[side] && loader_node(loader, unit->node[side])->is_too_large)
			return true;
	return false;
}

static void advance(struct round *round, struct loader *loader, struct unit *unit)
{
	if (unit->state == UNIT_IDLE && is_left_out(loader, unit)) {
		unit->is_not_built = true;
		unit->state = UNIT_DONE;
	} else if (unit->state == UNIT_IDLE) {
		choose_flags(loader, unit);
		unit->state = is_too_large(loader, unit) ? UNIT_DONE : UNIT_STARTED;
	}
	while (unit->state != UNIT_DONE &&
	       !request_sides(round, loader, unit,
			      unit->is_trying ? &unit->trial : &unit->chosen)) {
		if (unit->is_trying)
			end_trial(unit);
		else if (!start_trial(unit))
			finish_unit(loader, unit);
	}
}

/* Returns 1 if every job was answered, 0 if not, or -1. */
static int run_round(struct round *round, struct loader *loader, const struct budget *budget,
		     struct error *err)
{
	phase_begin("parse");
	if (!loader->frontend)
		loader->frontend = frontend_open(&loader->options);

	const int failed =
		frontend_parse(loader->frontend, round->jobs.at, round->jobs.nr, budget, err);
	int status = 1;

	phase_end();
	if (failed)
		return -1;
	for (uint32_t i = 0; i < round->jobs.nr; i++)
		if (!(*round->answers.at[i] = round->jobs.at[i].unit))
			status = 0;
	return status;
}

int parse_units(struct loader *loader, const id_vec *indexes, const struct budget *budget,
		struct error *err)
{
	struct round round = { 0 };
	int status = 1;

	/* After the budget ends, one more pass finishes the units that have all their answers. */
	while (status >= 0) {
		round.jobs.nr = round.answers.nr = 0;
		vec_each(index, indexes) {
			struct unit *unit = &loader->units.at[*index];

			if (unit->state == UNIT_IDLE && budget_spent(budget))
				status = 0;
			else
				advance(&round, loader, unit);
		}
		if (!status || !round.jobs.nr)
			break;
		status = run_round(&round, loader, budget, err);
	}
	vec_release(&round.jobs);
	vec_release(&round.answers);
	return status;
}
