"""`Evaluator`."""

from __future__ import annotations  # so that inspect.signature needs no name that is loaded late

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from colorsum.default_tables import store_for
from colorsum.evaluate.call.arrays import as_batch, real_array
from colorsum.evaluate.call.batch import Batch
from colorsum.evaluate.call.calculation import Calculation
from colorsum.evaluate.methods import calculations, correlations
from colorsum.evaluate.methods.choices import (
    Choices,
    check_precision,
    choose_method,
)
from colorsum.evaluate.methods.correlations import Correlated
from colorsum.evaluate.methods.leading_color import (
    LEADING_COLORS,
    LeadingColor,
    leading_color_named,
)
from colorsum.evaluate.methods.legs import (
    checked_gluon,
    checked_gluon_or_photon,
    checked_leg,
    checked_pair,
)
from colorsum.evaluate.process import Electroweak, GivenElectroweak, Masses, Process
from colorsum.evaluate.process.notation import QUARKS
from colorsum.tables.bases import checked_nc
from colorsum.tables.runtime.memory import require_memory

if TYPE_CHECKING:
    from colorsum.data.bases import ColorBasis
    from colorsum.default_tables import TablesArgument

_SORTED_AT_ONCE = 2**16


class Evaluator:
    """Exact color-summed tree-level matrix elements of one process.

    >>> ev = colorsum.Evaluator("u g > u g g")
    >>> p = colorsum.rambo(5, points=100, seed=1)
    >>> ev.squared(p).shape
    (100,)

    The methods share these arguments:

    - `momenta`: physical `(E, px, py, pz)`, the two incoming particles first, with the shape
      `(legs, 4)` for one point or `(points, legs, 4)` for a batch.
    - `helicities`: physical, +1 or -1, with the shape `(legs,)` or `(points, legs)`, or a text like
      `"+-+-"`. A longitudinal W or Z has 0, and so has a Higgs. Without them, the result is summed
      over helicities.
    - `g_s`: the strong coupling, one value or one per point.
    - `average`: whether to divide as MadGraph does, by the initial colors, the 4 initial
      helicities and the symmetry factor of identical final particles.
    - `tolerance`: how far mass shells and conservation may be off, as a fraction of the total
      energy; one value or one per point.

    For one point, results have no axis of points. An evaluator may be shared among threads, and
    pickles to a few hundred bytes.

    Args:
        process: a number of gluons, PDG codes, or MadGraph's notation: `"g g > 4g"`,
            `"u u > u u g"`, `"g g > t t~ b b~"`, `"u d~ > e+ ve 3g"`.
        method: `"auto"`, `"trace-direct"`, `"adjoint-direct"`, `"trace-fft"`,
            `"adjoint-fft"` or `"multiplet"`.
        tables: a path, or what `open_tables` returns. By default the shipped tables and the
            cache are used, and what they lack is built.
        nc: the number of colors.
        threads: how many threads share a batch.
        masses: by flavor, as in `{"t": 172.5, "b": 4.75}`. Outgoing leptons are `"e"`, `"mu"`
            and `"ta"`. By default the top has 173, and the other fermions none.
        electroweak: some of `alpha`, `mz`, `wz`, `mw`, `ww` and `sin2`, as in `{"mw": 80.379}`.
            The defaults are MadGraph's, and `sin2` is 1 - mw^2/mz^2 unless it is given.
            Quark mixing is `vud`, `vus`, `vub`, `vcd`, `vcs` and `vcb`, and a Higgs has `mh`,
            `ymt`, `ymb` and `kappa_g`.
        precision: `"double"`, or `"double-double"` for suppressed helicities deep in the soft
            and collinear limits.
        bad_points: `"raise"` a `PointError` for a point that cannot be evaluated, or give it
            `"nan"` and keep the rest of its batch.
    """

    def __init__(
        self,
        process: int | str | Sequence[int] | Process,
        method: str = "auto",
        tables: TablesArgument = None,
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
        self._correlations: dict[tuple, Correlated] = {}
        self._spin_tensors: dict[tuple[int, int | None], Calculation] = {}

    @property
    def process(self) -> str:
        """The process, with every particle spelled out."""
        return str(self._process)

    @property
    def method(self) -> str:
        """The method in use; never `"auto"`."""
        return self._choices.method

    @property
    def nc(self) -> int:
        """The number of colors."""
        return self._nc

    @property
    def masses(self) -> dict[str, float]:
        """The mass of each massive flavor in the process."""
        return self._process.named_masses

    @property
    def electroweak(self) -> dict[str, float]:
        """`alpha`, `mz`, `wz`, `mw`, `ww` and `sin2`; any mixing; and what a Higgs depends on."""
        return self._process.stated_parameters

    @property
    def precision(self) -> str:
        """`"double"` or `"double-double"`."""
        return self._choices.precision

    @property
    def bad_points(self) -> str:
        """`"raise"` or `"nan"`."""
        return self._choices.bad_points

    @cached_property
    def basis(self) -> ColorBasis:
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
        """The squared matrix element summed over colors: Sec. I, Eq. (2) of the paper.

        `momenta` of shape `(points, legs, 4)` give an array `(points,)`, and `(legs, 4)` a float.
        Without `helicities` it is summed over them, and `average=True` gives MadGraph's number.
        `help(colorsum.Evaluator)` describes all arguments.

        >>> ev, p = colorsum.Evaluator("g g > g g"), colorsum.rambo(4, seed=1)
        >>> print(f"{ev.squared(p, '++++'):.2f} {ev.squared(p, g_s=1.2, average=True):.2f}")
        3764.78 35.14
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
        """`squared` as a polynomial in Nc: `{power: coefficient}`, the highest power first.

        A coefficient has the shape `(points,)`, or is a float for `momenta` of shape `(legs, 4)`.
        `average=True` divides every coefficient by the divisor at this evaluator's `nc`.

        >>> ev, p = colorsum.Evaluator("u u~ > g g"), colorsum.rambo(4, seed=1)
        >>> terms = ev.expansion(p)
        >>> list(terms), round(sum(c * 3**power for power, c in terms.items()) / ev.squared(p), 9)
        ([3, 1, -1], 1.0)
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
        One quark line without gluons has the factor Nc in both.
        `momenta` of shape `(points, legs, 4)` give an array `(points,)`, and `(legs, 4)` a float.

        >>> ev, p = colorsum.Evaluator("g g > 4g"), colorsum.rambo(6, seed=1)
        >>> round(ev.leading_color(p) / ev.squared(p), 3)
        0.938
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
        """The partial amplitudes A of M = sum of C A, Sec. I, Eq. (1) of the paper.

        The color tensors C are those of `basis`. `momenta` of shape `(points, legs, 4)` give a
        complex array `(points, len(basis))`. The manual's page on conventions states the phases.
        One point may have many rows of `helicities`, and then gives a row for each.

        >>> ev, p = colorsum.Evaluator("u u~ > g g g"), colorsum.rambo(5, points=10, seed=1)
        >>> ev.amplitudes(p, "+-+-+").shape
        (10, 6)
        """
        if helicities is None:
            raise ValueError("amplitudes need helicities; only their squares can be summed")
        if not isinstance(helicities, str):
            helicities = real_array(helicities, "helicities")
            if helicities.ndim == 2:
                momenta, is_single = as_batch(momenta, self._legs)
                momenta = momenta.repeat(len(helicities), axis=0) if is_single else momenta
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        size = self._squared.amplitudes.size
        require_memory(16 * (batch.points + 3) * size, f"the amplitudes of {batch.points} points")
        amplitudes, step = self._amplitudes.run(batch).view(complex), 1 + _SORTED_AT_ONCE // size
        for start in range(0, batch.points, step):
            some = amplitudes[start : start + step]
            some[:] = some.take(self._buffer_places, axis=1)
        return amplitudes[0] if batch.is_single else amplitudes

    def color_sum(self, amplitudes: ArrayLike) -> Any:
        """An older spelling of `basis.color_sum`: from shape `(..., len(basis))` to `(...)`.

        >>> round(colorsum.Evaluator("g g > g g").color_sum([1, 0]))
        288
        """
        return self.basis.color_sum(amplitudes)

    def color_correlated(
        self,
        momenta: ArrayLike,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        pair: tuple[int, int] | None = None,
        tolerance: ArrayLike | None = None,
    ) -> Any:
        """The color correlations <M| Ti . Tj |M> of all pairs of legs, or of one `pair`.

        `momenta` of shape `(points, legs, 4)` give an array `(points, legs, legs)`. The diagonal is
        CA or CF times `squared`, and each row adds up to zero. `pair=(i, k)` gives that entry
        alone, with the shape `(points,)`, for about the cost of `squared`.

        >>> ev, p = colorsum.Evaluator("e+ e- > u u~ g"), colorsum.rambo(5, seed=1)
        >>> (ev.color_correlated(p)[2] / ev.squared(p)).round(3).tolist()
        [0.0, 0.0, 1.333, 0.167, -1.5]
        """
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        if pair is None:
            return self._correlated(batch, average, correlations.matrix)
        return self._correlated(
            batch, average, correlations.pair, *checked_pair(self._process, pair)
        )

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
        """The spin and color correlations <M(v)| T_leg . Tj |M(v)>, for every leg j.

        M(v) is the amplitude with the real four-vector v in place of the polarization of the gluon
        `leg`, whose entry in `helicities` is ignored. `vector` is that v, with the shape `(4,)` or
        `(points, 4)`, and must be transverse to the gluon's momentum. `momenta` of shape
        `(points, legs, 4)` give an array `(points, legs)`.

        >>> ev, p = colorsum.Evaluator("g g > t t~"), colorsum.rambo("g g > t t~", seed=1)
        >>> x, y = (ev.spin_correlated(p, 0, v) for v in ([0, 1, 0, 0], [0, 0, 1, 0]))
        >>> bool(np.allclose(x + y, ev.color_correlated(p)[0]))
        True
        """
        leg = checked_gluon(self._process, leg)
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        batch.polarize(leg, vector)
        return self._correlated(batch, average, correlations.row, leg)

    def spin_tensor(
        self,
        momenta: ArrayLike,
        leg: int,
        spectator: int | None = None,
        helicities: ArrayLike | None = None,
        g_s: ArrayLike = 1.0,
        average: bool = False,
        *,
        tolerance: ArrayLike | None = None,
    ) -> np.ndarray:
        """B^mu,nu = Re <M^mu| T_leg . T_spectator |M^nu>, or without a spectator Re <M^mu|M^nu>.

        M^mu is the amplitude with the index of the gluon or photon `leg` left open, whose entry in
        `helicities` is ignored. B has no time components and is transverse to the leg's momentum,
        so its trace is the value without spin correlation. `momenta` of shape `(points, legs, 4)`
        give an array `(points, 4, 4)`.

        >>> ev, p = colorsum.Evaluator("u g > u g g"), colorsum.rambo(5, seed=1)
        >>> tensor = ev.spin_tensor(p, 4, spectator=0)
        >>> bool(np.isclose(tensor.trace(), ev.color_correlated(p, pair=(4, 0))))
        True
        """
        leg = checked_gluon_or_photon(self._process, leg)
        if spectator is not None:
            spectator = checked_leg(self._process, spectator, "the spectator")
        batch = Batch(self._legs, momenta, helicities, g_s, tolerance, self._skips_faults)
        batch.probe = leg
        if (tensor := self._spin_tensors.get((leg, spectator))) is None:
            tensor = correlations.spin_tensor(self._choices, leg, spectator)
            self._spin_tensors[leg, spectator] = tensor
        values = self._run(tensor, batch, average).reshape(-1, 4, 4)
        return values[0] if batch.is_single else values

    def __repr__(self) -> str:
        has_top = QUARKS["t"] in map(abs, self._process.codes)
        masses = f", masses={self.masses}" if self.masses or has_top else ""
        is_usual = self._process.electroweak == Electroweak()
        with suppress(ValueError):  # a Higgs's defaults follow the masses; mixing may be needed
            is_usual = is_usual or Process.parse(self._process.codes, self.masses) == self._process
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
        if process.quark_line_count < 2:
            terms = self.expansion(momenta, helicities, tolerance=tolerance)
            full: Any = sum(term * float(nc) ** power for power, term in terms.items())
            squares = terms[max(terms)]
        else:
            batch = Batch(self._legs, momenta, helicities, 1.0, tolerance, self._skips_faults)
            squares = self._leading_color(convention.is_highest_power).run(batch)[:, 0]
            full = self._squared.run(batch)[:, 0]
        return full, convention.factor(process, nc) * squares

    def _correlated(
        self, batch: Batch, average: bool, make: Callable[..., Correlated], *legs: int
    ) -> Any:
        if (correlated := self._correlations.get((make, *legs))) is None:
            correlated = self._correlations[make, *legs] = make(self._choices, *legs)
        values = correlated.of_outputs(self._run(correlated.calculation, batch, average))
        if batch.is_single:
            return values[0] if values.ndim > 1 else values.item()
        return values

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
    def _divisor(self) -> float:
        return float(self._process.average_divisor(self._nc))

    @cached_property
    def _buffer_places(self) -> np.ndarray:
        return self._squared.amplitudes.buffer_places()
