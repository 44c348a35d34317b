#include "ir/rewrite.h"

void ir_rewrite_begin(struct ir_rewriter *rewriter, const struct ir_func *fn)
{
	*rewriter =
		(struct ir_rewriter){ *fn, .first = xcalloc(fn->nr_instrs + 1, sizeof(uint32_t)) };
}

/* The new value of an old instruction that has been rewritten, or IR_NONE if it was dropped. */
static uint32_t value_of(const struct ir_rewriter *rewriter, uint32_t old)
{
	return old == IR_NONE || rewriter->first[old] == rewriter->first[old + 1]
		       ? IR_NONE
		       : rewriter->first[old + 1] - 1;
}

struct ir_instr ir_rewrite_take(struct ir_rewriter *rewriter, uint32_t index)
{
	struct ir_instr instr = rewriter->fn.instrs[index];

	rewriter->first[index] = rewriter->instrs.nr;
	instr.a = value_of(rewriter, instr.a);
	instr.b = value_of(rewriter, instr.b);
	return instr;
}

uint32_t ir_rewrite_emit(struct ir_rewriter *rewriter, struct ir_instr instr)
{
	vec_push(&rewriter->instrs, instr);
	return rewriter->instrs.nr - 1;
}

static void renumber_blocks(struct ir_func *fn, const uint32_t *first, struct arena *arena)
{
	struct ir_block *blocks = arena_copy(arena, fn->blocks, fn->nr_blocks, sizeof(*blocks));
	struct ir_unordered *pairs = arena_array(arena, fn->nr_unordered + 1, sizeof(*pairs));
	uint32_t nr_pairs = 0;

	for (struct ir_block *block = blocks; block < blocks + fn->nr_blocks; block++) {
		block->nr = first[block->first + block->nr] - first[block->first];
		block->first = first[block->first];
	}
	for (const struct ir_unordered *old = fn->unordered; old < fn->unordered + fn->nr_unordered;
	     old++) {
		const struct ir_unordered pair = { first[old->first], first[old->middle],
						   first[old->end] };

		if (pair.first < pair.middle && pair.middle < pair.end)
			pairs[nr_pairs++] = pair;
	}
	fn->blocks = blocks;
	fn->unordered = pairs;
	fn->nr_unordered = nr_pairs;
}

static struct ir_func finish(struct ir_rewriter *rewriter, struct arena *arena)
{
	struct ir_func fn = rewriter->fn;
	uint32_t *args = arena_array(arena, fn.nr_args + 1, sizeof(*args));
	struct ir_quote *quotes = arena_array(arena, fn.nr_quotes + 1, sizeof(*quotes));

	rewriter->first[fn.nr_instrs] = rewriter->instrs.nr;
	for (uint32_t n = 0; n < fn.nr_args; n++)
		args[n] = value_of(rewriter, fn.args[n]);
	fn.nr_quotes = 0;
	for (uint32_t n = 0; n < rewriter->fn.nr_quotes; n++) {
		quotes[fn.nr_quotes] = fn.quotes[n];
		quotes[fn.nr_quotes].value = value_of(rewriter, fn.quotes[n].value);
		fn.nr_quotes += quotes[fn.nr_quotes].value != IR_NONE;
	}
	renumber_blocks(&fn, rewriter->first, arena);
	fn.args = args;
	fn.quotes = quotes;
	fn.nr_instrs = rewriter->instrs.nr;
	fn.instrs = arena_copy(arena, rewriter->instrs.at, fn.nr_instrs, sizeof(*fn.instrs));
	vec_release(&rewriter->instrs);
	free(rewriter->first);
	return fn;
}

static bool *find_needed(const struct ir_func *fn)
{
	bool *is_needed = xcalloc(fn->nr_instrs, sizeof(*is_needed));

	for (uint32_t i = fn->nr_instrs; i--;) {
		const struct ir_instr *instr = &fn->instrs[i];

		is_needed[i] |= !ir_op_is_removable(instr->op);
		for (uint32_t n = 0; is_needed[i] && n < ir_nr_operands(instr); n++)
			if (ir_operand(fn, instr, n) != IR_NONE)
				is_needed[ir_operand(fn, instr, n)] = true;
	}
	return is_needed;
}

struct ir_func ir_rewrite_end(struct ir_rewriter *rewriter, struct arena *arena)
{
	const struct ir_func rough = finish(rewriter, arena);
	bool *is_needed = find_needed(&rough);
	uint32_t *numbers = xcalloc(rough.nr_stmts + 1, sizeof(*numbers)); /* new index + 1 */
	struct ir_stmt *stmts = arena_array(arena, rough.nr_stmts + 1, sizeof(*stmts));
	struct ir_rewriter pruner;

	ir_rewrite_begin(&pruner, &rough);
	for (uint32_t i = 0; i < rough.nr_instrs; i++)
		numbers[MIN(rough.instrs[i].stmt, rough.nr_stmts)] |= is_needed[i];
	pruner.fn.stmts = stmts;
	pruner.fn.nr_stmts = 0;
	for (uint32_t s = 0; s < rough.nr_stmts; s++) {
		if (!numbers[s])
			continue;
		stmts[pruner.fn.nr_stmts++] = rough.stmts[s];
		numbers[s] = pruner.fn.nr_stmts;
	}
	for (uint32_t i = 0; i < rough.nr_instrs; i++) {
		struct ir_instr instr = ir_rewrite_take(&pruner, i);

		instr.stmt = instr.stmt == IR_NONE ? IR_NONE : numbers[instr.stmt] - 1;
		if (is_needed[i])
			ir_rewrite_emit(&pruner, instr);
	}
	free(numbers);
	free(is_needed);
	return finish(&pruner, arena);
}

static void update(struct ir_editor *editor)
{
	editor->unit.funcs = editor->funcs.at;
	editor->unit.nr_funcs = editor->funcs.nr;
	editor->unit.symbols = editor->symbols.at;
	editor->unit.nr_symbols = editor->symbols.nr;
	editor->unit.fields = editor->fields.at;
	editor->unit.strings = editor->strings.bytes;
	editor->unit.strings_size = (uint32_t)editor->strings.size;
}

void ir_edit_begin(struct ir_editor *editor, const struct ir_unit *unit)
{
	*editor = (struct ir_editor){ .unit = *unit };
	for (uint32_t i = 0; i < unit->nr_funcs; i++)
		vec_push(&editor->funcs, unit->funcs[i]);
	for (uint32_t i = 0; i < unit->nr_symbols; i++)
		vec_push(&editor->symbols, unit->symbols[i]);
	for (uint32_t i = 0; i < unit->nr_fields; i++)
		vec_push(&editor->fields, unit->fields[i]);
	buffer_add(&editor->strings, unit->strings, unit->strings_size);
	update(editor);
}

uint32_t ir_edit_add_string(struct ir_editor *editor, const char *text)
{
	const uint32_t string = (uint32_t)editor->strings.size;

	buffer_add_string(&editor->strings, text);
	buffer_add_char(&editor->strings, '\0');
	update(editor);
	return string;
}

uint32_t ir_edit_add_object(struct ir_editor *editor, struct ir_symbol symbol,
			    struct ir_func initialiser)
{
	symbol.func = editor->funcs.nr;
	initialiser.symbol = editor->symbols.nr;
	vec_push(&editor->symbols, symbol);
	vec_push(&editor->funcs, initialiser);
	update(editor);
	return initialiser.symbol;
}

const struct ir_unit *ir_edit_end(struct ir_editor *editor, struct arena *arena)
{
	struct ir_unit *unit = arena_copy(arena, &editor->unit, 1, sizeof(*unit));

	unit->funcs = arena_copy(arena, unit->funcs, unit->nr_funcs, sizeof(*unit->funcs));
	unit->symbols = arena_copy(arena, unit->symbols, unit->nr_symbols, sizeof(*unit->symbols));
	unit->fields = arena_copy(arena, unit->fields, unit->nr_fields, sizeof(*unit->fields));
	unit->strings = arena_copy(arena, unit->strings, unit->strings_size, 1);
	vec_release(&editor->funcs);
	vec_release(&editor->symbols);
	vec_release(&editor->fields);
	buffer_release(&editor->strings);
	return unit;
}
