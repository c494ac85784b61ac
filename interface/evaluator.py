"""`Evaluator` and `color_sum`."""

import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from colorsum.default_tables import store_for
from colorsum.evaluate.call.batch import Batch
from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.contraction.loading import OneChain
from colorsum.evaluate.given.batches import as_amplitudes
from colorsum.evaluate.given.sums import ColorSum, tree_sum
from colorsum.evaluate.methods import calculations
from colorsum.evaluate.methods.choices import (
    MAX_GLUONS,
    Choices,
    check_precision,
    choose_method,
)
from colorsum.evaluate.methods.leading_color import (
    LEADING_COLORS,
    LeadingColor,
    leading_color_named,
)
from colorsum.evaluate.process import Electroweak, GivenElectroweak, Masses, Process
from colorsum.evaluate.process.notation import QUARKS
from colorsum.tables.bases import BASES, basis_named, checked_nc
from colorsum.tables.kept import kept
from colorsum.tables.lazy import cached_property
from colorsum.tables.memory import require_memory
from colorsum.tables.store import TableStore

if TYPE_CHECKING:
    from colorsum.data.bases import ColorBasis
    from colorsum.default_tables import TablesArgument

_SORTED_AT_ONCE = 2**16
_GUESSED_BASIS = (
    "colorsum.color_sum was given no basis, and takes these for amplitudes of gluons in the "
    "adjoint basis; for any others its result is wrong. Pass basis='adjoint', 'trace' or "
    "'open-chain', or use Evaluator.basis.color_sum"
)


class Evaluator:
    """Exact color-summed tree-level matrix elements of one process.

    Momenta are physical `(E, px, py, pz)`, the two incoming particles first, with shape
    `(legs, 4)` for one point or `(points, legs, 4)` for a batch. Helicities are physical:
    `legs` values of +1 or -1, one such row per point, or a text like `"+-+-"`.
    An evaluator may be shared among threads, and pickles to a few hundred bytes.

    Args:
        process: a number of gluons, PDG codes, or MadGraph's notation: `"g g > 4g"`,
            `"u u > u u g"`, `"g g > t t~ b b~"`, `"u d~ > e+ ve 3g"`.
        method: `"auto"`, `"trace-direct"`, `"adjoint-direct"`, `"trace-fft"`,
            `"adjoint-fft"` or `"multiplet"`.
        tables: a path, or what `open_tables` returns. By default the shipped tables and the
            cache are used, and what they lack is built.
        nc: the number of colors.
        threads: how many threads share a batch.
        masses: by flavor, as in `{"t": 172.5, "b": 4.75}`. By default the top has 173, and the
            other quarks none.
        electroweak: some of `alpha`, `mz`, `wz`, `mw`, `ww` and `sin2`, as in `{"mw": 80.379}`.
            The defaults are MadGraph's, and `sin2` is 1 - mw^2/mz^2 unless it is given.
        precision: `"double"`, or `"double-double"` for suppressed helicities deep in the soft
            and collinear limits.
        bad_points: `"raise"` a `PointError` for a point that cannot be evaluated, or give it
            `"nan"` and keep the rest of its batch.
    """

    def __init__(
        self,
        process: int | str | Sequence[int] | Process,
        method: str = "auto",
        tables: "TablesArgument" = None,
        nc: int = 3,
        threads: int = 1,
        *,
        masses: Masses = None,
        electroweak: GivenElectroweak = None,
        precision: str = "double",
        bad_points: str = "raise",
    ) -> None:
        parsed, nc = Process.parse(process, masses, electroweak), checked_nc(nc)
        if not (isinstance(threads, Integral) and threads >= 1):
            raise ValueError(f"threads must be a whole number of at least 1, not {threads!r}")
        if not (isinstance(bad_points, str) and bad_points in ("raise", "nan")):
            raise ValueError(f"bad_points must be 'raise' or 'nan', not {bad_points!r}")
        method = choose_method(method, parsed, nc)
        check_precision(precision, method, parsed)
        store = store_for(tables)
        self.__setstate__(Choices(parsed, method, store, nc, int(threads), precision, bad_points))

    def __getstate__(self) -> tuple:
        return tuple(self._choices)

    def __setstate__(self, state: tuple) -> None:
        self._choices = choices = Choices(*state)
        self._process, self._store, self._nc = choices.process, choices.store, choices.nc
        self._threads, self._skips_faults = choices.threads, choices.bad_points == "nan"
        self._legs, self._squared = self._process.legs, calculations.squared(choices)
        self._leading_colors: dict[bool, Calculation] = {}

    @property
    def process(self) -> str:
        return str(self._process)

    @property
    def method(self) -> str:
        """The method in use; never `"auto"`."""
        return self._choices.method

    @property
    def nc(self) -> int:
        return self._nc

    @property
    def masses(self) -> dict[str, float]:
        """The mass of each massive flavor in the process."""
        return self._process.named_masses

    @property
    def electroweak(self) -> dict[str, float]:
        """`alpha`, `mz`, `wz`, `mw`, `ww` and `sin2`. Pure QCD does not depend on them."""
        return self._process.electroweak._asdict()

    @property
    def precision(self) -> str:
        return self._choices.precision

    @property
    def bad_points(self) -> str:
        return self._choices.bad_points

    @cached_property
    def basis(self) -> "ColorBasis":
        """The color tensors that the entries of `amplitudes` multiply, and sums over them.

        >>> ev, p = colorsum.Evaluator("g g > g g"), colorsum.rambo(4, seed=1)
        >>> list(ev.basis)
        [(0, 2, 3, 1), (0, 3, 2, 1)]
        >>> bool(np.isclose(ev.basis.color_sum(ev.amplitudes(p, "++++")), ev.squared(p, "++++")))
        True
        """
        from colorsum.data.bases import basis_of_method  # evaluating loads no precompute

        return basis_of_method(self._store, self.process, self.method, self._nc, self._threads)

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
        helicities and the symmetry factor of identical final partons. `tolerance` is how far
        mass shells and conservation may be off, as a fraction of the total energy.
        """
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        if batch.is_single:
            value = self._squared.run(batch).item()
            return value / self._divisor if average else value
        return self._run(self._squared, batch, average).reshape(-1)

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
        expansion, powers = self._expansion
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        values = self._run(expansion, batch, average)
        terms = values[0].tolist() if batch.is_single else np.ascontiguousarray(values.T)
        return dict(zip(powers, terms, strict=True))

    def leading_color(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        convention: str = "textbook",
        *,
        tolerance: ArrayLike | None = None,
    ) -> Any:
        """`squared` at leading color: a factor times the sum of |A|^2 over the trace basis.

        With N partons and k quark lines, `"textbook"` has the factor Nc^(N-k-2) (Nc^2 - 1) and
        amplitudes without their terms in 1/Nc. `"amplicol"` has Nc^(N-k), and keeps those terms.
        """
        chosen = leading_color_named(convention)
        squares = self._leading_color(chosen.is_highest_power)
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        values = self._run(squares, batch, average)[:, 0]
        values *= chosen.factor(self._process, self._nc)
        return values.item() if batch.is_single else values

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
        batch, size = (
            Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults),
            self._squared.amplitudes.size,
        )
        require_memory(16 * (batch.points + 3) * size, f"the amplitudes of {batch.points} points")
        amplitudes, step = self._amplitudes.run(batch).view(complex), 1 + _SORTED_AT_ONCE // size
        for start in range(0, batch.points, step):
            some = amplitudes[start : start + step]
            some[:] = some.take(self._buffer_places, axis=1)
        return amplitudes[0] if batch.is_single else amplitudes

    def color_sum(self, amplitudes: ArrayLike) -> Any:
        """An older spelling of `basis.color_sum(amplitudes)`."""
        return self.basis.color_sum(amplitudes)

    def color_correlated(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        tolerance: ArrayLike | None = None,
    ) -> np.ndarray:
        """<M| Ti . Tj |M> for all pairs, with shape `(points, legs, legs)` or `(legs, legs)`.

        The diagonal is CA or CF times `squared`, and each row adds up to zero.
        """
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        return self._correlated(batch, average)

    def spin_correlated(
        self,
        momenta: ArrayLike,
        leg: int,
        vector: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        tolerance: ArrayLike | None = None,
    ) -> np.ndarray:
        """The row `leg` of `color_correlated`, with that gluon's polarization replaced by `vector`.

        `vector` is a real four-vector, or one per point, that is transverse to the gluon's
        momentum. The gluon's entry in `helicities` is ignored.
        """
        gluons = self._process.gluon_legs
        if isinstance(leg, bool) or not (isinstance(leg, Integral) and leg in gluons):
            raise ValueError(
                f"leg {leg!r} (counting from 0) of {self.process} is no gluon; "
                + (
                    f"its gluons are the legs {', '.join(map(str, gluons))}"
                    if gluons
                    else "it has none"
                )
            )
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        batch.polarize(int(leg), vector)
        return self._correlated(batch, average)[..., leg, :].copy()

    def __repr__(self) -> str:
        has_top = QUARKS["t"] in map(abs, self._process.codes)
        masses = f", masses={self.masses}" if self.masses or has_top else ""
        is_usual = self._process.electroweak == Electroweak()
        options = "" if is_usual else f", electroweak={self.electroweak}"
        options += "".join(
            f", {name}={getattr(self, name)!r}"
            for name in ("precision", "bad_points")
            if getattr(self, name) != Choices._field_defaults[name]
        )
        return f"Evaluator({self.process!r}, method={self.method!r}, nc={self.nc}{masses}{options})"

    def _repr_html_(self) -> str:
        from colorsum.views.summaries import evaluator_html

        return evaluator_html(self)

    def _full_and_leading(
        self,
        momenta: Any,
        helicities: Any,
        tolerance: Any = None,
        convention: LeadingColor = LEADING_COLORS["amplicol"],
    ) -> tuple[np.ndarray, np.ndarray]:
        """`squared` and `leading_color` of a batch. Up to one quark line, one run gives both."""
        nc, process = self._nc, self._process
        if process.lines < 2:
            terms = self.expansion(momenta, helicities, tolerance=tolerance)
            full: Any = sum(term * float(nc) ** power for power, term in terms.items())
            squares = terms[max(terms)]
        else:
            batch = Batch(self._legs, momenta, helicities, 1.0, tolerance, self._skips_faults)
            squares = self._leading_color(convention.is_highest_power).run(batch)[:, 0]
            full = self._squared.run(batch)[:, 0]
        return full, convention.factor(process, nc) * squares

    def _correlated(self, batch: Batch, average: bool) -> np.ndarray:
        values = self._run(self._correlations, batch, average)
        matrices = calculations.correlation_matrices(self._correlations, values)
        return matrices[0] if batch.is_single else matrices

    def _run(self, calculation: Calculation, batch: Batch, average: bool) -> np.ndarray:
        values = calculation.run(batch)
        if average:
            values /= self._divisor
        return values

    def _leading_color(self, is_highest_power: bool) -> Calculation:
        if is_highest_power not in self._leading_colors:
            made = calculations.leading_color(self._choices, is_highest_power)
            self._leading_colors[is_highest_power] = made
        return self._leading_colors[is_highest_power]

    @cached_property
    def _amplitudes(self) -> Calculation:
        return calculations.amplitudes_of(self._squared, self._threads)

    @cached_property
    def _expansion(self) -> tuple[Calculation, list[int]]:
        return calculations.expansion(self._choices)

    @cached_property
    def _correlations(self) -> Calculation:
        return calculations.correlations(self._choices)

    @cached_property
    def _divisor(self) -> float:
        return float(self._process.average_divisor(self._nc))

    @cached_property
    def _buffer_places(self) -> np.ndarray:
        return self._squared.amplitudes.buffer_places()


def color_sum(
    amplitudes: ArrayLike,
    basis: str | None = None,
    *,
    method: str = "fft",
    nc: int = 3,
    tables: "TablesArgument" = None,
) -> Any:
    """An older way to a color sum, for one trace or chain. Prefer `ColorBasis.color_sum`.

    The last axis holds the m! orderings of the permuted gluons, in the order of
    `itertools.permutations`. `basis` is `"adjoint"` (m + 2 gluons), `"trace"` (m + 1 gluons)
    or `"open-chain"` (a quark line with m gluons), and `method` is `"fft"` or `"direct"`.
    The amplitudes do not tell their basis, so without `basis` it warns and takes `"adjoint"`.
    """
    if method not in ("fft", "direct"):
        raise ValueError(f"unknown method {method!r}; choose from fft, direct")
    name = basis_named("adjoint" if basis is None else basis).name
    fft, nc = method == "fft", checked_nc(nc)
    array, store = as_amplitudes(amplitudes), store_for(tables)
    found = _chain_sum(name, array.shape[-1] if array.ndim else 0, fft, nc, store)
    if found is None:
        raise ValueError(
            f"the last axis of the amplitudes must have length m!, for m from 2 to "
            f"{_chains(name, fft)[-1].degree} in the {name} basis, but their shape is {array.shape}"
        )
    values = found(array)
    if basis is None:
        warnings.warn(_GUESSED_BASIS, UserWarning, stacklevel=2)
    return values


@kept
def _chain_sum(name: str, length: int, fft: bool, nc: int, store: TableStore) -> ColorSum | None:
    """Plain arguments are quick to look up, which a short sum notices."""
    chain = next((chain for chain in _chains(name, fft) if chain.size == length), None)
    return None if chain is None else tree_sum(chain, fft, nc, store)


def _chains(name: str, fft: bool) -> list[OneChain]:
    basis = BASES[name]
    most = basis.max_gluons if fft else min(basis.max_gluons, MAX_GLUONS["adjoint-direct"])
    return [OneChain(basis, gluons) for gluons in range(basis.fixed_gluons + 2, most + 1)]
