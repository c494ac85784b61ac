"""The unit in which tables are built, stored and looked up."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np


class TableError(Exception):
    """A table is damaged, foreign, too new or lacks what was asked for."""


@dataclass(frozen=True, eq=False)
class Section:
    """One HDF5 group: named numeric arrays and a few attributes.

    A section that comes from a file reads each array when asked, and hands it out read-only.
    """

    name: str
    arrays: Mapping[str, np.ndarray]
    attributes: Mapping[str, int | str] = field(default_factory=dict)

    def __getitem__(self, array: str) -> np.ndarray:
        return self.arrays[array]

    def remembering(self) -> Section:
        """The same section, keeping each array in memory once it is read."""
        return Section(self.name, _Remembered(self.arrays), self.attributes)


class _Remembered(Mapping[str, np.ndarray]):
    def __init__(self, arrays: Mapping[str, np.ndarray]) -> None:
        self._arrays, self._read = arrays, dict[str, np.ndarray]()

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._read:
            self._read[name] = self._arrays[name]
        return self._read[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)


class SectionSource(Protocol):
    """What the modules that name sections ask of a `TableStore`."""

    @property
    def can_build(self) -> bool: ...

    @property
    def description(self) -> str: ...

    def names(self) -> list[str]: ...

    def section(self, name: str, build_with: str = "") -> Section: ...


def read_only(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array
