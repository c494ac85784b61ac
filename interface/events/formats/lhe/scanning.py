"""When the compiled scanner is worth loading, and how it takes turns with a judge."""

from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any

import numpy as np

# Python reads less than either in some 30 ms, and compiling the scanner takes seconds.
_FEWEST_EVENTS, _FEWEST_BYTES = 500, 1 << 20


def scanner_for(events: int, text: bytes) -> Any:
    """The module `scanner`, or None for a file that is short, going by its events so far."""
    if events < _FEWEST_EVENTS and len(text) < _FEWEST_BYTES:
        return None
    return import_module("colorsum.events.formats.lhe.scanner")


def as_array(text: bytes) -> np.ndarray:
    return np.frombuffer(text, np.uint8)


def in_turns[Found](
    events: int, scan: Callable[[int], tuple[int, Found]] | None, judge: Callable[[int], Found]
) -> Iterator[Found]:
    """What is found in all events. `scan` goes on from one, and says how many it took."""
    index = 0
    while index < events:
        if scan is not None:
            taken, found = scan(index)
            index += taken
            yield found
        if index < events:
            yield judge(index)
            index += 1
