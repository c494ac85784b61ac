"""Text and CSV tables of momenta."""
