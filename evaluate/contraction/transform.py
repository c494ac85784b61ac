"""The FFT on S_m: from the stored rotations to flat instructions, and the kernel that runs them.

The transform of A(sigma^-1) is orthogonal, and is built in place. Its *columns*, one per
tableau, never mix. The lower levels transform every coset of a subgroup alike. The upper levels
then take one column of that subgroup from all cosets, so what they touch is small. A *place* is
the index of a number that is being transformed.
"""

from collections.abc import Iterator
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from colorsum.evaluate.vector.jit import inline
from colorsum.evaluate.vector.records import (
    Column,
    Pile,
    record_type,
    records,
    signed,
    span,
    unsigned,
)
from colorsum.evaluate.vector.views import View
from colorsum.tables.bases import stored_shapes
from colorsum.tables.section import Section

# Rotations are sorted into runs within this many places, which fit the first cache.
_NEAR_PLACES = 200
# Full vectors of up to this degree are transformed as one coset.
_WHOLE_DEGREE = 6
#: Rough cycles for one rotation of eight lanes.
CYCLES_PER_STEP = 16

#: A shape's number, and the place of each of its rows.
Tableau = tuple[int, np.ndarray]


class Run(NamedTuple):
    """Steps that apply one matrix, each to the next `size` of the places."""

    matrix: Column
    size: Column
    first_place: Column
    end_place: Column


class Rotations(NamedTuple):
    runs: np.ndarray
    places: np.ndarray
    #: [shape, row, column]
    matrices: np.ndarray


class Steps(NamedTuple):
    """Rotations in order. Those with equal `run` are alike, and independent."""

    run: np.ndarray
    shape: np.ndarray
    #: [step, 5]
    places: np.ndarray

    def sorted(self) -> Steps:
        order = np.argsort(self.run, kind="stable")
        run = np.cumsum(np.diff(self.run[order], prepend=-1) > 0) - 1
        return Steps(run, self.shape[order], self.places[order])

    def repeated(self, times: int, stride: int) -> Steps:
        """The same steps on `times` stretches of places."""
        copy = np.repeat(np.arange(times), len(self.run))
        run = np.tile(self.run, times) + copy // max(1, _NEAR_PLACES // stride) * len(self.run)
        places = np.tile(self.places, (times, 1)) + (stride * copy[:, None]).astype(np.uint32)
        return Steps(run, np.tile(self.shape, times), places).sorted()

    def then(self, others: Steps) -> Steps:
        later = others._replace(run=others.run + len(self.run))
        return Steps(*map(np.concatenate, zip(self, later, strict=True)))

    def backward(self) -> Steps:
        return Steps(len(self.run) - self.run[::-1], self.shape[::-1], self.places[::-1])


NO_STEPS = Steps(np.zeros(0, int), np.zeros(0, np.uint16), np.zeros((0, 5), np.uint32))


class SplitTransform(NamedTuple):
    """A transform cut into its lower and upper levels."""

    cosets: int
    lower: Steps
    #: The columns of a transformed coset, sorted by shape.
    columns: list[Tableau]
    #: For each of their shapes: the steps on such a column from all cosets, and its results.
    upper: dict[int, tuple[Steps, list[Tableau]]]


class Transform:
    def __init__(self, section: Section) -> None:
        self.degree, self.shapes = int(section.attributes["degree"]), stored_shapes(section)
        self.matrices = np.array(section["rotations"])
        self.dimensions: list[int] = section["dimensions"].tolist()
        self._children = [[c for c in row if c >= 0] for row in section["children"].tolist()]
        #: The number of the first shape of `degree` boxes.
        self.first_top = len(self._children)
        self._sizes = np.array([len(children) for children in self._children])
        boxes = np.array([sum(shape) for shape in self.shapes[: self.first_top]])
        dimensions = np.array(self.dimensions[: self.first_top])
        self._steps = np.split(section["steps"], np.cumsum(boxes * dimensions))
        self._outputs = np.split(section["outputs"], np.cumsum((boxes + 1) * dimensions))

    def split(self, many_cosets: bool, most_rows: int | None = None) -> SplitTransform:
        """Diagrams of more than `most_rows` rows are left untransformed."""
        # A coset should fit the second cache, unless a column of all cosets then would not.
        lower = min(self.degree - 2, 8)
        lower = max(lower, 0 if many_cosets else min(self.degree, _WHOLE_DEGREE))
        steps, columns = self._levels((0, np.zeros(1, int)), 1, lower, most_rows)
        columns.sort(key=lambda column: column[0])
        upper = {
            shape: self._levels((shape, np.arange(rows)), lower + 1, self.degree, most_rows)
            for shape, rows in {shape: len(places) for shape, places in columns}.items()
        }
        return SplitTransform(factorial(self.degree) // factorial(lower), steps, columns, upper)

    def rotations(self, lists: list[Steps], inverse: bool = False) -> tuple[Rotations, np.ndarray]:
        """Also returns where the runs of each list start, and where the last ends."""
        runs, places = Pile(np.zeros(0, record_type(Run))), Pile(np.zeros(0, np.uint32))
        starts = []
        for steps in lists:
            run, shape, every_place = steps.backward() if inverse else steps
            sizes = self._sizes[shape]
            ends = places.length + np.append(0, np.cumsum(sizes))
            places.add(every_place[np.arange(every_place.shape[1]) < sizes[:, None]])
            bounds = np.flatnonzero(np.diff(run, prepend=-1, append=-1))
            first, end = bounds[:-1], bounds[1:]
            starts.append(
                runs.add(records(Run(shape[first], sizes[first], ends[first], ends[end])))
            )
        matrices = self.matrices.transpose(0, 2, 1).copy() if inverse else self.matrices
        return Rotations(runs.joined(), places.joined(), matrices), np.array([*starts, runs.length])

    def _levels(
        self, start: Tableau, first: int, last: int, most_rows: int | None
    ) -> tuple[Steps, list[Tableau]]:
        """The steps of the levels `first` to `last` for one column, and the columns it becomes."""
        columns, steps, size = [start], NO_STEPS, len(start[1])
        for level in range(first, last + 1):
            merged, level_steps, done = list[Tableau](), [NO_STEPS], 0
            for shape, rows in columns:
                places = (np.arange(level)[:, None] * size + rows).ravel()
                merged += self._results(shape, places)
                if most_rows is None or len(self.shapes[shape]) <= most_rows:
                    local = self._steps[shape]
                    # Within a level, the rotations of smaller shapes come first.
                    run = done // _NEAR_PLACES * len(self.shapes) + local[:, 0]
                    level_steps.append(
                        Steps(run, local[:, 0], places[local[:, 1:]].astype(np.uint32))
                    )
                    done += len(places)
            new = Steps(*map(np.concatenate, zip(*level_steps, strict=True))).sorted()
            columns, steps, size = merged, steps.repeated(level, size).then(new), size * level
        return steps, columns

    def _results(self, shape: int, places: np.ndarray) -> Iterator[Tableau]:
        outputs = places[self._outputs[shape]]
        for child in self._children[shape]:
            yield child, outputs[: self.dimensions[child]]
            outputs = outputs[self.dimensions[child] :]


@inline
def rotate(vectors: View, rotations: Rotations, first_run: int, end_run: int) -> None:
    for index in span(first_run, end_run):
        run = rotations.runs[index]
        matrix, places = rotations.matrices[run.matrix], rotations.places
        if run.size == 2:
            _rotate_pairs(vectors, matrix, places, run)
        elif run.size == 3:
            _rotate_triples(vectors, matrix, places, run)
        else:
            _rotate_more(vectors, matrix, places, run)


@inline
def _rotate_pairs(vectors: View, r: np.ndarray, places: np.ndarray, run: Any) -> None:
    a, b, c, d = r[0, 0], r[0, 1], r[1, 0], r[1, 1]
    for at in range(signed(run.first_place), signed(run.end_place), 2):
        i, j = places[unsigned(at)], places[unsigned(at + 1)]
        x, y = vectors[i], vectors[j]
        vectors[i], vectors[j] = a * x + b * y, c * x + d * y


@inline
def _rotate_triples(vectors: View, r: np.ndarray, places: np.ndarray, run: Any) -> None:
    a, b, c = (r[0, 0], r[0, 1], r[0, 2]), (r[1, 0], r[1, 1], r[1, 2]), (r[2, 0], r[2, 1], r[2, 2])
    for at in range(signed(run.first_place), signed(run.end_place), 3):
        i, j, k = places[unsigned(at)], places[unsigned(at + 1)], places[unsigned(at + 2)]
        x, y, z = vectors[i], vectors[j], vectors[k]
        vectors[i] = a[0] * x + a[1] * y + a[2] * z
        vectors[j] = b[0] * x + b[1] * y + b[2] * z
        vectors[k] = c[0] * x + c[1] * y + c[2] * z


@inline
def _rotate_more(vectors: View, r: np.ndarray, places: np.ndarray, run: Any) -> None:
    size = signed(run.size)
    for at in range(signed(run.first_place), signed(run.end_place), size):
        rotated = places[unsigned(at) :]
        x0, x1, x2, x3 = (
            vectors[rotated[0]],
            vectors[rotated[1]],
            vectors[rotated[2]],
            vectors[rotated[3]],
        )
        last = vectors[rotated[unsigned(size - 1)]]
        for row in span(0, size):
            total = r[row, 0] * x0 + r[row, 1] * x1 + r[row, 2] * x2 + r[row, 3] * x3
            vectors[rotated[row]] = total + r[row, 4] * last if size > 4 else total
