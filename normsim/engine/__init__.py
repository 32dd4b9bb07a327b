"""What the compiled kernels of all models share. A kernel reads and writes no results."""
