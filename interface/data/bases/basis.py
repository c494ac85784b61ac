"""A color basis of one process."""

from collections.abc import Iterator, Sequence
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from colorsum.data.bases.entries import (
    Entries,
    integer_entries,
    polynomial_entries,
    root_entries,
)
from colorsum.data.bases.matrix import Axis, BasisMatrix
from colorsum.data.bases.processes import parse_process, partons_of
from colorsum.data.su3.blocks import signed_squares
from colorsum.data.su3.irreps import SU3Irrep
from colorsum.evaluate.ordered.orderings import adjoint_labels, trace_labels
from colorsum.precompute.bases.commutators import adjoint_in_traces, between_adjoints
from colorsum.precompute.bases.flows import trace_matrix
from colorsum.precompute.bases.multiplets import Recoupling
from colorsum.precompute.bases.paths import Paths
from colorsum.precompute.su3.surds import SparseMatrix, Surd, sparse_product
from colorsum.tables.bases import checked_nc
from colorsum.tables.store import TableStore

KINDS = ("trace", "adjoint", "multiplet")
MAX_TENSORS = 1000
MAX_ADJOINT_GLUONS = 7  # its matrices come from those of the 720 traces
MAX_INVERTED_PATHS = 100


class ColorBasis(Sequence[tuple]):
    """The labels of the color tensors Ca of a process, and the exact matrices between them."""

    def __init__(self, store: TableStore, process: Any, kind: str, nc: int) -> None:
        self._store, self._process = store, parse_process(process)
        self._kind, self._nc, self._partons = kind, checked_nc(nc), partons_of(self._process)
        self._labels: Sequence[tuple]
        if not isinstance(kind, str) or kind not in KINDS:
            raise ValueError(f"unknown kind of basis {kind!r}; choose from {', '.join(KINDS)}")
        if kind == "adjoint" and self._process.lines:
            raise ValueError(
                f"the adjoint basis is for gluons alone; {self.process} has a trace and a "
                "multiplet basis"
            )
        if kind == "multiplet":
            self._check_three_colors()
            self._labels = Paths(self._partons)
        else:
            self._labels = (trace_labels if kind == "trace" else adjoint_labels)(self._process)

    @property
    def process(self) -> str:
        return str(self._process)

    @property
    def kind(self) -> str:
        return self._kind

    @property
    def nc(self) -> int:
        return self._nc

    @property
    def partons(self) -> tuple[SU3Irrep, ...]:
        """The irrep of each leg, all taken as outgoing."""
        return tuple(SU3Irrep(*parton) for parton in self._partons)

    def __len__(self) -> int:
        return len(self._labels)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return list(map(self._handed_out, self._labels[index]))
        if isinstance(index, Integral) and not -len(self) <= int(index) < len(self):
            raise IndexError(f"this basis has {len(self):,} tensors, so none is number {index}")
        return self._handed_out(self._labels[index])

    def __iter__(self) -> Iterator[tuple]:
        return map(self._handed_out, self._labels)

    def _handed_out(self, label: tuple) -> tuple:
        if self.kind != "multiplet":
            return label
        return tuple((SU3Irrep(*irrep), copy) for irrep, copy in label)

    def color_matrix(self) -> BasisMatrix:
        """<Ca|Cb>, summed over all colors."""
        return self._matrix(self._between_tensors(None), self, "color matrix")

    def dipole(self, i: int, j: int) -> BasisMatrix:
        """<Ca| Ti . Tj |Cb> for two legs, with Ti . Ti the Casimir C_A or C_F."""
        for leg in (i, j):
            if not (isinstance(leg, Integral) and 0 <= leg < self._process.legs):
                raise ValueError(
                    f"the legs of {self.process} are 0 to {self._process.legs - 1}, not {leg!r}"
                )
        legs = int(i), int(j)
        return self._matrix(self._between_tensors(legs), self, legs)

    def in_terms_of(self, other: "ColorBasis") -> BasisMatrix:
        """Row a holds the coefficients of Ca in `other`, which must span this basis.

        Where they are not unique, they are those with the smallest sum of squares.
        """
        if not isinstance(other, ColorBasis):
            raise ValueError(f"in_terms_of takes what tables.basis returns, not {other!r}")
        if other.partons != self.partons:
            raise ValueError(f"{self.process} and {other.process} do not have the same colors")
        for basis in (self, other):
            basis._check_size()
            if "multiplet" in (self.kind, other.kind):
                basis._check_three_colors()
        return self._matrix(self._coefficients_in(other), other, "coefficients")

    def _between_tensors(self, dipole: tuple[int, int] | None) -> Entries:
        self._check_size()
        if self.kind == "multiplet":
            if dipole is None:
                return integer_entries(np.eye(len(self)))
            return root_entries(self._recoupling().dipole(*dipole), len(self))
        matrix = trace_matrix(self._partons, trace_labels(self._process), dipole)
        if self.kind == "adjoint":
            matrix = between_adjoints(self._in_traces(), matrix)
        return polynomial_entries(matrix)

    def _coefficients_in(self, other: "ColorBasis") -> Entries:
        if other.kind == self.kind:
            return integer_entries(np.eye(len(self)))
        if other.kind == "multiplet":
            return root_entries(self._in_multiplets(), len(other))
        if self.kind == "adjoint":
            return integer_entries(self._in_traces())
        if len(other) >= len(self) and (inverse := self._inverse_of(other)):
            return root_entries(inverse, len(other))
        raise ValueError(
            f"the {len(other)} {other.kind} tensors of {self.process} do not span its "
            f"{len(self)} {self.kind} tensors; only the change the other way exists"
        )

    def _inverse_of(self, other: "ColorBasis") -> SparseMatrix | None:
        from colorsum.precompute.bases.inverse import left_inverse  # it loads sympy

        if len(self) > MAX_INVERTED_PATHS:
            raise ValueError(
                f"multiplets are written in terms of traces for up to {MAX_INVERTED_PATHS} paths, "
                f"not {len(self)}; the change the other way goes further"
            )
        return left_inverse(other._in_multiplets(), len(self))

    def _in_traces(self) -> np.ndarray:
        return adjoint_in_traces(self._labels, trace_labels(self._process))

    def _in_multiplets(self) -> SparseMatrix:
        traces = self._recoupling().traces(trace_labels(self._process))
        if self.kind == "trace":
            return traces
        rows = self._in_traces().tolist()
        signs = [{trace: Surd(sign) for trace, sign in enumerate(row) if sign} for row in rows]
        return sparse_product(signs, traces)

    def _recoupling(self) -> Recoupling:
        return Recoupling(self._partons, partial(signed_squares, self._store))

    def _matrix(self, entries: Entries, other: "ColorBasis", operator: Any) -> BasisMatrix:
        axes = Axis(self.kind, tuple(self)), Axis(other.kind, tuple(other))
        return BasisMatrix(entries, axes, self.process, self.nc, operator)

    def _check_size(self) -> None:
        if self.kind == "adjoint" and self._process.legs > MAX_ADJOINT_GLUONS:
            limit, size = f"{MAX_ADJOINT_GLUONS} gluons", self._process.legs
        elif len(self) > MAX_TENSORS:
            limit, size = f"{MAX_TENSORS:,} tensors", len(self)
        else:
            return
        raise ValueError(
            f"exact matrices of the {self.kind} basis are made for up to {limit}, and "
            f"{self.process} has {size:,}; an Evaluator sums colors without them"
        )

    def _check_three_colors(self) -> None:
        if self.nc != 3:
            raise ValueError(f"the multiplet basis is SU(3) only, so nc must be 3, not {self.nc}")

    def to_latex(self) -> str:
        """An equation for each tensor, for use in math mode."""
        from colorsum.views.exact import aligned
        from colorsum.views.tensors import tensor_latex

        tensors = (tensor_latex(self.kind, label, self._partons) for label in self._exported())
        return aligned((f"C_{{{number}}}", tensor) for number, tensor in enumerate(tensors))

    def to_mathematica(self) -> str:
        """The labels as nested lists. Legs and copies count from 0, as they do here."""
        from colorsum.views.exact import mathematica_lists

        return mathematica_lists(self._exported())

    def to_pandas(self) -> Any:
        """A row for each tensor: its label, its name in the frames of matrices, and its LaTeX."""
        from colorsum.views.frames import pandas
        from colorsum.views.tensors import tensor_latex, tensor_text

        rows = [
            (label, tensor_text(self.kind, label), tensor_latex(self.kind, label, self._partons))
            for label in self._exported()
        ]
        return pandas().DataFrame(rows, columns=["label", "name", "latex"])

    def _exported(self) -> list[tuple]:
        from colorsum.views.exact import check_export_size

        check_export_size(len(self) * self._process.legs, "a slice, such as basis[:100]")
        return list(self)

    def __repr__(self) -> str:
        return f"<{self.kind} basis of {self.process}: {len(self):,} tensors>"

    def _repr_html_(self) -> str:
        from colorsum.views.bases import basis_html

        return basis_html(self.kind, self.process, self._partons, self._labels)
