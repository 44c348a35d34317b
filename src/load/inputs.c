/* The files that the parser reads. They are written out only for units that the cache lacks. */
#include "load/loader.h"
#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"

void list_inputs(struct loader *loader)
{
	file_vec lent = { 0 };

	vec_each(node, &loader->graph.nodes)
		if (node->is_untracked && node->file[NEW])
			vec_push(&lent, *node->file[NEW]);
	for (enum side side = OLD; side < NR_SIDES; side++) {
		checkout_init(&loader->checkout[side], &loader->change->side[side], &lent);
		loader->written[side] = graph_new_set(&loader->graph);
	}
	vec_release(&lent);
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

/* For an #include that cannot be worked out: all the C, and whatever changed. */
static void reach_anything(id_vec *out, struct loader *loader, enum side side)
{
	for (uint32_t number = 1; number <= loader->graph.nodes.nr; number++) {
		const struct node *node = loader_node(loader, number);

		if (node->is_changed || file_is_c(node->path))
			graph_reach(out, &loader->graph, number, loader->written[side]);
	}
}

int write_inputs(const struct parse_job *job, struct error *err)
{
	struct loader *loader = job->context;
	const enum side side = job->snapshot == &loader->checkout[OLD].snapshot ? OLD : NEW;
	id_vec fresh = { 0 };
	bool needs_all = false;
	int status = 0;

	if (!job->snapshot->root && checkout_open(&loader->checkout[side], err))
		return -1;
	graph_reach(&fresh, &loader->graph, graph_find(&loader->graph, job->path),
		    loader->written[side]);
	vec_each(number, &fresh)
		needs_all |= loader_node(loader, *number)->includes_anything;
	if (needs_all)
		reach_anything(&fresh, loader, side);
	vec_each(number, &fresh)
		if (!status)
			status = write_node(loader, loader_node(loader, *number), side, err);
	vec_release(&fresh);
	return status;
}
