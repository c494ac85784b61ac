"""Options that several commands take."""

import argparse
import re
from typing import Any


def add_mass_option(parser: Any) -> None:
    """`--mass t=172.5`, as often as needed. It gives `masses`, a dict as in Python, or None."""
    parser.add_argument(
        "--mass",
        dest="masses",
        action=_Masses,
        metavar="QUARK=MASS",
        help="such as t=172.5, or t=172.5,b=4.75 (default: 173 for the top, and else 0)",
    )


class _Masses(argparse.Action):
    def __call__(self, _parser: Any, options: Any, text: Any, _flag: str | None = None) -> None:
        options.masses = masses = dict(options.masses or {})
        for entry in re.split(r"[\s,;]+(?=[^\s,;=]+\s*=)", text.strip()):
            quark, _, number = map(str.strip, entry.partition("="))
            try:
                mass = float(number)
            except ValueError:
                raise argparse.ArgumentError(
                    self, f"expected a quark and its mass, such as t=172.5, not {entry!r}"
                ) from None
            if masses.setdefault(quark, mass) is not mass and masses[quark] != mass:
                raise argparse.ArgumentError(self, f"two masses are given for {quark}")
