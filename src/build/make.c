/* From the rules of a Makefile to the command for one unit. */
#include "build/make.h"

#include "build/makefile.h"
#include "repo/filetype.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>

#define COMMAND_WORK_LIMIT (1 << 20)
#define BUILT_IN_RECIPE \
	"$(CC) $(DEFS) $(INCLUDES) $(AM_CPPFLAGS) $(AM_CFLAGS) $(CFLAGS) $(CPPFLAGS)"

static bool is_object(const char *name)
{
	return has_word(".o .lo .obj", path_extension(name));
}

static bool is_library(const char *name)
{
	return has_word(".a .la .so .dylib", path_extension(name)) || strstr(name, ".so.");
}

static bool runs(const char *line, const char *variable, const char *programs)
{
	char program[16] = "";

	line += strspn(line, "@+- \t");
	memcpy(program, line, MIN(strcspn(line, BLANKS), sizeof(program) - 1));
	for (const char *at = line; (at = strstr(at, variable)); at++)
		if (at - line >= 2 && at[-2] == '$' &&
		    !isalnum((unsigned char)at[strlen(variable)]))
			return true;
	return has_word(programs, program);
}

/* The recipe line that compiles C, and does not just preprocess or list dependencies; or NULL. */
static const char *compile_line(const struct make_rule *rule)
{
	vec_each(line, &rule->recipe)
		if ((runs(*line, "CC", "cc gcc clang c99") || runs(*line, "COMPILE", "")) &&
		    !strstr(*line, " -MM ") && !strstr(*line, " -M ") && !strstr(*line, " -E "))
			return *line;
	return NULL;
}

static uint32_t find_stem(const struct makefile *make, const char *path)
{
	return intern_find(&make->stems, path, (size_t)(path_extension(path) - path));
}

/* The entry for a C file or an object file, or NULL. The pointer is valid until the next call. */
static struct make_source *source_named(struct makefile *make, const char *name)
{
	if (strchr(name, '%') || (!is_object(name) && !ends_with(name, ".c")))
		return NULL;

	const char *path = reader_path(&make->scratch, make->folder, name);

	if (!path)
		return NULL;

	const uint32_t number =
		intern_add(&make->stems, path, (size_t)(path_extension(path) - path));

	if (number > make->sources.nr)
		vec_push(&make->sources, (struct make_source){ 0 });
	make->sources.at[number - 1].has_object |= is_object(name);
	return &make->sources.at[number - 1];
}

static void index_assignment(struct makefile *make, const struct make_rule *rule, uint32_t number)
{
	vec_each(target, &rule->targets) {
		struct make_source *source =
			is_object(*target) ? source_named(make, *target) : NULL;

		if (source)
			vec_push(&source->assignments, number);
		else if (strchr(*target, '%') || equals(*target, "all"))
			id_vec_add(&make->pattern_assignments, number);
		else if ((strstr(*target, "check") || strstr(*target, "test")) &&
			 strstr(rule->assignment.name, "FLAGS"))
			id_vec_add(&make->test_assignments, number);
	}
}

static void index_inputs(struct makefile *make, const str_vec *names, uint32_t compiling_rule)
{
	vec_each(name, names) {
		struct make_source *source = source_named(make, *name);

		if (source && !source->direct_rule && !is_object(*name))
			source->direct_rule = compiling_rule;
	}
}

static void index_rule(struct makefile *make, const struct make_rule *rule, uint32_t number)
{
	const char *line = compile_line(rule);
	str_vec words = { 0 };

	vec_each(target, &rule->targets) {
		struct make_source *source = source_named(make, *target);

		if (source && line && !source->object_rule && is_object(*target))
			source->object_rule = number;
		else if (line &&
			 (equals(*target, ".c.o") || (is_object(*target) && strchr(*target, '%'))))
			id_vec_add(&make->pattern_rules, number);
	}
	if (line)
		split_shell_words(&words, make_expand(make, line), &make->scratch);
	index_inputs(make, &rule->prerequisites, line ? number : 0);
	index_inputs(make, &words, number);
	make->reader->facts.builds_library |= str_vec_has(&words, "-shared");
	vec_release(&words);
}

static void note_installed(struct makefile *make, const char *text)
{
	str_vec words = { 0 };

	split_at(&words, make_expand(make, text), BLANKS "\"';", &make->scratch);
	vec_each(word, &words)
		if (spend_work(&make->work_left, make->reader->tree->snapshot->nr_files / 8))
			reader_install(make->reader, make->folder, *word);
	vec_release(&words);
}

static void note_products(struct makefile *make, const struct make_rule *rule)
{
	bool installs = false;

	vec_each(target, &rule->targets) {
		make->reader->facts.builds_library |= is_library(*target);
		installs |= starts_with(*target, "install");
	}
	vec_each(line, &rule->recipe) {
		make->reader->facts.builds_library |= runs(*line, "AR", "ar");
		if (installs && (runs(*line, "INSTALL", "install cp") || runs(*line, "CP", "")))
			note_installed(make, *line);
	}
}

static void note_inputs(struct makefile *make, const struct make_rule *rule)
{
	bool makes_code = false;
	str_vec words = { 0 };

	vec_each(target, &rule->targets)
		makes_code |= file_is_c(*target) || is_object(*target);
	if (!makes_code)
		return;
	str_vec_append(&words, &rule->prerequisites);
	vec_each(line, &rule->recipe)
		if (*line != compile_line(rule))
			split_at(&words, make_expand(make, *line), BLANKS "\"';<>|",
				 &make->scratch);
	vec_each(word, &words)
		reader_note_input(make->reader, *word);
	vec_release(&words);
}

static void index_automake_variable(struct makefile *make, const char *name)
{
	const char *value = buffer_string(&make_variable(make, name)->value);
	str_vec words = { 0 };

	if (ends_with(name, "LIBRARIES") && !starts_with(name, "check_") &&
	    !starts_with(name, "noinst_"))
		make->reader->facts.builds_library = true;
	if (ends_with(name, "include_HEADERS"))
		note_installed(make, value);
	if (ends_with(name, "_SOURCES"))
		split_at(&words, make_expand(make, value), BLANKS, &make->scratch);
	vec_each(word, &words) {
		struct make_source *source = source_named(make, *word);

		if (source && !source->program)
			source->program = arena_strndup(&make->reader->arena, name,
							strlen(name) - strlen("_SOURCES"));
	}
	vec_release(&words);
}

static void define(struct makefile *make, const char *names, const char *value)
{
	str_vec words = { 0 };

	split_at(&words, names, " ", &make->scratch);
	vec_each(name, &words)
		make_assign(make, &(struct make_assignment){ *name, value, ':' });
	vec_release(&words);
}

/* In a Makefile.am or Makefile.in, @substitutions@ are unknown, except for the standard folders. */
static void resolve_template(struct makefile *make)
{
	vec_each(variable, &make->variables)
		for (char *at = (*variable)->value.bytes; at && (at = strchr(at, '@')); at++)
			*at = *UNKNOWN;
	define(make, "srcdir builddir", ".");
	define(make, "top_srcdir top_builddir abs_top_srcdir abs_top_builddir", BUILD_ROOT);
	define(make, "DEFS", make->reader->tree->has_config_h ? "-DHAVE_CONFIG_H" : "");
	for (uint32_t number = 1; number <= make->variables.nr; number++)
		index_automake_variable(make, intern_bytes(&make->names, number));
}

struct makefile *make_new(struct build_reader *reader, const char *path)
{
	struct makefile *make = xcalloc(1, sizeof(*make));

	make->reader = reader;
	make->folder = path_dirname(&reader->arena, path);
	make->is_template = *path_extension(path);
	make->work_left = MEGABYTES(MAX_EXPANSION_MB);
	define(make, "CC", "cc");
	define(make, "CURDIR PWD", path_join(&make->scratch, BUILD_ROOT, make->folder));
	make_assign(make, &(struct make_assignment){ "COMPILE.c", BUILT_IN_RECIPE, '=' });
	if (make->is_template)
		define(make, "top_srcdir", BUILD_ROOT);
	return make;
}

struct makefile *make_open(struct build_reader *reader, const char *path)
{
	struct makefile *make = make_new(reader, path);

	make_read(make, path);
	if (make->is_template)
		resolve_template(make);
	for (uint32_t i = 0; i < make->rules.nr; i++) {
		if (make->rules.at[i].assignment.name)
			index_assignment(make, &make->rules.at[i], i + 1);
		else
			index_rule(make, &make->rules.at[i], i + 1);
		note_products(make, &make->rules.at[i]);
		note_inputs(make, &make->rules.at[i]);
	}
	arena_release(&make->scratch);
	return make;
}

void make_close(struct makefile *make)
{
	if (!make)
		return;
	vec_each(variable, &make->variables)
		buffer_release(&(*variable)->value);
	vec_each(rule, &make->rules) {
		vec_release(&rule->targets);
		vec_release(&rule->prerequisites);
		vec_release(&rule->recipe);
	}
	vec_each(source, &make->sources)
		vec_release(&source->assignments);
	vec_release(&make->variables);
	vec_release(&make->rules);
	vec_release(&make->sources);
	vec_release(&make->pattern_rules);
	vec_release(&make->pattern_assignments);
	vec_release(&make->test_assignments);
	intern_release(&make->names);
	intern_release(&make->stems);
	arena_release(&make->scratch);
	free(make);
}

bool make_names(const struct makefile *make, const char *unit)
{
	return find_stem(make, unit);
}

/* As in make, the most specific pattern wins. */
static uint32_t best_pattern_rule(const struct makefile *make, const char *name)
{
	uint32_t best = 0;
	size_t longest = 0;

	vec_each(number, &make->pattern_rules) {
		const struct make_rule *rule = &make->rules.at[*number - 1];
		const char *pattern = rule->prerequisites.nr ? rule->prerequisites.at[0] : "%.c";

		if (starts_with(pattern, "./"))
			pattern += 2;
		if (make_matches(pattern, name) && strlen(pattern) > longest) {
			best = *number;
			longest = strlen(pattern);
		}
	}
	return best;
}

static const char *choose_recipe(struct makefile *make, const struct make_source *source,
				 const char *name)
{
	uint32_t rule = source->object_rule;

	if (!rule && source->has_object)
		rule = best_pattern_rule(make, name);
	else if (!rule)
		rule = source->direct_rule ? source->direct_rule : best_pattern_rule(make, name);
	if (rule)
		return compile_line(&make->rules.at[rule - 1]);
	if (source->program)
		return arena_printf(&make->scratch, BUILT_IN_RECIPE " $(%s_CPPFLAGS) $(%s_CFLAGS)",
				    source->program, source->program);
	return BUILT_IN_RECIPE;
}

/* Variables that hold another value while one command is expanded. */
typedef VEC(struct binding {
	const char *name;
	struct make_variable saved;
}) binding_vec;

static void bind(binding_vec *bindings, struct makefile *make, const char *name, const char *value)
{
	vec_push(bindings, (struct binding){ name, make_bind(make, name, value) });
}

static void bind_assignment(binding_vec *bindings, struct makefile *make, uint32_t rule)
{
	const struct make_assignment *assignment = &make->rules.at[rule - 1].assignment;
	struct make_variable *variable = make_variable(make, assignment->name);

	if (!spend_work(&make->work_left, variable->value.size))
		return;
	bind(bindings, make, assignment->name, buffer_string(&variable->value));
	variable->is_defined = vec_last(bindings).saved.is_defined;
	variable->is_expanded = vec_last(bindings).saved.is_expanded;
	make_assign(make, assignment);
}

static void bind_target(binding_vec *bindings, struct makefile *make,
			const struct make_source *source, const char *name, bool for_tests)
{
	const char *stem =
		arena_strndup(&make->scratch, name, (size_t)(path_extension(name) - name));
	const char *object = arena_printf(&make->scratch, "%s.o", stem);

	bind(bindings, make, "<", name);
	bind(bindings, make, "*", stem);
	bind(bindings, make, "@", object);
	bind(bindings, make, "<D", strchr(name, '/') ? path_dirname(&make->scratch, name) : ".");

	const uint32_t nr_automatic = bindings->nr;

	vec_each(number, &make->test_assignments)
		if (for_tests)
			bind_assignment(bindings, make, *number);
	vec_each(number, &make->pattern_assignments)
		vec_each(target, &make->rules.at[*number - 1].targets)
			if (equals(*target, "all") || make_matches(*target, object))
				bind_assignment(bindings, make, *number);
	vec_each(number, &source->assignments)
		bind_assignment(bindings, make, *number);
	make->is_in_plain_command = bindings->nr == nr_automatic;
}

/* What comes before $(CC), such as an echo, is no part of the command. */
static void add_recipe(str_vec *words, struct makefile *make, const char *recipe,
		       struct arena *arena)
{
	const char *start = strstr(recipe, "$(CC)");

	start = start ? start : strstr(recipe, "${CC}");
	if (!start && !runs(recipe, UNKNOWN, "cc gcc clang c99"))
		split_shell_words(words, make_expand(make, "$(CC)"), arena);
	start = start ? start : recipe + strspn(recipe, "@+- \t");
	split_shell_words(words, make_expand(make, start), arena);
}

void make_command(str_vec *words, struct makefile *make, const char *unit, bool for_tests,
		  struct arena *arena)
{
	static const struct make_source unnamed;
	const uint32_t number = find_stem(make, unit);
	const struct make_source *source = number ? &make->sources.at[number - 1] : &unnamed;
	const char *name = path_within(unit, make->folder);
	binding_vec bindings = { 0 };

	/* A Makefile that has once exceeded its work limit is not evaluated again. */
	if (make->work_left <= 0 || !name) {
		vec_push(words, UNKNOWN);
		return;
	}
	make->work_left = COMMAND_WORK_LIMIT;
	bind_target(&bindings, make, source, name, for_tests);
	add_recipe(words, make, choose_recipe(make, source, name), arena);
	make->is_in_plain_command = false;
	while (bindings.nr) {
		const struct binding binding = vec_pop(&bindings);

		make_restore(make, binding.name, binding.saved);
	}
	vec_release(&bindings);
	arena_release(&make->scratch);
}

bool make_varies_for_tests(const struct makefile *make)
{
	return make->test_assignments.nr;
}
