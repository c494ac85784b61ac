"""Results that are costly to make again, kept within one budget of bytes."""

from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import wraps
from threading import RLock
from typing import Any, NamedTuple, cast
from weakref import WeakValueDictionary

import numpy as np

from colorsum.tables.runtime.forks import fork_safe

BUDGET_BYTES = 256 * 2**20
# What an entry is charged for its Python objects.
_ENTRY_BYTES = 16 * 2**10

_ABSENT = object()  # None is a result like any other


class Uncounted:
    """Lives as long as the process anyway, so its arrays count for no result that refers to it."""


def kept[Function: Callable[..., Any]](function: Function) -> Function:
    """Like `functools.lru_cache`, for positional arguments and results that never change.

    All such functions share the budget, and the arrays in their arguments count too. A result
    that has left it is still found for as long as something else holds it, unless it is a tuple.
    So no argument may hold the result, or both would live for good.
    """

    @wraps(function)
    def look_up(*arguments: Hashable) -> Any:
        key = function, *arguments
        result = _SHELF.find(key)
        return _SHELF.add(key, function(*arguments)) if result is _ABSENT else result

    return cast(Function, look_up)


class _Entry(NamedTuple):
    result: Any
    #: The bytes of each array, by its identity. Entries share arrays, which then count once.
    arrays: dict[int, int]


class _Shelf:
    def __init__(self) -> None:
        self.lock, self.bytes = fork_safe(RLock()), 0
        self._entries = OrderedDict[Hashable, _Entry]()
        self._holders = Counter[int]()
        self._in_use = WeakValueDictionary[Hashable, Any]()

    def find(self, key: Hashable) -> Any:
        try:
            self._entries.move_to_end(key)
            return self._entries[key].result
        except KeyError:
            return self._in_use.get(key, _ABSENT)

    def add(self, key: Hashable, result: Any) -> Any:
        """Threads that made the same result at once all get the first."""
        entry = _Entry(result, _arrays_in((key, result)))
        with self.lock:
            if (earlier := self.find(key)) is not _ABSENT:
                return earlier
            with suppress(TypeError):  # no weak reference to it can be made
                self._in_use[key] = result
            if _ENTRY_BYTES + sum(entry.arrays.values()) <= BUDGET_BYTES:
                self._store(key, entry)
            while self.bytes > BUDGET_BYTES:
                self._drop_oldest()
        return result

    def _store(self, key: Hashable, entry: _Entry) -> None:
        new = (size for array, size in entry.arrays.items() if array not in self._holders)
        self.bytes += _ENTRY_BYTES + sum(new)
        self._holders.update(entry.arrays.keys())
        self._entries[key] = entry

    def _drop_oldest(self) -> None:
        _, entry = self._entries.popitem(last=False)
        self.bytes -= _ENTRY_BYTES
        for array, size in entry.arrays.items():
            self._holders[array] -= 1
            if not self._holders[array]:
                del self._holders[array]
                self.bytes -= size


def _arrays_in(root: object) -> dict[int, int]:
    """Through containers and colorsum's own objects. A view holds all of its base."""
    arrays, seen, waiting = {}, set[int](), [root]
    while waiting:
        value = waiting.pop()
        if id(value) in seen or isinstance(value, int | float | str | Uncounted):
            continue
        seen.add(id(value))
        if isinstance(value, np.ndarray):
            if isinstance(value.base, np.ndarray):
                waiting.append(value.base)
            else:
                arrays[id(value)] = value.nbytes
        elif isinstance(value, tuple | list):
            waiting.extend(value)
        elif isinstance(value, dict):
            waiting.extend(value.values())
        elif type(value).__module__.startswith("colorsum."):
            waiting.append(getattr(value, "__dict__", None))
    return arrays


_SHELF = _Shelf()
