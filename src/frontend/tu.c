#include "frontend/tu.h"

void *side_table_get(const struct side_table *table, const void *key)
{
	const uint32_t id = map_get(&table->index, (uintptr_t)key);

	return id ? table->items.at[id - 1] : NULL;
}

void side_table_put(struct side_table *table, const void *key, void *item)
{
	vec_reserve(&table->items, table->items.nr + 1);
	table->items.at[table->items.nr++] = item;
	map_put(&table->index, (uintptr_t)key, table->items.nr);
}

void side_table_release(struct side_table *table)
{
	map_release(&table->index);
	vec_release(&table->items);
}

const char *tu_print(struct tu *tu, CXCursor decl, bool with_body)
{
	CXPrintingPolicy policy = cx.getCursorPrintingPolicy(decl);

	cx.PrintingPolicy_setProperty(policy, CXPrintingPolicy_AnonymousTagLocations, 0);
	cx.PrintingPolicy_setProperty(policy, CXPrintingPolicy_TerseOutput, !with_body);
	cx.PrintingPolicy_setProperty(policy, CXPrintingPolicy_SuppressInitializers, !with_body);

	const char *text = libclang_string(&tu->scratch, cx.getCursorPrettyPrinted(decl, policy));

	cx.PrintingPolicy_dispose(policy);
	return text;
}

void tu_release(struct tu *tu)
{
	if (tu->clang)
		cx.disposeTranslationUnit(tu->clang);
	draft_release(&tu->draft);
	arena_release(&tu->arena);
	arena_release(&tu->scratch);
	vec_release(&tu->error_locations);
	map_release(&tu->discarded);
	vec_release(&tu->decls);
	vec_release(&tu->macros);
	vec_release(&tu->directives);
	map_release(&tu->files);
	side_table_release(&tu->contents);
	vec_release(&tu->expansions);
	map_release(&tu->expansion_at);
	intern_release(&tu->macro_names);
	side_table_release(&tu->macro_definitions);
	side_table_release(&tu->types);
	side_table_release(&tu->records);
	side_table_release(&tu->anonymous_names);
	side_table_release(&tu->entities);
	side_table_release(&tu->label_numbers);
	intern_release(&tu->symbol_names);
	map_release(&tu->name_counts);
	map_release(&tu->ctypes);
	map_release(&tu->views);
	vec_release(&tu->pending);
}
