/* Reads .cia.yml. */
#include "config/keys.h"
#include "util/encoding.h"
#include "util/intern.h"
#include "util/limits.h"
#include "util/str.h"
#include "util/words.h"

#include <yaml.h>

enum test_key {
	TEST_NAME,
	TEST_RUN,
	TEST_SOURCE,
	TEST_ENTRY,
	TEST_EACH,
	TEST_INPUTS,
};

static const char *const test_keys[] = { "name", "run", "source", "entry", "each", "inputs" };

struct reader {
	struct config *config;
	const struct buffer *text;
	yaml_document_t document;
	enum hook hook; /* whose settings are being read */
	struct intern test_names;
	struct error cause, *err;
};

/*
 * Reads one pair of a mapping. Returns a number that identifies the key, to find duplicates; or -1.
 */
typedef int pair_reader(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value);

static int fail_at(struct reader *reader, size_t line, const char *message)
{
	return error_set(reader->err, CONFIG_FILE ":%zu: %s", line + 1, message);
}

/* Returns "result". If it is negative, reports "reader->cause" at the node's line. */
static int located(struct reader *reader, const yaml_node_t *node, int result)
{
	return result < 0 ? fail_at(reader, node->start_mark.line, reader->cause.message) : result;
}

/* Fails at a node or an event. */
#define FAIL(reader, at, ...) \
	(error_set(&(reader)->cause, __VA_ARGS__), \
	 fail_at(reader, (at)->start_mark.line, (reader)->cause.message))

static const char *text_of(const yaml_node_t *node)
{
	return (const char *)node->data.scalar.value;
}

static bool is_text(const yaml_node_t *node)
{
	return node->type == YAML_SCALAR_NODE && strlen(text_of(node)) == node->data.scalar.length;
}

static bool is_null(const yaml_node_t *node)
{
	return is_text(node) && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
	       (!*text_of(node) || has_word("~ null Null NULL", text_of(node)));
}

static int need_text(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	if (is_null(value))
		return FAIL(reader, key, "'%s' needs a value", text_of(key));
	return is_text(value) ? 0 : FAIL(reader, value, "'%s' takes plain text here", text_of(key));
}

/* A single value counts as a list of one, and no value as a list of none. */
static size_t count_items(const yaml_node_t *list)
{
	if (list->type != YAML_SEQUENCE_NODE)
		return !is_null(list);
	return (size_t)(list->data.sequence.items.top - list->data.sequence.items.start);
}

static const yaml_node_t *item_at(struct reader *reader, const yaml_node_t *list, size_t i)
{
	if (list->type != YAML_SEQUENCE_NODE)
		return list;
	return yaml_document_get_node(&reader->document, list->data.sequence.items.start[i]);
}

static int read_mapping(struct reader *reader, const yaml_node_t *mapping, pair_reader *read_pair)
{
	struct intern seen = { 0 };
	int number = 0;

	if (is_null(mapping))
		return 0;
	if (mapping->type != YAML_MAPPING_NODE)
		return FAIL(reader, mapping, "expected 'key: value', with a space after the colon");
	for (const yaml_node_pair_t *pair = mapping->data.mapping.pairs.start;
	     number >= 0 && pair < mapping->data.mapping.pairs.top; pair++) {
		const yaml_node_t *key = yaml_document_get_node(&reader->document, pair->key);
		const yaml_node_t *value = yaml_document_get_node(&reader->document, pair->value);

		number = is_text(key) ? read_pair(reader, key, value)
				      : FAIL(reader, key, "a key must be plain text");
		if (number >= 0 && intern_find(&seen, &number, sizeof(number)))
			number = FAIL(reader, key, "duplicate key '%s'; keep one", text_of(key));
		intern_add(&seen, &number, sizeof(number));
	}
	intern_release(&seen);
	return number < 0 ? -1 : 0;
}

static int read_function(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	struct config *config = reader->config;
	int number = 0;

	if (need_text(reader, key, value) ||
	    located(reader, key,
		    set_function(config, text_of(key), text_of(value), &reader->cause)))
		return -1;
	while (!equals(config->functions.at[number].name, text_of(key)))
		number++;
	return number;
}

static int read_hook_key(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	const int field =
		located(reader, key, find_hook_key(reader->hook, text_of(key), &reader->cause));

	if (field == HOOK_KEY_PATTERNS) {
		reader->config->hooks[reader->hook].patterns.nr = 0;
		reader->config->hooks[reader->hook].has_patterns = true;
	} else if (field < 0 || need_text(reader, key, value)) {
		return -1;
	}
	for (size_t i = 0; i < count_items(value); i++) {
		const yaml_node_t *item = item_at(reader, value, i);

		if (need_text(reader, key, item) ||
		    located(reader, item,
			    set_hook_key(reader->config, reader->hook, (enum hook_key)field,
					 text_of(item), &reader->cause)))
			return -1;
	}
	return field;
}

static int read_hook(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	const int hook = located(reader, key, find_hook(text_of(key), &reader->cause));

	if (hook < 0)
		return -1;
	reader->hook = (enum hook)hook;
	return read_mapping(reader, value, read_hook_key) ? -1 : hook;
}

static int read_test_key(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	struct test_setting *test = &vec_last(&reader->config->tests);
	const char **const texts[] = { &test->name, &test->run, &test->source, &test->entry,
				       &test->each };
	const int field = located(
		reader, key,
		find_name(text_of(key), test_keys, ARRAY_SIZE(test_keys), "key", &reader->cause));

	if (field < 0 || (field != TEST_INPUTS && need_text(reader, key, value)))
		return -1;
	for (size_t i = 0; i < count_items(value); i++) {
		const yaml_node_t *item = item_at(reader, value, i);

		if (need_text(reader, key, item))
			return -1;

		const char *text = arena_strdup(&reader->config->arena, text_of(item));

		if (field == TEST_INPUTS)
			vec_push(&test->inputs, text);
		else
			*texts[field] = text;
	}
	return field;
}

static int read_test(struct reader *reader, const yaml_node_t *node)
{
	vec_push(&reader->config->tests, (struct test_setting){ 0 });
	if (read_mapping(reader, node, read_test_key))
		return -1;

	struct test_setting *test = &vec_last(&reader->config->tests);

	if (test->each && (test->name || test->entry))
		return FAIL(reader, node,
			    "'each' names its tests after the files, and takes no '%s'",
			    test->name ? "name" : "entry");
	test->is_template = test->each || (!test->name && test->source && !test->entry);
	if (test->is_template)
		test->name = test->each ? test->each : test->source;
	if (test->is_template && !(test->run && strstr(test->run, "{}")))
		return FAIL(
			reader, node,
			test->each
				? "the tests of '%s' need a command to 'run', with {} for the file"
				: "the test of '%s' needs a 'name', or {} in its command for the "
				  "name of each test",
			test->name);
	if (!test->name || !*test->name)
		return FAIL(reader, node, "this test needs a 'name'");
	if (!test->run)
		return FAIL(reader, node, "the test '%s' needs a command to 'run'", test->name);
	if (intern_find_string(&reader->test_names, test->name))
		return FAIL(reader, node, "there is already a test '%s'", test->name);
	intern_add_string(&reader->test_names, test->name);
	return 0;
}

/* In a list, a definition is one flag with its quotes and spaces: -DNAME="a b". */
static bool is_literal_flag(const char *flag)
{
	return starts_with(flag, "-D") && strchr(flag, '=') && flag[2] != ' ' &&
	       !strstr(flag, " -");
}

static int read_configuration_key(struct reader *reader, const yaml_node_t *key,
				  const yaml_node_t *value)
{
	static const char *const keys[] = { "cflags", "compile_commands" };
	struct configuration_setting *configuration = &vec_last(&reader->config->configurations);
	struct arena *arena = &reader->config->arena;
	const int field =
		located(reader, key,
			find_name(text_of(key), keys, ARRAY_SIZE(keys), "key", &reader->cause));

	if (field < 0 || (field && need_text(reader, key, value)))
		return -1;
	for (size_t i = 0; i < count_items(value); i++) {
		const yaml_node_t *item = item_at(reader, value, i);

		if (need_text(reader, key, item))
			return -1;
		if (field)
			configuration->compile_commands = arena_strdup(arena, text_of(item));
		else if (item != value && is_literal_flag(text_of(item)))
			vec_push(&configuration->cflags, arena_strdup(arena, text_of(item)));
		else
			split_shell_words(&configuration->cflags, text_of(item), arena);
	}
	return field;
}

static int read_configuration(struct reader *reader, const yaml_node_t *key,
			      const yaml_node_t *value)
{
	struct config *config = reader->config;
	int number = 0;

	vec_push(&config->configurations,
		 (struct configuration_setting){
			 .name = arena_strdup(&config->arena, text_of(key)) });
	if (read_mapping(reader, value, read_configuration_key))
		return -1;
	if (!vec_last(&config->configurations).cflags.nr &&
	    !vec_last(&config->configurations).compile_commands)
		return FAIL(reader, key,
			    "the configuration '%s' needs 'cflags' or 'compile_commands'",
			    text_of(key));
	while (!equals(config->configurations.at[number].name, text_of(key)))
		number++;
	return number;
}

static int read_item(struct reader *reader, enum key which, const yaml_node_t *key,
		     const yaml_node_t *list, size_t i)
{
	const yaml_node_t *item = item_at(reader, list, i);
	struct config *config = reader->config;

	if (which == KEY_TESTS)
		return read_test(reader, item);
	if (need_text(reader, key, item))
		return -1;
	if (which == KEY_ENTRY && count_items(list) > 1 && has_word("auto exported", text_of(item)))
		return FAIL(reader, item, "'%s' cannot be one of a list", text_of(item));
	if (which == KEY_CFLAGS && item != list && is_literal_flag(text_of(item))) {
		vec_push(&config->cflags, arena_strdup(&config->arena, text_of(item)));
		return 0;
	}
	return located(reader, item, set_key(config, which, text_of(item), &reader->cause));
}

static int read_setting(struct reader *reader, const yaml_node_t *key, const yaml_node_t *value)
{
	const int which = located(reader, key, find_key(text_of(key), &reader->cause));
	const bool is_single = which == KEY_BUDGET || which == KEY_MEMORY || which == KEY_DEPTH ||
			       which == KEY_EFFORT || which == KEY_COMPILE_COMMANDS ||
			       which == KEY_BUILD_DIR || which == KEY_RECORDING;

	if (which < 0 || (is_single && need_text(reader, key, value)))
		return -1;
	if (which == KEY_CONFIGURATIONS)
		return read_mapping(reader, value, read_configuration) ? -1 : which;
	if (which == KEY_FUNCTIONS || which == KEY_HOOKS)
		return read_mapping(reader, value, which == KEY_HOOKS ? read_hook : read_function)
			       ? -1
			       : which;
	for (size_t i = 0; i < count_items(value); i++)
		if (read_item(reader, (enum key)which, key, value, i))
			return -1;
	return which;
}

static const char *line_at(const char *text, size_t line)
{
	for (; line && strchr(text, '\n'); line--)
		text = strchr(text, '\n') + 1;
	return text;
}

static bool has_no_break_space(const char *line)
{
	return memmem(line, strcspn(line, "\n"), "\xc2\xa0", 2);
}

static int fail_syntax(struct reader *reader, const yaml_parser_t *parser)
{
	const char *text = buffer_string(reader->text);
	size_t line = parser->problem_mark.line;

	if (parser->error == YAML_READER_ERROR) {
		line = 0;
		for (size_t i = 0; i < MIN(parser->problem_offset, reader->text->size); i++)
			line += text[i] == '\n';
		return fail_at(reader, line,
			       "a control character, or a byte that is not UTF-8; save the file as "
			       "UTF-8 text");
	}
	text = line_at(text, line);
	if (text[strspn(text, " -")] == '\t')
		return fail_at(reader, line, "a tab; YAML is indented with spaces");
	if (starts_with(text, "```"))
		return fail_at(reader, line,
			       "a Markdown fence; remove the lines that start with ```");
	if (has_no_break_space(text) ||
	    (line && has_no_break_space(line_at(buffer_string(reader->text), line - 1))))
		return fail_at(reader, line - !has_no_break_space(text),
			       "a no-break space; use a plain one");
	error_set(&reader->cause, "%s%s%s%s", parser->problem ? parser->problem : "not YAML",
		  parser->context ? " " : "", parser->context ? parser->context : "",
		  memchr(text, '*', strcspn(text, "\n")) ? "; put a pattern in quotes" : "");
	return fail_at(reader, line, reader->cause.message);
}

static void start_parser(yaml_parser_t *parser, const struct buffer *text)
{
	yaml_parser_initialize(parser);
	yaml_parser_set_encoding(parser, YAML_UTF8_ENCODING);
	yaml_parser_set_input_string(parser, (const unsigned char *)buffer_string(text),
				     text->size);
}

/* Checks the limits in a streaming pass, because loading a document is quadratic in its depth. */
static int check_shape(struct reader *reader)
{
	unsigned depth = 0, nr_aliases = 0, nr_documents = 0;
	yaml_event_type_t type = YAML_NO_EVENT;
	yaml_parser_t parser;
	yaml_event_t event;
	int status = 0;

	start_parser(&parser, reader->text);
	while (!status && type != YAML_STREAM_END_EVENT) {
		if (!yaml_parser_parse(&parser, &event)) {
			status = fail_syntax(reader, &parser);
			break;
		}
		type = event.type;
		depth += type == YAML_SEQUENCE_START_EVENT || type == YAML_MAPPING_START_EVENT;
		depth -= type == YAML_SEQUENCE_END_EVENT || type == YAML_MAPPING_END_EVENT;
		nr_aliases += type == YAML_ALIAS_EVENT;
		nr_documents += type == YAML_DOCUMENT_START_EVENT;
		if (depth > MAX_SETTINGS_DEPTH)
			status = FAIL(reader, &event, "nested over the limit of %d levels",
				      MAX_SETTINGS_DEPTH);
		else if (nr_aliases > MAX_SETTINGS_ALIASES)
			status = FAIL(reader, &event, "over the limit of %d aliases",
				      MAX_SETTINGS_ALIASES);
		else if (nr_documents > 1 && type == YAML_SCALAR_EVENT && event.data.scalar.length)
			status = fail_at(reader, event.start_mark.line,
					 "a second document; remove the '---' above");
		yaml_event_delete(&event);
	}
	yaml_parser_delete(&parser);
	return status;
}

static int read_document(struct reader *reader)
{
	yaml_parser_t parser;
	int status;

	start_parser(&parser, reader->text);
	if (yaml_parser_load(&parser, &reader->document)) {
		const yaml_node_t *root = yaml_document_get_root_node(&reader->document);

		status = root ? read_mapping(reader, root, read_setting) : 0;
		yaml_document_delete(&reader->document);
	} else {
		status = fail_syntax(reader, &parser);
	}
	yaml_parser_delete(&parser);
	return status;
}

int config_parse(struct config *config, const char *bytes, size_t size, struct error *err)
{
	struct buffer text = { 0 };
	struct reader reader = { .config = config, .text = &text, .err = err };

	if (size > MEGABYTES(MAX_SETTINGS_MB))
		return error_set(err, CONFIG_TOO_LARGE);
	decode_text(&text, bytes, size);

	const int status = check_shape(&reader) ? -1 : read_document(&reader);

	intern_release(&reader.test_names);
	buffer_release(&text);
	return status;
}
