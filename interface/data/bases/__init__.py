"""The color bases of a process, and their exact matrices. docs/bases.md has the conventions."""
