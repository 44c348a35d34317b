"""
Edits that look harmless and that a compiler, a linker or the C library can tell apart, and the
clean-ups of idioms.py. Each kind is a program with choices, written <<a|b>>, and edits, written [[old|new]]. Real builds decide which of
its members differ. A file named user.c is built, and is no part of the repository.
"""
import re
from random import Random

PRELUDE = "".join(f"#include <{name}.h>\n" for name in ("errno", "limits", "stdint", "stdio", "stdlib", "string"))

KINDS = {
    "order": """
static int at = <<0|3>>;
static int next(void) { return at += <<1|2>>; }
static int join(int a, int b) { return a * 100 + b; }
int main(void) {
[[int a = <<next()|at>>; int b = next(); return join(a, b) & 255;|return join(<<next()|at>>, next()) & 255;]]
}""",
    "overflow": """
int is_full(int n) { return [[n == INT_MAX|<<n + 1 < n|n > n + 1|(int)(n + 1u) < n|n + 1 == INT_MIN>>]]; }
@@ user.c
int is_full(int); int main(void) { return is_full(INT_MAX); }""",
    "ending": """
static void settle(unsigned n) { [[while (n) n--;|<<while (n) ;|while (n) n -= 2;|for (; n; --n) ;|if (n) settle(n);>>]] }
int main(int argc, char **argv) { settle(argc * 2 + 1); return 0; }""",
    "alignment": """
int main(void) {
[[_Alignas(<<4096|8192>>) |]]char block[<<16|64>>];
printf("%d\\n", (uintptr_t)block % 4096 == 0);
}""",
    "promise": """
int next(void)[[| __attribute__((<<const|pure|noinline|cold>>))]];
int main(void) { int a = next(); int b = next(); return a + b; }
@@ user.c
int next(void) { static int n; return ++n; }""",
    "aliasing": """
int both(int *[[|restrict ]]a, int *[[|<<restrict |const >>]]b) { *a = 1; *b = 2; return *a; }
@@ user.c
int both(int *, int *); int main(void) { int n; return both(&n, &n); }""",
    "linkage": """
[[static inline|<<inline|static|extern inline>>]] int square(int n) { return n * n; }
int main(int argc, char **argv) { return square(argc); }""",
    "constant": """
static [[|const ]]char name[] = "abc";
static void clear(const char *text) { <<*(volatile char *)text = 0|(void)text>>; }
int main(void) { clear(name); return 0; }""",
    "interface": """
#include "include/api.h"
int api(void) { return 0; }
@@ include/api.h
int api(void);
#define SLOTS <<16|[[16|32]]|[[16|0x10]]>>
enum mode { <<|[[|MODE_NONE, ]]>>MODE_FAST };
struct item { char tag; <<int|[[int|long]]>> size; };
@@ user.c
#include "include/api.h"
int main(void) { return api() + SLOTS + MODE_FAST + sizeof(struct item); }""",
    "weak": """
__attribute__((weak)) void on_error(int code) { (void)code; }
int fail(int code) { on_error([[code|<<-code|code + 0>>]]); return -1; }
@@ user.c
int fail(int); void on_error(int code) { printf("%d\\n", code); } int main(void) { return fail(3); }""",
    "errno": """
int main(int argc, char **argv) {
[[|int error = errno;]]
void *volatile block = <<malloc(-(size_t)argc)|calloc(-(size_t)argc, 2)|(void *)atol("99999999999999999999")>>;
[[int error = errno;|]]
return error;
}""",
    "variables": """
extern char **environ;
int main(void) {
setenv("MODE", "a", 1);
[[|<<stdout = stderr;|environ = NULL;|(void)environ;>>]]
puts(getenv("MODE") ? "set" : "unset");
}""",
    "status": """
int main(int argc, char **argv) { exit([[-argc|<<256 - argc|argc|0 - argc>>]]); }""",
}


def make_kind(rng: Random, kinds: dict[str, str]) -> tuple[str, list[dict[str, str]]]:
    """The kind's name, and the files of its two versions."""
    name = rng.choice(sorted(kinds))
    text = kinds[name]
    while choice := re.search(r"<<((?:(?!<<|>>).)*)>>", text):
        options = re.split(r"\|(?![^\[]*]])", choice[1])
        text = text[:choice.start()] + rng.choice(options) + text[choice.end():]
    versions = []
    for side in (1, 2):
        parts = re.split(r"^@@ (.*)\n", "@@ main.c" + re.sub(r"\[\[(.*?)\|(.*?)]]", rf"\{side}", text), flags=re.M)
        versions.append({path: PRELUDE * path.endswith(".c") + body + "\n"
                         for path, body in zip(parts[1::2], parts[2::2])})
    return name, versions
