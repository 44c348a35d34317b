#include "load/names.h"

#include "repo/filetype.h"
#include "scan/outline.h"

#define KEYWORDS \
	"char const double enum float int long short signed struct typedef union unsigned void " \
	"volatile"

const char *loader_code(const struct loader *loader, uint32_t number, enum side side,
			struct arena *arena)
{
	const struct node *node = loader_node(loader, number);
	struct buffer text = { 0 }, code = { 0 };
	struct error ignored;

	if (node->file[side] && node->file[side]->mode == MODE_REGULAR)
		node_read(&text, node, side, &ignored);
	strip_comments(&code, buffer_string(&text), text.size);

	const char *copy = arena_strdup(arena, code.bytes);

	buffer_release(&text);
	buffer_release(&code);
	return copy;
}

static bool add_all(struct intern *set, const str_vec *names)
{
	const uint32_t before = set->items.nr;

	vec_each(name, names)
		intern_add_string(set, *name);
	return set->items.nr > before;
}

static bool has_any(const struct intern *set, const str_vec *names)
{
	vec_each(name, names)
		if (intern_find_string(set, *name))
			return true;
	return false;
}

static const struct definition *find_alike(const definition_vec *definitions,
					   const struct definition *wanted, bool by_hash)
{
	vec_each(definition, definitions)
		if (by_hash ? definition->hash == wanted->hash
			    : equals(definition->name, wanted->name))
			return definition;
	return NULL;
}

/*
 * Adds the names of a definition that differs from all on the other side. A record that exists on
 * both sides counts as reshaped, not as redefined.
 */
static void add_definition(struct changed_names *names, const struct definition *definition,
			   const definition_vec *others)
{
	if (find_alike(others, definition, true))
		return;
	add_all(&names->mentioned, &definition->names);
	if (!definition->is_record || !find_alike(others, definition, false))
		add_all(&names->defined, &definition->names);
	else
		add_all(&names->reshaped, &definition->names);
}

/* Adds the member names on one line of a record: the words that do not look like types. */
static void add_members(struct changed_names *names, const str_vec *words,
			const struct definition *record)
{
	for (uint32_t i = words->nr > 1; i < words->nr; i++)
		if (!has_word(KEYWORDS, words->at[i]) &&
		    !str_vec_has(&record->names, words->at[i]) &&
		    !(i && has_word("struct union enum", words->at[i - 1])))
			intern_add_string(&names->defined, words->at[i]);
}

static void add_line(struct changed_names *names, const char *code, const struct edited_line *edit,
		     const definition_vec *definitions, uint32_t node)
{
	struct arena arena = { 0 };
	str_vec words = outline_identifiers(&arena, code, edit->number, edit->number);
	bool is_in_macro = false;

	add_all(&names->mentioned, &words);
	vec_each(definition, definitions) {
		if (edit->number < definition->line || edit->number > definition->end_line)
			continue;
		is_in_macro |= definition->kind == DEFINITION_MACRO;
		if (definition->is_record && !edit->is_directive)
			add_members(names, &words, definition);
	}
	if (edit->is_directive && !is_in_macro)
		id_vec_add(&names->restructured, node);
	vec_release(&words);
	arena_release(&arena);
}

/* A definition that uses a changed name has changed too. */
static void spread(struct changed_names *names, const definition_vec *definitions)
{
	for (bool has_grown = true; has_grown;) {
		has_grown = false;
		vec_each(definition, definitions) {
			if (!has_any(&names->defined, &definition->uses))
				continue;
			add_all(&names->mentioned, &definition->names);
			has_grown |= !definition->is_record &&
				     add_all(&names->defined, &definition->names);
		}
	}
}

static void add_file(struct changed_names *names, const struct loader *loader,
		     const struct file_change *file)
{
	struct arena arena = { 0 };
	definition_vec definitions[NR_SIDES] = { 0 };
	edited_line_vec edits = { 0 };
	const char *code[NR_SIDES] = { "", "" };
	uint32_t node[NR_SIDES] = { 0 };

	side_each(side) {
		if (!file->path[side])
			continue;
		node[side] = graph_find(&loader->graph, file->path[side]);
		code[side] = loader_code(loader, node[side], side, &arena);
		definitions[side] = outline_file(&arena, code[side], strlen(code[side]));
		if (!file->path[other_side(side)] || !equals(file->path[OLD], file->path[NEW]))
			id_vec_add(&names->restructured, node[side]);
	}
	side_each(side)
		vec_each(definition, &definitions[side])
			add_definition(names, definition, &definitions[other_side(side)]);
	find_edited_lines(&edits, file);
	vec_each(edit, &edits)
		add_line(names, code[edit->side], edit, &definitions[edit->side], node[edit->side]);
	spread(names, &definitions[NEW]);
	side_each(side)
		outline_release(&definitions[side]);
	vec_release(&edits);
	arena_release(&arena);
}

void changed_names_find(struct changed_names *names, const struct loader *loader)
{
	for (uint32_t i = 0; !names->is_found && i < loader->change->nr_files; i++) {
		const struct file_change *file = &loader->change->files[i];
		const char *path = file->path[file->path[NEW] ? NEW : OLD];

		if (file_is_c(path) ||
		    loader_node(loader, graph_find(&loader->graph, path))->includers.nr)
			add_file(names, loader, file);
	}
	names->is_found = true;
}

void changed_names_release(struct changed_names *names)
{
	intern_release(&names->defined);
	intern_release(&names->mentioned);
	intern_release(&names->reshaped);
	vec_release(&names->restructured);
}
