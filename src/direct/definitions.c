#include "direct/definitions.h"

#include "match/match.h"
#include "repo/filetype.h"
#include "repo/repo.h"
#include "scan/outline.h"
#include "util/map.h"

struct definitions {
	const struct program *program;
	struct arena *edit_arena;
	VEC(struct edit *) edits;
	struct intern names;	   /* whose meaning an edit may change */
	VEC(struct edit *) causes; /* by id in "names", less one */
	struct intern outlined;	   /* the files whose definitions are listed below */
	definition_vec others;
	struct map blamed; /* by the address of an ir_stmt: 1, or an index into "edits" + 2 */
	struct arena arena;
};

static struct edit *cause_of(const struct definitions *definitions, const char *name)
{
	const uint32_t id = intern_find_string(&definitions->names, name);

	return id ? definitions->causes.at[id - 1] : NULL;
}

static struct edit *cause_of_any(const struct definitions *definitions, const str_vec *names)
{
	vec_each(name, names)
		if (cause_of(definitions, *name))
			return cause_of(definitions, *name);
	return NULL;
}

/* Returns whether any name is new. */
static bool add_names(struct definitions *definitions, const str_vec *names, struct edit *cause)
{
	const uint32_t before = definitions->causes.nr;

	vec_each(name, names)
		if (intern_add_string(&definitions->names, *name) > definitions->causes.nr)
			vec_push(&definitions->causes, cause);
	return definitions->causes.nr > before;
}

static bool has_hash(const definition_vec *definitions, uint64_t hash)
{
	vec_each(definition, definitions)
		if (definition->hash == hash)
			return true;
	return false;
}

static void add_file(struct definitions *definitions, const struct file_change *file)
{
	definition_vec found[NR_SIDES] = { 0 };

	side_each(side)
		if (file->text[side])
			found[side] = outline_file(&definitions->arena, file->text[side],
						   file->size[side]);
	vec_each(definition, &found[NEW]) {
		if (has_hash(&found[OLD], definition->hash))
			continue;

		const struct edit edit = {
			.kind = definition->kind == DEFINITION_MACRO ? EDIT_MACRO : EDIT_TYPE,
			.name = arena_strdup(definitions->edit_arena, definition->name),
			.file = file->path[NEW],
			.line = definition->line,
			.end_line = definition->end_line,
			.is_auxiliary = file_is_auxiliary(file->path[NEW]),
		};

		vec_push(&definitions->edits,
			 arena_copy(definitions->edit_arena, &edit, 1, sizeof(edit)));
		add_names(definitions, &definition->names, vec_last(&definitions->edits));
	}
	side_each(side)
		outline_release(&found[side]);
}

struct definitions *definitions_open(const struct program *program, struct arena *arena)
{
	struct definitions *definitions = xcalloc(1, sizeof(*definitions));

	definitions->program = program;
	definitions->edit_arena = arena;
	for (uint32_t i = 0; i < program->change->nr_files; i++)
		if (program->change->files[i].path[NEW] &&
		    file_is_c(program->change->files[i].path[NEW]))
			add_file(definitions, &program->change->files[i]);
	return definitions;
}

void definitions_close(struct definitions *definitions)
{
	vec_release(&definitions->edits);
	vec_release(&definitions->causes);
	outline_release(&definitions->others);
	intern_release(&definitions->names);
	intern_release(&definitions->outlined);
	map_release(&definitions->blamed);
	arena_release(&definitions->arena);
	free(definitions);
}

/* Returns false if the file is known already. */
static bool outline_once(struct definitions *definitions, const char *path)
{
	size_t size = 0;

	if (intern_find_string(&definitions->outlined, path))
		return false;
	intern_add_string(&definitions->outlined, path);

	const char *text = change_read(definitions->program->change, NEW, path, &size);
	definition_vec found = outline_file(&definitions->arena, text ? text : "", text ? size : 0);

	vec_each(definition, &found)
		vec_push(&definitions->others, *definition);
	vec_release(&found);
	return true;
}

/* A macro that uses an edited name changes its meaning too. */
static void spread_names(struct definitions *definitions, const struct ir_unit *unit)
{
	bool has_grown = false;

	for (uint32_t i = 0; i < unit->nr_files; i++)
		has_grown |= outline_once(definitions, ir_path(unit, i));
	while (has_grown) {
		has_grown = false;
		vec_each(other, &definitions->others) {
			struct edit *cause = other->kind == DEFINITION_MACRO
						     ? cause_of_any(definitions, &other->uses)
						     : NULL;

			has_grown |= cause && add_names(definitions, &other->names, cause);
		}
	}
}

struct edit *definitions_find_record(struct definitions *definitions, const char *name)
{
	const char *outer = arena_strndup(&definitions->arena, name, strcspn(name, "."));
	struct edit *edit = cause_of(definitions, outer);

	return edit && edit->kind == EDIT_TYPE ? edit : NULL;
}

/* Blames a record with a new layout that the function uses unnamed, as in "sizeof *p". */
static struct edit *blame_layout(struct definitions *definitions, const struct body *body)
{
	const struct intern *records = &definitions->program->reshaped_records;

	for (uint32_t i = 0; records->items.nr && i < body->fn->nr_instrs; i++) {
		const char *record = match_record_of(body->unit, &body->fn->instrs[i]);

		if (intern_find_string(records, record) &&
		    definitions_find_record(definitions, record))
			return definitions_find_record(definitions, record);
	}
	return NULL;
}

static struct edit *blame(struct definitions *definitions, const struct procedure *procedure,
			  const struct ir_stmt *stmt)
{
	size_t size;
	const char *text = change_read(definitions->program->change, procedure->side,
				       ir_path(procedure->body->unit, stmt->file), &size);
	str_vec names = outline_identifiers(&definitions->arena, text ? text : "", stmt->line,
					    stmt->end_line);
	struct edit *cause = cause_of_any(definitions, &names);

	if (!cause) {
		spread_names(definitions, procedure->body->unit);
		cause = cause_of_any(definitions, &names);
	}
	vec_release(&names);
	if (!cause)
		cause = blame_layout(definitions, procedure->body);
	if (!cause && definitions->edits.nr == 1 &&
	    !match_text_changed(definitions->program,
				&definitions->program->entities.at[procedure->entity]))
		cause = definitions->edits.at[0];
	return cause;
}

bool statement_keeps_text(const struct change *change, const struct procedure *procedure,
			  uint32_t stmt)
{
	const struct ir_stmt *span = &procedure->fn->stmts[stmt];
	const struct file_change *file =
		change_find(change, procedure->side, ir_path(procedure->body->unit, span->file));
	const uint32_t first = change_map_line(file, procedure->side, span->line);

	for (uint32_t line = span->line; first && line <= span->end_line; line++)
		if (change_map_line(file, procedure->side, line) != first + line - span->line)
			return false;
	return first;
}

struct edit *definitions_blame(struct definitions *definitions, const struct procedure *procedure,
			       uint32_t instr)
{
	const uint32_t index = procedure_at(procedure, instr)->stmt;

	if (index == IR_NONE || !definitions->edits.nr)
		return NULL;

	const struct ir_stmt *stmt = &procedure->fn->stmts[index];
	uint32_t known = map_get(&definitions->blamed, (uintptr_t)stmt);

	if (!known) {
		const struct edit *cause =
			statement_keeps_text(definitions->program->change, procedure, index)
				? blame(definitions, procedure, stmt)
				: NULL;

		known = 1;
		for (uint32_t i = 0; i < definitions->edits.nr; i++)
			known = definitions->edits.at[i] == cause ? i + 2 : known;
		map_put(&definitions->blamed, (uintptr_t)stmt, known);
	}
	return known > 1 ? definitions->edits.at[known - 2] : NULL;
}
