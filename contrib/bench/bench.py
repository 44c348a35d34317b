#!/usr/bin/env python3
"""Time git cia on the last commits of repositories, beside the compiler.

Run it through "make bench". Documentation/evaluation.adoc gives the method.
"""
import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from generate import generate
from measure import Measurement, measure
from shapes import SHAPES, write_shape

TOP = Path(__file__).resolve().parents[2]
GIT_CIA = os.environ.get("GIT_CIA", str(TOP / "git-cia"))
LOAD = str(Path(os.environ.get("CIA_BUILD", TOP / "build"), "t/helper/load"))
CC = shlex.split(os.environ.get("CC", "cc"))

DEFAULT_MODES = ["--direct", "", "--format=json"]
DEFAULT_SIZES = [100, 1000]
DEFAULT_GROWTH = 300
GROWTH_CAP_KB = 4_000_000


@dataclass
class Run:
    commit: str
    cost: Measurement
    phases: dict[str, float]  # in seconds


@dataclass
class Figures:
    rows: dict[str, list[Run]] = field(default_factory=dict)
    compile_seconds: dict[str, float] = field(default_factory=dict)  # by commit
    remarks: list[str] = field(default_factory=list)


def progress(text: str) -> None:
    if sys.stderr.isatty():
        print(f"\r\033[K{text}", end="", file=sys.stderr, flush=True)


def spread(items: list[str], nr: int) -> list[str]:
    nr = min(nr, len(items))
    return [items[i * len(items) // nr] for i in range(nr)]


class Subject:
    """A scratch clone, so that the user's work tree and cache are left alone."""

    def __init__(self, source: Path, scratch: Path, budget: str) -> None:
        self.source, self.folder, self.budget = source, scratch / "clone", budget
        self.cache = self.folder / ".git/cia/cache"
        self.git("clone", "-q", "--shared", str(source), str(self.folder), folder=scratch)

    def git(self, *args: str, folder: Path | None = None) -> str:
        return os.fsdecode(subprocess.run(["git", *args], cwd=folder or self.folder, check=True,
                                          stdout=subprocess.PIPE).stdout)

    def paths(self, command: str, *args: str) -> list[str]:
        return self.git(command, "-z", *args).split("\0")[:-1]

    def commits(self, nr: int) -> list[str]:
        return self.git("rev-list", "--no-merges", "--min-parents=1", "--topo-order", "--reverse",
                        f"-{nr}", "HEAD", "--", "*.c", "*.h").split()

    def touched(self, commit: str, *patterns: str) -> list[str]:
        return self.paths("diff", "--name-only", "--diff-filter=d", f"{commit}^!", "--", *patterns)

    def own_cache(self) -> Path:
        common = self.git("rev-parse", "--git-common-dir", folder=self.source).rstrip("\n")
        return self.source / common / "cia/cache"

    def reset_cache(self, contents: Path | None = None) -> None:
        shutil.rmtree(self.cache, ignore_errors=True)
        if contents and contents.exists():
            shutil.copytree(contents, self.cache)

    def run(self, commit: str, mode: str) -> Run:
        progress(f"{self.source.name}: {mode} {commit[:12]}")
        cost = measure([GIT_CIA, f"--budget={self.budget}", *shlex.split(mode), f"{commit}^!"],
                       self.folder, GIT_CIA_PHASES="1")
        if cost.status:
            sys.exit(f"git cia {mode} {commit}^! ended with {cost.status}:\n{cost.errors}")
        phases = re.findall(r"^phase (\S+) +([\d.]+) ms", cost.errors, re.MULTILINE)
        return Run(commit, cost, {name: float(ms) / 1000 for name, ms in phases})

    def run_cold(self, commit: str, mode: str) -> Run:
        self.reset_cache()
        return self.run(commit, mode)

    def flags(self, commit: str) -> dict[str, list[str]]:
        """What git cia finds for each unit, so that the compiler does the same work."""
        answer = measure([LOAD, "--all", "--commands", f"{commit}^!"], self.folder,
                         LOAD_CACHE=str(self.cache))
        if answer.status:
            sys.exit(answer.errors)
        records = [line.split("\t") for line in os.fsdecode(answer.output).splitlines()]
        return {words[1]: words[2:] for words in records if words[0] == "command"}


class Compiler:
    def __init__(self, subject: Subject, commit: str) -> None:
        self.subject, self.flags = subject, subject.flags(commit)
        counts = Counter(map(tuple, self.flags.values()))
        self.usual_flags = list(max(counts, key=counts.__getitem__, default=()))

    def run(self, command: list[str], paths: list[str]) -> list[Measurement]:
        costs = []
        for path in paths:
            progress(f"{self.subject.source.name}: {command[0]} {path!r}")
            costs.append(measure([*command, *self.flags.get(path, self.usual_flags), "-w",
                                  f"./{path}"], self.subject.folder))
        return costs


def time_compiler(figures: Figures, subject: Subject, commits: list[str]) -> None:
    compiler = Compiler(subject, commits[-1])
    head = subject.git("rev-parse", "HEAD").strip()
    for commit in commits:
        subject.git("checkout", "-q", "--detach", commit)
        costs = compiler.run([*CC, "-O2", "-c", "-o", os.devnull], subject.touched(commit, "*.c"))
        if costs and not any(cost.status for cost in costs):
            figures.compile_seconds[commit] = sum(cost.seconds for cost in costs)
    subject.git("checkout", "-q", "--detach", head)
    if figures.compile_seconds:
        figures.remarks.append(
            f"C = {median(figures.compile_seconds.values()):.2f} s, over "
            f"the {len(figures.compile_seconds)} commits that touch .c files which compile")


def time_mode(figures: Figures, subject: Subject, commits: list[str], mode: str,
              nr_cold: int) -> None:
    """The first commit only fills the cache."""
    name = mode or "(no option)"
    warm = {commit: subject.run(commit, mode) for commit in commits}
    cold = [subject.run_cold(commit, mode) for commit in spread(commits[1:], nr_cold)]
    figures.rows[f"warm {name}"] = list(warm.values())[1:]
    figures.rows[f"cold {name}"] = cold
    if cold:
        same = sum(run.cost.output == warm[run.commit].cost.output for run in cold)
        figures.remarks.append(f"{name}: cold and warm reports are the same on {same} of "
                               f"{len(cold)}")


def summarise(runs: list[Run], figures: Figures) -> list[str]:
    seconds = [run.cost.seconds for run in runs]
    ratios = [run.cost.seconds / figures.compile_seconds[run.commit] for run in runs
              if run.commit in figures.compile_seconds]
    return [str(len(runs)), f"{median(seconds):.2f}", f"{max(seconds):.2f}",
            f"{median(run.cost.processor_seconds for run in runs):.2f}",
            f"{median(ratios):.2f}" if ratios else "-",
            f"{max(run.cost.megabytes for run in runs):.0f}"]


def print_table(table: list[list[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*table)]
    print()
    for name, *cells in table:
        print(name.ljust(widths[0]), *map(str.rjust, cells, widths[1:]), sep="  ")


def print_figures(title: str, figures: Figures) -> None:
    rows = {name: runs for name, runs in figures.rows.items() if runs}
    phases = dict.fromkeys(name for runs in rows.values() for run in runs for name in run.phases)
    progress("")
    print(f"== {title}", *figures.remarks, sep="\n")
    print_table([["", "runs", "median s", "max s", "cpu s", "in C", "peak MB"],
                 *([name, *summarise(runs, figures)] for name, runs in rows.items())])
    print_table([["median s by phase", *rows],
                 *([phase, *(f"{median(run.phases.get(phase, 0) for run in runs):.3f}"
                             for runs in rows.values())] for phase in phases)])
    print(flush=True)


def bench(source: Path, args: argparse.Namespace) -> Figures:
    figures = Figures()
    with tempfile.TemporaryDirectory(prefix="git-cia-bench-") as scratch:
        subject = Subject(source, Path(scratch), args.budget)
        commits = subject.commits(args.commits + 1)
        if len(commits) < 2:
            sys.exit(f"{source} needs two commits that change C files")
        lines = sum((subject.folder / path).read_bytes().count(b"\n")
                    for path in subject.paths("ls-files", "--", "*.c", "*.h")
                    if not (subject.folder / path).is_symlink())
        for mode in args.mode or DEFAULT_MODES:
            subject.reset_cache(subject.own_cache() if args.reuse_cache else None)
            time_mode(figures, subject, commits, mode, args.cold)
        time_compiler(figures, subject, commits[1:])
    print_figures(f"{source.name} at {commits[-1][:12]}: {lines:,} lines of C, "
                  f"{len(os.sched_getaffinity(0))} processors", figures)
    return figures


def bench_generated(sizes: list[int], args: argparse.Namespace) -> None:
    times: list[dict[str, float]] = []
    for size in sizes:
        with tempfile.TemporaryDirectory(prefix="git-cia-bench-") as scratch:
            generate(Path(scratch, f"generated-{size}"), size)
            rows = bench(Path(scratch, f"generated-{size}"), args).rows
        times.append({name: median(run.cost.seconds for run in runs)
                      for name, runs in rows.items() if runs})
    if len(sizes) > 1:
        print(f"== from {sizes[0]} to {sizes[-1]} modules")
        print_table([["", "times"], *([name, f"{times[-1][name] / seconds:.2f}"]
                                      for name, seconds in times[0].items())])
        print()


def time_shape(name: str, size: int) -> Measurement:
    progress(f"{name}: {size}")
    with tempfile.TemporaryDirectory(prefix="git-cia-bench-") as scratch:
        write_shape(Path(scratch), name, size)
        cost = measure(["sh", "-c", f'ulimit -v {GROWTH_CAP_KB} && exec "$@"', "sh", GIT_CIA,
                        "--format=json", "--budget=none", "HEAD^!"], Path(scratch))
    if cost.status:
        sys.exit(f"{name} at {size} ended with {cost.status}:\n{cost.errors}")
    return cost


def bench_growth(size: int) -> None:
    table = [["", "s", "s at ten times", "times", "MB", "MB at ten times"]]
    for name in SHAPES:
        small, large = time_shape(name, size), time_shape(name, 10 * size)
        table.append([name, f"{small.seconds:.2f}", f"{large.seconds:.2f}",
                      f"{large.seconds / small.seconds:.1f}", f"{small.megabytes:.0f}",
                      f"{large.megabytes:.0f}"])
    progress("")
    print(f"== shapes of size {size} and {10 * size}")
    print_table(table)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("repositories", nargs="*", type=Path)
    parser.add_argument("--generate", action="append", type=int, default=[], metavar="MODULES",
                        help="also time a generated program; may be repeated")
    parser.add_argument("--commits", type=int, default=30, metavar="N", help="default: 30")
    parser.add_argument("--cold", type=int, default=3, metavar="N",
                        help="how many of the commits also get a cold run; default: 3")
    parser.add_argument("--mode", action="append", metavar="OPTIONS",
                        help="options of a pair of rows, as in --mode=--depth=0; may be repeated")
    parser.add_argument("--budget", default="none", help="default: none")
    parser.add_argument("--growth", type=int, metavar="SIZE",
                        help="also time the shapes, at this size and at ten times it")
    parser.add_argument("--reuse-cache", action="store_true",
                        help="start from a copy of the repository's own cache")
    args = parser.parse_args()
    if min(args.generate, default=1) < 1:
        parser.error("a generated program needs at least one module")
    if not (args.repositories or args.generate or args.growth):
        args.generate, args.growth = DEFAULT_SIZES, DEFAULT_GROWTH
    return args


def main() -> None:
    args = parse_arguments()
    for repository in args.repositories:
        bench(repository.resolve(), args)
    bench_generated(args.generate, args)
    if args.growth:
        bench_growth(args.growth)


if __name__ == "__main__":
    try:
        main()
    except (subprocess.CalledProcessError, OSError) as error:
        sys.exit(f"bench: {error}")
