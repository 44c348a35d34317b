#include "build/compiler.h"

#include "build/probe.h"
#include "util/path.h"
#include "util/str.h"
#include "util/words.h"

#include <sys/utsname.h>
#include <unistd.h>

static const char *const architectures[] = {
	"aarch64",   "arm",  "avr",	   "csky",  "hexagon", "i386",	"i486",	  "i586",    "i686",
	"loongarch", "m68k", "microblaze", "mips",  "msp430",  "nios2", "or1k",	  "powerpc", "ppc",
	"riscv",     "s390", "sh",	   "sparc", "thumb",   "wasm",	"x86_64", "xtensa",
};

/* Flags that imply a target, for when the compiler cannot be probed. */
static const struct {
	const char *prefix, *target;
} target_flags[] = {
	{ "-mthumb", "arm-none-eabi" },
	{ "-mcpu=cortex-m", "arm-none-eabi" },
	{ "-mcpu=cortex-r", "arm-none-eabi" },
	{ "-mcpu=arm", "arm-none-eabi" },
	{ "-mmcu=at", "avr" },
	{ "-mmcu=msp430", "msp430" },
	{ "-march=rv32", "riscv32-unknown-elf" },
	{ "-march=rv64", "riscv64-unknown-elf" },
};

/*
 * Prefixes of macros that are not copied from the compiler. libclang's own definitions are right
 * for the target, and its headers rely on their form.
 */
static const char *const kept_macros[] = {
	"__BFLT", "__CHAR16", "__CHAR32",  "__DBL",   "__DEC",	"__FLT",	"__INT",
	"__LDBL", "__LONG",   "__PTRDIFF", "__SCHAR", "__SHRT", "__SIG_ATOMIC", "__SIZE_",
	"__STDC", "_STDC",    "__UINT",	   "__WCHAR", "__WINT", "__has_",	"_FORTIFY_SOURCE",
};

/* libclang may define these where the compiler does not. */
static const char *const optional_macros[] = {
	"__clang__",	     "__clang_major__", "__clang_minor__",   "__clang_patchlevel__",
	"__clang_version__", "__llvm__",	"__PIC__",	     "__pic__",
	"__PIE__",	     "__pie__",		"__LITTLE_ENDIAN__", "__BIG_ENDIAN__",
	"__MMX__",	     "__SSE__",		"__SSE2__",
};

/* An opaque value that depends on the enclosing function's variable arguments. */
#define FORWARDED_ARGUMENTS \
	"({ __builtin_va_list __l; __builtin_va_start(__l, 0); int __n; __asm__(\"\" : " \
	"\"=r\"(__n) : \"r\"(__l)); __n; })"

/* Substitutes for GCC features that the C library uses and clang lacks. */
static const char *const gcc_stand_ins[] = {
	"-D_Float32=float",
	"-D_Float64=double",
	"-D_Float32x=double",
	"-D_Float64x=long double",
	"-D__malloc__(...)=__malloc__",
	"-D__builtin_va_arg_pack()=" FORWARDED_ARGUMENTS,
	"-D__builtin_va_arg_pack_len()=" FORWARDED_ARGUMENTS,
};

static bool starts_with_any(const char *text, const char *const *prefixes, size_t nr)
{
	for (size_t i = 0; i < nr; i++)
		if (starts_with(text, prefixes[i]))
			return true;
	return false;
}

/* "arm-none-eabi-gcc-12" is the driver "gcc" with the prefix "arm-none-eabi". */
struct compiler_name {
	const char *prefix, *driver;
};

static struct compiler_name split_name(const char *path, struct arena *arena)
{
	char *name = arena_strdup(arena, path_basename(path)), *dash = strrchr(name, '-');

	if (ends_with(name, ".exe"))
		name[strlen(name) - strlen(".exe")] = '\0';
	if (dash && !dash[1 + strspn(dash + 1, "0123456789.")]) {
		*dash = '\0';
		dash = strrchr(name, '-');
	}
	if (!dash)
		return (struct compiler_name){ "", name };
	*dash = '\0';
	return (struct compiler_name){ name, dash + 1 };
}

static bool is_driver(struct compiler_name name)
{
	return has_word("cc gcc clang c99 c++ g++ clang++", name.driver);
}

/* Whether the name is a usual driver, or a native compiler or script with the host's type sizes. */
static bool has_known_target(struct compiler_name name)
{
	return is_driver(name) || strstr(name.driver, UNKNOWN) || strstr(name.prefix, "clang") ||
	       has_word("tcc icc icx mpicc nvcc pcc c89 cgcc libtool", name.driver);
}

static bool is_host(const char *target)
{
	struct utsname system;

	return !uname(&system) && starts_with(target, system.machine) && strstr(target, "linux") &&
	       !ends_with(target, "x32");
}

static const char *find_flag(const str_vec *flags, const char *prefix)
{
	for (uint32_t i = flags->nr; i--;)
		if (starts_with(flags->at[i], prefix))
			return flags->at[i];
	return NULL;
}

static void set_target(struct compiler *compiler, const char *target, struct arena *arena)
{
	if (!is_host(target))
		vec_push(&compiler->target, arena_printf(arena, "--target=%s", target));
}

static void guess_target(struct compiler *compiler, struct compiler_name name, const str_vec *flags,
			 struct arena *arena)
{
	const char *target = starts_with_any(name.prefix, architectures, ARRAY_SIZE(architectures))
				     ? name.prefix
				     : NULL;

	for (size_t i = 0; !target && i < ARRAY_SIZE(target_flags); i++)
		if (find_flag(flags, target_flags[i].prefix))
			target = target_flags[i].target;
	if (find_flag(flags, "-fopenmp"))
		vec_push(&compiler->macros, "-D_OPENMP=201511");
	if (find_flag(flags, "--target="))
		return;
	if (target)
		set_target(compiler, target, arena);
	else if (!has_known_target(name) || strchr(name.prefix, '-'))
		compiler->unknown =
			arena_printf(arena, "the target of the compiler '%s%s%s' is not known",
				     name.prefix, *name.prefix ? "-" : "", name.driver);

	/* Unlike clang, GCC uses short enums on bare-metal ARM. */
	if (target && starts_with(target, "arm") && strstr(target, "none") &&
	    !starts_with(name.driver, "clang"))
		vec_push(&compiler->target, "-fshort-enums");

	const char *headers = target ? arena_printf(arena, "/usr/lib/%s/include", target) : NULL;

	if (headers && !access(headers, F_OK)) {
		vec_push(&compiler->target, "-idirafter");
		vec_push(&compiler->target, headers);
	}
}

static bool defines(const char *answer, const char *definition, struct arena *arena)
{
	return strstr(answer, arena_printf(arena, "\n#define %s", definition));
}

static void add_type_flags(struct compiler *compiler, const char *answer, struct arena *arena)
{
	vec_push(&compiler->target, defines(answer, "__CHAR_UNSIGNED__ ", arena) ? "-funsigned-char"
										 : "-fsigned-char");
	if (defines(answer, "__ARM_SIZEOF_MINIMAL_ENUM 1", arena))
		vec_push(&compiler->target, "-fshort-enums");
	if (defines(answer, "__STDC_VERSION__ 2023", arena))
		vec_push(&compiler->target, "-std=gnu23");
}

static void add_stand_ins(struct compiler *compiler, const char *answer, struct arena *arena)
{
	for (size_t i = 0; i < ARRAY_SIZE(optional_macros); i++)
		if (!defines(answer, arena_printf(arena, "%s ", optional_macros[i]), arena))
			vec_push(&compiler->macros,
				 arena_printf(arena, "-U%s", optional_macros[i]));
	if (defines(answer, "__clang__ ", arena))
		return;
	for (size_t i = 0; i < ARRAY_SIZE(gcc_stand_ins); i++)
		vec_push(&compiler->macros, gcc_stand_ins[i]);
	vec_push(&compiler->macros, defines(answer, "__SIZEOF_FLOAT128__ ", arena)
					    ? "-D_Float128=__float128"
					    : "-D_Float128=long double");
}

/*
 * The first folder holds the compiler's own headers. libclang finds the host's other folders by
 * itself, so they are added only for a cross compiler.
 */
static void add_header_folder(struct compiler *compiler, const char *folder, bool is_cross)
{
	if (!compiler->own_headers) {
		compiler->own_headers = folder;
	} else if (is_cross) {
		str_vec_add(&compiler->target, "-nostdlibinc");
		vec_push(&compiler->target, "-idirafter");
		vec_push(&compiler->target, folder);
	}
}

static void read_answer(struct compiler *compiler, char *answer, const str_vec *flags,
			struct arena *arena)
{
	const bool seeks_headers = !find_flag(flags, "--sysroot") && !find_flag(flags, "-nostdinc");
	bool is_cross = false, in_folders = false;

	add_type_flags(compiler, answer, arena);
	add_stand_ins(compiler, answer, arena);
	for (const char *line, *rest; (line = strsep(&answer, "\n"));) {
		in_folders = starts_with(line, "#include <") || (in_folders && *line == ' ');
		if ((rest = skip_prefix(line, "Target: "))) {
			is_cross = !is_host(rest);
			set_target(compiler, rest, arena);
		} else if (in_folders && *line == ' ' && seeks_headers) {
			add_header_folder(compiler, path_join(arena, "", line + 1), is_cross);
		} else if ((rest = skip_prefix(line, "#define ")) && strchr(rest, ' ') &&
			   !starts_with_any(rest, kept_macros, ARRAY_SIZE(kept_macros))) {
			vec_push(&compiler->macros,
				 arena_printf(arena, "-D%.*s=%s", (int)strcspn(rest, " "), rest,
					      strchr(rest, ' ') + 1));
		}
	}
}

/* The flags to probe with: all but paths, macros, warnings and unknown text. */
static str_vec machine_flags(const str_vec *flags)
{
	str_vec kept = { 0 };

	for (uint32_t at = 0; at < flags->nr;) {
		const char *flag = flags->at[at], *path;
		const enum flag_class class = flag_class_of(flag);

		if (flags_next(flags, &at, &path) == SEARCH_NONE && class != FLAG_WARNING &&
		    class != FLAG_UNKNOWN && !strchr("DU", flag[1]))
			vec_push(&kept, flag);
	}
	return kept;
}

/* Probes the compiler, or returns NULL. An untrusted command may name only cc, gcc or clang. */
static char *ask(struct compilers *compilers, const char *program, const str_vec *flags,
		 bool is_trusted)
{
	const struct compiler_name name = split_name(program, &compilers->arena);
	const bool is_plain = !*name.prefix && !strchr(program, '/');

	if (strstr(program, UNKNOWN))
		program = "cc";
	else if (!is_driver(name) ||
		 (!is_trusted && !(is_plain && has_word("cc gcc clang", program))))
		return NULL;
	program = probe_locate(compilers->repo, program, &compilers->arena);
	return program ? probe_run(program, flags, compilers->cache_dir, &compilers->arena) : NULL;
}

const struct compiler *compilers_get(struct compilers *compilers, const struct command *command,
				     bool is_trusted)
{
	struct arena *arena = &compilers->arena;
	str_vec flags = machine_flags(&command->flags);
	struct buffer key = { 0 };

	buffer_printf(&key, "%d%d%s", is_trusted, !find_flag(&command->flags, "--sysroot"),
		      command->compiler);
	vec_each(flag, &flags)
		buffer_printf(&key, " %s", *flag);

	const uint32_t number = intern_add_string(&compilers->keys, key.bytes);

	if (number > compilers->known.nr) {
		struct compiler *compiler = arena_array(arena, 1, sizeof(*compiler));
		char *answer = ask(compilers, command->compiler, &flags, is_trusted);

		if (answer)
			read_answer(compiler, answer, &command->flags, arena);
		else
			guess_target(compiler, split_name(command->compiler, arena), &flags, arena);
		vec_push(&compilers->known, compiler);
	}
	buffer_release(&key);
	vec_release(&flags);
	return compilers->known.at[number - 1];
}

void compilers_release(struct compilers *compilers)
{
	vec_each(compiler, &compilers->known) {
		vec_release(&(*compiler)->target);
		vec_release(&(*compiler)->macros);
	}
	vec_release(&compilers->known);
	intern_release(&compilers->keys);
	arena_release(&compilers->arena);
}

void compiler_arguments(str_vec *out, const struct compiler *compiler, const str_vec *flags,
			bool as_itself)
{
	str_vec_append(out, &compiler->target);
	if (!as_itself)
		str_vec_append(out, &compiler->macros);
	str_vec_append(out, flags);

	/* Fortification only adds checks, through builtins that hide which function is called. */
	vec_push(out, "-U_FORTIFY_SOURCE");
}
