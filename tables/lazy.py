"""Attributes that are computed on first use, without a lock.

In Python 3.11 `functools.cached_property` holds one lock for all instances of a class. A child
that is forked while another thread holds it would wait forever.
"""

import functools
from typing import TYPE_CHECKING, Any, TypeVar

Value = TypeVar("Value")


class _Unlocked(functools.cached_property[Value]):
    """Threads that race may each compute the value, and all get the one that was stored first."""

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        return vars(instance).setdefault(self.attrname, self.func(instance))


if TYPE_CHECKING:  # type checkers know the original as a property
    from functools import cached_property
else:
    cached_property = _Unlocked

__all__ = ["cached_property"]
