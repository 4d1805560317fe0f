"""Finding a GPU, compiling for it, and launching. CuPy is imported when one is looked for."""
