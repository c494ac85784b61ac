"""Running Python and the command line in processes of their own."""

import os
import subprocess
import sys
from textwrap import dedent

TIMEOUT_SECONDS = 600


def start_python(code, **environment):
    return subprocess.Popen(
        [sys.executable, "-P", "-c", dedent(code)],
        env=os.environ | {name: str(value) for name, value in environment.items()},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )


def finish(process):
    """The standard output of a process that must succeed."""
    output, errors = process.communicate(timeout=TIMEOUT_SECONDS)
    assert process.returncode == 0, errors
    return output


def run_python(code, **environment):
    return finish(start_python(code, **environment))
