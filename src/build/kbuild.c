/*
 * Reads a Kbuild .cmd file, which records how an object was made: "savedcmd_<object> := <command>".
 */
#include "build/formats.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <stdio.h>

/* The command is on the first line, before thousands that list the headers. */
static char *read_first_line(const char *path)
{
	FILE *file = fopen(path, "re");
	char *line = NULL;

	if (!file)
		return NULL;
	if (getline(&line, &(size_t){ 0 }, file) < 0) {
		free(line);
		line = NULL;
	}
	fclose(file);
	return line;
}

/* Undoes the escapes for make, and drops what runs after the compiler. */
static void unescape(char *command)
{
	char *to = command, quote = 0;

	for (const char *at = command; *at && (quote || *at != ';'); at++) {
		if (starts_with(at, "$(pound)")) {
			*to++ = '#';
			at += strlen("$(pound)") - 1;
			continue;
		}
		if (quote ? *at == quote : *at == '\'' || *at == '"')
			quote ^= *at;
		at += starts_with(at, "$$") || starts_with(at, "\\#");
		*to++ = *at;
	}
	*to = '\0';
}

/* The object's path is relative to where make ran, and the .cmd file lies beside the object. */
static const char *folder_of_make(struct arena *arena, const char *path, const char *object)
{
	const char *folder = path_dirname(arena, path);

	object = path_join(arena, "", object);
	for (int depth = *object == '/' ? 0 : path_depth(object); depth; depth--)
		folder = path_dirname(arena, folder);
	return folder;
}

void read_kbuild(struct listing *out, const char *path)
{
	char *line = read_first_line(path);
	char *object = line ? strstr(line, "cmd_") : NULL,
	     *command = object ? strstr(object, " := ") : NULL;

	if (command) {
		const char *file = "";
		str_vec words = { 0 };

		*command = '\0';
		command += strlen(" := ");
		unescape(command);
		split_shell_words(&words, command, &out->arena);
		vec_each(word, &words)
			if (**word != '-' && ends_with(*word, ".c"))
				file = *word;
		invocations_add(&out->invocations,
				folder_of_make(&out->arena, path, object + strlen("cmd_")), file,
				words, &out->arena);
	}
	free(line);
}
