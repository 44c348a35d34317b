/* Whether an old and a new piece of IR do the same. */
#include "match/internal.h"

#include "util/hash.h"

#include <string.h>

static uint64_t moved_offset(const struct program *program, const struct body *body, uint32_t value)
{
	uint64_t offset = 0;

	for (const struct ir_instr *step = &body->fn->instrs[value]; step->op == IR_FIELD;
	     step = &body->fn->instrs[step->a])
		if (match_moved_record(program, body, step))
			offset += body->unit->fields[step->ref].offset;
	return offset;
}

static const struct ir_instr *root_of(const struct ir_func *fn, uint32_t address)
{
	while (fn->instrs[address].op == IR_FIELD)
		address = fn->instrs[address].a;
	return &fn->instrs[address];
}

static bool compares_within_object(const struct ir_func *fn, const struct ir_instr *instr)
{
	if (instr->op < IR_EQ || instr->op > IR_ULE)
		return false;

	const struct ir_instr *a = root_of(fn, instr->a), *b = root_of(fn, instr->b);

	return a->op == b->op && a->ref == b->ref && (a->op == IR_GLOBAL || names_local(a));
}

uint64_t match_seen_offset(const struct program *program, const struct body *body,
			   const struct ir_instr *instr)
{
	if (!program->moved_records.items.nr ||
	    (instr->op == IR_PDIFF ? body->fn->instrs[instr->a].op != IR_FIELD
				   : !compares_within_object(body->fn, instr)))
		return 0;
	return moved_offset(program, body, instr->a) - moved_offset(program, body, instr->b);
}

/* What distinguishes two instructions with the same opcode, type and flags. */
struct attributes {
	uint64_t number, moved;
	const char *text;
	size_t length;
};

static struct attributes with_text(uint64_t number, const char *text)
{
	return (struct attributes){ .number = number, .text = text, .length = strlen(text) };
}

static struct attributes attributes_of(const struct program *program, const struct body *body,
				       const struct ir_instr *instr)
{
	const struct ir_unit *unit = body->unit;
	const uint32_t moved = match_moved_record(program, body, instr);
	struct attributes found = with_text(0, "");

	if (instr->flags & IR_SOURCE_INFO)
		return found;
	switch (instr->op) {
	case IR_CONST:
		return with_text((uint64_t)instr->imm, ir_string(unit, instr->ref));
	case IR_STRING:
		return (struct attributes){ .text = ir_string(unit, instr->ref),
					    .length = (size_t)instr->imm };
	case IR_OPAQUE:
		return with_text(instr->nr_args, ir_string(unit, instr->ref));
	case IR_GLOBAL:
		return with_text(body->entities[instr->ref], "");
	case IR_FIELD:
		found = moved ? with_text(0, ir_string(unit, unit->fields[instr->ref].name))
			      : with_text(unit->fields[instr->ref].offset, "");
		break;
	case IR_INDEX:
	case IR_PDIFF:
	case IR_COPY:
	case IR_ZERO:
	case IR_BEGIN:
		found.number = hash_pair(moved ? 0 : (uint64_t)instr->imm,
					 match_seen_offset(program, body, instr));
		break;
	case IR_LOAD:
		return with_text(0, ir_string(unit, instr->ref));
	case IR_STORE:
		return with_text(body->fn->instrs[instr->b].type, ir_string(unit, instr->ref));
	case IR_CALL:
		found.number = body_global(body, instr->a);
		break;
	case IR_RET:
		found.number = instr->a != IR_NONE;
		break;
	default:
		found.number = match_seen_offset(program, body, instr);
		break;
	}
	found.moved = moved;
	return found;
}

uint64_t instr_shape(const struct program *program, const struct body *body, uint32_t index)
{
	const struct ir_instr *instr = &body->fn->instrs[index];
	struct attributes found = attributes_of(program, body, instr);

	if (instr->op == IR_CALL)
		found.number = 0; /* its callee has a shape of its own, and may not be linked yet */
	return hash_mix(hash_mix(hash_bytes(found.text, found.length), found.number),
			(uint64_t)instr->op << 24 | (uint64_t)instr->type << 16 | instr->flags);
}

static const struct ir_block *block_ended_by(const struct ir_func *fn, uint32_t instr)
{
	uint32_t low = 0, high = fn->nr_blocks;

	while (high - low > 1) {
		const uint32_t middle = (low + high) / 2;

		*(fn->blocks[middle].first <= instr ? &low : &high) = middle;
	}
	return &fn->blocks[low];
}

static bool cases_agree(const struct entity *entity, uint32_t old, uint32_t new)
{
	const struct ir_func *f = entity->body[OLD].fn, *g = entity->body[NEW].fn;
	const struct ir_block *a = block_ended_by(f, old), *b = block_ended_by(g, new);

	if (a->nr_edges != b->nr_edges)
		return false;
	for (uint32_t i = 0; i + 1 < a->nr_edges; i++) {
		const struct ir_edge *x = &f->edges[a->first_edge + i];
		const struct ir_edge *y = &g->edges[b->first_edge + i];

		if (x->low != y->low || x->high != y->high)
			return false;
	}
	return true;
}

bool instrs_agree(const struct program *program, const struct entity *entity, uint32_t old,
		  uint32_t new)
{
	const struct ir_instr *a = &entity->body[OLD].fn->instrs[old];
	const struct ir_instr *b = &entity->body[NEW].fn->instrs[new];

	if (a->op != b->op || a->type != b->type || a->flags != b->flags)
		return false;

	const struct attributes x = attributes_of(program, &entity->body[OLD], a);
	const struct attributes y = attributes_of(program, &entity->body[NEW], b);

	return x.number == y.number && x.moved == y.moved && x.length == y.length &&
	       !memcmp(x.text, y.text, x.length) &&
	       (a->op != IR_SWITCH || cases_agree(entity, old, new));
}

bool locals_agree(const struct ir_local *old, const struct ir_local *new)
{
	return old->type == new->type && (old->flags & IR_IN_MEMORY) == (new->flags &IR_IN_MEMORY);
}

static bool operands_agree(const struct ir_func *f, const struct ir_func *g, uint32_t i)
{
	const struct ir_instr *a = &f->instrs[i], *b = &g->instrs[i];

	if (a->nr_args != b->nr_args || a->stmt != b->stmt || (names_local(a) && a->ref != b->ref))
		return false;
	for (uint32_t n = 0; n < ir_nr_operands(a); n++)
		if (ir_operand(f, a, n) != ir_operand(g, b, n))
			return false;
	return true;
}

static bool frames_agree(const struct ir_func *f, const struct ir_func *g)
{
	if (f->nr_instrs != g->nr_instrs || f->nr_blocks != g->nr_blocks ||
	    f->nr_edges != g->nr_edges || f->nr_locals != g->nr_locals ||
	    f->nr_stmts != g->nr_stmts ||
	    memcmp(f->blocks, g->blocks, f->nr_blocks * sizeof(*f->blocks)) != 0)
		return false;

	for (uint32_t i = 0; i < f->nr_edges; i++)
		if (f->edges[i].to != g->edges[i].to)
			return false;
	for (uint32_t i = 0; i < f->nr_locals; i++)
		if (!locals_agree(&f->locals[i], &g->locals[i]) ||
		    f->locals[i].size != g->locals[i].size)
			return false;
	return true;
}

bool match_same_signature(const struct entity *entity)
{
	const struct ir_func *f = entity->body[OLD].fn, *g = entity->body[NEW].fn;

	if (f->type != g->type || (f->flags ^ g->flags) & ~IR_RETURNS_SIGNED ||
	    f->nr_params != g->nr_params)
		return false;
	for (uint32_t i = 0; i < f->nr_params; i++)
		if (f->locals[i].type != g->locals[i].type)
			return false;
	return true;
}

bool match_same_declaration(const struct entity *entity)
{
	const struct body *old = &entity->body[OLD], *new = &entity->body[NEW];
	const uint32_t matters = IR_THREAD_LOCAL | IR_CONSTRUCTOR | IR_DESTRUCTOR | IR_KEPT |
				 (entity->is_ambiguous ? IR_WEAK : 0);

	return old->symbol->size == new->symbol->size &&
	       !((old->symbol->flags ^ new->symbol->flags) & matters) &&
	       !strcmp(ir_string(old->unit, old->symbol->unmodelled),
		       ir_string(new->unit, new->symbol->unmodelled)) &&
	       !strcmp(ir_string(old->unit, old->symbol->placement),
		       ir_string(new->unit, new->symbol->placement));
}

bool match_turns_constant(const struct entity *entity)
{
	return entity->body[NEW].symbol->flags & ~entity->body[OLD].symbol->flags & IR_READ_ONLY;
}

bool match_same_sizes(const struct program *program, const struct entity *entity)
{
	const struct ir_func *f = entity->body[OLD].fn, *g = entity->body[NEW].fn;

	for (uint32_t j = 0; entity->pairing && f && g && j < g->nr_locals; j++) {
		const uint32_t i = entity->pairing->side[NEW].local_partner[j];

		if (i != IR_NONE && f->locals[i].size != g->locals[j].size &&
		    (f->locals[i].size > g->locals[j].size ||
		     !match_has_grown(program, &entity->body[NEW], j)))
			return false;
	}
	return true;
}

static bool has_new_constant(const struct ir_func *f, const struct ir_func *g)
{
	for (uint32_t i = 0; i < g->nr_locals; i++)
		if (g->locals[i].flags & ~f->locals[i].flags & IR_LOCAL_CONSTANT)
			return true;
	return false;
}

bool bodies_agree(const struct program *program, const struct entity *entity)
{
	const struct ir_func *f = entity->body[OLD].fn, *g = entity->body[NEW].fn;

	if (!match_same_signature(entity) || !match_same_declaration(entity) ||
	    !frames_agree(f, g) || ir_is_renumbered(g) || match_turns_constant(entity) ||
	    has_new_constant(f, g) || f->nr_unordered != g->nr_unordered)
		return false;
	for (uint32_t i = 0; i < f->nr_instrs; i++)
		if (!instrs_agree(program, entity, i, i) || !operands_agree(f, g, i) ||
		    match_moved_record(program, &entity->body[NEW], &g->instrs[i]))
			return false;
	return true;
}
