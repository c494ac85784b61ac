"""A bar for MadSpace's work, with an estimate of the time that is left."""

from contextlib import contextmanager

import madspace as ms

from colorsum.tables.runtime.progress import progress_bar


@contextmanager
def showing_progress(generator, events):
    """MadSpace logs every ten seconds, if its verbosity is `log`."""
    with progress_bar(f"generating {events:,} events", events) as bar:

        def update(_level, _message):
            # The count drops whenever a larger weight turns up.
            bar.update(min(generator.status().count_unweighted, events) - bar.n)

        ms.Logger.set_log_handler(update)
        try:
            yield
        finally:
            ms.Logger.clear_log_handler()
