#include "scan/conditions.h"

#include "util/buffer.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

enum {
	DEPTH_LIMIT = 32, /* of a condition */
};

struct lister {
	arm_vec arms;
	uint32_t open; /* the current arm, counted from 1; or zero */
	struct arena *arena;
};

static void start_arm(struct lister *lister, const char *condition, uint32_t line, uint32_t last,
		      bool continues)
{
	struct arm arm = { condition, line, last + 1, last, .parent = lister->open };

	if (continues && !lister->open)
		return;
	if (continues) {
		lister->arms.at[lister->open - 1].last = line - 1;
		arm.parent = lister->arms.at[lister->open - 1].parent;
		arm.previous = lister->open;
	}
	vec_push(&lister->arms, arm);
	lister->open = lister->arms.nr;
}

static void end_group(struct lister *lister, uint32_t line)
{
	if (!lister->open)
		return;

	struct arm *arm = &lister->arms.at[lister->open - 1];

	if (arm->previous && equals(arm->condition, "1"))
		arm->last = line - 1;
	else
		start_arm(lister, "1", line, line, true);
	lister->open = lister->arms.at[lister->open - 1].parent;
}

static void read_directive(struct lister *lister, const char *text, uint32_t line, uint32_t last)
{
	const size_t length = identifier_length(text += strspn(text, BLANKS));
	const char *word = arena_strndup(lister->arena, text, length);
	const char *rest = trimmed(lister->arena, text + length, strlen(text + length));
	struct arm *open = lister->open ? &lister->arms.at[lister->open - 1] : NULL;
	const bool continues = starts_with(word, "el");

	if (has_word("if elif", word))
		start_arm(lister, rest, line, last, continues);
	else if (has_word("ifdef ifndef elifdef elifndef", word))
		start_arm(lister,
			  arena_printf(lister->arena, "%sdefined(%s)",
				       ends_with(word, "ndef") ? "!" : "", rest),
			  line, last, continues);
	else if (equals(word, "else"))
		start_arm(lister, "1", line, last, true);
	else if (equals(word, "endif"))
		end_group(lister, line);
	else if (equals(word, "define") && open && !open->parent && !open->previous &&
		 *open->condition == '!' && !rest[identifier_length(rest)])
		open->is_guard |= strstr(open->condition, rest) != NULL;
}

arm_vec conditions_list(const char *code, struct arena *arena)
{
	struct lister lister = { .arena = arena };
	struct buffer directive = { 0 };

	for (uint32_t line = 1; *code; line++) {
		const uint32_t first = line;
		const char *start = code + strspn(code, " \t\f"), *end = strchrnul(code, '\n');
		const bool is_directive = *start++ == '#';

		for (buffer_truncate(&directive, 0); is_directive; line++) {
			const char *stop = end - (end > start && end[-1] == '\r');
			const bool goes_on = *end && stop > start && stop[-1] == '\\';

			buffer_add(&directive, start, (size_t)(stop - start) - goes_on);
			if (!goes_on)
				break;
			end = strchrnul(start = end + 1, '\n');
		}
		if (is_directive)
			read_directive(&lister, directive.bytes, first, line);
		code = end + (*end != '\0');
	}
	buffer_release(&directive);
	return lister.arms;
}

uint32_t conditions_find(const arm_vec *arms, uint32_t line)
{
	for (uint32_t number = arms->nr; number; number--)
		if (arms->at[number - 1].first <= line && line <= arms->at[number - 1].last)
			return number;
	return 0;
}

struct solver {
	const struct macro_state *state;
	bool is_opposite_now;
	struct arena *arena;
};

/* The first of an operator outside all parentheses, or NULL. */
static const char *find_operator(const char *text, const char *operator)
{
	for (int depth = 0; *text; text++) {
		depth += (*text == '(') - (*text == ')');
		if (!depth && starts_with(text, operator))
			return text;
	}
	return NULL;
}

static const char *without_parentheses(struct arena *arena, const char *text, size_t length)
{
	text = trimmed(arena, text, length);
	while (*text == '(' && find_operator(text, ")") == text + strlen(text) - 1)
		text = trimmed(arena, text + 1, strlen(text) - 2);
	return text;
}

static bool is_name(const char *text)
{
	return *text && !isdigit((unsigned char)*text) && !text[identifier_length(text)];
}

static enum solution solve_defined(str_vec *flags, const struct solver *solver, const char *name,
				   bool value)
{
	if (!is_name(name))
		return SOLUTION_UNKNOWN;
	if (equals(name, "__cplusplus"))
		return value ? SOLUTION_NONE : SOLUTION_FOUND;
	if (solver->state->is_defined(solver->state, name) != value)
		str_vec_add(flags, arena_printf(solver->arena, "-%c%s", value ? 'D' : 'U', name));
	return SOLUTION_FOUND;
}

static enum solution solve_name(str_vec *flags, const struct solver *solver, const char *name,
				bool value)
{
	const bool is_defined = solver->state->is_defined(solver->state, name);

	if (equals(name, "__cplusplus") || (value && !is_defined))
		return solve_defined(flags, solver, name, value);
	if (solver->is_opposite_now || (is_defined && !value))
		str_vec_add(flags, arena_printf(solver->arena, "-D%s=%d", name, value));
	return SOLUTION_FOUND;
}

/* Solves a comparison of a macro with a number. */
static enum solution solve_comparison(str_vec *flags, const struct solver *solver, const char *text,
				      bool value)
{
	static const struct {
		const char *text;
		int if_true, if_false; /* what to add to the number */
	} relations[] = { { "==", 0, 1 }, { "!=", 1, 0 }, { ">=", 0, -1 },
			  { "<=", 0, 1 }, { ">", 1, 0 },  { "<", -1, 0 } };

	for (size_t i = 0; i < ARRAY_SIZE(relations); i++) {
		const char *at = find_operator(text, relations[i].text);

		if (!at)
			continue;

		const char *name = without_parentheses(solver->arena, text, (size_t)(at - text));
		const char *right = at + strlen(relations[i].text);
		char *end;
		const long long number = strtoll(
			right = without_parentheses(solver->arena, right, strlen(right)), &end, 0);

		if (equals(name, "__cplusplus"))
			return solve_defined(flags, solver, name, value);
		if (!is_name(name) || end == right || end[strspn(end, "uUlL")] ||
		    number < INT32_MIN || number > UINT32_MAX)
			return SOLUTION_UNKNOWN;
		str_vec_add(flags, arena_printf(solver->arena, "-D%s=%lld", name,
						number + (value ? relations[i].if_true
								: relations[i].if_false)));
		return SOLUTION_FOUND;
	}
	return SOLUTION_UNKNOWN;
}

static enum solution solve(str_vec *flags, const struct solver *solver, const char *text,
			   size_t length, bool value, unsigned depth);

/*
 * Lower is better. A macro that starts with an underscore is likely predefined on another system.
 */
static unsigned cost_of(enum solution solution, const str_vec *flags, const struct solver *solver)
{
	unsigned cost = solution == SOLUTION_NONE		? 3000
			: solution == SOLUTION_UNKNOWN		? 2000
			: solver->is_opposite_now && !flags->nr ? 1000
								: 0;

	vec_each(flag, flags)
		cost += (*flag)[2] == '_' ? 10 : 1;
	return cost;
}

/* "at" is where && or || stands. Either operand settles the whole, or both must. */
static enum solution solve_pair(str_vec *flags, const struct solver *solver, const char *text,
				const char *at, bool value, unsigned depth)
{
	str_vec found[2] = { 0 };
	const enum solution solutions[] = {
		solve(&found[0], solver, text, (size_t)(at - text), value, depth + 1),
		solve(&found[1], solver, at + 2, strlen(at + 2), value, depth + 1)
	};
	const bool needs_both = value == (*at == '&');
	const bool is_second =
		cost_of(solutions[1], &found[1], solver) < cost_of(solutions[0], &found[0], solver);

	for (int i = 0; i < 2; i++) {
		vec_each(flag, &found[i])
			if (needs_both || i == is_second)
				str_vec_add(flags, *flag);
		vec_release(&found[i]);
	}
	if (!needs_both)
		return solutions[is_second];

	/*
	 * An operand that is not understood may already have the wanted value. The parse will show.
	 */
	if (solutions[0] == SOLUTION_NONE || solutions[1] == SOLUTION_NONE)
		return SOLUTION_NONE;
	return solutions[0] == SOLUTION_UNKNOWN ? solutions[1] : SOLUTION_FOUND;
}

static enum solution solve(str_vec *flags, const struct solver *solver, const char *text,
			   size_t length, bool value, unsigned depth)
{
	const char *at, *rest;

	if (depth > DEPTH_LIMIT)
		return SOLUTION_UNKNOWN;
	text = without_parentheses(solver->arena, text, length);
	if ((at = find_operator(text, "||")) || (at = find_operator(text, "&&")))
		return solve_pair(flags, solver, text, at, value, depth);
	if (*text == '!' && !find_operator(text, "=="))
		return solve(flags, solver, text + 1, strlen(text + 1), !value, depth + 1);
	if ((rest = skip_prefix(text, "defined")) && !identifier_length(rest))
		return solve_defined(flags, solver,
				     without_parentheses(solver->arena, rest, strlen(rest)), value);
	if (*text && !text[strspn(text, "0123456789")])
		return !text[strspn(text, "0")] != value ? SOLUTION_FOUND : SOLUTION_NONE;
	return is_name(text) ? solve_name(flags, solver, text, value)
			     : solve_comparison(flags, solver, text, value);
}

enum solution condition_solve(str_vec *flags, const char *condition, bool value,
			      bool is_opposite_now, const struct macro_state *state,
			      struct arena *arena)
{
	const struct solver solver = { state, is_opposite_now, arena };

	return solve(flags, &solver, condition, strlen(condition), value, 0);
}
