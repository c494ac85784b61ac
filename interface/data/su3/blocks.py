"""Exchange matrices, and the 6j symbols in them."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from colorsum.data.exports import ExactMatrix
from colorsum.data.lookup import AbsentKey
from colorsum.data.su3.irreps import IrrepLabel, SU3Irrep
from colorsum.data.su3.values import exact_values
from colorsum.tables.exchanges import block_and_opposite, blocks_in, in_memory, section_with
from colorsum.tables.section import Section
from colorsum.tables.store import TableStore
from colorsum.tables.su3.arrays import TWO_GLUONS, BlockLabel, ExchangePath, StoredBlock
from colorsum.tables.su3.irreps import irrep_depth, parse_irrep, parse_parton
from colorsum.tables.su3.products import decompose
from colorsum.tables.su3.sections import MAX_DEPTH, exchange_section

#: (middle, left copy, right copy), or the middle irrep alone where it has one path.
PathLabel = tuple[IrrepLabel, int, int] | IrrepLabel


class ExchangeBlock(ExactMatrix):
    """W(left, right): the exchange of the two partons on the paths from `left` to `right`.

    With P_i the two vertices of `paths[i]` joined over the middle irrep, and Q_j those of
    `exchanged_paths[j]`, P_i[l, a, b, r] = sum_j W[i, j] Q_j[l, b, a, r].
    `block[path, exchanged_path]` is one exact entry.
    """

    __iter__ = None  # indexing is by paths, so Python must not count through it

    def __init__(self, section: Section, label: BlockLabel) -> None:
        self._section, self._label = section, label
        self._stored, self._opposite = block_and_opposite(section, label)

    def __reduce__(self) -> tuple[type, tuple]:
        return ExchangeBlock, (self._section, self._label)

    @property
    def left(self) -> SU3Irrep:
        return SU3Irrep(*self._label.left)

    @property
    def right(self) -> SU3Irrep:
        return SU3Irrep(*self._label.right)

    @property
    def partons(self) -> tuple[SU3Irrep, SU3Irrep]:
        """The two partons, in their order before the exchange."""
        first, second = self._label.partons
        return SU3Irrep(*first), SU3Irrep(*second)

    @property
    def paths(self) -> tuple[ExchangePath, ...]:
        """(middle, left_copy, right_copy) for each row."""
        return _paths_of(self._stored)

    @property
    def exchanged_paths(self) -> tuple[ExchangePath, ...]:
        """The path of each column. For like partons these are `paths`."""
        return _paths_of(self._opposite)

    @property
    def matrix(self) -> np.ndarray:
        """The block in floats, read-only."""
        return self._stored.matrix

    @property
    def exact(self) -> Any:
        """The block as a new `sympy.Matrix`."""
        import sympy

        return sympy.Matrix(*self.matrix.shape, self._exact_entries)

    @cached_property
    def _exact_entries(self) -> list[Any]:
        return exact_values(self._section, self._stored.entries)

    def __getitem__(self, key: tuple[PathLabel, PathLabel]) -> Any:
        if not (isinstance(key, tuple) and len(key) == 2):
            raise AbsentKey(f"an entry takes two paths, as in block[path, path], not {key!r}")
        row, column = self._place(*key)
        return self._exact_entries[row * len(self.paths) + column]

    def six_j(self, path: PathLabel, exchanged_path: PathLabel) -> Any:
        """The Wigner 6j symbol of an entry, with every 3j symbol normalized to 1.

        It is the entry over the square root of the dimensions of the two middle irreps.
        """
        import sympy

        row, column = self._place(path, exchanged_path)
        middles = self.paths[row].middle, self.exchanged_paths[column].middle
        return self[path, exchanged_path] / sympy.sqrt(middles[0].dimension * middles[1].dimension)

    def _place(self, path: PathLabel, exchanged_path: PathLabel) -> tuple[int, int]:
        return (
            _index(self.paths, path, f"the rows of {self._label}"),
            _index(self.exchanged_paths, exchanged_path, f"the columns of {self._label}"),
        )

    def to_pandas(self) -> Any:
        """The block in floats, with a path on each row and column."""
        from colorsum.views.path_frame import path_frame

        return path_frame(self.matrix, self._label, self.paths, self.exchanged_paths)

    def __repr__(self) -> str:
        return f"<ExchangeBlock {self._label}, {len(self.paths)} x {len(self.paths)}>"

    def _repr_html_(self) -> str:
        from colorsum.views.su3 import exchange_html

        return exchange_html(self._label, self.paths, self.exchanged_paths, self.exact)


def _paths_of(stored: StoredBlock) -> tuple[ExchangePath, ...]:
    return tuple(path._replace(middle=SU3Irrep(*path.middle)) for path in stored.paths)


def _index(paths: Sequence[ExchangePath], label: Any, where: str) -> int:
    whole = isinstance(label, tuple | list) and len(label) == 3
    found = []
    with suppress(ValueError):
        wanted = (parse_irrep(label[0]), *label[1:]) if whole else (parse_irrep(label),)
        found = [index for index, path in enumerate(paths) if path[: len(wanted)] == wanted]
    if len(found) != 1:
        choices = ", ".join(str((path.middle.name, *path[1:])) for path in paths)
        problem = "names several paths" if found else "is no path"
        raise AbsentKey(f"{label!r} {problem} among {where}; choose from {choices}")
    return found[0]


def exchange(
    store: TableStore, left: IrrepLabel, right: IrrepLabel, partons: Any = TWO_GLUONS
) -> ExchangeBlock:
    if not (isinstance(partons, tuple | list) and len(partons) == 2):
        raise ValueError(f'partons must be two of "3", "3bar" and "8", not {partons!r}')
    pair = parse_parton(partons[0]), parse_parton(partons[1])
    label = BlockLabel(parse_irrep(left), parse_irrep(right), pair)
    if (depth := irrep_depth(label.left)) > MAX_DEPTH:
        raise ValueError(
            f"the irrep {tuple(label.left)} takes {depth} partons to reach; "
            f"exchange matrices are limited to depth {MAX_DEPTH}"
        )
    if label.right not in (reached := decompose([label.left, *pair])):
        named = "two gluons" if pair == TWO_GLUONS else "the partons {} and {}".format(*pair)
        raise ValueError(
            f"{named} do not lead from {label.left} to {label.right}; "
            f"they lead to {', '.join(map(str, reached))}"
        )
    return ExchangeBlock(section_with(store, label), label)


def exchange_blocks(store: TableStore, depth: int, quarks: bool = False) -> list[ExchangeBlock]:
    section = in_memory(exchange_section(store, depth, bool(quarks)))
    labels = [label for label in blocks_in(section) if irrep_depth(label.left) <= depth]
    return [ExchangeBlock(section, label) for label in labels]
