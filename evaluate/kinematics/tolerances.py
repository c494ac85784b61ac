"""How far a point may be off. Readers of event files share these, and need no kernel for it."""

from typing import Any

#: Allowed error of a leg's energy relative to it, and imbalance relative to the total energy.
TOLERANCE = 1e-6
#: Further allowed error of an energy, relative to the total, for files with fixed decimals.
DECIMALS_TOLERANCE = 2e-8
#: The most that a caller may allow instead, relative to the total energy.
MAX_TOLERANCE = 0.05


def usual_energy_error(energy: Any, total: Any) -> Any:
    """What a leg's energy may miss its mass shell by. It takes arrays, or a kernel's numbers."""
    return TOLERANCE * energy + DECIMALS_TOLERANCE * total
