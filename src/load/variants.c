#include "load/survey.h"

#include "util/limits.h"
#include "util/str.h"
#include "util/words.h"

static void add_settings(struct variants *out, struct loader *loader)
{
	vec_each(setting, &loader->config->configurations) {
		struct variant variant = { setting->name, CAUSE_SETTING, CONFIG_FILE,
					   .compile_commands = setting->compile_commands };

		build_filter_settings(&variant.flags, loader->build, &setting->cflags);
		vec_push(&out->list, variant);
	}
}

/* Names a compile command by its number, and by its first flag that the default command lacks. */
static const char *name_command(struct loader *loader, const struct unit *unit, uint32_t command,
				struct arena *arena)
{
	const enum side side = unit_side(unit);
	struct given_flags other = build_flags(
		loader->build, side, loader_node(loader, unit->node[side])->path, NULL, command);
	const char *found = NULL;

	vec_each(flag, &other.command.flags)
		if (!found && **flag == '-' &&
		    !str_vec_has(&unit->given[side].command.flags, *flag))
			found = *flag;
	vec_release(&other.command.flags);
	return found ? arena_printf(arena, "compile command %u (%s)", command + 1, found)
		     : arena_printf(arena, "compile command %u", command + 1);
}

static void add_commands(struct variants *out, struct loader *loader)
{
	uint32_t next = 1;

	vec_each(unit, &loader->units) {
		const char *path = loader_node(loader, unit->node[unit_side(unit)])->path;
		const uint32_t nr = unit->differs && !unit->is_not_built &&
						    is_built(&unit->given[unit_side(unit)])
					    ? unit->given[unit_side(unit)].nr_commands
					    : 0;

		for (; next < MIN(nr, MAX_COMMANDS_OF_FILE); next++)
			vec_push(&out->list,
				 (struct variant){ name_command(loader, unit, next, &out->arena),
						   CAUSE_COMMAND, path, .command = next });
		if (nr > MAX_COMMANDS_OF_FILE)
			vec_push(&out->gaps,
				 (struct gap){
					 path, GAP_INACTIVE,
					 arena_printf(
						 &out->arena,
						 "only %d of its %u compile commands are analysed",
						 MAX_COMMANDS_OF_FILE, nr),
					 .cure = "name a build with fewer under "
						 "'compile_commands'" });
	}
}

void variants_find(struct variants *out, struct loader *loader, const struct variant_clues *clues)
{
	struct survey survey = { out, loader, .clues = clues };

	*out = (struct variants){ 0 };
	if (!loader->has_nearest)
		return;
	add_settings(out, loader);
	add_commands(out, loader);
	survey_open(&survey);
	survey_branches(&survey);
	if (clues->is_proof)
		survey_guesses(&survey);
	survey_close(&survey);
}

void variants_release(struct variants *variants)
{
	vec_each(variant, &variants->list) {
		vec_release(&variant->flags);
		vec_release(&variant->aims);
	}
	vec_release(&variants->list);
	vec_release(&variants->gaps);
	arena_release(&variants->arena);
}

static bool spells_macro(struct loader *loader, uint32_t number)
{
	const struct node *node = loader_node(loader, number);
	struct buffer text = { 0 };
	struct error ignored;

	if (loader->sees_variant[number])
		return loader->sees_variant[number] > 1;
	loader->sees_variant[number] = 1;
	for (enum side side = node->is_changed ? OLD : NEW; side < NR_SIDES; side++)
		if (node->file[side] && node->file[side]->mode == MODE_REGULAR)
			node_read(&text, node, side, &ignored);
	vec_each(flag, &loader->variant->flags)
		if (node->includes_anything ||
		    memmem(buffer_string(&text), text.size, *flag + 2,
			   identifier_length(*flag + 2)) ||
		    (ends_with(*flag, "NDEBUG") &&
		     memmem(buffer_string(&text), text.size, "assert", strlen("assert"))))
			loader->sees_variant[number] = 2;
	buffer_release(&text);
	return loader->sees_variant[number] > 1;
}

/* The other units keep their flags, and so come from the cache. */
bool variant_applies(struct loader *loader, const struct unit *unit)
{
	bool applies = loader->variant->cause == CAUSE_SETTING;
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec files = { 0 };

	/* A system header may test a name that starts with an underscore. */
	vec_each(flag, &loader->variant->flags)
		applies |= !strchr("DU", (*flag)[1]) || (*flag)[2] == '_';
	side_each(side)
		if (!applies && unit->node[side] && loader->variant->flags.nr)
			graph_reach(&files, &loader->graph, unit->node[side], seen);
	vec_each(number, &files)
		applies = applies || spells_macro(loader, *number);
	vec_release(&files);
	free(seen);
	return applies;
}

static const struct unit *unit_by_default(const struct loader *loader, const struct unit *unit)
{
	const enum side side = unit_side(unit);
	const uint32_t node =
		graph_find(&loader->parent->graph, loader_node(loader, unit->node[side])->path);

	return unit_at(loader->parent, node, side);
}

/* A unit that fails, and that the change does not affect, is outside code as it always is. */
static const char *find_failure(struct loader *loader, const struct unit *unit)
{
	const struct unit *usual = unit_by_default(loader, unit);
	const struct ir_unit *failed =
		unit->state == UNIT_DONE && unit->differs && !unit->is_standalone
			? unit_failure(unit)
			: NULL;
	const struct ir_unit *old = unit->chosen.ir[OLD];

	if (!failed || !usual || usual->state != UNIT_DONE || usual->is_not_built ||
	    unit_failure(usual))
		return NULL;
	return arena_printf(&loader->arena, "it %s: %s",
			    old && !old->failure ? "no longer compiles" : "does not compile here",
			    ir_string(failed, failed->message));
}

static const char *find_missed_aim(struct loader *loader)
{
	struct reading *readings = readings_find(loader);
	const char *fault = NULL;

	vec_each(aim, &loader->variant->aims) {
		const struct reading *reading =
			reading_of(readings, graph_find(&loader->graph, aim->path), aim->side);

		if (!fault && reading->readers.nr &&
		    reading_skips(reading, aim->line) != aim->is_skipped)
			fault = arena_printf(&loader->arena,
					     "that does not turn the branch at %s:%u", aim->path,
					     aim->line - 1);
	}
	readings_free(readings, loader);
	return fault;
}

enum load_scope variant_scope(const struct loader *loader)
{
	return loader->parent->sources.nr_uncompared ? LOAD_NEAREST : LOAD_CHANGED;
}

const char *variant_fault(struct loader *loader)
{
	vec_each(unit, &loader->units)
		if (find_failure(loader, unit))
			return find_failure(loader, unit);
	return find_missed_aim(loader);
}

bool variant_is_same_code(const struct loader *loader)
{
	vec_each(unit, &loader->units) {
		const bool matters = unit->is_affected && has_both_sides(unit);
		const struct unit *usual = matters ? unit_by_default(loader, unit) : NULL;

		side_each(side)
			if (matters &&
			    (!usual || !is_same_ir(unit->chosen.ir[side], usual->chosen.ir[side])))
				return false;
	}
	return true;
}
