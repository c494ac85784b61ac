"""The orderings that label partial amplitudes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations
from math import factorial
from typing import Any

from colorsum.evaluate.ordered.plan import Circle


@dataclass(frozen=True, repr=False)
class Orderings(Sequence[tuple[int, ...]]):
    """Tuples of legs, the permuted ones in lexicographic order. There may be millions, so they
    are made when asked for."""

    _circle: Circle

    def __len__(self) -> int:
        return factorial(len(self._circle.permuted))

    def __iter__(self) -> Iterator[tuple[int, ...]]:
        return map(self._with_ends, permutations(self._circle.permuted))

    def __getitem__(self, index: Any) -> Any:
        ranks = range(len(self))[index]
        return list(map(self._unrank, ranks)) if isinstance(ranks, range) else self._unrank(ranks)

    def __repr__(self) -> str:
        return f"<{len(self)} orderings, from {self[0]} to {self[-1]}>"

    def _unrank(self, rank: int) -> tuple[int, ...]:
        remaining, word = list(self._circle.permuted), []
        while remaining:
            place, rank = divmod(rank, factorial(len(remaining) - 1))
            word.append(remaining.pop(place))
        return self._with_ends(word)

    def _with_ends(self, word: Sequence[int]) -> tuple[int, ...]:
        head = () if self._circle.head is None else (self._circle.head,)
        return (*head, *word, self._circle.tail)
