"""A C program as a tree that edits can change. Names are objects, so a rename is one assignment."""
from __future__ import annotations

import copy
from dataclasses import dataclass, field
from typing import Iterator

LENGTH = 4  # of every array
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
JUMPS = ("return", "break", "continue", "goto")


@dataclass(eq=False)
class Var:
    """A variable or a field. Its sort says what the generator may do with it."""

    name: str
    sort: str  # num, real, ptr, vec, rec, recp, fn, list, union, text or other
    type: str  # a declaration, with {} for the name
    storage: str = "local"  # local, static, global or field
    init: Expr | None = None  # of a global
    file: str = ""
    is_static: bool = False
    is_fixed: bool = False  # no generated statement assigns it
    is_small: bool = False  # a parameter for which callers pass 0 to 3


@dataclass(eq=False)
class Expr:
    kind: str  # const, var, place, address, binary, unary, choice, cast, call, macro or other
    form: str  # an operator, a type, or a template of the kids and of {ref}
    kids: list[Expr] = field(default_factory=list)
    ref: Var | Func | Macro | None = None
    sort: str = "num"

    def become(self, other: Expr) -> None:
        self.__dict__ = dict(other.__dict__)


@dataclass(eq=False)
class Stmt:
    kind: str  # decl, assign, do, if, loop, switch, block, label, comment, or one of JUMPS
    exprs: list[Expr] = field(default_factory=list)
    blocks: list[list[Stmt]] = field(default_factory=list)
    var: Var | None = None  # what a declaration or a loop declares
    form: str = ""  # an assignment's operator, a label, or how a loop or switch is spelt
    cases: list[int] = field(default_factory=list)
    falls: int = -1  # the case that has no break


@dataclass(eq=False)
class Func:
    name: str
    type: str
    params: list[Var]
    file: str
    role: str = "plain"  # plain, callback, recursive, support or main
    body: list[Stmt] = field(default_factory=list)
    is_static: bool = False


@dataclass(eq=False)
class Macro:
    name: str
    params: list[Var]
    body: Expr
    form: str = "define"  # define, enum, const or inline


@dataclass(eq=False)
class Program:
    features: set[str]
    files: list[str]
    fields: list[Var] = field(default_factory=list)  # of struct rec
    macros: list[Macro] = field(default_factory=list)
    globals: list[Var] = field(default_factory=list)
    funcs: list[Func] = field(default_factory=list)
    nr_names: int = 0

    def fresh(self, stem: str) -> str:
        self.nr_names += 1
        return f"{stem}{self.nr_names}"


@dataclass
class Site:
    """A statement, and what is in scope before it."""

    func: Func
    block: list[Stmt]
    stmt: Stmt
    scope: list[Var]
    in_loop: bool

    @property
    def index(self) -> int:
        return self.block.index(self.stmt)

    def replace(self, *stmts: Stmt) -> None:
        at = self.index
        self.block[at:at + 1] = stmts


def const(value: int | str) -> Expr:
    return Expr("const", str(value))


def use(var: Var) -> Expr:
    return Expr("var", "{ref}", [], var, var.sort)


def binary(left: Expr, operator: str, right: Expr) -> Expr:
    return Expr("binary", operator, [left, right])


def negation(expr: Expr) -> Expr:
    return Expr("unary", "!", [expr])


def cast(type_: str, expr: Expr) -> Expr:
    return Expr("cast", type_, [expr])


def call(func: Func, *args: Expr) -> Expr:
    return Expr("call", "{ref}({args})", list(args), func)


def library(form: str, *args: Expr, sort: str = "num") -> Expr:
    """A call through a pointer, or of a function that the program does not define."""
    return Expr("call", form, list(args), None, sort)


def declare(var: Var, init: Expr) -> Stmt:
    return Stmt("decl", [init], var=var)


def assign(place: Expr, value: Expr, operator: str = "=") -> Stmt:
    return Stmt("assign", [place, value], form=operator)


def when(condition: Expr, *blocks: list[Stmt]) -> Stmt:
    return Stmt("if", [condition], list(blocks))


def subexprs(expr: Expr) -> Iterator[Expr]:
    yield expr
    for kid in expr.kids:
        yield from subexprs(kid)


def statements(block: list[Stmt]) -> Iterator[Stmt]:
    for stmt in block:
        yield stmt
        for inner in stmt.blocks:
            yield from statements(inner)


def exprs_in(block: list[Stmt]) -> Iterator[Expr]:
    for stmt in statements(block):
        for expr in stmt.exprs:
            yield from subexprs(expr)


def sites(program: Program) -> Iterator[Site]:
    def walk(func: Func, block: list[Stmt], scope: list[Var], in_loop: bool) -> Iterator[Site]:
        for stmt in block:
            yield Site(func, block, stmt, scope, in_loop)
            inside = scope + [stmt.var] if stmt.var else scope
            for inner in stmt.blocks:
                yield from walk(func, inner, inside, in_loop or stmt.kind == "loop")
            if stmt.kind == "decl":
                scope = inside

    for func in program.funcs:
        yield from walk(func, func.body, func.params, False)


def clone(block: list[Stmt]) -> list[Stmt]:
    """A copy that refers to the same names."""
    copies = [copy.copy(stmt) for stmt in block]
    for stmt in copies:
        stmt.exprs = [clone_expr(expr) for expr in stmt.exprs]
        stmt.blocks = [clone(inner) for inner in stmt.blocks]
    return copies


def clone_expr(expr: Expr) -> Expr:
    return Expr(expr.kind, expr.form, [clone_expr(kid) for kid in expr.kids], expr.ref, expr.sort)


def substitute(exprs: Iterator[Expr], var: Var, value: Expr) -> None:
    for expr in [expr for expr in exprs if expr.ref is var and expr.kind == "var"]:
        expr.become(clone_expr(value))


def promoted(declaration: str) -> str:
    name = declaration.format("").replace("const ", "").strip()
    return name if name in ("unsigned", "long", "double") else "int"


def type_of(expr: Expr) -> str:
    """The type of an arithmetic expression, after the integer promotions."""
    if expr.sort == "real":
        return "double"
    if expr.kind == "cast":
        return promoted(expr.form)
    if isinstance(expr.ref, (Var, Func)):
        return promoted(expr.ref.type)
    if expr.kind not in ("binary", "unary", "choice") or expr.form in (*COMPARISONS, "&&", "||", "!"):
        return "int"
    operands = expr.kids[:1] if expr.form in ("<<", ">>") else expr.kids[-2:]
    return max(map(type_of, operands), key=["int", "unsigned", "long", "double"].index)
