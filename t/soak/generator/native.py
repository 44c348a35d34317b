"""The second oracle: real compilers, which share nothing with the analysis."""
import os
import re
import subprocess
from pathlib import Path
from typing import Any

from .pairs import Files, Pair, write_files
from .render import OUTSIDE

BUILDS = [[compiler, level] for compiler in ("gcc", os.environ.get("CLANG", "clang-19")) for level in ("-O0", "-O2")]
MET = "<condition met>"
PATIENCE = 1  # seconds, after which a program counts as never ending

Json = dict[str, Any]
Behaviour = tuple[str, int | str]  # what it printed, and how it ended


class Native:
    """Builds each version once for each compiler and level."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder / "native"
        self.programs: dict[str, Path | None] = {}

    def build(self, files: Files, command: list[str]) -> Path | None:
        key = repr((files, command))
        if key not in self.programs:
            root = self.folder / str(len(self.programs))
            write_files(root, files)
            sources = [path for path in sorted(files) if path.endswith(".c")]
            done = subprocess.run([*command, "-w", "-pipe", *sources], cwd=root, capture_output=True, check=False)
            self.programs[key] = None if done.returncode else root / "a.out"
        return self.programs[key]

    def behaviour(self, pair: Pair, files: Files, build: list[str], arguments: list[str]) -> Behaviour:
        if any("outside_" in text for text in files.values()):
            files = files | {"outside.c": OUTSIDE}
        program = self.build(files | pair.unseen, build + pair.flags)
        if not program:
            return "", "does not build"
        try:
            done = subprocess.run([program, *arguments], cwd=program.parent, stdin=subprocess.DEVNULL, check=False,
                                  capture_output=True, text=True, errors="replace", timeout=PATIENCE)
        except subprocess.TimeoutExpired:
            return "", "never ends"
        return done.stdout, done.returncode

    def differs(self, pair: Pair, build: list[str], arguments: list[str]) -> bool:
        return self.behaviour(pair, pair.old, build, arguments) != self.behaviour(pair, pair.new, build, arguments)

    def refute_proof(self, pair: Pair, inputs: list[list[int]]) -> str | None:
        """A build and an input on which the versions differ."""
        for build in BUILDS:
            for numbers in inputs:
                if self.differs(pair, build, list(map(str, numbers))):
                    return f"{' '.join(build)} differs on {numbers}"
        return None

    def refute_witness(self, pair: Pair, arguments: list[str]) -> str | None:
        """A build in which they do not."""
        for build in BUILDS:
            if not self.differs(pair, build, arguments):
                return f"{' '.join(build)} does the same on {arguments}"
        return None

    def refute_conditions(self, pair: Pair, watched: Files, inputs: list[list[int]]) -> str | None:
        """An input on which the versions differ, though no function is entered where its condition holds."""
        for arguments in ([str(number) for number in numbers] for numbers in inputs):
            output, ending = self.behaviour(pair, watched, BUILDS[0], arguments)
            if MET not in output and (output, ending) != self.behaviour(pair, pair.old, BUILDS[0], arguments):
                return f"none is met on {arguments}, and it ends with: {ending}"
        return None


def watch_conditions(files: Files, report: Json) -> Files | None:
    """The new version, made to end where a condition is met. None unless they account for the whole change."""
    functions = [each for each in report["functions"] if each["status"] in ("differs", "unproved")]
    if report["gaps"] or report["definitions"] or not functions or not all(each["when"] for each in functions):
        return None
    for function in functions:
        lines = files[function["file"]].splitlines(keepends=True)
        head, rest = "".join(lines[:function["line"] - 1]), "".join(lines[function["line"] - 1:])
        watch = f'{{ if ({function["when"]}) {{ __builtin_puts("{MET}"); __builtin_exit(0); }}'
        files = files | {function["file"]: head + rest.replace("{", watch, 1)}
    return files


def arguments_of(witness: Json) -> list[str] | None:
    """The command line of a witness for what main prints or returns, if that is all its input."""
    exits = witness["subject"] == "end" and all("exit" in witness[side] for side in ("old", "new"))
    if witness["function"] != "main" or not (exits or witness["subject"] == "stdout"):
        return None
    words, count = {}, 0
    for each in witness["inputs"]:
        if each["name"] == "argc":
            count = int(each["value"])
        elif (index := re.fullmatch(r"argv\[(\d+)]", each["name"])) and re.fullmatch(r'"[^"\\]*"', each["value"]):
            words[int(index[1])] = each["value"][1:-1]
        else:
            return None
    return [words.get(n, "") for n in range(1, max(count, max(words, default=0) + 1))]


def first_command_line(report: Json) -> list[str] | None:
    witnesses = [each["witness"] for each in report["functions"] if each.get("witness")]
    lines = (arguments_of(each.get("from_entry") or each) for each in witnesses)
    return next((line for line in lines if line is not None), None)
