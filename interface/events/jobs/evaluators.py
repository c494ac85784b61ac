"""The evaluators of a job, one for each process that it meets."""

from typing import TYPE_CHECKING, Any

from colorsum.default_tables import store_for
from colorsum.evaluate.process import Process

if TYPE_CHECKING:
    from colorsum.evaluator import Evaluator

_MOST_EVALUATORS = 512  # a file may have ever new masses


class Evaluators:
    """`options` are those of `Evaluator`. A bad one is reported here, before any event is read."""

    def __init__(self, **options: Any) -> None:
        self.options = options
        self._made: dict[Process, Evaluator] = {}
        store_for(options["tables"])
        _evaluator("g g > g g", options | {"tables": None})  # the job's tables need not serve it

    def __getitem__(self, process: Process) -> Evaluator:
        if process not in self._made:
            if len(self._made) >= _MOST_EVALUATORS:
                self._made.clear()
            self._made[process] = _evaluator(process, self.options)
        return self._made[process]


def _evaluator(process: Process | str, options: dict[str, Any]) -> Evaluator:
    from colorsum.evaluator import Evaluator  # loads numba, which reading alone does not need

    return Evaluator(process, **options)
