/*
 * What the build's compiler implies for a unit: its target, predefined macros and headers. The
 * compiler is probed where that is safe. Otherwise the target is inferred from its name and flags.
 */
#ifndef BUILD_COMPILER_H
#define BUILD_COMPILER_H

#include "build/commands.h"
#include "repo/repo.h"

struct compiler {
	str_vec target;		 /* flags that give libclang the same target */
	str_vec macros;		 /* flags that give libclang the same predefined macros */
	const char *own_headers; /* the folder of omp.h and the like, or NULL */
	const char *unknown;	 /* why the target is not known, or NULL */
};

/* A cache. To start, set "repo" and "cache_dir" and zero the rest. */
struct compilers {
	const struct repo *repo;
	const char *cache_dir; /* may be NULL */
	struct intern keys;
	VEC(struct compiler *) known; /* by key id - 1 */
	struct arena arena;
};

/* "is_trusted" says that the command comes from a file which no commit can have written. */
const struct compiler *compilers_get(struct compilers *compilers, const struct command *command,
				     bool is_trusted);
void compilers_release(struct compilers *compilers);

/*
 * Appends the arguments for libclang. With "as_itself", libclang keeps its own predefined macros.
 */
void compiler_arguments(str_vec *out, const struct compiler *compiler, const str_vec *flags,
			bool as_itself);

#endif
