#include "select/change-points.h"

#include "match/diverge.h"
#include "program/references.h"
#include "scan/bodies.h"
#include "scan/conditions.h"
#include "scan/scan.h"
#include "select/proved.h"
#include "util/path.h"
#include "util/str.h"

struct collector {
	struct change_points *out;
	struct differences differences;
	struct program *program;
	const struct binaries *binaries;
	struct graph users;
	uint64_t *may_exit_early;
	bool has_generated_code;
	struct intern paths;
	VEC(bool) is_renumbered; /* by path id - 1: the file has a #line directive */
	struct arena arena;
};

static const struct entity *entity_at(const struct collector *collector, uint32_t id)
{
	return &collector->program->entities.at[id];
}

static uint64_t *new_bits(struct collector *collector)
{
	return arena_array(&collector->arena, bits_words(collector->program->entities.nr),
			   sizeof(uint64_t));
}

static bool has_line_directive(const char *text)
{
	for (const char *at = text; at && (at = strchr(at, '#')); at++) {
		const char *word = at + 1 + strspn(at + 1, " \t");
		const size_t digits = strspn(word, "0123456789");

		if ((at == text || strchr(" \t\n", at[-1])) &&
		    ((starts_with(word, "line") && strchr(" \t\\/", word[strlen("line")])) ||
		     (digits && word[digits + strspn(word + digits, " \t")] == '"')))
			return true;
	}
	return false;
}

/* Coverage follows #line directives and the IR does not, so such a file's spans get no path. */
static struct span make_span(struct collector *collector, const char *path, uint32_t first,
			     uint32_t last)
{
	const uint32_t id = intern_add_string(&collector->paths, path);

	if (id > collector->is_renumbered.nr)
		vec_push(&collector->is_renumbered,
			 has_line_directive(change_read(collector->program->change, OLD, path,
							&(size_t){ 0 })));
	return (struct span){ collector->is_renumbered.at[id - 1]
				      ? NULL
				      : arena_strdup(&collector->out->arena, path),
			      first, last };
}

static struct span function_span(struct collector *collector, const struct body *body)
{
	return make_span(collector, body_path(body), body->fn->line, body->fn->end_line);
}

/*
 * The span is empty where the line's counter is unreliable: a statement such as "while (1)"
 * compiles to no code, or to code that does not run on every pass.
 */
static struct span statement_span(struct collector *collector, const struct body *body,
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
	return make_span(collector, ir_path(body->unit, stmt->file), stmt->line, stmt->end_line);
}

static void add_change_point(struct collector *collector, uint32_t id, uint32_t last, uint32_t next,
			     const char *what)
{
	const struct body *body = &entity_at(collector, id)->body[OLD];

	vec_push(&collector->out->list,
		 (struct change_point){ function_span(collector, body),
					statement_span(collector, body, last),
					statement_span(collector, body, next),
					bits_has(collector->may_exit_early, id), what });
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
static void note_call(struct collector *collector, uint32_t id, uint32_t index, bool has_quiet_exit)
{
	const struct entity *caller = entity_at(collector, id);
	const struct body *body = &caller->body[OLD];
	const struct ir_instr *call = &body->fn->instrs[index];
	const struct entity *callee = entity_at(collector, body_global(body, call->a));

	if ((has_quiet_exit && has_word("fork vfork daemon forkpty", callee->name)) ||
	    (equals(callee->name, "_tcase_add_test") && is_nonzero_argument(body->fn, call, 2)))
		vec_push(&collector->out->forks, statement_span(collector, body, index));
	if (callee->kind == ENTITY_FUNCTION && !entity_is_defined(callee) &&
	    (callee->model ? callee->model->flags & MODEL_NORETURN : callee->flags & IR_NORETURN)) {
		bits_add(collector->may_exit_early, id);
		if (!equals(caller->name, "main"))
			vec_push(&collector->out->early_exits,
				 statement_span(collector, body, index));
	}
	if (callee->kind == ENTITY_GONE ||
	    (callee->kind == ENTITY_FUNCTION && !entity_is_defined(callee) && !callee->model))
		bits_add(collector->may_exit_early, id);
}

static void find_calls(struct collector *collector)
{
	bool has_quiet_exit = false;

	vec_each(entity, &collector->program->entities)
		has_quiet_exit |= has_word("_exit _Exit quick_exit abort kill raise", entity->name);
	collector->may_exit_early = new_bits(collector);
	for (uint32_t id = 0; id < collector->program->entities.nr; id++) {
		const struct ir_func *fn = entity_at(collector, id)->body[OLD].fn;

		for (uint32_t i = 0; fn && i < fn->nr_instrs; i++)
			if (fn->instrs[i].op == IR_CALL)
				note_call(collector, id, i, has_quiet_exit);
	}
	graph_spread(&collector->users, collector->may_exit_early);
}

static bool is_unnamed(const struct collector *collector, uint32_t id)
{
	return collector->users.first[id] == collector->users.first[id + 1];
}

static bool is_named_by_unseen_code(const struct collector *collector, const char *name)
{
	const struct sources *sources = collector->program->sources;

	vec_each(source, &sources->list)
		for (uint32_t i = 0; i < source_unit(source)->nr_names; i++)
			if (equals(ir_string(source_unit(source), source_unit(source)->names[i]),
				   name))
				return true;
	return collector->has_generated_code || str_vec_has(&sources->outside_names, name);
}

static void add_uses(struct collector *collector, uint32_t user, uint32_t used, const char *what)
{
	const struct body *body = &entity_at(collector, user)->body[OLD];

	for (uint32_t i = 0; i < body->fn->nr_instrs; i++)
		if (body_global(body, i) == used)
			add_change_point(collector, user, IR_NONE, i, what);
}

/* Adds a change point at each use of an altered entity, or of an object that holds its address. */
static void add_altered(struct collector *collector, uint32_t altered)
{
	const char *what = arena_printf(&collector->out->arena, "the definition of '%s' changed",
					entity_at(collector, altered)->name);
	id_vec holders = { 0 }, users = { 0 };

	vec_push(&holders, altered);
	for (uint32_t i = 0; i < holders.nr; i++) {
		const uint32_t id = holders.at[i];
		const struct entity *entity = entity_at(collector, id);

		if (entity->flags & IR_KEPT ||
		    (entity->kind == ENTITY_OBJECT && entity->flags & IR_EXTERNAL &&
		     (is_unnamed(collector, id) ||
		      is_named_by_unseen_code(collector, entity->name))))
			collector->out->global_change = what;
		users.nr = 0;
		graph_each(user, &collector->users, id) {
			if (entity_at(collector, *user)->kind != ENTITY_FUNCTION)
				id_vec_add(&holders, *user);
			else if (is_old_function(entity_at(collector, *user)) &&
				 id_vec_add(&users, *user))
				add_uses(collector, *user, id, what);
		}
	}
	vec_release(&holders);
	vec_release(&users);
}

/*
 * Handles entities that were added or removed. Unanalysed code may find such an entity by its name
 * or by its linker section.
 */
static void check_presence(struct collector *collector, uint32_t id)
{
	const struct entity *entity = entity_at(collector, id);
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];
	struct arena *arena = &collector->out->arena;

	if (!entity_is_defined(entity))
		return;
	if (!entity_is_in_both(entity) && entity->flags & IR_KEPT)
		collector->out->global_change =
			arena_printf(arena, "'%s' came or went", entity->name);
	if (!old->fn && entity->flags & IR_EXTERNAL && is_unnamed(collector, id) &&
	    !equals(entity->name, "main") && file_is_of_tests(body_path(new)))
		collector->out->global_change = arena_printf(arena, "'%s' is new", entity->name);
	if (is_old_function(entity) && old->symbol->flags & IR_EXTERNAL &&
	    (!new->fn || !(new->symbol->flags &IR_EXTERNAL) ||
	     !equals(body_name(old), body_name(new))))
		add_change_point(collector, id, IR_NONE, IR_NONE,
				 arena_printf(arena, "'%s' is gone", body_name(old)));
}

static void add_changes(struct collector *collector, uint32_t id)
{
	const struct entity *entity = entity_at(collector, id);
	struct arena *arena = &collector->out->arena;

	vec_each(step, &collector->differences.divergences[id])
		add_change_point(
			collector, id, step->last[OLD], step->next[OLD],
			arena_printf(arena, "%s changed",
				     place_of(arena, &entity->body[NEW], step->next[NEW])));
	if (collector->differences.is_altered[id])
		add_altered(collector, id);
	check_presence(collector, id);
}

static const struct body_lines *body_around(const body_lines_vec *bodies, const struct hunk *hunk,
					    enum side side)
{
	vec_each(body, bodies)
		if (body->open < hunk->first[side] &&
		    hunk->first[side] + hunk->nr[side] <= body->close)
			return body;
	return NULL;
}

/* The old body around each hunk of the gap's file; none unless each has one in both versions. */
static body_lines_vec list_edited_bodies(const struct change *change, const struct gap *gap)
{
	const struct file_change *file =
		gap->is_of_branch ? change_find(change, OLD, gap->file) : NULL;
	body_lines_vec bodies[NR_SIDES] = { 0 }, edited = { 0 };

	if (!file || !file->text[OLD] || !file->text[NEW])
		return edited;
	side_each(side) {
		struct buffer code = { 0 };

		strip_comments(&code, file->text[side], file->size[side]);
		bodies[side] = bodies_list(buffer_string(&code));
		buffer_release(&code);
	}
	for (const struct hunk *hunk = file->hunks; hunk < file->hunks + file->nr_hunks; hunk++)
		if (body_around(&bodies[OLD], hunk, OLD) && body_around(&bodies[NEW], hunk, NEW))
			vec_push(&edited, *body_around(&bodies[OLD], hunk, OLD));
	if (edited.nr < file->nr_hunks)
		vec_release(&edited);
	side_each(side)
		vec_release(&bodies[side]);
	return edited;
}

bool change_points_cover(const struct change *change, const struct gap *gap)
{
	body_lines_vec edited = list_edited_bodies(change, gap);
	const bool covers = edited.nr;

	vec_release(&edited);
	return covers;
}

/* Another arm of the innermost group around the line, or NULL. */
static const struct arm *find_alternative(const arm_vec *arms, uint32_t line)
{
	const uint32_t own = conditions_find(arms, line);

	for (uint32_t number = 1; own && number <= arms->nr; number++)
		if (arms->at[own - 1].previous == number || arms->at[number - 1].previous == own)
			return &arms->at[number - 1];
	return NULL;
}

static void add_skipped_edits(struct collector *collector, const struct gap *gap)
{
	const struct change *change = collector->program->change;
	body_lines_vec edited = list_edited_bodies(change, gap);
	const struct file_change *file = edited.nr ? change_find(change, OLD, gap->file) : NULL;
	struct buffer code = { 0 };

	if (!file)
		return;
	strip_comments(&code, file->text[OLD], file->size[OLD]);

	arm_vec arms = conditions_list(buffer_string(&code), &collector->arena);

	vec_each(body, &edited) {
		const struct arm *other = find_alternative(&arms, body->open);

		vec_push(
			&collector->out->skipped,
			(struct skipped_function){
				make_span(collector, gap->file, body->open, body->close),
				other && other->first <= other->last
					? make_span(collector, gap->file, other->first, other->last)
					: (struct span){ 0 },
				bodies_is_only_pointed_at(buffer_string(&code), body),
				arena_printf(&collector->out->arena, "%s: %s", gap->file,
					     gap->message) });
	}
	vec_release(&arms);
	vec_release(&edited);
	buffer_release(&code);
}

static bool is_changed(const struct collector *collector, const struct binary *binary)
{
	for (uint32_t id = 0; id < collector->program->entities.nr; id++) {
		const struct entity *entity = entity_at(collector, id);

		if ((collector->differences.divergences[id].nr ||
		     collector->differences.is_altered[id]) &&
		    entity_is_defined(entity) &&
		    intern_find_string(&binary->files, ir_path(entity_body(entity)->unit, 0)))
			return true;
	}
	return false;
}

static void find_generators(struct collector *collector)
{
	vec_each(entity, &collector->program->entities) {
		if (!is_old_function(entity) || !equals(entity->name, "main"))
			continue;

		const struct body *body = &entity->body[OLD];

		vec_each(binary, &collector->binaries->list)
			if (!(*binary)->is_test &&
			    !path_has_folder((*binary)->path,
					     "example examples demo demos sample samples") &&
			    equals((*binary)->path, ir_path(body->unit, 0)) &&
			    is_changed(collector, *binary))
				vec_push(&collector->out->generators,
					 (struct span){ arena_strdup(&collector->out->arena,
								     (*binary)->path),
							body->fn->line, body->fn->end_line });
	}
}

void change_points_find(struct change_points *out, const struct sources *sources,
			const struct change *change, const struct config *config,
			const struct binaries *binaries, const struct result *proofs)
{
	struct collector collector = { out, .binaries = binaries };

	*out = (struct change_points){ 0 };
	vec_each(binary, &binaries->list)
		collector.has_generated_code |= (*binary)->has_generated_code;
	differences_link(&collector.differences, sources, change, config);
	differences_find(&collector.differences,
			 find_proved(&collector.differences.program, proofs));
	collector.program = &collector.differences.program;

	const struct graph references = references_in_both(&collector.arena, collector.program);

	collector.users = graph_reverse(&collector.arena, &references);
	find_calls(&collector);
	for (uint32_t id = 0; id < collector.program->entities.nr; id++)
		add_changes(&collector, id);
	vec_each(gap, &sources->gaps)
		add_skipped_edits(&collector, gap);
	if (collector.has_generated_code)
		find_generators(&collector);
	if (collector.differences.global_change)
		out->global_change = arena_strdup(&out->arena, collector.differences.global_change);
	out->summary = out->list.nr ? out->list.at[0].what : out->global_change;
	if (!out->summary && out->skipped.nr)
		out->summary = out->skipped.at[0].what;
	differences_release(&collector.differences);
	intern_release(&collector.paths);
	vec_release(&collector.is_renumbered);
	arena_release(&collector.arena);
}

void change_points_release(struct change_points *change_points)
{
	vec_release(&change_points->list);
	vec_release(&change_points->skipped);
	vec_release(&change_points->forks);
	vec_release(&change_points->early_exits);
	vec_release(&change_points->generators);
	arena_release(&change_points->arena);
}
