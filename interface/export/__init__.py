"""Shared libraries for C, C++ and Fortran, made of the kernels and plans of `evaluate`.

`library/` has the C layer, and `beside/` the files that are copied beside a library.
"""
