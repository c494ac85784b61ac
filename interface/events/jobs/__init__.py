"""The jobs that run over a file's events: evaluating and reweighting."""
