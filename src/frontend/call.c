/* Lowers calls, and the builtins that look like them. Child 0 of a call is the callee. */
#include "frontend/lower.h"
#include "frontend/source.h"
#include "frontend/symbol.h"

/* The functions whose __builtin_ form is lowered as a call of the library. */
static const char library_functions[] =
	"abort abs bcmp bcopy bzero calloc exit _exit _Exit fprintf fputc fputs free fscanf fwrite "
	"index labs llabs longjmp malloc memchr memcmp memcpy memmove mempcpy memset printf "
	"putchar "
	"puts realloc rindex scanf setjmp snprintf sprintf sscanf stpcpy stpncpy strcasecmp strcat "
	"strchr strcmp strcpy strcspn strdup strlen strncasecmp strncat strncmp strncpy strndup "
	"strpbrk strrchr strspn strstr vfprintf vfscanf vprintf vscanf vsnprintf vsprintf vsscanf "
	"wcschr wcscmp wcslen wcsncmp wmemchr wmemcmp wmemcpy wmemmove";

/* Each also comes with an "f" or an "l" at its end. */
static const char math_functions[] =
	"acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 "
	"expm1 "
	"fabs fdim floor fma fmax fmin fmod frexp hypot ilogb ldexp lgamma llrint llround log "
	"log10 "
	"log1p log2 logb lrint lround modf nearbyint nextafter pow remainder remquo rint round "
	"scalbln scalbn sin sinh sqrt tan tanh tgamma trunc";

static const char pure_builtins[] =
	"bitreverse8 bitreverse16 bitreverse32 bitreverse64 bswap16 bswap32 bswap64 clrsb clrsbl "
	"clrsbll clz clzl clzll clzs ctz ctzl ctzll ctzs ffs ffsl ffsll fpclassify isfinite "
	"isgreater isgreaterequal isinf isinf_sign isless islessequal islessgreater isnan isnormal "
	"isunordered parity parityl parityll popcount popcountl popcountll rotateleft8 "
	"rotateleft16 "
	"rotateleft32 rotateleft64 rotateright8 rotateright16 rotateright32 rotateright64 signbit "
	"signbitf signbitl";

static bool is_in_family(const char *list, const char *name, struct arena *arena)
{
	return has_word(list, name) ||
	       ((ends_with(name, "f") || ends_with(name, "l")) &&
		has_word(list, arena_strndup(arena, name, strlen(name) - 1)));
}

/* The name of the callee of a direct call, or "". */
static const char *callee_name(struct lowering *lw, const struct node *call)
{
	const struct node *callee = ast_strip(lw->tu, call->kids);

	if (callee->kind != CXCursor_DeclRefExpr)
		return "";

	const CXCursor decl = cx.getCursorReferenced(callee->cursor);

	return decl.kind == CXCursor_FunctionDecl ? tu_spelling(lw->tu, decl) : "";
}

bool is_hint(struct lowering *lw, const struct node *node)
{
	if (node->kind != CXCursor_CallExpr || node->nr_kids < 2 ||
	    !has_word("__builtin_expect __builtin_expect_with_probability __builtin_unpredictable",
		      callee_name(lw, node)))
		return false;
	for (uint32_t i = 2; i < node->nr_kids; i++)
		if (ast_has_effects(&node->kids[i]))
			return false;
	return true;
}

/*
 * Lowers an argument for a transparent union. clang wraps it in a compound literal, unless it is
 * such a union already.
 */
static uint32_t lower_transparent(struct lowering *lw, const struct node *node,
				  const struct member *member)
{
	const struct node *literal = ast_strip(lw->tu, node);
	const struct node *list =
		literal->kind == CXCursor_CompoundLiteralExpr ? ast_last(literal) : NULL;

	if (list && list->nr_kids == 1 && list->kids->type->ir == member->type->ir)
		return lower_value(lw, list->kids);
	return lvalue_load(lw,
			   lvalue_member(lw, lvalue_at(lower_value(lw, node), node->type), member));
}

static uint32_t lower_argument(struct lowering *lw, const struct node *call, uint32_t kid)
{
	const struct node *node = &call->kids[kid];
	const struct member *member = record_passed_as(lw->tu, node->type);

	if (member && (int)kid <= cx.getNumArgTypes(call->kids->type->element->clang))
		return lower_transparent(lw, node, member);

	const uint32_t value = lower_value(lw, node);

	if (!type_is_aggregate(node->type))
		return value;

	const struct lvalue copy = local_temporary(lw, node->type);

	lvalue_store(lw, copy, value);
	view_set(lw->tu, lw->out, copy.address, node->type);
	return copy.address;
}

/* Marks the message that assert() makes by stringifying its condition as IR_SOURCE_INFO. */
static void mark_assertion(struct lowering *lw, const struct node *argument, uint32_t value)
{
	if (lw->out->instrs.at[value].op == IR_STRING &&
	    source_is_synthesised(ast_strip(lw->tu, argument)->cursor))
		lw->out->instrs.at[value].flags |= IR_SOURCE_INFO;
}

static uint32_t call_address(struct lowering *lw, const struct node *node, uint32_t callee,
			     const char *name, struct emit_mark first)
{
	const bool returns_record = type_is_aggregate(node->type);
	const uint32_t result = returns_record ? local_temporary(lw, node->type).address : IR_NONE;
	id_vec args = { 0 };

	if (returns_record)
		vec_push(&args, result);
	for (uint32_t i = 1; i < node->nr_kids; i++) {
		const struct emit_mark middle = emit_mark(lw->out);

		vec_push(&args, lower_argument(lw, node, i));
		emit_unordered(lw->out, first, middle);
	}
	if (!returns_record && args.nr && has_word("__assert_fail __assert __assert_rtn", name))
		mark_assertion(lw, &node->kids[1], args.at[0]);

	const uint32_t value = emit(lw->out, IR_CALL, node->type->ir, callee, IR_NONE);

	emit_args(lw->out, &args);
	emit_last(lw->out)->flags = returns_record		    ? IR_SRET
				    : node->type->kind == TYPE_BOOL ? IR_BOOLEAN
								    : 0;
	vec_release(&args);
	return node->type->ir == IR_VOID ? result : value;
}

static uint32_t call_library(struct lowering *lw, const struct node *node, const char *name,
			     uint32_t flags)
{
	const uint32_t symbol = symbol_of_library(lw->tu, name, flags);

	return call_address(lw, node, emit_ref(lw->out, IR_GLOBAL, IR_PTR, IR_NONE, symbol), name,
			    emit_mark(lw->out));
}

static uint32_t lower_alloca(struct lowering *lw, const struct node *node)
{
	const uint32_t size = lower_as(lw, &node->kids[1], &type_size_t);

	return convert(lw, emit(lw->out, IR_ALLOCA, IR_PTR, size, IR_NONE), &type_pointer,
		       node->type);
}

static uint32_t lower_va_builtin(struct lowering *lw, const struct node *node, const char *name)
{
	const struct type *type = node->kids[1].type;
	const uint32_t list = lower_value(lw, &node->kids[1]);

	if (equals(name, "va_start"))
		emit(lw->out, IR_VA_START, IR_VOID, list, IR_NONE);
	if (equals(name, "va_copy"))
		lvalue_store(lw, lvalue_at(list, type->element ? type->element : type),
			     lower_value(lw, &node->kids[2]));
	return IR_NONE;
}

/* For __builtin_constant_p and the like, which do not evaluate their operands. */
static uint32_t lower_compile_time_query(struct lowering *lw, const struct node *node,
					 const char *name)
{
	int64_t answer = 0, kind = 0;

	if (!ast_integer(node->cursor, &answer) && ends_with(name, "object_size") &&
	    ast_integer(ast_last(node)->cursor, &kind))
		answer = kind & 2 ? 0 : -1;

	/* An optimiser may yet find it constant, so neither arm of the test can be dropped. */
	if (!answer && lw->body && equals(name, "constant_p"))
		return opaque_operation(lw, "__builtin_constant_p", IR_PURE, node->type, NULL, 0);
	return emit_constant(lw->out, node->type->ir, (ir_bits)answer);
}

static uint32_t lower_pure_builtin(struct lowering *lw, const struct node *node, const char *name)
{
	const uint32_t value = opaque_node(lw, name, IR_ARGS_ONLY, node, 1);
	struct emitter *out = lw->out;
	struct ir_instr *instr = &out->instrs.at[value];
	bool is_constant = true;
	int64_t result;
	ir_bits bits;

	for (uint32_t i = 0; i < instr->nr_args; i++) {
		const uint32_t arg = out->args.at[instr->first_arg + i];

		if (emit_type(out, arg) == IR_PTR)
			return value;
		is_constant &= emit_is_constant(out, arg, &bits);
	}
	instr->flags = IR_PURE;
	if (!is_constant || !ast_integer(node->cursor, &result))
		return value;
	out->args.nr -= instr->nr_args;
	out->instrs.nr--;
	return emit_constant(out, node->type->ir, (ir_bits)result);
}

static uint32_t lower_assumption(struct lowering *lw, const struct node *node, const char *name)
{
	uint32_t first = IR_NONE;

	/* clang ignores an assumption that has side effects. */
	if (equals(name, "assume") && ast_has_effects(&node->kids[1]))
		return IR_NONE;
	for (uint32_t i = 1; i < node->nr_kids; i++) {
		const uint32_t value = lower_value(lw, &node->kids[i]);

		opaque_assume(lw, name, value);
		first = i == 1 ? value : first;
	}
	return node->type->kind == TYPE_VOID ? IR_NONE : first;
}

static uint32_t lower_builtin(struct lowering *lw, const struct node *node, const char *full)
{
	const char *name = skip_prefix(full, "__builtin_");
	struct arena *arena = &lw->tu->scratch;
	double number;

	if (is_hint(lw, node))
		return lower_as(lw, &node->kids[1], node->type);
	if (has_word("va_start va_end va_copy", name))
		return lower_va_builtin(lw, node, name);
	if (starts_with(name, "alloca"))
		return lower_alloca(lw, node);
	if (has_word("constant_p classify_type object_size dynamic_object_size", name))
		return lower_compile_time_query(lw, node, name);
	if (is_in_family("inf huge_val nan", name, arena) && ast_double(node->cursor, &number) &&
	    type_is_scalar(node->type))
		return emit_constant(lw->out, node->type->ir,
				     ir_from_float(node->type->ir, number));
	if (has_word("unreachable trap", name))
		return call_library(lw, node, full, IR_NORETURN);
	if (has_word(library_functions, name) || is_in_family(math_functions, name, arena) ||
	    ends_with(name, "_chk"))
		return call_library(lw, node, name,
				    has_word("abort exit _exit _Exit longjmp", name) ? IR_NORETURN
										     : 0);
	if (has_word(pure_builtins, name))
		return lower_pure_builtin(lw, node, full);
	if (has_word("assume assume_aligned", name))
		return lower_assumption(lw, node, name);

	if (has_word("return_address frame_address dwarf_cfa", name))
		full = arena_printf(arena, "%s in %s", full, tu_spelling(lw->tu, lw->root->cursor));

	/*
	 * clang promotes the arguments of a builtin that it does not know, while gcc may treat it
	 * as type-generic. So their unpromoted types go into the fingerprint.
	 */
	for (uint32_t i = 1; i < node->nr_kids; i++)
		if (ast_strip(lw->tu, &node->kids[i])->type->ir != node->kids[i].type->ir &&
		    type_is_scalar(ast_strip(lw->tu, &node->kids[i])->type))
			full = arena_printf(
				arena, "%s %s", full,
				type_signature(lw->tu, ast_strip(lw->tu, &node->kids[i])->type));

	const bool is_local = ends_with(name, "_overflow") || has_word("prefetch complex", name);

	return opaque_node(lw, full, is_local ? IR_ARGS_ONLY : 0, node, 1);
}

uint32_t lower_call(struct lowering *lw, const struct node *node)
{
	const char *name = callee_name(lw, node);

	if (starts_with(name, "__builtin_"))
		return lower_builtin(lw, node, name);
	if (starts_with(name, "__sync_") || starts_with(name, "__atomic_") ||
	    starts_with(name, "__c11_atomic_"))
		return opaque_node(lw, name, IR_ARGS_ONLY | IR_VOLATILE | IR_ATOMIC, node, 1);
	if (equals(name, "alloca") && node->nr_kids == 2 && node->type->kind == TYPE_POINTER)
		return lower_alloca(lw, node);

	const struct emit_mark first = emit_mark(lw->out);

	return call_address(lw, node, lower_value(lw, node->kids), name, first);
}
