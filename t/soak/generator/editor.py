"""What every edit needs: a random place in a program, and a way to say that there is none."""
from dataclasses import dataclass
from random import Random
from typing import Callable, Iterable, Iterator, TypeVar

from .code import Writer
from .tree import Expr, Func, Program, Site, Stmt, Var, exprs_in, sites, statements, subexprs

Item = TypeVar("Item")


class DoesNotApply(Exception):
    """The program has no place for this edit."""


@dataclass
class Editor:
    rng: Random
    program: Program
    is_careful: bool = True  # a careless refactoring skips its checks, and so is often a near miss
    focus: Func | None = None  # the function of the last edit; the next one stays inside it

    def pick(self, options: Iterable[Item]) -> Item:
        found = list(options)
        if not found:
            raise DoesNotApply
        return self.rng.choice(found)

    def allows(self, is_safe: bool) -> bool:
        """A careful edit takes the safe places, and a careless one the others."""
        return is_safe == self.is_careful

    def only_careful(self) -> None:
        if not self.is_careful:
            raise DoesNotApply

    def sites(self) -> list[Site]:
        return [site for site in sites(self.program) if self.focus in (None, site.func)]

    def site(self, test: Callable[[Site], object]) -> Site:
        site = self.pick(filter(test, self.sites()))
        self.focus = site.func
        return site

    def expr(self, test: Callable[[Expr], object]) -> tuple[Site, Expr]:
        """An expression that is read, not one that is assigned or whose address is taken."""
        site, expr = self.pick((site, expr) for site in self.sites() for expr in values(site.stmt) if test(expr))
        self.focus = site.func
        return site, expr

    def writer(self, site: Site) -> Writer:
        return Writer(self.rng, self.program, site.func, site.scope, site.in_loop)

    def uses(self, name: object) -> list[Expr]:
        roots = [var.init for var in self.program.globals if var.init]
        return [expr for expr in (*(each for func in self.program.funcs for each in exprs_in(func.body)),
                                  *(each for root in roots for each in subexprs(root))) if expr.ref is name]


Edit = Callable[[Editor], None]


def values(stmt: Stmt) -> Iterator[Expr]:
    def walk(expr: Expr, is_place: bool) -> Iterator[Expr]:
        if not is_place:
            yield expr
        for kid in expr.kids:
            yield from walk(kid, expr.kind in ("address", "step") or "va_start" in expr.form)

    for n, expr in enumerate(stmt.exprs):
        yield from walk(expr, stmt.kind == "do" or (stmt.kind == "assign" and n == 0))


def has_call(exprs: Iterable[Expr]) -> bool:
    return any(expr.kind == "call" for expr in exprs)


def has_kind(block: list[Stmt], *kinds: str) -> bool:
    return any(stmt.kind in kinds for stmt in statements(block))


def vars_in(exprs: Iterable[Expr]) -> list[Var]:
    return list(dict.fromkeys(expr.ref for expr in exprs if expr.kind == "var" and isinstance(expr.ref, Var)))


def assigned_in(block: list[Stmt]) -> list[Var]:
    targets = [stmt.exprs[0] for stmt in statements(block) if stmt.kind == "assign"]
    return vars_in(targets) + [stmt.var for stmt in statements(block) if stmt.var]


def is_register(func: Func, var: Var) -> bool:
    """Whether only an assignment that names the variable can change it."""
    return (var.storage == "local" and var.sort in ("num", "real") and
            not any(expr.kind == "address" and var in vars_in(expr.kids) for expr in exprs_in(func.body)))


def reads_only_registers(func: Func, expr: Expr) -> bool:
    return (all(each.kind not in ("call", "place", "address", "other") for each in subexprs(expr)) and
            all(is_register(func, var) for var in vars_in(subexprs(expr))))
