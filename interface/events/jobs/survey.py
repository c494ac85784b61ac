"""Which processes some event files hold, without evaluating any."""

from collections.abc import Mapping, Sequence

from colorsum.evaluate.kinematics.tolerances import MAX_TOLERANCE
from colorsum.evaluate.process import GivenElectroweak, Process
from colorsum.events.formats.reading import Reading
from colorsum.events.jobs.grouping import group_by_process
from colorsum.events.jobs.inputs import Paths, read_parts, readable_paths


def processes_in(
    paths: Paths,
    process: int | str | None = None,
    skip_unsupported: bool = False,
    *,
    masses: Mapping[str, float] | None = None,
    columns: str | Sequence[str] | None = None,
    massless: bool = False,
    electroweak: GivenElectroweak = None,
) -> list[Process]:
    """The processes that `eval` would evaluate with these options, in the order of the files."""
    reading = Reading.of(
        process,
        masses,
        columns,
        tolerance=MAX_TOLERANCE,
        massless=massless,
        electroweak=electroweak,
        skip_unsupported=skip_unsupported,
    )
    found: dict[Process, None] = {}
    for part in read_parts(readable_paths(paths), reading):
        groups = group_by_process(part.load(), reading)
        found |= dict.fromkeys(group.process for group in groups)
    return list(found)
