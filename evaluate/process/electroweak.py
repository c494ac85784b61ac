"""The electroweak parameters, and the couplings of the photon, the Z, the W and the Higgs."""

from collections.abc import Mapping
from enum import IntEnum
from math import pi, sqrt
from numbers import Real
from typing import NamedTuple

from colorsum.evaluate.process.particles import PARTICLES, PHOTON, QUARKS, Z_BOSON, LegKind

#: Some of the fields of `Electroweak`, by name.
GivenElectroweak = Mapping[str, float] | None

MIXING = "vud", "vus", "vub", "vcd", "vcs", "vcb"
#: By the quark's PDG code.
YUKAWA_MASSES = {QUARKS["t"]: "ymt", QUARKS["b"]: "ymb"}

_MASS_RANGE, _WIDTH_RANGE = (1e-12, 1e14), (0.0, 1e14)
_RANGES = {
    "alpha": (1e-6, 1.0),
    "mz": _MASS_RANGE,
    "wz": _WIDTH_RANGE,
    "mw": _MASS_RANGE,
    "ww": _WIDTH_RANGE,
    "sin2": (1e-6, 1 - 1e-6),
    **dict.fromkeys(MIXING, (0.0, 1.0)),
    "mh": _MASS_RANGE,
    "ymt": _WIDTH_RANGE,
    "ymb": _WIDTH_RANGE,
    "kappa_g": (-1e6, 1e6),
}


class Chirality(IntEnum):
    RIGHT = 0
    LEFT = 1


class Electroweak(NamedTuple):
    """The defaults are MadGraph's, in GeV."""

    alpha: float = 1 / 132.507
    mz: float = 91.188
    wz: float = 2.441404
    mw: float = 80.41900244575616
    ww: float = 2.0476
    #: The squared sine of the weak mixing angle.
    sin2: float = 1 - (mw / mz) ** 2
    #: The sizes of the elements of the quark mixing matrix.
    vud: float = 1.0
    vus: float = 0.0
    vub: float = 0.0
    vcd: float = 0.0
    vcs: float = 1.0
    vcb: float = 0.0
    mh: float = 125.0
    #: These follow from the quarks' masses, so they stay None until a process needs them.
    ymt: float | None = None
    ymb: float | None = None
    kappa_g: float | None = None

    def by_name(self) -> dict[str, float]:
        """All that are set."""
        return {name: value for name, value in self._asdict().items() if value is not None}

    def mass_and_width(self, boson: int) -> tuple[float, float]:
        """Of the Z or a W."""
        return (self.mz, self.wz) if boson == Z_BOSON else (self.mw, self.ww)

    def mixing(self, first: int, second: int) -> float:
        """The factor of the W's vertex between two flavors of quark or lepton."""
        if name := mixing_name(first, second):
            return getattr(self, name)
        return float(PARTICLES[first].generation == PARTICLES[second].generation)

    def vertex(self, boson: int, first: int, second: int) -> tuple[float, float]:
        """The coupling of the photon, the Z or a W between two flavors, by `Chirality`."""
        fermion, e = PARTICLES[abs(first)], sqrt(4 * pi * self.alpha)
        electric = e * fermion.charge_in_thirds / 3
        if boson == PHOTON:
            return electric, electric
        if boson == Z_BOSON:
            right, norm = -electric * self.sin2, sqrt(self.sin2 * (1 - self.sin2))
            return right / norm, (e * fermion.isospin + right) / norm
        return 0.0, self.mixing(first, second) * e / sqrt(2 * self.sin2)

    @property
    def vacuum_value(self) -> float:
        return self.mw * sqrt(self.sin2 / (pi * self.alpha))

    def top_loop_factor(self, top_mass: float) -> float:
        """The default of `kappa_g`: the top's loop over its heavy limit, as MadGraph expands it."""
        x = (self.mh / top_mass) ** 2
        return 1 + 7 * x / 120 + x**2 / 168 + 13 * x**3 / 16800


def mixing_name(first: int, second: int) -> str | None:
    """The parameter for an up-type and a down-type quark. The top has none."""
    upper, lower = sorted((PARTICLES[first], PARTICLES[second]), key=lambda each: -each.isospin)
    name = f"v{upper.flavor}{lower.flavor}"
    return name if upper.kind is LegKind.QUARK and name in MIXING else None


def read_electroweak(given: GivenElectroweak) -> Electroweak:
    """Check the given parameters, and add the others. `sin2` follows from the masses."""
    if given is None:
        return Electroweak()
    if not isinstance(given, Mapping):
        raise ValueError(
            f"electroweak must map names to values, as in {{'mz': 91.1876}}, not {given!r}"
        )
    values: dict[str, float] = {}
    for key, value in given.items():
        name = key.strip().lower() if isinstance(key, str) else key
        if name not in _RANGES:
            raise ValueError(
                f"unknown electroweak parameter {key!r}; choose from {', '.join(_RANGES)}"
            )
        least, most = _RANGES[name]
        is_number = isinstance(value, Real) and not isinstance(value, bool)
        if not (is_number and least <= value <= most):
            raise ValueError(
                f"the electroweak parameter {name} must be a finite number from {least:g} to "
                f"{most:g}, not {value!r}"
            )
        if values.setdefault(name, float(value)) != float(value):
            raise ValueError(f"the electroweak parameter {name} is given twice")
    read = Electroweak(**values)
    sin2 = values.get("sin2", 1 - (read.mw / read.mz) ** 2)
    if not _RANGES["sin2"][0] <= sin2 <= _RANGES["sin2"][1]:
        raise ValueError(
            f"mw = {read.mw:g} and mz = {read.mz:g} give sin2 = 1 - mw^2/mz^2 = {sin2:g}, which "
            "must lie between 0 and 1; change them, or give sin2 too"
        )
    return read._replace(sin2=sin2)


def w_mass_from_fermi_constant(alpha: float, fermi_constant: float, mz: float) -> float:
    """At tree level, as MadGraph's Standard Model has it, whatever W mass its card prints."""
    is_positive = min(alpha, fermi_constant, mz) > 0
    square = mz**2 / 4 - pi * alpha / (sqrt(2) * fermi_constant) if is_positive else -1
    if not square >= 0:
        raise ValueError(
            f"alpha = {alpha:g}, G_F = {fermi_constant:g} and mz = {mz:g} give no mass of the W"
        )
    return sqrt(mz**2 / 2 + mz * sqrt(square))
