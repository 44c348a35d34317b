#include "scan/lent.h"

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

void lent_adapt(struct buffer *out, const struct buffer *text, const char *path,
		const struct lending *lending)
{
	const char *end = buffer_string(text) + text->size;

	buffer_add(out, "", 0);
	for (const char *line = buffer_string(text), *next; line < end; line = next) {
		const char *newline = memchr(line, '\n', (size_t)(end - line));
		const char *macro = after_directive(line, "define"),
			   *name = after_directive(line, "include");
		const char *inside = name && *name == '"' && lending->top
					     ? skip_prefix(name + 1, lending->top)
					     : NULL;

		next = newline ? newline + 1 : end;
		if (inside && *inside == '/') {
			buffer_add_string(out, "#include \"");
			for (int depth = path_depth(path); depth; depth--)
				buffer_add_string(out, "../");
			line = inside + 1;
		} else if (macro && lending->flags && next[-1 - !!newline] != '\\' &&
			   is_overridden(lending->flags, macro)) {
			line = newline ? newline : end;
		}
		buffer_add(out, line, (size_t)(next - line));
	}
}
