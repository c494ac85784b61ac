"""What long work says on standard error: a bar for someone watching, and a few lines in a log.

`COLORSUM_PROGRESS=0` turns all of it off.
"""

import os
import sys
import threading
from math import floor, log10
from typing import Any

from tqdm import tqdm

from colorsum.tables.runtime.forks import fork_safe

_ANNOUNCED_SECONDS = 3.0
_DELAY_SECONDS = 2.0
_LOG_INTERVAL_SECONDS = 10.0
_UNCOUNTED_LAYOUT = "{desc}: {done}|{bar}| {elapsed}{left}"


def announce(description: str, seconds: float, memory_bytes: float | None = None) -> None:
    """Say what is about to happen, if it is estimated to take more than a few seconds."""
    if seconds >= _ANNOUNCED_SECONDS and not _silent():
        memory = f" and {_rough_size(memory_bytes)} of memory" if memory_bytes else ""
        line = f"colorsum: {description}: about {_rough_time(seconds)}{memory}"
        with _Bar.get_lock():
            _Bar.write(line, file=sys.stderr)
            sys.stderr.flush()


def progress_bar(
    description: str,
    total: float | None = None,
    *,
    seconds: float = 0.0,
    memory_bytes: float | None = None,
    **options: Any,
) -> tqdm:
    """A tqdm bar that appears after two seconds. Estimates, if given, are announced at once."""
    announce(description, seconds, memory_bytes)
    if total is not None and "unit" not in options:
        options.setdefault("bar_format", _UNCOUNTED_LAYOUT)
    watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    return (_Bar if watched else _LogLines)(
        desc=description,
        total=total,
        delay=_DELAY_SECONDS,
        mininterval=0.2,
        miniters=0,
        leave=False,
        disable=_silent(),
        estimated_seconds=seconds,
        **options,
    )


class _Bar(tqdm):
    monitor_interval = 0  # tqdm's monitor would be a second thread

    def __init__(self, *, estimated_seconds: float, **options: Any) -> None:
        self._estimated_seconds = estimated_seconds
        super().__init__(**options)

    @property
    def format_dict(self) -> dict[str, Any]:
        """With our fields: the `share` of the work that is `done`, and the time that is `left`."""
        fields = super().format_dict
        share = self.n / self.total if self.total else 0.0
        left = self._seconds_left(fields["elapsed"], share)
        return fields | {
            "share": share,
            "done": _percentage(share) if self.total else "running",
            "left": f", about {_rough_time(left)} left" if left > 0 else "",
        }

    def _seconds_left(self, elapsed: float, share: float) -> float:
        """Set-up distorts the pace at the start, so the estimate stands until that is over."""
        if share >= 0.1 or (share > 0 and elapsed >= 30):
            return elapsed * (1 - share) / share
        return self._estimated_seconds - elapsed


# The default lock is a multiprocessing semaphore, which a killed job would leak.
_Bar.set_lock(fork_safe(threading.RLock()))


class _LogLines(_Bar):
    """A line for each fifth of the work, and whenever the time spent has grown fourfold."""

    _last_line: tuple[float, float] | None = None  # its seconds, and its share of the work

    def display(self, msg: str | None = None, pos: int | None = None) -> bool:
        fields = self.format_dict
        elapsed, share = fields["elapsed"], fields["share"]
        if msg is None and self._is_due(elapsed, share):
            self._last_line = elapsed, share
            parts = f"{fields['done']} after {self.format_interval(elapsed)}", self.postfix
            state = ", ".join(filter(None, parts))
            print(f"colorsum: {self.desc}: {state}{fields['left']}", file=self.fp)
            self.fp.flush()
        return False  # so that tqdm does not move the cursor

    def clear(self, nolock: bool = False) -> None:
        pass

    def _is_due(self, elapsed: float, share: float) -> bool:
        if self._last_line is None:
            return elapsed >= self.delay
        then, share_then = self._last_line
        has_news = share >= share_then + 0.2 or elapsed >= 4 * then
        return has_news and elapsed >= then + _LOG_INTERVAL_SECONDS


def _silent() -> bool:
    return sys.stderr is None or os.environ.get("COLORSUM_PROGRESS") == "0"


def _percentage(share: float) -> str:
    """With two digits however small it is, so that work of hours is seen to move."""
    decimals = max(0, -1 - floor(log10(share))) if share > 0 else 0
    return f"{share:.{decimals}%}"


def _rough_time(seconds: float) -> str:
    for unit, length in ("days", 86400), ("hours", 3600), ("minutes", 60):
        if seconds >= 1.5 * length:
            return f"{seconds / length:.0f} {unit}"
    return f"{max(seconds, 1) if seconds < 20 else round(seconds, -1):.0f} s"


def _rough_size(size: float) -> str:
    return f"{size / 2**30:.1f} GiB" if size >= 2**30 else f"{max(size / 2**20, 1):.0f} MiB"
