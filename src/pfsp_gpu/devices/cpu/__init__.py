"""Threads, vector lanes, and the compiler with its cache.

`lanes` and the modules that add to it import Numba, as every module with a kernel does. That is
slow, so such modules are imported on use.
"""
