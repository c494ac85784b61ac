"""The exact algebra of color bases: from texts to flows, and their matrices. See docs/bases.md."""
