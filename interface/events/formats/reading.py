"""What the user says about how to take the events of a file."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

from colorsum.evaluate.kinematics.tolerances import MAX_TOLERANCE
from colorsum.evaluate.process import DEFAULT_MASSES, Process, read_electroweak, read_masses
from colorsum.evaluate.process.particles import PARTICLES, Z_BOSON
from colorsum.events.formats.columns import MOMENTUM, Columns

ENERGY_LAST = (
    "the columns are E px py pz unless a header names them, and these are not, but px py pz E "
    'would fit; say so with --columns "px py pz E" (columns="px py pz E" in Python)'
)
_SAME_MASS = 5e-3  # a mass column may have three digits


@dataclass(frozen=True)
class Reading:
    """The options of `eval` and `reweight` that bear on reading."""

    codes: tuple[int, ...] | None = None
    masses: Mapping[int, float] = field(default_factory=dict)  # by the fermion's code
    columns: Columns | None = None
    electroweak: Mapping[str, float] = field(default_factory=dict)  # only those that are given
    tolerance: float | None = None
    massless: bool = False
    each_helicity: bool = False
    skip_unsupported: bool = False

    @classmethod
    def of(
        cls,
        process: Any = None,
        masses: Any = None,
        columns: Any = None,
        electroweak: Any = None,
        **others: Any,
    ) -> Reading:
        """From the arguments of `evaluate_file`."""
        codes = None if process is None else Process.parse(process, masses, electroweak).codes
        named = None if columns is None else _named(columns)
        checked = read_electroweak(electroweak).by_name()
        given = {name.strip().lower() for name in electroweak or ()}
        parameters = {name: value for name, value in checked.items() if name in given}
        return cls(codes, read_masses(masses), named, parameters, **others)

    def __post_init__(self) -> None:
        tolerance: object = self.tolerance
        if tolerance is not None and not (
            isinstance(tolerance, Real) and 0 < float(tolerance) <= MAX_TOLERANCE
        ):
            raise ValueError(
                f"tolerance is a fraction of the total energy, above 0 and at most "
                f"{MAX_TOLERANCE}, not {tolerance!r}"
            )

    def imposed_masses(self, in_card: Mapping[int, float]) -> dict[int, float]:
        """By code, the masses that `massless` puts in place of the mass column."""
        light = [code for code in PARTICLES if 0 < code < Z_BOSON and code not in DEFAULT_MASSES]
        return {**dict.fromkeys(light, 0.0), **in_card, **self.masses} if self.massless else {}

    def mass_of(self, code: int, in_file: float | None = None) -> float:
        """The mass that was asked for, or else the file's, or else the default."""
        given = self.masses.get(abs(code))
        if given is None:
            return DEFAULT_MASSES.get(abs(code), 0.0) if in_file is None else in_file
        if self.massless:  # the momenta are rescaled from the one to the other
            return given if in_file is None else in_file
        if in_file is not None and not math.isclose(in_file, given, rel_tol=_SAME_MASS):
            raise ValueError(
                f"its mass column gives {in_file:g} for particle {code}, but the mass {given:g} "
                "was asked for; with --massless (massless=True in Python) the momenta are rescaled"
            )
        return given


def fits_energy_last(momenta: Sequence[Sequence[float]]) -> bool:
    """Whether the last number of each can be its energy, and the first cannot."""
    return all(0 < p[3] >= 0.9 * math.hypot(*p[:3]) for p in momenta) and not all(
        p[0] >= 0.9 * math.hypot(*p[1:]) for p in momenta
    )


def _named(columns: Any) -> Columns:
    names = re.split(r"[\s,]+", columns.strip()) if isinstance(columns, str) else columns
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"columns must be names such as {' '.join(MOMENTUM)!r}, not {columns!r}")
    return Columns.named(list(names), "the list of columns")
