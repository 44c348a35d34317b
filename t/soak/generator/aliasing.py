"""
Libraries whose functions reach one object as several types, or call through its fields. Each draws
few ways to do so, since one that joins all types would hide the lack of another. The user, which is
built and not analysed, passes each object only as its declared type.
"""
import re
from dataclasses import dataclass, field
from random import Random

RECORDS = ["a", "b", "c"]
NUMBERS = ["int", "int", "int", "short", "long", "char"]
NR_FUNCTIONS = 6

# From "struct {t} *p" to "struct {s} *q".
ROUTES = {
    "cast": ["struct {s} *q = (struct {s} *)p;"],
    "void": ["void *v = p;", "struct {s} *q = v;"],
    "bytes": ["char *v = (char *)p;", "struct {s} *q = (struct {s} *)v;"],
    "shifted": ["struct {s} *q = (struct {s} *)((char *)p + 8);"],
    "stepped": ["char *v = (char *)p;", "void *box = v + 8;", "struct {s} *q = box;"],
    "integer": ["unsigned long v = (unsigned long)p;", "struct {s} *q = (struct {s} *)v;"],
    "helper": ["struct {s} *q = same(p);"],
    "global": ["kept = p;", "struct {s} *q = kept;"],
    "member": ["struct box box = {{ p }};", "struct {s} *q = box.item;"],
    "union": ["union {{ struct {t} *from; struct {s} *to; }} both;", "both.from = p;", "struct {s} *q = both.to;"],
    "memcpy": ["struct {s} *q;", "__builtin_memcpy(&q, &p, sizeof(q));"],
    "address": ["struct {s} *q = *(struct {s} **)&p;"],
    "varargs": ["struct {s} *q = fetch_{s}(1, p);"],
}
HELPERS = {
    "helper": ["static void *same(void *v) { return v; }"],
    "global": ["static void *kept;"],
    "member": ["struct box { void *item; };"],
    "varargs": [f"static inline struct {s} *fetch_{s}(int n, ...) {{ __builtin_va_list list; __builtin_va_start(list, n); "
                f"struct {s} *q = __builtin_va_arg(list, struct {s} *); __builtin_va_end(list); return q; }}"
                for s in RECORDS],
}
SHAPES = ["nested", "overlay", "pool", "field", "copy", "callback"]


@dataclass
class Library:
    rng: Random
    routes: list[str]
    shapes: list[str]
    fields: dict[str, list[str]] = field(default_factory=dict)  # the type of each
    header: list[str] = field(default_factory=list)
    source: list[str] = field(default_factory=list)
    calls: list[str] = field(default_factory=list)

    def member(self, record: str) -> str:
        return f"{record}{self.rng.randrange(len(self.fields[record]))}"

    def objects(self, record: str) -> list[str]:
        """What the user has of that type."""
        return [f"&{record}.v", *[f"&outer.v.{record}"] * ("nested" in self.shapes),
                *[f"&overlay.v.{record}"] * ("overlay" in self.shapes)]


def declare_records(lib: Library) -> None:
    for name in RECORDS:
        lib.fields[name] = [lib.rng.choice(NUMBERS) for _ in range(lib.rng.randint(1, 3))]
        members = " ".join(f"{kind} {name}{n};" for n, kind in enumerate(lib.fields[name]))
        lib.header.append(f"struct {name} {{ {members} }};")
    inner = " ".join(f"_Alignas(8) struct {name} {name};" for name in lib.rng.sample(RECORDS, len(RECORDS)))
    lib.header += [f"struct outer {{ {inner} int last; }};", "struct pool { long used; char bytes[64]; };",
                   "struct ops { int (*first)(struct a *, int); int (*second)(struct a *, int); };"]
    lib.header += [f"union overlay {{ {inner} }};"] * ("overlay" in lib.shapes)


def choose_access(lib: Library) -> tuple[str, str, list[str], str]:
    """A parameter "p", what the user passes for it, the statements that lead on, and an lvalue."""
    rng = lib.rng
    own, seen = rng.choice(RECORDS), rng.choice(RECORDS)
    way = rng.choice(["direct", "direct", *lib.routes, *lib.shapes])
    parameter, argument, value = f"struct {own} *p", rng.choice(lib.objects(own)), f"q->{lib.member(seen)}"
    if way in ROUTES:
        return parameter, argument, [line.format(t=own, s=seen) for line in ROUTES[way]], value
    if way == "nested":
        around = f"(struct outer *)((char *)p - __builtin_offsetof(struct outer, {own}))"
        if rng.random() < 0.5:
            return "struct outer *p", "&outer.v", [], f"p->{seen}.{lib.member(seen)}"
        return parameter, f"&outer.v.{own}", [f"struct outer *q = {around};"], f"q->{seen}.{lib.member(seen)}"
    if way == "pool" and rng.random() < 0.6:
        return "struct pool *p", "&pool.v", [f"struct {seen} *q = (struct {seen} *)p->bytes;"], value
    if way == "pool":
        return "struct pool *p", "&pool.v", [], f"p->bytes[{rng.choice([0, 4, 8])}]"
    if way == "field":
        return f"{lib.fields[own][0]} *p", f"{argument}.{own}0", [], "*p"
    if way == "copy":
        return "void *p", argument, ["unsigned char *q = p;"], f"q[{rng.choice([0, 4, 8])}]"
    return parameter, argument, [], f"p->{lib.member(own)}"


def rename(text: str) -> str:
    """For a function's second parameter."""
    return re.sub(r"\b(p|q|v|box|both)\b(?<!struct box)", r"\g<1>2", text)


def add_function(lib: Library, name: str) -> None:
    written, read = choose_access(lib), choose_access(lib)
    heading = f"int {name}({written[0]}, {rename(read[0])}, int n)"
    steps = [f"{written[3]} = n + {lib.rng.randint(1, 9)};", f"seen = {rename(read[3])};"]
    lib.rng.shuffle(steps)
    lib.header.append(f"{heading};")
    lib.source += [heading, "{", "int seen;", *written[2], *map(rename, read[2]), *steps, "return seen;", "}"]
    lib.calls.append(f"{name}({written[1]}, {read[1]}, n)")


def add_callbacks(lib: Library) -> None:
    record = lib.rng.choice(RECORDS)
    cast = "(int (*)(struct a *, int))"
    lib.header += ["int install(struct ops *ops, int n);", "int run_first(struct ops *ops, struct a *p, int n);",
                   "int run_second(struct ops *ops, struct a *p, int n);"]
    for name, seen in (("put", "a"), ("mix", record), ("mark", "a")):
        lib.source += [f"static int {name}(struct {seen} *p, int n)", "{", f"int seen = p->{lib.member(seen)};",
                       f"p->{lib.member(seen)} = n + {lib.rng.randint(1, 9)};", "return seen;", "}"]
    second = lib.rng.choice(["mark", f"{cast}mix", "ops->first", f"{cast}(void (*)(void))mix"])
    lib.source += ["int install(struct ops *ops, int n)", "{", f"ops->first = n + 1 > 4 ? put : {cast}mix;",
                   f"ops->second = n & 1 ? mark : {second};", "return 0;", "}"]
    for slot in ("first", "second"):
        lib.source += [f"int run_{slot}(struct ops *ops, struct a *p, int n)", "{", f"return ops->{slot}(p, n + 1);", "}"]
        lib.calls.append(f"(ops.v.{slot} ? run_{slot}(&ops.v, &a.v, n) : 0)")
    lib.calls.append("install(&ops.v, n)")


def write_user(lib: Library) -> str:
    types = [f"struct {name}" for name in (*RECORDS, "outer", "pool", "ops")] + ["union overlay"] * ("overlay" in lib.shapes)
    lines = ['#include "lib.h"', "int printf(const char *, ...);", "int atoi(const char *);"]
    lines += [f"static union {{ {each} v; long room[32]; }} {each.split()[1]};" for each in types]
    lines += ["int main(int argc, char **argv)", "{", "int n;"]
    for turn, call in enumerate(lib.rng.sample(lib.calls * 3, 3 * len(lib.calls))):
        lines += [f"n = (atoi(argv[{turn} % (argc - 1) + 1]) & 15) + {turn % 5};", f'printf("%d\\n", {call});']
    return "\n".join([*lines, "return 0;", "}", ""])


def edit(rng: Random, source: list[str]) -> tuple[str, list[str]]:
    """Another constant, or a load and a store in the other order."""
    lines = list(source)
    pairs = [n for n in range(len(lines) - 1) if all(" = n + " in each or each.startswith("seen = ") for each in lines[n:n + 2])]
    if rng.random() < 0.5:
        n = rng.choice(pairs)
        lines[n], lines[n + 1] = lines[n + 1], lines[n]
        return "reorder", lines
    n = rng.choice([n for n, line in enumerate(lines) if "n + " in line])
    lines[n] = lines[n].replace("n + ", "n + 1")
    return "constant", lines


def make_aliasing(rng: Random) -> tuple[tuple[str, ...], list[dict[str, str]], str]:
    """What it draws, the files of its two versions, and the user's code."""
    lib = Library(rng, rng.sample(sorted(ROUTES), rng.choice([0, 1, 1])), rng.sample(SHAPES, rng.choice([1, 1, 2])))
    declare_records(lib)
    lib.source = ['#include "lib.h"', *(line for route in lib.routes for line in HELPERS.get(route, []))]
    for n in range(NR_FUNCTIONS):
        add_function(lib, f"touch{n}")
    if "callback" in lib.shapes:
        add_callbacks(lib)
    name, edited = edit(rng, lib.source)
    versions = [{"lib.h": "\n".join([*lib.header, ""]), "lib.c": "\n".join([*lines, ""])} for lines in (lib.source, edited)]
    return (name, *lib.routes, *lib.shapes), versions, write_user(lib)
