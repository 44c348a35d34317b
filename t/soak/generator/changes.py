"""Edits that are meant to change behaviour."""
from .code import NUMBER_TYPES, OPERATORS
from .editor import Edit, Editor
from .tree import COMPARISONS, JUMPS, Expr, Func, Site, Stmt, Var, binary, const, exprs_in, negation, subexprs, use, when

MOVABLE = ("assign", "do", "if", "switch", "loop")


def is_free(site: Site) -> bool:
    """Whether any statement can stand before this one."""
    return site.func.role != "support" and (site.func.role != "main" or len(site.scope) > 4)


def nudge(editor: Editor, expr: Expr) -> None:
    expr.form = str(int(expr.form) - 1 if abs(int(expr.form)) > 999 else int(expr.form) + editor.pick([-1, 1, 1, 2]))


def is_number(expr: Expr) -> bool:
    return expr.kind == "const" and expr.sort == "num"


def operator(editor: Editor) -> None:
    _, expr = editor.expr(lambda expr: expr.kind == "binary" and expr.kids[0].sort in ("num", "real"))
    groups = [COMPARISONS, ("&&", "||"), ("<<", ">>", "/", "%"), "+-*" if expr.sort == "real" else OPERATORS]
    group = next((group for group in groups if expr.form in group and expr.sort == "num"), groups[-1])
    expr.form = editor.pick(each for each in group if each != expr.form)


def constant(editor: Editor) -> None:
    nudge(editor, editor.expr(is_number)[1])


def operand(editor: Editor) -> None:
    site, expr = editor.expr(lambda expr: expr.kind in ("var", "place") and expr.sort == "num")
    expr.become(editor.pick(editor.writer(site).places()))


def pointer(editor: Editor) -> None:
    site, expr = editor.expr(lambda expr: expr.sort in ("ptr", "recp", "fn") and expr.kind != "call")
    expr.become(editor.writer(site).value(expr.sort, lasting=True))


def rare_case(editor: Editor) -> None:
    """Differs for one value alone, which a proof must not overlook."""
    site, expr = editor.expr(lambda expr: expr.kind == "var" and expr.sort == "num")
    assert isinstance(expr.ref, Var)
    test = binary(use(expr.ref), "==", const(editor.rng.randint(0, 7)))
    expr.become(Expr("choice", "", [test, editor.writer(site).constant(), use(expr.ref)]))


def type_(editor: Editor) -> None:
    program = editor.program
    declared = [site.stmt.var for site in editor.sites() if site.stmt.var]
    declared += [param for func in program.funcs if func.role == "plain" for param in func.params]
    addressed = {expr.kids[0].ref for func in program.funcs for expr in exprs_in(func.body)
                 if expr.kind == "address" and expr.kids}
    var = editor.pick(var for var in declared + program.globals[1:] + program.fields
                      if var.sort == "num" and var not in addressed)
    var.type = editor.pick(name + " {}" for name in NUMBER_TYPES if name + " {}" != var.type)


def macro(editor: Editor) -> None:
    item = editor.pick(editor.program.macros)
    item.body = binary(item.body, editor.pick("+^*"), const(editor.rng.randint(2, 3)))


def initialiser(editor: Editor) -> None:
    nudge(editor, editor.pick(expr for var in editor.program.globals if var.init
                              for expr in subexprs(var.init) if is_number(expr)))


def argument(editor: Editor) -> None:
    site, expr = editor.pick((site, expr) for site in editor.sites() for root in site.stmt.exprs
                             for expr in subexprs(root)
                             if isinstance(expr.ref, Func) and expr.kind == "call" and expr.ref.role != "support")
    assert isinstance(expr.ref, Func)
    n = editor.pick(range(len(expr.kids)))
    if n and expr.kids[n].sort == expr.kids[n - 1].sort and editor.rng.random() < 0.5:
        expr.kids[n - 1:n + 1] = expr.kids[n], expr.kids[n - 1]
    elif expr.ref.params[n].sort != "other":
        expr.kids[n] = editor.writer(site).argument(expr.ref.params[n])


def callee(editor: Editor) -> None:
    def alike(func: object) -> list[Func]:
        return [each for each in editor.program.funcs if isinstance(func, Func) and each is not func and
                each.role == func.role == "callback"]

    expr = editor.pick(expr for func in editor.program.funcs for expr in editor.uses(func) if alike(func))
    expr.ref = editor.pick(alike(expr.ref))


def layout(editor: Editor) -> None:
    fields = editor.program.fields
    at = editor.pick(range(len(fields)))
    fields.insert(at, fields.pop() if editor.rng.random() < 0.5 else Var("spare", "other", "short {}", "field"))


def storage(editor: Editor) -> None:
    var = editor.site(lambda site: site.stmt.kind == "decl" and is_number(site.stmt.exprs[0])).stmt.var
    assert var
    var.is_static = not var.is_static


def shadow(editor: Editor) -> None:
    """A new local takes over a global's name, so the lines below keep their text alone."""
    site, expr = editor.expr(lambda expr: expr.sort == "num" and getattr(expr.ref, "storage", "") == "global")
    assert isinstance(expr.ref, Var)
    site.block.insert(0, Stmt("decl", [const(1)], var=Var(expr.ref.name, "num", expr.ref.type)))


def add_statement(editor: Editor) -> None:
    site = editor.site(is_free)
    site.replace(editor.writer(site).statement(1), site.stmt)


def drop_statement(editor: Editor) -> None:
    editor.site(lambda site: site.stmt.kind in MOVABLE).replace()


def move_statement(editor: Editor) -> None:
    site = editor.site(lambda site: site.stmt.kind in MOVABLE)
    site.replace()
    to = editor.site(lambda to: set(site.scope) <= set(to.scope))
    to.replace(site.stmt, to.stmt)


def add_jump(editor: Editor) -> None:
    site = editor.site(is_free)
    writer = editor.writer(site)
    jump = when(writer.condition(), [writer.jump()]) if writer.chance(0.7) else writer.jump()
    site.replace(*((jump, site.stmt) if site.block is site.func.body else (site.stmt, jump)))


def drop_jump(editor: Editor) -> None:
    editor.site(lambda site: site.stmt.kind in JUMPS and site.block is not site.func.body).replace()


def negate(editor: Editor) -> None:
    stmt = editor.site(lambda site: site.stmt.kind == "if").stmt
    stmt.exprs[0] = negation(stmt.exprs[0])


def guard(editor: Editor) -> None:
    site = editor.site(lambda site: site.stmt.kind in MOVABLE and is_free(site))
    site.replace(when(editor.writer(site).condition(), [site.stmt]))


def unguard(editor: Editor) -> None:
    site = editor.site(lambda site: site.stmt.kind == "if")
    site.replace(*(stmt for block in site.stmt.blocks for stmt in block))


def swap_branches(editor: Editor) -> None:
    editor.site(lambda site: len(site.stmt.blocks) > 1).stmt.blocks.reverse()


def case(editor: Editor) -> None:
    stmt = editor.site(lambda site: site.stmt.kind == "switch").stmt
    if stmt.form == "switch" and editor.rng.random() < 0.5:
        stmt.falls = -1 if stmt.falls >= 0 else 0
    else:
        stmt.cases = [editor.pick(n for n in range(4) if n not in stmt.cases), *stmt.cases[1:]]


CHANGES: list[Edit] = [operator, constant, operand, pointer, rare_case, type_, macro, initialiser, argument, callee,
                       layout, storage, shadow, add_statement, drop_statement, move_statement, add_jump, drop_jump,
                       negate, guard, unguard, swap_branches, case]
