"""Some of the quick tests again, on ARM and on the newest Python. The README states their reach."""

import os
import subprocess
from contextlib import contextmanager

import pytest
from debian_python import ROOT, Debian, Unavailable, emulator_of_aarch64, python_with_colorsum

pytestmark = pytest.mark.long

REFERENCE_VALUES = "tests/evaluate/test_reference.py"
DOUBLE_DOUBLE = (
    "tests/evaluate/test_digits.py::test_a_suppressed_helicity_has_its_parke_taylor_value"
)
# What depends on Python itself: imports, signals, pickles, and the libraries' newest releases.
AROUND_THE_KERNELS = [
    "tests/interface/cli/test_interrupts.py",
    "tests/interface/data/test_pickling.py",
    "tests/interface/events/jobs/test_eval.py",
    "tests/tables/test_files.py",
    "tests/tables/runtime/test_progress.py",
]


@contextmanager
def skipping_if_unavailable():
    try:
        yield
    except Unavailable as reason:
        pytest.skip(str(reason))


def run(python, *arguments):
    """With a kernel cache of its own, and none of the settings of the pytest that runs this."""
    inherited = {key: value for key, value in os.environ.items() if not key.startswith("PYTEST_")}
    environment = inherited | {"NUMBA_CACHE_DIR": str(python.with_name("kernels"))}
    done = subprocess.run(
        [python, *arguments], cwd=ROOT, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr
    print(done.stdout)  # `pytest -rP` shows what was tried
    return done.stdout


def run_tests(python, *selection):
    scratch = f"--basetemp={python.with_name('scratch')}"
    run(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", scratch, *selection)


def test_aarch64_under_emulation(tmp_path):
    """Compiling takes minutes there, so this keeps to the default method."""
    with skipping_if_unavailable():
        emulator = emulator_of_aarch64(tmp_path / "emulator")
        python = python_with_colorsum(Debian(tmp_path / "arm", "unstable", "arm64"), [emulator])
    assert run(python, "-c", "import platform; print(platform.machine())") == "aarch64\n"
    run_tests(python, REFERENCE_VALUES, DOUBLE_DOUBLE, "-k", "6legs and fft or test_digits")


def test_the_newest_python(tmp_path):
    with skipping_if_unavailable():
        debian = Debian(tmp_path / "newest", suite="unstable")
        python = python_with_colorsum(debian, extras="[dask]")
    version = run(python, "-c", "import sys; print(*sys.version_info[:2])")
    assert tuple(map(int, version.split())) >= (3, 14)
    tests = REFERENCE_VALUES, DOUBLE_DOUBLE, *AROUND_THE_KERNELS
    run_tests(python, *tests, "-k", "6legs or not test_reference.py")
