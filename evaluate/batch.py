"""The checked arguments of one call."""

from functools import lru_cache
from typing import Any

import numpy as np

from colorsum.evaluate.arguments import as_batch, four_vectors, kernel_array, real_array
from colorsum.evaluate.errors import PointError
from colorsum.evaluate.helicities import as_helicities, read_signs
from colorsum.evaluate.workspace import Points

# Far outside these, powers of the coupling would leave the range of floats.
MIN_COUPLING, MAX_COUPLING = 1e-3, 1e3
MAX_TOLERANCE = 0.05
_NO_ROWS = np.zeros((0, 4))


@lru_cache(maxsize=64)
def _for_all(value: float) -> np.ndarray:
    return np.array([value])


class Batch:
    """Arrays stay as the caller has them until a block of them is needed."""

    vectors, probe = _NO_ROWS, -1

    def __init__(
        self, legs: int, momenta: Any, helicities: Any = None, g_s: Any = 1.0, tolerance: Any = None
    ) -> None:
        self.momenta, self.is_single = as_batch(momenta, legs)
        self.points = points = len(self.momenta)
        self.summed = helicities is None
        self.has_own_helicities = False
        if helicities is None:
            self.helicities = _NO_ROWS
        elif isinstance(helicities, str):
            self.helicities = read_signs(helicities, legs)
        else:
            given = as_helicities(helicities, legs, points)
            self.helicities, self.has_own_helicities = given.reshape(-1, legs), given.ndim > 1
        is_plain = isinstance(g_s, float) and MIN_COUPLING <= g_s <= MAX_COUPLING
        self.couplings = _for_all(g_s) if is_plain else self._couplings(g_s)
        self.tolerances = _for_all(0.0) if tolerance is None else self._tolerances(tolerance)

    def polarize(self, leg: int, vector: Any) -> None:
        try:
            vectors = four_vectors(vector)
        except ValueError as error:
            raise ValueError(str(error).replace("momenta", "vector")) from None
        if vectors.shape not in ((4,), (self.points, 4)):
            raise ValueError(
                f"vector must have shape (4,) or ({self.points}, 4), one per point, "
                f"not {vectors.shape}"
            )
        self._refuse(~np.isfinite(vectors).all(axis=-1), vectors, "vector must be finite")
        self.vectors, self.probe = vectors.reshape(-1, 4), leg

    def whole(self, values: np.ndarray) -> Points:
        helicities = self.helicities if self.summed else kernel_array(self.helicities)
        vectors = self.vectors if self.probe < 0 else kernel_array(self.vectors)
        momenta = kernel_array(self.momenta)
        return Points(
            momenta, helicities, self.couplings, self.tolerances, vectors, self.probe, values
        )

    def block(self, start: int, stop: int) -> Points:
        arrays = self.helicities, self.couplings, self.tolerances, self.vectors
        helicities, couplings, tolerances, vectors = (
            kernel_array(array[start:stop] if len(array) > 1 else array) for array in arrays
        )
        momenta = kernel_array(self.momenta[start:stop])
        return Points(momenta, helicities, couplings, tolerances, vectors, self.probe, _NO_ROWS)

    def _couplings(self, g_s: Any) -> np.ndarray:
        array = self._per_point(g_s, "g_s")
        good = (array >= MIN_COUPLING) & (array <= MAX_COUPLING) | (array == 0)
        self._refuse(~good, array, f"g_s must lie from {MIN_COUPLING:g} to {MAX_COUPLING:g}")
        return kernel_array(array.reshape(-1))

    def _tolerances(self, tolerance: Any) -> np.ndarray:
        array = self._per_point(tolerance, "tolerance")
        good = (array > 0) & (array <= MAX_TOLERANCE)
        self._refuse(~good, array, f"tolerance must be above 0 and at most {MAX_TOLERANCE}")
        return kernel_array(array.reshape(-1))

    def _per_point(self, values: Any, name: str) -> np.ndarray:
        array = real_array(values, name)
        if array.shape not in ((), (self.points,)):
            raise ValueError(
                f"{name} must be one value or {self.points}, one per point, not {array.shape}"
            )
        return array

    @staticmethod
    def _refuse(bad: np.ndarray, values: np.ndarray, rule: str) -> None:
        if bad.any():
            point = int(bad.argmax())
            reason = f"{rule}, not {(values[point] if bad.ndim else values).tolist()}"
            raise PointError(point, reason) if bad.ndim else ValueError(reason)
