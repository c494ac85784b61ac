"""Errors that callers may want to tell apart."""

#: What can be wrong with a point. Kernels return these codes, and a `PointError` carries them.
(
    GOOD,
    NOT_FINITE,
    NEGATIVE_ENERGY,
    SCALE,
    SOFT,
    OFF_SHELL,
    UNCONSERVED,
    COLLINEAR,
    NOT_TRANSVERSE,
    HELICITY,
    OVERFLOW,
    ALONG_BEAMS,
    BAD_ARGUMENT,
    COLLINEAR_WITH_PAIR,
    ON_POLE,
) = range(15)


class UnsupportedProcess(ValueError):
    """The process is well formed, but not one that colorsum evaluates."""


class PointError(ValueError):
    """One phase-space point of a batch cannot be evaluated.

    `point` is its index and `reason` the cause in words. `code` tells the kinds of cause apart, and
    `leg` is the leg at fault, where the cause has one.
    """

    def __init__(self, point: int, reason: str, code: int = BAD_ARGUMENT, leg: int = 0) -> None:
        super().__init__(point, reason)
        self.point, self.reason, self.code, self.leg = point, reason, code, leg

    def __str__(self) -> str:
        return f"point {self.point}: {self.reason}"
