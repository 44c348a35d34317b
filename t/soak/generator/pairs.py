"""From a seed to two versions of a program. Neighbouring seeds share the program, and the cache."""
import functools
import pickle
import shutil
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from .aliasing import make_aliasing
from .changes import CHANGES
from .editor import DoesNotApply, Edit, Editor
from .idioms import IDIOMS
from .kinds import KINDS, make_kind
from .loops import LOOP_REFACTORINGS
from .programs import NR_ARGUMENTS, generate
from .refactorings import REFACTORINGS
from .render import render

EDITS_PER_PROGRAM = 12
NR_RUNS = 16
STYLES = {"change": 35, "refactoring": 17, "careless": 25, "mixture": 23, "kind": 3, "idiom": 8, "aliasing": 15}

Files = dict[str, str]


@dataclass
class Pair:
    old: Files
    new: Files
    inputs: list[list[int]]
    style: str = ""  # one of STYLES
    edits: tuple[str, ...] = ()
    is_library: bool = False
    flags: list[str] = field(default_factory=lambda: ["-fwrapv", "-fno-strict-aliasing"])  # of the build
    unseen: Files = field(default_factory=dict)  # built with each version, and not analysed


def write_files(root: Path, files: Files) -> None:
    shutil.rmtree(root, ignore_errors=True)
    for path, text in files.items():
        (root / path).parent.mkdir(parents=True, exist_ok=True)
        (root / path).write_text(text)


@functools.lru_cache(maxsize=1)
def base(number: int) -> tuple[bytes, Files, list[list[int]]]:
    rng = Random(f"program {number}")
    program = generate(rng)
    return pickle.dumps(program), render(program), make_inputs(rng)


def apply_one(editor: Editor, edits: list[Edit]) -> str:
    """An edit that does not apply may have begun, so it is tried on a copy."""
    for edit in editor.rng.sample(edits, len(edits)):
        program, focus = pickle.loads(pickle.dumps((editor.program, editor.focus)))
        attempt = Editor(editor.rng, program, editor.is_careful, focus)
        try:
            edit(attempt)
        except DoesNotApply:
            continue
        editor.program, editor.focus = attempt.program, attempt.focus
        return edit.__name__.strip("_")
    return "nothing"


def make_inputs(rng: Random, count: int = NR_RUNS) -> list[list[int]]:
    def number() -> int:
        if rng.random() < 0.12:
            return rng.choice([-2147483648, 2147483647, -129, 128, 255, 256, 65536, rng.randint(-10**6, 10**6)])
        return rng.randint(-3, 9)

    return [[number() for _ in range(NR_ARGUMENTS)] for _ in range(count)]


def pair_of_kind(rng: Random, style: str) -> Pair:
    name, versions = make_kind(rng, IDIOMS if style == "idiom" else KINDS)
    old, new = rng.sample(versions, 2) if style == "idiom" else versions
    unseen = {"user.c": old.pop("user.c")} if new.pop("user.c", None) else {}
    return Pair(old, new, [[]], style, (name,), flags=[], unseen=unseen)


def pair_of_aliasing(rng: Random) -> Pair:
    edits, (old, new), user = make_aliasing(rng)
    return Pair(old, new, make_inputs(rng, 3), "aliasing", edits, True, unseen={"user.c": user})


def make_pair(seed: int, only_style: str | None = None) -> Pair:
    rng = Random(f"edit {seed}")
    style = only_style or rng.choices(list(STYLES), list(STYLES.values()))[0]
    if style in ("kind", "idiom"):
        return pair_of_kind(rng, style)
    if style == "aliasing":
        return pair_of_aliasing(rng)
    frozen, old, inputs = base(seed // EDITS_PER_PROGRAM)
    editor = Editor(rng, pickle.loads(frozen), is_careful=style != "careless")
    edits = [] if style == "change" else [apply_one(editor, REFACTORINGS + LOOP_REFACTORINGS * 2)]
    if style in ("change", "mixture"):
        for _ in range(rng.choice([1, 1, 1, 2])):
            editor.focus = editor.focus if rng.random() < 0.7 else None
            edits.append(apply_one(editor, CHANGES))
    versions = [old, render(editor.program)]
    rng.shuffle(versions)
    return Pair(versions[0], versions[1], inputs, style, tuple(edits), "library" in editor.program.features)
