"""Color bases as users see them. They check arguments, and leave exact algebra to `precompute` and
all numbers on amplitudes to `evaluate`. See docs/bases.md."""

from colorsum.data.bases.basis import ColorBasis
from colorsum.data.bases.choosing import basis_of_legs, basis_of_method, basis_of_texts

__all__ = ["ColorBasis", "basis_of_legs", "basis_of_method", "basis_of_texts"]
