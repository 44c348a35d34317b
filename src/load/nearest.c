/*
 * Chooses the first units to parse in a large tree: those that are edited, a few that use what a
 * header has changed, and one includer of every other changed file. These can show a difference. To
 * show that there is none takes every unit that the change may affect.
 */
#include "load/names.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"

enum {
	USERS_WORK = 200000, /* as unit_work() counts, for each side */
	USERS_AT_LEAST = 2,
	READERS_TRIED = 3, /* for one file */
};

static bool is_edited(const struct loader *loader, const struct unit *unit)
{
	return unit->node[OLD] != unit->node[NEW] ||
	       loader_node(loader, unit->node[NEW])->is_changed;
}

static bool has_other_flags(const struct unit *unit)
{
	return !flags_equal(&unit->given[OLD].command.flags, &unit->given[NEW].command.flags);
}

static bool is_spelled_in_edited_unit(const struct loader *loader, const char *name)
{
	for (uint32_t i = 0; i < loader->change->nr_files; i++) {
		const char *path = loader->change->files[i].path[NEW];
		const uint32_t node = path ? graph_find(&loader->graph, path) : 0;

		if (unit_at(loader, node, NEW) &&
		    vocabulary_has(&loader_node(loader, node)->vocabulary,
				   vocabulary_hash(name, WORD_SPELLED)))
			return true;
	}
	return false;
}

static bool is_declared_in_changed_header(const struct loader *loader, const char *name)
{
	for (uint32_t i = 0; i < loader->change->nr_files; i++) {
		const char *path = loader->change->files[i].path[NEW];
		const struct node *node =
			path ? loader_node(loader, graph_find(&loader->graph, path)) : NULL;

		if (node && file_type_of(path) != TYPE_C_SOURCE &&
		    vocabulary_has(&node->vocabulary, vocabulary_hash(name, WORD_DECLARED)))
			return true;
	}
	return false;
}

/*
 * Makes leads of the changed names. A changed record or prototype needs none if an edited unit uses
 * it: one user shows the change, and the search for direct lines finds the others.
 */
static lead_vec list_changed_names(const struct loader *loader, const struct changed_names *names)
{
	lead_vec leads = { 0 };

	vec_each(name, &names->defined.items)
		vec_push(&leads, (struct lead){ LEAD_USERS, .name = name->bytes });
	vec_each(name, &names->mentioned.items)
		if ((intern_find_string(&names->reshaped, name->bytes) ||
		     is_declared_in_changed_header(loader, name->bytes)) &&
		    !is_spelled_in_edited_unit(loader, name->bytes))
			vec_push(&leads, (struct lead){ LEAD_USERS, .name = name->bytes });
	return leads;
}

/* Sets uses_change on every user of a changed name, and appends those that the quota allows. */
static void choose_users(id_vec *out, struct loader *loader, const id_vec *pending)
{
	struct changed_names names = { 0 };
	ranked_unit_vec users = { 0 };
	uint64_t work = 0;
	uint32_t nr = 0;

	changed_names_find(&names, loader);

	lead_vec leads = list_changed_names(loader, &names);

	rank_by_leads(&users, loader, &leads);
	vec_each(index, pending)
		if (has_other_flags(&loader->units.at[*index]))
			vec_push(&users, (struct ranked_unit){ .index = *index });
	vec_each(user, &users) {
		struct unit *unit = &loader->units.at[user->index];

		if (!unit->is_affected || unit->uses_change || is_edited(loader, unit))
			continue;
		unit->uses_change = true;
		if (work <= USERS_WORK || nr < USERS_AT_LEAST)
			work += unit_work(loader, unit);
		if (nr++ < USERS_AT_LEAST || work <= USERS_WORK)
			vec_push(out, user->index);
	}
	vec_release(&users);
	vec_release(&leads);
	changed_names_release(&names);
}

static bool has_same_stem(const char *a, const char *b)
{
	a = path_basename(a);
	b = path_basename(b);
	return !strncmp(a, b, (size_t)(path_extension(a) - a) + 1);
}

/* A sort key: units that are likelier to include the file come first, and then smaller ones. */
static uint64_t remoteness(const struct loader *loader, const struct unit *unit, uint32_t file,
			   uint32_t nr_steps)
{
	const struct node *node = loader_node(loader, unit->node[unit_side(unit)]);
	const uint32_t penalty = 4 * file_is_auxiliary(node->path) +
				 2 * !is_built(&unit->given[unit_side(unit)]) +
				 !has_same_stem(node->path, loader_node(loader, file)->path);

	return map_key(penalty << 24 | nr_steps, node->vocabulary.length);
}

/* The best unit that may include a file and is not yet compared, or NULL. */
static struct unit *find_reader(const struct loader *loader, uint32_t file, enum side side)
{
	uint64_t *seen = graph_new_set(&loader->graph), least = UINT64_MAX;
	id_vec queue = { 0 };
	struct unit *best = NULL;

	vec_push(&queue, file);
	for (uint32_t i = 0, nr_steps = 0; i < queue.nr; nr_steps++) {
		for (const uint32_t end = queue.nr; i < end; i++) {
			struct unit *unit = unit_at(loader, queue.at[i], side);

			if (unit && !has_both_sides(unit) && !is_left_out(loader, unit) &&
			    remoteness(loader, unit, file, nr_steps) < least)
				least = remoteness(loader, best = unit, file, nr_steps);
			vec_each(includer, &loader_node(loader, queue.at[i])->includers) {
				if (!bits_has(seen, *includer))
					vec_push(&queue, *includer);
				bits_add(seen, *includer);
			}
		}
	}
	vec_release(&queue);
	free(seen);
	return best;
}

static void choose_readers(id_vec *out, struct loader *loader)
{
	struct reading *readings = readings_find(loader);

	for (uint32_t i = 0; i < loader->change->nr_files; i++) {
		side_each(side) {
			const char *path = loader->change->files[i].path[side];
			const uint32_t node = path ? graph_find(&loader->graph, path) : 0;
			struct unit *unit = node && !reading_of(readings, node, side)->readers.nr
						    ? find_reader(loader, node, side)
						    : NULL;

			if (unit) {
				unit->is_affected = true;
				id_vec_add(out, (uint32_t)(unit - loader->units.at));
			}
		}
	}
	readings_free(readings, loader);
}

static int parse_both_sides(struct loader *loader, const id_vec *indexes, enum load_scope scope,
			    const struct budget *budget, struct error *err)
{
	vec_each(index, indexes) {
		struct unit *unit = &loader->units.at[*index];

		unit->differs = true;
		unit->is_sketch = scope == LOAD_SKETCHES && !has_other_flags(unit) &&
				  prefix_serves_both_sides(loader, unit);
	}
	return parse_units(loader, indexes, budget, err);
}

int parse_nearest(struct loader *loader, enum load_scope scope, const struct budget *budget,
		  struct error *err)
{
	id_vec pending = { 0 }, chosen = { 0 };

	list_pending(&pending, loader, LOAD_CHANGED);
	vec_each(index, &pending)
		if (is_edited(loader, &loader->units.at[*index]))
			vec_push(&chosen, *index);
	if (chosen.nr < pending.nr)
		choose_users(&chosen, loader, &pending);

	int status = parse_both_sides(loader, &chosen, scope, budget, err);

	for (int nr_tried = 0; status > 0 && nr_tried < READERS_TRIED; nr_tried++) {
		chosen.nr = 0;
		choose_readers(&chosen, loader);
		if (!chosen.nr)
			break;
		status = parse_both_sides(loader, &chosen, scope, budget, err);
	}
	vec_release(&pending);
	vec_release(&chosen);
	return status;
}

static bool may_stand_alone(const struct loader *loader, const struct reading *readings,
			    uint32_t node, enum side side)
{
	const struct snapshot_file *file = loader_node(loader, node)->file[side];

	return file->mode == MODE_REGULAR && file_is_c(file->path) &&
	       !reading_of(readings, node, side)->is_read && !is_excluded(loader, file->path) &&
	       !is_ignored(loader, file->path) && file_type_of(file->path) != TYPE_C_SOURCE &&
	       !unit_at(loader, node, side) && !find_reader(loader, node, side);
}

void add_standalone_files(struct loader *loader, id_vec *added)
{
	struct reading *readings = readings_find(loader);

	for (uint32_t i = 0; i < loader->change->nr_files; i++) {
		const char *const *path = loader->change->files[i].path;
		uint32_t node[NR_SIDES] = { 0 };
		bool is_standalone = true;

		for (enum side side = OLD; side < NR_SIDES; side++)
			if (path[side]) {
				node[side] = graph_find(&loader->graph, path[side]);
				is_standalone &=
					may_stand_alone(loader, readings, node[side], side);
			}
		if (is_standalone) {
			vec_push(added, loader->units.nr);
			units_add(loader, node[OLD], node[NEW], true);
		}
	}
	readings_free(readings, loader);
}
