"""Edits that keep behaviour, if the editor is careful. Swapping the versions gives each one's
inverse: inlining for extracting, and so on."""
from dataclasses import replace

from .editor import (DoesNotApply, Edit, Editor, assigned_in, has_call, has_kind, is_register,
                     reads_only_registers, values, vars_in)
from .render import files_using
from .tree import (COMPARISONS, JUMPS, Expr, Func, Macro, Site, Stmt, Var, assign, binary, call, cast, clone,
                   clone_expr, const, declare, exprs_in, negation, statements, subexprs, substitute, type_of, use,
                   when)

OPPOSITES = {"<": ">=", "<=": ">", ">": "<=", ">=": "<", "==": "!=", "!=": "=="}
MIRRORS = {"<": ">", "<=": ">=", ">": "<", ">=": "<=", "==": "==", "!=": "!=", "+": "+", "*": "*", "&": "&",
           "|": "|", "^": "^"}


def own_funcs(editor: Editor) -> list[Func]:
    return [func for func in editor.program.funcs if func.role in ("plain", "recursive")]


def is_computed(expr: Expr) -> bool:
    return expr.kind == "binary" and expr.sort == "num" and not has_call(subexprs(expr))


def is_static_init(site: Site) -> bool:
    return bool(site.stmt.var and site.stmt.var.is_static)


def rename(editor: Editor) -> None:
    editor.only_careful()
    program = editor.program
    declared = [site.stmt.var for site in editor.sites() if site.stmt.var]
    params = [param for func in own_funcs(editor) for param in func.params]
    groups: list[list[Var] | list[Func]] = [declared, params, own_funcs(editor), program.globals, program.fields]
    name = editor.pick(editor.pick(groups))
    name.name += "_renamed"


def comment(editor: Editor) -> None:
    editor.only_careful()
    site = editor.site(lambda site: True)
    site.replace(Stmt("comment", form="a remark"), site.stmt)


def move_function(editor: Editor) -> None:
    editor.only_careful()
    func = editor.focus = editor.pick(own_funcs(editor))
    func.file = editor.pick(path for path in [*editor.program.files[1:], "extra.c"] if path != func.file)
    editor.program.files += [func.file] * (func.file not in editor.program.files)


def add_helper(editor: Editor, site: Site, type_: str, params: list[Var], body: list[Stmt]) -> Func:
    helper = Func(editor.program.fresh("helper"), type_, params, site.func.file, "support", body, is_static=True)
    editor.program.funcs.insert(editor.program.funcs.index(site.func), helper)
    return helper


def extract_statements(editor: Editor) -> None:
    """Locals that the statements may change go by address; a careless editor passes copies."""
    def can_move(stmt: Stmt) -> bool:
        return (stmt.kind not in ("decl", "comment") and not (stmt.exprs and stmt.exprs[0].kind == "other") and
                not has_kind([stmt], *JUMPS, "label") and
                not any("setjmp" in expr.form or "va_" in expr.form or expr.sort == "saved" for expr in exprs_in([stmt])))

    site = editor.site(lambda site: can_move(site.stmt))
    at = site.index
    moved = site.block[at:at + 2] if all(map(can_move, site.block[at:at + 2])) else [site.stmt]
    params, args = [], []
    for var in (var for var in vars_in(exprs_in(moved)) if var in site.scope):
        param = replace(var, storage="local", is_static=False)
        is_copied = var.sort in ("vec", "text") or (is_register(site.func, var) and var not in assigned_in(moved))
        if is_copied or not editor.is_careful:
            substitute(exprs_in(moved), var, use(param))
            args.append(use(var))
        else:
            param.type, param.sort = var.type.replace("{}", "(*{})").replace("[4]", ""), "other"
            substitute(exprs_in(moved), var, Expr("place", "*{0}", [use(param)], sort=var.sort))
            args.append(Expr("address", "&{0}", [use(var)], sort="other"))
        params.append(param)
    site.block[at:at + len(moved)] = [Stmt("do", [call(add_helper(editor, site, "void {}", params, moved), *args)])]


def extract_expression(editor: Editor) -> None:
    site, expr = editor.expr(lambda expr: is_computed(expr) and all(each.kind != "address" for each in subexprs(expr)))
    inputs = [var for var in vars_in(subexprs(expr)) if var.storage != "global"]
    params = [replace(var, storage="local", is_static=False) for var in inputs]
    body = [Stmt("return", [clone_expr(expr)])]
    for var, param in zip(inputs, params):
        substitute(exprs_in(body), var, use(param))
    type_ = type_of(expr) if editor.is_careful else editor.pick(["short", "unsigned"])
    expr.become(call(add_helper(editor, site, type_ + " {}", params, body), *map(use, inputs)))


def extract_constant(editor: Editor) -> None:
    editor.only_careful()
    site, expr = editor.expr(lambda expr: expr.kind == "const" and expr.sort == "num")
    form = editor.pick(["define", "enum"] + ["const"] * (not is_static_init(site)))
    macro = Macro(editor.program.fresh("NAMED"), [], clone_expr(expr), form)
    editor.program.macros.insert(0, macro)
    expr.become(Expr("macro", "{ref}", [], macro))


def extract_variable(editor: Editor) -> None:
    """A careless editor puts the variable above the statement before."""
    site = editor.site(lambda site: site.stmt.kind in ("assign", "do", "if", "return") and
                       any(map(is_computed, values(site.stmt))) and
                       (editor.is_careful or site.block[site.index - 1].kind in ("assign", "do", "if", "loop")))
    expr = editor.pick(filter(is_computed, values(site.stmt)))
    var = Var(editor.program.fresh("part"), "num", type_of(expr) + " {}", is_fixed=True)
    site.block.insert(max(0, site.index - (not editor.is_careful)), declare(var, clone_expr(expr)))
    expr.become(use(var))


def macro_to_function(editor: Editor) -> None:
    macro = editor.pick(macro for macro in editor.program.macros if macro.params and editor.uses(macro))
    macro.form = "inline"
    macro.params[0].type = "int {}" if editor.is_careful else "unsigned char {}"


def goto_to_return(editor: Editor) -> None:
    func = editor.site(lambda site: site.stmt.kind == "goto").func
    at = editor.pick(n for n, stmt in enumerate(func.body) if stmt.kind == "label")
    tail = func.body[at + 1:] + [Stmt("return")] * (func.type == "void {}")
    for site in editor.sites():
        if site.stmt.kind == "goto":
            site.replace(*clone(tail if editor.is_careful else tail[-1:]))
    func.body[:] = [stmt for stmt in func.body if stmt.kind != "label"]


def guard_clause(editor: Editor) -> None:
    """if (c) { a } b becomes if (!c) { b } a b, where b leaves the function."""
    def rest(site: Site) -> list[Stmt]:
        return site.block[site.index + 1:] + [Stmt("return")] * (site.func.type == "void {}")

    site = editor.site(lambda site: site.stmt.kind == "if" and site.block is site.func.body and
                       len(rest(site)) <= 3 and not has_kind(rest(site), "label", "decl"))
    otherwise = site.stmt.blocks[1] if site.stmt.blocks[1:] else []
    tail = rest(site) if editor.is_careful else rest(site)[-1:]
    site.replace(when(negation(site.stmt.exprs[0]), otherwise + clone(tail)), *site.stmt.blocks[0])


def chain_to_switch(editor: Editor) -> None:
    stmt = editor.site(lambda site: site.stmt.kind == "switch" and
                       editor.allows(site.stmt.falls < 0 and not has_kind([site.stmt], "break"))).stmt
    stmt.form = "chain" if stmt.form == "switch" else "switch"


def add_parameter(editor: Editor) -> None:
    """A constant of the body becomes an argument."""
    site, expr = editor.pick((site, expr) for site in editor.sites() for expr in values(site.stmt)
                             if expr.kind == "const" and expr.sort == "num" and site.func in own_funcs(editor)
                             and not is_static_init(site))
    param, value = Var(editor.program.fresh("given"), "num", "int {}", is_fixed=True), int(expr.form)
    at = editor.rng.randint(0, len(site.func.params))
    expr.become(use(param))
    site.func.params.insert(at, param)
    for n, caller in enumerate(editor.uses(site.func)):
        caller.kids.insert(at, const(value if editor.is_careful or n else value ^ 1))
    editor.focus = site.func


def reorder_parameters(editor: Editor) -> None:
    """A careless editor forgets a caller."""
    func = editor.focus = editor.pick(
        func for func in own_funcs(editor) if len(func.params) > 1 and
        (editor.is_careful or func.params[0].sort == func.params[-1].sort))
    for items in [func.params, *(caller.kids for caller in editor.uses(func)[not editor.is_careful:])]:
        items.reverse()


def reorder_fields(editor: Editor) -> None:
    """The size stays, so only fields of one type trade places."""
    editor.only_careful()
    fields = editor.program.fields
    n = editor.pick(n for n in range(1, len(fields)) if fields[n].type == fields[n - 1].type)
    fields[n - 1], fields[n] = fields[n], fields[n - 1]


def reorder_statements(editor: Editor) -> None:
    def only_sets_register(func: Func, stmt: Stmt) -> bool:
        return stmt.kind == "assign" and all(reads_only_registers(func, expr) for expr in stmt.exprs)

    def are_independent(func: Func, a: Stmt, b: Stmt) -> bool:
        return ((only_sets_register(func, a) or only_sets_register(func, b)) and not has_kind([a, b], *JUMPS) and
                not set(assigned_in([a])) & set(vars_in(exprs_in([b]))) and
                not set(assigned_in([b])) & set(vars_in(exprs_in([a]))))

    def fits(site: Site) -> bool:
        pair = site.block[site.index:site.index + 2]
        return (len(pair) == 2 and all(stmt.kind in ("assign", "do", "if", "loop") for stmt in pair) and
                editor.allows(are_independent(site.func, *pair)))

    site = editor.site(fits)
    at = site.index
    site.block[at:at + 2] = site.block[at + 1], site.stmt


def add_const(editor: Editor) -> None:
    editor.only_careful()
    site = editor.site(lambda site: site.stmt.kind == "decl" and site.stmt.var and is_register(site.func, site.stmt.var)
                       and assigned_in(site.func.body).count(site.stmt.var) == 1)
    assert site.stmt.var
    site.stmt.var.type, site.stmt.var.is_fixed = "const " + site.stmt.var.type, True


def add_static(editor: Editor) -> None:
    editor.only_careful()
    names: list[Var | Func] = [*editor.program.globals, *own_funcs(editor)]
    editor.pick(name for name in names
                if not name.is_static and files_using(editor.program, name) == {name.file}).is_static = True


def add_cast(editor: Editor) -> None:
    _, expr = editor.expr(lambda expr: expr.sort == "num" and expr.kind in ("var", "place", "binary"))
    type_ = type_of(expr) if editor.is_careful else editor.pick(["unsigned", "long", "short", "unsigned char"])
    expr.become(cast(type_, clone_expr(expr)))


def tricks(expr: Expr) -> list[tuple[bool, Expr]]:
    """Other spellings of a binary expression, and whether each is right."""
    (a, b), operator = expr.kids, expr.form
    if b.kind == "const" and b.form in ("2", "4", "8") and operator in "*/%":
        shift, is_unsigned = const(int(b.form).bit_length() - 1), type_of(a) == "unsigned"
        return [{"*": (True, binary(a, "<<", shift)), "/": (is_unsigned, binary(a, ">>", shift)),
                 "%": (is_unsigned, binary(a, "&", const(int(b.form) - 1)))}[operator]]
    if type_of(a) != type_of(b):
        return []
    both, either, differ = (binary(clone_expr(a), each, clone_expr(b)) for each in "&|^")
    return {
        "+": [(True, binary(either, "+", both)), (True, binary(differ, "+", binary(both, "<<", const(1)))),
              (False, either)],
        "-": [(True, binary(binary(a, "+", Expr("unary", "~", [b])), "+", const(1)))],
        "^": [(True, binary(either, "-", both)), (False, binary(either, "+", both))],
        "&": [(True, Expr("unary", "~", [binary(Expr("unary", "~", [a]), "|", Expr("unary", "~", [b]))]))],
        "==": [(True, negation(differ))],
        "<": [(False, binary(binary(a, "-", b), "<", const(0)))],
        "<=": [(False, binary(a, "<", binary(b, "+", const(1))))],
    }.get(operator, [])


def bit_trick(editor: Editor) -> None:
    def options(expr: Expr) -> list[Expr]:
        is_plain = is_computed(expr) and all(kid.sort == "num" for kid in expr.kids)
        return [trick for is_right, trick in (tricks(expr) if is_plain else []) if editor.allows(is_right)]

    _, expr = editor.expr(options)
    expr.become(editor.pick(options(expr)))


def swap_operands(editor: Editor) -> None:
    editor.only_careful()
    _, expr = editor.expr(lambda expr: expr.kind == "binary" and expr.form in MIRRORS and not has_call(subexprs(expr)))
    expr.form, expr.kids = MIRRORS[expr.form], expr.kids[::-1]


def opposite(expr: Expr) -> Expr:
    """Wrong for an order of floats, which NaN has no place in."""
    if expr.kind == "binary" and expr.form in COMPARISONS:
        return binary(expr.kids[0], OPPOSITES[expr.form], expr.kids[1])
    if expr.kind == "binary" and expr.form in ("&&", "||"):
        return binary(opposite(expr.kids[0]), "&&" if expr.form == "||" else "||", opposite(expr.kids[1]))
    return negation(expr)


def invert_branch(editor: Editor) -> None:
    stmt = editor.site(lambda site: site.stmt.kind == "if" and site.stmt.blocks[1:] and
                       editor.allows(all(expr.sort != "real" for expr in subexprs(site.stmt.exprs[0])))).stmt
    stmt.exprs, stmt.blocks = [opposite(stmt.exprs[0])], stmt.blocks[::-1]


def split_condition(editor: Editor) -> None:
    site = editor.site(lambda site: site.stmt.kind == "if" and site.stmt.exprs[0].form == "&&" and
                       editor.allows(not site.stmt.blocks[1:]))
    first, second = site.stmt.exprs[0].kids
    site.replace(when(first, [when(second, site.stmt.blocks[0])], *site.stmt.blocks[1:]))


def choice_to_branch(editor: Editor) -> None:
    editor.only_careful()
    site = editor.site(lambda site: site.stmt.kind == "assign" and site.stmt.exprs[1].kind == "choice")
    place, choice = site.stmt.exprs
    site.replace(when(choice.kids[0], *([assign(clone_expr(place), cast(type_of(choice), value), site.stmt.form)]
                                        for value in choice.kids[1:])))


def spell_out_assignment(editor: Editor) -> None:
    editor.only_careful()
    stmt = editor.site(lambda site: site.stmt.kind == "assign" and site.stmt.form != "=").stmt
    stmt.exprs[1], stmt.form = binary(clone_expr(stmt.exprs[0]), stmt.form[0], stmt.exprs[1]), "="


def cache_in_local(editor: Editor) -> None:
    """Works on a copy of a global, which is wrong if anything else touches it meanwhile."""
    def cached(site: Site) -> list[Var]:
        return [var for var in vars_in(exprs_in([site.stmt])) if var.storage == "global" and var.sort == "num"]

    site = editor.site(lambda site: site.stmt.kind in ("if", "loop", "switch") and cached(site) and editor.allows(
        not has_kind([site.stmt], *JUMPS) and all(expr.kind not in ("call", "place", "address")
                                                  for expr in exprs_in([site.stmt]))))
    var = editor.pick(cached(site))
    local = Var(editor.program.fresh("copy"), "num", var.type)
    substitute(exprs_in([site.stmt]), var, use(local))
    site.replace(declare(local, use(var)), site.stmt, assign(use(var), use(local)))


def rely_on_callers(editor: Editor) -> None:
    """Masks a parameter, for which callers pass 0 to 3."""
    _, expr = editor.expr(lambda expr: expr.kind == "var" and getattr(expr.ref, "is_small", False))
    operator, right, wrong = editor.pick([("&", 7, 1), ("%", 4, 3)])
    expr.become(binary(clone_expr(expr), operator, const(right if editor.is_careful else wrong)))


def base_case(editor: Editor) -> None:
    """Adds the case of depth 1, worked out. That is wrong if other statements should have run."""
    func = editor.focus = editor.pick(func for func in editor.program.funcs
                                      if func.role == "recursive" and editor.allows(len(func.body) == 3))
    base, descent, result = func.body[0], func.body[-2], clone(func.body[-1:])
    if base.kind != "if" or not descent.var or [stmt.kind for stmt in statements(base.blocks[0])] != ["return"]:
        raise DoesNotApply
    below = clone_expr(base.blocks[0][0].exprs[0])
    for param, value in zip(func.params, [const(0), *descent.exprs[0].kids[1:]]):
        substitute(subexprs(below), param, value)
    substitute(exprs_in(result), descent.var, below)
    func.body.insert(1, when(binary(use(func.params[0]), "==", const(1)), result))


REFACTORINGS: list[Edit] = [
    rename, comment, move_function, extract_statements, extract_expression, extract_constant, extract_variable,
    macro_to_function, goto_to_return, guard_clause, chain_to_switch, add_parameter, reorder_parameters,
    reorder_fields, reorder_statements, add_const, add_static, add_cast, bit_trick, swap_operands, invert_branch,
    split_condition, choice_to_branch, spell_out_assignment, cache_in_local, rely_on_callers, base_case]
