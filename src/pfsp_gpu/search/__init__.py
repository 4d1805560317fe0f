"""What engines share: the run and its clock, a shop as kernels see it, and placement."""
