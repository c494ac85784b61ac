"""Times whichever colorsum is on the path. It reads a job per line, and answers in JSON."""

import json
import sys
from functools import cache, lru_cache
from statistics import median
from time import perf_counter

import colorsum

evaluator_for = lru_cache(maxsize=2)(colorsum.Evaluator)
points_for = cache(colorsum.rambo)


def answer(process, method, legs, points, helicities, seconds):
    evaluator, p = evaluator_for(process, method), points_for(legs, points, seed=1)
    times = []
    while not times or sum(times) < seconds:
        start = perf_counter()
        values = evaluator.squared(p, helicities)
        times.append(perf_counter() - start)
    return median(times), values if points is None else values[0]


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
