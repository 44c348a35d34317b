#include "tests/binaries.h"

#include "program/models.h"
#include "repo/filetype.h"
#include "tests/naming.h"
#include "util/path.h"
#include "util/str.h"

struct source_facts {
	bool needs_runner; /* it has Unity tests, and the build generates their "main" */
	struct binary *binary;
};

bool is_exec_or_dlopen(const char *name)
{
	return has_word("system popen execl execlp execle execv execvp execvpe execve fexecve "
			"posix_spawn posix_spawnp dlopen dlmopen dlsym",
			name);
}

/*
 * Whether a unit without "main" is the root of a test program: Criterion supplies its own "main",
 * and a test file that does not compile may have had one.
 */
static bool starts_tests(const struct ir_unit *unit)
{
	return find_symbol(unit, "criterion_internal_test_main") != IR_NONE ||
	       (unit->failure && file_is_of_tests(ir_path(unit, 0)) &&
		unit_mentions(unit, "Test ParameterizedTest Theory setUp"));
}

/* A library function without a model may do anything. */
static bool may_read_files(const struct model *model, const char *name)
{
	if (!model)
		return !is_framework_name(~0u, name) && !starts_with(name, "__");
	return model->reads & 1u << STATE_FILES && !(model->flags & MODEL_PRINTS) &&
	       !strchr(model->uses, USE_OUTPUT);
}

static void note_needs(const struct binaries *binaries, struct binary *binary,
		       const struct ir_unit *unit)
{
	for (uint32_t s = 0; s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];
		const char *name = ir_symbol_name(unit, s);

		if (!(symbol->flags & IR_EXTERNAL) || symbol->func != IR_NONE)
			continue;
		binary->runs_other_code |= is_exec_or_dlopen(name);
		if (linkage_defines(&binaries->linkage, name))
			continue;

		const struct model *model = models_find(binaries->models, name);

		binary->has_generated_code |= !(symbol->flags & IR_SYSTEM) &&
					      !starts_with(name, "__") && !model &&
					      !is_framework_name(~0u, name);
		binary->opens_files |= symbol->flags & IR_FUNCTION && may_read_files(model, name);
	}
}

/* Whether a header may be a code generator's output. Those of the configure step are not. */
static bool is_generated_header(const struct change *change, const char *path)
{
	const char *name = path_basename(path);

	return !snapshot_find(&change->side[NEW], path) && !strstr(name, "config") &&
	       !strstr(name, "version") && !strstr(name, "export");
}

static void take_in(struct binaries *binaries, struct binary *binary, uint32_t id)
{
	const struct source *source = &binaries->sources->list.at[id];
	const bool may_register = id == binary->root || !binaries_is_root(binaries, id);

	side_each(side) {
		const struct ir_unit *unit = source->unit[side];

		for (uint32_t f = 0; unit && f < unit->nr_files; f++) {
			intern_add_string(&binary->files, ir_path(unit, f));
			binary->reads_generated_header |=
				side == NEW &&
				is_generated_header(binaries->change, ir_path(unit, f));
		}
		if (unit)
			note_needs(binaries, binary, unit);
		if (!unit || !may_register)
			continue;
		binary->kinds |= frameworks_used(unit);
		if (binaries->facts[id].needs_runner)
			find_unity_functions(&binary->registrations[side], unit, id);
	}
	binary->has_generated_code |= binary->reads_generated_header;
}

static void find_registrations(struct binaries *binaries, struct binary *binary, enum side side)
{
	registration_vec *tests = &binary->registrations[side];

	find_shapes(tests, binaries->sources, &binary->sources, binary->root, side);
	binary->misses_tests |= !apply_frameworks(tests, binaries->sources, &binary->sources, side,
						  &binaries->arena);
}

static bool is_configured(const struct binaries *binaries, const char *path)
{
	vec_each(setting, &binaries->config->tests)
		if (setting->is_template && !setting->each && path_ends_with(setting->source, path))
			return true;
	return false;
}

struct binary *binaries_add(struct binaries *binaries, uint32_t root)
{
	const struct source *source = &binaries->sources->list.at[root];
	struct binary *binary = arena_array(&binaries->arena, 1, sizeof(*binary));
	const struct members members = linkage_members(&binaries->linkage, root);

	binary->root = root;
	binary->needs_runner = binaries->facts[root].needs_runner;
	binary->path = ir_path(source_unit(source), 0);
	binary->is_gone = !source->unit[NEW];
	binary->is_unparsed = source_unit(source)->failure;
	binary->sources = members.sources;
	binary->uses_linker_wrap = members.uses_linker_wrap;
	binary->unlinked = members.unlinked;
	vec_each(id, &binary->sources)
		take_in(binaries, binary, *id);
	side_each(side)
		if (!binary->needs_runner && (binary->kinds || file_is_of_tests(binary->path) ||
					      is_configured(binaries, binary->path)))
			find_registrations(binaries, binary, side);
	vec_push(&binaries->list, binary);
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
			  (has_own_tests || file_is_of_tests(binary->path));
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

/* A test file that does not compile, and that no program links, counts as a program by itself. */
static bool is_unparsed_test(const struct binaries *binaries, uint32_t source)
{
	const struct ir_unit *unit = binaries->sources->list.at[source].unit[NEW];

	if (!unit || !unit->failure || !file_is_of_tests(ir_path(unit, 0)) ||
	    path_holds_no_test(binaries->change, ir_path(unit, 0)))
		return false;
	vec_each(binary, &binaries->list)
		if (id_vec_has(&(*binary)->sources, source))
			return false;
	return true;
}

void binaries_find(struct binaries *out, const struct sources *sources, const struct change *change,
		   const struct config *config)
{
	*out = (struct binaries){ sources, change, config, .models = models_load(config) };
	ARENA_NEW(&out->arena, out->facts, sources->list.nr);
	linkage_open(&out->linkage, sources);

	struct link_role *roles = out->linkage.roles;

	for (uint32_t i = 0; i < sources->list.nr; i++) {
		const struct source *source = &sources->list.at[i];

		roles[i].is_apart =
			path_is_framework_sample(change, ir_path(source_unit(source), 0));
		side_each(side)
			roles[i].is_root |= source->unit[side] && starts_tests(source->unit[side]);
	}
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (roles[i].is_root && !roles[i].is_apart)
			add_root(out, i);
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (!roles[i].is_root && needs_runner(out, i))
			roles[i].is_root = out->facts[i].needs_runner = true;
	for (uint32_t i = 0; i < sources->list.nr; i++)
		if (out->facts[i].needs_runner)
			add_root(out, i);
	for (uint32_t i = 0; i < sources->list.nr; i++) {
		if (is_unparsed_test(out, i)) {
			roles[i].is_root = true;
			add_root(out, i);
		}
	}
}

bool binaries_is_root(const struct binaries *binaries, uint32_t source)
{
	return binaries->linkage.roles[source].is_root;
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
	linkage_release(&binaries->linkage);
	if (binaries->models)
		models_release(binaries->models);
	arena_release(&binaries->arena);
}
