#include "program/declarations.h"

#include "util/map.h"
#include "util/str.h"

enum {
	QUOTED_LIMIT = 80, /* bytes of an attribute or a pragma that a gap shows */
};

struct definers {
	uint32_t nr_strong, nr_linkable, nr;
};

static struct definers count_definers(const struct program *program, uint32_t name, enum side side)
{
	struct definers count = { 0 };

	for (uint32_t e = program->externals.at[name].first_export[side]; e;
	     e = program->exports.at[e].next) {
		const struct body *body =
			&program->entities.at[program->exports.at[e].entity].body[side];
		const uint32_t flags = body->symbol->flags;

		count.nr++;
		count.nr_linkable += !(flags & IR_INLINE_ONLY);
		count.nr_strong += flags & IR_INLINE ? !(flags & IR_INLINE_ONLY)
						     : !(flags & IR_WEAK) || flags & IR_TENTATIVE;
	}
	return count;
}

/* Separate programs may each define a name, so only a new clash counts. */
static const char *find_link_error(struct program *program)
{
	for (uint32_t name = 1; name < program->externals.nr; name++) {
		const char *text = intern_bytes(&program->names, name);
		const struct definers old = count_definers(program, name, OLD),
				      new = count_definers(program, name, NEW);

		if (new.nr && !new.nr_linkable && (old.nr_linkable || !old.nr))
			return arena_printf(&program->arena,
					    "'%s' is only inline, so a call of it may not link",
					    text);
		if (new.nr_strong > MAX(old.nr_strong, 1) && !equals(text, "main"))
			return arena_printf(&program->arena,
					    "'%s' gains a second definition, which may not link",
					    text);
	}
	return NULL;
}

static bool may_return(const struct body *body, uint32_t block, bool *is_seen)
{
	const struct ir_func *fn = body->fn;

	if (is_seen[block])
		return false;
	is_seen[block] = true;
	for (uint32_t i = fn->blocks[block].first; i < ir_terminator(fn, block); i++)
		if (fn->instrs[i].op == IR_GLOBAL &&
		    body->unit->symbols[fn->instrs[i].ref].flags & IR_NORETURN)
			return false;
	for (uint32_t i = 0; i < fn->blocks[block].nr_edges; i++)
		if (may_return(body, ir_successor(fn, block, i), is_seen))
			return true;
	return !fn->blocks[block].nr_edges;
}

static bool is_seen_never_to_return(const struct entity *entity)
{
	enum {
		BLOCKS_LIMIT = 1000
	};
	bool is_seen[BLOCKS_LIMIT] = { 0 };
	const struct body *body = &entity->body[NEW];

	return body->fn && body->fn->nr_blocks <= BLOCKS_LIMIT && !may_return(body, 0, is_seen);
}

/* A symbol as the two versions of a unit declare it. */
struct redeclared {
	const struct ir_unit *unit[NR_SIDES];
	const struct ir_symbol *symbol[NR_SIDES];
	struct entity *entity;
};

typedef VEC(struct redeclared) redeclared_vec;

static void add_declared(redeclared_vec *out, const struct program *program, uint32_t source)
{
	const struct ir_unit *const *units = program->sources->list.at[source].unit;
	struct map old = { 0 }; /* by entity: a symbol + 1 */

	for (uint32_t s = 0; s < units[OLD]->nr_symbols; s++)
		map_put(&old, program->resolved[OLD][source][s], s + 1);
	for (uint32_t s = 0; s < units[NEW]->nr_symbols; s++) {
		const uint32_t id = program->resolved[NEW][source][s], was = map_get(&old, id);

		if (was)
			vec_push(out, (struct redeclared){ { units[OLD], units[NEW] },
							   { &units[OLD]->symbols[was - 1],
							     &units[NEW]->symbols[s] },
							   &program->entities.at[id] });
	}
	map_release(&old);
}

/* The definitions in changed units, and the symbols that both versions of such a unit declare. */
static redeclared_vec list_redeclared(const struct program *program)
{
	redeclared_vec list = { 0 };

	vec_each(entity, &program->entities)
		if (entity_is_in_both(entity) && entity->body[OLD].unit != entity->body[NEW].unit)
			vec_push(&list,
				 (struct redeclared){
					 { entity->body[OLD].unit, entity->body[NEW].unit },
					 { entity->body[OLD].symbol, entity->body[NEW].symbol },
					 entity });
	for (uint32_t i = 0; i < program->sources->list.nr; i++) {
		const struct ir_unit *const *units = program->sources->list.at[i].unit;

		if (units[OLD] && units[NEW] && units[OLD] != units[NEW])
			add_declared(&list, program, i);
	}
	return list;
}

static const char *judge_redeclared(const struct redeclared *it)
{
	const uint32_t old = it->symbol[OLD]->flags, new = it->symbol[NEW]->flags;

	if (new & ~old & IR_NORETURN && !(new &IR_SYSTEM) && !is_seen_never_to_return(it->entity))
		return "may return, and is now declared not to";
	if ((old ^ new) & IR_WEAK && it->symbol[NEW]->func == IR_NONE &&
	    !entity_is_defined(it->entity))
		return "is weak in only one version, and may be missing";
	if ((old ^ new) & IR_THREAD_LOCAL && it->symbol[NEW]->func == IR_NONE)
		return "is declared thread-local in only one version";
	return NULL;
}

static const char *find_false_declaration(struct program *program)
{
	redeclared_vec list = list_redeclared(program);
	const char *clause = NULL;

	vec_each(it, &list) {
		if (judge_redeclared(it)) {
			it->entity->is_unprovable = true;
			clause = arena_printf(&program->arena, "'%s' %s", it->entity->name,
					      judge_redeclared(it));
		}
	}
	vec_release(&list);
	return clause;
}

/*
 * Finds an undefined name that only dead code used before, and that reachable code uses now. The
 * compiler dropped the old use, so the linker did not need the name.
 */
static const char *find_revived_call(struct program *program, struct entity *entity)
{
	enum {
		NAMED = 1,
		REACHED = 2
	};
	struct map uses = { 0 };
	const char *name = NULL;

	side_each(side) {
		struct body *body = &entity->body[side];

		for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
			const uint32_t id = body_global(body, i);
			const struct entity *used = &program->entities.at[id];

			if (!id || entity_is_defined(used) || used->flags & IR_SYSTEM ||
			    used->model)
				continue;
			if (side == OLD)
				map_put(&uses, id,
					map_get(&uses, id) | NAMED |
						(cfg_reaches(body_cfg(program, body), i) ? REACHED
											 : 0));
			else if (map_get(&uses, id) == NAMED &&
				 cfg_reaches(body_cfg(program, body), i))
				name = used->name;
		}
	}
	map_release(&uses);
	return name ? arena_printf(&program->arena, "'%s' is needed now, and may not link", name)
		    : NULL;
}

const char *declarations_find_difference(struct program *program)
{
	const char *difference = find_link_error(program);

	if (!difference && program->sections_differ)
		difference = "objects that the linker gathers in a section lie differently";
	vec_each(entity, &program->entities)
		if (!difference && entity_is_in_both(entity) && entity->pairing)
			difference = find_revived_call(program, entity);

	const char *declared = find_false_declaration(program);

	return difference ? difference : declared;
}

static void add_gap(gap_vec *out, struct program *program, const char *file, const char *subject,
		    const char *verb, const char *text)
{
	vec_push(out,
		 (struct gap){ file, GAP_UNMODELLED,
			       .message = arena_printf(&program->arena,
						       "%s %s %.*s%s, whose effect is not analysed",
						       subject, verb, QUOTED_LIMIT, text,
						       strlen(text) > QUOTED_LIMIT ? "..." : "") });
}

static void add_symbol_gap(gap_vec *out, struct program *program, const struct redeclared *it)
{
	const char *old = ir_string(it->unit[OLD], it->symbol[OLD]->unmodelled),
		   *new = ir_string(it->unit[NEW], it->symbol[NEW]->unmodelled);
	const uint32_t file = it->symbol[NEW]->file;

	it->entity->is_unprovable |= !equals(old, new);
	if (!equals(old, new))
		add_gap(out, program, ir_path(it->unit[NEW], file == IR_NONE ? 0 : file),
			arena_printf(&program->arena, "'%s'", it->entity->name),
			!*new  ? "loses"
			: *old ? "now has"
			       : "gains",
			*new ? new : old);
}

static uint32_t count_annotation(const struct ir_unit *unit, const char *text)
{
	uint32_t count = 0;

	for (uint32_t i = 0; unit && i < unit->nr_annotations; i++)
		count += equals(ir_string(unit, unit->annotations[i].message), text);
	return count;
}

/*
 * Gaps for annotations that only this side has. One in an unchanged header that only this side
 * includes does not count, unless it is a pragma.
 */
static void add_unit_gaps(gap_vec *out, struct program *program, const struct source *source,
			  enum side side)
{
	const struct ir_unit *unit = source->unit[side], *other = source->unit[other_side(side)];

	for (uint32_t i = 0; unit && other && unit != other && i < unit->nr_annotations; i++) {
		const char *text = ir_string(unit, unit->annotations[i].message);
		const char *path = ir_path(unit, unit->annotations[i].file);

		if (count_annotation(unit, text) > count_annotation(other, text) &&
		    (ir_reads_file(other, path) || change_find(program->change, side, path) ||
		     strstr(text, "ragma")))
			add_gap(out, program, path, "it", side == NEW ? "gains" : "loses", text);
	}
}

static bool has_floats(const struct entity *entity)
{
	side_each(side)
		for (uint32_t i = 0; entity->body[side].fn && i < entity->body[side].fn->nr_instrs;
		     i++)
			if (ir_is_float(entity->body[side].fn->instrs[i].type))
				return true;
	return false;
}

/* Proofs assume that floats round to nearest, and raise no exceptions. */
static void add_float_gap(gap_vec *out, struct program *program)
{
	const uint32_t id = program_find_outside(
		program, "fesetround fesetenv fetestexcept fegetexceptflag feenableexcept", NULL);

	vec_each(entity, &program->entities) {
		if (!id || !entity->pairing || !has_floats(entity))
			continue;
		entity->is_unprovable = true;
		add_gap(out, program, body_path(entity_body(entity)),
			arena_printf(&program->arena, "'%s'", entity->name),
			"computes with floats in a program that calls",
			program->entities.at[id].name);
	}
}

bool source_assembly_differs(const struct source *source)
{
	const char *text[NR_SIDES];

	side_each(side)
		text[side] = source->unit[side]
				     ? ir_string(source->unit[side], source->unit[side]->assembly)
				     : "";
	return !equals(text[OLD], text[NEW]);
}

static void add_assembly_gap(gap_vec *out, struct program *program, const struct source *source)
{
	if (source_assembly_differs(source))
		add_gap(out, program, ir_path(source->unit[source->unit[NEW] ? NEW : OLD], 0), "it",
			"has other", "assembly");
}

/* The linker and the loader use a section such as .init_array without naming its objects. */
static void add_section_gap(gap_vec *out, struct program *program, const struct entity *entity)
{
	const struct body *body = entity_body(entity);
	const char *placement = body->fn ? ir_string(body->unit, body->symbol->placement) : "";

	if (body->fn && entity->kind == ENTITY_OBJECT && entity->pairing &&
	    program->sections_differ && strstr(placement, "section(\"."))
		add_gap(out, program, body_path(body),
			arena_printf(&program->arena, "'%s'", entity->name), "has", placement);
}

/* An object with several definitions, whose new name or linkage changes which ones are merged. */
static void add_override_gap(gap_vec *out, struct program *program, const struct entity *entity)
{
	if (entity->kind == ENTITY_OBJECT && entity->is_ambiguous && entity_is_in_both(entity) &&
	    (entity_is_renamed(entity) ||
	     (entity->body[OLD].symbol->flags ^ entity->body[NEW].symbol->flags) & IR_EXTERNAL))
		add_gap(out, program, body_path(&entity->body[NEW]),
			arena_printf(&program->arena, "'%s'", entity->name),
			"is one of several definitions, and has", "another name or linkage");
}

/* The compiler calls these to copy, clear and compare, where no statement names them. */
static void add_implicit_call_gap(gap_vec *out, struct program *program,
				  const struct entity *entity)
{
	if (entity->kind == ENTITY_FUNCTION && entity->flags & IR_EXTERNAL && entity->pairing &&
	    has_word("memcpy memmove memset memcmp", entity->name))
		add_gap(out, program, body_path(entity_body(entity)),
			arena_printf(&program->arena, "'%s'", entity->name), "may get",
			"calls that the compiler adds");
}

void declarations_add_gaps(gap_vec *out, struct program *program)
{
	redeclared_vec list = list_redeclared(program);

	vec_each(it, &list)
		add_symbol_gap(out, program, it);
	vec_each(source, &program->sources->list) {
		add_unit_gaps(out, program, source, NEW);
		add_unit_gaps(out, program, source, OLD);
		add_assembly_gap(out, program, source);
	}
	vec_each(entity, &program->entities) {
		add_section_gap(out, program, entity);
		add_override_gap(out, program, entity);
		add_implicit_call_gap(out, program, entity);
	}
	add_float_gap(out, program);
	vec_release(&list);
}
