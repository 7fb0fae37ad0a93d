"""Where a condition stops holding."""

from collections.abc import Callable


def turning_point(holds: Callable[[float], bool], true_at: float, false_at: float, bisections: int) -> float:
    """The point between the two at which it turns. Either may be the lower."""
    for _ in range(bisections):
        middle = (true_at + false_at) / 2
        true_at, false_at = (middle, false_at) if holds(middle) else (true_at, middle)
    return (true_at + false_at) / 2
