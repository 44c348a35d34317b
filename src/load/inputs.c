/*
 * Writes the files that the parser reads to a temporary checkout, but only for units that the cache
 * lacks.
 */
#include "load/loader.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"
#include "util/str.h"

void list_inputs(struct loader *loader)
{
	file_vec generated = { 0 };

	vec_each(node, &loader->graph.nodes)
		if (node->is_untracked && node->file[NEW])
			vec_push(&generated, *node->file[NEW]);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		checkout_init(&loader->checkout[side], &loader->change->side[side], &generated);
		loader->written[side] = graph_new_set(&loader->graph);
	}
	vec_release(&generated);
}

static int write_node(struct loader *loader, const struct node *node, enum side side,
		      struct error *err)
{
	struct buffer text = { 0 };

	/* The compiler would load a precompiled header that lay beside a forced include. */
	if (!node->file[side] || node->file[side]->mode != MODE_REGULAR ||
	    has_word(".pch .gch", path_extension(node->path)) || strstr(node->path, ".gch/"))
		return 0;

	int status = node_read(&text, node, side, err);

	if (status > 0)
		status = checkout_write(&loader->checkout[side], node->path, text.bytes, text.size,
					err);
	buffer_release(&text);
	return status;
}

static enum side side_of(const struct parse_job *job)
{
	const struct loader *loader = job->context;

	return job->snapshot == &loader->checkout[OLD].snapshot ? OLD : NEW;
}

/* Writes a file and all that it may include. */
static int write_reachable(struct loader *loader, uint32_t from, enum side side, struct error *err)
{
	id_vec fresh = { 0 };
	int status = 0;

	graph_reach(&fresh, &loader->graph, from, loader->written[side]);
	vec_each(number, &fresh) {
		const struct node *node = loader_node(loader, *number);

		map_put(&loader->written_at, map_key(*number, side), ++loader->nr_written);
		vec_each(mention, &node->mentions[side])
			if (!status && mention->name && strstr(mention->name, ".."))
				status = checkout_allow_path(&loader->checkout[side], mention->name,
							     err);
		if (!status)
			status = write_node(loader, node, side, err);
	}
	vec_release(&fresh);
	return status;
}

static id_vec list_candidates(struct loader *loader, const char *name)
{
	const id_vec matches = name ? graph_matches(&loader->graph, name) : (id_vec){ 0 };
	id_vec candidates = { 0 };

	vec_each(number, &matches)
		vec_push(&candidates, *number);
	for (uint32_t number = 1; !name && number <= loader->graph.nodes.nr; number++)
		if (loader_node(loader, number)->is_changed ||
		    file_is_c(loader_node(loader, number)->path))
			vec_push(&candidates, number);
	return candidates;
}

/* Only the parse tells which file a computed #include names. */
static int supply_computed(const struct parse_job *job, const char *name, struct error *err)
{
	struct loader *loader = job->context;
	struct checkout *checkout = &loader->checkout[side_of(job)];
	const uint32_t nr_folders = checkout->folders.items.nr;
	id_vec candidates = list_candidates(loader, name);
	int status = name && strstr(name, "..") ? checkout_allow_path(checkout, name, err) : 0;
	bool is_late = checkout->folders.items.nr > nr_folders;

	vec_each(number, &candidates)
		graph_add_root(&loader->graph, *number);
	if (!status && loader->graph.nr_scanned < loader->graph.queue.nr)
		status = MIN(graph_scan(&loader->graph,
					&(struct budget){ .deadline_ms = BUDGET_NONE }, err),
			     0);
	vec_each(number, &candidates) {
		if (!status)
			status = write_reachable(loader, *number, side_of(job), err);
		is_late |=
			map_get(&loader->written_at, map_key(*number, side_of(job))) > job->started;
	}
	vec_release(&candidates);
	return status ? -1 : is_late;
}

static bool has_computed_include(const struct loader *loader, uint32_t unit)
{
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec reached = { 0 };
	bool found = false;

	graph_reach(&reached, &loader->graph, unit, seen);
	vec_each(number, &reached)
		found |= loader_node(loader, *number)->includes_anything;
	vec_release(&reached);
	free(seen);
	return found;
}

int write_inputs(struct parse_job *job, struct error *err)
{
	struct loader *loader = job->context;
	struct checkout *checkout = &loader->checkout[side_of(job)];
	const uint32_t unit = graph_find(&loader->graph, job->path);

	if (!job->snapshot->root && checkout_open(checkout, err))
		return -1;
	for (uint32_t i = 0; i < job->nr_flags; i++) {
		const char *path = job->flags[i] + (starts_with(job->flags[i], "-I") ? 2 : 0);

		if (starts_with(path, FRONTEND_SKETCH) &&
		    prefix_write(loader, side_of(job), path, err))
			return -1;
		if (!strchr("-/", *path) && checkout_allow_path(checkout, path, err))
			return -1;
	}
	if (write_reachable(loader, unit, side_of(job), err))
		return -1;
	job->started = loader->nr_written;
	job->supply = has_computed_include(loader, unit) ? supply_computed : NULL;
	return 0;
}
