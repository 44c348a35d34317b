/* Records leads: names by which the search would go on into units that are not loaded. */
#include "direct/finder.h"

#include "direct/costs.h"
#include "util/hash.h"
#include "util/path.h"

static void add_lead(struct finder *finder, struct lead lead)
{
	lead_vec *leads = &finder->out->leads;
	const uint64_t key = hash_mix(hash_mix(hash_string(lead.name), lead.kind),
				      lead.record ? hash_string(lead.record) : 0);
	const uint32_t known = map_get(&finder->lead_of, key);

	if (known) {
		leads->at[known - 1].cost = MIN(leads->at[known - 1].cost, lead.cost);
		return;
	}
	lead.name = arena_strdup(&finder->out->arena, lead.name);
	vec_push(leads, lead);
	map_put(&finder->lead_of, key, leads->nr);
}

/* The tag in a record's name: "outer" for "struct outer.member". */
static const char *tag_of(struct arena *arena, const char *record)
{
	const char *tag = arena_strndup(arena, record, strcspn(record, ".\n"));

	return strrchr(tag, ' ') ? strrchr(tag, ' ') + 1 : tag;
}

void lead_to_readers(struct finder *finder, uint32_t key, uint32_t cost)
{
	const char *scope = intern_bytes(&finder->xref.keys, key), *name = strchr(scope, '\n') + 1;

	if (!finder->program->sources->is_whole && !map_get(&finder->xref.static_keys, key) &&
	    !equals(name, "errno"))
		add_lead(finder,
			 (struct lead){ LEAD_USERS, name,
					*scope == '\n' ? NULL : tag_of(&finder->out->arena, scope),
					cost });
}

void lead_to_definition(struct finder *finder, uint32_t id, uint32_t cost)
{
	const struct entity *entity = &finder->program->entities.at[id];

	if (!finder->program->sources->is_whole && entity->kind == ENTITY_FUNCTION &&
	    !entity_is_defined(entity) && !(entity->flags & IR_SYSTEM))
		add_lead(finder, (struct lead){ LEAD_DEFINITION, entity->name, .cost = cost });
}

void lead_to_callers(struct finder *finder, uint32_t id, uint32_t cost)
{
	const struct entity *entity = &finder->program->entities.at[id];

	if (finder->program->sources->is_whole)
		return;
	if (entity->flags & IR_EXTERNAL ||
	    !equals(path_extension(body_path(entity_body(entity))), ".c"))
		add_lead(finder, (struct lead){ LEAD_USERS, entity->name, .cost = cost });
	vec_each(holder, xref_holders(&finder->xref, id))
		if (holder->key)
			lead_to_readers(finder, holder->key, cost + COST_THROUGH_POINTER);
		else
			lead_to_definition(finder, holder->function, cost + COST_THROUGH_POINTER);
}

static int by_cost(const void *left, const void *right)
{
	const struct lead *a = left, *b = right;

	if (a->cost != b->cost)
		return a->cost < b->cost ? -1 : 1;
	return a->kind != b->kind ? (int)a->kind - (int)b->kind : strcmp(a->name, b->name);
}

void sort_leads(struct direct *direct)
{
	vec_sort(&direct->leads, by_cost);
}
