/*
 * Aligns two versions of a body. Twins are the anchors. Between them, statements with the same IR
 * are paired by a longest common subsequence, which absorbs reformatting. Then so are the single
 * instructions of the rest, so that a call with one changed argument keeps its partner.
 */
#include "match/internal.h"

#include "util/hash.h"
#include "util/map.h"

#include <string.h>

struct aligner {
	struct program *program;
	struct entity *entity;
	struct pairing_side *side;
	struct graph instrs[NR_SIDES]; /* from each statement to its instructions */
	uint64_t *shapes[NR_SIDES];    /* of each statement */
	arc_vec stmts;		       /* paired, in order */
	struct arena arena;
};

static void index_statements(struct aligner *aligner, enum side side)
{
	const struct body *body = &aligner->entity->body[side];
	arc_vec arcs = { 0 };

	ARENA_NEW(&aligner->arena, aligner->shapes[side], body->fn->nr_stmts);
	for (uint32_t i = 0; i < body->fn->nr_instrs; i++) {
		const struct ir_instr *instr = &body->fn->instrs[i];

		if (instr->stmt == IR_NONE || instr->op == IR_END ||
		    (instr->op == IR_BEGIN && body->fn->locals[instr->ref].type != IR_VOID))
			continue;
		vec_push(&arcs, (struct arc){ instr->stmt, i });
		aligner->shapes[side][instr->stmt] = hash_mix(
			aligner->shapes[side][instr->stmt], instr_shape(aligner->program, body, i));
	}
	aligner->instrs[side] = graph_make(&aligner->arena, body->fn->nr_stmts, &arcs);
	vec_release(&arcs);
}

static void pair_alike(struct aligner *aligner, struct arc from, struct arc end)
{
	const uint32_t before = aligner->stmts.nr;

	common_subsequence(aligner->shapes[OLD] + from.from, end.from - from.from,
			   aligner->shapes[NEW] + from.to, end.to - from.to, &aligner->stmts);
	for (uint32_t i = before; i < aligner->stmts.nr; i++) {
		aligner->stmts.at[i].from += from.from;
		aligner->stmts.at[i].to += from.to;
	}
}

static struct arc end_of_statements(const struct aligner *aligner)
{
	return (struct arc){ aligner->instrs[OLD].nr, aligner->instrs[NEW].nr };
}

static void pair_statements(struct aligner *aligner, uint32_t id)
{
	struct arc from = { 0, 0 };

	for (uint32_t s = 0; s < aligner->instrs[NEW].nr; s++) {
		const struct twin twin = aligner->side[NEW].twins[s];

		if (twin.entity != id || twin.stmt < from.from)
			continue;
		pair_alike(aligner, from, (struct arc){ twin.stmt, s });
		vec_push(&aligner->stmts, (struct arc){ twin.stmt, s });
		from = (struct arc){ twin.stmt + 1, s + 1 };
	}
	pair_alike(aligner, from, end_of_statements(aligner));
}

static void pair_local(struct aligner *aligner, uint32_t old, uint32_t new)
{
	const struct ir_func *f = aligner->entity->body[OLD].fn, *g = aligner->entity->body[NEW].fn;

	if (aligner->side[OLD].local_partner[old] != IR_NONE ||
	    aligner->side[NEW].local_partner[new] != IR_NONE ||
	    !locals_agree(&f->locals[old], &g->locals[new]) ||
	    (old < f->nr_params) != (new < g->nr_params))
		return;
	aligner->side[OLD].local_partner[old] = new;
	aligner->side[NEW].local_partner[new] = old;
}

static uint64_t local_key(const struct body *body, uint32_t local)
{
	const struct ir_local *about = &body->fn->locals[local];

	return hash_mix(hash_string(ir_string(body->unit, about->name)),
			about->flags & IR_IN_MEMORY);
}

/* The locals of one key form a chain, in which each is known by its index + 1. */
struct namesakes {
	struct map first;
	uint32_t *next;
};

static struct namesakes find_namesakes(struct aligner *aligner, enum side side)
{
	const struct body *body = &aligner->entity->body[side];
	struct namesakes found = { 0 };

	ARENA_NEW(&aligner->arena, found.next, body->fn->nr_locals);
	for (uint32_t i = body->fn->nr_locals; i--;) {
		found.next[i] = map_get(&found.first, local_key(body, i));
		map_put(&found.first, local_key(body, i), i + 1);
	}
	return found;
}

static void pair_locals_by_name(struct aligner *aligner, bool only_unique)
{
	const struct body *new = &aligner->entity->body[NEW];
	struct namesakes olds = find_namesakes(aligner, OLD), news = find_namesakes(aligner, NEW);
	const uint32_t *partners = aligner->side[NEW].local_partner;

	for (uint32_t j = 0; j < new->fn->nr_locals; j++) {
		const uint64_t key = local_key(new, j);
		const uint32_t first = map_get(&olds.first, key);

		if (!new->fn->locals[j].name || !first ||
		    (only_unique &&
		     (olds.next[first - 1] || news.next[map_get(&news.first, key) - 1])))
			continue;
		for (uint32_t i = first; i && partners[j] == IR_NONE; i = olds.next[i - 1])
			pair_local(aligner, i - 1, j);
	}
	map_release(&olds.first);
	map_release(&news.first);
}

static uint32_t nr_instrs(const struct aligner *aligner, enum side side, uint32_t stmt)
{
	return aligner->instrs[side].first[stmt + 1] - aligner->instrs[side].first[stmt];
}

static const uint32_t *instrs_of(const struct aligner *aligner, enum side side, uint32_t stmt)
{
	return aligner->instrs[side].to + aligner->instrs[side].first[stmt];
}

/* The next instruction of a statement, from position "*at" on, that begins a temporary; or NULL. */
static const struct ir_instr *next_temporary(const struct aligner *aligner, enum side side,
					     uint32_t stmt, uint32_t *at)
{
	const struct ir_func *fn = aligner->entity->body[side].fn;

	while (*at < nr_instrs(aligner, side, stmt)) {
		const struct ir_instr *instr = &fn->instrs[instrs_of(aligner, side, stmt)[(*at)++]];

		if (instr->op == IR_BEGIN && !fn->locals[instr->ref].name)
			return instr;
	}
	return NULL;
}

/* A record that is passed by value is copied to a temporary, in more steps if it has grown. */
static void pair_temporaries(struct aligner *aligner)
{
	vec_each(pair, &aligner->stmts) {
		uint32_t at[NR_SIDES] = { 0 };
		const struct ir_instr *old, *new;

		while ((old = next_temporary(aligner, OLD, pair->from, &at[OLD])) &&
		       (new = next_temporary(aligner, NEW, pair->to, &at[NEW])))
			pair_local(aligner, old->ref, new->ref);
	}
}

/* Locals at the same positions of paired statements were renamed, or never had a name. */
static void pair_locals_by_use(struct aligner *aligner)
{
	const struct ir_func *f = aligner->entity->body[OLD].fn, *g = aligner->entity->body[NEW].fn;

	vec_each(pair, &aligner->stmts) {
		const uint32_t nr = nr_instrs(aligner, OLD, pair->from);

		for (uint32_t i = 0; nr == nr_instrs(aligner, NEW, pair->to) && i < nr; i++) {
			const struct ir_instr *a =
				&f->instrs[instrs_of(aligner, OLD, pair->from)[i]];
			const struct ir_instr *b = &g->instrs[instrs_of(aligner, NEW, pair->to)[i]];

			if (a->op != b->op)
				break;
			if (names_local(a))
				pair_local(aligner, a->ref, b->ref);
		}
	}
}

static void pair_locals(struct aligner *aligner)
{
	const struct ir_func *f = aligner->entity->body[OLD].fn, *g = aligner->entity->body[NEW].fn;

	pair_locals_by_name(aligner, true);
	pair_locals_by_use(aligner);
	pair_temporaries(aligner);
	pair_locals_by_name(aligner, false);
	for (uint32_t i = 0; f->nr_params == g->nr_params && i < f->nr_params; i++)
		pair_local(aligner, i, i);
}

static uint64_t instr_key(const struct aligner *aligner, enum side side, uint32_t index)
{
	const struct body *body = &aligner->entity->body[side];
	const struct ir_instr *instr = &body->fn->instrs[index];
	uint64_t detail = instr->op == IR_CALL ? body_global(body, instr->a) : 0;

	if (names_local(instr))
		detail = side == NEW ? instr->ref : aligner->side[OLD].local_partner[instr->ref];
	return hash_mix(instr_shape(aligner->program, body, index), detail);
}

static void pair_instr(struct aligner *aligner, uint32_t old, uint32_t new)
{
	const struct ir_instr *a = &aligner->entity->body[OLD].fn->instrs[old];
	const struct ir_instr *b = &aligner->entity->body[NEW].fn->instrs[new];

	if (!instrs_agree(aligner->program, aligner->entity, old, new) ||
	    (names_local(a) && aligner->side[OLD].local_partner[a->ref] != b->ref))
		return;
	aligner->side[OLD].partner[old] = new;
	aligner->side[NEW].partner[new] = old;
}

/* Pairs the instructions of two runs of statements. */
static void pair_instrs(struct aligner *aligner, struct arc from, struct arc end)
{
	const uint32_t first[NR_SIDES] = { from.from, from.to }, last[] = { end.from, end.to };
	const uint32_t *instrs[NR_SIDES];
	uint64_t *keys[NR_SIDES];
	uint32_t nr[NR_SIDES];
	arc_vec pairs = { 0 };

	if (from.from == end.from || from.to == end.to)
		return;
	side_each(side) {
		instrs[side] = instrs_of(aligner, side, first[side]);
		nr[side] = (uint32_t)(instrs_of(aligner, side, last[side]) - instrs[side]);
		ARENA_NEW(&aligner->arena, keys[side], nr[side]);
		for (uint32_t i = 0; i < nr[side]; i++)
			keys[side][i] = instr_key(aligner, side, instrs[side][i]);
	}
	common_subsequence(keys[OLD], nr[OLD], keys[NEW], nr[NEW], &pairs);
	vec_each(pair, &pairs)
		pair_instr(aligner, instrs[OLD][pair->from], instrs[NEW][pair->to]);
	vec_release(&pairs);
}

static bool lowers_alike(const struct aligner *aligner, uint32_t old, uint32_t new)
{
	const struct ir_func *f = aligner->entity->body[OLD].fn, *g = aligner->entity->body[NEW].fn;
	const uint32_t *partner = aligner->side[OLD].partner;

	if (nr_instrs(aligner, OLD, old) != nr_instrs(aligner, NEW, new) ||
	    g->stmts[new].flags & IR_RENUMBERED)
		return false;
	graph_each(i, &aligner->instrs[OLD], old) {
		if (partner[*i] == IR_NONE)
			return false;

		const struct ir_instr *a = &f->instrs[*i], *b = &g->instrs[partner[*i]];

		if (b->stmt != new || a->nr_args != b->nr_args)
			return false;
		for (uint32_t n = 0; n < ir_nr_operands(a); n++) {
			const uint32_t operand = ir_operand(f, a, n);

			if ((operand == IR_NONE ? operand : partner[operand]) !=
			    ir_operand(g, b, n))
				return false;
		}
	}
	return true;
}

static void note_unaltered(struct aligner *aligner, uint32_t id)
{
	vec_each(pair, &aligner->stmts) {
		const struct twin twins[] = { aligner->side[OLD].twins[pair->from],
					      aligner->side[NEW].twins[pair->to] };
		const bool are_twins = twins[NEW].entity == id && twins[NEW].stmt == pair->from;

		if (!lowers_alike(aligner, pair->from, pair->to))
			continue;
		if (are_twins ||
		    !match_unchanged_line(aligner->program, &aligner->entity->body[OLD], OLD,
					  pair->from, OLD))
			aligner->side[OLD].is_altered[pair->from] = false;
		if (are_twins ||
		    !match_unchanged_line(aligner->program, &aligner->entity->body[NEW], NEW,
					  pair->to, NEW))
			aligner->side[NEW].is_altered[pair->to] = false;
	}
}

void align_bodies(struct program *program, uint32_t id)
{
	struct entity *entity = &program->entities.at[id];
	struct aligner aligner = { program, entity, entity->pairing->side, .arena = { 0 } };
	struct arc from = { 0, 0 };

	side_each(side)
		index_statements(&aligner, side);
	pair_statements(&aligner, id);
	pair_locals(&aligner);
	vec_each(pair, &aligner.stmts) {
		const struct arc next = { pair->from + 1, pair->to + 1 };

		pair_instrs(&aligner, from, *pair);
		pair_instrs(&aligner, *pair, next);
		from = next;
	}
	pair_instrs(&aligner, from, end_of_statements(&aligner));
	pair_hoisted_calls(program, entity);
	note_unaltered(&aligner, id);
	vec_release(&aligner.stmts);
	arena_release(&aligner.arena);
}
