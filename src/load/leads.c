/*
 * Ranks the unloaded units by the leads that they mention, according to the index. A unit's score
 * ("gain") grows with each such name, whether it is used directly or through a macro. Cheap leads
 * and rare names count for more.
 */
#include "load/names.h"
#include "repo/filetype.h"
#include "util/bits.h"
#include "util/path.h"

#include <math.h>

/* Costs are in the same units as a lead's. */
enum {
	COST_FAN_OUT = 25, /* for each doubling of the units that match a lead */
	/* For each doubling of the units that use a function whose definition is sought. */
	COST_POPULAR = 35,
	/* For a unit that mentions a field but not its record, if others mention both. */
	COST_OTHER_RECORD = 100,
	COST_ELSEWHERE = 40, /* for a unit outside the folders of the change */
	COST_AUXILIARY = 100,
	COST_PER_HALVING = 70, /* this much more cost halves the gain */
	LEADS_LIMIT = 400,
	MACROS_LIMIT = 48, /* the most macros that are followed for one name */
};

struct candidate {
	uint32_t index; /* of its unit */
	const struct vocabulary *vocabulary;
	uint32_t cost;
	double gain;
};

struct ranking {
	struct loader *loader;
	VEC(struct candidate) candidates;
	id_vec headers; /* nodes */
};

static bool is_beside_change(const struct change *change, const char *path)
{
	const size_t length = (size_t)(path_basename(path) - path);

	for (uint32_t i = 0; i < change->nr_files; i++) {
		const char *changed = change->files[i].path[NEW];

		if (changed && file_is_c(changed) && !strncmp(changed, path, length) &&
		    !strchr(changed + length, '/'))
			return true;
	}
	return false;
}

/* Lists the headers that a changed file or a loaded unit may include. No others can matter. */
static void list_headers(struct ranking *ranking)
{
	const struct loader *loader = ranking->loader;
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec files = { 0 };

	for (uint32_t i = 0; i < loader->change->nr_files; i++)
		if (loader->change->files[i].path[NEW])
			graph_reach(&files, &loader->graph,
				    graph_find(&loader->graph, loader->change->files[i].path[NEW]),
				    seen);
	vec_each(unit, &loader->units)
		if (unit->state == UNIT_DONE && unit->node[NEW] && !unit->is_not_built)
			graph_reach(&files, &loader->graph, unit->node[NEW], seen);
	vec_each(number, &files)
		if (file_type_of(loader_node(loader, *number)->path) != TYPE_C_SOURCE)
			vec_push(&ranking->headers, *number);
	vec_release(&files);
	free(seen);
}

static const definition_vec *outline_of(struct loader *loader, uint32_t header)
{
	if (!map_get(&loader->outlined, header)) {
		const char *code = loader_code(loader, header, NEW, &loader->arena);

		vec_push(&loader->outlines, outline_file(&loader->arena, code, strlen(code)));
		map_put(&loader->outlined, header, loader->outlines.nr);
	}
	return &loader->outlines.at[map_get(&loader->outlined, header) - 1];
}

static void add_macros_using(str_vec *names, const struct ranking *ranking, const char *name)
{
	const uint32_t hash = vocabulary_hash(name, WORD_IN_DIRECTIVE);

	vec_each(header, &ranking->headers) {
		if (names->nr > MACROS_LIMIT ||
		    !vocabulary_has(&loader_node(ranking->loader, *header)->vocabulary, hash))
			continue;
		vec_each(definition, outline_of(ranking->loader, *header))
			if (definition->kind == DEFINITION_MACRO &&
			    str_vec_has(&definition->uses, name))
				str_vec_add(names, definition->name);
	}
}

/* The hashes of the lead's name and, when users are sought, of the macros that expand to it. */
static id_vec list_spellings(const struct ranking *ranking, const struct lead *lead)
{
	str_vec names = { 0 };
	id_vec hashes = { 0 };

	vec_push(&names, lead->name);
	for (uint32_t i = 0; i < names.nr; i++) {
		vec_push(&hashes,
			 vocabulary_hash(names.at[i],
					 lead->kind == LEAD_USERS ? WORD_SPELLED : WORD_DECLARED));
		if (lead->kind == LEAD_USERS)
			add_macros_using(&names, ranking, names.at[i]);
	}
	vec_release(&names);
	return hashes;
}

/* No other unit can name the fields of a record that no header defines. */
static bool is_private(const struct ranking *ranking, const struct lead *lead)
{
	const uint32_t field = vocabulary_hash(lead->name, WORD_SPELLED);
	const uint32_t record = vocabulary_hash(lead->record, WORD_SPELLED);

	vec_each(header, &ranking->headers) {
		const struct vocabulary *words = &loader_node(ranking->loader, *header)->vocabulary;

		if (vocabulary_has(words, field) && vocabulary_has(words, record))
			return false;
	}
	return true;
}

static bool has_any(const struct vocabulary *vocabulary, const id_vec *hashes)
{
	vec_each(hash, hashes)
		if (vocabulary_has(vocabulary, *hash))
			return true;
	return false;
}

static void follow_lead(struct ranking *ranking, const struct lead *lead)
{
	const uint32_t record = lead->record ? vocabulary_hash(lead->record, WORD_SPELLED) : 0;
	id_vec hashes = list_spellings(ranking, lead);
	VEC(struct candidate *) found = { 0 };
	const uint32_t spelled = vocabulary_hash(lead->name, WORD_SPELLED);
	uint32_t nr_with_record = 0, nr_users = 0;

	vec_each(candidate, &ranking->candidates) {
		nr_users += lead->kind == LEAD_DEFINITION &&
			    vocabulary_has(candidate->vocabulary, spelled);
		if (!has_any(candidate->vocabulary, &hashes))
			continue;
		vec_push(&found, candidate);
		nr_with_record += record && vocabulary_has(candidate->vocabulary, record);
	}
	vec_each(candidate, &found) {
		const bool lacks_record =
			nr_with_record && !vocabulary_has((*candidate)->vocabulary, record);
		const uint32_t nr_matches =
			nr_with_record && !lacks_record ? nr_with_record : found.nr;
		const double cost =
			lead->cost + (*candidate)->cost + (lacks_record ? COST_OTHER_RECORD : 0) +
			COST_FAN_OUT * log2(nr_matches) + COST_POPULAR * log2(MAX(nr_users, 2) - 1);

		if (cost <= MAX_LEAD_COST)
			(*candidate)->gain += exp2(-cost / COST_PER_HALVING);
	}
	vec_release(&found);
	vec_release(&hashes);
}

static int by_gain(const void *left, const void *right)
{
	const struct candidate *a = left, *b = right;

	if (a->gain != b->gain)
		return a->gain > b->gain ? -1 : 1;
	return a->index < b->index ? -1 : 1;
}

void rank_by_leads(ranked_unit_vec *out, struct loader *loader, const lead_vec *leads)
{
	struct ranking ranking = { .loader = loader };

	for (uint32_t i = 0; leads->nr && i < loader->units.nr; i++) {
		const struct unit *unit = &loader->units.at[i];
		const struct node *node = loader_node(loader, unit->node[unit_side(unit)]);

		if (unit->node[NEW] && !is_left_out(loader, unit))
			vec_push(&ranking.candidates,
				 (struct candidate){
					 i, &node->vocabulary,
					 .cost = file_is_auxiliary(node->path) ? COST_AUXILIARY
						 : is_beside_change(loader->change, node->path)
							 ? 0
							 : COST_ELSEWHERE });
	}
	list_headers(&ranking);
	for (uint32_t i = 0; i < MIN(leads->nr, LEADS_LIMIT); i++)
		if (leads->at[i].cost <= MAX_LEAD_COST &&
		    !(leads->at[i].record && is_private(&ranking, &leads->at[i])))
			follow_lead(&ranking, &leads->at[i]);
	vec_sort(&ranking.candidates, by_gain);
	vec_each(candidate, &ranking.candidates)
		if (candidate->gain > 0 && loader->units.at[candidate->index].state == UNIT_IDLE)
			vec_push(out, (struct ranked_unit){
					      candidate->index,
					      (int)(-COST_PER_HALVING * log2(candidate->gain)) });
	vec_release(&ranking.candidates);
	vec_release(&ranking.headers);
}

bool loader_has_unseen_user(struct loader *loader, const char *name)
{
	struct ranking ranking = { .loader = loader };
	bool found = false;

	list_headers(&ranking);

	id_vec hashes = list_spellings(&ranking, &(struct lead){ LEAD_USERS, .name = name });

	vec_each(unit, &loader->units)
		found = found ||
			(unit->state != UNIT_DONE &&
			 has_any(&loader_node(loader, unit->node[unit_side(unit)])->vocabulary,
				 &hashes));
	vec_each(number, &loader->outside)
		found = found || has_any(&loader_node(loader, *number)->vocabulary, &hashes);
	vec_release(&hashes);
	vec_release(&ranking.headers);
	return found;
}
