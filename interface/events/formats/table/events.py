"""Text and CSV tables of momenta: from their rows to events."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, islice

import numpy as np

from colorsum.evaluate.errors import UnsupportedProcess
from colorsum.evaluate.process import BEAMS, GLUON
from colorsum.events.batch import Floats, beams_first
from colorsum.events.errors import SKIP_REMEDY, error_at, quoted
from colorsum.events.formats.columns import MOMENTUM
from colorsum.events.formats.numerals import to_float_and_mark, to_whole_number
from colorsum.events.formats.reading import ENERGY_LAST, Reading, fits_energy_last
from colorsum.events.formats.rounding import rounding_of
from colorsum.events.formats.source import TextSource
from colorsum.events.formats.stacking import Event
from colorsum.events.formats.table.flavors import FlavorWatch, codes_of_labels, codes_of_process
from colorsum.events.formats.table.layout import read_layout
from colorsum.events.formats.table.polar import polar_rounding
from colorsum.events.formats.table.rows import Particle, RowReader

ParticleLists = Iterator[list[Particle]]

_MOST_PARTICLES = 100  # per event; more means that the rows were not told apart
_ROUGH_BALANCE = 1e-3  # only to find where an event ends; the evaluator is far stricter
_CONVENTION = (
    "each event lists its two incoming partons first, with positive energies, and the columns "
    "are E px py pz unless a header names them"
)


def read_table(source: TextSource, reading: Reading) -> Iterator[Event]:
    """The events of a table. If neither it nor `reading` names their partons, they are gluons."""
    name = source.name
    layout, lines = read_layout(name, source.lines(), reading.columns)
    of_event = layout.columns.of_event if layout.columns else {}
    groups: ParticleLists = RowReader(name, layout, bool(reading.codes)).rows(lines)
    top = [first := next(groups), *islice(groups, 1 if len(first) == 1 else 0)]
    if not reading.columns and fits_energy_last([leg.momentum for row in top for leg in row]):
        raise error_at(name, ENERGY_LAST, line=first[0].line)
    groups = chain(top, groups)
    if len(first) == 1:
        particles = _single_particles(name, groups)
        if "event" in of_event:
            labelled = groupby(particles, lambda particle: particle.event)
            groups = (list(islice(group, _MOST_PARTICLES + 1)) for _, group in labelled)
        else:
            groups = _split_by_energy(name, particles, reading.tolerance or 0.0)
    watch = FlavorWatch(name, layout)
    for number, group in enumerate(groups, start=1):
        try:
            event = _event(number, group, of_event, reading)
        except ValueError as error:
            raise error_at(name, str(error), event=number, line=group[0].line) from None
        if event.gluons_assumed:
            watch.look_at([particle.cells for particle in group], number, event.line)
        if event.codes:
            watch.compare(event)
        yield event
    watch.conclude()


def _single_particles(source: str, rows: ParticleLists) -> Iterator[Particle]:
    for row in rows:
        if len(row) != 1:
            reason = f"this row has {len(row)} particles, but the rows above have one each"
            raise error_at(source, reason, line=row[0].line)
        yield row[0]


def _split_by_energy(source: str, particles: Iterator[Particle], tolerance: float) -> ParticleLists:
    """End each event where its outgoing energy comes closest to the incoming.

    Empty rows could not do this job, because people add and remove them freely.
    """
    group: list[Particle] = []
    number, missing = 1, 0.0
    for particle in chain(particles, [None]):
        energy = particle.momentum[0] if particle else 0.0
        if particle is None or (len(group) > BEAMS and energy >= 2 * missing):
            _check_balance(source, number, group, tolerance)
            yield group
            group, number, missing = [], number + 1, 0.0
        if particle:
            if energy <= 0 or len(group) > _MOST_PARTICLES:
                found = f"the energy is {energy:g}" if energy <= 0 else "the event does not end"
                raise error_at(source, f"{found}; {_CONVENTION}", event=number, line=particle.line)
            missing += energy if len(group) < 2 else -energy
            group.append(particle)


def _check_balance(source: str, number: int, group: list[Particle], tolerance: float) -> None:
    """Stop at the first event that is cut wrongly, since all later ones would be too."""
    allowed = (_ROUGH_BALANCE + tolerance) * sum(particle.momentum[0] for particle in group[:2])
    for axis, name in enumerate(MOMENTUM):
        incoming = sum(particle.momentum[axis] for particle in group[:2])
        outgoing = sum(particle.momentum[axis] for particle in group[2:])
        excess = abs(incoming - outgoing) - allowed
        if not (excess < 0 or excess < _summed_rounding(group, axis)):
            reason = (
                f"the rows from here to line {group[-1].line} do not conserve momentum: {name} is "
                f"{incoming:.9g} incoming and {outgoing:.9g} outgoing; {_CONVENTION}"
            )
            raise error_at(source, reason, event=number, line=group[0].line)


def _summed_rounding(group: list[Particle], axis: int) -> float:
    momenta, rounding = np.array([leg.momentum for leg in group]), _polar_rounding(group)
    if rounding is None:
        rounding = rounding_of(momenta, np.array([len(group)]), lambda _: _written(group))
    return 0.0 if rounding is None else float(rounding[:, axis].sum())


def _polar_rounding(group: list[Particle]) -> Floats | None:
    return None if len(group[0].written) == len(MOMENTUM) else polar_rounding(_written(group))


def _written(group: list[Particle]) -> list[str]:
    return [word for particle in group for word in particle.written]


def _event(number: int, group: list[Particle], of_event: dict[str, int], reading: Reading) -> Event:
    legs, line = len(group), group[0].line
    is_named = reading.codes or "process" in of_event or group[0].code or group[0].label
    if not (3 if is_named else 4) <= legs <= _MOST_PARTICLES:  # a boson may be made alone
        raise ValueError(
            f"this event has {legs} particles; an event has two incoming and two or more outgoing "
            "partons, on rows that follow each other"
        )
    weight = _weight(group, of_event.get("weight"))
    try:
        named = _named_codes(group)
        if not named and "process" in of_event:
            named = _process_codes(_cells(group, of_event["process"]), reading)
    except UnsupportedProcess as error:
        if reading.skip_unsupported:
            return Event(number, line, [], [], [], [], [], [], weight=weight)
        raise ValueError(f"{error}; {SKIP_REMEDY}") from None
    codes = reading.codes or named or [GLUON] * legs
    if len(codes) != legs:
        raise ValueError(f"this event has {legs} momenta, but the process has {len(codes)} partons")
    if named and list(codes) != list(named):
        raise ValueError(f"its particle codes {list(named)} are not those of the given process")
    status = [particle.status for particle in group if particle.status is not None]
    return Event(
        number=number,
        line=line,
        codes=codes,
        status=status if len(status) == legs else beams_first(legs),
        momenta=[particle.momentum for particle in group],
        masses=[reading.mass_of(code, leg.mass) for code, leg in zip(codes, group, strict=True)],
        helicities=[particle.helicity for particle in group],
        written=_written(group),
        weight=weight,
        gluons_assumed=not (reading.codes or named),
        rounding=_polar_rounding(group),
    )


def _cells(group: list[Particle], column: int | None) -> list[str]:
    """The different texts that an event has in a column. Merged cells are empty."""
    if column is None:
        return []
    return list(dict.fromkeys(filter(None, (particle.cells[column] for particle in group))))


def _weight(group: list[Particle], column: int | None) -> float | None:
    """NaN for a cell that is no number, or in which the other decimal mark may group thousands."""
    if not (texts := _cells(group, column)):
        return None if column is None else math.nan
    value, mark = to_float_and_mark(texts[0])
    marks = {".", ","}.intersection("".join(_written(group)))
    is_doubtful = mark and marks and mark not in marks
    return math.nan if value is None or is_doubtful else value


def _named_codes(group: list[Particle]) -> Sequence[int] | None:
    codes = [particle.code for particle in group if particle.code is not None]
    if 0 < len(codes) < len(group):
        raise ValueError("only some of its particles have a column of codes")
    return codes or codes_of_labels([particle.label for particle in group])


def _process_codes(texts: list[str], reading: Reading) -> Sequence[int] | None:
    try:
        found = {codes for text in texts if (codes := codes_of_process(text))}
    except ValueError as error:
        if reading.codes:  # such as p p > j j, of which the user has chosen one subprocess
            return None
        raise type(error)(f"its process is {quoted(texts[0])}: {error}") from None
    if len(found) > 1:
        raise ValueError(f"its rows name different processes: {', '.join(map(quoted, texts))}")
    # A process's number tells nothing, but a name such as Z+jet or an empty cell is no gluons.
    if not (found or reading.codes or (texts and to_whole_number(texts[0]) is not None)):
        raise UnsupportedProcess(
            f"its process is {quoted(texts[0]) if texts else 'empty'}, which names no particles; "
            "write it as in 'u g > u g', or give --process (process= in Python)"
        )
    return next(iter(found), None)
