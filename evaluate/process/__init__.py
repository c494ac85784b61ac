"""Which particles scatter: their notation, parameters and helicities. Nothing here needs numba."""

from colorsum.evaluate.process.electroweak import Electroweak, GivenElectroweak, read_electroweak
from colorsum.evaluate.process.notation import BEAMS
from colorsum.evaluate.process.particles import GLUON, LegKind
from colorsum.evaluate.process.process import (
    DEFAULT_MASSES,
    MAX_CORRELATED_LEGS,
    MAX_EXPANDED_LEGS,
    Masses,
    Process,
    read_masses,
)
from colorsum.evaluate.process.selection import net_flavors

__all__ = [
    "BEAMS",
    "DEFAULT_MASSES",
    "GLUON",
    "MAX_CORRELATED_LEGS",
    "MAX_EXPANDED_LEGS",
    "Electroweak",
    "GivenElectroweak",
    "LegKind",
    "Masses",
    "Process",
    "net_flavors",
    "read_electroweak",
    "read_masses",
]
