"""The vector layer that kernels compute with, and how kernels are compiled."""
