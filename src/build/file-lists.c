#include "build/file-lists.h"

#include "repo/filetype.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#define PUNCTUATION "(),[]=:;"

/* A logical line of Make, or a command of CMake or Meson. */
struct statement {
	str_vec words;	 /* a string, a comment or a punctuation mark is one word */
	id_vec is_glued; /* by word: no blank stands before it */
	bool is_recipe;
};

typedef VEC(struct statement) statement_vec;

struct comparer {
	const struct change *change;
	const char *folder;
	bool is_make;
	bool names_moved_file; /* a list names an added, deleted or renamed file */
	statement_vec lists[NR_SIDES];
	struct arena arena;
};

static bool is_makefile(const char *path)
{
	return has_word("Makefile makefile GNUmakefile Kbuild Makefile.in Makefile.inc",
			path_basename(path)) ||
	       has_word(".mk .mak .am", path_extension(path));
}

static size_t word_length(const char *at)
{
	if (*at == '#')
		return strcspn(at, "\n");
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

static statement_vec split(struct comparer *comparer, const char *text)
{
	const char *at = text;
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
			vec_push(&open.is_glued, at > text && !strchr(BLANKS, at[-1]));
			at += length - 1;
		}
	}
	return list;
}

static void release(statement_vec *list)
{
	vec_each(statement, list) {
		vec_release(&statement->words);
		vec_release(&statement->is_glued);
	}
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
	if (*name == '-' || name[strcspn(name, "#$*%" BLANKS)])
		return NULL;
	if (has_word(".o .lo .obj", path_extension(name)))
		return arena_printf(&comparer->arena, "%.*s.c", (int)(path_extension(name) - name),
				    name);
	return file_is_c(name) ? name : NULL;
}

/* The changed file that a word names in one version, or NULL. */
static const struct file_change *change_named(struct comparer *comparer, enum side side,
					      const char *word)
{
	const char *name = file_named(comparer, word);

	for (uint32_t i = 0; name && i < comparer->change->nr_files; i++) {
		const char *path = comparer->change->files[i].path[side];

		if (path && (path_ends_with(path, name) ||
			     equals(path, path_join(&comparer->arena, comparer->folder, name))))
			return &comparer->change->files[i];
	}
	return NULL;
}

static bool is_one_sided(const struct file_change *file)
{
	return file && (!file->path[OLD] || !file->path[NEW]);
}

static bool is_changed_source(const struct file_change *file)
{
	return file && file_type_of(file->path[file->path[NEW] ? NEW : OLD]) == TYPE_C_SOURCE;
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

static bool names(struct comparer *comparer, enum side side, const struct statement *statement,
		  const struct file_change *file)
{
	vec_each(word, &statement->words)
		if (change_named(comparer, side, *word) == file)
			return true;
	return false;
}

static void drop_dependencies(struct comparer *comparer, statement_vec *list)
{
	for (uint32_t s = 0; s < list->nr; s++)
		if (is_dependency(comparer, list, s))
			list->at[s].words.nr = 0;
}

/*
 * Marks, by changed file, the sources that code may have moved between: those that are added or
 * deleted, and the changed sources that are listed with them.
 */
static bool *find_group(struct comparer *comparer)
{
	const struct file_change *files = comparer->change->files;
	bool *group = arena_array(&comparer->arena, comparer->change->nr_files, sizeof(*group));

	for (uint32_t i = 0; i < comparer->change->nr_files; i++)
		group[i] = is_changed_source(&files[i]) && !files[i].path[OLD] &&
			   !file_is_auxiliary(files[i].path[NEW]);
	side_each(side) {
		vec_each(statement, &comparer->lists[side]) {
			bool has_one_sided = false;

			vec_each(word, &statement->words) {
				const struct file_change *file =
					change_named(comparer, side, *word);

				has_one_sided |= is_one_sided(file) && is_changed_source(file);
			}
			vec_each(word, &statement->words)
				if (has_one_sided &&
				    is_changed_source(change_named(comparer, side, *word)))
					group[change_named(comparer, side, *word) - files] = true;
		}
	}
	return group;
}

/* A letter for each statement: it names all of the group (a), a part of it (p) or none (n). */
static const char *listings_of(struct comparer *comparer, enum side side, const bool *group)
{
	const struct file_change *files = comparer->change->files;
	char *letters = arena_array(&comparer->arena, comparer->lists[side].nr + 1, 1),
	     *next = letters;

	vec_each(statement, &comparer->lists[side]) {
		bool has_some = false, has_all = true;

		for (uint32_t i = 0; i < comparer->change->nr_files; i++) {
			if (!group[i] || !files[i].path[side])
				continue;

			const bool is_named = names(comparer, side, statement, &files[i]);

			has_some |= is_named;
			has_all &= is_named;
		}
		if (statement->words.nr)
			*next++ = !has_some ? 'n' : has_all ? 'a' : 'p';
	}
	return letters;
}

/* The order of linking decides the order of constructors, and which weak definition is taken. */
static bool may_depend_on_order(const char *text)
{
	return text && (strstr(text, "constructor") || strstr(text, "destructor") ||
			strstr(text, "section") || strstr(text, "weak"));
}

/* Whether code that moved between files is linked wherever it was. */
static bool keeps_code_together(struct comparer *comparer)
{
	const bool *group = find_group(comparer);
	uint32_t nr_in_group = 0, nr_kept = 0;

	for (uint32_t i = 0; i < comparer->change->nr_files; i++) {
		const struct file_change *file = &comparer->change->files[i];

		nr_in_group += group[i];
		nr_kept += is_changed_source(file) && file->path[NEW];
		if (group[i] &&
		    (may_depend_on_order(file->text[OLD]) || may_depend_on_order(file->text[NEW])))
			return false;
	}

	const char *old = listings_of(comparer, OLD, group);

	return !nr_in_group || !nr_kept ||
	       (strchr(old, 'a') && !strchr(old, 'p') &&
		equals(old, listings_of(comparer, NEW, group)));
}

/* Whether the statement merely lists files. A forced or precompiled header affects every unit. */
static bool is_plain_list(const struct statement *statement)
{
	vec_each(word, &statement->words)
		if (strcasestr(*word, "precompile") || strstr(*word, "_pch") ||
		    strstr(*word, "-include") || strstr(*word, "-imacros"))
			return false;
	return true;
}

/* Normalises a word, so that a renamed file is spelled the same in both versions. */
static const char *spelling_of(struct comparer *comparer, const struct file_change *file,
			       const char *word)
{
	if (!file || is_one_sided(file) || equals(file->path[OLD], file->path[NEW]))
		return word;
	comparer->names_moved_file = true;
	return arena_printf(&comparer->arena, "<%s>%s", file->path[NEW], path_extension(word));
}

/*
 * The script in a normal form: without the names of added and deleted files, with commas only
 * between the remaining words, and with blanks only where they may matter.
 */
static const char *remainder_of(struct comparer *comparer, enum side side)
{
	struct buffer text = { 0 };

	vec_each(statement, &comparer->lists[side]) {
		bool has_comma = false, is_first = true;

		if (statement->words.nr)
			buffer_add_string(&text, statement->is_recipe ? "\n\t" : "\n");
		for (uint32_t i = 0; i < statement->words.nr; i++) {
			const char *word = statement->words.at[i];
			const struct file_change *file = change_named(comparer, side, word);
			const bool is_dropped = i && is_one_sided(file) && is_plain_list(statement);
			const bool is_glued = statement->is_glued.at[i] &&
					      (comparer->is_make ||
					       !(is_first || has_comma || strchr("()[]", *word)));

			comparer->names_moved_file |= is_dropped;
			has_comma |= equals(word, ",");
			if (is_dropped || equals(word, ","))
				continue;
			buffer_printf(&text, "%s%s%s",
				      has_comma && !is_first && !strchr(")]", *word) ? "," : "",
				      is_glued ? "" : " ", spelling_of(comparer, file, word));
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

	comparer.folder = path_dirname(&comparer.arena, path);
	side_each(side) {
		comparer.lists[side] = split(&comparer, script->text[side]);
		drop_dependencies(&comparer, &comparer.lists[side]);
	}

	const bool only_lists =
		equals(remainder_of(&comparer, OLD), remainder_of(&comparer, NEW)) &&
		comparer.names_moved_file && keeps_code_together(&comparer);

	side_each(side)
		release(&comparer.lists[side]);
	arena_release(&comparer.arena);
	return only_lists;
}
