"""The bounds and kernels that choose zones and fees without a solver."""
