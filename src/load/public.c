/* Which headers are public: those that a library built here offers to its users. */
#include "load/loader.h"

#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"
#include "util/str.h"

#define PUBLIC_FOLDERS "include inc public"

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

bool loader_is_public_header(const struct loader *loader, const char *path)
{
	const uint32_t named = graph_find(&loader->graph, path);

	return !loader->public_headers || !named || bits_has(loader->public_headers, named);
}
