"""The paths that label the multiplet basis of any legs."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any

from colorsum.tables.su3.irreps import SINGLET, SU3Irrep
from colorsum.tables.su3.products import add_parton

Step = tuple[SU3Irrep, int]  # the irrep that a parton leads to, and the copy of its vertex
Path = tuple[Step, ...]
Partons = tuple[SU3Irrep, ...]


class SingletPaths(Sequence[Path]):
    """From the singlet to the singlet, in lexicographic order. They are made when asked for."""

    def __init__(self, partons: Partons) -> None:
        self._partons = partons

    def __len__(self) -> int:
        return completions(SINGLET, self._partons)

    def __iter__(self) -> Iterator[Path]:
        return _paths(SINGLET, self._partons)

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self))[index]
        return list(map(self._unrank, ranks)) if isinstance(ranks, range) else self._unrank(ranks)

    def _unrank(self, rank: int) -> Path:
        path: list[Step] = [(SINGLET, 0)]
        for leg in range(len(self._partons)):
            choices = steps(path[-1][0], self._partons[leg:])
            path.append(next(step for step in reversed(choices) if choices[step] <= rank))
            rank -= choices[path[-1]]
        return tuple(path[1:])


def _paths(source: SU3Irrep, partons: Partons) -> Iterator[Path]:
    if not partons:
        yield ()
        return
    for step in steps(source, partons):
        yield from ((step, *rest) for rest in _paths(step[0], partons[1:]))


@lru_cache(maxsize=2**14)
def steps(source: SU3Irrep, partons: Partons) -> dict[Step, int]:
    """The steps with the first of `partons` after which the others can reach the singlet. Each has
    its *offset*: how many of the paths from `source` take an earlier step."""
    offsets, offset = {}, 0
    for target, copies in add_parton(source, partons[0]).items():
        count = completions(target, partons[1:])
        for copy in range(copies if count else 0):
            offsets[target, copy] = offset
            offset += count
    return offsets


@lru_cache(maxsize=2**14)
def completions(source: SU3Irrep, partons: Partons) -> int:
    """In how many ways `partons` lead from `source` to the singlet."""
    if not partons:
        return int(source == SINGLET)
    return sum(completions(target, partons[1:]) for target, _ in steps(source, partons))


def exchanged(partons: Partons, position: int) -> Partons:
    """With the parton at `position` and the next one in each other's place."""
    return (*partons[:position], partons[position + 1], partons[position], *partons[position + 2 :])


def sorting(numbers: Sequence[int]) -> Iterator[int]:
    """The positions of the exchanges that sort `numbers`."""
    numbers = list(numbers)
    for start in reversed(range(len(numbers) - 1)):
        for position in range(start, len(numbers) - 1):
            if numbers[position] > numbers[position + 1]:
                yield position
                numbers[position], numbers[position + 1] = numbers[position + 1], numbers[position]
