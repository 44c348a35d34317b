/* One translation unit inside a worker: what clang made of it, and what the lowering has learnt. */
#ifndef FRONTEND_TU_H
#define FRONTEND_TU_H

#include "frontend/draft.h"
#include "frontend/libclang.h"
#include "util/map.h"

/* The values of __DATE__, __TIME__ and __TIMESTAMP__, the same in every run. */
#define FIXED_DATE "Jan  1 1970"
#define FIXED_TIME "00:00:00"
#define FIXED_TIMESTAMP "Thu Jan  1 00:00:00 1970"

/* A map from the addresses of clang's objects to ours. */
struct side_table {
	struct map index;
	VEC(void *) items;
};

void *side_table_get(const struct side_table *table, const void *key);
void side_table_put(struct side_table *table, const void *key, void *item);
void side_table_release(struct side_table *table);

typedef VEC(CXCursor) cursor_vec;

/* A body or an initialiser that waits to be lowered. */
struct definition {
	uint32_t symbol;
	CXCursor cursor; /* a function, a variable or a compound literal */
};

struct tu {
	CXTranslationUnit clang;
	const char *path, *root; /* the root has no symbolic link in it */
	struct draft draft;
	struct arena arena;
	struct arena scratch;	/* emptied after each top-level definition */
	const char *error;	/* the first error; some or all definitions are dropped */
	const char *over_limit; /* the limit that the unit exceeds, or NULL */
	bool is_unusable;	/* no definition can be trusted */
	bool lacks_header;	/* an included file was not found */
	VEC(CXSourceLocation) error_locations; /* of the errors in the repository's files */
	/* The top-level declarations that errors affect, by clang's address. */
	struct map discarded;

	bool has_x87_long_double;
	bool wraps, has_gnu_inline, hides_by_default; /* from -fwrapv and the like */
	bool describes, precompiles, sketches;	      /* from the pseudo-flags of frontend.h */
	bool omits_cpu_flags;			      /* -march and the like are left out */
	/* It includes a file that is neither the repository's nor the system's. */
	bool reads_private_file;
	bool reads_private_data; /* such a file is not even a header */
	/* Top-level cursors; "directives" are the #includes. */
	cursor_vec decls, macros, directives;
	struct map files;	    /* CXFile to its index + 1, or to IR_NONE if it is outside */
	struct side_table contents; /* by CXFile */
	cursor_vec expansions;	    /* of macros, in the repository's files */
	struct map expansion_at;    /* file and offset, to the index + 1 */
	struct intern macro_names;  /* this and the next are filled on first need */
	struct side_table macro_definitions;

	struct side_table types, records, anonymous_names;
	struct map ctypes, views;	 /* map types and views to their indexes in the draft */
	struct side_table entities;	 /* by canonical declaration */
	struct intern symbol_names;	 /* the symbol's index + 1 */
	struct side_table label_numbers; /* of the labels whose address is taken */
	struct map name_counts; /* by symbol name: how often static locals have repeated it */
	VEC(struct definition) pending;
};

static inline const char *tu_spelling(struct tu *tu, CXCursor cursor)
{
	return libclang_string(&tu->scratch, cx.getCursorSpelling(cursor));
}

/* The declaration as clang prints it, with macros expanded. */
const char *tu_print(struct tu *tu, CXCursor decl, bool with_body);

void tu_release(struct tu *tu);

#endif
