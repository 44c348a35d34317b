#include "build/file-lists.h"

#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#define PUNCTUATION "(),[]=:;"

/* A logical line of Make, or a command of the others. */
struct statement {
	str_vec words; /* a quoted string is one word, and so is each mark of punctuation */
	bool is_recipe;
};

typedef VEC(struct statement) statement_vec;

struct comparer {
	const struct change *change;
	const char *folder;
	bool is_make;
	bool has_dropped;
	struct arena arena;
};

enum fate {
	FATE_NONE, /* the word names no changed C file */
	FATE_EDITED,
	FATE_ONE_SIDED,
};

static bool is_makefile(const char *path)
{
	return has_word("Makefile makefile GNUmakefile Kbuild Makefile.in Makefile.inc",
			path_basename(path)) ||
	       has_word(".mk .mak .am", path_extension(path));
}

static size_t word_length(const char *at)
{
	if (*at == '"' || *at == '\'') {
		const size_t inside = strcspn(at + 1, *at == '"' ? "\"\n" : "'\n");

		return 1 + inside + (at[1 + inside] == *at);
	}

	size_t length = 0;

	for (int depth = 0;
	     at[length] && !strchr(BLANKS, at[length]) &&
	     (depth || !strchr(PUNCTUATION, at[length]) || (length && at[length - 1] == '$')) &&
	     !starts_with(at + length, "\\\n");
	     length++)
		depth += (at[length] == '(') - (at[length] == ')');
	return MAX(length, 1);
}

static statement_vec split(struct comparer *comparer, const char *at)
{
	statement_vec list = { 0 };
	struct statement open = { .is_recipe = *at == '\t' };
	int depth = 0;

	for (; *at || open.words.nr; at += !!*at) {
		if (!*at || (*at == '\n' && depth <= 0)) {
			if (open.words.nr)
				vec_push(&list, open);
			open = (struct statement){ .is_recipe = comparer->is_make && *at &&
								at[1] == '\t' };
			depth = 0;
		} else if (starts_with(at, "\\\n")) {
			at++;
		} else if (!strchr(BLANKS, *at)) {
			const size_t length = word_length(at);

			depth += comparer->is_make ? 0 : !!strchr("([", *at) - !!strchr(")]", *at);
			vec_push(&open.words, arena_strndup(&comparer->arena, at, length));
			at += length - 1;
		}
	}
	return list;
}

static void release(statement_vec *list)
{
	vec_each(statement, list)
		vec_release(&statement->words);
	vec_release(list);
}

/* The C file that a word stands for, without the folder that a variable may give; or NULL. */
static const char *file_named(struct comparer *comparer, const char *word)
{
	const size_t quoted = *word == '"' || *word == '\'';
	const char *name = arena_strndup(&comparer->arena, word + quoted,
					 strlen(word) - MIN(strlen(word), 2 * quoted));
	const char *variable_end = *name == '$' ? strpbrk(name, ")}") : NULL;

	if (variable_end && variable_end[1] == '/')
		name = variable_end + 2;
	if (*name == '-' || name[strcspn(name, "$*%" BLANKS)])
		return NULL;
	if (has_word(".o .lo .obj", path_extension(name)))
		return arena_printf(&comparer->arena, "%.*s.c", (int)(path_extension(name) - name),
				    name);
	return file_is_c(name) ? name : NULL;
}

static enum fate fate_of(struct comparer *comparer, enum side side, const char *word)
{
	const char *name = file_named(comparer, word);

	for (uint32_t i = 0; name && i < comparer->change->nr_files; i++) {
		const char *path = comparer->change->files[i].path[side];

		if (path && (path_ends_with(path, name) ||
			     equals(path, path_join(&comparer->arena, comparer->folder, name))))
			return snapshot_find(&comparer->change->side[other_side(side)], path)
				       ? FATE_EDITED
				       : FATE_ONE_SIDED;
	}
	return FATE_NONE;
}

static bool is_source(struct comparer *comparer, const char *word)
{
	const char *name = file_named(comparer, word);

	return name && file_type_of(name) == TYPE_C_SOURCE;
}

/* As "a.o: a.c a.h", which only says when to compile again. */
static bool is_dependency(struct comparer *comparer, const statement_vec *list, uint32_t index)
{
	const str_vec *words = &list->at[index].words;

	if (!comparer->is_make || words->nr < 2 || !equals(words->at[1], ":") ||
	    !is_source(comparer, words->at[0]) ||
	    (index + 1 < list->nr && list->at[index + 1].is_recipe))
		return false;
	for (uint32_t i = 2; i < words->nr; i++)
		if (!file_named(comparer, words->at[i]) ||
		    (is_source(comparer, words->at[i]) &&
		     !equals(file_named(comparer, words->at[i]),
			     file_named(comparer, words->at[0]))))
			return false;
	return true;
}

static bool is_listed_wherever(struct comparer *comparer, const statement_vec *list,
			       const char *word, const char *neighbour)
{
	vec_each(statement, list) {
		const bool is_its_rule = comparer->is_make && statement->words.nr > 1 &&
					 equals(statement->words.at[1], ":") &&
					 is_source(comparer, statement->words.at[0]);

		if (!is_its_rule && str_vec_has(&statement->words, neighbour) &&
		    !str_vec_has(&statement->words, word))
			return false;
	}
	return true;
}

/* Whether a list holds a source that this version alone has, and so stands for a move of code. */
static bool replaces_source(struct comparer *comparer, const statement_vec lists[NR_SIDES],
			    const struct statement *new)
{
	vec_each(old, &lists[OLD])
		vec_each(word, &old->words)
			if (equals(old->words.at[0], new->words.at[0]) &&
			    is_source(comparer, *word) &&
			    fate_of(comparer, OLD, *word) == FATE_ONE_SIDED)
				return true;
	return false;
}

static bool follows_its_code(struct comparer *comparer, const statement_vec lists[NR_SIDES],
			     const struct statement *statement, const char *word)
{
	bool has_neighbour = replaces_source(comparer, lists, statement);

	vec_each(neighbour, &statement->words) {
		if (!is_source(comparer, *neighbour) ||
		    fate_of(comparer, NEW, *neighbour) != FATE_EDITED)
			continue;
		if (!is_listed_wherever(comparer, &lists[NEW], word, *neighbour))
			return false;
		has_neighbour = true;
	}
	return has_neighbour;
}

/* An option's argument is no entry of a list, and a precompiled header goes into every unit. */
static bool may_drop(struct comparer *comparer, const statement_vec lists[NR_SIDES], enum side side,
		     const struct statement *statement, uint32_t index)
{
	const char *word = statement->words.at[index];

	vec_each(other, &statement->words)
		if (strcasestr(*other, "precompile") || strstr(*other, "_pch") ||
		    strstr(*other, "-include") || strstr(*other, "-imacros"))
			return false;
	return index && fate_of(comparer, side, word) == FATE_ONE_SIDED &&
	       (side == OLD || !is_source(comparer, word) ||
		follows_its_code(comparer, lists, statement, word));
}

/* The script without the names that may come and go, and with commas only between other words. */
static const char *remainder_of(struct comparer *comparer, const statement_vec lists[NR_SIDES],
				enum side side)
{
	struct buffer text = { 0 };

	for (uint32_t s = 0; s < lists[side].nr; s++) {
		const struct statement *statement = &lists[side].at[s];
		bool has_comma = false, is_first = true;

		if (is_dependency(comparer, &lists[side], s))
			continue;
		buffer_add_string(&text, statement->is_recipe ? "\n\t" : "\n");
		for (uint32_t i = 0; i < statement->words.nr; i++) {
			const char *word = statement->words.at[i];
			const bool is_dropped = may_drop(comparer, lists, side, statement, i);

			comparer->has_dropped |= is_dropped;
			has_comma |= equals(word, ",");
			if (is_dropped || equals(word, ","))
				continue;
			buffer_printf(&text, "%s %s",
				      has_comma && !is_first && !strchr(")]", *word) ? "," : "",
				      word);
			is_first = strchr("([", *word);
			has_comma = false;
		}
	}

	const char *copy = arena_strdup(&comparer->arena, buffer_string(&text));

	buffer_release(&text);
	return copy;
}

bool edit_only_lists_files(const struct change *change, const struct file_change *script)
{
	const char *path = script->path[NEW];

	if (!script->text[OLD] || !script->text[NEW] || !equals(script->path[OLD], path) ||
	    !(is_makefile(path) || has_word("CMakeLists.txt meson.build", path_basename(path)) ||
	      equals(path_extension(path), ".cmake")))
		return false;

	struct comparer comparer = { change, .is_make = is_makefile(path) };
	statement_vec lists[NR_SIDES];

	comparer.folder = path_dirname(&comparer.arena, path);
	side_each(side)
		lists[side] = split(&comparer, script->text[side]);

	const bool is_same =
		equals(remainder_of(&comparer, lists, OLD), remainder_of(&comparer, lists, NEW));

	side_each(side)
		release(&lists[side]);
	arena_release(&comparer.arena);
	return is_same && comparer.has_dropped;
}
