"""The electroweak parameters, and the couplings of the photon, the Z and the W."""

from collections.abc import Mapping
from math import pi, sqrt
from numbers import Real
from typing import NamedTuple

from colorsum.evaluate.process.notation import LegKind, kind_of

#: Some of the fields of `Electroweak`, by name.
GivenElectroweak = Mapping[str, float] | None

_MASS_RANGE, _WIDTH_RANGE = (1e-12, 1e14), (0.0, 1e14)
_RANGES = {
    "alpha": (1e-6, 1.0),
    "mz": _MASS_RANGE,
    "wz": _WIDTH_RANGE,
    "mw": _MASS_RANGE,
    "ww": _WIDTH_RANGE,
    "sin2": (1e-6, 1 - 1e-6),
}


class Electroweak(NamedTuple):
    """The defaults are MadGraph's, in GeV."""

    alpha: float = 1 / 132.507
    mz: float = 91.188
    wz: float = 2.441404
    mw: float = 80.41900244575616
    ww: float = 2.0476
    #: The squared sine of the weak mixing angle.
    sin2: float = 1 - (mw / mz) ** 2

    @property
    def charge_unit(self) -> float:
        return sqrt(4 * pi * self.alpha)

    def photon_coupling(self, fermion: int) -> float:
        return self.charge_unit * charge_in_thirds(abs(fermion)) / 3

    def z_coupling(self, fermion: int, is_left_handed: bool) -> float:
        isospin = (0.5 if is_upper(fermion) else -0.5) if is_left_handed else 0.0
        electric = self.photon_coupling(fermion) * self.sin2
        return (self.charge_unit * isospin - electric) / sqrt(self.sin2 * (1 - self.sin2))

    def w_coupling(self, is_left_handed: bool) -> float:
        return self.charge_unit / sqrt(2 * self.sin2) if is_left_handed else 0.0


def is_upper(fermion: int) -> bool:
    """Whether a quark or lepton is the upper member of its doublet: up-type, or a neutrino."""
    return fermion % 2 == 0


def generation(fermion: int) -> int:
    return (abs(fermion) % 10 + 1) // 2


def charge_in_thirds(code: int) -> int:
    """The electric charge of a quark, lepton, gluon or photon."""
    if (kind := kind_of(code)) not in (LegKind.QUARK, LegKind.LEPTON):
        return 0
    upper = 2 if kind is LegKind.QUARK else 0
    charge = upper if is_upper(code) else upper - 3
    return charge if code > 0 else -charge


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
