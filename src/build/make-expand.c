/*
 * Expands Make's variables, and the functions that control expansion, such as "if" and "foreach".
 */
#include "build/makefile.h"
#include "util/str.h"
#include "util/words.h"

#define CALL_ARGS_LIMIT 10

struct make_variable *make_variable(struct makefile *make, const char *name)
{
	const uint32_t number = intern_add_string(&make->names, name);

	if (number > make->variables.nr)
		vec_push(&make->variables,
			 arena_array(&make->names.arena, 1, sizeof(struct make_variable)));
	return make->variables.at[number - 1];
}

struct make_variable make_bind(struct makefile *make, const char *name, const char *value)
{
	struct make_variable *variable = make_variable(make, name);
	const struct make_variable saved = *variable;

	*variable =
		(struct make_variable){ .is_defined = true, .is_expanded = true, .is_bound = true };
	buffer_add_string(&variable->value, value);
	return saved;
}

void make_restore(struct makefile *make, const char *name, struct make_variable saved)
{
	struct make_variable *variable = make_variable(make, name);

	buffer_release(&variable->value);
	*variable = saved;
}

void make_assign(struct makefile *make, const struct make_assignment *assignment)
{
	struct make_variable *variable = make_variable(make, assignment->name);
	const bool appends = assignment->kind == '+' && variable->is_defined;
	const char *value = assignment->value;

	if (assignment->kind == '?' && variable->is_defined)
		return;

	const bool is_expanded =
		appends ? variable->is_expanded : strchr(":!", assignment->kind) != NULL;

	if (assignment->kind == '!')
		value = arena_printf(&make->scratch, "$(shell %s)", value);
	if (is_expanded)
		value = make_expand(make, value);
	if (!appends)
		buffer_truncate(&variable->value, 0);
	else if (variable->value.size)
		buffer_add_char(&variable->value, ' ');
	buffer_add_string(&variable->value, value);
	variable->is_defined = true;
	variable->is_expanded = is_expanded;
}

const char *make_find(const char *text, const char *stops)
{
	for (unsigned depth = 0; *text && (depth || !strchr(stops, *text)); text++) {
		depth += *text == '(' || *text == '{';
		depth -= depth && (*text == ')' || *text == '}');
	}
	return text;
}

static const char *value_of(struct makefile *make, const char *name)
{
	struct make_variable *variable = make_variable(make, name);

	make->nr_bound_uses += variable->is_bound || variable->is_in_use;
	if (variable->is_in_use || strstr(name, UNKNOWN))
		return UNKNOWN;
	if (variable->is_expanded)
		return buffer_string(&variable->value);
	if (variable->cached && make->is_in_plain_command)
		return variable->cached;
	variable->is_in_use = true;

	const uint32_t before = make->nr_bound_uses;
	const char *value = make_expand(make, buffer_string(&variable->value));

	variable->is_in_use = false;
	if (make->is_in_plain_command && make->nr_bound_uses == before && make->work_left > 0)
		variable->cached = arena_strdup(&make->names.arena, value);
	return value;
}

static const char *expand_trimmed(struct makefile *make, const char *text)
{
	text = make_expand(make, text);
	return trimmed(&make->scratch, text, strlen(text));
}

static enum truth truth_of_text(const char *text)
{
	if (!*text)
		return TRUTH_NO;
	return text[strspn(text, UNKNOWN BLANKS)] ? TRUTH_YES : TRUTH_UNKNOWN;
}

static const char *choose(struct makefile *make, const str_vec *args)
{
	const enum truth condition = truth_of_text(expand_trimmed(make, args->at[0]));
	const uint32_t taken = condition == TRUTH_YES ? 1 : 2;

	if (condition == TRUTH_UNKNOWN)
		return UNKNOWN;
	return taken < args->nr ? make_expand(make, args->at[taken]) : "";
}

/* $(and) and $(or): the first argument whose truth differs from "passes", or else the last. */
static const char *short_circuit(struct makefile *make, const str_vec *args, enum truth passes)
{
	const char *value = "";

	vec_each(arg, args)
		if (truth_of_text(value = expand_trimmed(make, *arg)) != passes)
			break;
	return value;
}

static void expand_foreach(struct buffer *out, struct makefile *make, const str_vec *args)
{
	const char *name = expand_trimmed(make, args->at[0]);
	const bool was_plain = make->is_in_plain_command;
	str_vec words = { 0 };

	split_at(&words, make_expand(make, args->at[1]), BLANKS, &make->scratch);
	make->is_in_plain_command = false;
	vec_each(word, &words) {
		const struct make_variable saved = make_bind(make, name, *word);

		buffer_printf(out, "%s%s", word == words.at ? "" : " ",
			      make_expand(make, args->at[2]));
		make_restore(make, name, saved);
	}
	make->is_in_plain_command = was_plain;
	vec_release(&words);
}

static void expand_call(struct buffer *out, struct makefile *make, const str_vec *args)
{
	struct make_variable saved[CALL_ARGS_LIMIT];
	const char *function = trimmed(&make->scratch, args->at[0], strlen(args->at[0]));
	const bool was_plain = make->is_in_plain_command;

	make->is_in_plain_command = false;
	for (uint32_t i = 0; i < CALL_ARGS_LIMIT; i++)
		saved[i] = make_bind(make, (char[]){ (char)('0' + i), 0 },
				     i < args->nr ? args->at[i] : "");
	buffer_add_string(out, value_of(make, function));
	for (uint32_t i = 0; i < CALL_ARGS_LIMIT; i++)
		make_restore(make, (char[]){ (char)('0' + i), 0 }, saved[i]);
	make->is_in_plain_command = was_plain;
}

static void expand_strict(struct buffer *out, struct makefile *make, const char *name,
			  str_vec *args)
{
	vec_each(arg, args)
		*arg = make_expand(make, *arg);
	if (equals(name, "call"))
		expand_call(out, make, args);
	else if (equals(name, "origin"))
		buffer_add_string(out, make_variable(make, args->at[0])->is_defined ? "file"
										    : "undefined");
	else if (!make_apply(out, make, name, args))
		buffer_add_string(out, UNKNOWN);
}

static void expand_function(struct buffer *out, struct makefile *make, const char *name,
			    const char *text)
{
	const bool takes_one = has_word("shell strip sort wildcard firstword lastword", name);
	str_vec args = { 0 };

	for (const char *end;; text = end + 1) {
		end = make_find(text, takes_one ? "" : ",");
		vec_push(&args, arena_strndup(&make->scratch, text, (size_t)(end - text)));
		if (!*end)
			break;
	}
	if (equals(name, "if"))
		buffer_add_string(out, choose(make, &args));
	else if (equals(name, "and") || equals(name, "or"))
		buffer_add_string(out, short_circuit(make, &args, truth_of(equals(name, "and"))));
	else if (equals(name, "foreach") && args.nr >= 3)
		expand_foreach(out, make, &args);
	else if (!has_word("eval info warning error", name))
		expand_strict(out, make, name, &args);
	vec_release(&args);
}

/* $(name:from=to) */
static void expand_substitution(struct buffer *out, struct makefile *make, char *reference)
{
	const char *name = strsep(&reference, ":"), *from = strsep(&reference, "=");
	const char *wild = strchr(from, '%') ? "" : "%";
	const char *args[] = { arena_printf(&make->scratch, "%s%s", wild, from),
			       arena_printf(&make->scratch, "%s%s", wild, reference),
			       value_of(make, name) };

	if (spend_work(&make->work_left, strlen(args[2])))
		make_apply(out, make, "patsubst", &(str_vec){ .at = args, .nr = ARRAY_SIZE(args) });
}

static void expand_reference(struct buffer *out, struct makefile *make, char *text)
{
	const size_t length = strspn(text, "abcdefghijklmnopqrstuvwxyz-");

	if (length && text[length] && strchr(BLANKS, text[length])) {
		text[length] = '\0';
		expand_function(out, make, text,
				text + length + 1 + strspn(text + length + 1, BLANKS));
		return;
	}

	const char *name = make_expand(make, text), *colon = strchr(name, ':');

	if (colon && strchr(colon, '='))
		expand_substitution(out, make, arena_strdup(&make->scratch, name));
	else
		buffer_add_string(out, value_of(make, name));
}

/* "at" follows a dollar sign. Returns what follows the reference. */
static const char *expand_dollar(struct buffer *out, struct makefile *make, const char *at)
{
	if (*at != '(' && *at != '{') {
		buffer_add_string(out, *at == '$' ? "$" : value_of(make, (char[]){ *at, 0 }));
		return at + (*at != '\0');
	}

	const char *end = make_find(at + 1, *at == '(' ? ")" : "}");

	expand_reference(out, make, arena_strndup(&make->scratch, at + 1, (size_t)(end - at - 1)));
	return end + (*end != '\0');
}

const char *make_expand(struct makefile *make, const char *text)
{
	struct buffer out = { 0 };

	if (make->depth >= READING_DEPTH_LIMIT || make->work_left <= 0 ||
	    !spend_work(&make->work_left, strlen(text) + sizeof(out)))
		return UNKNOWN;
	make->depth++;
	while (*text && make->work_left > 0) {
		const size_t plain = strcspn(text, "$"), before = out.size;

		buffer_add(&out, text, plain);
		text = text[plain] ? expand_dollar(&out, make, text + plain + 1) : "";
		spend_work(&make->work_left, out.size - before);
	}
	make->depth--;
	text = make->work_left > 0 ? arena_strdup(&make->scratch, buffer_string(&out)) : UNKNOWN;
	buffer_release(&out);
	return text;
}
