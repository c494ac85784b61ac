"""The combinatorics of color that `precompute` and `evaluate` share."""
