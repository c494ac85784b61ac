"""From the caller's momenta to the momentum of every set of legs."""
