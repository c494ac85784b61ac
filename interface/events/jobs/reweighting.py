"""Reweighting a leading-color Les Houches sample to full color."""

from __future__ import annotations

import re
import secrets
import warnings
from collections.abc import Iterator
from numbers import Integral
from pathlib import Path
from typing import Any

from colorsum.decoding import compression_for
from colorsum.evaluate.methods.leading_color import LEADING_COLORS
from colorsum.evaluate.process import GivenElectroweak, Masses
from colorsum.events.errors import error_at, quoted
from colorsum.events.formats.detection import Format, check_options, format_of
from colorsum.events.formats.lhe.events import LheChunk
from colorsum.events.formats.lhe.header import free_weight, header_edits
from colorsum.events.formats.lhe.init import Init
from colorsum.events.formats.lhe.stream import LheStream
from colorsum.events.formats.lhe.tags import count_lines, edited, tags_named
from colorsum.events.formats.reading import Reading
from colorsum.events.formats.source import TextSource, open_text
from colorsum.events.jobs.assumptions import Assumptions
from colorsum.events.jobs.cluster import run_in_order
from colorsum.events.jobs.color_factors import NC, ColorFactors
from colorsum.events.jobs.destination import whole_output
from colorsum.events.jobs.evaluators import Evaluators
from colorsum.events.jobs.few_digits import Coarseness
from colorsum.events.jobs.inputs import FilePath
from colorsum.events.jobs.new_init import init_edits
from colorsum.events.jobs.reweight_summary import (
    RECORD_TAG,
    ReweightSummary,
    header_record,
    summarize,
)
from colorsum.events.jobs.reweight_task import Reweighting
from colorsum.events.jobs.scratch import Storage, scratch_at
from colorsum.events.jobs.strategy import Sample, ShareRule
from colorsum.events.jobs.unweighting import Revising, revisions, unweighted
from colorsum.events.tally import Totals

KEPT_WEIGHT = "leading_color"
_OTHER_FORMATS = (".h5", ".hdf5", ".json", ".csv", ".npy", ".zst", ".zip")
_HOW_TO_STATE = "--leading-color amplicol or textbook (leading_color= in Python)"
_AT_FULL_COLOR = {  # by the tag in the header that says so
    RECORD_TAG: "colorsum has already reweighted this file to full color; start from the original",
    "colorsum_full_color": "these events were generated at full color, and need no reweighting",
}


def reweight(
    path: FilePath,
    output: FilePath,
    *,
    leading_color: str | None = None,
    unweight: bool = False,
    seed: int | None = None,
    keep_weight: bool = False,
    skip_unsupported: bool = False,
    tolerance: float | None = None,
    massless: bool = False,
    masses: Masses = None,
    electroweak: GivenElectroweak = None,
    tables: Any = None,
    threads: int = 1,
    client: Any = None,
) -> ReweightSummary:
    """Copy a leading-color LHE file, multiplying all weights by full color over leading color.

    The factor is taken at the event's helicities where it has them, and else summed over them.
    <init> is brought up to date and the header records the change. All other bytes are kept.

    >>> sample = "examples/leading_color.lhe"
    >>> summary = colorsum.reweight(sample, "full_color.lhe", leading_color="amplicol")
    >>> summary.reweighted, round(summary.cross_section_ratio, 2)
    (100, 0.9)

    Args:
        path: Les Houches events, plain or compressed; "-" is standard input. It is only read.
        output: Appears whole or not at all. A name that ends in `.gz`, `.xz` or `.bz2` is
            compressed, and "-" is standard output.
        leading_color: States that the sample is at leading color, and in which normalization:
            "amplicol" (Nc^N for N gluons) or "textbook" (Nc^(N-2) (Nc^2-1)). Without it,
            "amplicol" is assumed, and a file that names another generator is refused.
        unweight: Keep each event with the probability |w| / max |w|, at equal weights.
        seed: For unweighting. By default a new one is drawn, which the summary gives.
        keep_weight: Add each event's old weight as the named weight "leading_color".
        skip_unsupported: Let an event of an unsupported process pass through with no factor.
        tolerance, massless, masses: As for `evaluate_file`. The output keeps the input's momenta.
        electroweak: As for `evaluate_file`.
        tables, threads: As for `Evaluator`.
        client: A `dask.distributed.Client` whose workers do the work.

    Raises:
        ValueError: If the file is malformed or at full color, or an event is unsupported.
    """
    path, output = Path(path), Path(output)
    _check_arguments(output, leading_color)
    reading = Reading.of(
        masses=masses,
        electroweak=electroweak,
        tolerance=tolerance,
        massless=massless,
        skip_unsupported=skip_unsupported,
    )
    evaluators = Evaluators(nc=NC, tables=tables, threads=threads)
    seed = _seed_for(unweight, seed)
    with open_text(path) as source, whole_output(output, [path], tables) as partial:
        stream = _open_stream(source, reading)
        preamble, init = stream.preamble, Init(stream.preamble)
        leading_color = _normalization_of(stream, leading_color)
        storage = Storage(source.wide_encoding, compression_for(output))
        task = Reweighting(
            color_factors=ColorFactors(LEADING_COLORS[leading_color], reading, evaluators),
            share_rule=ShareRule.of(init),
            counts_trials=not init.states_cross_section,
            kept_weight=free_weight(preamble, KEPT_WEIGHT) if keep_weight else None,
            storage=storage,
        )
        chunks = _ungrouped(stream.chunks()) if unweight else stream.chunks()
        with scratch_at(partial, storage) as scratch:
            totals, coarseness, used = Totals(), Coarseness(), Assumptions()
            for chunk in run_in_order(task, chunks, client, "reweighting"):
                scratch.append(chunk.stored, chunk.entry)
                used = used.joined(chunk.assumptions, source.name, "factors")
                totals += chunk.totals
                coarseness += chunk.coarseness
            if not totals.events:
                raise error_at(source.name, "the file holds no events")
            sample = Sample(init, totals)
            new = sample.reweighted() if seed is None else unweighted(sample, scratch, seed)
            summary = summarize(sample, new, leading_color, seed, used)
            count = new.events if unweight else None
            edits = header_edits(preamble, header_record(summary), task.kept_weight, count)
            edits += init_edits(sample, new, unweight)
            if new.unit is not None:
                pieces = revisions(sample, scratch, new.unit, seed)
                revised = run_in_order(Revising(storage), pieces, client, "setting the weights")
                scratch.replace_text(piece.stored for piece in revised)
            scratch.prepend(storage.pack(edited(preamble.data, sorted(edits))))
    coarseness.warn(source.name, "factors")
    for caution in sample.cautions(new, unweight):
        warnings.warn(f"{source.name}: {caution}", stacklevel=2)
    return summary


def _check_arguments(output: Path, leading_color: str | None) -> None:
    if leading_color is not None and leading_color not in tuple(LEADING_COLORS):
        choices = " or ".join(map(repr, LEADING_COLORS))
        raise ValueError(f"leading_color must be {choices}, not {leading_color!r}")
    unpacked = output.with_suffix("") if compression_for(output) else output
    if unpacked.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"the output is LHE text, so name it .lhe or .lhe.gz, not {output.name}")


def _seed_for(unweight: bool, seed: int | None) -> int | None:
    """None unless the sample is to be unweighted."""
    if seed is None:
        return secrets.randbits(32) if unweight else None
    if not isinstance(seed, Integral) or seed < 0:
        raise ValueError(f"seed must be a whole number of at least 0, not {seed!r}")
    if not unweight:
        raise ValueError("a seed serves only to unweight; add --unweight (unweight=True in Python)")
    return int(seed)


def _open_stream(source: TextSource, reading: Reading) -> LheStream:
    if (found := format_of(source)) is not Format.LHE:
        reason = (
            "reweighting needs Les Houches events (LHE), but this file "
            + ("has no <LesHouchesEvents> tag" if found is Format.TABLE else f"is {found.value}")
            + "; `colorsum eval --expansion` gives full and leading color for other formats"
        )
        raise error_at(source.name, reason)
    check_options(source, found, reading)
    stream = LheStream(source)
    for tag, reason in _AT_FULL_COLOR.items():
        if mark := re.search(rb"<%s[\s/>]" % tag.encode(), stream.preamble.data):
            line = 1 + count_lines(stream.preamble.data[: mark.start()])
            raise error_at(source.name, reason, line=line)
    return stream


def _normalization_of(stream: LheStream, stated: str | None) -> str:
    """No LHE file says that it is at leading color, so the user or its generator must."""
    if stated is not None:
        return stated
    source = stream.preamble.source
    if others := stream.origin.others_than_amplicol:
        reason = (
            f"the file names the generator {quoted(others[0])}, so it is presumably at full color "
            "already, and reweighting would correct it a second time; if it really is a "
            f"leading-color sample, say so with {_HOW_TO_STATE}"
        )
        raise error_at(source, reason)
    if not stream.origin.generators:
        warnings.warn(
            f"{source} names no generator, so it is taken to be at leading color in AmpliCol's "
            f"normalization, which is wrong for a full-color sample; confirm with {_HOW_TO_STATE}",
            stacklevel=3,
        )
    return "amplicol"


def _ungrouped(chunks: Iterator[LheChunk]) -> Iterator[LheChunk]:
    for chunk in chunks:
        if b"<eventgroup" in chunk.data and (groups := tags_named(b"eventgroup", chunk.data)):
            reason = "the events of an <eventgroup> belong together, so they cannot be unweighted"
            line = chunk.first_line + count_lines(chunk.data[: groups[0][0]])
            raise error_at(chunk.source, reason, line=line)
        yield chunk
