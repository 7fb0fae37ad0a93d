"""Users' names, made safe to show."""

import re

# The control characters, the line separators, and the marks that reverse the direction of the text after them.
CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def without_controls(text: str) -> str:
    """Text on one line, with a space for each character that a terminal or a typesetter would obey."""
    return CONTROLS.sub(" ", text)
