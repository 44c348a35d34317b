#include "program/mocks.h"

#include "ir/names.h"
#include "program/linkage.h"
#include "repo/filetype.h"

static const struct source *source_of(const struct program *program, uint32_t source)
{
	return &program->sources->list.at[source];
}

static bool is_freestanding(const struct ir_unit *unit)
{
	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		if (unit->symbols[s].func == IR_NONE && unit->symbols[s].alias == IR_NONE)
			return false;
	return ir_find_definition(unit, "_start") != IR_NONE;
}

bool mocks_is_in_reach(const struct program *program, const struct export *export, enum side side,
		       uint32_t source)
{
	const struct source *definer = source_of(program, export->source);

	return export->source == source || !definer->is_auxiliary ||
	       !is_freestanding(definer->unit[side]);
}

static void find_programs(struct mocks *mocks)
{
	const struct sources *sources = mocks->program->sources;
	struct linkage linkage;
	arc_vec arcs = { 0 };

	linkage_open(&linkage, sources);
	for (uint32_t root = 0; root < sources->list.nr; root++) {
		if (!linkage.roles[root].is_root || sources->list.at[root].is_auxiliary)
			continue;

		struct members members = linkage_members(&linkage, root);

		vec_each(member, &members.sources)
			vec_push(&arcs, (struct arc){ *member, root });
		vec_release(&members.sources);
	}
	mocks->programs = graph_make(&mocks->arena, sources->list.nr, &arcs);

	vec_release(&arcs);
	linkage_release(&linkage);
}

static bool has_export_in(const struct program *program, uint32_t first_export, uint32_t source)
{
	for (uint32_t e = first_export; e; e = program->exports.at[e].next)
		if (program->exports.at[e].source == source)
			return true;
	return false;
}

/* Whether the source is part of a program whose root has none of the definitions. */
static bool is_linked_without(struct mocks *mocks, uint32_t first_export, uint32_t source)
{
	if (!mocks->programs.first)
		find_programs(mocks);
	graph_each(root, &mocks->programs, source)
		if (!has_export_in(mocks->program, first_export, *root))
			return true;
	return false;
}

static bool defines_main(const struct program *program, uint32_t source, enum side side)
{
	const uint32_t name = intern_find_string(&program->names, "main");

	return name &&
	       has_export_in(program, program->externals.at[name].first_export[side], source);
}

/* A file that is only named like a sample, such as "bench.c", is part of the product. */
static bool is_beside_product(const struct program *program, uint32_t source, enum side side)
{
	const char *path = ir_path(source_of(program, source)->unit[side], 0);

	return source_of(program, source)->is_auxiliary &&
	       (folder_is_auxiliary(path) || file_is_of_tests(path));
}

bool mocks_may_hide(struct mocks *mocks, uint32_t first_export, const struct ir_symbol *symbol,
		    enum side side, uint32_t source)
{
	const struct program *program = mocks->program;
	bool is_in_root = false, is_in_library = false;

	if (program->sources->is_one_program)
		return false;
	for (uint32_t e = first_export; e; e = program->exports.at[e].next) {
		const uint32_t definer = program->exports.at[e].source;

		if (definer == source)
			return false;
		if (is_beside_product(program, definer, side))
			continue;
		if (defines_main(program, definer, side))
			is_in_root = true;
		else
			is_in_library = true;
	}
	if (symbol->flags & IR_SYSTEM)
		return true;
	if (is_in_library || source_of(program, source)->is_auxiliary)
		return false;
	return !is_in_root || is_linked_without(mocks, first_export, source);
}

void mocks_release(struct mocks *mocks)
{
	arena_release(&mocks->arena);
}
