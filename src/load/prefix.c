/*
 * Precompiled headers. Many projects start each unit with one header, its "prefix", that includes
 * most of the system's and costs several times what the unit does. It is precompiled once, for the
 * units that are only sketched.
 */
#include "load/names.h"
#include "util/hash.h"
#include "util/path.h"
#include "util/words.h"

#include <inttypes.h>

enum {
	HEAVY_WORK = 30000, /* in the system's headers, as unit_work() counts */
	MANY_INCLUDERS = 16,
	CHAIN_LIMIT = 4, /* of headers that each start with the next */
};

/* The file that a quoted #include names, if that is unambiguous; or zero. */
static uint32_t find_included(struct loader *loader, const char *from, const char *quoted)
{
	const char *name = arena_strndup(&loader->arena, quoted + 1, strcspn(quoted + 1, "\"\n"));
	const uint32_t beside =
		graph_follow(&loader->graph, NEW,
			     path_join(&loader->arena, path_dirname(&loader->arena, from), name));
	const id_vec matches = graph_matches(&loader->graph, name);

	return beside || matches.nr != 1
		       ? beside
		       : graph_follow(&loader->graph, NEW, loader_node(loader, *matches.at)->path);
}

/*
 * The header that a file includes first, or zero. Only a guard and object-like macros may precede
 * it, and those macros are appended as -D flags.
 */
static uint32_t find_first_header(str_vec *macros, struct loader *loader, uint32_t file,
				  enum side side)
{
	const char *path = loader_node(loader, file)->path;
	const char *at = loader_code(loader, file, side, &loader->arena), *rest;

	for (; *(at += strspn(at, BLANKS)) == '#'; at += strcspn(at, "\n")) {
		at += 1 + strspn(at + 1, " \t");
		if ((rest = skip_prefix(at, "include ")))
			return *rest == '"' ? find_included(loader, path, rest) : 0;
		if (starts_with(at, "ifndef ") && ends_with(path, ".h"))
			continue;
		if (!(rest = skip_prefix(at, "define ")))
			break;

		const size_t length = identifier_length(rest);

		if (rest[length] == '(')
			break;
		vec_push(macros, arena_printf(&loader->arena, "-D%.*s=%s", (int)length, rest,
					      trimmed(&loader->arena, rest + length,
						      strcspn(rest + length, "\n"))));
	}
	return 0;
}

/*
 * Follows the chain of first includes. The last header that is still heavy serves the most units.
 */
static uint32_t find_prefix(str_vec *macros, struct loader *loader, const struct unit *unit,
			    enum side side)
{
	uint32_t found = 0, nr_macros = 0;

	for (uint32_t file = unit->node[side], nr = 0; nr < CHAIN_LIMIT; nr++) {
		file = find_first_header(macros, loader, file, side);
		if (!file || !loader_node(loader, file)->file[side] ||
		    reach_work(loader, file).of_system < HEAVY_WORK)
			break;
		if (loader_node(loader, file)->includers.nr >= MANY_INCLUDERS) {
			found = file;
			nr_macros = macros->nr;
		}
	}
	macros->nr = nr_macros;
	return found;
}

static bool has_forced_include(const str_vec *flags)
{
	const char *path;

	for (uint32_t at = 0; at < flags->nr;)
		if (flags_next(flags, &at, &path) == SEARCH_FORCED)
			return true;
	return false;
}

uint32_t prefix_header(struct loader *loader, const struct unit *unit)
{
	str_vec macros = { 0 };
	const uint32_t header = has_forced_include(&unit->given[NEW].command.flags)
					? 0
					: find_prefix(&macros, loader, unit, NEW);

	vec_release(&macros);
	return header;
}

bool prefix_serves_both_sides(struct loader *loader, const struct unit *unit)
{
	const uint32_t header =
		unit->node[OLD] && unit->node[NEW] ? prefix_header(loader, unit) : 0;
	str_vec macros[NR_SIDES] = { 0 };
	bool serves = header && !loader_node(loader, header)->sees_change;

	side_each(side)
		serves = serves && find_prefix(&macros[side], loader, unit, side) == header;
	serves &= flags_equal(&macros[OLD], &macros[NEW]);
	side_each(side)
		vec_release(&macros[side]);
	return serves;
}

/*
 * Drops the -D flags that the header's files do not mention, so that more units share one
 * precompiled header.
 */
static void add_arguments(str_vec *out, struct loader *loader, const str_vec *args,
			  const id_vec *files)
{
	vec_each(arg, args) {
		const char *macro = skip_prefix(*arg, "-D");
		bool matters = !macro || *macro == '_';
		const uint32_t hash =
			matters ? 0
				: vocabulary_hash(arena_strndup(&loader->arena, macro,
								identifier_length(macro)),
						  WORD_SPELLED);

		vec_each(file, files)
			matters = matters ||
				  vocabulary_has(&loader_node(loader, *file)->vocabulary, hash);
		if (matters)
			vec_push(out, *arg);
	}
}

struct prefix *prefix_of(struct loader *loader, const struct unit *unit, const str_vec *args)
{
	str_vec macros = { 0 };
	struct prefix wanted = { .header = find_prefix(&macros, loader, unit, NEW) };
	uint64_t *seen = graph_new_set(&loader->graph);
	id_vec files = { 0 };

	graph_reach(&files, &loader->graph, wanted.header, seen);
	add_arguments(&wanted.args, loader, args, &files);
	add_arguments(&wanted.args, loader, &macros, &files);
	vec_push(&wanted.args, FRONTEND_PRECOMPILE);
	vec_release(&macros);
	vec_release(&files);
	free(seen);
	vec_each(known, &loader->prefixes) {
		if ((*known)->header == wanted.header &&
		    flags_equal(&(*known)->args, &wanted.args)) {
			vec_release(&wanted.args);
			return *known;
		}
	}
	vec_push(&loader->prefixes, arena_copy(&loader->arena, &wanted, 1, sizeof(wanted)));
	return vec_last(&loader->prefixes);
}

/*
 * The name holds a hash of the precompiled header, so that the cache keeps the sketches of each
 * apart.
 */
const char *prefix_flag(struct loader *loader, struct prefix *prefix)
{
	const struct ir_unit *ir = prefix->ir;

	if (!prefix->flag && ir->image_size && !ir->target.is_big_endian)
		prefix->flag =
			arena_printf(&loader->arena, FRONTEND_SKETCH ".cia-image-%016" PRIx64,
				     hash_bytes(ir->image, ir->image_size));
	return prefix->flag;
}

int prefix_write(struct loader *loader, enum side side, const char *flag, struct error *err)
{
	vec_each(known, &loader->prefixes) {
		struct prefix *prefix = *known;

		if (!prefix->flag || !equals(prefix->flag, flag))
			continue;
		if (prefix->is_written[side])
			break;
		prefix->is_written[side] = true;
		return checkout_write(&loader->checkout[side], skip_prefix(flag, FRONTEND_SKETCH),
				      prefix->ir->image, prefix->ir->image_size, err);
	}
	return 0;
}
