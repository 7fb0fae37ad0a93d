"""Measurements of speed, memory and the quality of advice. `python -m benchmarks` lists them."""
