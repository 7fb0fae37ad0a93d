"""Grids of runs: their config, their processes and their stored results."""
