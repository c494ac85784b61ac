"""The color sum of the caller's amplitudes: beside BLAS, beside a release, and in large bases."""

from contextlib import ExitStack, contextmanager
from statistics import median
from typing import NamedTuple

from measuring import in_fresh_process, memory_text, on_one_core, print_table, time_text, worker
from release import RELEASE, installed

ONE_THREAD = {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1", "VECLIB_MAXIMUM_THREADS": "1"}
ONE_LINE = [f"u u~ > {gluons}g" for gluons in range(2, 8)]
OTHERS = ["g g > 5g", "g g > 6g", "g g > 8g", "u d > u d 3g", "u d > u d 4g"]
WAYS = ["Evaluator.color_sum", "colorsum.color_sum", "basis.color_sum"]
# A batch is larger than the second cache, as another program's would be.
BATCH_AMPLITUDES, FEWEST_VECTORS = 2**18, 64
_ROUNDS = 11
DIPOLES, MOST_COMPLETE_GLUONS = "apply_dipoles(a, weights)", 10


class Timing(NamedTuple):
    tensors: int
    seconds: float
    first: float
    peak: int


@contextmanager
def now_and_then():
    with ExitStack() as stack:
        paths = {}, {"PYTHONPATH": str(installed())}
        yield [
            stack.enter_context(worker(ONE_THREAD | path, "color_sum_worker.py")) for path in paths
        ]


def row(now, then, process, is_batch):
    tensors = now(process=process, way="size", vectors=None)
    vectors = max(FEWEST_VECTORS, BATCH_AMPLITUDES // tensors) if is_batch else None
    rivals = [*((now, way) for way in [*WAYS, "BLAS"]), *((then, way) for way in WAYS[:2])]
    rounds = [
        [ask(process=process, way=way, vectors=vectors) for ask, way in rivals]
        for _ in range(_ROUNDS)
    ]
    values = [answer[1] for answer in rounds[0] if answer]
    if max(values) / min(values) - 1 > 1e-10:
        raise SystemExit(f"{process}: the sums differ, {values}")
    times = [[answer[0] for answer in answers if answer] for answers in zip(*rounds, strict=True)]
    evaluator, function, basis, blas, old_evaluator, old_function = times
    texts = [
        time_text(median(seconds) / (vectors or 1)) if seconds else "" for seconds in times[:4]
    ]
    pairs = (evaluator, old_evaluator), (function, old_function), (basis, old_evaluator)
    return [process, tensors, *texts, *(gain(*pair) for pair in [*pairs, (evaluator, blas)])]


def gain(ours, theirs):
    """Round by round, since a shared machine drifts."""
    return f"{median(b / a for a, b in zip(ours, theirs, strict=True)):.3g}×" if theirs else ""


def beside_others():
    gains = [*(f"{way} over {RELEASE}" for way in WAYS), "over BLAS"]
    header = ["process", "tensors", *WAYS, "BLAS", *gains]
    with now_and_then() as both:
        for title, is_batch in (("One vector", False), ("Per vector in a batch", True)):
            print_table(
                title, header, (row(*both, process, is_batch) for process in ONE_LINE + OTHERS)
            )


def timed(setup, call):
    """The median time of a call in a new process, that of the first, and the peak memory."""
    code = f"""
        import time, numpy as np, colorsum
        basis, times, random = colorsum.open_tables().basis({setup}), [], np.random.default_rng(1)
        legs = len(basis.partons)
        a = random.normal(size=(len(basis), 2)).view(complex)[:, 0]
        weights = random.normal(size=(legs, legs, 2)).view(complex)[..., 0]
        while len(times) < 4 or sum(times[1:]) < 1:
            start = time.perf_counter()
            basis.{call}
            times.append(time.perf_counter() - start)
        result = len(basis), times
    """
    (tensors, (first, *times)), _, peak = in_fresh_process(code, **ONE_THREAD)
    return Timing(tensors, median(times), first, peak)


def call_row(gluons, kind, call):
    measured = timed(f"{gluons}, {kind!r}", call)
    return [
        gluons,
        kind,
        measured.tensors,
        time_text(measured.seconds),
        time_text(measured.first),
        memory_text(measured.peak),
    ]


def dipole_row(gluons):
    ours = timed(f"{gluons}, 'multiplet'", DIPOLES)
    row = [
        gluons,
        ours.tensors,
        time_text(ours.seconds),
        time_text(ours.first),
        memory_text(ours.peak),
    ]
    if gluons > MOST_COMPLETE_GLUONS:
        return [*row, "", "", "", ""]
    flows = timed(f"{gluons}, 'complete'", DIPOLES)
    gain = f"{flows.seconds / ours.seconds:.3g}×"
    return [*row, flows.tensors, time_text(flows.seconds), memory_text(flows.peak), gain]


def soft_gluons():
    for call in (DIPOLES, "emit(a, 0)", "color_correlated(a)", "color_sum(a)"):  # compile
        for kind in ("complete", "multiplet"):
            timed(f"5, {kind!r}", call)
    header = ["gluons", "basis", "tensors", "one call", "the first", "peak memory"]
    with on_one_core():
        ours = ["gluons", "multiplets", "one call", "the first", "peak memory"]
        columns = [*ours, "complete basis", "one call", "peak memory", "gain"]
        print_table("apply_dipoles", columns, map(dipole_row, (6, 8, 10, 12)))
        for call in ("color_correlated(a)", "emit(a, 0)"):
            print_table(call, header, (call_row(n, "multiplet", call) for n in (8, 10, 12)))
        sizes = [(n, kind) for n in (8, 10) for kind in ("adjoint", "trace", "complete")]
        print_table(
            "in_multiplets", header, (call_row(*size, "in_multiplets(a)") for size in sizes)
        )


def listed_row():
    code = """
        import itertools, time, numpy as np, colorsum
        words = itertools.permutations([1, 2, 5, 6, 7, 8, 9])
        texts = [f"1 T({','.join(map(str, word))},3,4)" for word in words]
        start = time.perf_counter()
        basis = colorsum.open_tables().basis_of(texts)
        read = time.perf_counter()
        basis.color_sum(np.ones(len(texts)))
        result = len(texts), read - start, time.perf_counter() - start
    """
    in_fresh_process(code)  # compiles
    (texts, *times), _, _ = in_fresh_process(code)
    return [texts, *map(time_text, times)]


def large_bases():
    with on_one_core():
        header = ["gluons", "basis", "tensors", "one color sum", "the first", "peak memory"]
        rows = (call_row(gluons, "complete", "color_sum(a)") for gluons in range(6, 11))
        print_table("The complete basis", header, rows)
        header = ["texts", "basis_of", "with the first sum, in a new process"]
        print_table("MadGraph's tensors of one line with 7 gluons", header, [listed_row()])


def main():
    beside_others()
    large_bases()
    soft_gluons()
