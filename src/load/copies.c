/*
 * For test selection: parses a file once for each way in which it is built, since a test program
 * may link any of these copies.
 */
#include "ir/serial.h"
#include "load/loader.h"
#include "util/str.h"
#include "util/words.h"

enum {
	GUESSED_COPIES_LIMIT = 4, /* of one file */
	FEW_INCLUDERS = 12,	  /* a header with more is not worth a guess for each */
};

bool is_same_ir(const struct ir_unit *a, const struct ir_unit *b)
{
	if (!a || !b)
		return a == b;

	size_t sizes[2];
	void *bytes[] = { ir_serialise_code(a, &sizes[0]), ir_serialise_code(b, &sizes[1]) };
	const bool is_same = sizes[0] == sizes[1] && !memcmp(bytes[0], bytes[1], sizes[0]);

	free(bytes[0]);
	free(bytes[1]);
	return is_same;
}

static bool is_spelled(struct loader *loader, const struct unit *unit, const char *name,
		       uint32_t most_includers)
{
	const uint32_t hash = vocabulary_hash(name, WORD_SPELLED);
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec files = { 0 };
	bool found = false;

	graph_reach(&files, &loader->graph, unit->node[unit_side(unit)], seen);
	vec_each(number, &files) {
		const struct node *node = loader_node(loader, *number);

		found |= (node->includers.nr <= most_includers || node->is_changed) &&
			 (node->includes_anything || vocabulary_has(&node->vocabulary, hash));
	}
	vec_release(&files);
	free(seen);
	return found;
}

/* The system's headers test NDEBUG, and names that start with an underscore. */
static bool may_matter(struct loader *loader, const struct unit *unit, const char *flag)
{
	if (!starts_with(flag, "-D") && !starts_with(flag, "-U"))
		return !starts_with(flag, "-W") && !starts_with(flag, "-fvisibility") &&
		       !has_word("-fPIC -fpic -fPIE -fpie", flag);

	const char *name = arena_strndup(&loader->arena, flag + 2, identifier_length(flag + 2));

	return *name == '_' || equals(name, "NDEBUG") || is_spelled(loader, unit, name, UINT32_MAX);
}

static bool has_relevant_flag(struct loader *loader, const struct unit *unit,
			      const struct unit *other)
{
	const enum side side = unit_side(unit);

	vec_each(flag, &unit->given[side].command.flags)
		if (!str_vec_has(&other->given[side].command.flags, *flag) &&
		    may_matter(loader, unit, *flag))
			return true;
	return false;
}

static void absorb(struct loader *loader, struct unit *unit, const struct unit *copy)
{
	struct command *command = &unit->given[unit_side(unit)].command;

	if (!copy->is_optional)
		command->targets = targets_join(&loader->arena, command->targets,
						copy->given[unit_side(copy)].command.targets);
}

static void add_copy(struct loader *loader, uint32_t index, uint32_t command, const str_vec *cflags)
{
	struct unit *unit = &loader->units.at[index];
	struct unit copy = { .node = { unit->node[OLD], unit->node[NEW] },
			     .is_affected = unit->is_affected,
			     .differs = unit->differs,
			     .is_optional = cflags };

	side_each(side) {
		if (!unit->node[side])
			continue;
		copy.given[side] =
			build_flags(loader->build, side,
				    loader_node(loader, unit->node[side])->path, NULL, command);
		if (cflags)
			build_filter_settings(&copy.given[side].command.flags, loader->build,
					      cflags);
	}
	if (has_relevant_flag(loader, &copy, unit) || has_relevant_flag(loader, unit, &copy)) {
		vec_push(&loader->units, copy);
		return;
	}
	absorb(loader, unit, &copy);
	unit_release(&copy);
}

/* A Makefile may pass a macro to some program in a way that src/build could not follow. */
static void add_guessed_copies(struct loader *loader, uint32_t index)
{
	const struct unit unit = loader->units.at[index];
	const enum side side = unit_side(&unit);
	const uint32_t first = loader->units.nr;

	vec_each(item, &scripts_facts(loader->build->scripts[side])->possible.items) {
		const char *flag = item->bytes, *macro = skip_prefix(flag, "-D");

		if (macro && *macro != '_' && !starts_with(macro, "NDEBUG") &&
		    loader->units.nr < first + GUESSED_COPIES_LIMIT &&
		    !flags_find_macro(&unit.given[side].command.flags, macro,
				      identifier_length(macro)) &&
		    is_spelled(loader, &unit,
			       arena_strndup(&loader->arena, macro, identifier_length(macro)),
			       FEW_INCLUDERS))
			add_copy(loader, index, 0, &(str_vec){ .at = &flag, .nr = 1 });
	}
}

static void add_copies(struct loader *loader, uint32_t index)
{
	const struct unit unit = loader->units.at[index];

	if (unit.state != UNIT_DONE || unit.is_not_built || unit.is_standalone ||
	    unit.has_other_target)
		return;
	for (uint32_t command = 1; command < unit.given[unit_side(&unit)].nr_commands; command++)
		add_copy(loader, index, command, NULL);
	vec_each(setting, &loader->config->configurations)
		if (!setting->compile_commands)
			add_copy(loader, index, 0, &setting->cflags);
	if (unit.given[unit_side(&unit)].is_guessed)
		add_guessed_copies(loader, index);
}

static bool has_same_code(const struct unit *a, const struct unit *b)
{
	return a->node[OLD] == b->node[OLD] && a->node[NEW] == b->node[NEW] &&
	       is_same_ir(a->chosen.ir[OLD], b->chosen.ir[OLD]) &&
	       is_same_ir(a->chosen.ir[NEW], b->chosen.ir[NEW]);
}

static struct unit *original_of(const struct loader *loader, const struct unit *copy)
{
	const enum side side = unit_side(copy);

	return unit_at(loader, copy->node[side], side);
}

static bool is_worth_keeping(struct loader *loader, const struct unit *copy)
{
	struct unit *original = original_of(loader, copy);
	const enum side side = unit_side(copy);
	const struct ir_unit *ir = copy->chosen.ir[side];

	if (copy->state != UNIT_DONE || !ir || copy->is_not_built ||
	    (copy->is_optional && unit_failure(copy)) ||
	    !ir_same_target(ir->target, original->chosen.ir[side]->target))
		return false;
	if (has_same_code(original, copy)) {
		absorb(loader, original, copy);
		return false;
	}
	vec_each(known, &loader->copies) {
		if (has_same_code(known, copy)) {
			absorb(loader, known, copy);
			return false;
		}
	}
	return true;
}

/* Copies stay in loader->units only while they are parsed, so that no analysis meets them. */
static int parse_copies(struct loader *loader, const struct budget *budget, struct error *err)
{
	const uint32_t nr = loader->units.nr;
	id_vec indexes = { 0 };

	for (uint32_t i = 0; i < nr; i++)
		add_copies(loader, i);
	for (uint32_t i = nr; i < loader->units.nr; i++)
		vec_push(&indexes, i);

	const int status = parse_units(loader, &indexes, budget, err);

	vec_each(index, &indexes)
		if (status > 0 && is_worth_keeping(loader, &loader->units.at[*index]))
			vec_push(&loader->copies, loader->units.at[*index]);
		else
			unit_release(&loader->units.at[*index]);
	loader->units.nr = nr;
	vec_release(&indexes);
	return status;
}

static void add_with_copies(source_vec *out, const struct loader *loader, struct source source)
{
	vec_push(out, source);
	vec_each(copy, &loader->copies) {
		const enum side side = unit_side(copy);
		const struct unit *original = original_of(loader, copy);

		if (!source.unit[side] || !original->chosen.ir[side] ||
		    original->chosen.ir[side]->files != source.unit[side]->files)
			continue;
		vec_push(out, (struct source){ { copy->chosen.ir[OLD], copy->chosen.ir[NEW] },
					       .targets = copy->given[side].command.targets,
					       .is_copy = true,
					       .is_auxiliary = source.is_auxiliary });
	}
}

const struct sources *loader_load_copies(struct loader *loader, const struct budget *budget,
					 bool *finished, struct error *err)
{
	const struct sources *sources = loader_load(loader, LOAD_ALL, budget, finished, err);

	if (sources && *finished && !loader->with_copies.list.nr) {
		const int status = parse_copies(loader, budget, err);

		sources = status < 0 ? NULL : loader_load(loader, LOAD_ALL, budget, finished, err);
		*finished &= status > 0;
	}
	if (!sources || !*finished)
		return sources;

	source_vec list = loader->with_copies.list;

	list.nr = 0;
	vec_each(source, &sources->list)
		add_with_copies(&list, loader, *source);
	loader->with_copies = *sources;
	loader->with_copies.list = list;
	return &loader->with_copies;
}
