"""The squared matrix element of every event in some files."""

from __future__ import annotations

import operator
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from functools import reduce
from pathlib import Path
from tempfile import SpooledTemporaryFile
from typing import Any

from colorsum.evaluate.process import GivenElectroweak, Masses
from colorsum.events.errors import error_at
from colorsum.events.formats.reading import Reading
from colorsum.events.formats.source import source_name
from colorsum.events.formats.writers import output_format, write_file
from colorsum.events.jobs.assumptions import Assumptions
from colorsum.events.jobs.cluster import run_in_order
from colorsum.events.jobs.destination import whole_output
from colorsum.events.jobs.evaluators import Evaluators
from colorsum.events.jobs.few_digits import Coarseness
from colorsum.events.jobs.inputs import FilePath, Paths, read_parts, readable_paths
from colorsum.events.jobs.matrix_elements import EvaluatedPart, Evaluation
from colorsum.events.values import EventValues, ValueSpool

_SPOOL_IN_MEMORY = 4 << 20
_MOST_FILES = 3  # that a message names


def evaluate_file(
    path: Paths,
    output: FilePath | None = None,
    *,
    process: int | str | Sequence[int] | None = None,
    masses: Masses = None,
    electroweak: GivenElectroweak = None,
    columns: str | Sequence[str] | None = None,
    tolerance: float | None = None,
    massless: bool = False,
    helicities: str = "sum",
    g_s: float | str | None = None,
    average: bool = False,
    expansion: bool = False,
    color_correlated: bool = False,
    skip_unsupported: bool = False,
    method: str = "auto",
    tables: Any = None,
    nc: int = 3,
    threads: int = 1,
    precision: str = "double",
    client: Any = None,
) -> EventValues:
    """The color-summed squared matrix element of each event in a file, or in several.

    The result's `values` has the shape (events,), in the order of the files.

    >>> result = colorsum.evaluate_file("examples/leading_color.lhe", average=True)
    >>> result.values.shape, result.processes[0]
    ((100,), 'g g > g g g g')

    Args:
        path: LHE, LHEH5, `.npy`, AMPLIGLUON_EVENT_V1, or a text or CSV table, perhaps compressed
            or in a pipe; "-" for standard input; or a list of these.
        output: Also write the values here, as `.txt`, `.csv`, `.json` or `.h5`.
        process: For an array or a table that does not name its particles. The default is gluons.
        masses: For an array or a table, such as {"t": 172.5}. With `massless`, for any file.
        electroweak: For events with a colorless particle, such as {"mz": 91.1876}. These values
            replace those of MadGraph's card in the header, which replace the defaults.
        columns: The names of a table's columns, or an array's order, such as "px py pz E".
        tolerance: The error allowed in each mass shell and in momentum conservation, as a
            fraction of the total energy. By default a text file's digits decide.
        massless: Rescale the momenta, so that fermions lose a shower's masses. The top keeps
            its mass, and one that `masses` or the header's card names gets that mass.
        helicities: "sum", "file" for each event's own, or signs such as "+-+-" or "+-0+".
        g_s: A number, or "file" for each event's own. The default is 1, except that an
            AMPLIGLUON_EVENT_V1 file sets its own.
        average: Divide by initial colors, 4 initial helicities and the symmetry factor.
        expansion: Also give the coefficient of each power of Nc.
        color_correlated: Also give <M|Ti.Tj|M> for all pairs of legs.
        skip_unsupported: Give NaN for an event of an unsupported process, and go on.
        method, tables, nc, threads, precision: As for `Evaluator`.
        client: A `dask.distributed.Client` whose workers do the work.

    Raises:
        ValueError: With the event and line, if a file is malformed or an event unsupported.
    """
    reading = Reading.of(
        process,
        masses,
        columns,
        electroweak,
        tolerance=tolerance,
        massless=massless,
        each_helicity=isinstance(helicities, str) and helicities == "file",
        skip_unsupported=skip_unsupported,
    )
    evaluators = Evaluators(
        method=method, tables=tables, nc=nc, threads=threads, precision=precision
    )
    task = Evaluation(helicities, g_s, average, expansion, color_correlated, reading, evaluators)
    job = EvaluationJob(path, task)
    with job.run(None if output is None else Path(output), client) as spool:
        return spool.gathered()


class EvaluationJob:
    """Checked options and files."""

    def __init__(self, paths: Paths, task: Evaluation) -> None:
        self._paths, self._task = readable_paths(paths), task

    @contextmanager
    def run(
        self, output: Path | None, client: Any, file_format: str | None = None
    ) -> Iterator[ValueSpool]:
        """Evaluate the files, write `output` if there is one, and lend out the values."""
        task, notes = self._task, _Notes()
        with SpooledTemporaryFile(_SPOOL_IN_MEMORY) as scratch:
            spool = ValueSpool(scratch)
            with ExitStack() as stack:
                if output is not None:  # find out now, not after hours, if it cannot be written
                    tables = task.evaluators.options["tables"]
                    partial = stack.enter_context(whole_output(output, self._paths, tables))
                    written_format = file_format or output_format(output)
                parts = stack.enter_context(closing(read_parts(self._paths, task.reading)))
                for part in run_in_order(task, parts, client, "evaluating"):
                    spool.append(part.values)
                    notes.add(part)
                for name in map(source_name, self._paths):
                    if name not in notes.with_events:
                        raise error_at(name, "the file holds no events")
                spool.conventions = notes.conventions(task, list(spool.files))
                notes.warn()
                if output is not None:
                    write_file(spool, partial, written_format, output)
            yield spool


class _Notes:
    """What a run found out about its files. Dicts serve as sets that keep their order."""

    def __init__(self) -> None:
        self.with_events: set[str] = set()
        self._formats: dict[str, None] = {}
        self._couplings: dict[str, None] = {}
        self._assumptions: dict[str, Assumptions] = {}  # by file
        self._assumed: set[str] = set()
        self._coarse: dict[str, None] = {}
        self._coarseness = Coarseness()
        self._vanishing: dict[str, tuple[int, int]] = {}  # by file: the first event, and how many

    def add(self, part: EvaluatedPart) -> None:
        if len(part):
            self.with_events.add(part.source)
        self._formats[part.format.value] = self._couplings[part.coupling] = None
        earlier = self._assumptions.get(part.source, Assumptions())
        self._assumptions[part.source] = earlier.joined(part.assumptions, part.source, "values")
        self._coarseness += part.coarseness
        if part.coarseness.events:
            self._coarse[part.source] = None
        if len(part.vanishing):
            first, count = self._vanishing.get(part.source, (int(part.vanishing[0]), 0))
            self._vanishing[part.source] = first, count + len(part.vanishing)
        if part.gluons_assumed and part.source not in self._assumed:
            self._assumed.add(part.source)
            if len(self._assumed) <= _MOST_FILES:
                _tell_of_gluons(part.source)

    def conventions(self, task: Evaluation, files: list[str]) -> dict[str, Any]:
        helicities = {"sum": "summed", "file": "each event's own, not summed"}
        averaged = "divided by initial colors x 4 initial helicities x final-state symmetry factor"
        used = reduce(operator.or_, self._assumptions.values())
        said = {
            "file": _some_of(files),
            "format": ", ".join(self._formats),
            "theory": used.theory,
            "colors": "summed",
            "nc": int(task.evaluators.options["nc"]),
            "helicities": helicities.get(task.helicities, f"{task.helicities}, not summed"),
            "coupling": ", or ".join(self._couplings),
            "average": averaged if task.average else "none, and no symmetry factor",
        }
        if used.bosons:
            of_files = (str(each.electroweak) for each in self._assumptions.values() if each.bosons)
            said["electroweak"] = _some_of(dict.fromkeys(of_files), ", or ")
        if self._assumed:
            said["partons"] = "assumed to be gluons where the file names none"
        if used.masses:
            said["masses"] = used.masses_in_words
        if task.reading.massless:
            said["momenta"] = "rescaled where they carry a shower's or a lepton's masses"
        if limits := list(self._precision(task)):
            said["precision"] = "; ".join(limits)
        if task.color_correlated:
            said["correlations"] = "Ti.Tj is <M|Ti.Tj|M>, with the legs of the process from 0"
        return said

    def warn(self) -> None:
        self._coarseness.warn(_some_of(self._coarse))
        for source, (first, count) in self._vanishing.items():
            others = f", and so do {count - 1:,} more" if count > 1 else ""
            warnings.warn(
                f"{source}: event {first} has a weight, but its own helicities give exactly 0 in "
                f"{self._assumptions[source].theory}{others}; the sample may be of another "
                "theory, or its helicities may not be the physical ones",
                stacklevel=2,
            )

    def _precision(self, task: Evaluation) -> Iterator[str]:
        """What sets the precision of the values, where it is not the usual."""
        if (precision := task.evaluators.options["precision"]) != "double":
            yield precision
        if self._coarseness.events:
            yield self._coarseness.in_words()
        elif task.reading.tolerance:
            yield f"momenta may be off by {task.reading.tolerance:g} of the total energy"


def _tell_of_gluons(source: str) -> None:
    """Gluons are the documented default, so this must not trip a filter for warnings."""
    if sys.stderr is not None:
        print(
            f"colorsum: {source}: no flavors are named, so the partons are assumed to be gluons; "
            "--process (process= in Python) names them",
            file=sys.stderr,
        )


def _some_of(names: Iterable[str], joint: str = ", ") -> str:
    listed = list(names)
    more = len(listed) - _MOST_FILES
    return joint.join(listed[:_MOST_FILES]) + (f" and {more} more" if more > 0 else "")
