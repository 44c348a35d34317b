/*
 * Outside code in the repository, such as C++, assembly or excluded C: what it may include, and
 * which names it may use.
 */
#include "load/loader.h"

#include "repo/filetype.h"

static int add_names(struct loader *loader, const struct node *node, enum side side,
		     struct error *err)
{
	const enum file_type type = file_type_of(node->path);
	struct buffer text = { 0 }, code = { 0 };

	if (!node->file[side] || node->file[side]->mode != MODE_REGULAR)
		return 0;

	const int status = node_read(&text, node, side, err);

	/*
	 * Other languages have other comments, so theirs are kept. A prototype does not count as a
	 * use.
	 */
	if (type == TYPE_FOREIGN)
		buffer_add(&code, text.bytes, text.size);
	else
		strip_comments(&code, buffer_string(&text), text.size);
	scan_identifiers(&loader->outside_names, code.bytes, code.size, type == TYPE_C_HEADER);
	buffer_release(&text);
	buffer_release(&code);
	return status < 0 ? -1 : 0;
}

void find_outside_readers(struct loader *loader)
{
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec *files = &loader->outside_files;

	vec_each(number, &loader->outside) {
		const uint32_t first = files->nr;

		graph_reach(files, &loader->graph, *number, seen);
		for (uint32_t i = first; i < files->nr; i++)
			loader->outside_reader[files->at[i]] = *number;
	}
	free(seen);
}

int find_outside_names(struct loader *loader, struct error *err)
{
	int status = 0;

	vec_each(number, &loader->outside_files) {
		const struct node *node = loader_node(loader, *number);

		for (enum side side = node->is_changed ? OLD : NEW; !status && side < NR_SIDES;
		     side++)
			status = add_names(loader, node, side, err);
	}
	vec_release(&loader->outside_files);
	for (uint32_t i = loader->sources.outside_names.nr; i < loader->outside_names.items.nr; i++)
		vec_push(&loader->sources.outside_names, loader->outside_names.items.at[i].bytes);
	return status;
}
