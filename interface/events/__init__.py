"""Event files: reading, evaluating and reweighting them."""

from colorsum.events.jobs.evaluation import evaluate_file
from colorsum.events.jobs.reweighting import reweight

__all__ = ["evaluate_file", "reweight"]
