"""Finished runs: how they are stored and checked, and their tables and figures."""
