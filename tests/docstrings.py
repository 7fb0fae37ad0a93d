"""Reads docstrings, for the two reference pages."""

import inspect
import re

SECTION = re.compile(r"^(?:Args|Attributes):\n((?: +.*\n?)+)", re.MULTILINE)
ENTRY = re.compile(r"^    (\w+(?:, \w+)*): (.*(?:\n {8}.*)*)", re.MULTILINE)


def docstring(thing):
    """One that is inherited or made up by a library does not count."""
    text = vars(thing).get("__doc__") if inspect.isclass(thing) else thing.__doc__
    assert text and not text.startswith(f"{getattr(thing, '__name__', '')}("), f"{thing} has no docstring"
    return inspect.cleandoc(text)


def summary(thing):
    """The first paragraph, on one line."""
    return " ".join(docstring(thing).split("\n\n")[0].split())


def entries(thing):
    """What "Args:" and "Attributes:" say: the names of each entry, and its text on one line."""
    found = ENTRY.findall("".join(SECTION.findall(docstring(thing))))
    return [(names.split(", "), " ".join(text.split())) for names, text in found]


def code(names):
    return ", ".join(f"`{name}`" for name in names)
