"""The color algebra of amplitudes that the caller computed."""
