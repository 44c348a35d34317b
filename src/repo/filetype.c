#include "repo/filetype.h"

#include "util/path.h"
#include "util/str.h"

#include <ctype.h>
#include <limits.h>

#define NAME_SEPARATORS "_-.0123456789"

static const char foreign_extensions[] =
	".cc .cpp .cxx .c++ .C .hh .hpp .hxx .m .mm .cu .ino .s .S .sx .asm .nasm .y .yy .l .ll "
	".lex .re .rl .leg .peg .lemon .gperf .xs .pyx .pgc .rs .go .zig .f .f90 .ld .lds";

static const char inert_extensions[] =
	".md .markdown .mdown .rst .adoc .asciidoc .org .rdoc .pod .tex .texi .texinfo .pdf .man "
	".mdoc .ronn .scd .dox .png .jpg .jpeg .gif .svg .ico .webp .sublime-project "
	".sublime-workspace .code-workspace .cff";

/* Matched in any case; see is_notice() for the extensions. */
static const char inert_stems[] =
	"readme license licence licenses unlicense copying copyright notice authors contributors "
	"contributing credits thanks maintainers codeowners changelog changes news history todo "
	"bugs hacking doxyfile";

static const char inert_names[] =
	"INSTALL .gitignore .gitattributes .gitmodules .gitkeep .mailmap .git-blame-ignore-revs "
	".editorconfig .clang-format .clang-tidy .clangd .gdbinit .cia.yml .travis.yml "
	".gitlab-ci.yml .cirrus.yml .drone.yml appveyor.yml .appveyor.yml azure-pipelines.yml "
	"Jenkinsfile codecov.yml .codecov.yml .pre-commit-config.yaml .readthedocs.yaml "
	".dockerignore .DS_Store";

static const char inert_folders[] =
	"doc docs documentation manual licenses .github .gitlab .circleci .ci .vscode .idea";

static const char test_folders[] =
	"t test tests testes testing testsuite unittest unittests unit-tests unit_tests regress "
	"mock mocks fakes";

static const char sample_folders[] =
	"example examples sample samples demo demos bench benches benchmark benchmarks fuzz fuzzer "
	"fuzzers fuzzing oss-fuzz";

static const char sample_words[] = "example demo bench benchmark fuzz fuzzer";

static const char port_folders[] = "compat windows";

static const char port_words[] =
	"win win32 win64 wince mingw msvc cygwin darwin macos macosx osx "
	"freebsd netbsd openbsd solaris sunos aix hpux haiku hurd qnx os390 zos ibmi bsd os2 vms";

enum file_type file_type_of(const char *path)
{
	const char *extension = path_extension(path);

	if (equals(extension, ".c"))
		return TYPE_C_SOURCE;
	if (equals(extension, ".h"))
		return TYPE_C_HEADER;
	if (has_word(".inc .def .inl", extension))
		return TYPE_C_FRAGMENT;
	return has_word(foreign_extensions, extension) ? TYPE_FOREIGN : TYPE_OTHER;
}

bool file_is_c(const char *path)
{
	const enum file_type type = file_type_of(path);

	return type != TYPE_OTHER && type != TYPE_FOREIGN;
}

bool file_is_build_script(const char *path)
{
	return has_word("CMakeLists.txt meson.build meson.options meson_options.txt configure.ac",
			path_basename(path)) ||
	       has_word(".cmake .am .m4", path_extension(path)) || ends_with(path, ".h.in");
}

/* Whether the first "length" bytes of "text" are in "list", in any case. */
static bool lists(const char *list, const char *text, size_t length)
{
	char word[NAME_MAX + 1] = "";

	for (size_t i = 0; i < MIN(length, NAME_MAX); i++)
		word[i] = (char)tolower((unsigned char)text[i]);
	return has_word(list, word);
}

static bool is_manual_page(const char *name)
{
	const char *extension = path_extension(name);

	return strlen(extension) == 2 && extension[1] >= '1' && extension[1] <= '9' &&
	       strchr(name, '.') == extension;
}

static bool is_notice(const char *name)
{
	const char *extension = path_extension(name);

	if (!lists(inert_stems, name, strcspn(name, ".-")))
		return false;
	/* "history.sh" may be a program's source, but "README.win32" is not. */
	return !*extension || equals(extension, ".txt") ||
	       (isupper((unsigned char)name[0]) && isupper((unsigned char)name[1]));
}

bool file_is_inert(const char *path)
{
	const char *name = path_basename(path), *extension = path_extension(path);

	if (file_type_of(path) != TYPE_OTHER)
		return false;
	return lists(inert_extensions, extension, strlen(extension)) || is_manual_page(name) ||
	       is_notice(name) || has_word(inert_names, name) ||
	       path_has_folder(path, inert_folders);
}

static bool has_listed_word(const char *list, const char *text, const char *separators)
{
	for (const char *word = text; *word;) {
		const size_t length = strcspn(word, separators);

		if (lists(list, word, length))
			return true;
		word += length + (word[length] != '\0');
	}
	return false;
}

bool file_is_vendored(const char *path)
{
	return path_has_folder(path, "vendor deps external extern third_party third-party "
				     "thirdparty 3rdparty subprojects");
}

bool file_is_port(const char *path)
{
	return has_listed_word(port_words, path, "/_-.") || path_has_folder(path, port_folders);
}

bool file_is_of_tests(const char *path)
{
	return has_listed_word("test tests unittest unittests", path_basename(path),
			       NAME_SEPARATORS) ||
	       path_has_folder(path, test_folders);
}

bool folder_is_auxiliary(const char *path)
{
	return path_has_folder(path, test_folders) || path_has_folder(path, sample_folders);
}

bool file_is_auxiliary(const char *path)
{
	return file_is_of_tests(path) || folder_is_auxiliary(path) ||
	       has_listed_word(sample_words, path_basename(path), NAME_SEPARATORS);
}
