/* The lines of a Makefile: conditionals, assignments, rules and includes. */
#include "build/makefile.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

struct parser {
	struct makefile *make;
	char *rest; /* the unread text */
	struct branches branches;
	uint32_t rule; /* the rule that recipe lines belong to, from 1; zero for none */
};

/* Joins continued lines in place, as make does outside recipes. */
static char *next_line(struct parser *parser)
{
	char *line = parser->rest, *to = line, *from = line;

	if (!*line)
		return NULL;
	while (*from && *from != '\n') {
		if (from[0] == '\\' && from[1] == '\n') {
			from += 2 + strspn(from + 2, " \t");
			*to++ = ' ';
			continue;
		}
		if (from[0] == '\\' && from[1] == '\\')
			*to++ = *from++;
		*to++ = *from++;
	}
	parser->rest = from + (*from != '\0');
	*to = '\0';
	return line;
}

static void strip_comment(char *line)
{
	char *to = line;

	for (; *line && *line != '#'; line++) {
		line += line[0] == '\\' && line[1] == '#';
		*to++ = *line;
	}
	*to = '\0';
}

/* What follows a directive, or NULL if the line is not that directive. */
static const char *after_keyword(const char *line, const char *keyword)
{
	const char *rest = skip_prefix(line, keyword);

	if (!rest || !strchr(" \t(", *rest))
		return NULL;
	rest += strspn(rest, BLANKS);
	return *rest == '=' || (*rest && strchr(":+?", *rest)) ? NULL : rest;
}

static const char *expand_part(struct makefile *make, const char *start, const char *end)
{
	const char *text =
		make_expand(make, arena_strndup(&make->scratch, start, (size_t)(end - start)));

	return trimmed(&make->scratch, text, strlen(text));
}

/* "(a,b)", or two quoted strings. */
static enum truth compare_operands(struct makefile *make, const char *text)
{
	const bool is_quoted = *text != '(';
	const char *operands[2];

	for (int i = 0; i < 2; i++) {
		if (!*text)
			return TRUTH_UNKNOWN;

		const char *end = make_find(text + 1, is_quoted ? (char[]){ *text, 0 }
						      : i	? ")"
								: ",");

		if (!*end)
			return TRUTH_UNKNOWN;
		operands[i] = expand_part(make, text + 1, end);
		if (strstr(operands[i], UNKNOWN))
			return TRUTH_UNKNOWN;
		text = is_quoted ? end + 1 + strspn(end + 1, BLANKS) : end;
	}
	return truth_of(equals(operands[0], operands[1]));
}

static enum truth test_defined(struct makefile *make, const char *text)
{
	const char *name = expand_part(make, text, text + strlen(text));
	const char *value = buffer_string(&make_variable(make, name)->value);

	return strstr(name, UNKNOWN) || equals(value, UNKNOWN) ? TRUTH_UNKNOWN : truth_of(*value);
}

/* Returns false if the line is no condition. */
static bool read_condition(enum truth *out, struct makefile *make, const char *line)
{
	const char *rest;

	if ((rest = after_keyword(line, "ifeq")))
		*out = compare_operands(make, rest);
	else if ((rest = after_keyword(line, "ifneq")))
		*out = truth_not(compare_operands(make, rest));
	else if ((rest = after_keyword(line, "ifdef")))
		*out = test_defined(make, rest);
	else if ((rest = after_keyword(line, "ifndef")))
		*out = truth_not(test_defined(make, rest));
	else if (starts_with(line, ".if") || (make->is_template && after_keyword(line, "if")))
		*out = TRUTH_UNKNOWN;
	else
		return false;
	return true;
}

static bool read_conditional(struct parser *parser, const char *line)
{
	const char *rest = after_keyword(line, "else");
	enum truth condition = TRUTH_YES;

	if (rest) {
		read_condition(&condition, parser->make, rest);
		branches_else(&parser->branches, condition);
	} else if (after_keyword(line, "endif") || after_keyword(line, ".endif")) {
		branches_end(&parser->branches);
	} else if (read_condition(&condition, parser->make, line)) {
		branches_if(&parser->branches, condition);
	} else {
		return false;
	}
	return true;
}

static const char *skip_modifiers(const char *line)
{
	for (const char *rest;; line = rest)
		if (!(rest = after_keyword(line, "override")) &&
		    !(rest = after_keyword(line, "export")) &&
		    !(rest = after_keyword(line, "private")))
			return line;
}

/* The name is allocated in the scratch arena. Returns false if the text is not an assignment. */
static bool parse_assignment(struct make_assignment *out, struct makefile *make, const char *text)
{
	const char *end = make_find(text, ":="), *equal = end + strspn(end, ":");

	if (*equal != '=')
		return false;
	if (end == equal && end > text && strchr("+?!", end[-1]))
		end--;
	*out = (struct make_assignment){ expand_part(make, text, end),
					 equal + 1 + strspn(equal + 1, BLANKS), *end };
	return true;
}

static void read_define(struct parser *parser, const char *head, bool is_taken)
{
	struct make_assignment assignment = { .kind = '=' };
	struct buffer body = { 0 };
	unsigned depth = 1;

	for (const char *line; (line = next_line(parser));) {
		const char *text = skip_modifiers(line + strspn(line, " "));

		depth += after_keyword(text, "define") != NULL;
		if (after_keyword(text, "endef") && !--depth)
			break;
		buffer_printf(&body, "%s%s", body.size ? "\n" : "", line);
	}
	if (!parse_assignment(&assignment, parser->make, head))
		assignment.name = expand_part(parser->make, head, head + strlen(head));
	assignment.value = buffer_string(&body);
	if (is_taken)
		make_assign(parser->make, &assignment);
	buffer_release(&body);
}

static void read_includes(struct makefile *make, const char *names)
{
	str_vec words = { 0 };

	split_at(&words, make_expand(make, names), BLANKS, &make->reader->arena);
	vec_each(word, &words) {
		const char *pattern = reader_path(&make->scratch, make->folder, *word);
		str_vec paths = { 0 };

		if (pattern && !strpbrk(pattern, "*?["))
			vec_push(&paths, pattern); /* a configure script may have written it */
		else if (pattern && make->work_left > 0)
			reader_glob(&paths, make->reader, pattern, false);
		vec_each(path, &paths)
			make_read(make, *path);
		vec_release(&paths);
	}
	vec_release(&words);
}

static void add_names(str_vec *out, struct makefile *make, const char *start, const char *end)
{
	split_at(out, expand_part(make, start, end), BLANKS, &make->reader->arena);
	spend_work(&make->work_left, out->nr * sizeof(struct make_source));
}

static void read_rule(struct parser *parser, const char *line, const char *colon)
{
	struct makefile *make = parser->make;
	const char *rest = colon + strspn(colon, ":"), *end = make_find(rest, ";");
	struct make_rule rule = { 0 };

	add_names(&rule.targets, make, line, colon);
	rest += strspn(rest, BLANKS);
	if (make_find(rest, "=") < end &&
	    parse_assignment(&rule.assignment, make, skip_modifiers(rest))) {
		rule.assignment.name = arena_strdup(&make->reader->arena, rule.assignment.name);
	} else {
		add_names(&rule.prerequisites, make, rest, end);
		if (*end)
			vec_push(&rule.recipe, end + 1);
	}
	vec_push(&make->rules, rule);
	parser->rule = make->rules.nr;
}

static void read_statement(struct parser *parser, const char *line)
{
	const bool is_taken = branches_taken(&parser->branches) == TRUTH_YES;
	const char *rest, *colon = make_find(line, ":");
	struct make_assignment assignment;

	if ((rest = after_keyword(line, "define"))) {
		read_define(parser, rest, is_taken);
		return;
	}
	if (!is_taken)
		return;
	parser->rule = 0;
	if ((rest = after_keyword(line + (*line == '-' || *line == 's'), "include")))
		read_includes(parser->make, rest);
	else if (parse_assignment(&assignment, parser->make, line))
		make_assign(parser->make, &assignment);
	else if (*colon)
		read_rule(parser, line, colon);
}

static void read_line(struct parser *parser, char *line)
{
	const enum truth is_taken = branches_taken(&parser->branches);
	const bool is_recipe = *line == '\t' && parser->rule;

	if (!is_recipe)
		strip_comment(line);
	if (is_taken != TRUTH_NO)
		reader_note_flags(parser->make->reader, line,
				  is_taken == TRUTH_UNKNOWN || starts_with(line, "export"));
	if (is_recipe) {
		if (is_taken == TRUTH_YES)
			vec_push(&parser->make->rules.at[parser->rule - 1].recipe, line + 1);
		return;
	}
	line += strspn(line, BLANKS);
	if (*line && !read_conditional(parser, line))
		read_statement(parser, skip_modifiers(line));
}

void make_read(struct makefile *make, const char *path)
{
	if (make->depth >= READING_DEPTH_LIMIT / 2 || make->work_left <= 0)
		return;

	struct parser parser = { .make = make, .rest = reader_text(make->reader, path) };
	const char *name = path_within(path, make->folder);

	if (!parser.rest || !spend_work(&make->work_left, strlen(parser.rest)))
		return;
	if (!name)
		name = path_join(&make->scratch, BUILD_ROOT, path);
	make_assign(make, &(struct make_assignment){ "MAKEFILE_LIST", name, '+' });
	make->depth++;
	for (char *line; make->work_left > 0 && (line = next_line(&parser));)
		read_line(&parser, line);
	make->depth--;
	vec_release(&parser.branches.stack);
}
