#include "frontend/translate.h"

#include "frontend/annotations.h"
#include "frontend/errors.h"
#include "frontend/frontend.h"
#include "frontend/inputs.h"
#include "frontend/interface.h"
#include "frontend/lower.h"
#include "frontend/records.h"
#include "frontend/salvage.h"
#include "frontend/source.h"
#include "frontend/symbol.h"
#include "frontend/target.h"
#include "ir/serial.h"
#include "util/limits.h"

#include <unistd.h>

static bool is_cpu_flag(const char *flag)
{
	return starts_with(flag, "-march=") || starts_with(flag, "-mcpu=") ||
	       starts_with(flag, "-mfpu=") || starts_with(flag, "-mmcu=") ||
	       equals(flag, "-mno-align-double");
}

/*
 * The cache has validated the precompiled header's inputs. clang's own check would go by their
 * mtimes.
 */
static void add_image(str_vec *out, const char *path)
{
	vec_push(out, "-include-pch");
	vec_push(out, path);
	vec_push(out, "-Xclang");
	vec_push(out, "-fno-validate-pch");
}

static unsigned parse_options(const struct tu *tu)
{
	return CXTranslationUnit_DetailedPreprocessingRecord | CXTranslationUnit_KeepGoing |
	       CXTranslationUnit_VisitImplicitAttributes |
	       (tu->describes ? CXTranslationUnit_SkipFunctionBodies : 0) |
	       (tu->precompiles ? CXTranslationUnit_Incomplete | CXTranslationUnit_ForSerialization
				: 0);
}

/* Warnings that the build makes errors of stay warnings here, and all others are turned off. */
static void add_flags(str_vec *out, struct tu *tu, const struct request *request)
{
	bool warns_of_all = false;

	for (uint32_t i = 0; i < request->nr_flags; i++)
		warns_of_all |= equals(request->flags[i], "-Werror");
	if (!warns_of_all)
		vec_push(out, "-Wno-everything");
	for (uint32_t i = 0; i < request->nr_flags; i++) {
		const char *flag = request->flags[i], *name;

		if ((name = skip_prefix(flag, "-Werror=")) ||
		    (name = skip_prefix(flag, "-Werror-")))
			vec_push(out, arena_printf(&tu->arena, "-W%s", name));
		else if ((name = skip_prefix(flag, "-Wno-error=")))
			vec_push(out, arena_printf(&tu->arena, "-Wno-%s", name));
		else if ((name = skip_prefix(flag, FRONTEND_SKETCH)))
			add_image(out, name);
		else if (!has_word("-Werror -Wfatal-errors " FRONTEND_DESCRIBE
				   " " FRONTEND_PRECOMPILE,
				   flag) &&
			 !(tu->omits_cpu_flags && is_cpu_flag(flag)))
			vec_push(out, flag);
	}
}

static CXTranslationUnit parse(struct tu *tu, const struct request *request, const char *prelude)
{
	static const char *const own_flags[] = {
		"-resource-dir=" CLANG_RESOURCE_DIR,
		"-ferror-limit=0",
		"-fno-spell-checking",
		"-D__DATE__=\"" FIXED_DATE "\"",
		"-D__TIME__=\"" FIXED_TIME "\"",
		"-D__TIMESTAMP__=\"" FIXED_TIMESTAMP "\"",
		"-Wno-unknown-warning-option",
		ANNOTATION_WARNINGS,
		/* gcc only warns of these. */
		"-Wno-error=implicit-int",
		"-Wno-error=implicit-function-declaration",
		"-Wno-error=int-conversion",
		"-Wno-error=incompatible-function-pointer-types",
		"-Wno-error=return-mismatch",
	};
	static CXIndex index;
	CXTranslationUnit clang = NULL;
	str_vec flags = { 0 };

	if (!index)
		index = cx.createIndex(1, 0); /* skips the declarations of a precompiled header */
	add_flags(&flags, tu, request);
	vec_push(&flags, tu->precompiles ? "-xc-header" : "-xc");
	vec_push(&flags, arena_printf(&tu->arena, "-fbracket-depth=%d", MAX_BRACKET_DEPTH));
	for (size_t i = 0; i < ARRAY_SIZE(own_flags); i++)
		vec_push(&flags, own_flags[i]);
	/* clang writes each -D out as a line of source, so one can carry code. */
	if (prelude)
		vec_push(&flags,
			 arena_printf(&tu->arena, "-D__cia_prelude\n%s\n#undef __cia_prelude //",
				      prelude));
	cx.parseTranslationUnit2(index, tu->path, flags.at, (int)flags.nr, NULL, 0,
				 parse_options(tu), &clang);
	vec_release(&flags);
	return clang;
}

/* gcc lets a function be called first and declared "void" later. clang must be told beforehand. */
static void parse_leniently(struct tu *tu, const struct request *request)
{
	struct buffer prelude = { 0 };

	tu->clang = parse(tu, request, NULL);

	/*
	 * clang does not know every CPU that gcc does, so retry without those flags. They alter no
	 * types.
	 */
	if (!tu->clang || errors_exist(tu, tu->clang, true)) {
		if (tu->clang)
			cx.disposeTranslationUnit(tu->clang);
		tu->omits_cpu_flags = true;
		tu->clang = parse(tu, request, NULL);
	}
	if (tu->clang)
		errors_predeclare(tu, &prelude);

	CXTranslationUnit second = prelude.size ? parse(tu, request, prelude.bytes) : NULL;

	if (second && !errors_exist(tu, second, false)) {
		cx.disposeTranslationUnit(tu->clang);
		tu->clang = second;
	} else if (second) {
		cx.disposeTranslationUnit(second);
	}
	buffer_release(&prelude);
}

static bool has_failed(const struct tu *tu)
{
	return tu->is_unusable || tu->over_limit;
}

static void lower_pending(struct tu *tu, struct emitter *out)
{
	for (uint32_t i = 0; i < tu->pending.nr && !has_failed(tu); i++) {
		const struct definition definition = tu->pending.at[i];

		if (tu->draft.symbols.at[definition.symbol].func == IR_NONE)
			lower_definition(tu, out, definition);
		arena_release(&tu->scratch);
	}
	tu->pending.nr = 0;
}

static void add_definition(struct tu *tu, CXCursor decl)
{
	const uint32_t symbol = symbol_of(tu, decl);
	const bool has_body = decl.kind == CXCursor_FunctionDecl
				      ? cx.isCursorDefinition(decl) && symbol_has_body(decl)
				      : cx.Cursor_getStorageClass(decl) != CX_SC_Extern ||
						cx.isCursorDefinition(decl);

	if (has_body && tu->draft.symbols.at[symbol].alias == IR_NONE)
		vec_push(&tu->pending, (struct definition){ symbol, decl });
}

static void lower_unit(struct tu *tu)
{
	struct emitter out = { 0 };
	struct buffer assembly = { 0 };

	symbol_survey(tu);
	records_survey(tu);
	for (uint32_t i = 0; i < tu->decls.nr && !has_failed(tu); i++) {
		const CXCursor decl = tu->decls.at[i];

		if (decl.kind == CXCursor_UnexposedDecl && source_file_of(tu, decl) != IR_NONE)
			buffer_add_string(&assembly, tu_print(tu, decl, true));
		else if (!salvage_is_discarded(tu, decl) && symbol_is_defined_by(tu, decl))
			add_definition(tu, decl);
		lower_pending(tu, &out);
	}
	annotations_find(tu);
	tu->draft.assembly = draft_string(&tu->draft, buffer_string(&assembly));
	text_identifiers(assembly.bytes, assembly.size, &tu->draft.names);
	buffer_release(&assembly);
	emit_release(&out);
}

static void save_image(struct tu *tu)
{
	const char *path = arena_printf(&tu->arena, ".cia-saved-%d", (int)getpid());

	if (!tu->error && !cx.saveTranslationUnit(tu->clang, path, 0) &&
	    buffer_read_file(&tu->draft.image, path))
		buffer_release(&tu->draft.image);
	unlink(path);
}

/* Reads the pseudo-flags, and the language options that libclang does not report. */
static void read_flags(struct tu *tu, const struct request *request)
{
	for (uint32_t i = 0; i < request->nr_flags; i++) {
		const char *flag = request->flags[i];

		tu->describes |= equals(flag, FRONTEND_DESCRIBE);
		tu->precompiles |= equals(flag, FRONTEND_PRECOMPILE);
		tu->sketches |= starts_with(flag, FRONTEND_SKETCH);
		if (starts_with(flag, "-fvisibility="))
			tu->hides_by_default = !ends_with(flag, "=default");
		if (has_word("-fwrapv -fno-wrapv -fstrict-overflow -fno-strict-overflow", flag))
			tu->wraps = has_word("-fwrapv -fno-strict-overflow", flag);
		if (starts_with(flag, "-std=") || ends_with(flag, "gnu89-inline") ||
		    equals(flag, "-ansi"))
			tu->has_gnu_inline = has_word("-fgnu89-inline -ansi", flag) ||
					     ends_with(flag, "89") || ends_with(flag, "90");
	}
}

void *translate(const struct request *request, size_t *size, struct buffer *questions)
{
	struct tu tu = { .root = request->root, .path = request->path };

	draft_init(&tu.draft, request->path);
	read_flags(&tu, request);
	if (strchr("-@", *tu.path))
		tu.path = arena_printf(&tu.arena, "./%s", tu.path);

	/* A precompiled header stores absolute paths, and outlives the temporary checkout. */
	if (tu.precompiles)
		setenv("PWD", "/proc/self/cwd", 1);
	else
		unsetenv("PWD");
	if (!chdir(request->root))
		parse_leniently(&tu, request);
	if (tu.clang) {
		source_survey(&tu);
		target_survey(&tu);
		inputs_list(questions, &tu, request);
		errors_find(&tu);
		if (tu.error && !has_failed(&tu))
			salvage_find_discarded(&tu);
		if (!has_failed(&tu))
			(tu.precompiles ? save_image
			 : tu.describes ? interface_describe
					: lower_unit)(&tu);
		if (has_failed(&tu))
			source_add_names(&tu);
		else if (tu.error)
			salvage_finish(&tu);
	} else {
		tu.error = "clang cannot read the file with its flags, or does not know its target";
		tu.is_unusable = true;
	}
	if (has_failed(&tu))
		draft_fail(&tu.draft, tu.over_limit ? IR_OVER_LIMIT : IR_PARSE_ERROR,
			   tu.over_limit ? tu.over_limit : tu.error);

	const struct ir_unit unit = draft_as_unit(&tu.draft);
	void *bytes = ir_serialise(&unit, size);

	tu_release(&tu);
	return bytes;
}
