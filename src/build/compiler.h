/*
 * What the build's own compiler brings to a unit: its target, its predefined macros and its
 * headers. The compiler is asked where that is safe. Otherwise the target is read from its name and
 * flags.
 */
#ifndef BUILD_COMPILER_H
#define BUILD_COMPILER_H

#include "build/commands.h"
#include "repo/repo.h"

struct compiler {
	str_vec target;		 /* flags that have the parser compile for the same machine */
	str_vec macros;		 /* and that have it pass for this compiler */
	const char *own_headers; /* the folder of omp.h and the like, or NULL */
	const char *unknown;	 /* a clause on why the target is not known, or NULL */
};

/* Zero all but the first two to start. */
struct compilers {
	const struct repo *repo;
	const char *cache_dir; /* may be NULL */
	struct intern keys;
	VEC(struct compiler *) known; /* by the number of the key, less one */
	struct arena arena;
};

/* "is_users" says that the command comes from a file which no commit can have written. */
const struct compiler *compilers_get(struct compilers *compilers, const struct command *command,
				     bool is_users);
void compilers_release(struct compilers *compilers);

/* Appends all that the parser is given. With "as_itself", it keeps its own predefined macros. */
void compiler_arguments(str_vec *out, const struct compiler *compiler, const str_vec *flags,
			bool as_itself);

#endif
