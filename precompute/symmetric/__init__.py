"""The symmetric group: its irreps, its FFT, and the overlaps that live on it."""
