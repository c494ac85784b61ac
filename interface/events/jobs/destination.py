"""Output files that appear whole, and never in place of the input."""

from collections.abc import Iterator
from contextlib import contextmanager
from errno import EDQUOT, EFBIG, ENOSPC
from pathlib import Path

from colorsum.tables.atomic import atomic_path


@contextmanager
def output_beside(output: Path, source: Path) -> Iterator[Path]:
    """Yield a path to write to, which becomes `output` if the block succeeds."""
    if output.exists() and output.samefile(source):
        raise ValueError(f"the output {output} is the input file; choose another name")
    try:
        with atomic_path(output) as partial:
            yield partial
    except OSError as error:
        if error.errno not in (ENOSPC, EDQUOT, EFBIG):
            raise
        raise OSError(f"{output} was not written: {error.strerror}") from None
