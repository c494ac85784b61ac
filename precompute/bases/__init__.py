"""The exact matrices of the color bases of a process. See docs/bases.md."""
