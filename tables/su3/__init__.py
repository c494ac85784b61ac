"""SU(3): its irreps, and the sections that hold its tables. See docs/su3.md.

The names here are those that the multiplet method reads.
"""

from colorsum.tables.su3.arrays import ExchangePath, StoredBlock, read_blocks
from colorsum.tables.su3.irreps import OCTET, SINGLET, SU3Irrep, irrep_order
from colorsum.tables.su3.products import add_gluon
from colorsum.tables.su3.sections import check_depth, exchange_name, exchange_section

__all__ = [
    "OCTET",
    "SINGLET",
    "ExchangePath",
    "SU3Irrep",
    "StoredBlock",
    "add_gluon",
    "check_depth",
    "exchange_name",
    "exchange_section",
    "irrep_order",
    "read_blocks",
]
