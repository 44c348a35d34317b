/*
 * Checks the compiler flags that were guessed or dropped. If the edited code can depend on one, it
 * is tried as a variant or reported as a gap.
 */
#include "load/survey.h"
#include "util/str.h"
#include "util/words.h"

struct checker {
	struct survey *survey;
	struct influences influences;
	const char *path; /* of the current unit */
	const struct unit *unit;
	const struct given_flags *given;
};

#define ADD_GAP(checker, cure, ...) \
	add_gap(checker, cure, arena_printf(&(checker)->survey->out->arena, __VA_ARGS__))

static void add_gap(struct checker *checker, const char *cure, const char *message)
{
	gap_vec *gaps = &checker->survey->out->gaps;

	vec_each(gap, gaps)
		if (equals(gap->message, message))
			return;
	vec_push(gaps, (struct gap){ checker->path, GAP_BUILD, message, .cure = cure });
}

static const char *cure_of_guess(const struct checker *checker)
{
	const char *cure = build_cure(checker->survey->loader->build);

	return cure && checker->given->is_guessed
		       ? cure
		       : "give the flags in a compile database, or under 'cflags'";
}

static void try_flag(struct checker *checker, enum variant_cause cause, const char *flag)
{
	str_vec flags = { 0 };

	vec_push(&flags, flag);
	survey_add_variant(checker->survey, cause, checker->path, flags);
}

static bool has_floats(const struct survey *survey)
{
	vec_each(body, &survey->bodies)
		for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
			if (ir_is_float(body->fn->instrs[i].type))
				return true;
	return false;
}

static void check_unmodelled(struct checker *checker, const char *flag)
{
	const struct intern *names = &checker->influences.names;
	const enum flag_reach reach = flag_reach_of(flag);

	if (reach == REACH_ALL ||
	    (reach == REACH_FLOATS
		     ? has_floats(checker->survey)
		     : intern_find_string(names, "omp") || intern_find_string(names, "acc") ||
			       intern_find_string(names, "_Pragma")))
		ADD_GAP(checker, NULL,
			"the build has %s, whose effect on the edited code is not analysed", flag);
}

/* A macro that an #if tests, and that neither the compiler nor a flag sets; or NULL. */
static const char *find_open_macro(const struct checker *checker)
{
	vec_each(item, &checker->influences.tested.items) {
		const char *name = item->bytes;

		if (*name != '_' && !has_word("defined NDEBUG", name) &&
		    !flags_find_macro(&checker->given->command.flags, name, item->size))
			return name;
	}
	return NULL;
}

static void check_unknown(struct checker *checker, const char *source)
{
	const char *macro = find_open_macro(checker);

	if (macro)
		ADD_GAP(checker, cure_of_guess(checker),
			"the edit depends on %s, which %s may set by a flag that could not be "
			"worked out",
			macro, source);
}

static void check_given(struct checker *checker, const char *flag)
{
	const char *macro = skip_prefix(flag, "-D");
	const char *source = checker->given->origin ? checker->given->origin : "the build";

	if (flag_class_of(flag) == FLAG_UNMODELLED)
		check_unmodelled(checker, flag);
	else if (flag_class_of(flag) == FLAG_UNKNOWN && !macro)
		check_unknown(checker, source);
	else if (flag_class_of(flag) == FLAG_UNKNOWN &&
		 intern_find(starts_with(macro + identifier_length(macro), "=\"")
				     ? &checker->survey->names.mentioned
				     : &checker->influences.names,
			     macro, identifier_length(macro)))
		ADD_GAP(checker, cure_of_guess(checker),
			"the edit depends on %.*s, whose value in %s could not be worked out",
			(int)identifier_length(macro), macro, source);
}

static void check_possible(struct checker *checker, const char *flag)
{
	const str_vec *flags = &checker->given->command.flags;
	const char *macro = skip_prefix(flag, "-D");
	const size_t length = macro ? identifier_length(macro) : 0;

	if (str_vec_has(flags, flag) ||
	    (macro && !intern_find(&checker->influences.names, macro, length)) ||
	    (macro && flags_find_macro(&checker->survey->loader->build->user_flags, macro, length)))
		return;
	if (flag_class_of(flag) == FLAG_PARSED)
		try_flag(checker, CAUSE_GUESS, flag);
	else if (!macro || (!flags_find_macro(flags, macro, length) &&
			    intern_find(&checker->influences.tested, macro, length)))
		check_given(checker, flag);
}

/* Code that moves into or out of an assert runs only in some builds, so try the other NDEBUG. */
static void check_asserts(struct checker *checker)
{
	const char *flag =
		flags_find_macro(&checker->given->command.flags, "NDEBUG", strlen("NDEBUG"));

	if (intern_find_string(&checker->influences.names, "assert") ||
	    intern_find_string(&checker->influences.tested, "NDEBUG"))
		try_flag(checker, CAUSE_BRANCH, flag && flag[1] == 'D' ? "-UNDEBUG" : "-DNDEBUG");
}

static void check_unit(struct checker *checker, enum side side)
{
	const struct loader *loader = checker->survey->loader;
	const struct build *build = loader->build;

	check_asserts(checker);
	vec_each(flag, &checker->given->command.flags)
		check_given(checker, *flag);
	if (checker->unit->compiler[side]->unknown)
		ADD_GAP(checker,
			"give one that clang knows under 'cflags', as in --target=arm-none-eabi",
			"%s", checker->unit->compiler[side]->unknown);
	vec_each(header, &checker->unit->ambiguous)
		if (id_vec_has(&checker->influences.files, *header))
			ADD_GAP(checker, cure_of_guess(checker),
				"the edit depends on %s, which was guessed among headers of that "
				"name",
				loader_node(loader, *header)->path);
	if (!checker->given->is_guessed)
		return;
	if (build->configured.unreadable.nr)
		check_unknown(checker, "the compile database");
	vec_each(flag, &scripts_facts(build->scripts[side])->possible.items)
		check_possible(checker, flag->bytes);
}

void survey_guesses(struct survey *survey)
{
	struct checker checker = { .survey = survey };

	if (!survey->edits.nr)
		return;
	influences_find(&checker.influences, survey);
	vec_each(unit, &survey->loader->units) {
		const enum side side = unit_side(unit);

		if (!unit->differs || unit->is_not_built || !unit->compiler[side])
			continue;
		checker.unit = unit;
		checker.given = &unit->given[side];
		checker.path = loader_node(survey->loader, unit->node[side])->path;
		check_unit(&checker, side);
	}
	influences_release(&checker.influences);
}
