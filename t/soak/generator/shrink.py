"""Makes a failing pair small, by dropping lines from both versions at once."""
import difflib
from dataclasses import dataclass, replace
from typing import Callable, Iterator

from .pairs import Pair


@dataclass(frozen=True)
class Line:
    path: str
    text: str
    in_old: bool
    in_new: bool


def merge(pair: Pair) -> list[Line]:
    lines = []
    for path in pair.old | pair.new:
        old, new = (files.get(path, "").splitlines(keepends=True) for files in (pair.old, pair.new))
        for tag, a, b, c, d in difflib.SequenceMatcher(None, old, new, autojunk=False).get_opcodes():
            lines += [Line(path, text, True, tag == "equal") for text in old[a:b]]
            lines += [Line(path, text, False, True) for text in new[c:d] if tag != "equal"]
    return lines


def split(pair: Pair, lines: list[Line]) -> Pair:
    result = replace(pair, old={}, new={})
    for line in lines:
        for files in [result.old] * line.in_old + [result.new] * line.in_new:
            files[line.path] = files.get(line.path, "") + line.text
    return result


def cuts(lines: list[Line], at: int) -> Iterator[set[int]]:
    """What may go with the line: the block that it opens, that block's braces, or nothing."""
    text = lines[at].text
    if text.strip() in ("{", "}") or text.lstrip().startswith("}"):
        return
    if text.endswith("{\n") or (at + 1 < len(lines) and lines[at + 1].text == "{\n"):
        closer = text[:len(text) - len(text.lstrip("\t"))] + "}"
        ends = [n for n in range(at + 1, len(lines))
                if lines[n].text.startswith(closer) and not lines[n].text.endswith("{\n")]
        if ends:
            yield set(range(at, ends[0] + 1))
            yield {at, ends[0]}
    else:
        yield {at}


def shrink(pair: Pair, still_fails: Callable[[Pair], bool]) -> Pair:
    """Works from the end, since uses follow their declarations."""
    lines, before = merge(pair), 0
    while len(lines) != before:
        before = len(lines)
        for at in reversed(range(before)):
            for cut in cuts(lines, at):
                rest = [line for n, line in enumerate(lines) if n not in cut]
                if still_fails(split(pair, rest)):
                    lines = rest
                    break
    return split(pair, lines)
