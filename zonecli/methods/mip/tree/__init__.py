"""Benders that branches on the tessellation first: what `bd` and `bd-paper` share.

A master that holds every tessellation at once has a hopeless relaxation: until its generators are whole numbers, each
pair of stations takes its own fee. With the tessellation fixed, the master shrinks to a fee for each pair of zones.
Cuts are written on the fees between *stations*, so a cut found under one tessellation holds under all the others.
"""
