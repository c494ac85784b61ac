"""The exact comparison of two computations of an exchange matrix."""

from colorsum.precompute.su3.surds import Matrix
from colorsum.tables.section import TableError
from colorsum.tables.su3.arrays import BlockLabel


def cross_check(label: BlockLabel, contracted: Matrix, reduced: Matrix) -> int:
    """Compare every entry, signs and zeros included, and return how many there are."""
    compared = 0
    for row, pair_of_rows in enumerate(zip(contracted, reduced, strict=True)):
        for column, (first, second) in enumerate(zip(*pair_of_rows, strict=True)):
            if first != second:
                raise TableError(
                    f"{label} fails the cross-check at entry ({row}, {column}): "
                    f"{first}, but reduction to two-line exchanges gives {second}"
                )
            compared += 1
    return compared
