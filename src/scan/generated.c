#include "scan/generated.h"

#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

/* What follows a directive of this name, or NULL. */
static const char *after_directive(const char *line, const char *name)
{
	line += strspn(line, " \t");
	line = *line == '#' ? skip_prefix(line + 1 + strspn(line + 1, " \t"), name) : NULL;
	return line ? line + strspn(line, " \t") : NULL;
}

static bool is_overridden(const str_vec *flags, const char *name)
{
	const size_t length = identifier_length(name);

	vec_each(flag, flags)
		if ((starts_with(*flag, "-U") || starts_with(*flag, "-D")) &&
		    identifier_length(*flag + 2) == length && !memcmp(*flag + 2, name, length))
			return true;
	return false;
}

/*
 * "name" follows the opening quote. An included .c file is made optional, since the list of sources
 * was generated for one version only.
 */
static void add_include(struct buffer *out, const char *name, const char *path,
			const struct generated_files *generated_files)
{
	const char *inside = generated_files->top ? skip_prefix(name, generated_files->top) : NULL;
	struct buffer text = { 0 };

	if (inside && *inside == '/') {
		for (int depth = path_depth(path); depth; depth--)
			buffer_add_string(&text, "../");
		name = inside + 1;
	}
	buffer_add(&text, name, strcspn(name, "\"\n"));
	if (ends_with(buffer_string(&text), ".c"))
		buffer_printf(out, "#if __has_include(\"%s\")\n#include \"%s\"\n#endif\n",
			      text.bytes, text.bytes);
	else
		buffer_printf(out, "#include \"%s\"\n", buffer_string(&text));
	buffer_release(&text);
}

void generated_adapt(struct buffer *out, const struct buffer *text, const char *path,
		     const struct generated_files *generated_files)
{
	const char *end = buffer_string(text) + text->size;

	buffer_add(out, "", 0);
	for (const char *line = buffer_string(text), *next; line < end; line = next) {
		const char *newline = memchr(line, '\n', (size_t)(end - line));
		const char *macro = after_directive(line, "define"),
			   *name = after_directive(line, "include");

		next = newline ? newline + 1 : end;
		if (name && *name == '"' && !memmem(line, (size_t)(next - line), "/*", 2))
			add_include(out, name + 1, path, generated_files);
		else if (macro && generated_files->flags && next[-1 - !!newline] != '\\' &&
			 is_overridden(generated_files->flags, macro))
			buffer_add_char(out, '\n');
		else
			buffer_add(out, line, (size_t)(next - line));
	}
}
