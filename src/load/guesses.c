/*
 * Checks the compiler flags that were guessed or dropped. If the edited code can depend on one, it
 * is tried as a variant or reported as a gap.
 */
#include "load/survey.h"
#include "util/str.h"
#include "util/words.h"

struct doubter {
	struct survey *survey;
	struct influences influences;
	const char *path; /* of the current unit */
	const struct unit *unit;
	const struct given_flags *given;
};

#define ADD_GAP(doubter, cure, ...) \
	add_gap(doubter, cure, arena_printf(&(doubter)->survey->out->arena, __VA_ARGS__))

static void add_gap(struct doubter *doubter, const char *cure, const char *message)
{
	gap_vec *gaps = &doubter->survey->out->gaps;

	vec_each(gap, gaps)
		if (equals(gap->message, message))
			return;
	vec_push(gaps, (struct gap){ doubter->path, GAP_BUILD, message, .cure = cure });
}

static const char *cure_of_guess(const struct doubter *doubter)
{
	const char *cure = build_cure(doubter->survey->loader->build);

	return cure && doubter->given->is_guessed
		       ? cure
		       : "give the flags in a compile database, or under 'cflags'";
}

static void try_flag(struct doubter *doubter, enum variant_cause cause, const char *flag)
{
	str_vec flags = { 0 };

	vec_push(&flags, flag);
	survey_add_variant(doubter->survey, cause, doubter->path, flags);
}

static bool has_floats(const struct survey *survey)
{
	vec_each(body, &survey->bodies)
		for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
			if (ir_is_float(body->fn->instrs[i].type))
				return true;
	return false;
}

static void check_unmodelled(struct doubter *doubter, const char *flag)
{
	const struct intern *names = &doubter->influences.names;
	const enum flag_reach reach = flag_reach_of(flag);

	if (reach == REACH_ALL ||
	    (reach == REACH_FLOATS
		     ? has_floats(doubter->survey)
		     : intern_find_string(names, "omp") || intern_find_string(names, "acc") ||
			       intern_find_string(names, "_Pragma")))
		ADD_GAP(doubter, NULL,
			"the build has %s, whose effect on the edited code is not analysed", flag);
}

/* A macro that an #if tests, and that neither the compiler nor a flag sets; or NULL. */
static const char *find_open_macro(const struct doubter *doubter)
{
	vec_each(item, &doubter->influences.tested.items) {
		const char *name = item->bytes;

		if (*name != '_' && !has_word("defined NDEBUG", name) &&
		    !flags_find_macro(&doubter->given->command.flags, name, item->size))
			return name;
	}
	return NULL;
}

static void check_unknown(struct doubter *doubter, const char *source)
{
	const char *macro = find_open_macro(doubter);

	if (macro)
		ADD_GAP(doubter, cure_of_guess(doubter),
			"the edit depends on %s, which %s may set by a flag that could not be "
			"worked out",
			macro, source);
}

static void check_given(struct doubter *doubter, const char *flag)
{
	const char *macro = skip_prefix(flag, "-D");
	const char *source = doubter->given->origin ? doubter->given->origin : "the build";

	if (flag_class_of(flag) == FLAG_UNMODELLED)
		check_unmodelled(doubter, flag);
	else if (flag_class_of(flag) == FLAG_UNKNOWN && !macro)
		check_unknown(doubter, source);
	else if (flag_class_of(flag) == FLAG_UNKNOWN &&
		 intern_find(starts_with(macro + identifier_length(macro), "=\"")
				     ? &doubter->survey->names.mentioned
				     : &doubter->influences.names,
			     macro, identifier_length(macro)))
		ADD_GAP(doubter, cure_of_guess(doubter),
			"the edit depends on %.*s, whose value in %s could not be worked out",
			(int)identifier_length(macro), macro, source);
}

static void check_possible(struct doubter *doubter, const char *flag)
{
	const str_vec *flags = &doubter->given->command.flags;
	const char *macro = skip_prefix(flag, "-D");
	const size_t length = macro ? identifier_length(macro) : 0;

	if (str_vec_has(flags, flag) ||
	    (macro && !intern_find(&doubter->influences.names, macro, length)) ||
	    (macro && flags_find_macro(&doubter->survey->loader->build->user_flags, macro, length)))
		return;
	if (flag_class_of(flag) == FLAG_PARSED)
		try_flag(doubter, CAUSE_GUESS, flag);
	else if (!macro || (!flags_find_macro(flags, macro, length) &&
			    intern_find(&doubter->influences.tested, macro, length)))
		check_given(doubter, flag);
}

/* Code that moves into or out of an assert runs only in some builds, so try the other NDEBUG. */
static void check_asserts(struct doubter *doubter)
{
	const char *flag =
		flags_find_macro(&doubter->given->command.flags, "NDEBUG", strlen("NDEBUG"));

	if (intern_find_string(&doubter->influences.names, "assert") ||
	    intern_find_string(&doubter->influences.tested, "NDEBUG"))
		try_flag(doubter, CAUSE_BRANCH, flag && flag[1] == 'D' ? "-UNDEBUG" : "-DNDEBUG");
}

static void check_unit(struct doubter *doubter, enum side side)
{
	const struct loader *loader = doubter->survey->loader;
	const struct build *build = loader->build;

	check_asserts(doubter);
	vec_each(flag, &doubter->given->command.flags)
		check_given(doubter, *flag);
	if (doubter->unit->compiler[side]->unknown)
		ADD_GAP(doubter,
			"give one that clang knows under 'cflags', as in --target=arm-none-eabi",
			"%s", doubter->unit->compiler[side]->unknown);
	vec_each(header, &doubter->unit->rivalled)
		if (id_vec_has(&doubter->influences.files, *header))
			ADD_GAP(doubter, cure_of_guess(doubter),
				"the edit depends on %s, which was guessed among headers of that "
				"name",
				loader_node(loader, *header)->path);
	if (!doubter->given->is_guessed)
		return;
	if (build->configured.unreadable.nr)
		check_unknown(doubter, "the compile database");
	vec_each(flag, &scripts_facts(build->scripts[side])->possible.items)
		check_possible(doubter, flag->bytes);
}

void survey_guesses(struct survey *survey)
{
	struct doubter doubter = { .survey = survey };

	if (!survey->edits.nr)
		return;
	influences_find(&doubter.influences, survey);
	vec_each(unit, &survey->loader->units) {
		const enum side side = unit_side(unit);

		if (!unit->differs || unit->is_port || !unit->compiler[side])
			continue;
		doubter.unit = unit;
		doubter.given = &unit->given[side];
		doubter.path = loader_node(survey->loader, unit->node[side])->path;
		check_unit(&doubter, side);
	}
	influences_release(&doubter.influences);
}
