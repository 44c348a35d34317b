"""Runs the two versions of a pair, runs git-cia on them, and compares."""
import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from .native import Native, first_command_line, watch_conditions
from .pairs import Files, Pair, write_files
from .render import OUTSIDE

TOP = Path(__file__).resolve().parents[3]
GIT_CIA = os.environ.get("GIT_CIA", str(TOP / "git-cia"))
OBSERVE = Path(os.environ.get("CIA_BUILD", TOP / "build")) / "t/helper/observe"
ENVIRONMENT = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")} | {
    "GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
PATIENCE = 120  # seconds, after which a run counts as hung

Json = dict[str, Any]


class Invalid(Exception):
    """A version does not compile, or the old one has no clean run."""


@dataclass
class Observation:
    lines: dict[str, list[int]] = field(default_factory=dict)  # each line that differed, and an input for it
    differs_on: list[int] | None = None
    clean_inputs: list[list[int]] = field(default_factory=list)  # on which the old version has no error


@dataclass
class Failure:
    kind: str  # missed, false-equivalent, false-witness, grew, gap or crash
    option: str
    detail: str

    def __str__(self) -> str:
        return f"{self.kind} with {self.option}: {self.detail}"


def reported_lines(report: Json) -> set[str]:
    return {f"{each['file']}:{n}" for each in report["impacted"] for n in range(each["line"], each["end_line"] + 1)}


class Bench:
    """A scratch repository and an observer, which serve many pairs."""

    def __init__(self, folder: Path, budget: str = "none") -> None:
        self.folder, self.repo, self.budget = folder, folder / "repo.git", budget
        self.runs: dict[str, list[Json]] = {}
        self.nr_conditions = 0  # reports whose conditions were checked
        self.native, self.flags = Native(folder), list[str]()
        self.observer = subprocess.Popen([OBSERVE], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        shutil.rmtree(self.repo, ignore_errors=True)
        self.repo.mkdir(parents=True)
        self.git("init", "-q", "--bare", "--template=")

    def close(self) -> None:
        self.observer.communicate()

    def git(self, *args: str, stdin: str = "") -> str:
        return subprocess.run(["git", "-c", "core.fsync=none", "-c", "fastimport.unpackLimit=0", *args], cwd=self.repo,
                              env=ENVIRONMENT, input=stdin, text=True, check=True, stdout=subprocess.PIPE).stdout

    def commit(self, pair: Pair) -> None:
        stream, self.flags = "", pair.flags
        for branch, files in (("old", pair.old), ("new", pair.new)):
            stream += f"commit refs/heads/{branch}\ncommitter A <a@example.com> 0 +0000\ndata 0\n"
            stream += "".join(f"M 644 inline {path}\ndata {len(text)}\n{text}\n" for path, text in files.items())
        self.git("fast-import", "--quiet", "--force", stdin=stream)

    def run(self, files: Files, inputs: list[list[int]]) -> list[Json]:
        key = repr((files, inputs))
        if key not in self.runs:
            self.runs[key] = self.ask_observer(files, inputs)
        return self.runs[key]

    def ask_observer(self, files: Files, inputs: list[list[int]]) -> list[Json]:
        assert self.observer.stdin and self.observer.stdout
        if any("outside_" in text for text in files.values()):
            files = files | {"outside.c": OUTSIDE}
        write_files(self.folder / "version", files)
        runs = [list(map(str, each)) for each in inputs]
        print(json.dumps({"root": str(self.folder / "version"), "files": list(files), "runs": runs}),
              file=self.observer.stdin, flush=True)
        reply = json.loads(self.observer.stdout.readline())
        if "error" in reply:
            raise Invalid(reply["error"])
        return reply["runs"]

    def unchanged_lines(self, pair: Pair) -> dict[str, list[tuple[int, int]]]:
        """The numbers, old and new, of the lines outside git's hunks in the committed pair."""
        changed: dict[str, tuple[set[int], set[int]]] = {path: (set(), set()) for path in pair.old | pair.new}
        for part in self.git("diff", "--no-renames", "-U0", "old", "new").split("diff --git a/")[1:]:
            gone, added = changed[part.split(" ", 1)[0]]
            for old, nr_old, new, nr_new in re.findall(r"^@@ -(\d+),?(\d*) \+(\d+),?(\d*) @@", part, re.M):
                gone.update(range(int(old), int(old) + int(nr_old or 1)))
                added.update(range(int(new), int(new) + int(nr_new or 1)))

        def kept(text: str, skipped: set[int]) -> list[int]:
            return [n for n in range(1, text.count("\n") + 1) if n not in skipped]

        return {path: list(zip(kept(pair.old[path], changed[path][0]), kept(pair.new[path], changed[path][1])))
                for path in pair.old if path in pair.new}

    def observe(self, pair: Pair) -> Observation:
        """Commits the pair too. Impact through an error in the new version is outside the promise."""
        if pair.style in ("kind", "idiom"):
            self.commit(pair)
            return Observation(clean_inputs=pair.inputs)
        versions = [self.run(files | pair.unseen, pair.inputs) for files in (pair.old, pair.new)]
        runs = [each for each in zip(pair.inputs, *versions) if each[1]["stop"] == "exit"]
        if not runs:
            raise Invalid("no clean run")
        self.commit(pair)
        seen, unchanged = Observation(clean_inputs=[each[0] for each in runs]), self.unchanged_lines(pair)
        for arguments, old, new in runs:
            if new["stop"] == "fault" or (new["stop"] == "exit" and
                                          (old["status"], old["output"]) != (new["status"], new["output"])):
                seen.differs_on = arguments
            for path, numbers in unchanged.items() if new["stop"] == "exit" else ():
                for was, now in numbers:
                    if old["lines"].get(f"{path}:{was}") != new["lines"].get(f"{path}:{now}"):
                        seen.lines[f"{path}:{now}"] = arguments
        return seen

    def analyse(self, option: str) -> Json:
        """Dataflow always finishes. Proofs that the budget cuts short must leave a sound result too."""
        budget = "none" if option == "--dataflow" else self.budget
        command = [GIT_CIA, "--format=json", f"--budget={budget}", "-j1", option, "old", "new"]
        settings = {"GIT_CONFIG_PARAMETERS": " ".join(f"'cia.cflags={flag}'" for flag in self.flags)}
        try:
            done = subprocess.run(command, cwd=self.repo, env=ENVIRONMENT | settings, capture_output=True, text=True,
                                  timeout=PATIENCE, check=False)
        except subprocess.TimeoutExpired:
            return {"crash": "no answer"}
        return {"crash": f"status {done.returncode}: {done.stderr[-300:]}"} if done.returncode else json.loads(done.stdout)

    def judge_natively(self, pair: Pair, seen: Observation, report: Json, option: str) -> tuple[bool, Failure | None]:
        """Whether the report makes a claim that real builds can check, and what they say against it."""
        watched = watch_conditions(pair.new, report)
        self.nr_conditions += bool(watched)
        if watched and (fault := self.native.refute_conditions(pair, watched, seen.clean_inputs)):
            return True, Failure("false-condition", option, fault)
        if report["verdict"] == "equivalent":
            kind, fault = "false-equivalent", self.native.refute_proof(pair, seen.clean_inputs)
        elif (arguments := first_command_line(report)) is not None and not pair.unseen:
            kind, fault = "false-witness", self.native.refute_witness(pair, arguments)
        else:
            return False, None
        return True, Failure(kind, option, fault) if fault else None


def judge(seen: Observation, report: Json, option: str) -> Failure | None:
    if "crash" in report:
        return Failure("crash", option, report["crash"])
    if any(gap["reason"] in ("budget", "unmodelled") for gap in report["gaps"]):
        return None
    if report["gaps"]:
        return Failure("gap", option, json.dumps(report["gaps"][0]))
    if report["verdict"] == "equivalent" and seen.differs_on is not None:
        return Failure("false-equivalent", option, f"differs on {seen.differs_on}")
    if report["verdict"] == "equivalent" and any(each.get("witness", {}).get("entry") for each in report["functions"]):
        return Failure("false-equivalent", option, "an entry point has a witness")
    missed = sorted(seen.lines.keys() - reported_lines(report))
    if missed:
        return Failure("missed", option, f"{' '.join(missed)}, the first on {seen.lines[missed[0]]}")
    return None
