"""`Evaluator` and `color_sum`."""

from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from colorsum.default_tables import store_for
from colorsum.evaluate.engine import Batch, Engine
from colorsum.evaluate.given import sum_given
from colorsum.evaluate.methods import choose_method, load_expansion, load_method
from colorsum.evaluate.process import Process
from colorsum.tables.bases import basis_named, checked_nc
from colorsum.tables.store import TableStore

if TYPE_CHECKING:
    from colorsum.default_tables import TablesArgument


class Evaluator:
    """Exact color-summed tree-level matrix elements of one process.

    Momenta are physical `(E, px, py, pz)`, the two incoming partons first, with shape
    `(legs, 4)` for one point or `(points, legs, 4)` for a batch. Helicities are physical:
    `legs` values of +1 or -1, one such row per point, or a text like `"+-+-"`.
    An evaluator may be shared among threads, and pickles to a few hundred bytes.

    Args:
        process: a number of gluons, or MadGraph's notation: `"g g > 4g"`, `"u g > u g g"`.
        method: `"auto"`, `"trace-direct"`, `"adjoint-direct"`, `"trace-fft"`,
            `"adjoint-fft"` or `"multiplet"`.
        tables: a path, or what `open_tables` returns. By default the shipped tables and the
            cache are used, and what they lack is built.
        nc: the number of colors.
        threads: how many threads share a batch.
    """

    def __init__(
        self,
        process: int | str | Process,
        method: str = "auto",
        tables: "TablesArgument" = None,
        nc: int = 3,
        threads: int = 1,
    ) -> None:
        parsed, nc = Process.parse(process), checked_nc(nc)
        if not (isinstance(threads, Integral) and threads >= 1):
            raise ValueError(f"threads must be a whole number of at least 1, not {threads!r}")
        method = choose_method(method, parsed, nc)
        self.__setstate__((parsed, method, store_for(tables), nc, int(threads)))

    def __getstate__(self) -> tuple[Process, str, TableStore, int, int]:
        return self._process, self.method, self._store, self._nc, self._threads

    def __setstate__(self, state: tuple[Process, str, TableStore, int, int]) -> None:
        self._process, method, self._store, self._nc, self._threads = state
        loaded = load_method(method, self._process, self._nc, self._store)
        self._engine = Engine(self._process, loaded, self._threads)
        self._expansion: tuple[Engine, list[int]] | None = None

    @property
    def process(self) -> str:
        return str(self._process)

    @property
    def method(self) -> str:
        """The method in use; never `"auto"`."""
        return self._engine.method.name

    @property
    def nc(self) -> int:
        return self._nc

    @property
    def basis(self) -> Sequence[tuple]:
        """What each entry of `amplitudes` multiplies: an ordering of legs, or a multiplet path."""
        return self._engine.method.amplitudes.basis

    def squared(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        tolerance: ArrayLike | None = None,
    ) -> Any:
        """The squared matrix element summed over colors: a float, or one per point.

        Without `helicities` it is summed over them. `g_s` is one value or one per point.
        `average=True` gives MadGraph's number: divided by the initial colors, the 4 initial
        helicities and the symmetry factor of identical final partons.
        """
        return self._color_sums(self._engine, momenta, helicities, g_s, average, tolerance)[0]

    def expansion(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        tolerance: ArrayLike | None = None,
    ) -> dict[int, Any]:
        """`{power: coefficient}`, highest first, with `squared` = sum of coefficient * nc**power.

        `average=True` divides every coefficient by the divisor at this evaluator's `nc`.
        """
        if self.method == "multiplet":
            raise ValueError("the multiplet method is SU(3) only, so it has no expansion in Nc")
        if self._expansion is None:
            method, powers = load_expansion(self._process, self._store)
            self._expansion = Engine(self._process, method, self._threads), powers
        engine, powers = self._expansion
        values = self._color_sums(engine, momenta, helicities, g_s, average, tolerance)
        return dict(zip(powers, values, strict=True))

    def amplitudes(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike,
        g_s: ArrayLike = 1.0,
        *,
        tolerance: ArrayLike | None = None,
    ) -> np.ndarray:
        """The complex coefficients of `basis`, along the last axis, up to one phase per point."""
        if helicities is None:
            raise ValueError("amplitudes need helicities; only their squares can be summed")
        batch = Batch(self._process, momenta, helicities, g_s, tolerance)
        amplitudes = self._engine.amplitudes(batch)
        return amplitudes[0] if batch.is_single else amplitudes

    def __repr__(self) -> str:
        return f"Evaluator({self.process!r}, method={self.method!r}, nc={self.nc})"

    def _repr_html_(self) -> str:
        from colorsum.views.summaries import evaluator_html

        return evaluator_html(self)

    def _color_sums(
        self, engine: Engine, momenta: Any, helicities: Any, g_s: Any, average: bool, tolerance: Any
    ) -> Any:
        batch = Batch(self._process, momenta, helicities, g_s, tolerance)
        values = engine.color_sums(batch)
        if average:
            values /= float(self._process.average_divisor(self._nc))
        return values[:, 0].tolist() if batch.is_single else values


def color_sum(
    amplitudes: ArrayLike,
    basis: str = "adjoint",
    *,
    method: str = "fft",
    nc: int = 3,
    tables: "TablesArgument" = None,
) -> Any:
    """The color sum of your own partial amplitudes: a float, or one per leading index.

    The last axis holds the m! orderings of the permuted gluons, in the order of
    `itertools.permutations`. `basis` is `"adjoint"` (m + 2 gluons), `"trace"` (m + 1 gluons)
    or `"open-chain"` (a quark line with m gluons), and `method` is `"fft"` or `"direct"`.
    """
    if method not in ("fft", "direct"):
        raise ValueError(f"unknown method {method!r}; choose from fft, direct")
    sums = sum_given(
        amplitudes, basis_named(basis), method == "fft", checked_nc(nc), store_for(tables)
    )
    return sums if sums.ndim else float(sums)
