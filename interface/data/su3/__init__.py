"""The SU(3) tables as Python objects. docs/su3.md has the conventions."""

from colorsum.data.su3.blocks import ExchangeBlock, exchange, exchange_blocks
from colorsum.data.su3.irreps import Decomposition, IrrepLabel, SU3Irrep, decompose, su3_irrep
from colorsum.data.su3.vertices import ClebschGordan, clebsch_gordan

__all__ = [
    "ClebschGordan",
    "Decomposition",
    "ExchangeBlock",
    "IrrepLabel",
    "SU3Irrep",
    "clebsch_gordan",
    "decompose",
    "exchange",
    "exchange_blocks",
    "su3_irrep",
]
