"""Benchmarks of speed and memory. They are run by `make bench`, never by the tests."""
