"""The squared matrix element of every event in a file."""

import math
import os
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from numbers import Real
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

import numpy as np

import colorsum
from colorsum.default_tables import store_for
from colorsum.evaluate.process import Process
from colorsum.events.batch import NO_HELICITY, EventBatch, Floats, Piece
from colorsum.events.errors import error_at
from colorsum.events.formats.detection import Format, format_of, read_pieces
from colorsum.events.formats.source import open_text
from colorsum.events.formats.writers import output_format, write_file
from colorsum.events.jobs.cluster import run_in_order
from colorsum.events.jobs.destination import whole_output
from colorsum.events.jobs.grouping import Group, group_by_process, naming_the_event
from colorsum.events.values import SUMMED, EventValues, ValueSpool

_SPOOL_IN_MEMORY = 4 << 20


def evaluate_file(
    path: str | os.PathLike[str],
    output: str | os.PathLike[str] | None = None,
    *,
    process: int | str | None = None,
    helicities: str = "sum",
    g_s: float | str | None = None,
    average: bool = False,
    expansion: bool = False,
    skip_unsupported: bool = False,
    method: str = "auto",
    tables: Any = None,
    nc: int = 3,
    threads: int = 1,
    client: Any = None,
) -> EventValues:
    """The color-summed squared matrix element of each event in a file.

    Args:
        path: LHE (plain or gzip), LHEH5, `.npy`, AMPLIGLUON_EVENT_V1, or a text or CSV table.
        output: Also write the values here, as `.txt`, `.csv`, `.json` or `.h5`.
        process: For an array or a table that does not name its particles. The default is gluons.
        helicities: "sum", "file" for each event's own, or signs such as "+-+-".
        g_s: A number, or "file" for each event's own. The default is 1, except that an
            AMPLIGLUON_EVENT_V1 file sets its own.
        average: Divide by initial colors, 4 initial helicities and the symmetry factor.
        expansion: Also give the coefficient of each power of Nc.
        skip_unsupported: Give NaN for an event of an unsupported process, and go on.
        method, tables, nc, threads: As for `Evaluator`.
        client: A `dask.distributed.Client` whose workers do the work.

    Raises:
        ValueError: With the event and line, if the file is malformed or an event unsupported.
    """
    task = Evaluation(
        helicities=helicities,
        g_s=g_s,
        average=average,
        expansion=expansion,
        skip_unsupported=skip_unsupported,
        evaluator={"method": method, "tables": tables, "nc": nc, "threads": threads},
    )
    destination = None if output is None else Path(output)
    with evaluated(Path(path), destination, task, process, client) as spool:
        return spool.gathered()


@dataclass(frozen=True)
class Evaluation:
    """What to compute for each event. Calling it on a piece of a file does so."""

    helicities: str
    g_s: float | str | None
    average: bool
    expansion: bool
    skip_unsupported: bool
    evaluator: dict[str, Any]

    def __post_init__(self) -> None:
        signs = self.helicities
        if not isinstance(signs, str) or not (
            signs in ("sum", "file") or (signs and not signs.strip("+-"))
        ):
            raise ValueError(f"helicities must be sum, file or signs such as +-+-, not {signs!r}")
        g_s: object = self.g_s
        is_positive = isinstance(g_s, Real) and 0 < float(g_s) < math.inf
        if not (is_positive or g_s is None or (isinstance(g_s, str) and g_s == "file")):
            raise ValueError(f"g_s must be a positive number or 'file', not {g_s!r}")
        # Report a bad option before any event is read. The job's tables need not serve 4 gluons.
        store_for(self.evaluator["tables"])
        options: dict[str, Any] = self.evaluator | {"tables": None}
        colorsum.Evaluator(4, **options)

    def __call__(self, piece: Piece) -> EventValues:
        batch = piece.load()
        values, couplings, divisors = np.full((3, len(batch)), np.nan)
        processes, helicities = np.full((2, len(batch)), "", dtype=object)
        expansion: dict[int, Floats] = {}
        for group in group_by_process(batch, self.skip_unsupported, self.expansion):
            evaluator = colorsum.Evaluator(group.process, **self.evaluator)
            nc = self.evaluator["nc"]
            signs, g_s = self._signs(batch, group), self._couplings(batch, group)
            divisor = group.process.average_divisor(nc) if self.average else 1
            with naming_the_event(batch, group):
                if self.expansion:
                    terms = evaluator.expansion(group.momenta, signs, g_s=g_s)
                    total = sum(term * float(nc) ** power for power, term in terms.items())
                else:
                    terms, total = {}, evaluator.squared(group.momenta, signs, g_s=g_s)
            for power, term in terms.items():
                expansion.setdefault(power, np.zeros(len(batch)))[group.events] = term / divisor
            values[group.events] = total / divisor
            couplings[group.events], divisors[group.events] = g_s, divisor
            processes[group.events] = str(group.process)
            helicities[group.events] = SUMMED if signs is None else _spelled(signs)
        for coefficients in expansion.values():
            coefficients[np.isnan(values)] = np.nan
        names = processes.tolist(), helicities.tolist()
        return EventValues(values, batch.numbers, *names, couplings, divisors, expansion, {})

    def conventions(self, path: Path, file_format: Format) -> dict[str, Any]:
        helicities = {"sum": "summed", "file": "each event's own, not summed"}
        averaged = "divided by initial colors x 4 initial helicities x final-state symmetry factor"
        return {
            "file": os.fsencode(path).decode(errors="replace"),
            "format": file_format.value,
            "colors": "summed",
            "nc": int(self.evaluator["nc"]),
            "helicities": helicities.get(self.helicities, f"{self.helicities}, not summed"),
            "coupling": "g_s from the file" if self.g_s == "file" else f"g_s = {self.g_s or 1}",
            "average": averaged if self.average else "none, and no symmetry factor",
        }

    def _signs(self, batch: EventBatch, group: Group) -> np.ndarray | None:
        if self.helicities == "sum":
            return None
        if self.helicities == "file":
            if not group.has_helicities.all():
                first = int(np.argmin(group.has_helicities))
                found = " ".join(f"{helicity:g}" for helicity in group.helicities[first])
                given = "none" if (group.helicities[first] == NO_HELICITY).all() else found
                reason = (
                    f"each parton needs a helicity of +1 or -1, but the file gives {given}; "
                    "sum over helicities, or give signs such as +-+-"
                )
                raise batch.error(group.events[first], reason)
            return group.helicities.astype(np.int64)
        if len(self.helicities) != group.process.legs:
            reason = (
                f"{group.process} has {group.process.legs} partons, but {self.helicities} gives "
                f"{len(self.helicities)} helicities"
            )
            raise batch.error(group.events[0], reason)
        row = [1 if sign == "+" else -1 for sign in self.helicities]
        return np.tile(row, (len(group.events), 1))

    def _couplings(self, batch: EventBatch, group: Group) -> Floats:
        if self.g_s != "file":
            return np.full(len(group.events), float(self.g_s or 1))
        couplings = batch.couplings[group.events]
        if not couplings.all():
            reason = "the file gives no strong coupling for this event; give g_s as a number"
            raise batch.error(group.events[np.argmin(couplings)], reason)
        return couplings


def _spelled(signs: np.ndarray) -> list[str]:
    return ["".join(row) for row in np.where(signs > 0, "+", "-").tolist()]


@contextmanager
def evaluated(
    path: Path, output: Path | None, task: Evaluation, process: int | str | None, client: Any
) -> Iterator[ValueSpool]:
    """Evaluate a file, write `output` if there is one, and lend out the values."""
    with open_text(path) as source, SpooledTemporaryFile(_SPOOL_IN_MEMORY) as scratch:
        file_format = format_of(source)
        if file_format is Format.LHEH5 and task.helicities == "file":
            raise error_at(str(path), "LHEH5 gives no helicities: its 'spin' column is not one")
        if file_format is Format.AMPLIGLUON and task.g_s is None:
            task = replace(task, g_s="file")
        codes = None if process is None else Process.parse(process).codes
        spool = ValueSpool(scratch, task.conventions(path, file_format))
        with ExitStack() as stack:
            if output is not None:  # find out now, not after hours, if it cannot be written
                tables = task.evaluator["tables"]
                partial = stack.enter_context(whole_output(output, [path], tables))
                written_format = output_format(output)
            each_helicity = task.helicities == "file"
            pieces = stack.enter_context(closing(read_pieces(source, codes, each_helicity)))
            for values in run_in_order(task, pieces, client, "evaluating"):
                spool.append(values)
            if not spool.count:
                raise error_at(str(path), "the file holds no events")
            if output is not None:
                write_file(spool, partial, written_format)
        yield spool
