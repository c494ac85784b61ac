"""The recursion in the multiplet basis."""
