"""How numbers are written for people."""


def money(value: float | None) -> str:
    return "-" if value is None else f"{round(value, 2) + 0.0:,.2f}"


def fee_text(value: float) -> str:
    return f"{value + 0.0:.10g}"


def percent(fraction: float | None, decimals: int = 1, signed: bool = False) -> str:
    if fraction is None:
        return "-"
    return f"{round(100 * fraction, decimals) + 0.0:{'+' * signed}.{decimals}f}%"


def seconds_text(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.3f}" if seconds < 1 else f"{seconds:.1f}"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
