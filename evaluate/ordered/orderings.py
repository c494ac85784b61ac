"""The labels of partial amplitudes: orderings of legs, and products of open chains."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice, permutations
from math import factorial
from typing import Any

from colorsum.evaluate.process import Process
from colorsum.tables.color.chains import orbits
from colorsum.tables.color.flows import ColorLines

#: What stands around the permuted gluons: for each chain its head, their number, and its tail.
Frame = tuple[tuple[tuple[int, ...], int, int], ...]


@dataclass(frozen=True, repr=False)
class Orderings(Sequence[tuple]):
    """Frame after frame, the permuted legs in lexicographic order. There may be millions, so
    they are made when asked for."""

    permuted: tuple[int, ...]
    frames: tuple[Frame, ...]

    def __len__(self) -> int:
        return len(self.frames) * factorial(len(self.permuted))

    def __iter__(self) -> Iterator[tuple]:
        return (_label(f, word) for f in self.frames for word in permutations(self.permuted))

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self))[index]
        return list(map(self._unrank, ranks)) if isinstance(ranks, range) else self._unrank(ranks)

    def __repr__(self) -> str:
        return f"<{len(self)} orderings, from {self[0]} to {self[-1]}>"

    def _unrank(self, rank: int) -> tuple:
        frame, rank = divmod(rank, factorial(len(self.permuted)))
        remaining, word = list(self.permuted), []
        while remaining:
            place, rank = divmod(rank, factorial(len(remaining) - 1))
            word.append(remaining.pop(place))
        return _label(self.frames[frame], word)


def _label(frame: Frame, word: Sequence[int]) -> tuple:
    letters = iter(word)
    chains = tuple((*head, *islice(letters, length), tail) for head, length, tail in frame)
    return chains if len(chains) > 1 else chains[0]


def adjoint_orderings(color_lines: ColorLines) -> Orderings:
    """Sec. II B, Eq. (5) of the paper, with the first two gluons at the ends of the chain."""
    first, last, *inner = color_lines.gluons
    return Orderings(tuple(inner), ((((first,), len(inner), last),),))


def trace_orderings(color_lines: ColorLines) -> Orderings:
    """Sec. II A, Eq. (4) of the paper, with the second gluon fixed; with quarks, open chains."""
    if not color_lines.quarks:
        first, last, *others = color_lines.gluons
        return Orderings((first, *others), ((((), 1 + len(others), last),),))
    frames = (
        tuple(
            ((quark,), length, color_lines.antiquarks[end])
            for quark, end, length in zip(color_lines.quarks, *orbit, strict=True)
        )
        for orbit in orbits(len(color_lines.quarks), len(color_lines.gluons))
    )
    return Orderings(color_lines.gluons, tuple(frames))


def adjoint_labels(process: Process) -> Orderings:
    return adjoint_orderings(_lines_of(process))


def trace_labels(process: Process) -> Orderings:
    return trace_orderings(_lines_of(process))


def _lines_of(process: Process) -> ColorLines:
    legs, pairs = process.quark_legs, process.quark_line_count
    return ColorLines(legs[:pairs], legs[pairs:], process.gluon_legs)
