"""Random expressions and statements. They end, and stay inside their objects, by construction."""
from __future__ import annotations

from dataclasses import dataclass, replace
from random import Random
from typing import Callable

from .tree import (COMPARISONS, LENGTH, Expr, Func, Program, Stmt, Var, assign, binary, call, cast, const,
                   declare, library, negation, type_of, use, when)

NUMBER_TYPES = ["int"] * 8 + ["unsigned", "unsigned", "long", "short", "unsigned char", "signed char"]
TYPES = {"real": "double {}", "ptr": "int *{}", "vec": f"int {{}}[{LENGTH}]", "rec": "struct rec {}",
         "recp": "struct rec *{}", "fn": "int (*{})(int)", "list": "struct node *{}",
         "union": "union word {}", "text": "char {}[12]"}
FEATURE_OF_SORT = {"real": "floats", "ptr": "pointers", "vec": "arrays", "rec": "structs", "recp": "structs",
                   "fn": "callbacks", "list": "lists", "union": "unions", "text": "strings"}
OPERATORS = ["+", "+", "-", "-", "*", "&", "|", "^"]


def braces(kids: list[Expr], sort: str) -> Expr:
    return Expr("other", "{{ {args} }}", kids, sort=sort)


@dataclass
class Writer:
    """Writes code at one place of one function."""

    rng: Random
    program: Program
    func: Func
    scope: list[Var]
    in_loop: bool = False

    def has(self, feature: str) -> bool:
        return feature in self.program.features

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    def vars(self, sort: str, lasting: bool = False) -> list[Var]:
        """A lasting variable outlives every call, so anything may keep its address."""
        return [var for var in self.program.globals + ([] if lasting else self.scope * 2) if var.sort == sort]

    def callees(self, *roles: str) -> list[Func]:
        """Only earlier functions, so that no recursion is without end."""
        funcs = self.program.funcs
        return [func for func in funcs[:funcs.index(self.func)] if func.role in roles]

    def support(self, stem: str) -> Func | None:
        return next((func for func in self.callees("support") if func.name.startswith(stem)), None)

    def constant(self) -> Expr:
        if self.chance(0.04):
            return const(self.rng.choice([127, 255, 256, 1000, 32767, 2147483647, -128]))
        return const(self.rng.randint(-2, 9))

    def index(self) -> Expr:
        counters = [var for var in self.scope if var.is_fixed and var.name.startswith("i")]
        if counters and self.chance(0.7):
            return use(self.rng.choice(counters))
        if self.chance(0.6) or not self.vars("num"):
            return const(self.rng.randrange(LENGTH))
        return binary(use(self.rng.choice(self.vars("num"))), "&", const(LENGTH - 1))

    def members(self, sort: str, lasting: bool = False) -> list[Expr]:
        """The variables of a sort, and such fields of the records in reach."""
        found = [use(var) for var in self.vars(sort, lasting)]
        for holder in self.vars("rec", lasting) + self.vars("recp", lasting):
            form = "{0}.{ref}" if holder.sort == "rec" else "{0}->{ref}"
            fields = [member for member in self.program.fields if member.sort == sort]
            if fields:
                found.append(Expr("place", form, [use(holder)], self.rng.choice(fields), sort))
        return found

    def places(self, lasting: bool = False) -> list[Expr]:
        found = self.members("num", lasting)
        found += [Expr("place", "*{0}", [pointer]) for pointer in self.members("ptr", lasting)]
        found += [Expr("place", "{0}[{1}]", [array, self.index()]) for array in self.members("vec", lasting)]
        for var in self.vars("union", lasting):
            found.append(Expr("place", self.rng.choice(["{0}.whole", "{0}.half", "{0}.bytes[1]"]), [use(var)]))
        return found

    def target(self) -> Expr:
        places = [place for place in self.places() if not (isinstance(place.ref, Var) and place.ref.is_fixed)]
        if self.has("casts") and self.chance(0.15):
            return Expr("place", "((unsigned char *){0})[{1}]", [self.pointer(), const(self.rng.randrange(2))])
        return self.rng.choice(places)

    def pointer(self, lasting: bool = False) -> Expr:
        found = self.members("ptr", lasting)
        for place in self.places(lasting):
            var = place.ref if isinstance(place.ref, Var) else None
            if (var.type == "int {}" and not var.is_fixed) if var else place.form == "{0}[{1}]":
                found.append(Expr("address", "&{0}", [place], sort="ptr"))
        return self.rng.choice(found)

    def value(self, sort: str, lasting: bool = False) -> Expr:
        if sort == "num":
            return self.number()
        if sort == "real":
            return self.real()
        if sort == "ptr":
            return self.pointer(lasting)
        found = self.members(sort, lasting)
        if sort == "recp":
            found += [Expr("address", "&{0}", [use(var)], sort=sort) for var in self.vars("rec", lasting)]
        if sort == "rec":
            found += [Expr("place", "*{0}", [use(var)], sort=sort) for var in self.vars("recp", lasting)]
        if sort == "fn":
            found += [Expr("address", "{ref}", [], func, sort) for func in self.callees("callback")]
        return self.rng.choice(found)

    def real(self, depth: int = 1) -> Expr:
        if depth and self.chance(0.7):
            return Expr("binary", self.rng.choice("+-*/"), [self.real(depth - 1), self.real(0)], sort="real")
        if self.chance(0.6) and self.vars("real"):
            return use(self.rng.choice(self.vars("real")))
        if self.chance(0.5):
            return Expr("cast", "double", [self.number(0)], sort="real")
        return Expr("const", self.rng.choice(["0.0", "0.1", "0.5", "1.0", "3.0"]), sort="real")

    def integer(self, depth: int = 1) -> Expr:
        value = self.number(depth)
        return value if type_of(value) == "int" else cast("int", value)

    def number(self, depth: int = 2) -> Expr:
        roll = self.rng.random()
        if not depth or roll < 0.3:
            places = self.places()
            return self.rng.choice(places) if places and self.chance(0.75) else self.constant()
        if roll < 0.72:
            return binary(self.number(depth - 1), self.rng.choice(OPERATORS), self.number(depth - 1))
        if roll < 0.82:
            operator = self.rng.choice(["/", "%", "<<", ">>", "*"])
            return binary(self.number(depth - 1), operator, const(self.rng.choice([2, 2, 3, 4, 8])))
        if roll < 0.87:
            return Expr("choice", "", [self.condition(0), self.number(depth - 1), self.number(0)])
        if roll < 0.96 and self.program.macros:
            macro = self.rng.choice(self.program.macros)
            args = [self.integer(0) for _ in macro.params]
            return Expr("macro", "{ref}({args})" if args else "{ref}", args, macro)
        if self.chance(0.5):
            return cast(self.rng.choice(NUMBER_TYPES), self.number(depth - 1))
        return Expr("unary", self.rng.choice("-~!"), [self.number(depth - 1)])

    def condition(self, depth: int = 1) -> Expr:
        roll = self.rng.random()
        if depth and roll < 0.2:
            return binary(self.condition(0), self.rng.choice(["&&", "||"]), self.condition(0))
        if roll < 0.3 and self.vars("real"):
            return binary(self.real(), self.rng.choice(COMPARISONS), self.real(0))
        if roll < 0.35 and self.has("pointers"):
            return binary(self.pointer(), self.rng.choice(["==", "!="]), self.pointer())
        if roll < 0.5:
            bit = binary(self.number(0), "&", const(self.rng.choice([1, 2, 4])))
            return bit if self.chance(0.6) else negation(bit)
        return binary(self.number(1), self.rng.choice(COMPARISONS), self.number(0))

    def argument(self, param: Var) -> Expr:
        if param.is_small:
            return binary(self.integer(), "&", const(3))
        return self.number(1) if param.sort == "num" else self.value(param.sort)

    def invoke(self, func: Func) -> Stmt:
        return self.keep(call(func, *map(self.argument, func.params)), func.type)

    def keep(self, result: Expr, type_: str = "int {}") -> Stmt:
        """A result goes to a plain local, since C does not order a call and the rest."""
        sort = {TYPES["rec"]: "rec", TYPES["ptr"]: "ptr", "void {}": ""}.get(type_, "num")
        result.sort = sort or "num"
        takers = [var for var in self.scope if var.sort == sort and not var.is_fixed]
        if takers and self.chance(0.9):
            return assign(use(self.rng.choice(takers)), result)
        return Stmt("do", [result])

    def show(self, value: Expr) -> Stmt:
        if value.sort == "real":
            return Stmt("do", [library('printf("%a\\n", {0})', value)])
        label = self.program.fresh("")
        return Stmt("do", [library(f'printf("{label}: %ld\\n", {{0}})', cast("long", value))])

    def initial(self, sort: str, lasting: bool = False) -> Expr:
        if sort == "vec":
            return braces([self.number(0) for _ in range(self.rng.randint(1, LENGTH))], sort)
        if sort == "rec":
            kids = [Expr("other", ".{ref} = {args}", [self.initial(member.sort, True)], member, "other")
                    for member in self.program.fields if member.sort in ("ptr", "fn") or self.chance(0.6)]
            return braces(kids or [const(0)], sort)
        if sort == "union":
            return braces([self.number(0)], sort)
        if sort in ("text", "list"):
            return Expr("other", '"12"' if sort == "text" else "0", sort=sort)
        return self.number(1) if sort == "num" else self.value(sort, lasting)

    def sorts(self, *among: str) -> list[str]:
        usable = [sort for sort in among if self.has(FEATURE_OF_SORT[sort])]
        return [sort for sort in usable if sort != "fn" or self.func.role != "callback"]

    def new_var(self, sort: str, storage: str = "local") -> Var:
        type_ = TYPES.get(sort) or self.rng.choice(NUMBER_TYPES if self.has("types") else ["int"]) + " {}"
        return Var(self.program.fresh("g" if storage == "global" else sort[0]), sort, type_, storage)

    def local(self, sort: str = "") -> Stmt:
        sort = sort or self.rng.choice(["num", *self.sorts(*TYPES)])
        var, init = self.new_var(sort), self.initial(sort)
        if sort == "num" and self.has("statics") and self.chance(0.3):
            var.storage, var.is_static, init = "static", True, self.constant()
        if sort == "vec" and self.has("heap") and self.chance(0.7):
            wrapper = self.support("allocate")
            size = Expr("other", f"{LENGTH} * sizeof(int)")
            var.type = "int *{}"
            init = call(wrapper, size) if wrapper and self.chance(0.6) else library("calloc(1, {0})", size)
            init.sort = sort
        self.scope = self.scope + [var]
        return declare(var, init)

    def block(self, size: int, depth: int) -> list[Stmt]:
        inner = replace(self)
        start = [inner.local()] if self.chance(0.15) else []
        return start + [inner.statement(depth) for _ in range(size)]

    def leave(self) -> Stmt:
        sort = {TYPES["rec"]: "rec", TYPES["ptr"]: "ptr", "void {}": ""}.get(self.func.type, "num")
        return Stmt("return", [self.value(sort, lasting=sort == "ptr")] if sort else [])

    def jump(self) -> Stmt:
        options = [self.leave()]
        if self.in_loop:
            options += [Stmt("break"), Stmt("break"), Stmt("continue")]
        if self.has("exit"):
            options += [Stmt("do", [library("exit({0})", self.number(0))])] * 2
        if self.has("longjmp") and self.func.role != "main":
            options += [Stmt("do", [library("longjmp({0}, 1)", use(self.vars("other")[0]))])] * 2
        options += [Stmt("goto", form=stmt.form) for stmt in self.func.body if stmt.kind == "label"] * 3
        return self.rng.choice(options)

    def assignment(self, _depth: int) -> Stmt:
        return assign(self.target(), self.number(), self.rng.choice(["=", "=", "=", "+=", "-=", "^="]))

    def rebinding(self, depth: int) -> Stmt:
        """Assigns something other than a number."""
        sorts = self.sorts("real", "ptr", "rec", "recp", "fn")
        places = [place for sort in sorts for place in self.members(sort)]
        if not places:
            return self.assignment(depth)
        place = self.rng.choice(places)
        is_outermost = place.ref in self.func.params or any(stmt.var is place.ref for stmt in self.func.body)
        writer = replace(self, scope=self.func.params + [s.var for s in self.func.body if s.var in self.scope])
        return assign(place, writer.value(place.sort, lasting=not is_outermost and place.sort != "real"))

    def branch(self, depth: int) -> Stmt:
        blocks = [self.block(self.rng.randint(1, 2), depth - 1) for _ in range(self.rng.randint(1, 2))]
        return when(self.condition(), *blocks)

    def loop(self, depth: int) -> Stmt:
        counter = Var(self.program.fresh("i"), "num", "int {}", is_fixed=True)
        form = self.rng.choice(["for", "for", "while", "do"])
        bounds = [use(var) for var in self.scope if var.is_small] + [const(self.rng.randint(1, LENGTH))]
        bound = self.rng.choice([*bounds, binary(self.integer(0), "&", const(3))])
        inner = replace(self, scope=self.scope + [counter], in_loop=form == "for")
        exprs = [const(0), binary(use(counter), "<", bound), Expr("step", "{0}++", [use(counter)])]
        return Stmt("loop", exprs, [inner.block(self.rng.randint(1, 3), depth - 1)], counter, form)

    def switch(self, depth: int) -> Stmt:
        cases = self.rng.sample(range(4), self.rng.randint(2, 3))
        blocks = [self.block(1, depth - 1) for _ in range(len(cases) + 1)]
        return Stmt("switch", [binary(self.integer(), "&", const(3))], blocks,
                    form=self.rng.choice(["switch", "chain"]), cases=cases, falls=self.rng.randint(-6, 1))

    def calling(self, depth: int) -> Stmt:
        if self.has("callbacks") and self.func.role != "callback" and self.chance(0.4):
            return self.keep(library("({0})({1})", self.value("fn"), self.number(1)))
        callees = [] if self.func.role == "callback" else self.callees("plain", "recursive")
        if not callees:
            return self.assignment(depth)
        func = self.rng.choice(callees)
        if func.type == "int {}" and self.chance(0.2):
            test = binary(self.condition(0), "&&", call(func, *map(self.argument, func.params)))
            return when(test, self.block(1, 0))
        return self.invoke(func)

    def listing(self, _depth: int) -> Stmt:
        head, push = use(self.rng.choice(self.vars("list"))), self.support("push")
        if push and self.chance(0.6):
            return Stmt("do", [call(push, Expr("address", "&{0}", [head], sort="other"), self.number(1))])
        node = Var(self.program.fresh("at"), "other", TYPES["list"], is_fixed=True)
        value = Expr("place", "{0}->value", [use(node)])
        body = assign(self.target(), value, "+=") if self.chance(0.6) else assign(value, self.number(1), "^=")
        step = Expr("step", "{0} = {1}->next", [use(node), use(node)])
        return Stmt("loop", [head, use(node), step], [[body]], node, self.rng.choice(["for", "while"]))

    def texting(self, _depth: int) -> Stmt:
        text = use(self.rng.choice(self.vars("text")))
        return self.rng.choice([
            Stmt("do", [library('snprintf({0}, 12, "%d", {1})', text, self.integer())]),
            Stmt("do", [library("puts({0})", text)]),
            self.keep(library(self.rng.choice(["strlen({0})", "atoi({0})"]), text))])

    def bulk(self, _depth: int) -> Stmt:
        array, other, compare = self.value("vec"), self.value("vec"), self.support("compare")
        options = [library("memset({0}, {1}, 2 * sizeof(int))", array, self.number(0)),
                   library("memcpy({0}, {1}, sizeof(int))", self.pointer(), other)]
        owned = [stmt.var for stmt in self.func.body if stmt.var and stmt.var.sort == "vec" and "*" in stmt.var.type]
        if owned and self.chance(0.4):
            return assign(use(owned[0]), library(f"realloc({{0}}, {2 * LENGTH} * sizeof(int))", use(owned[0]), sort="vec"))
        if compare:
            options.append(library(f"qsort({{0}}, {LENGTH}, sizeof(int), {{1}})", array,
                                   Expr("address", "{ref}", [], compare, "other")))
        return Stmt("do", [self.rng.choice(options)])

    def outside(self, _depth: int) -> Stmt:
        options = [self.keep(library("outside_sum({0})", self.number(1))),
                   Stmt("do", [library("outside_keep({0})", self.pointer(lasting=True))])]
        if self.func.role != "callback":
            options.append(self.keep(library("outside_poke({0})", self.number(1))))
        if self.sorts("fn"):
            options.append(Stmt("do", [library("outside_register({0})", self.value("fn"))]))
        return self.rng.choice(options)

    def idiom(self, depth: int) -> Stmt:
        def address(place: Expr) -> Expr:
            return Expr("address", "&{0}", [place], sort="other")

        def helped(stem: str, *args: Expr) -> Expr:
            func = self.support(stem)
            assert func
            return call(func, *args)

        def through(pointer: Expr) -> Stmt:
            return assign(Expr("place", "*{0}", [pointer]), self.constant(), "+=")

        if not all(map(self.support, ["put", "redirect", "exchange", "larger", "remember"])):
            return self.assignment(depth)
        pointer = self.rng.choice(self.members("ptr"))
        options = [
            Stmt("do", [helped("put", self.pointer(), self.number(1))]),
            Stmt("do", [helped("redirect", address(pointer), self.pointer(lasting=True))]),
            Stmt("do", [helped("exchange", self.pointer(), self.pointer(), Expr("other", "sizeof(int)"))]),
            Stmt("do", [library("memcpy({0}, &(int *){{ {1} }}, sizeof(int *))", address(pointer), self.pointer(True))]),
            through(helped("larger", self.pointer(), self.pointer())),
            through(helped("remember", self.pointer(lasting=True))),
            through(Expr("other", "(int *)((unsigned long){0} | 0)", [self.pointer()], sort="other")),
        ]
        if self.support("owner"):
            first, second = self.program.fields[:2]
            member = address(Expr("place", "{0}->{ref}", [self.value("recp")], second))
            size = Expr("other", "sizeof(struct rec)")
            options += [assign(Expr("place", "{0}->{ref}", [helped("owner", member)], first), self.constant(), "+="),
                        Stmt("do", [library("memcpy({0}, {1}, {2})", self.value("recp"), self.value("recp"), size)])]
        # The bytes of a pointer differ from run to run, so no line may read them one by one.
        if self.support("owner") and all(member.sort != "ptr" for member in self.program.fields):
            options.append(Stmt("do", [helped("exchange", self.value("recp"), self.value("recp"), size)]))
        return self.rng.choice(options)

    def catching(self, depth: int) -> Stmt:
        """Catches a longjmp, and then puts the outer buffer back."""
        buffer = use(self.vars("other")[0])
        saved = Var(self.program.fresh("saved"), "saved", buffer.ref.type if isinstance(buffer.ref, Var) else "")
        body = [self.calling(0), when(self.condition(), [Stmt("do", [library("longjmp({0}, 1)", buffer)])]),
                self.assignment(depth)]
        return Stmt("block", blocks=[[
            declare(saved, braces([const(0)], "other")),
            Stmt("do", [library("memcpy({0}, {1}, 256)", use(saved), buffer)]),
            when(negation(library("_setjmp({0})", buffer)), body, [self.assignment(depth)]),
            Stmt("do", [library("memcpy({0}, {1}, 256)", buffer, use(saved))])]])

    def variadic(self, depth: int) -> Stmt:
        func, args = self.support("total"), [self.integer() for _ in range(self.rng.randint(1, 3))]
        return self.keep(call(func, Expr("other", str(len(args))), *args)) if func else self.assignment(depth)

    def statement(self, depth: int) -> Stmt:
        options: list[tuple[float, Callable[[int], Stmt]]] = [
            (6, self.assignment),
            (2, self.rebinding),
            (3, self.calling),
            (2, lambda _: self.show(self.value(self.rng.choice(["num", "num", *self.sorts("real")])))),
            (1.5 * self.has("jumps"), lambda _: when(self.condition(), [self.jump()])),
            (2.5 * (depth > 0), self.branch),
            (3 * (depth > 0) * self.has("loops"), self.loop),
            (1.5 * (depth > 0) * self.has("switch"), self.switch),
            (2 * self.has("lists"), self.listing),
            (2 * self.has("strings"), self.texting),
            (1.5 * self.has("bulk"), self.bulk),
            (2 * self.has("outside"), self.outside),
            (5 * self.has("idioms"), self.idiom),
            (1.5 * (depth > 0) * self.has("longjmp"), self.catching),
            (self.has("varargs"), self.variadic),
            (self.has("input"), lambda _: self.keep(library("getchar()"))),
        ]
        weights, writers = zip(*options)
        return self.rng.choices(writers, weights)[0](depth)
