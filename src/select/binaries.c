#include "select/binaries.h"

#include "program/models.h"
#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"

#include <strings.h>

struct source_facts {
	bool is_root;	       /* it starts a program, and so is part of no other */
	bool is_sample;	       /* one of a framework's own tests and examples */
	bool registers_itself; /* by a constructor or a section, so that nothing need name it */
	bool needs_runner;     /* it has Unity tests, and the build generates their "main" */
	struct binary *binary;
};

enum membership {
	NOT_LINKED,
	MAYBE_LINKED,
	SURELY_LINKED,
};

struct closure {
	struct binaries *binaries;
	struct binary *binary;
	uint8_t *members; /* enum membership, by source */
	id_vec pending;
	id_vec contested; /* names that several units define */
};

static const char test_folders[] =
	"t test tests testes testing testsuite unittest unittests unit-tests unit_tests regress";

bool path_is_of_tests(const char *path)
{
	const char *name = path_basename(path);

	for (const char *word = name; *word;) {
		const size_t length = strcspn(word, "_-.0123456789");

		if ((length == 4 || length == 5) && !strncasecmp(word, "tests", length))
			return true;
		word += length + (word[length] != '\0');
	}
	return starts_with(name, "unittest") || path_has_folder(path, test_folders);
}

bool path_is_framework_sample(const struct change *change, const char *path)
{
	static const char *const marks[] = { "src/unity.c", "src/cmocka.c", "src/cmock.c",
					     "greatest.h" };
	struct buffer name = { 0 };
	bool is_sample = false;

	for (const char *end = strchr(path, '/'); end && !is_sample; end = strchr(end + 1, '/')) {
		const char *rest = end + 1;

		for (size_t i = 0; i < ARRAY_SIZE(marks); i++) {
			buffer_truncate(&name, 0);
			buffer_printf(&name, "%.*s/%s", (int)(end - path), path, marks[i]);
			if (snapshot_find(&change->side[NEW], name.bytes) &&
			    path_has_folder(name.bytes, "unity cmocka cmock greatest"))
				is_sample |=
					path_has_folder(rest, "auto example examples test tests") ||
					starts_with(rest, "example");
		}
	}
	buffer_release(&name);
	return is_sample;
}

bool path_holds_no_test(const struct change *change, const char *path)
{
	const struct snapshot_file *file = snapshot_find(&change->side[NEW], path);

	return (file && file->in_submodule) || path_is_framework_sample(change, path) ||
	       path_has_folder(path, "helper helpers data testdata fixtures inputs fuzz CMakeFiles "
				     "vendor third_party third-party 3rdparty subprojects");
}

bool is_interposed(const char *name)
{
	return has_word("malloc calloc realloc free", name);
}

bool is_launcher(const char *name)
{
	return has_word("system popen execl execlp execle execv execvp execvpe execve fexecve "
			"posix_spawn posix_spawnp dlopen dlmopen dlsym",
			name);
}

static bool mentions(const struct ir_unit *unit, const char *names)
{
	for (uint32_t i = 0; i < unit->nr_names; i++)
		if (has_word(names, ir_string(unit, unit->names[i])))
			return true;
	return false;
}

static void note_definition(struct binaries *binaries, uint32_t source, const char *name,
			    bool is_weak)
{
	const uint32_t id = intern_add_string(&binaries->names, name);

	while (binaries->definers.nr <= id)
		vec_push(&binaries->definers, (id_vec){ 0 });
	id_vec_add(&binaries->definers.at[id], 2 * source + is_weak);
}

static void survey_unit(struct binaries *binaries, uint32_t source, const struct ir_unit *unit)
{
	struct source_facts *facts = &binaries->facts[source];

	if (unit->failure)
		facts->is_root |= mentions(unit, "main") ||
				  (path_is_of_tests(ir_path(unit, 0)) &&
				   mentions(unit, "Test ParameterizedTest Theory setUp"));
	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const char *name = ir_symbol_name(unit, s);

		facts->is_root |= equals(name, "criterion_internal_test_main");
		if (symbol->func == IR_NONE && symbol->alias == IR_NONE)
			continue;
		facts->registers_itself |=
			!!(symbol->flags & (IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT));
		if (!(symbol->flags & IR_EXTERNAL))
			continue;
		facts->is_root |= equals(name, "main");
		facts->registers_itself |= is_interposed(name);
		note_definition(binaries, source, name, symbol->flags & IR_WEAK);
	}
}

static void link_source(struct closure *closure, uint32_t source, enum membership how)
{
	if (closure->members[source] >= how)
		return;
	closure->members[source] = how;
	vec_push(&closure->pending, source);
}

static void need_name(struct closure *closure, const char *name, enum membership how)
{
	const struct binaries *binaries = closure->binaries;
	const uint32_t id = intern_find_string(&binaries->names, name);

	if (id && binaries->definers.at[id].nr == 1)
		link_source(closure, binaries->definers.at[id].at[0] / 2, how);
	else if (id)
		vec_push(&closure->contested, id);
}

static bool is_generated_symbol(const struct closure *closure, const struct ir_unit *unit,
				uint32_t symbol)
{
	const char *name = ir_symbol_name(unit, symbol);

	return !(unit->symbols[symbol].flags & IR_SYSTEM) && !starts_with(name, "__") &&
	       !intern_find_string(&closure->binaries->names, name) &&
	       !models_find(closure->binaries->models, name) && !is_framework_name(~0u, name);
}

/* The linker's --wrap sends calls of x to __wrap_x, and those of __real_x to x. */
static void need_symbols(struct closure *closure, const struct ir_unit *unit, enum membership how)
{
	struct buffer wrapper = { 0 };

	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const char *name = ir_symbol_name(unit, s), *real = skip_prefix(name, "__real_");

		if (!(symbol->flags & IR_EXTERNAL) ||
		    (symbol->func != IR_NONE && !(symbol->flags & IR_WEAK)))
			continue;
		need_name(closure, real ? real : name, how);
		buffer_truncate(&wrapper, 0);
		buffer_add_string(&wrapper, "__wrap_");
		buffer_add_string(&wrapper, name);

		const uint32_t id = intern_find_string(&closure->binaries->names, wrapper.bytes);

		if (id)
			vec_push(&closure->contested, id);
		closure->binary->has_wrappers |= id != 0;
		closure->binary->has_generated_code |= is_generated_symbol(closure, unit, s);
		closure->binary->opens_files |=
			has_word("fopen fopen64 open open64 openat opendir glob", name);
		closure->binary->launches |= is_launcher(name);
	}
	buffer_release(&wrapper);
}

static void settle_name(struct closure *closure, uint32_t name)
{
	const struct binaries *binaries = closure->binaries;
	const id_vec *definers = &binaries->definers.at[name];
	bool is_found = starts_with(intern_bytes(&binaries->names, name), "__wrap_");

	vec_each(definer, definers)
		if (*definer % 2 == 0 && closure->members[*definer / 2] == SURELY_LINKED)
			return;
	vec_each(definer, definers) {
		const struct source_facts *facts = &binaries->facts[*definer / 2];

		if (!facts->is_root && !facts->is_sample)
			link_source(closure, *definer / 2, MAYBE_LINKED);
		is_found |= closure->members[*definer / 2] != NOT_LINKED;
	}
	if (!is_found)
		vec_each(definer, definers)
			link_source(closure, *definer / 2, MAYBE_LINKED);
}

/* What is sure comes first, since it settles which of several definitions is meant. */
static void close_over_names(struct closure *closure)
{
	while (closure->pending.nr || closure->contested.nr) {
		if (!closure->pending.nr) {
			settle_name(closure, vec_pop(&closure->contested));
			continue;
		}

		const uint32_t id = vec_pop(&closure->pending);
		const struct source *source = &closure->binaries->sources->list.at[id];

		side_each(side)
			if (source->unit[side] &&
			    (side == NEW || source->unit[OLD] != source->unit[NEW]))
				need_symbols(closure, source->unit[side], closure->members[id]);
	}
}

/* Headers that a configure step writes hold what it found out, and no program's output. */
static bool is_generated_header(const struct change *change, const char *path)
{
	const char *name = path_basename(path);

	return !snapshot_find(&change->side[NEW], path) && !strstr(name, "config") &&
	       !strstr(name, "version") && !strstr(name, "export");
}

static void take_in(struct binaries *binaries, struct binary *binary, uint32_t id)
{
	const struct source *source = &binaries->sources->list.at[id];
	const bool may_register = id == binary->root || !binaries->facts[id].is_root;

	vec_push(&binary->sources, id);
	side_each(side) {
		const struct ir_unit *unit = source->unit[side];

		for (uint32_t f = 0; unit && f < unit->nr_files; f++) {
			intern_add_string(&binary->files, ir_path(unit, f));
			binary->reads_generated_header |=
				side == NEW &&
				is_generated_header(binaries->change, ir_path(unit, f));
		}
		if (!unit || !may_register)
			continue;
		binary->kinds |= frameworks_used(unit);
		binary->misses_tests |= !find_registrations(&binary->registrations[side], unit, id,
							    &binaries->arena);
		if (binaries->facts[id].needs_runner)
			find_unity_functions(&binary->registrations[side], unit, id);
	}
	binary->has_generated_code |= binary->reads_generated_header;
}

struct binary *binaries_add(struct binaries *binaries, uint32_t root)
{
	const struct source *source = &binaries->sources->list.at[root];
	const uint32_t nr = binaries->sources->list.nr;
	struct binary *binary = arena_array(&binaries->arena, 1, sizeof(*binary));
	struct closure closure = { binaries, binary, .members = xcalloc(nr, 1) };

	binary->root = root;
	binary->path = ir_path(source_unit(source), 0);
	binary->is_gone = !source->unit[NEW];
	binary->is_unparsed = source_unit(source)->failure;
	link_source(&closure, root, SURELY_LINKED);
	for (uint32_t i = 0; i < nr; i++)
		if (binaries->facts[i].registers_itself && !binaries->facts[i].is_root &&
		    !binaries->facts[i].is_sample)
			link_source(&closure, i, MAYBE_LINKED);
	close_over_names(&closure);
	for (uint32_t i = 0; i < nr; i++)
		if (closure.members[i])
			take_in(binaries, binary, i);
	vec_push(&binaries->list, binary);
	vec_release(&closure.pending);
	vec_release(&closure.contested);
	free(closure.members);
	return binary;
}

struct binary *binaries_at(struct binaries *binaries, uint32_t source)
{
	if (!binaries->facts[source].binary)
		binaries->facts[source].binary = binaries_add(binaries, source);
	return binaries->facts[source].binary;
}

static void add_root(struct binaries *binaries, uint32_t source)
{
	struct binary *binary = binaries_at(binaries, source);
	bool has_own_tests = false;

	side_each(side)
		vec_each(test, &binary->registrations[side])
			has_own_tests |= !path_holds_no_test(
				binaries->change,
				ir_path(binaries->sources->list.at[test->source].unit[side], 0));
	binary->is_test = !path_holds_no_test(binaries->change, binary->path) &&
			  (has_own_tests || path_is_of_tests(binary->path));
}

static bool is_surely_run(const struct binaries *binaries, const char *function)
{
	vec_each(binary, &binaries->list)
		vec_each(test, &(*binary)->registrations[NEW])
			if (equals(test->name, function))
				return true;
	return false;
}

static bool needs_runner(const struct binaries *binaries, uint32_t source)
{
	const struct ir_unit *unit = source_unit(&binaries->sources->list.at[source]);
	registration_vec tests = { 0 };

	if (!(frameworks_used(unit) & 1u << TEST_UNITY) || is_framework_file(ir_path(unit, 0)) ||
	    path_holds_no_test(binaries->change, ir_path(unit, 0)))
		return false;
	find_unity_functions(&tests, unit, source);

	bool is_needed = tests.nr;

	vec_each(test, &tests)
		is_needed &= !is_surely_run(binaries, test->name);
	vec_each(binary, &binaries->list)
		vec_each(test, &tests)
			is_needed &=
				(*binary)->is_gone ||
				find_symbol(binaries->sources->list.at[(*binary)->root].unit[NEW],
					    test->name) == IR_NONE;
	registrations_release(&tests);
	return is_needed;
}

void binaries_find(struct binaries *out, const struct sources *sources, const struct change *change,
		   const struct config *config)
{
	*out = (struct binaries){ sources, change, .models = models_load(config) };
	ARENA_NEW(&out->arena, out->facts, sources->list.nr);
	for (uint32_t i = 0; i < sources->list.nr; i++) {
		const struct source *source = &sources->list.at[i];

		out->facts[i].is_sample =
			path_is_framework_sample(change, ir_path(source_unit(source), 0));
		side_each(side)
			if (source->unit[side])
				survey_unit(out, i, source->unit[side]);
	}
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (out->facts[i].is_root && !out->facts[i].is_sample)
			add_root(out, i);
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (!out->facts[i].is_root && needs_runner(out, i))
			out->facts[i].is_root = out->facts[i].needs_runner = true;
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (out->facts[i].needs_runner)
			add_root(out, i);
}

bool binaries_is_root(const struct binaries *binaries, uint32_t source)
{
	return binaries->facts[source].is_root;
}

bool binary_names(const struct binaries *binaries, const struct binary *binary, const char *name)
{
	vec_each(source, &binary->sources)
		if (find_symbol(source_unit(&binaries->sources->list.at[*source]), name) != IR_NONE)
			return true;
	return false;
}

void binaries_release(struct binaries *binaries)
{
	vec_each(binary, &binaries->list) {
		vec_release(&(*binary)->sources);
		intern_release(&(*binary)->files);
		side_each(side)
			registrations_release(&(*binary)->registrations[side]);
	}
	vec_release(&binaries->list);
	vec_each(definers, &binaries->definers)
		vec_release(definers);
	vec_release(&binaries->definers);
	intern_release(&binaries->names);
	if (binaries->models)
		models_release(binaries->models);
	arena_release(&binaries->arena);
}
