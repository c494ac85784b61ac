"""Reweighting a leading-color Les Houches sample to full color."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any

import colorsum
from colorsum.default_tables import store_for
from colorsum.events.errors import error_at
from colorsum.events.formats.detection import Format, detect_format
from colorsum.events.formats.lhe.events import count_lines
from colorsum.events.formats.lhe.init import Init
from colorsum.events.formats.lhe.stream import LheStream, Preamble
from colorsum.events.formats.source import open_text
from colorsum.events.jobs.cluster import run_in_order
from colorsum.events.jobs.color_factors import LEADING_COLORS, NC, Reweighting, Storage
from colorsum.events.jobs.destination import output_beside
from colorsum.events.tally import Spread, Tally

_RECORD_TAG = "colorsum_reweighting"
_OTHER_FORMATS = (".h5", ".hdf5", ".json", ".csv", ".npy", ".bz2", ".xz", ".zst", ".zip")


@dataclass(frozen=True)
class ReweightSummary:
    """What `reweight` did. Printing it gives the report of the command line.

    Attributes:
        events: All events: `reweighted` plus `skipped`, which passed through unchanged.
        summed_over_helicities: How many events had no helicities of their own.
        leading_color: The normalization that the input was assumed to have.
        cross_section_before, error_before, cross_section_after, error_after: In pb.
        cross_section_source: "<init>", or "mean weight" if <init> has only placeholders.
        strategy_before, strategy_after: The weight strategy IDWTUP.
        factor_mean, factor_std, factor_min, factor_max: Of full over leading color, over the
            reweighted events; None if there are none.
    """

    events: int
    reweighted: int
    skipped: int
    summed_over_helicities: int
    leading_color: str
    cross_section_before: float
    error_before: float
    cross_section_after: float
    error_after: float
    cross_section_source: str
    strategy_before: int
    strategy_after: int
    factor_mean: float | None
    factor_std: float | None
    factor_min: float | None
    factor_max: float | None

    def __str__(self) -> str:
        unchanged = f", {self.skipped} skipped and left unchanged" if self.skipped else ""
        formula = LEADING_COLORS[self.leading_color].formula
        origin = f"pb (from {self.cross_section_source})"
        rows = {
            "events": f"{self.reweighted} reweighted to full color (Nc = {NC}){unchanged}",
            "helicities": f"summed for {self.summed_over_helicities} events, "
            "the event's own for the rest",
            "leading color assumed": f"{self.leading_color}: {formula}",
            "weight strategy": f"IDWTUP {self.strategy_before} -> {self.strategy_after}",
            "cross section before": f"{self.cross_section_before:.7e} "
            f"+- {self.error_before:.2e} {origin}",
            "cross section after": f"{self.cross_section_after:.7e} +- {self.error_after:.2e} pb",
        }
        if self.reweighted:
            rows["full / leading color"] = (
                f"mean {self.factor_mean:.6f}, standard deviation {self.factor_std:.6f}, "
                f"from {self.factor_min:.6f} to {self.factor_max:.6f}"
            )
        return "\n".join(f"{name:<23}{text}" for name, text in rows.items())


def reweight(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    leading_color: str = "amplicol",
    skip_unsupported: bool = False,
    tables: Any = None,
    threads: int = 1,
    client: Any = None,
) -> ReweightSummary:
    """Copy a leading-color LHE file, multiplying all weights by full color over leading color.

    The factor is taken at the event's helicities where it has them, and else summed over them.
    <init> is brought up to date and the header records the change. All other bytes are kept.

    Args:
        path: Les Houches events, plain or gzip. It is only read.
        output: Appears whole or not at all. A name that ends in `.gz` is compressed.
        leading_color: The color factor that the sample was made with: "amplicol" for Nc^N, or
            "textbook" for Nc^(N-2) (Nc^2-1). A quark line takes one power of Nc from either.
        skip_unsupported: Let an event of an unsupported process pass through unchanged.
        tables, threads: As for `Evaluator`.
        client: A `dask.distributed.Client` whose workers do the work.

    Raises:
        ValueError: If the file is malformed or already reweighted, or an event is unsupported.
    """
    path, output = Path(path), Path(output)
    evaluator = {"tables": tables, "threads": threads}
    _check_arguments(path, output, leading_color, evaluator)
    with (
        output_beside(output, path) as partial,
        open_text(path) as source,
        TemporaryFile(dir=partial.parent) as body,  # <init> comes first, but is known last
    ):
        stream = LheStream(source)
        _refuse_second_time(stream.preamble)
        init = Init(stream.preamble)
        storage = Storage(source.wide_encoding, compressed=output.suffix.lower() == ".gz")
        task = Reweighting(
            LEADING_COLORS[leading_color], skip_unsupported, evaluator, init.process_ids, storage
        )
        tallies: dict[int, Tally] = {}
        factors, summed = Spread(), 0
        for chunk in run_in_order(task, stream.chunks(), client, "reweighting"):
            body.write(chunk.stored)
            factors += chunk.factors
            summed += chunk.summed
            for key, tally in chunk.tallies.items():
                tallies[key] = tallies.get(key, Tally()) + tally
        if not tallies:
            raise error_at(str(path), "the file holds no events")
        summary = _summarize(init, tallies, factors, summed, leading_color)
        with partial.open("wb") as written:
            written.write(storage.pack(init.rewritten(tallies, _record(summary))))
            body.seek(0)
            shutil.copyfileobj(body, written)
    return summary


def _check_arguments(
    path: Path, output: Path, leading_color: str, evaluator: dict[str, Any]
) -> None:
    if not isinstance(leading_color, str) or leading_color not in LEADING_COLORS:
        choices = " or ".join(map(repr, LEADING_COLORS))
        raise ValueError(f"leading_color must be {choices}, not {leading_color!r}")
    if (found := detect_format(path)) is not Format.LHE:
        reason = (
            "reweighting needs Les Houches events (LHE, plain or gzip), but this file "
            + ("has no <LesHouchesEvents> tag" if found is Format.TABLE else f"is {found.value}")
            + "; `colorsum eval --expansion` gives full and leading color for other formats"
        )
        raise error_at(str(path), reason)
    if output.suffix.lower() in _OTHER_FORMATS:
        raise ValueError(f"the output is LHE text, so name it .lhe or .lhe.gz, not {output.name}")
    # Report a bad option before any event is read. The job's tables need not serve 4 gluons.
    store_for(evaluator["tables"])
    options: dict[str, Any] = evaluator | {"tables": None}
    colorsum.Evaluator(4, **options)


def _refuse_second_time(preamble: Preamble) -> None:
    if record := re.search(rb"<%s[\s>]" % _RECORD_TAG.encode(), preamble.data):
        reason = "colorsum has already reweighted this file to full color; start from the original"
        line = 1 + count_lines(preamble.data[: record.start()])
        raise error_at(preamble.source, reason, line=line)


def _summarize(
    init: Init, tallies: dict[int, Tally], factors: Spread, summed: int, leading_color: str
) -> ReweightSummary:
    events = sum(tally.before.count for tally in tallies.values())
    before, after = init.cross_sections(tallies)
    return ReweightSummary(
        events=events,
        reweighted=factors.count,
        skipped=events - factors.count,
        summed_over_helicities=summed,
        leading_color=leading_color,
        cross_section_before=before[0],
        error_before=before[1],
        cross_section_after=after[0],
        error_after=after[1],
        cross_section_source="<init>" if init.states_cross_section else "mean weight",
        strategy_before=init.strategy,
        strategy_after=init.strategy_after(tallies),
        factor_mean=factors.mean if factors.count else None,
        factor_std=factors.deviation if factors.count else None,
        factor_min=factors.least if factors.count else None,
        factor_max=factors.most if factors.count else None,
    )


def _record(summary: ReweightSummary) -> list[str]:
    """The lines for the header. They hold no text of the user's, so nothing needs escaping."""
    facts = {
        "version": colorsum.__version__,
        "leading_color": summary.leading_color,
        "reweighted": summary.reweighted,
        "skipped": summary.skipped,
        "summed_over_helicities": summary.summed_over_helicities,
        "cross_section_before": summary.cross_section_before,
        "strategy_before": summary.strategy_before,
    }
    attributes = " ".join(f'{name}="{value}"' for name, value in facts.items())
    formula = LEADING_COLORS[summary.leading_color].formula
    return [
        f"<{_RECORD_TAG} {attributes}>",
        f"colorsum multiplied the weights by full color over leading color ({formula}), Nc = {NC}.",
        f"</{_RECORD_TAG}>",
    ]
