/*
 * Reads the Makefiles that ./configure wrote from Automake's templates. Their conditionals are
 * resolved, so they list exactly the objects that are built.
 */
#include "build/formats.h"
#include "build/make.h"
#include "build/makefile.h"
#include "repo/filetype.h"
#include "util/limits.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <ctype.h>
#include <unistd.h>

#define PRODUCTS \
	"$(PROGRAMS) $(LIBRARIES) $(LTLIBRARIES) $(check_PROGRAMS) $(check_LIBRARIES) " \
	"$(check_LTLIBRARIES)"

struct automake {
	struct listing *out;
	const char *folder, *name;
	struct makefile *make;
	struct intern targets; /* of the rules that have a recipe */
	id_vec rules;	       /* by target id - 1 */
};

static str_vec words_of(struct automake *automake, const char *text)
{
	str_vec words = { 0 };

	automake->make->work_left = MEGABYTES(MAX_EXPANSION_MB);
	split_at(&words, make_expand(automake->make, text), BLANKS, &automake->out->arena);
	return words;
}

static void index_rules(struct automake *automake)
{
	const struct makefile *make = automake->make;

	for (uint32_t i = 0; i < make->rules.nr; i++)
		vec_each(target, &make->rules.at[i].targets)
			if (make->rules.at[i].recipe.nr &&
			    intern_add_string(&automake->targets, *target) > automake->rules.nr)
				vec_push(&automake->rules, i);
}

static const struct make_rule *rule_for(const struct automake *automake, const char *target)
{
	const uint32_t number = intern_find_string(&automake->targets, target);

	return number ? &automake->make->rules.at[automake->rules.at[number - 1]] : NULL;
}

/* The recipe from $(CC) up to -MT or -c, which leaves out libtool and the file names. */
static const char *compile_part(struct arena *arena, const struct make_rule *rule)
{
	for (uint32_t i = 0; rule && i < rule->recipe.nr; i++) {
		const char *start = strstr(rule->recipe.at[i], "$(CC) ");

		if (!start)
			continue;

		const char *end = strstr(start, " -MT ");

		end = end ? end : strstr(start, " -c ");
		return end ? arena_strndup(arena, start, (size_t)(end - start)) : start;
	}
	return "$(COMPILE)";
}

/*
 * Resolves a rule's source as VPATH does: in the build folder if it is there or is generated, and
 * else under $(srcdir).
 */
static const char *locate(struct automake *automake, const char *source)
{
	struct arena *arena = &automake->out->arena;
	const char *here = path_join(arena, automake->folder, source);
	const char *sources =
		path_join(arena, automake->folder, make_expand(automake->make, "$(srcdir)"));

	return rule_for(automake, source) && access(path_join(arena, sources, source), F_OK) ? here
	       : access(here, F_OK) ? path_join(arena, sources, source)
				    : here;
}

static void add_object(struct automake *automake, const char *object)
{
	struct listing *out = automake->out;
	const struct make_rule *rule = rule_for(automake, object);
	const char *source = rule && rule->prerequisites.nr
				     ? rule->prerequisites.at[0]
				     : arena_printf(&out->arena, "%.*s.c",
						    (int)(path_extension(object) - object), object);
	str_vec words = { 0 };

	automake->make->work_left = MEGABYTES(MAX_EXPANSION_MB);
	split_shell_words(&words, make_expand(automake->make, compile_part(&out->arena, rule)),
			  &out->arena);
	invocations_add(&out->invocations, automake->folder, locate(automake, source), words,
			&out->arena);
	arena_release(&automake->make->scratch);
}

static void add_objects(struct automake *automake, const char *list)
{
	str_vec objects = words_of(automake, list);

	vec_each(object, &objects)
		add_object(automake, *object);
	vec_release(&objects);
}

/* Automake spells "lib/a-b.la" as "lib_a_b_la" in the names of variables. */
static const char *canonical(struct arena *arena, const char *product)
{
	char *name = arena_strdup(arena, product);

	for (char *at = name; *at; at++)
		if (!isalnum((unsigned char)*at) && *at != '@')
			*at = '_';
	return name;
}

static void add_product(struct automake *automake, const char *product)
{
	struct arena *arena = &automake->out->arena;

	add_objects(automake, arena_printf(arena, "$(%s_OBJECTS)", canonical(arena, product)));
}

static void add_generators(struct automake *automake)
{
	struct listing *out = automake->out;
	str_vec built = words_of(automake, "$(BUILT_SOURCES)");

	vec_each(target, &automake->targets.items)
		if (file_is_c(target->bytes) && *(const char *)target->bytes != '.' &&
		    !strchr(target->bytes, '%'))
			str_vec_add(&built, arena_strdup(&out->arena, target->bytes));
	vec_each(target, &built)
		if (file_is_c(*target))
			vec_push(&out->generators,
				 (struct generator){ automake->folder, "Makefile", *target });
	vec_release(&built);
}

static void add_sources(struct automake *automake, struct automake_test *test)
{
	struct arena *arena = &automake->out->arena;
	str_vec sources = words_of(
		automake, arena_printf(arena, "$(%s_SOURCES)", canonical(arena, test->name)));

	if (!sources.nr)
		vec_push(&sources, arena_printf(arena, "%s.c", test->name));
	vec_each(source, &sources)
		vec_push(&test->sources, *source);
	vec_release(&sources);
}

static void add_tests(struct automake *automake)
{
	struct listing *out = automake->out;
	str_vec names = words_of(automake, "$(TESTS)"),
		failing = words_of(automake, "$(XFAIL_TESTS)");
	const char *sources =
		path_join(&out->arena, automake->folder, make_expand(automake->make, "$(srcdir)"));

	vec_each(name, &names) {
		struct automake_test test = { *name, automake->folder, sources,
					      .must_fail = str_vec_has(&failing, *name) };

		if (strstr(*name, UNKNOWN))
			continue;
		add_sources(automake, &test);
		vec_push(&out->tests, test);
	}
	vec_release(&names);
	vec_release(&failing);
}

static const char *read_text(const struct build_tree *tree, const char *path, size_t *size)
{
	const struct automake *automake = tree->context;

	/* Included files are not read: they only list header dependencies. */
	const char *text = equals(path, automake->name)
				   ? listing_read(automake->out, automake->folder, path)
				   : NULL;

	*size = text ? strlen(text) : 0;
	return text;
}

void read_automake_file(struct listing *out, const char *folder, const char *name)
{
	static const struct snapshot no_files;
	struct automake automake = { .out = out, .folder = folder, .name = name };
	const struct build_tree tree = { .snapshot = &no_files,
					 .read = read_text,
					 .context = &automake };
	struct build_reader reader = { .tree = &tree };

	automake.make = make_new(&reader, name);
	make_read(automake.make, name);
	index_rules(&automake);

	str_vec products = words_of(&automake, PRODUCTS);

	vec_each(product, &products)
		add_product(&automake, *product);
	if (products.nr)
		add_objects(&automake, "$(LIBOBJS)");
	add_generators(&automake);
	add_tests(&automake);
	if (!out->source)
		out->source =
			path_join(&out->arena, folder, make_expand(automake.make, "$(top_srcdir)"));
	vec_release(&products);
	vec_release(&automake.rules);
	intern_release(&automake.targets);
	make_close(automake.make);
	reader_release(&reader);
}

void read_automake(struct listing *out, const char *folder)
{
	const char *status = listing_read(out, folder, "config.status");
	const char *list = status ? strstr(status, "\nconfig_files=\"") : NULL;
	str_vec names = { 0 };

	if (!list)
		return;
	list = strchr(list, '"') + 1;
	split_at(&names, arena_strndup(&out->arena, list, strcspn(list, "\"")), BLANKS,
		 &out->arena);
	vec_each(name, &names) {
		const char *path =
			path_join(&out->arena, folder,
				  arena_strndup(&out->arena, *name, strcspn(*name, ":")));

		if (path_ends_with(path, "Makefile"))
			read_automake_file(out, path_dirname(&out->arena, path), "Makefile");
	}
	vec_release(&names);
}
