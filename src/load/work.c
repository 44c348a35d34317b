/*
 * What parsing costs, and in which order it is done. The cost is estimated from the index, never
 * timed, so that a run does the same with and without a cache.
 */
#include "load/loader.h"
#include "repo/filetype.h"

/* In microseconds. */
enum {
	WORK_OF_UNIT = 4000,
	WORK_OF_SYSTEM_HEADER = 600,
	WORK_IN_SOURCE = 4, /* for each identifier */
	WORK_IN_HEADER = 1,
	MOST_WORK = 1000000000,
};

struct ranked {
	uint32_t index;
	size_t rank; /* the highest comes first */
};

typedef VEC(struct ranked) ranked_vec;

static void add_work(struct work *work, struct loader *loader, const struct node *node)
{
	work->of_repository +=
		(uint64_t)node->vocabulary.length *
		(file_type_of(node->path) == TYPE_C_HEADER ? WORK_IN_HEADER : WORK_IN_SOURCE);
	vec_each(mention, &node->mentions[NEW])
		if (mention->kind == MENTION_ANGLED &&
		    !graph_matches(&loader->graph, mention->name).nr)
			work->of_system += WORK_OF_SYSTEM_HEADER;
}

struct work reach_work(struct loader *loader, uint32_t node)
{
	uint64_t *seen = graph_new_set(&loader->graph);
	struct work work = { 0 };
	id_vec files = { 0 };

	graph_reach(&files, &loader->graph, node, seen);
	vec_each(number, &files)
		add_work(&work, loader, loader_node(loader, *number));
	vec_release(&files);
	free(seen);
	return work;
}

uint32_t unit_work(struct loader *loader, struct unit *unit)
{
	if (!unit->work) {
		const struct work work = reach_work(loader, unit->node[unit_side(unit)]);

		unit->work = (uint32_t)MIN(WORK_OF_UNIT + work.of_system + work.of_repository,
					   MOST_WORK);
	}
	return unit->work;
}

bool is_left_out(const struct loader *loader, const struct unit *unit)
{
	return unit->given[NEW].membership == MEMBER_LEFT_OUT && !unit->is_standalone &&
	       !loader_node(loader, unit->node[NEW])->is_changed;
}

static bool is_pending(const struct unit *unit, enum load_scope scope)
{
	return !is_compared(unit) && (scope == LOAD_ALL || unit->is_affected);
}

bool loader_fits(struct loader *loader, enum load_scope scope, uint32_t ms)
{
	uint64_t work = 0;

	vec_each(unit, &loader->units)
		if (is_pending(unit, scope) && !has_both_sides(unit) &&
		    !is_left_out(loader, unit) &&
		    (work += (uint64_t)unit_work(loader, unit) * (1 + unit->is_affected)) >
			    (uint64_t)ms * 1000)
			return false;
	return true;
}

bool loader_is_large(const struct loader *loader)
{
	return loader->is_large;
}

/* Each folder on the way to a changed file, with its slash. */
static void find_changed_folders(struct intern *out, const struct change *change)
{
	for (uint32_t i = 0; i < change->nr_files; i++) {
		const char *path = change->files[i].path[NEW];

		for (const char *slash = path; slash && (slash = strchr(slash, '/'));)
			intern_add(out, path, (size_t)(++slash - path));
	}
}

/* Units that changed come first, then those in the folders of the change, and tests last. */
static size_t nearness(const struct node *node, const struct intern *changed_folders)
{
	size_t shared = 0;

	if (node->is_changed)
		return SIZE_MAX;
	if (file_is_auxiliary(node->path))
		return 0;
	for (const char *slash = node->path; (slash = strchr(slash, '/'));)
		if (intern_find(changed_folders, node->path, (size_t)(++slash - node->path)))
			shared = (size_t)(slash - node->path);
	return 1 + 2 * shared + !strchr(node->path + shared, '/');
}

static int compare_ranked(const void *left, const void *right)
{
	const struct ranked *a = left, *b = right;

	if (a->rank != b->rank)
		return a->rank > b->rank ? -1 : 1;
	return a->index < b->index ? -1 : 1;
}

static void add_in_order(id_vec *out, ranked_vec *order)
{
	vec_sort(order, compare_ranked);
	vec_each(ranked, order)
		vec_push(out, ranked->index);
	vec_release(order);
}

void sort_longest_first(id_vec *indexes, struct loader *loader)
{
	ranked_vec order = { 0 };

	vec_each(index, indexes)
		vec_push(&order,
			 (struct ranked){ *index, unit_work(loader, &loader->units.at[*index]) });
	indexes->nr = 0;
	add_in_order(indexes, &order);
}

void list_pending(id_vec *out, const struct loader *loader, enum load_scope scope)
{
	ranked_vec order = { 0 };
	struct intern folders = { 0 };

	find_changed_folders(&folders, loader->change);
	for (uint32_t i = 0; i < loader->units.nr; i++) {
		const struct unit *unit = &loader->units.at[i];
		const struct node *node = loader_node(loader, unit->node[unit_side(unit)]);

		if (is_pending(unit, scope))
			vec_push(&order, (struct ranked){ i, nearness(node, &folders) });
	}
	add_in_order(out, &order);
	intern_release(&folders);
}
