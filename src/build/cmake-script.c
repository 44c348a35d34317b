#include "build/cmake-script.h"

#include "util/buffer.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>
#include <strings.h>

const char *cmake_get(const struct cmake_script *script, const char *name)
{
	const uint32_t number = intern_find_string(&script->names, name);

	if (number && number <= script->values.nr && script->values.at[number - 1])
		return script->values.at[number - 1];
	/* find_package() and the like set these, and are not evaluated. */
	return ends_with(name, "_FOUND") || ends_with(name, "_VERSION") || strstr(name, UNKNOWN)
		       ? UNKNOWN
		       : NULL;
}

void cmake_set(struct cmake_script *script, const char *name, const char *value)
{
	const uint32_t number = intern_add_string(&script->names, name);

	while (script->values.nr < number)
		vec_push(&script->values, NULL);
	script->values.at[number - 1] = value;
}

/* If a bracket such as "[=[" opens at "at", returns what follows its end; else NULL. */
static const char *skip_bracket(const char *at)
{
	const size_t level = *at == '[' ? strspn(at + 1, "=") : 0;

	if (*at != '[' || at[level + 1] != '[')
		return NULL;
	for (; *at; at++)
		if (*at == ']' && strspn(at + 1, "=") == level && at[level + 1] == ']')
			return at + level + 2;
	return at;
}

static const char *skip_space(const char *at)
{
	while (*(at += strspn(at, BLANKS)) == '#') {
		const char *end = skip_bracket(at + 1);

		at = end ? end : strchrnul(at, '\n');
	}
	return at;
}

/* Replaces the name that ends "word", from "start" on, by its value. */
static void substitute(struct buffer *word, struct cmake_script *script, size_t start)
{
	const char *value = cmake_get(script, buffer_string(word) + start);

	buffer_truncate(word, start);
	if (value && script->work_left > 0 && spend_work(&script->work_left, strlen(value)))
		buffer_add_string(word, value);
}

static const char *read_argument(struct buffer *word, struct cmake_script *script, const char *at)
{
	const bool is_quoted = *at == '"';
	bool in_quotes = false; /* within an unquoted argument, as in -DA="b c" */
	id_vec references = { 0 };

	for (at += is_quoted; *at; at++) {
		if (is_quoted ? *at == '"' : !in_quotes && strchr(BLANKS "()#", *at))
			break;
		if (*at == '\\' && at[1]) {
			if (*++at != '\n')
				buffer_add_char(word, *at);
		} else if (starts_with(at, "${") || starts_with(at, "$ENV{")) {
			vec_push(&references, (uint32_t)word->size);
			buffer_add_string(word, at[1] == 'E' ? "ENV " : "");
			at = strchr(at, '{');
		} else if (*at == '}' && references.nr) {
			substitute(word, script, vec_pop(&references));
		} else {
			in_quotes ^= *at == '"';
			buffer_add_char(word, *at);
		}
	}
	vec_release(&references);
	return at + (is_quoted && *at);
}

static const char *add_argument(struct cmake_call *call, struct cmake_script *script,
				const char *at)
{
	struct arena *arena = &script->reader->arena;
	struct buffer word = { 0 };
	const char *end = skip_bracket(at);

	if (end) {
		const size_t mark = strspn(at + 1, "=") + 2, size = (size_t)(end - at);

		vec_push(&call->quoted, call->args.nr);
		vec_push(&call->args,
			 arena_strndup(arena, at + mark, MAX(size, 2 * mark) - 2 * mark));
		return end;
	}
	end = read_argument(&word, script, at);
	if (*at == '"') {
		vec_push(&call->quoted, call->args.nr);
		vec_push(&call->args, arena_strdup(arena, buffer_string(&word)));
	} else {
		split_at(&call->args, buffer_string(&word), ";", arena);
	}
	buffer_release(&word);
	return end;
}

bool cmake_next_call(struct cmake_call *call, struct cmake_script *script, const char **position)
{
	const char *start = skip_space(*position), *at = start + strcspn(start, BLANKS "(");
	char *name = arena_strndup(&script->reader->arena, start, (size_t)(at - start));

	for (char *letter = name; *letter; letter++)
		*letter = (char)tolower((unsigned char)*letter);
	call->name = name;
	call->args.nr = call->quoted.nr = 0;
	at = skip_space(at);
	if (*at++ != '(')
		return false;
	for (unsigned depth = 1; *(at = skip_space(at));) {
		depth += *at == '(';
		if (*at == ')' && !--depth) {
			*position = at + 1;
			return spend_work(&script->work_left, call->args.nr * sizeof(*call));
		}
		if (*at == '(' || *at == ')')
			vec_push(&call->args, *at++ == '(' ? "(" : ")");
		else
			at = add_argument(call, script, at);
	}
	return false;
}

struct condition {
	const struct cmake_script *script;
	const struct cmake_call *call;
	uint32_t at, next_quoted;
	unsigned depth;
};

static const char *peek(const struct condition *condition)
{
	const str_vec *args = &condition->call->args;

	return condition->at < args->nr ? args->at[condition->at] : "";
}

static bool accept(struct condition *condition, const char *keyword)
{
	const bool is_next = equals(peek(condition), keyword);

	condition->at += is_next;
	return is_next;
}

/* An unquoted word that names a variable stands for its value. */
static const char *take_operand(struct condition *condition, bool *is_variable)
{
	const id_vec *quoted = &condition->call->quoted;
	const char *word = peek(condition), *value = cmake_get(condition->script, word);

	while (condition->next_quoted < quoted->nr &&
	       quoted->at[condition->next_quoted] < condition->at)
		condition->next_quoted++;
	*is_variable = value && (condition->next_quoted == quoted->nr ||
				 quoted->at[condition->next_quoted] != condition->at);
	condition->at++;
	return *is_variable ? value : word;
}

static bool is_any_of(const char *text, const char *const *words)
{
	for (; *words; words++)
		if (!strcasecmp(text, *words))
			return true;
	return false;
}

static enum truth truth_of_value(const char *value, bool is_variable)
{
	static const char *const no[] = { "", "0", "off", "no", "false", "n", "ignore", NULL };
	static const char *const yes[] = { "on", "yes", "true", "y", NULL };

	if (strstr(value, UNKNOWN))
		return TRUTH_UNKNOWN;
	if (is_any_of(value, no) || ends_with(value, "NOTFOUND"))
		return TRUTH_NO;
	return truth_of(is_variable || is_any_of(value, yes) || isdigit((unsigned char)*value));
}

enum truth cmake_truth(const char *constant)
{
	return truth_of_value(constant, false);
}

/* Understands only alternatives of plain text, as platform checks use. */
static enum truth test_match(const char *text, const char *pattern)
{
	struct arena arena = { 0 };
	str_vec choices = { 0 };
	bool matches = false;

	if (strpbrk(pattern, "*+?[.\\^$()"))
		return TRUTH_UNKNOWN;
	split_at(&choices, pattern, "|", &arena);
	vec_each(choice, &choices)
		matches = matches || strstr(text, *choice);
	vec_release(&choices);
	arena_release(&arena);
	return truth_of(matches);
}

static enum truth test_comparison(struct condition *condition)
{
	bool is_variable;
	const char *left = take_operand(condition, &is_variable), *relation = peek(condition);

	if (!*relation || has_word("AND OR )", relation))
		return truth_of_value(left, is_variable);
	condition->at++;

	const char *right = take_operand(condition, &is_variable);

	if (strstr(left, UNKNOWN) || strstr(right, UNKNOWN))
		return TRUTH_UNKNOWN;
	if (equals(relation, "STREQUAL") || equals(relation, "EQUAL"))
		return truth_of(equals(left, right));
	return equals(relation, "MATCHES") ? test_match(left, right) : TRUTH_UNKNOWN;
}

static enum truth test_chain(struct condition *condition);

static enum truth test_primary(struct condition *condition)
{
	enum truth truth = TRUTH_UNKNOWN;

	if (++condition->depth > READING_DEPTH_LIMIT) {
		condition->at = condition->call->args.nr;
	} else if (accept(condition, "NOT")) {
		truth = truth_not(test_primary(condition));
	} else if (accept(condition, "(")) {
		truth = test_chain(condition);
		accept(condition, ")");
	} else if (accept(condition, "DEFINED")) {
		const char *value = cmake_get(condition->script, peek(condition));

		truth = value && equals(value, UNKNOWN) ? TRUTH_UNKNOWN : truth_of(value);
		condition->at++;
	} else if (has_word("EXISTS COMMAND POLICY TARGET TEST IS_DIRECTORY IS_ABSOLUTE",
			    peek(condition))) {
		condition->at += 2;
	} else {
		truth = test_comparison(condition);
	}
	condition->depth--;
	return truth;
}

/* CMake gives AND and OR the same precedence. */
static enum truth test_chain(struct condition *condition)
{
	enum truth truth = test_primary(condition);

	for (bool is_and; (is_and = accept(condition, "AND")) || accept(condition, "OR");) {
		const enum truth next = test_primary(condition);

		truth = is_and ? MIN(truth, next) : MAX(truth, next);
	}
	return truth;
}

enum truth cmake_test(const struct cmake_script *script, const struct cmake_call *call)
{
	struct condition condition = { .script = script, .call = call };
	const enum truth truth = test_chain(&condition);

	return condition.at < call->args.nr ? TRUTH_UNKNOWN : truth;
}
