"""The texts of tensors in a file: one on each line, or where MadGraph and MadLoop name them."""

import os
import re
from collections.abc import Iterator

from colorsum.decoding import text_of

_COLOR_DATA = re.compile(r"[Cc*!]\s+COLOR DATA\s*")
_COMMENT = re.compile(r"[Cc*!](.*)")
# A DATA statement, or a line that continues one.
_DATA = re.compile(r"\s+DATA\b.*| {5}[^ 0].*", re.IGNORECASE)
_FORTRAN = re.compile(r"\s+(SUBROUTINE|IMPLICIT NONE)\b.*", re.IGNORECASE)
_CPP = re.compile(r"\s*(#include\s*[<\"]|(const|constexpr|static)\b.*\bncolor\b).*")
_FLOW = re.compile(
    r"\s*[0-9]+\s*#\s*Coefficient\s+for\s+flow\s+number\s+([0-9]{1,9})\s+with\s+expr\.(.*)"
)
_NCOLOR = re.compile(r"\s+PARAMETER\b.*\bNCOLOR\s*=\s*([0-9]{1,9})\b.*", re.IGNORECASE)
_STARTS_A_TENSOR = re.compile(r"[-+]?[0-9/]+ .*\(.*")
_REMEDY = (
    "MadGraph writes none into CPPProcess.cc and b_sf_*.f, and some versions none into a large "
    "matrix.f. Give in its place the matrix.f that MadGraph 3 writes for `output standalone`, or "
    "list the tensors in a text file, one on each line in the order of JAMP, such as T(1,2,5,3,4). "
    "For a tree of one quark line and gluons, that is the gluons' permutations in lexicographic "
    "order"
)


def read_tensors(path: str | os.PathLike[str]) -> dict[int, str]:
    """By the number of their line."""
    lines = re.split(r"\r*\n|\r", text_of(path))
    if any(map(_COLOR_DATA.fullmatch, lines)):
        return _from_madgraph(lines, path)
    if any(map(_FLOW.fullmatch, lines)):
        return _from_madloop(lines, path)
    if any(map(_FORTRAN.fullmatch, lines)):
        raise ValueError(
            f"{path} names no tensors: it is Fortran, but lacks the line 'C     COLOR DATA'. "
            + _REMEDY
        )
    if any(map(_CPP.fullmatch, lines)):
        raise ValueError(f"{path} names no tensors: it is C++. {_REMEDY}")
    texts = {number: line.partition("#")[0].strip() for number, line in enumerate(lines, start=1)}
    return {number: text for number, text in texts.items() if text}


def _from_madloop(lines: list[str], path: str | os.PathLike[str]) -> dict[int, str]:
    """From a `ColorFlowCoefs.dat`. A tensor without color is its coefficient alone there."""
    flows = {n: match for n, line in enumerate(lines, start=1) if (match := _FLOW.fullmatch(line))}
    for expected, (number, match) in enumerate(flows.items(), start=1):
        if int(match[1]) != expected:
            raise ValueError(f"{path} has flow {match[1]} in line {number}, not flow {expected}")
    if "EOF" not in map(str.strip, lines[max(flows) :]):
        raise ValueError(f"{path} is cut short: MadLoop ends it with the line 'EOF'")
    texts = {number: match[2].strip() for number, match in flows.items()}
    return {number: "1 ColorOne()" if text == "1" else text for number, text in texts.items()}


def _from_madgraph(lines: list[str], path: str | os.PathLike[str]) -> dict[int, str]:
    headers = [number for number, line in enumerate(lines) if _COLOR_DATA.fullmatch(line)]
    lists = [listed for header in headers if (listed := dict(_after_header(lines, header)))]
    if not lists:
        raise ValueError(f"{path} names no tensors after its line 'C     COLOR DATA'. {_REMEDY}")
    if any(list(listed.values()) != list(lists[0].values()) for listed in lists):
        raise ValueError(f"{path} has the color data of several processes; give one at a time")
    declared = {int(match[1]) for match in map(_NCOLOR.fullmatch, lines) if match}
    if declared and len(lists[0]) not in declared:
        raise ValueError(f"{path} has NCOLOR={max(declared)}, but names {len(lists[0])} tensors")
    return lists[0]


def _after_header(lines: list[str], header: int) -> Iterator[tuple[int, str]]:
    """A long tensor goes on in the next comment. Its parts are yielded under its first line."""
    first, text = 0, ""
    for number, line in enumerate(lines[header + 1 :], start=header + 2):
        comment = _COMMENT.fullmatch(line)
        if comment and _STARTS_A_TENSOR.fullmatch(words := comment[1].strip()) and _is_whole(text):
            first, text = number, words
            yield first, text
        elif comment and text and re.search(r"[()]", words := comment[1].strip()):
            text += f" {words}" if text.endswith(")") else words
            yield first, text
        elif comment or _DATA.fullmatch(line):
            text = ""
        elif line.strip():
            return


def _is_whole(text: str) -> bool:
    return not text or text.endswith(")")
