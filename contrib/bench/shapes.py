"""Programs that are long in one way, to show any cost that grows faster than its input."""
import subprocess
from collections.abc import Callable
from pathlib import Path

from generate import commit


def many_locals(size: int, start: int) -> str:
    steps = "".join(f"\tint v{i} = {i};\n\tif (v{i - 1} > {i})\n\t\tv{i} = x;\n"
                    for i in range(1, size + 1))
    return f"int last(int x)\n{{\n\tint v0 = x + {start};\n{steps}\treturn v{size};\n}}\n"


def many_loops(size: int, start: int) -> str:
    loops = "".join(f"\tfor (int i = 0; i < n; i++)\n\t\ts += a[i] ^ {i};\n" for i in range(size))
    return f"int sum(int *a, int n)\n{{\n\tint s = {start};\n{loops}\treturn s;\n}}\n"


def chain_of_globals(order: range, start: int) -> str:
    variables = "".join(f"static int g{i};\n" for i in range(len(order) + 1))
    links = "".join(f"int f{i}(int x)\n{{\n\treturn g{i} = g{i - 1} + x;\n}}\n" for i in order)
    return f"{variables}void f0(int x)\n{{\n\tg0 = x + {start};\n}}\n{links}"


SHAPES: dict[str, Callable[[int, int], str]] = {
    "locals": many_locals,
    "loops": many_loops,
    "globals": lambda size, start: chain_of_globals(range(1, size + 1), start),
    "globals, backwards": lambda size, start: chain_of_globals(range(size, 0, -1), start),
}


def write_shape(folder: Path, name: str, size: int) -> None:
    """A repository whose last commit changes the value that all the rest depends on."""
    subprocess.run(["git", "init", "-q", "-b", "main", str(folder)], check=True)
    for start in 0, 1:
        (folder / "shape.c").write_text(SHAPES[name](size, start))
        commit(folder, f"Start from {start}")
