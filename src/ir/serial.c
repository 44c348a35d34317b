/*
 * The layout: the scalars that open struct ir_unit, then its tables, then for each function the
 * scalars that open struct ir_func and its tables. Each piece is padded to a multiple of 8.
 */
#include "ir/serial.h"

#include "ir/verify.h"

#include <string.h>

#define UNIT_HEAD (offsetof(struct ir_unit, strings_size) + sizeof(uint32_t))
#define FUNC_HEAD offsetof(struct ir_func, instrs)

#define UNIT_TABLES(TABLE, unit) \
	TABLE((unit)->files, (unit)->nr_files); \
	TABLE((unit)->skipped, (unit)->nr_skipped); \
	TABLE((unit)->symbols, (unit)->nr_symbols); \
	TABLE((unit)->fields, (unit)->nr_fields); \
	TABLE((unit)->names, (unit)->nr_names); \
	TABLE((unit)->warnings, (unit)->nr_warnings); \
	TABLE((unit)->annotations, (unit)->nr_annotations); \
	TABLE((unit)->embeddings, (unit)->nr_embeddings); \
	TABLE((unit)->ctypes, (unit)->nr_ctypes); \
	TABLE((unit)->members, (unit)->nr_members); \
	TABLE((unit)->views, (unit)->nr_views); \
	TABLE((unit)->declarations, (unit)->nr_declarations); \
	TABLE((unit)->image, (unit)->image_size); \
	TABLE((unit)->strings, (unit)->strings_size)

#define FUNC_TABLES(TABLE, fn) \
	TABLE((fn)->instrs, (fn)->nr_instrs); \
	TABLE((fn)->blocks, (fn)->nr_blocks); \
	TABLE((fn)->edges, (fn)->nr_edges); \
	TABLE((fn)->args, (fn)->nr_args); \
	TABLE((fn)->locals, (fn)->nr_locals); \
	TABLE((fn)->unordered, (fn)->nr_unordered); \
	TABLE((fn)->quotes, (fn)->nr_quotes); \
	TABLE((fn)->stmts, (fn)->nr_stmts)

static size_t padded(size_t size)
{
	return (size + 7) / 8 * 8;
}

static size_t put(char *out, size_t at, const void *bytes, size_t size)
{
	if (out && size)
		memcpy(out + at, bytes, size);
	return at + padded(size);
}

/* Only measures if "out" is NULL. */
static size_t put_unit(char *out, const struct ir_unit *unit)
{
	size_t at = put(out, 0, unit, UNIT_HEAD);

#define PUT(table, nr) (at = put(out, at, table, (nr) * sizeof(*(table))))
	UNIT_TABLES(PUT, unit);
	for (uint32_t i = 0; i < unit->nr_funcs; i++) {
		at = put(out, at, &unit->funcs[i], FUNC_HEAD);
		FUNC_TABLES(PUT, &unit->funcs[i]);
	}
	return at;
}

void *ir_serialise(const struct ir_unit *unit, size_t *size)
{
	*size = put_unit(NULL, unit);

	char *out = xcalloc(1, *size);

	put_unit(out, unit);
	return out;
}

void *ir_serialise_code(const struct ir_unit *unit, size_t *size)
{
	struct ir_unit code = *unit;

	code.nr_files = code.nr_skipped = code.nr_warnings = 0;
	return ir_serialise(&code, size);
}

struct reader {
	const char *at;
	size_t left;
	bool is_short;
};

static const void *take(struct reader *reader, size_t size)
{
	const char *bytes = reader->at;

	if (padded(size) > reader->left) {
		reader->is_short = true;
		return NULL;
	}
	reader->at += padded(size);
	reader->left -= padded(size);
	return bytes;
}

static void take_head(struct reader *reader, void *head, size_t size)
{
	const void *bytes = take(reader, size);

	if (bytes)
		memcpy(head, bytes, size);
}

static bool take_unit(struct reader *reader, struct ir_unit *unit, struct arena *arena)
{
	struct ir_func *funcs;

#define TAKE(table, nr) ((table) = take(reader, (nr) * sizeof(*(table))))
	take_head(reader, unit, UNIT_HEAD);
	UNIT_TABLES(TAKE, unit);
	if (unit->nr_funcs > reader->left / FUNC_HEAD)
		return false;
	unit->funcs = ARENA_NEW(arena, funcs, unit->nr_funcs);
	for (uint32_t i = 0; i < unit->nr_funcs; i++) {
		take_head(reader, &funcs[i], FUNC_HEAD);
		FUNC_TABLES(TAKE, &funcs[i]);
	}
	return !reader->is_short && !reader->left;
}

const struct ir_unit *ir_deserialise(const void *bytes, size_t size, struct arena *arena,
				     struct error *err)
{
	struct reader reader = { bytes, size, false };
	struct ir_unit *unit;

	ARENA_NEW(arena, unit, 1);
	if (!take_unit(&reader, unit, arena)) {
		error_set(err, "the IR's counts do not add up to its size");
		return NULL;
	}
	return ir_verify(unit, err) ? NULL : unit;
}
