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
	bool is_related;
	uint32_t symbol; /* the variable that replaces a field */
};

struct version {
	const struct ir_unit *unit;
	VEC(struct cell) cells;
};

/* The cell whose address an instruction is, or NULL. */
static struct cell *cell_at(const struct version *version, const struct ir_func *fn, uint32_t value)
{
	const struct ir_instr *instr = &fn->instrs[value];
	const struct ir_instr *base = instr->op == IR_FIELD ? &fn->instrs[instr->a] : instr;

	if (base->op != IR_GLOBAL)
		return NULL;
	vec_each(cell, &version->cells)
		if (cell->object == base->ref && !cell->field == (base == instr) &&
		    (!cell->field ||
		     cell->field->offset == version->unit->fields[instr->ref].offset))
			return cell;
	return NULL;
}

static bool add_field(struct version *version, uint32_t object, const struct ir_field *field)
{
	if (field->flags & IR_FIELD_OPEN &&
	    field->offset + field->size != version->unit->symbols[object].size)
		return false;
	vec_each(cell, &version->cells)
		if (cell->object == object && cell->field->offset < field->offset + field->size &&
		    field->offset < cell->field->offset + cell->field->size)
			return cell->field->offset == field->offset &&
			       cell->field->size == field->size;
	vec_push(&version->cells, (struct cell){ object, .field = field });
	return field->size && version->cells.nr <= MAX_CELLS;
}

/* The cell of the object that an address lies in, or NULL. */
static struct cell *cell_around(const struct version *version, const struct ir_func *fn,
				uint32_t value)
{
	while (!cell_at(version, fn, value) &&
	       (fn->instrs[value].op == IR_FIELD || fn->instrs[value].op == IR_INDEX))
		value = fn->instrs[value].a;
	return cell_at(version, fn, value);
}

static bool survey_use(struct version *version, uint32_t object, const struct ir_func *fn,
		       const struct ir_instr *user, uint32_t operand)
{
	const uint32_t value = ir_operand(fn, user, operand);

	if (fn->instrs[value].op == IR_GLOBAL && fn->instrs[value].ref == object)
		return user->op == IR_FIELD &&
		       version->unit->fields[user->ref].record_size ==
			       version->unit->symbols[object].size &&
		       add_field(version, object, &version->unit->fields[user->ref]);

	struct cell *cell = cell_around(version, fn, value);

	if (!cell || cell->object != object)
		return true;

	const enum ir_type type = user->op == IR_LOAD	 ? user->type
				  : user->op == IR_STORE ? fn->instrs[user->b].type
							 : IR_VOID;

	cell->is_mixed |= user->op != IR_CALL &&
			  (!type || (cell->type && cell->type != type) ||
			   ir_stored_size(version->unit->target, type) != cell->field->size);
	cell->type = type ? type : cell->type;
	return ir_stays_in_field(version->unit, fn, user, operand, cell->field);
}

/* Adds a cell for each field of the struct, unless the program could observe the split. */
static bool survey_struct(struct version *version, uint32_t object)
{
	const struct ir_unit *unit = version->unit;
	const uint32_t nr_before = version->cells.nr;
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
					    survey_use(version, object, fn, user, n);
	if (!can_split)
		version->cells.nr = nr_before;
	return version->cells.nr > nr_before;
}

static bool has_other_layout(const struct version versions[NR_SIDES],
			     const uint32_t firsts[NR_SIDES])
{
	for (const struct cell *old = versions[OLD].cells.at + firsts[OLD];
	     old < versions[OLD].cells.at + versions[OLD].cells.nr; old++)
		for (const struct cell *new = versions[NEW].cells.at + firsts[NEW];
		     new < versions[NEW].cells.at + versions[NEW].cells.nr; new ++)
			if (old->field->record_size != new->field->record_size ||
			    (equals(ir_string(versions[OLD].unit, old->field->name),
				    ir_string(versions[NEW].unit, new->field->name)) &&
			     (old->field->offset != new->field->offset ||
			      old->field->size != new->field->size)))
				return true;
	return false;
}

/* A struct of both versions is split in both or in neither. */
static void survey_pair(struct version versions[NR_SIDES], uint32_t old, uint32_t new)
{
	const uint32_t firsts[] = { versions[OLD].cells.nr, versions[NEW].cells.nr };

	if (survey_struct(&versions[OLD], old) && survey_struct(&versions[NEW], new) &&
	    has_other_layout(versions, firsts))
		return;
	side_each(side)
		versions[side].cells.nr = firsts[side];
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
static bool has_lookalike(const struct version versions[NR_SIDES], const id_vec unpaired[NR_SIDES],
			  enum side side, uint32_t object)
{
	const struct ir_symbol *own = &versions[side].unit->symbols[object];

	vec_each(other, &unpaired[other_side(side)]) {
		const struct ir_symbol *symbol = &versions[other_side(side)].unit->symbols[*other];

		if (symbol->size == own->size && symbol->type == own->type &&
		    !((symbol->flags ^ own->flags) & IR_SYMBOL_ARRAY))
			return true;
	}
	return false;
}

static void list_cells(struct version versions[NR_SIDES])
{
	const bool may_have_moved = !has_same_fields(versions[OLD].unit, versions[NEW].unit);
	id_vec unpaired[NR_SIDES] = { 0 };

	side_each(side) {
		const struct ir_unit *unit = versions[side].unit;

		for (uint32_t object = 0; may_have_moved && object < unit->nr_symbols; object++) {
			if (!is_static_object(&unit->symbols[object]))
				continue;

			const uint32_t other = ir_find_definition(versions[other_side(side)].unit,
								  ir_symbol_name(unit, object));

			if (other == IR_NONE && ir_object_is_private(unit, object))
				vec_push(&unpaired[side], object);
			else if (other != IR_NONE && side == OLD)
				survey_pair(versions, object, other);
		}
	}
	side_each(side)
		vec_each(object, &unpaired[side])
			if (unpaired[other_side(side)].nr &&
			    (has_lookalike(versions, unpaired, side, *object) ||
			     !survey_struct(&versions[side], *object)))
				vec_push(&versions[side].cells,
					 (struct cell){ *object,
							.name = ir_symbol_name(versions[side].unit,
									       *object) });
	side_each(side)
		vec_release(&unpaired[side]);
}

static const char *own_name(const struct version *version, const struct cell *cell)
{
	const char *name = cell->field ? ir_string(version->unit, cell->field->name) : cell->name;

	return strchr(name, '.') ? strrchr(name, '.') + 1 : name;
}

static const char *full_name(const struct version *version, const struct cell *cell,
			     struct arena *arena)
{
	return cell->field
		       ? arena_printf(arena, "%s.%s", ir_symbol_name(version->unit, cell->object),
				      own_name(version, cell))
		       : cell->name;
}

/* Gives both cells one name, by which src/match pairs them later. */
static void relate(const struct version versions[NR_SIDES], struct cell *old, struct cell *new,
		   struct arena *arena)
{
	if (old->is_related || new->is_related || (!old->field && !new->field))
		return;
	old->is_related = new->is_related = true;
	old->name = new->name = new->field ? full_name(&versions[OLD], old, arena) : new->name;
}

static id_vec list_uses(const struct version *version, const struct ir_func *fn)
{
	id_vec uses = { 0 };

	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (cell_at(version, fn, i))
			vec_push(&uses, (uint32_t)(cell_at(version, fn, i) - version->cells.at));
	return uses;
}

/*
 * Relates cells by name, and then by the order of their uses in a function that has equally many in
 * both versions.
 */
static void relate_cells(const struct version versions[NR_SIDES], struct arena *arena)
{
	const struct ir_unit *old = versions[OLD].unit, *new = versions[NEW].unit;

	vec_each(a, &versions[OLD].cells)
		vec_each(b, &versions[NEW].cells)
			if (equals(own_name(&versions[OLD], a), own_name(&versions[NEW], b)))
				relate(versions, a, b, arena);
	for (const struct ir_func *fn = old->funcs; fn < old->funcs + old->nr_funcs; fn++) {
		id_vec ours = list_uses(&versions[OLD], fn);
		const uint32_t other =
			ours.nr && !(fn->flags & IR_INITIALISER)
				? ir_find_definition(new, ir_symbol_name(old, fn->symbol))
				: IR_NONE;
		id_vec theirs = other == IR_NONE ? (id_vec){ 0 }
						 : list_uses(&versions[NEW],
							     &new->funcs[new->symbols[other].func]);

		for (uint32_t i = 0; ours.nr == theirs.nr && i < ours.nr; i++)
			relate(versions, &versions[OLD].cells.at[ours.at[i]],
			       &versions[NEW].cells.at[theirs.at[i]], arena);
		vec_release(&ours);
		vec_release(&theirs);
	}
}

/*
 * Replaces the addresses of fields by their variables. Of the writes to the cells of object
 * "initialised", only those to "only" are kept.
 */
static struct ir_func rewrite(const struct version *version, const struct ir_func *fn,
			      uint32_t initialised, const struct cell *only, struct arena *arena)
{
	struct ir_rewriter rewriter;

	ir_rewrite_begin(&rewriter, fn);
	for (uint32_t i = 0; i < fn->nr_instrs; i++) {
		struct ir_instr instr = ir_rewrite_take(&rewriter, i);
		const struct cell *cell = instr.op == IR_FIELD ? cell_at(version, fn, i) : NULL;
		const struct cell *written = instr.op >= IR_STORE && instr.op <= IR_ZERO
						     ? cell_around(version, fn, fn->instrs[i].a)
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

static bool uses_fields(const struct version *version, const struct ir_func *fn)
{
	for (uint32_t i = 0; i < fn->nr_instrs; i++)
		if (fn->instrs[i].op == IR_FIELD && cell_at(version, fn, i))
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

static const struct ir_unit *split(const struct version *version, struct arena *arena)
{
	const struct ir_unit *unit = version->unit;
	struct ir_editor editor;

	ir_edit_begin(&editor, unit);
	vec_each(cell, &version->cells) {
		struct ir_symbol symbol = unit->symbols[cell->object];

		if (!cell->field)
			continue;
		symbol.name = ir_edit_add_string(
			&editor,
			unique_name(&editor.unit,
				    cell->name ? cell->name : full_name(version, cell, arena),
				    arena));
		symbol.size = cell->field->size;
		symbol.type = cell->is_mixed ? IR_VOID : cell->type;
		symbol.ctype = ctype_of(unit, cell);
		symbol.flags |= cell->field->flags & IR_FIELD_ARRAY ? IR_SYMBOL_ARRAY : 0;
		cell->symbol = ir_edit_add_object(&editor, symbol, unit->funcs[symbol.func]);
	}
	for (uint32_t f = 0; f < unit->nr_funcs; f++)
		if (uses_fields(version, &unit->funcs[f]))
			editor.funcs.at[f] = rewrite(version, &unit->funcs[f],
						     unit->funcs[f].symbol, NULL, arena);
	vec_each(cell, &version->cells) {
		if (!cell->field)
			continue;

		struct ir_func *initialiser =
			&editor.funcs.at[editor.symbols.at[cell->symbol].func];

		*initialiser = rewrite(version, initialiser, cell->object, cell, arena);
	}
	return ir_edit_end(&editor, arena);
}

void split_structs(const struct ir_unit *units[NR_SIDES], struct arena *arena)
{
	struct version versions[] = { { .unit = units[OLD] }, { .unit = units[NEW] } };
	bool has_relation = false;

	list_cells(versions);
	if (versions[OLD].cells.nr && versions[NEW].cells.nr)
		relate_cells(versions, arena);
	vec_each(cell, &versions[OLD].cells)
		has_relation |= cell->is_related;
	side_each(side) {
		if (has_relation)
			units[side] = split(&versions[side], arena);
		vec_release(&versions[side].cells);
	}
}
