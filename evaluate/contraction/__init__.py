"""Color sums of ordered amplitudes: pair by pair, or by the Fourier transform."""
