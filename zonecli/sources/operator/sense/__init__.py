"""Whether a log whose cells are all valid makes sense as a whole. `step.py` lists the checks."""
