"""How numbers and names are written for people. A missing number is a dash."""

import math
import re

# The control characters, the line separators, and the marks that reverse the direction of the text after them.
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def money(value: float | None, signed: bool = False) -> str:
    """An amount to two decimals, without its currency."""
    if value is None:
        return "-"
    sign = "+" if signed else ""
    return f"{round(value, 2) + 0.0:{sign},.2f}"  # adding zero turns -0.0 into 0.0


def supported(value: float, interval: tuple[float, float] | None, signed: bool = False) -> str:
    """An amount with no more digits than its interval supports: "22" within 19.5 to 24.6, "1.9" within 1 to 3."""
    margin = (interval[1] - interval[0]) / 2 if interval else 0
    decimals = min(2, -math.floor(math.log10(margin / 2))) if margin > 0 else 2
    if value:  # a wide interval still leaves an amount its first two digits
        decimals = max(decimals, min(0, 1 - math.floor(math.log10(abs(value)))))
        if round(value, decimals) == 0:  # its sign can decide the advice
            decimals = min(2, -math.floor(math.log10(abs(value))))
    return f"{round(value, decimals) + 0.0:{'+' if signed else ''},.{max(0, decimals)}f}"


def amount(value: float) -> str:
    """A mean count to two figures, or as a whole number if it has more."""
    return f"{value:,.0f}" if abs(value) >= 10 else f"{round(value, 4) + 0.0:.2g}"


def fee_text(value: float) -> str:
    """A fee with just the decimals that it needs."""
    return f"{value + 0.0:.10g}"


def percent(fraction: float | None, decimals: int = 1, signed: bool = False) -> str:
    """From 0.125 to "12.5%"."""
    if fraction is None:
        return "-"
    sign = "+" if signed else ""
    return f"{round(100 * fraction, decimals) + 0.0:{sign}.{decimals}f}%"


def share_text(share: float) -> str:
    """A sensitivity to three figures, as it is tiny in a currency with a small unit."""
    return f"{100 * share:.3g}%"


def seconds_text(seconds: float | None) -> str:
    """A time without its unit, to the millisecond if it is under a second."""
    if seconds is None:
        return "-"
    return f"{seconds:.3f}" if seconds < 1 else f"{seconds:.1f}"


def counted(number: int, noun: str) -> str:
    """A number and its noun: "1 zone", "1,200 zones"."""
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def listing(items: list[str]) -> str:
    """From ["a", "b", "c"] to "a, b and c"."""
    return "".join(items) if len(items) < 2 else f"{', '.join(items[:-1])} and {items[-1]}"


def without_controls(text: str) -> str:
    """Text on one line, with a space for each character that a terminal or a typesetter would obey."""
    return CONTROLS.sub(" ", text)
