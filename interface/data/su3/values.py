"""From what a section stores to what the objects hand out."""

from typing import Any

from colorsum.tables.section import Section
from colorsum.tables.su3.arrays import read_signed_squares


def exact_values(section: Section, entries: slice) -> list[Any]:
    from colorsum.precompute.bases.entries import Root  # evaluating loads no precompute

    return [Root(*square).exact() for square in read_signed_squares(section, entries)]
