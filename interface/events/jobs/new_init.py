"""The numbers that <init> must hold after reweighting."""

import math
from collections.abc import Iterator

from colorsum.events.formats.lhe.tags import Edit
from colorsum.events.formats.numerals import all_digits
from colorsum.events.jobs.strategy import NewWeights, Sample


def init_edits(sample: Sample, new: NewWeights, is_unweighted: bool) -> list[Edit]:
    rows = []
    for process, maximum in zip(sample.init.processes, _maxima(sample, new), strict=True):
        row = process._replace(maximum=maximum)
        if not process.is_placeholder:
            value, error = sample.scaled(process)
            is_stated = process.error >= 0
            row = row._replace(cross_section=value, error=error if is_stated else row.error)
        rows.append(row)
    return [*sample.init.edits(new.strategy, rows), *_xsecinfo_edits(sample, new, is_unweighted)]


def _maxima(sample: Sample, new: NewWeights) -> list[float]:
    processes = sample.init.processes
    stated = [process.maximum for process in processes]
    if not sample.is_changed and new.unit is None:
        return stated
    found = [new.largest.get(process.identifier, 0.0) for process in processes]
    if abs(new.strategy) > 2:
        return [
            process.maximum if process.is_all_ones else largest or process.maximum
            for process, largest in zip(processes, found, strict=True)
        ]
    # The processes keep their shares only if all maxima change by one common factor.
    if abs(sample.init.strategy) == 3 or not all(stated):
        return [max(found)] * len(found)
    pairs = list(zip(stated, found, strict=True))
    growth = max(largest / abs(old) for old, largest in pairs) or 1.0
    return [max(abs(old) * growth, largest) for old, largest in pairs]


def _xsecinfo_edits(sample: Sample, new: NewWeights, is_unweighted: bool) -> Iterator[Edit]:
    ratio, ratio_error = sample.shares.ratio()
    old_weights = sample.weights.before
    growth = max(new.largest.values()) / (old_weights.largest_magnitude or 1.0)
    mean_ratio = new.mean / old_weights.mean if old_weights.mean else ratio
    for tag, old in sample.init.xsecinfos():
        value = old.get(b"totxsec", 0.0)
        numbers = {
            b"totxsec": value * sample.ratio,
            b"xsecerr": math.hypot(old.get(b"xsecerr", 0.0) * ratio, value * ratio_error),
            b"maxweight": old.get(b"maxweight", 0.0) * growth,
            b"meanweight": old.get(b"meanweight", 0.0) * mean_ratio,
        }
        values = {
            name: all_digits(number)
            for name, number in numbers.items()
            if old.get(name) and number != old[name]
        }
        if new.events != sample.totals.events and b"neve" in old:
            values[b"neve"] = b"%d" % new.events
        if is_unweighted and b"ntries" in old:
            values[b"ntries"] = b"%d" % new.events
        if new.vary or (new.unit is not None and b"varweights" in old):
            values[b"varweights"] = b"yes" if new.vary else b"no"
        yield from sample.init.attribute_edits(tag, values)
