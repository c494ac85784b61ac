"""Bringing the caller's amplitudes into the buffer, where a contraction expects its own tensors."""

from typing import NamedTuple

import numpy as np

from colorsum.evaluate.kinematics.faults import GOOD
from colorsum.evaluate.vector.jit import stage
from colorsum.evaluate.vector.lanes import SINGLE, Lanes, on_lanes, zero_like
from colorsum.evaluate.vector.records import Column, records, span
from colorsum.evaluate.vector.views import complex_view, down_the_rows, shifted
from colorsum.evaluate.workspace import Points, Workspace


class Share(NamedTuple):
    """A part of one of the caller's amplitudes, and its place in the buffer."""

    amplitude: Column
    place: Column


class Placement(NamedTuple):
    """A linear map from `length` amplitudes to `size`: a permutation, or else a list of shares."""

    length: int
    size: int
    #: The place of each amplitude, and the factor that their color sum then lacks.
    places: np.ndarray
    weight: float
    shares: np.ndarray
    #: Complex, one for each share.
    factors: np.ndarray

    def then(self, places: np.ndarray) -> Placement:
        """Followed by a permutation of the buffer."""
        places = places.astype(np.uint32)
        shares = records(Share(self.shares["amplitude"], places[self.shares["place"]]))
        return self._replace(places=places[self.places], shares=shares)


def permutation(places: np.ndarray, weight: float = 1.0) -> Placement:
    size, no_shares = len(places), records(Share([], []))
    return Placement(size, size, places.astype(np.uint32), weight, no_shares, np.zeros(0))


def linear_map(shares: Share, factors: np.ndarray, length: int, size: int) -> Placement:
    parts = np.ascontiguousarray(factors, complex).view(float)
    return Placement(length, size, np.zeros(0, np.uint32), 1.0, records(shares), parts)


def for_color_sums(shares: Share, factors: np.ndarray, length: int, size: int) -> Placement:
    """A permutation, if the map is one up to a common factor. That is quicker to load."""
    weight = float(abs(factors[0])) ** 2
    if len(factors) == length == size and weight and (factors == factors[0]).all():
        places = np.full(length, -1)
        places[shares.amplitude] = shares.place
        if (np.sort(places) == np.arange(size)).all():
            return permutation(places, weight)
    return linear_map(shares, factors, length, size)


class GivenRows(NamedTuple):
    """Both the rows and the amplitude stage. It checks nothing: a NaN reaches the result."""

    lanes: Lanes
    placement: Placement

    @stage
    def load(self, work: Workspace, points: Points, first_row: int, slot: int) -> int:
        lanes, placement, last = self.lanes, self.placement, len(points.inputs) - 1 - first_row
        length, places = placement.length, placement.places
        given = shifted(complex_view(points.inputs, SINGLE), first_row * length)
        buffer = shifted(complex_view(work.buffer, lanes), slot * placement.size)
        for lane in range(len(lanes)):
            work.weights[slot, lane] = placement.weight
        if len(places):
            for index in span(0, length):
                buffer[places[index]] = down_the_rows(shifted(given, index), length, last, lanes)
            return GOOD
        for place in span(0, placement.size):
            buffer[place] = zero_like(buffer[place])
        factors = complex_view(placement.factors, SINGLE)
        for index in span(0, len(placement.shares)):
            share = placement.shares[index]
            amplitude = down_the_rows(shifted(given, share.amplitude), length, last, lanes)
            buffer[share.place] += on_lanes(factors[index], lanes) * amplitude
        return GOOD

    @stage
    def fill(self, work: Workspace, group: int, first_step: int, end_step: int) -> int:
        return 0
