"""Whole random programs. Each uses only a few features, which keeps its dependences sparse: where
everything depends on everything, a missing dependence goes unnoticed."""
from dataclasses import replace
from random import Random

from .code import TYPES, Writer
from .tree import (LENGTH, Expr, Func, Macro, Program, Stmt, Var, assign, binary, call, const, declare, exprs_in,
                   library, use, when)

NR_ARGUMENTS = 3
FEATURES = {
    "loops": 0.7, "jumps": 0.6, "pointers": 0.5, "arrays": 0.45, "structs": 0.4, "files": 0.5, "types": 0.4,
    "heap": 0.3, "callbacks": 0.3, "macros": 0.35, "switch": 0.3, "recursion": 0.25, "goto": 0.25, "exit": 0.2,
    "longjmp": 0.12, "lists": 0.15, "floats": 0.12, "unions": 0.1, "casts": 0.1, "strings": 0.1, "bulk": 0.12,
    "statics": 0.2, "bitfields": 0.3, "outside": 0.12, "input": 0.12, "varargs": 0.08, "atexit": 0.08,
    "idioms": 0.25, "wrapped": 0.1, "library": 0.1, "headers": 0.04,
}
NEEDS = {"idioms": "pointers", "heap": "arrays", "bulk": "arrays", "exit": "jumps", "longjmp": "jumps", "goto": "jumps"}


def add_func(program: Program, rng: Random, stem: str, type_: str, params: list[Var], role: str) -> Writer:
    files = [path for path in program.files if not path.startswith("tests/")]
    func = Func(program.fresh(stem), type_, params, rng.choice(files), role, is_static=rng.random() < 0.5)
    program.funcs.append(func)
    return Writer(rng, program, func, params)


def other(form: str, *kids: Expr) -> Expr:
    return Expr("other", form, list(kids), sort="other")


def add_support(program: Program, rng: Random) -> None:
    """The functions of fixed shape that some features call."""
    if "heap" in program.features:
        size, block = Var("size", "other", "unsigned long {}"), Var("block", "other", "void *{}")
        add_func(program, rng, "allocate", "void *{}", [size], "support").func.body = [
            declare(block, library("malloc({0})", use(size), sort="other")),
            Stmt("do", [library("memset({0}, 0, {1})", use(block), use(size))]),
            Stmt("return", [use(block)])]
    if "lists" in program.features:
        head, value = Var("head", "other", "struct node **{}"), Var("value", "num", "int {}")
        node = Var("node", "other", TYPES["list"])
        add_func(program, rng, "push", "void {}", [head, value], "support").func.body = [
            declare(node, library("malloc(sizeof(struct node))", sort="other")),
            assign(Expr("place", "{0}->value", [use(node)]), binary(use(value), "+", const(1))),
            assign(other("{0}->next", use(node)), other("*{0}", use(head))),
            assign(other("*{0}", use(head)), use(node))]
    if "bulk" in program.features:
        params = [Var(name, "other", "const void *{}") for name in ("left", "right")]
        x, y = (Var(name, "num", "int {}") for name in "xy")
        add_func(program, rng, "compare", "int {}", params, "support").func.body = [
            *(declare(var, Expr("place", "*(const int *){0}", [use(param)])) for var, param in zip((x, y), params)),
            Stmt("return", [binary(binary(use(x), ">", use(y)), "-", binary(use(x), "<", use(y)))])]
    if "varargs" in program.features:
        add_variadic(program, rng)
    if "idioms" in program.features:
        add_idioms(program, rng)


def add_idioms(program: Program, rng: Random) -> None:
    """Ways of handing memory around that hide its type or its owner."""
    def add(stem: str, type_: str, params: list[str], *lines: str) -> None:
        func = add_func(program, rng, stem, type_, [Var("", "other", param) for param in params], "support").func
        func.body = [Stmt("do", [other(line)]) for line in lines]

    add("put", "void {}", ["void *context", "int value"], "int *place = context", "*place += value")
    add("redirect", "void {}", ["int **pointer", "int *to"], "*pointer = to")
    add("larger", "int *{}", ["int *a", "int *b"], "return *a > *b ? a : b")
    add("exchange", "void {}", ["void *a", "void *b", "unsigned long size"], "char *x = a, *y = b, byte",
        "while (size--) byte = *x, *x++ = *y, *y++ = byte")
    add("remember", "int *{}", ["int *next"], "static int start, *last = &start", "int *was = last", "last = next",
        "return was")
    if program.fields:
        name = program.fields[1].name
        add("owner", "struct rec *{}", ["void *member"],
            f"return (struct rec *)((char *)member - __builtin_offsetof(struct rec, {name}))")


def add_variadic(program: Program, rng: Random) -> None:
    count, total = Var("count", "num", "int {}", is_fixed=True), Var("sum", "num", "int {}")
    counter = Var("k", "num", "int {}", is_fixed=True)
    step = assign(use(total), library("__builtin_va_arg(rest, int)"), "+=")
    add_func(program, rng, "total", "int {}", [count, Var("", "other", "...")], "support").func.body = [
        Stmt("do", [other("__builtin_va_list rest")]),
        declare(total, const(1)),
        Stmt("do", [library("__builtin_va_start(rest, {0})", use(count))]),
        Stmt("loop", [const(0), binary(use(counter), "<", use(count)), Expr("step", "{0}++", [use(counter)])],
             [[step]], counter, "for"),
        Stmt("do", [library("__builtin_va_end(rest)")]),
        Stmt("return", [use(total)])]


def add_types(writer: Writer) -> None:
    program = writer.program
    if writer.has("structs"):
        for sort in ["num", "num", *writer.sorts("ptr", "vec")[writer.chance(0.3):]]:
            program.fields.append(writer.new_var(sort, "field"))
        if writer.has("bitfields"):
            program.fields += [Var(program.fresh("bits"), "num", type_, "field")
                               for type_ in ("unsigned {} : 3", "int {} : 5")]
    if writer.has("macros"):
        params = [Var(name, "num", "int {}") for name in ("first", "second")]
        body = replace(writer, scope=params).integer(2)
        program.macros = [Macro(program.fresh("LIMIT"), [], writer.constant(), writer.rng.choice(["define", "enum"])),
                          Macro(program.fresh("MIX"), params, binary(body, "+", use(params[0])))]


def add_global(writer: Writer, sort: str) -> None:
    """Its initialiser is constant, so it is written where no variable can be read."""
    program, var = writer.program, writer.new_var(sort, "global")
    first = {each.sort: use(each) for each in reversed(program.globals)}

    def initial(of: str) -> Expr:
        if of in ("ptr", "recp"):
            return Expr("address", "&{0}", [first["num" if of == "ptr" else "rec"]], sort=of)
        if of == "fn":
            return Expr("address", "{ref}", [], next(f for f in program.funcs if f.role == "callback"), of)
        if of == "rec":
            kids = [Expr("other", ".{ref} = {args}", [initial(each.sort)], each, "other") for each in program.fields]
            return Expr("other", "{{ {args} }}", kids, sort=of)
        if of in ("vec", "union"):
            return Expr("other", "{{ {args} }}", [writer.constant() for _ in range(LENGTH if of == "vec" else 1)], sort=of)
        return writer.initial(of) if of in ("text", "list") else writer.constant()

    var.type = var.type if first else "int {}"
    var.init, var.is_static = initial(sort), writer.chance(0.5)
    var.file = writer.rng.choice([path for path in program.files if not path.startswith("tests/")])
    program.globals.append(var)


def fill(writer: Writer, size: int, depth: int) -> None:
    func = writer.func
    func.body += [writer.local("num")]
    func.body += [writer.local() for _ in range(writer.rng.randint(0, 2))]
    start = len(func.body)
    tail = [writer.leave()] if func.type != "void {}" else []
    if writer.has("heap"):
        owned = [stmt.var for stmt in func.body if stmt.var and stmt.var.sort == "vec" and "*" in stmt.var.type]
        if owned and tail:
            result = Var(writer.program.fresh("result"), "other", func.type)
            tail = [declare(result, tail[0].exprs[0]), Stmt("return", [use(result)])]
        tail[-1:-1] = [Stmt("do", [library("free({0})", use(var))]) for var in owned]
    if writer.has("goto") and func.role == "plain":
        tail[:0] = [Stmt("label", form="out"), *[writer.assignment(0) for _ in range(writer.rng.randint(0, 1))]]
    func.body += tail
    func.body[start:start] = [writer.statement(depth) for _ in range(size)]


def add_plain(program: Program, rng: Random, model: Writer) -> None:
    sorts = rng.choices(["num", "num", *model.sorts("real", "ptr", "vec", "rec", "recp", "fn")], k=rng.randint(1, 3))
    params = [model.new_var(sort) for sort in sorts]
    if params[0].sort == "num" and rng.random() < 0.5:
        params[0].type, params[0].is_small, params[0].is_fixed = "int {}", True, True
    type_ = rng.choice(["int {}"] * 3 + ["void {}"] * 2 + [TYPES[sort] for sort in model.sorts("rec", "ptr")])
    fill(add_func(program, rng, "work", type_, params, "plain"), rng.randint(1, 3), 2)


def add_recursive(program: Program, rng: Random) -> None:
    count = Var(program.fresh("depth"), "num", "int {}", is_fixed=True, is_small=True)
    extra, below = (Var(program.fresh("n"), "num", "int {}") for _ in range(2))
    writer = add_func(program, rng, "descend", "int {}", [count, extra], "recursive")
    func = writer.func
    func.body = [when(binary(use(count), "<=", const(0)), [Stmt("return", [writer.integer()])]),
                 *[writer.statement(1) for _ in range(rng.randint(0, 1))],
                 declare(below, call(func, binary(use(count), "-", const(1)), writer.integer())),
                 Stmt("return", [binary(use(below), rng.choice("+*^"), writer.integer())])]


def add_main(program: Program, rng: Random, main: Func) -> None:
    program.funcs.append(main)
    inputs = [Var(program.fresh("in"), "num", "int {}") for _ in range(NR_ARGUMENTS)]
    writer = Writer(rng, program, main, inputs)
    main.body = [declare(var, library(f"atoi(argv[{n + 1}])")) for n, var in enumerate(inputs)]
    for func in program.funcs:
        if func.name.startswith("finish"):
            main.body.append(Stmt("do", [library("atexit({0})", Expr("address", "{ref}", [], func, "other"))]))
    if writer.has("longjmp"):
        rescue = replace(writer, scope=[])
        main.body.append(when(library("_setjmp({0})", use(writer.vars("other")[0])),
                              [rescue.show(rescue.number()), rescue.assignment(0), Stmt("return", [const(3)])]))
    main.body += [writer.local() for _ in range(rng.randint(1, 2))]
    main.body += [writer.statement(1) for _ in range(rng.randint(0, 2))]
    for func in reversed(writer.callees("plain", "recursive", "callback")):
        if not any(expr.ref is func for each in program.funcs if each is not func for expr in exprs_in(each.body)):
            main.body.append(writer.invoke(func))
    places = writer.places()
    main.body += [writer.show(place) for place in rng.sample(places, min(len(places), 4))]
    main.body.append(Stmt("return", [const(0)]))


def drop_unused_support(program: Program) -> None:
    """An external function that nothing calls would make the program a library."""
    used = {expr.ref for func in program.funcs for expr in exprs_in(func.body)}
    program.funcs = [func for func in program.funcs if func.role != "support" or func in used]


def generate(rng: Random) -> Program:
    features = {name for name, share in FEATURES.items() if rng.random() < share}
    features |= {needed for name, needed in NEEDS.items() if name in features}
    files = ["tests/main.c" if "library" in features else "main.c"]
    program = Program(features, files + (["util.c"] if features & {"files", "library"} else []))
    main = Func("main", "int {}", [Var("argc", "other", "int {}"), Var("argv", "other", "char **{}")], files[0], "main")
    model = Writer(rng, program, main, [])
    add_types(model)
    add_support(program, rng)
    for sort in ["num"] * rng.randint(1, 3) + model.sorts("real", "ptr", "vec", "rec", "recp", "list", "union", "text"):
        add_global(model, sort)
    if "longjmp" in features:
        type_ = "__attribute__((aligned(16))) long {}[32]"
        program.globals.append(Var("escape", "other", type_, "global", file=program.files[-1]))
    if "callbacks" in features:
        for _ in range(2):
            param = Var(program.fresh("n"), "num", "int {}")
            fill(add_func(program, rng, "on", "int {}", [param], "callback"), rng.randint(0, 2), 1)
        add_global(model, "fn")
    if "recursion" in features:
        add_recursive(program, rng)
    for _ in range(rng.choice([1, 1, 2, 2, 3])):
        add_plain(program, rng, model)
    if "atexit" in features:
        writer = add_func(program, rng, "finish", "void {}", [], "support")
        writer.func.body = [writer.assignment(0), writer.show(writer.number())]
    add_main(program, rng, main)
    drop_unused_support(program)
    return program
