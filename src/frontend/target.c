#include "frontend/target.h"

#include "frontend/source.h"

/* clang's own definition comes before any that a flag or a file makes. */
static bool is_predefined_as(struct tu *tu, const char *name, const char *value)
{
	vec_each(macro, &tu->macros) {
		if (!equals(tu_spelling(tu, *macro), name))
			continue;

		CXToken *tokens;
		unsigned nr;

		cx.tokenize(tu->clang, cx.getCursorExtent(*macro), &tokens, &nr);

		const bool matches =
			nr > 1 &&
			equals(value, libclang_string(&tu->scratch,
						      cx.getTokenSpelling(tu->clang, tokens[1])));

		cx.disposeTokens(tu->clang, tokens, nr);
		return matches;
	}
	return false;
}

void target_survey(struct tu *tu)
{
	CXTargetInfo info = cx.getTranslationUnitTargetInfo(tu->clang);
	const int width = cx.TargetInfo_getPointerWidth(info);

	tu->draft.triple = draft_string(
		&tu->draft, libclang_string(&tu->scratch, cx.TargetInfo_getTriple(info)));
	cx.TargetInfo_dispose(info);
	tu->has_x87_long_double =
		tu->sketches ? strstr(tu->draft.strings.bytes + tu->draft.triple, "86") != NULL
			     : is_predefined_as(tu, "__LDBL_MANT_DIG__", "64");
	tu->draft.target.is_big_endian =
		is_predefined_as(tu, "__BYTE_ORDER__", "__ORDER_BIG_ENDIAN__");
	if (width == 16 || width == 32 || width == 64)
		tu->draft.target.pointer_size = (uint8_t)(width / 8);
	else
		tu->over_limit =
			arena_printf(&tu->arena, "its target has pointers of %d bits", width);
}
