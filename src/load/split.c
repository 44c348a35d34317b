/*
 * Scalar replacement of static structs, so that their fields can be matched with the other
 * version's variables.
 */
#include "load/shapes.h"

#include "util/str.h"

enum {
	MAX_CELLS = 64,
};

/* A field of a struct that is split, or a variable that only one version has. */
struct cell {
	uint32_t object;	      /* symbol */
	const struct ir_field *field; /* or NULL */
	enum ir_type type;
	bool is_mixed; /* it is accessed in part, or as more than one type */
	const char *name;
	bool is_paired;
	uint32_t symbol; /* the variable that replaces a field */
};

struct half {
	const struct ir_unit *unit;
	VEC(struct cell) cells;
};

uint32_t find_definition(const struct ir_unit *unit, const char *name)
{
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		if (equals(ir_symbol_name(unit, unit->funcs[f].symbol), name))
			return unit->funcs[f].symbol;
	return IR_NONE;
}

/* The cell whose address an instruction is, or NULL. */
static struct cell *cell_at(const struct half *half, const struct ir_func *fn, uint32_t value)
{
	const struct ir_instr *instr = &fn->instrs[value];
	const struct ir_instr *base = instr->op == IR_FIELD ? &fn->instrs[instr->a] : instr;

	if (base->op != IR_GLOBAL)
		return NULL;
	vec_each(cell, &half->cells)
		if (cell->object == base->ref && !cell->field == (base == instr) &&
		    (!cell->field || cell->field->offset == half->unit->fields[instr->ref].offset))
			return cell;
	return NULL;
}

static bool add_field(struct half *half, uint32_t object, const struct ir_field *field)
{
	if (field->flags & IR_FIELD_OPEN &&
	    field->offset + field->size != half->unit->symbols[object].size)
		return false;
	vec_each(cell, &half->cells)
		if (cell->object == object && cell->field->offset < field->offset + field->size &&
		    field->offset < cell->field->offset + cell->field->size)
			return cell->field->offset == field->offset &&
			       cell->field->size == field->size;
	vec_push(&half->cells, (struct cell){ object, .field = field });
	return field->size && half->cells.nr <= MAX_CELLS;
}

/* The cell of the object that an address lies in, or NULL. */
static struct cell *cell_around(const struct half *half, const struct ir_func *fn, uint32_t value)
{
	while (!cell_at(half, fn, value) &&
	       (fn->instrs[value].op == IR_FIELD || fn->instrs[value].op == IR_INDEX))
		value = fn->instrs[value].a;
	return cell_at(half, fn, value);
}

static bool survey_use(struct half *half, uint32_t object, const struct ir_func *fn,
		       const struct ir_instr *user, uint32_t operand)
{
	const uint32_t value = ir_operand(fn, user, operand);

	if (fn->instrs[value].op == IR_GLOBAL && fn->instrs[value].ref == object)
		return user->op == IR_FIELD &&
		       half->unit->fields[user->ref].record_size ==
			       half->unit->symbols[object].size &&
		       add_field(half, object, &half->unit->fields[user->ref]);

	struct cell *cell = cell_around(half, fn, value);

	if (!cell || cell->object != object)
		return true;

	const enum ir_type type = user->op == IR_LOAD	 ? user->type
				  : user->op == IR_STORE ? fn->instrs[user->b].type
							 : IR_VOID;

	cell->is_mixed |= user->op != IR_CALL &&
			  (!type || (cell->type && cell->type != type) ||
			   ir_stored_size(half->unit->target, type) != cell->field->size);
	cell->type = type ? type : cell->type;
	return ir_stays_in_field(half->unit, fn, user, operand, cell->field);
}

/* Adds a cell for each field of the struct, unless the program could observe the split. */
static bool survey_struct(struct half *half, uint32_t object)
{
	const struct ir_unit *unit = half->unit;
	const uint32_t nr_before = half->cells.nr;
	bool can_split = unit->symbols[object].type == IR_VOID &&
			 !(unit->symbols[object].flags & IR_SYMBOL_ARRAY) &&
			 ir_object_is_private(unit, object) &&
			 unit->funcs[unit->symbols[object].func].nr_blocks == 1;

	for (const struct ir_func *fn = unit->funcs; can_split && fn < unit->funcs + unit->nr_funcs;
	     fn++)
		for (const struct ir_instr *user = fn->instrs; user < fn->instrs + fn->nr_instrs;
		     user++)
			for (uint32_t n = 0; can_split && n < ir_nr_operands(user); n++)
				can_split = ir_operand(fn, user, n) == IR_NONE ||
					    survey_use(half, object, fn, user, n);
	if (!can_split)
		half->cells.nr = nr_before;
	return half->cells.nr > nr_before;
}

static bool has_other_layout(const struct half halves[NR_SIDES], const uint32_t firsts[NR_SIDES])
{
	for (const struct cell *old = halves[OLD].cells.at + firsts[OLD];
	     old < halves[OLD].cells.at + halves[OLD].cells.nr; old++)
		for (const struct cell *new = halves[NEW].cells.at + firsts[NEW];
		     new < halves[NEW].cells.at + halves[NEW].cells.nr; new ++)
			if (old->field->record_size != new->field->record_size ||
			    (equals(ir_string(halves[OLD].unit, old->field->name),
				    ir_string(halves[NEW].unit, new->field->name)) &&
			     (old->field->offset != new->field->offset ||
			      old->field->size != new->field->size)))
				return true;
	return false;
}

/* A struct of both versions is split in both or in neither. */
static void survey_pair(struct half halves[NR_SIDES], uint32_t old, uint32_t new)
{
	const uint32_t firsts[] = { halves[OLD].cells.nr, halves[NEW].cells.nr };

	if (survey_struct(&halves[OLD], old) && survey_struct(&halves[NEW], new) &&
	    has_other_layout(halves, firsts))
		return;
	side_each(side)
		halves[side].cells.nr = firsts[side];
}

static bool is_static_object(const struct ir_symbol *symbol)
{
	return symbol->func != IR_NONE &&
	       !(symbol->flags & (IR_FUNCTION | IR_EXTERNAL | IR_READ_ONLY));
}

static bool has_same_fields(const struct ir_unit *old, const struct ir_unit *new)
{
	for (uint32_t i = 0; old->nr_fields == new->nr_fields &&i < old->nr_fields; i++)
		if (old->fields[i].offset != new->fields[i].offset ||
		    old->fields[i].record_size != new->fields[i].record_size)
			return false;
	return old->nr_fields == new->nr_fields;
}

/*
 * Whether the other version has an unmatched object of the same size and type, which suggests a
 * rename rather than a split.
 */
static bool has_like(const struct half halves[NR_SIDES], const id_vec lone[NR_SIDES],
		     enum side side, uint32_t object)
{
	const struct ir_symbol *own = &halves[side].unit->symbols[object];

	vec_each(other, &lone[other_side(side)]) {
		const struct ir_symbol *symbol = &halves[other_side(side)].unit->symbols[*other];

		if (symbol->size == own->size && symbol->type == own->type &&
		    !((symbol->flags ^ own->flags) & IR_SYMBOL_ARRAY))
			return true;
	}
	return false;
}

static void list_cells(struct half halves[NR_SIDES])
{
	const bool may_have_moved = !has_same_fields(halves[OLD].unit, halves[NEW].unit);
	id_vec lone[NR_SIDES] = { 0 };

	side_each(side) {
		const struct ir_unit *unit = halves[side].unit;

		for (uint32_t object = 0; may_have_moved && object < unit->nr_symbols; object++) {
			if (!is_static_object(&unit->symbols[object]))
				continue;

			const uint32_t other = find_definition(halves[other_side(side)].unit,
							       ir_symbol_name(unit, object));

			if (other == IR_NONE && ir_object_is_private(unit, object))
				vec_push(&lone[side], object);
			else if (other != IR_NONE && side == OLD)
				survey_pair(halves, object, other);
		}
	}
	side_each(side)
		vec_each(object, &lone[side])
			if (lone[other_side(side)].nr && (has_like(halves, lone, side, *object) ||
							  !survey_struct(&halves[side], *object)))
				vec_push(&halves[side].cells,
					 (struct cell){ *object,
							.name = ir_symbol_name(halves[side].unit,
									       *object) });
	side_each(side)
		vec_release(&lone[side]);
}

static const char *own_name(const struct half *half, const struct cell *cell)
{
	const char *name = cell->field ? ir_string(half->unit, cell->field->name) : cell->name;

	return strchr(name, '.') ? strrchr(name, '.') + 1 : name;
}

static const char *full_name(const struct half *half, const struct cell *cell, struct arena *arena)
{
	return cell->field ? arena_printf(arena, "%s.%s", ir_symbol_name(half->unit, cell->object),
					  own_name(half, cell))
			   : cell->name;
}

/* Gives both cells one name, by which src/match pairs them later. */
static void pair(const struct half halves[NR_SIDES], struct cell *old, struct cell *new,
		 struct arena *arena)
{
	if (old->is_paired || new->is_paired || (!old->field && !new->field))
		return;
	old->is_paired = new->is_paired = true;
	old->name = new->name = new->field ? full_name(&halves[OLD], old, arena) : new->name;
}

static id_vec list_uses(const struct half *half, const struct ir_func *fn)
{
	id_vec uses = { 0 };

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (cell_at(half, fn, i))
			vec_push(&uses, (uint32_t)(cell_at(half, fn, i) - half->cells.at));
	return uses;
}

/*
 * Relates cells by name, and then by the order of their uses in a function that has equally many in
 * both versions.
 */
static void pair_cells(const struct half halves[NR_SIDES], struct arena *arena)
{
	const struct ir_unit *old = halves[OLD].unit, *new = halves[NEW].unit;

	vec_each(a, &halves[OLD].cells)
		vec_each(b, &halves[NEW].cells)
			if (equals(own_name(&halves[OLD], a), own_name(&halves[NEW], b)))
				pair(halves, a, b, arena);
	for (const struct ir_func *fn = old->funcs; fn < old->funcs + old->nr_funcs; fn++) {
		id_vec ours = list_uses(&halves[OLD], fn);
		const uint32_t other =
			ours.nr && !(fn->flags & IR_INITIALISER)
				? find_definition(new, ir_symbol_name(old, fn->symbol))
				: IR_NONE;
		id_vec theirs = other == IR_NONE ? (id_vec){ 0 }
						 : list_uses(&halves[NEW],
							     &new->funcs[new->symbols[other].func]);

		for (uint32_t i = 0; ours.nr == theirs.nr && i < ours.nr; i++)
			pair(halves, &halves[OLD].cells.at[ours.at[i]],
			     &halves[NEW].cells.at[theirs.at[i]], arena);
		vec_release(&ours);
		vec_release(&theirs);
	}
}

/*
 * Replaces the addresses of fields by their variables. Of the writes to the cells of object
 * "initialised", only those to "only" are kept.
 */
static struct ir_func rewrite(const struct half *half, const struct ir_func *fn,
			      uint32_t initialised, const struct cell *only, struct arena *arena)
{
	struct ir_rewriter rewriter;

	ir_rewrite_begin(&rewriter, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct ir_instr instr = ir_rewrite_take(&rewriter, i);
		const struct cell *cell = instr.op == IR_FIELD ? cell_at(half, fn, i) : NULL;
		const struct cell *written = instr.op >= IR_STORE && instr.op <= IR_ZERO
						     ? cell_around(half, fn, fn->instrs[i].a)
						     : NULL;

		if (cell)
			instr = (struct ir_instr){ IR_GLOBAL,
						   IR_PTR,
						   0,
						   instr.stmt,
						   IR_NONE,
						   IR_NONE,
						   cell->symbol,
						   .view = instr.view };
		if (instr.op == IR_RET && fn->flags & IR_INITIALISER && fn->nr_stmts)
			instr.stmt = 0;
		if (!written || written->object != initialised || written == only)
			ir_rewrite_emit(&rewriter, instr);
	}
	return ir_rewrite_end(&rewriter, arena);
}

static uint16_t ctype_of(const struct ir_unit *unit, const struct cell *cell)
{
	const uint16_t number = unit->symbols[cell->object].ctype;
	const struct ir_ctype *record = number ? &unit->ctypes[number] : NULL;

	for (uint32_t i = 0; record && i < record->nr_members; i++)
		if (equals(ir_string(unit, unit->members[record->first_member + i].name),
			   ir_string(unit, cell->field->name)))
			return unit->members[record->first_member + i].ctype;
	return number;
}

static bool uses_fields(const struct half *half, const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_FIELD && cell_at(half, fn, i))
			return true;
	return false;
}

static const char *unique_name(const struct ir_unit *unit, const char *name, struct arena *arena)
{
	for (uint32_t symbol = 0; symbol < unit->nr_symbols; symbol++)
		if (equals(ir_symbol_name(unit, symbol), name))
			return unique_name(unit, arena_printf(arena, "%s'", name), arena);
	return name;
}

static const struct ir_unit *split(const struct half *half, struct arena *arena)
{
	const struct ir_unit *unit = half->unit;
	struct ir_editor editor;

	ir_edit_begin(&editor, unit);
	vec_each(cell, &half->cells) {
		struct ir_symbol symbol = unit->symbols[cell->object];

		if (!cell->field)
			continue;
		symbol.name = ir_edit_add_string(
			&editor,
			unique_name(&editor.unit,
				    cell->name ? cell->name : full_name(half, cell, arena), arena));
		symbol.size = cell->field->size;
		symbol.type = cell->is_mixed ? IR_VOID : cell->type;
		symbol.ctype = ctype_of(unit, cell);
		symbol.flags |= cell->field->flags & IR_FIELD_ARRAY ? IR_SYMBOL_ARRAY : 0;
		cell->symbol = ir_edit_add_object(&editor, symbol, unit->funcs[symbol.func]);
	}
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		if (uses_fields(half, &unit->funcs[f]))
			editor.funcs.at[f] =
				rewrite(half, &unit->funcs[f], unit->funcs[f].symbol, NULL, arena);
	vec_each(cell, &half->cells) {
		if (!cell->field)
			continue;

		struct ir_func *initialiser =
			&editor.funcs.at[editor.symbols.at[cell->symbol].func];

		*initialiser = rewrite(half, initialiser, cell->object, cell, arena);
	}
	return ir_edit_end(&editor, arena);
}

void split_structs(const struct ir_unit *units[NR_SIDES], struct arena *arena)
{
	struct half halves[] = { { .unit = units[OLD] }, { .unit = units[NEW] } };
	bool has_pair = false;

	list_cells(halves);
	if (halves[OLD].cells.nr && halves[NEW].cells.nr)
		pair_cells(halves, arena);
	vec_each(cell, &halves[OLD].cells)
		has_pair |= cell->is_paired;
	side_each(side) {
		if (has_pair)
			units[side] = split(&halves[side], arena);
		vec_release(&halves[side].cells);
	}
}
