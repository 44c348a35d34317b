/* CMake's language: commands, their arguments, variables and conditions. */
#ifndef BUILD_CMAKE_SCRIPT_H
#define BUILD_CMAKE_SCRIPT_H

#include "build/reader.h"

struct cmake_script {
	struct build_reader *reader;
	struct intern names;
	str_vec values; /* by the number of the name, less one; NULL if it is not set */
	int64_t fuel;
};

struct cmake_call {
	const char *name; /* in lower case */
	str_vec args;	  /* expanded, with lists taken apart */
	id_vec quoted;	  /* the positions of those that were in quotes, in order */
};

/* NULL for a variable that is not set. */
const char *cmake_get(const struct cmake_script *script, const char *name);
void cmake_set(struct cmake_script *script, const char *name, const char *value);

/* Reads the command at "*at" into "call", whose vectors it reuses. Returns false at the end. */
bool cmake_next_call(struct cmake_call *call, struct cmake_script *script, const char **at);

/* Evaluates the arguments of if(). */
enum truth cmake_test(const struct cmake_script *script, const struct cmake_call *call);

/* Any text but ON, a number other than zero, and the like, is false. */
enum truth cmake_truth(const char *constant);

#endif
