"""The numba kernels behind `exact`, `search` and the bounds of `bd`."""
