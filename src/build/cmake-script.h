/* CMake's language: commands, their arguments, variables and conditions. */
#ifndef BUILD_CMAKE_SCRIPT_H
#define BUILD_CMAKE_SCRIPT_H

#include "build/reader.h"

struct cmake_script {
	struct build_reader *reader;
	struct intern names;
	str_vec values; /* by name id - 1; NULL if the variable is not set */
	int64_t work_left;
};

struct cmake_call {
	const char *name; /* in lower case */
	str_vec args;	  /* expanded, with lists split */
	id_vec quoted;	  /* the indices of the quoted arguments, ascending */
};

/* NULL for a variable that is not set. */
const char *cmake_get(const struct cmake_script *script, const char *name);
void cmake_set(struct cmake_script *script, const char *name, const char *value);

/* Reads the command at "*at" into "call", whose vectors it reuses. Returns false at the end. */
bool cmake_next_call(struct cmake_call *call, struct cmake_script *script, const char **at);

/* Evaluates the arguments of if(). */
enum truth cmake_test(const struct cmake_script *script, const struct cmake_call *call);

/* A constant is true if it is ON, YES, a nonzero number or the like. */
enum truth cmake_truth(const char *constant);

#endif
