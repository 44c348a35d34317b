/*
 * Flags that are renumbered. A "word" is a class of ints that only flow into each other, within one
 * unit, and are only combined bit by bit or compared for equality. To permute the bits of all its
 * constants then changes nothing. Where the new version's constants are such a permutation of the
 * old ones, it is given the old ones. Its statements still handle other numbers, and are flagged
 * so.
 */
#include "load/shapes.h"

#include "util/hash.h"
#include "util/map.h"
#include "util/str.h"

enum {
	OPEN = 0, /* the node of whatever is used or made in another way */
	WORD_BITS = 32,
};

/* Union-find over OPEN, the symbols (a function stands for its result), the locals and the values.
 */
struct flows {
	const struct ir_unit *unit;
	uint32_t *parent;
	uint32_t *first_local, *first_value; /* by function */
	bool *is_private;		     /* by symbol */
};

/* A constant, and the representative of its word. */
struct constant {
	uint32_t word, func, instr;
};

typedef VEC(struct constant) constant_vec;

static uint32_t word_of(const struct flows *flows, uint32_t node)
{
	while (flows->parent[node] != node)
		node = flows->parent[node] = flows->parent[flows->parent[node]];
	return node;
}

static void join(const struct flows *flows, uint32_t a, uint32_t b)
{
	a = word_of(flows, a);
	b = word_of(flows, b);
	flows->parent[MAX(a, b)] = MIN(a, b);
}

static uint32_t symbol_node(const struct flows *flows, const struct ir_instr *address)
{
	return address->op == IR_GLOBAL && flows->is_private[address->ref] ? 1 + address->ref
									   : OPEN;
}

/* Where operand number "n" goes. */
static uint32_t destination(const struct flows *flows, uint32_t func, uint32_t index, uint32_t n)
{
	const struct ir_func *fn = &flows->unit->funcs[func];
	const struct ir_instr *user = &fn->instrs[index];

	switch (user->op) {
	case IR_AND:
	case IR_OR:
	case IR_XOR:
		return flows->first_value[func] + index;
	case IR_EQ:
	case IR_NE:
	case IR_BRANCH:
		return flows->first_value[func] + user->a;
	case IR_SET:
		return flows->first_local[func] + user->ref;
	case IR_STORE:
		return n ? symbol_node(flows, &fn->instrs[user->a]) : OPEN;
	case IR_RET:
		return flows->is_private[fn->symbol] ? 1 + fn->symbol : OPEN;
	case IR_CALL:
		return n >= 2 && symbol_node(flows, &fn->instrs[user->a])
			       ? flows->first_local[flows->unit->symbols[fn->instrs[user->a].ref]
							    .func] +
					 n - 2
			       : OPEN;
	default:
		return OPEN;
	}
}

/* Where a value comes from; itself, if only from its operands. */
static uint32_t origin(const struct flows *flows, uint32_t func, uint32_t index)
{
	const struct ir_func *fn = &flows->unit->funcs[func];
	const struct ir_instr *instr = &fn->instrs[index];

	if (instr->type != IR_I32 || instr->flags)
		return OPEN;
	if (instr->op == IR_GET)
		return flows->first_local[func] + instr->ref;
	if (instr->op == IR_LOAD || instr->op == IR_CALL)
		return symbol_node(flows, &fn->instrs[instr->a]);
	return instr->op == IR_CONST || instr->op == IR_AND || instr->op == IR_OR ||
			       instr->op == IR_XOR
		       ? flows->first_value[func] + index
		       : OPEN;
}

static void follow_body(const struct flows *flows, uint32_t func)
{
	const struct ir_func *fn = &flows->unit->funcs[func];

	for (uint32_t i = 0; i < fn->nr_params && !flows->is_private[fn->symbol]; i++)
		join(flows, flows->first_local[func] + i, OPEN);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		join(flows, flows->first_value[func] + i, origin(flows, func, i));
		for (uint32_t n = 0; n < ir_nr_operands(&fn->instrs[i]); n++)
			if (ir_operand(fn, &fn->instrs[i], n) != IR_NONE)
				join(flows,
				     flows->first_value[func] + ir_operand(fn, &fn->instrs[i], n),
				     destination(flows, func, i, n));
	}
}

static struct flows find_flows(const struct ir_unit *unit, const str_vec *entries,
			       struct arena *arena)
{
	struct flows flows = { unit, .is_private = ir_find_private(unit, arena) };
	uint32_t nr = 1 + unit->nr_symbols;

	for (uint32_t s = 0; s < unit->nr_symbols; s++)
		flows.is_private[s] &= !str_vec_has(entries, ir_symbol_name(unit, s));
	ARENA_NEW(arena, flows.first_local, unit->nr_funcs);
	ARENA_NEW(arena, flows.first_value, unit->nr_funcs);
	for (uint32_t f = 0; f < unit->nr_funcs; f++) {
		flows.first_local[f] = nr;
		flows.first_value[f] = nr += unit->funcs[f].nr_locals;
		nr += unit->funcs[f].nr_instrs;
	}
	ARENA_NEW(arena, flows.parent, nr);
	for (uint32_t node = 0; node < nr; node++)
		flows.parent[node] = node;
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		follow_body(&flows, f);
	return flows;
}

static int by_word(const void *left, const void *right)
{
	const struct constant *a = left, *b = right;
	const uint64_t x = map_key(a->func, a->instr), y = map_key(b->func, b->instr);

	return a->word != b->word ? (a->word > b->word) - (a->word < b->word) : (x > y) - (x < y);
}

/* The constants of all words, by word and then in the order of the code. */
static constant_vec list_constants(const struct flows *flows)
{
	constant_vec constants = { 0 };

	for (uint32_t f = 0; f < flows->unit->nr_funcs; f++) {
		for (uint32_t i = 0; i < flows->unit->funcs[f].nr_instrs; i++) {
			const uint32_t word = word_of(flows, flows->first_value[f] + i);

			if (word != OPEN && flows->unit->funcs[f].instrs[i].op == IR_CONST)
				vec_push(&constants, (struct constant){ word, f, i });
		}
	}
	vec_sort(&constants, by_word);
	return constants;
}

/* The constants of one word. */
struct word {
	const struct flows *flows;
	const struct constant *constants;
	uint32_t nr;
};

static struct word word_from(const struct flows *flows, const constant_vec *all, uint32_t first)
{
	struct word word = { flows, all->at + first, 0 };

	while (first + word.nr < all->nr && word.constants[word.nr].word == word.constants->word)
		word.nr++;
	return word;
}

static uint32_t number_at(const struct word *word, uint32_t n)
{
	return (uint32_t)word->flows->unit->funcs[word->constants[n].func]
		.instrs[word->constants[n].instr]
		.imm;
}

/* Equal for the words of both versions that may correspond. */
static uint64_t key_of(const struct word *word)
{
	const struct ir_unit *unit = word->flows->unit;

	return hash_mix(
		hash_string(ir_symbol_name(unit, unit->funcs[word->constants->func].symbol)),
		word->nr);
}

/* Whether some permutation of the bits, and not only the identity, turns one list into the other.
 */
static bool is_renumbered(const struct word words[NR_SIDES])
{
	uint32_t unused = UINT32_MAX;
	bool differs = false;

	for (uint32_t bit = 0; bit < WORD_BITS; bit++) {
		uint32_t alike = unused;

		for (uint32_t n = 0; n < words[NEW].nr; n++) {
			const uint32_t old = number_at(&words[OLD], n),
				       new = number_at(&words[NEW], n);

			alike &= new >> bit & 1 ? old : ~old;
			differs |= old != new;
		}
		if (!alike)
			return false;
		unused &= ~(alike & -alike);
	}
	return differs;
}

/* Flags the statements that handle the word, and gives its constants the values of "model". */
static void rewrite(struct ir_editor *editor, const struct word *word, const struct word *model,
		    struct arena *arena)
{
	uint32_t n = 0;

	for (uint32_t f = 0; f < editor->funcs.nr; f++) {
		struct ir_func *fn = &editor->funcs.at[f];
		struct ir_instr *instrs = NULL;
		struct ir_stmt *stmts = NULL;

		for (uint32_t i = 0; i < fn->nr_instrs; i++) {
			if (word_of(word->flows, word->flows->first_value[f] + i) !=
			    word->constants->word)
				continue;
			if (!instrs) {
				fn->instrs = instrs = arena_copy(arena, fn->instrs, fn->nr_instrs,
								 sizeof(*instrs));
				fn->stmts = stmts =
					arena_copy(arena, fn->stmts, fn->nr_stmts, sizeof(*stmts));
			}
			if (instrs[i].op == IR_CONST)
				instrs[i].imm = (int32_t)number_at(model, n++);
			stmts[instrs[i].stmt].flags |= IR_RENUMBERED;
		}
	}
}

static void renumber(const struct ir_unit *units[NR_SIDES], const struct word words[NR_SIDES],
		     struct arena *arena)
{
	side_each(side) {
		struct ir_editor editor;

		ir_edit_begin(&editor, units[side]);
		rewrite(&editor, &words[side], &words[OLD], arena);
		units[side] = ir_edit_end(&editor, arena);
	}
}

void renumber_flags(const struct ir_unit *units[NR_SIDES], const str_vec *entries,
		    struct arena *arena)
{
	struct arena scratch = { 0 };
	const struct flows flows[] = { find_flows(units[OLD], entries, &scratch),
				       find_flows(units[NEW], entries, &scratch) };
	constant_vec constants[] = { list_constants(&flows[OLD]), list_constants(&flows[NEW]) };
	VEC(struct word) olds = { 0 };
	struct word words[NR_SIDES];

	for (uint32_t i = 0; i < constants[OLD].nr; i += vec_last(&olds).nr)
		vec_push(&olds, word_from(&flows[OLD], &constants[OLD], i));
	for (uint32_t i = 0; i < constants[NEW].nr; i += words[NEW].nr) {
		words[NEW] = word_from(&flows[NEW], &constants[NEW], i);

		const uint64_t key = key_of(&words[NEW]);

		vec_each(old, &olds) {
			if (old->nr != words[NEW].nr || key_of(old) != key)
				continue;
			words[OLD] = *old;
			old->nr = 0;
			if (is_renumbered(words))
				renumber(units, words, arena);
			break;
		}
	}
	side_each(side)
		vec_release(&constants[side]);
	vec_release(&olds);
	arena_release(&scratch);
}
