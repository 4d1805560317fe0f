"""The searches, a folder for each. None imports another: `methods` combines them.

A file has the same name in every folder that has its role:

    task.py        what the engine is asked to do, which is the same on every device
    control.py     its clock, or its planner: what to do next
    cooling.py     an annealer's temperatures
    cpu.py         its arrays on the CPU. Imports Numba, so it is imported on use
    cpu_kernel.py  the compiled loops, with their parts in other files named cpu_*.py
    cuda.py        its arrays and launches on a GPU. The kernel is in kernels/, named as the folder
    work.py        a piece of its work on either device, as the placement rule sees it
    selftest.py    a short, fixed search that a GPU must repeat exactly
"""
