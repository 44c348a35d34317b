"""A program as C files, with one statement a line."""
from .tree import LENGTH, Expr, Func, Macro, Program, Stmt, Var, exprs_in, subexprs

HEADER = "common.h"
SYSTEM_HEADERS = ("setjmp.h", "stdio.h", "stdlib.h", "string.h")

# Declaring the library by hand makes a file several times cheaper to parse.
PROTOTYPES = {
    "printf": "int printf(const char *, ...);",
    "snprintf": "int snprintf(char *, unsigned long, const char *, ...);",
    "puts": "int puts(const char *);",
    "getchar": "int getchar(void);",
    "atoi": "int atoi(const char *);",
    "strlen": "unsigned long strlen(const char *);",
    "memcpy": "void *memcpy(void *, const void *, unsigned long);",
    "memset": "void *memset(void *, int, unsigned long);",
    "malloc": "void *malloc(unsigned long);",
    "calloc": "void *calloc(unsigned long, unsigned long);",
    "realloc": "void *realloc(void *, unsigned long);",
    "free": "void free(void *);",
    "qsort": "void qsort(void *, unsigned long, unsigned long, int (*)(const void *, const void *));",
    "exit": "_Noreturn void exit(int);",
    "atexit": "int atexit(void (*)(void));",
    "_setjmp": "int _setjmp(void *);",
    "longjmp": "_Noreturn void longjmp(void *, int);",
}

# Code that runs with the program, but that the repository does not hold.
OUTSIDE = """\
int printf(const char *, ...);
static int total, *kept, (*handler)(int);
int outside_sum(int n) { printf("sum %d\\n", n); return total += n; }
void outside_keep(int *p) { kept = p; }
void outside_register(int (*f)(int)) { handler = f; }
int outside_poke(int n) { if (kept) *kept += n; return handler ? handler(n) : n; }
"""
OUTSIDE_PROTOTYPES = ["int outside_sum(int);", "void outside_keep(int *);",
                      "void outside_register(int (*)(int));", "int outside_poke(int);"]


def operand(expr: Expr) -> str:
    text = expression(expr)
    is_compound = expr.kind in ("binary", "choice", "cast", "unary") or text[0] in "-*&"
    return f"({text})" if is_compound else text


def expression(expr: Expr) -> str:
    if expr.kind == "binary":
        return f"{operand(expr.kids[0])} {expr.form} {operand(expr.kids[1])}"
    if expr.kind == "unary":
        return expr.form + operand(expr.kids[0])
    if expr.kind == "cast":
        return f"({expr.form}){operand(expr.kids[0])}"
    if expr.kind == "choice":
        return "{} ? {} : {}".format(*map(operand, expr.kids))
    name = expr.ref.name if expr.ref else ""
    if "{args}" in expr.form:
        return expr.form.format(ref=name, args=", ".join(map(expression, expr.kids)))
    return expr.form.format(*map(expression if expr.kind == "call" else operand, expr.kids), ref=name)


def declaration(var: Var, init: Expr | None = None) -> str:
    text = ("static " if var.is_static else "") + var.type.format(var.name)
    return f"{text} = {expression(init)}" if init else text


def indented(block: list[Stmt]) -> list[str]:
    return ["\t" + line for stmt in block for line in statement(stmt)]


def loop(stmt: Stmt) -> list[str]:
    assert stmt.var
    start, body = declaration(stmt.var, stmt.exprs[0]), indented(stmt.blocks[0])
    test, step = map(expression, stmt.exprs[1:])
    if stmt.form == "for":
        return [f"for ({start}; {test}; {step}) {{", *body, "}"]
    body.append(f"\t{step};")
    if stmt.form == "while":
        return [f"{start};", f"while ({test}) {{", *body, "}"]
    if stmt.form == "forever":
        return [f"{start};", "for (;;) {", f"\tif (!({test}))", "\t\tbreak;", *body, "}"]
    bottom = ["do {", *body, f"}} while ({test});"]
    if stmt.form == "do":
        return [f"{start};", *bottom]
    return [f"{start};", f"if ({test}) {{", *("\t" + line for line in bottom), "}"]


def switch(stmt: Stmt) -> list[str]:
    subject, lines = stmt.exprs[0], []
    if stmt.form == "chain":
        for case, block in zip(stmt.cases, stmt.blocks):
            lines += [f"{'} else ' if lines else ''}if ({operand(subject)} == {case}) {{", *indented(block)]
        return [*lines, "} else {", *indented(stmt.blocks[-1]), "}"]
    for n, (case, block) in enumerate(zip(stmt.cases, stmt.blocks)):
        lines += [f"case {case}: {{", *indented(block), *["\tbreak;"] * (n != stmt.falls), "}"]
    return [f"switch ({expression(subject)}) {{", *lines, "default: {", *indented(stmt.blocks[-1]), "}", "}"]


def statement(stmt: Stmt) -> list[str]:
    texts = [expression(expr) for expr in stmt.exprs]
    match stmt.kind:
        case "decl" if stmt.var:
            return [declaration(stmt.var, stmt.exprs[0]) + ";"]
        case "assign":
            return [f"{texts[0]} {stmt.form} {texts[1]};"]
        case "do":
            return [f"{texts[0]};"]
        case "if":
            rest = ["} else {", *indented(stmt.blocks[1])] if stmt.blocks[1:] else []
            return [f"if ({texts[0]}) {{", *indented(stmt.blocks[0]), *rest, "}"]
        case "loop":
            return loop(stmt)
        case "switch":
            return switch(stmt)
        case "block":
            return ["{", *indented(stmt.blocks[0]), "}"]
        case "label":
            return [f"{stmt.form}:;"]
        case "comment":
            return [f"/* {stmt.form} */"]
    return [" ".join(filter(None, [stmt.kind, stmt.form, *texts])) + ";"]


def heading(func: Func) -> str:
    params = ", ".join(map(declaration, func.params)) or "void"
    return ("static " if func.is_static else "") + func.type.format(f"{func.name}({params})")


def macro(item: Macro) -> str:
    body = expression(item.body)
    if item.form == "enum":
        return f"enum {{ {item.name} = {body} }};"
    if item.form == "const":
        return f"static const int {item.name} = {body};"
    if item.form == "inline":
        return f"static inline int {item.name}({', '.join(map(declaration, item.params))}) {{ return {body}; }}"
    for param in item.params:
        body = body.replace(param.name, f"({param.name})")
    params = f"({', '.join(param.name for param in item.params)})" if item.params else ""
    return f"#define {item.name}{params} ({body})"


def header(program: Program) -> list[str]:
    lines = []
    if program.fields:
        lines += ["struct rec {", *(f"\t{declaration(member)};" for member in program.fields), "};"]
    if "lists" in program.features:
        lines += ["struct node { int value; struct node *next; };"]
    if "unions" in program.features:
        lines += [f"union word {{ int whole; unsigned char bytes[{LENGTH}]; short half; }};"]
    lines += map(macro, program.macros)
    lines += [f"extern {declaration(var)};" for var in program.globals if not var.is_static]
    return lines + [heading(func) + ";" for func in program.funcs if not func.is_static and func.role != "main"]


def source(program: Program, path: str) -> list[str]:
    funcs = [func for func in program.funcs if func.file == path]
    lines = [f'#include "{"../" * path.count("/")}{HEADER}"']
    if "headers" in program.features:
        lines[:0] = [f"#include <{name}>" for name in SYSTEM_HEADERS]
    else:
        called = {expr.form.partition("(")[0] for func in funcs for expr in exprs_in(func.body)}
        lines += [text for name, text in PROTOTYPES.items() if name in called]
    lines += OUTSIDE_PROTOTYPES if "outside" in program.features else []
    lines += [heading(func) + ";" for func in funcs if func.is_static]
    lines += [declaration(var, var.init) + ";" for var in program.globals if var.file == path]
    for func in funcs:
        lines += ["", heading(func), "{", *indented(func.body), "}"]
    return lines


def files_using(program: Program, name: Var | Func) -> set[str]:
    return ({func.file for func in program.funcs for expr in exprs_in(func.body) if expr.ref is name}
            | {var.file for var in program.globals if var.init for expr in subexprs(var.init) if expr.ref is name})


def render(program: Program) -> dict[str, str]:
    """The text of each file. What another file has come to use stops being static."""
    names: list[Var | Func] = [*program.globals, *program.funcs]
    for name in names:
        name.is_static = name.is_static and files_using(program, name) <= {name.file}
    files = {HEADER: header(program)} | {path: source(program, path) for path in program.files}
    if "wrapped" in program.features:
        files = {path: [line.replace(" = ", " =\n\t\t").replace(" && ", " &&\n\t\t") for line in lines]
                 for path, lines in files.items()}
    return {path: "".join(line + "\n" for line in lines) for path, lines in files.items()}
