"""Refactorings of loops. A generated loop counts from 0, by 1, up to a bound of at most 4."""
from typing import Callable

from .editor import Edit, Editor, assigned_in, has_kind, reads_only_registers, values, vars_in
from .tree import (LENGTH, Expr, Site, Stmt, Var, binary, clone, clone_expr, const, declare, exprs_in, statements,
                   subexprs, substitute, type_of, use, when)


def loop_site(editor: Editor, test: Callable[[Stmt], object]) -> tuple[Site, Stmt, Var]:
    site = editor.site(lambda site: site.stmt.kind == "loop" and test(site.stmt))
    assert site.stmt.var
    return site, site.stmt, site.stmt.var


def counts(loop: Stmt) -> bool:
    return loop.exprs[0].form == "0" and loop.exprs[1].form == "<" and loop.exprs[2].form == "{0}++"


def always_runs(loop: Stmt) -> bool:
    return counts(loop) and loop.exprs[1].kids[1].kind == "const"


def jumps(loop: Stmt) -> bool:
    return has_kind(loop.blocks[0], "break", "continue")


def has_static(loop: Stmt) -> bool:
    return any(stmt.var and stmt.var.is_static for stmt in statements(loop.blocks[0]))


def iteration(loop: Stmt, counter: Var, n: int) -> list[Stmt]:
    body = clone(loop.blocks[0])
    substitute(exprs_in(body), counter, const(n))
    return body


def while_to_for(editor: Editor) -> None:
    editor.only_careful()
    _, loop, _ = loop_site(editor, lambda loop: loop.form in ("for", "while") and not has_kind([loop], "continue"))
    loop.form = editor.pick(form for form in ("for", "for", "while", "while", "forever") if form != loop.form)


def do_to_while(editor: Editor) -> None:
    _, loop, _ = loop_site(editor, lambda loop: counts(loop) and not has_kind([loop], "continue") and
                           editor.allows(always_runs(loop)))
    loop.form = "while" if loop.form == "do" else "do"


def rotate_loop(editor: Editor) -> None:
    editor.only_careful()
    loop_site(editor, lambda loop: loop.form != "do" and not has_kind([loop], "continue"))[1].form = "rotated"


def peel_loop(editor: Editor) -> None:
    """A careless editor does not ask whether the first round runs."""
    site, loop, counter = loop_site(editor, lambda loop: counts(loop) and loop.form != "do" and not jumps(loop) and
                                    not has_static(loop) and (editor.is_careful or not always_runs(loop)))
    first, test = iteration(loop, counter, 0), binary(const(0), "<", clone_expr(loop.exprs[1].kids[1]))
    loop.exprs[0] = const(1)
    site.replace(when(test, [*first, loop]) if editor.is_careful else Stmt("block", blocks=[[*first, loop]]))


def unroll_loop(editor: Editor) -> None:
    """A careless editor stops one round short."""
    site, loop, counter = loop_site(editor, lambda loop: counts(loop) and loop.form != "do" and not jumps(loop) and
                                    not has_static(loop) and loop.exprs[1].kids[1].kind != "var")
    bound, rounds = loop.exprs[1].kids[1], []
    most = int(bound.form) if bound.kind == "const" else LENGTH - 1
    for n in reversed(range(most - (not editor.is_careful))):
        body = iteration(loop, counter, n)
        rounds = ([Stmt("block", blocks=[body]), *rounds] if bound.kind == "const" else
                  [when(binary(const(n), "<", clone_expr(bound)), body + rounds)])
    site.replace(*rounds)


def shift_counter(editor: Editor) -> None:
    """A careless editor leaves the bound alone."""
    _, loop, counter = loop_site(editor, counts)
    shift = editor.rng.randint(1, 3)
    substitute(exprs_in(loop.blocks[0]), counter, binary(use(counter), "-", const(shift)))
    loop.exprs[0] = const(shift)
    loop.exprs[1].kids[1] = binary(loop.exprs[1].kids[1], "+", const(shift - (not editor.is_careful)))


def index_to_pointer(editor: Editor) -> None:
    """A careless editor does not advance the pointer."""
    def elements(loop: Stmt) -> list[Expr]:
        return [expr for expr in exprs_in(loop.blocks[0]) if expr.form == "{0}[{1}]" and expr.kids[1].ref is loop.var
                and expr.kids[0].kind == "var" and expr.kids[0].ref not in assigned_in([loop])]

    site, loop, counter = loop_site(editor, lambda loop: counts(loop) and elements(loop))
    array = editor.pick(elements(loop)).kids[0]
    cursor = Var(editor.program.fresh("cursor"), "other", "int *{}")
    for expr in [expr for expr in elements(loop) if expr.kids[0].ref is array.ref]:
        expr.become(Expr("place", "*{0}", [use(cursor)]))
    if editor.is_careful:
        loop.exprs[2] = Expr("step", "{0}++, {1}++", [use(counter), use(cursor)])
    site.replace(declare(cursor, array), loop)


def hoist_invariant(editor: Editor) -> None:
    """A careless editor hoists what the loop may change."""
    def candidates(site: Site) -> list[Expr]:
        changed = set(assigned_in([site.stmt]))
        return [expr for stmt in statements([site.stmt]) for expr in values(stmt)
                if expr.kind in ("binary", "place") and expr.sort == "num" and vars_in(subexprs(expr)) and
                all(var in site.scope or var.storage == "global" for var in vars_in(subexprs(expr))) and
                editor.allows(reads_only_registers(site.func, expr) and not changed & set(vars_in(subexprs(expr))))]

    site = editor.site(lambda site: site.stmt.kind == "loop" and candidates(site))
    expr = editor.pick(candidates(site))
    var = Var(editor.program.fresh("hoisted"), "num", type_of(expr) + " {}", is_fixed=True)
    site.replace(declare(var, clone_expr(expr)), site.stmt)
    expr.become(use(var))


LOOP_REFACTORINGS: list[Edit] = [while_to_for, do_to_while, rotate_loop, peel_loop, unroll_loop, shift_counter,
                                 index_to_pointer, hoist_invariant]
