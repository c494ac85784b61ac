"""The two normalizations of leading color: a factor times the sum of |A|^2 over the trace basis.

They differ by that factor alone up to one quark line. From two on, AmpliCol's amplitudes keep the
U(1) part of a gluon between the lines.
"""

from typing import NamedTuple

from colorsum.evaluate.process import Process


class LeadingColor(NamedTuple):
    #: Whether the amplitudes are taken without their terms in 1/Nc.
    is_highest_power: bool
    formula: str

    def factor(self, process: Process, nc: int) -> float:
        power = float(nc) ** (process.quark_line_count + process.gluons)
        has_gluon = process.gluons > 0 or process.quark_line_count > 1  # a bare line is exact at Nc
        return power * (1 - 1 / nc**2) if self.is_highest_power and has_gluon else power


LEADING_COLORS = {
    "amplicol": LeadingColor(False, "Nc^(N-k) for N partons with k quark lines"),
    "textbook": LeadingColor(True, "Nc^(N-k-2) (Nc^2-1) for N partons with k quark lines"),
}


def leading_color_named(name: object) -> LeadingColor:
    if not (isinstance(name, str) and name in LEADING_COLORS):
        raise ValueError(
            f"unknown convention of leading color {name!r}; choose from {', '.join(LEADING_COLORS)}"
        )
    return LEADING_COLORS[name]
