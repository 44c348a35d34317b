/*
 * Outside code in the repository, such as C++, assembly or excluded C: what it may include, and
 * which names it may use.
 */
#include "load/loader.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"
#include "util/str.h"

#define PUBLIC_FOLDERS "include inc public"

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

static bool is_installed(const struct loader *loader, const char *path)
{
	for (enum side side = OLD; side < NR_SIDES; side++)
		if (intern_find_string(&scripts_facts(loader->build->scripts[side])->installed,
				       path))
			return true;
	return false;
}

static bool is_own_header(const struct node *node)
{
	return file_type_of(node->path) == TYPE_C_HEADER && !file_is_auxiliary(node->path);
}

/* Whether the repository says which headers are public. What it only vendors does not count. */
static bool declares_interface(const struct loader *loader)
{
	vec_each(node, &loader->graph.nodes)
		if (is_own_header(node) && !node->is_untracked && !file_is_vendored(node->path) &&
		    (starts_with(node->path, "include/") || is_installed(loader, node->path)))
			return true;
	return false;
}

void find_public_headers(struct loader *loader)
{
	const bool is_declared = declares_interface(loader);
	id_vec reached = { 0 };

	loader->public_headers = graph_new_set(&loader->graph);
	for (uint32_t number = 1; number <= loader->graph.nodes.nr; number++) {
		const struct node *node = loader_node(loader, number);

		if (is_installed(loader, node->path) ||
		    (is_own_header(node) &&
		     (!is_declared || path_has_folder(node->path, PUBLIC_FOLDERS))))
			graph_reach(&reached, &loader->graph, number, loader->public_headers);
	}
	for (enum side side = OLD; side < NR_SIDES; side++)
		loader->sources.builds_library |=
			scripts_facts(loader->build->scripts[side])->builds_library;
	vec_release(&reached);
}

enum header_trait {
	DECLARES_VISIBLE = 1 << 0,
	DECLARES_HIDDEN = 1 << 1,
	IS_INCLUDED = 1 << 2,	  /* by another header */
	INCLUDES_HIDDEN = 1 << 3, /* it includes a header that declares only hidden symbols */
};

static void note_symbols(uint8_t *traits, const struct loader *loader, const struct ir_unit *unit)
{
	for (uint32_t s = 0; unit && s < unit->nr_symbols; s++) {
		const struct ir_symbol *symbol = &unit->symbols[s];

		if (symbol->flags & IR_EXTERNAL && symbol->file != IR_NONE)
			traits[graph_find(&loader->graph, ir_path(unit, symbol->file))] |=
				symbol->flags & IR_NOT_VISIBLE ? DECLARES_HIDDEN : DECLARES_VISIBLE;
	}
}

static void note_included(uint8_t *traits, const struct loader *loader, uint32_t header)
{
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec reached = { 0 };

	graph_reach(&reached, &loader->graph, header, seen);
	vec_each(number, &reached)
		traits[*number] |= *number == header ? 0 : IS_INCLUDED;
	vec_release(&reached);
	free(seen);
}

static bool includes_change(const struct loader *loader, uint32_t number)
{
	return is_own_header(loader_node(loader, number)) &&
	       loader_node(loader, number)->sees_change;
}

static void note_includes(uint8_t *traits, const struct loader *loader, uint32_t header)
{
	vec_each(number, &loader_node(loader, header)->includes)
		if ((traits[*number] & (DECLARES_VISIBLE | DECLARES_HIDDEN)) == DECLARES_HIDDEN)
			traits[header] |= INCLUDES_HIDDEN;
}

/*
 * A header that declares no external symbol looks public unless another header includes it, or it
 * includes one that declares only hidden symbols.
 */
static bool looks_public(const struct node *node, uint8_t traits)
{
	if (strstr(node->path, "internal") || strstr(node->path, "priv") ||
	    file_is_vendored(node->path))
		return false;
	return traits & DECLARES_VISIBLE ||
	       !(traits & (DECLARES_HIDDEN | IS_INCLUDED | INCLUDES_HIDDEN));
}

uint64_t *find_offered_headers(const struct loader *loader)
{
	const uint32_t nr = loader->graph.nodes.nr;
	uint64_t *offered = graph_new_set(&loader->graph);
	id_vec reached = { 0 };

	if (declares_interface(loader)) {
		bits_merge(offered, loader->public_headers, bits_words(nr + 1));
		return offered;
	}

	uint8_t *traits = xcalloc(nr + 1, sizeof(*traits));

	vec_each(unit, &loader->units)
		side_each(side)
			note_symbols(traits, loader, unit->chosen.ir[side]);
	for (uint32_t number = 1; number <= nr; number++) {
		if (!includes_change(loader, number))
			continue;
		note_included(traits, loader, number);
		note_includes(traits, loader, number);
	}
	for (uint32_t number = 1; number <= nr; number++)
		if (includes_change(loader, number) &&
		    looks_public(loader_node(loader, number), traits[number]))
			graph_reach(&reached, &loader->graph, number, offered);
	vec_release(&reached);
	free(traits);
	return offered;
}
