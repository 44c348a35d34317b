#include "select/change-points.h"

#include "match/diverge.h"
#include "program/references.h"
#include "select/proved.h"
#include "util/path.h"
#include "util/str.h"

struct surveyor {
	struct change_points *out;
	struct differences differences;
	struct program *program;
	const struct binaries *binaries;
	struct graph users;
	uint64_t *can_be_left;
	bool has_generated_code;
	struct intern paths;
	VEC(bool) is_renumbered; /* by path id - 1: the file has a #line directive */
	struct arena arena;
};

static const struct entity *entity_at(const struct surveyor *surveyor, uint32_t id)
{
	return &surveyor->program->entities.at[id];
}

static uint64_t *new_bits(struct surveyor *surveyor)
{
	return arena_array(&surveyor->arena, bits_words(surveyor->program->entities.nr),
			   sizeof(uint64_t));
}

static bool has_line_directive(const char *text)
{
	for (const char *at = text; at && (at = strchr(at, '#')); at++) {
		const char *word = at + 1 + strspn(at + 1, " \t");

		if ((at == text || strchr(" \t\n", at[-1])) &&
		    (starts_with(word, "line ") ||
		     (strspn(word, "0123456789") &&
		      starts_with(word + strspn(word, "0123456789"), " \""))))
			return true;
	}
	return false;
}

/* Coverage follows #line directives and the IR does not, so such a file's spans get no path. */
static struct span make_span(struct surveyor *surveyor, const char *path, uint32_t first,
			     uint32_t last)
{
	const uint32_t id = intern_add_string(&surveyor->paths, path);

	if (id > surveyor->is_renumbered.nr)
		vec_push(&surveyor->is_renumbered,
			 has_line_directive(change_read(surveyor->program->change, OLD, path,
							&(size_t){ 0 })));
	return (struct span){ surveyor->is_renumbered.at[id - 1]
				      ? NULL
				      : arena_strdup(&surveyor->out->arena, path),
			      first, last };
}

static struct span function_span(struct surveyor *surveyor, const struct body *body)
{
	return make_span(surveyor, body_path(body), body->fn->line, body->fn->end_line);
}

/*
 * The span is empty where the line's counter is unreliable: a statement such as "while (1)"
 * compiles to no code, or to code that does not run on every pass.
 */
static struct span statement_span(struct surveyor *surveyor, const struct body *body,
				  uint32_t instr)
{
	const struct ir_stmt *stmt = statement_of(body, instr);
	bool has_code = false;

	for (uint32_t i = 0; stmt && i < body->fn->nr_instrs; i++) {
		const enum ir_op op = body->fn->instrs[i].op;

		has_code |= statement_of(body, i) == stmt &&
			    (op == IR_GET || op == IR_SET || op == IR_LOAD || op == IR_STORE ||
			     op == IR_CALL || op == IR_RET);
	}
	if (!has_code || stmt->flags & IR_HIDDEN)
		return (struct span){ 0 };
	return make_span(surveyor, ir_path(body->unit, stmt->file), stmt->line, stmt->end_line);
}

static void add_change_point(struct surveyor *surveyor, uint32_t id, uint32_t last, uint32_t next,
			     const char *what)
{
	const struct body *body = &entity_at(surveyor, id)->body[OLD];

	vec_push(&surveyor->out->list,
		 (struct change_point){ function_span(surveyor, body),
					statement_span(surveyor, body, last),
					statement_span(surveyor, body, next),
					bits_has(surveyor->can_be_left, id), what });
}

static bool is_old_function(const struct entity *entity)
{
	return entity->kind == ENTITY_FUNCTION && entity->body[OLD].fn;
}

static bool is_nonzero_argument(const struct ir_func *fn, const struct ir_instr *call, uint32_t n)
{
	const struct ir_instr *value = n < call->nr_args ? &fn->instrs[ir_arg(fn, call, n)] : NULL;

	return value && (value->op != IR_CONST || value->imm);
}

/*
 * Notes the calls that make coverage unreliable: forks, and calls that may not return. The Check
 * framework forks too, and a test may expect the child to die by a signal.
 */
static void note_call(struct surveyor *surveyor, uint32_t id, uint32_t index, bool has_quiet_exit)
{
	const struct entity *caller = entity_at(surveyor, id);
	const struct body *body = &caller->body[OLD];
	const struct ir_instr *call = &body->fn->instrs[index];
	const struct entity *callee = entity_at(surveyor, body_global(body, call->a));

	if ((has_quiet_exit && has_word("fork vfork daemon forkpty", callee->name)) ||
	    (equals(callee->name, "_tcase_add_test") && is_nonzero_argument(body->fn, call, 2)))
		vec_push(&surveyor->out->forks, statement_span(surveyor, body, index));
	if (callee->kind == ENTITY_FUNCTION && !entity_is_defined(callee) &&
	    (callee->model ? callee->model->flags & MODEL_NORETURN : callee->flags & IR_NORETURN)) {
		bits_add(surveyor->can_be_left, id);
		if (!equals(caller->name, "main"))
			vec_push(&surveyor->out->leaves, statement_span(surveyor, body, index));
	}
	if (callee->kind == ENTITY_GONE ||
	    (callee->kind == ENTITY_FUNCTION && !entity_is_defined(callee) && !callee->model))
		bits_add(surveyor->can_be_left, id);
}

static void find_calls(struct surveyor *surveyor)
{
	bool has_quiet_exit = false;

	vec_each(entity, &surveyor->program->entities)
		has_quiet_exit |= has_word("_exit _Exit quick_exit abort kill raise", entity->name);
	surveyor->can_be_left = new_bits(surveyor);
	for (uint32_t id = 0; id < surveyor->program->entities.nr; id++) {
		const struct ir_func *fn = entity_at(surveyor, id)->body[OLD].fn;

		for (uint32_t i = 0; fn && i < fn->nr_instrs; i++)
			if (fn->instrs[i].op == IR_CALL)
				note_call(surveyor, id, i, has_quiet_exit);
	}
	graph_spread(&surveyor->users, surveyor->can_be_left);
}

static bool is_unnamed(const struct surveyor *surveyor, uint32_t id)
{
	return surveyor->users.first[id] == surveyor->users.first[id + 1];
}

static bool is_named_by_unseen_code(const struct surveyor *surveyor, const char *name)
{
	const struct sources *sources = surveyor->program->sources;

	vec_each(source, &sources->list)
		for (uint32_t i = 0; i < source_unit(source)->nr_names; i++)
			if (equals(ir_string(source_unit(source), source_unit(source)->names[i]),
				   name))
				return true;
	return surveyor->has_generated_code || str_vec_has(&sources->outside_names, name);
}

static void add_uses(struct surveyor *surveyor, uint32_t user, uint32_t used, const char *what)
{
	const struct body *body = &entity_at(surveyor, user)->body[OLD];

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
		if (body_global(body, i) == used)
			add_change_point(surveyor, user, IR_NONE, i, what);
}

/* Adds a change point at each use of an altered entity, or of an object that holds its address. */
static void add_altered(struct surveyor *surveyor, uint32_t altered)
{
	const char *what = arena_printf(&surveyor->out->arena, "the definition of '%s' changed",
					entity_at(surveyor, altered)->name);
	id_vec holders = { 0 }, users = { 0 };

	vec_push(&holders, altered);
	for (uint32_t i = 0; i < holders.nr; i++) {
		const uint32_t id = holders.at[i];
		const struct entity *entity = entity_at(surveyor, id);

		if (entity->flags & IR_KEPT ||
		    (entity->kind == ENTITY_OBJECT && entity->flags & IR_EXTERNAL &&
		     (is_unnamed(surveyor, id) || is_named_by_unseen_code(surveyor, entity->name))))
			surveyor->out->blanket = what;
		users.nr = 0;
		graph_each(user, &surveyor->users, id) {
			if (entity_at(surveyor, *user)->kind != ENTITY_FUNCTION)
				id_vec_add(&holders, *user);
			else if (is_old_function(entity_at(surveyor, *user)) &&
				 id_vec_add(&users, *user))
				add_uses(surveyor, *user, id, what);
		}
	}
	vec_release(&holders);
	vec_release(&users);
}

/*
 * Handles entities that were added or removed. Unanalysed code may find such an entity by its name
 * or by its linker section.
 */
static void check_presence(struct surveyor *surveyor, uint32_t id)
{
	const struct entity *entity = entity_at(surveyor, id);
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];
	struct arena *arena = &surveyor->out->arena;

	if (!entity_is_defined(entity))
		return;
	if (!entity_is_in_both(entity) && entity->flags & IR_KEPT)
		surveyor->out->blanket = arena_printf(arena, "'%s' came or went", entity->name);
	if (!old->fn && entity->flags & IR_EXTERNAL && is_unnamed(surveyor, id) &&
	    !equals(entity->name, "main") && file_is_of_tests(body_path(new)))
		surveyor->out->blanket = arena_printf(arena, "'%s' is new", entity->name);
	if (is_old_function(entity) && old->symbol->flags & IR_EXTERNAL &&
	    (!new->fn || !(new->symbol->flags &IR_EXTERNAL) ||
	     !equals(body_name(old), body_name(new))))
		add_change_point(surveyor, id, IR_NONE, IR_NONE,
				 arena_printf(arena, "'%s' is gone", body_name(old)));
}

static void add_changes(struct surveyor *surveyor, uint32_t id)
{
	const struct entity *entity = entity_at(surveyor, id);
	struct arena *arena = &surveyor->out->arena;

	vec_each(step, &surveyor->differences.divergences[id])
		add_change_point(
			surveyor, id, step->last[OLD], step->next[OLD],
			arena_printf(arena, "%s changed",
				     place_of(arena, &entity->body[NEW], step->next[NEW])));
	if (surveyor->differences.is_altered[id])
		add_altered(surveyor, id);
	check_presence(surveyor, id);
}

static bool is_changed(const struct surveyor *surveyor, const struct binary *binary)
{
	for (uint32_t id = 0; id < surveyor->program->entities.nr; id++) {
		const struct entity *entity = entity_at(surveyor, id);

		if ((surveyor->differences.divergences[id].nr ||
		     surveyor->differences.is_altered[id]) &&
		    entity_is_defined(entity) &&
		    intern_find_string(&binary->files, ir_path(entity_body(entity)->unit, 0)))
			return true;
	}
	return false;
}

static void find_generators(struct surveyor *surveyor)
{
	vec_each(entity, &surveyor->program->entities) {
		if (!is_old_function(entity) || !equals(entity->name, "main"))
			continue;

		const struct body *body = &entity->body[OLD];

		vec_each(binary, &surveyor->binaries->list)
			if (!(*binary)->is_test &&
			    !path_has_folder((*binary)->path,
					     "example examples demo demos sample samples") &&
			    equals((*binary)->path, ir_path(body->unit, 0)) &&
			    is_changed(surveyor, *binary))
				vec_push(&surveyor->out->generators,
					 (struct span){ arena_strdup(&surveyor->out->arena,
								     (*binary)->path),
							body->fn->line, body->fn->end_line });
	}
}

void change_points_find(struct change_points *out, const struct sources *sources,
			const struct change *change, const struct config *config,
			const struct binaries *binaries, const struct result *proofs)
{
	struct surveyor surveyor = { out, .binaries = binaries };

	*out = (struct change_points){ 0 };
	vec_each(binary, &binaries->list)
		surveyor.has_generated_code |= (*binary)->has_generated_code;
	differences_link(&surveyor.differences, sources, change, config);
	differences_find(&surveyor.differences, find_proved(&surveyor.differences.program, proofs));
	surveyor.program = &surveyor.differences.program;

	const struct graph references = references_in_both(&surveyor.arena, surveyor.program);

	surveyor.users = graph_reverse(&surveyor.arena, &references);
	find_calls(&surveyor);
	for (uint32_t id = 0; id < surveyor.program->entities.nr; id++)
		add_changes(&surveyor, id);
	if (surveyor.has_generated_code)
		find_generators(&surveyor);
	if (surveyor.differences.ambient)
		out->blanket = arena_strdup(&out->arena, surveyor.differences.ambient);
	out->summary = out->list.nr ? out->list.at[0].what : out->blanket;
	differences_release(&surveyor.differences);
	intern_release(&surveyor.paths);
	vec_release(&surveyor.is_renumbered);
	arena_release(&surveyor.arena);
}

void change_points_release(struct change_points *change_points)
{
	vec_release(&change_points->list);
	vec_release(&change_points->forks);
	vec_release(&change_points->leaves);
	vec_release(&change_points->generators);
	arena_release(&change_points->arena);
}
