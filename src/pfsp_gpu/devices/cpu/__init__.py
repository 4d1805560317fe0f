"""Threads, vector lanes, and the compiler with its cache.

`lanes`, `draws` and `transpose` import Numba, as every module with a kernel does. That is slow, so
such modules are imported on use.
"""
