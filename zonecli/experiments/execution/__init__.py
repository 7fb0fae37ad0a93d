"""Carrying runs out: in processes here, or on a cluster."""
