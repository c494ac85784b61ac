"""The color-ordered Berends-Giele recursion."""
