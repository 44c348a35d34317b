/* Reads a build.ninja: its rules, its variables, and the edges that compile or generate C. */
#include "build/formats.h"
#include "repo/filetype.h"
#include "util/buffer.h"
#include "util/limits.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

enum {
	DEPTH_LIMIT = 16 /* of nested includes, and of nested variables */
};

struct binding {
	const char *name, *value;
};

typedef VEC(struct binding) scope;

struct ninja {
	struct listing *out;
	const char *folder;
	scope globals;
	struct intern rule_names;
	VEC(scope) rules; /* by name id - 1; not expanded */

	/* The statement that indented lines belong to. */
	uint32_t rule;
	bool is_edge;
	scope edge;
	str_vec outputs, inputs;
};

static const char *look_up(const scope *bindings, const char *name, size_t length)
{
	for (uint32_t i = bindings->nr; i--;)
		if (strlen(bindings->at[i].name) == length &&
		    !memcmp(bindings->at[i].name, name, length))
			return bindings->at[i].value;
	return NULL;
}

static void expand(struct buffer *out, const struct ninja *ninja, const char *text, unsigned depth);

static void add_variable(struct buffer *out, const struct ninja *ninja, const char *name,
			 size_t length, unsigned depth)
{
	const char *value = look_up(&ninja->edge, name, length);
	const char *of_rule = !value && ninja->rule && depth
				      ? look_up(&ninja->rules.at[ninja->rule - 1], name, length)
				      : NULL;

	if (of_rule)
		expand(out, ninja, of_rule, depth - 1);
	else if (value || (value = look_up(&ninja->globals, name, length)))
		buffer_add_string(out, value);
}

static void expand(struct buffer *out, const struct ninja *ninja, const char *text, unsigned depth)
{
	while (*text && out->size < MEGABYTES(MAX_FILE_MB)) {
		const size_t plain = strcspn(text, "$");
		size_t length = 0;

		buffer_add(out, text, plain);
		if (!text[plain] || !*(text += plain + 1))
			return;

		const bool is_braced = *text == '{';

		text += is_braced;
		while (isalnum((unsigned char)text[length]) || text[length] == '_' ||
		       text[length] == '-' || (is_braced && text[length] == '.'))
			length++;
		if (length)
			add_variable(out, ninja, text, length, depth);
		else if (*text)
			buffer_add_char(out, *text++);
		text += length + (is_braced && text[length] == '}');
	}
}

static const char *expanded(const struct ninja *ninja, const char *text, unsigned depth)
{
	struct buffer value = { 0 };

	expand(&value, ninja, text, depth);
	text = arena_strdup(&ninja->out->arena, buffer_string(&value));
	buffer_release(&value);
	return text;
}

/* Appends paths up to a colon, a bar or the end. Returns where it stopped. */
static const char *read_paths(str_vec *out, const struct ninja *ninja, const char *at)
{
	while (*(at += strspn(at, " ")) && !strchr(":|", *at)) {
		const char *start = at;

		while (*at && !strchr(" :|", *at))
			at += 1 + (*at == '$' && at[1]);
		vec_push(out,
			 expanded(ninja,
				  arena_strndup(&ninja->out->arena, start, (size_t)(at - start)),
				  0));
	}
	return at;
}

static void start_edge(struct ninja *ninja, const char *at)
{
	str_vec rest = { 0 };

	at = read_paths(&ninja->outputs, ninja, at);
	if (*at == '|')
		at = read_paths(&ninja->outputs, ninja, at + 1);
	if (*at == ':')
		read_paths(&rest, ninja, at + 1);
	ninja->is_edge = true;
	ninja->rule = rest.nr ? intern_find_string(&ninja->rule_names, rest.at[0]) : 0;
	for (uint32_t i = 1; i < rest.nr; i++)
		vec_push(&ninja->inputs, rest.at[i]);
	vec_release(&rest);
}

static void add_compilation(struct ninja *ninja)
{
	struct listing *out = ninja->out;
	const char *response = expanded(ninja, "$rspfile", DEPTH_LIMIT);
	str_vec words = { 0 };

	split_shell_words(&words, expanded(ninja, "$command", DEPTH_LIMIT), &out->arena);
	if (*response && words.nr && *vec_last(&words) == '@') {
		words.nr--;
		split_shell_words(&words, expanded(ninja, "$rspfile_content", DEPTH_LIMIT),
				  &out->arena);
	}
	invocations_add(&out->invocations, ninja->folder, ninja->inputs.at[0], words, &out->arena);
}

static void end_statement(struct ninja *ninja)
{
	if (ninja->is_edge && ninja->rule && ninja->outputs.nr) {
		vec_push(&ninja->edge, (struct binding){ "in", "in.c" });
		vec_push(&ninja->edge, (struct binding){ "out", strchr(ninja->outputs.at[0], ' ')
									? "out.o"
									: ninja->outputs.at[0] });
		if (ninja->inputs.nr == 1 && (ends_with(ninja->outputs.at[0], ".o") ||
					      ends_with(ninja->outputs.at[0], ".obj")))
			add_compilation(ninja);
		else if (!look_up(&ninja->rules.at[ninja->rule - 1], "generator",
				  strlen("generator")))
			vec_each(output, &ninja->outputs)
				if (file_is_c(*output))
					vec_push(
						&ninja->out->generators,
						(struct generator){ ninja->folder, NULL, *output });
	}
	ninja->is_edge = false;
	ninja->rule = ninja->edge.nr = ninja->outputs.nr = ninja->inputs.nr = 0;
}

static void read_binding(struct ninja *ninja, const char *line)
{
	const char *equal = strchr(line, '=');

	if (!equal)
		return;

	const char *name = trimmed(&ninja->out->arena, line, (size_t)(equal - line));
	const char *value = equal + 1 + strspn(equal + 1, " ");

	if (ninja->rule && !ninja->is_edge)
		vec_push(&ninja->rules.at[ninja->rule - 1], (struct binding){ name, value });
	else
		vec_push(ninja->is_edge ? &ninja->edge : &ninja->globals,
			 (struct binding){ name, expanded(ninja, value, 0) });
}

/* Joins continued lines in place. */
static char *next_line(char **rest)
{
	char *line = *rest, *to = line, *from = line;

	while (*from && *from != '\n') {
		if (from[0] == '$' && from[1] == '\n') {
			from += 2 + strspn(from + 2, " ");
			continue;
		}
		if (from[0] == '$' && from[1])
			*to++ = *from++;
		*to++ = *from++;
	}
	*rest = from + (*from != '\0');
	*to = '\0';
	return line;
}

static void read_file(struct ninja *ninja, const char *name, unsigned depth)
{
	for (char *rest = depth ? listing_read(ninja->out, ninja->folder, name) : NULL;
	     rest && *rest;) {
		const char *line = next_line(&rest), *after;

		if (line[strspn(line, " ")] == '#')
			continue;
		if (*line != ' ')
			end_statement(ninja);
		if ((after = skip_prefix(line, "build "))) {
			start_edge(ninja, after);
		} else if ((after = skip_prefix(line, "rule "))) {
			ninja->rule = intern_add_string(&ninja->rule_names, after);
			if (ninja->rule > ninja->rules.nr)
				vec_push(&ninja->rules, (scope){ 0 });
		} else if ((after = skip_prefix(line, "include ")) ||
			   (after = skip_prefix(line, "subninja "))) {
			read_file(ninja, expanded(ninja, after, 0), depth / 2);
		} else {
			read_binding(ninja, line);
		}
	}
	end_statement(ninja);
}

void read_ninja(struct listing *out, const char *folder)
{
	struct ninja ninja = { .out = out, .folder = folder };

	read_file(&ninja, "build.ninja", DEPTH_LIMIT);
	vec_each(rule, &ninja.rules)
		vec_release(rule);
	vec_release(&ninja.rules);
	vec_release(&ninja.globals);
	vec_release(&ninja.edge);
	vec_release(&ninja.outputs);
	vec_release(&ninja.inputs);
	intern_release(&ninja.rule_names);
}
