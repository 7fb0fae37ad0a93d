"""python -m tests.python_reference: writes docs/python.md from the docstrings. A test fails if it is out of date."""

import inspect
import re
from functools import cached_property

from pydantic import BaseModel

import zonecli
from tests.support import ROOT

PAGE = ROOT / "docs/python.md"
INTRODUCTION = """# Python reference

The commands only parse, call these and print. This page lists every public name, and `help(zonecli.NAME)` explains its
arguments. What is listed here stays compatible from release to release; anything else may change.

```python
import zonecli

city = zonecli.generate(stations=12, customers=200, seed=1)  # or zonecli.load_instance(path)
solution = zonecli.solve(city, zones=4, method="bd", gap=0.005)
print(solution.profit, solution.status, solution.zones_frame(), solution.fees_frame())

fresh = zonecli.generate(stations=12, customers=200, seed=1, demand_seed=2, scenarios=30)
print(zonecli.evaluate(solution, fresh).profit)
solution.save("plan.json")
```

Flags are keyword arguments with underscores, and switches are nested mappings. Notices go to the `zonecli` logger.
[Extending](extending.md) has longer examples.

<!-- What follows is made from the docstrings by `make format`. -->
"""
# What only zonecli's own methods need. Leaving it out of the page keeps it free to change.
INTERNAL = {
    "Job": "tighten_in_units start_with_plan start_with_bound market money_scale tolerance close",
    "Problem": "with_periods",
    "Evaluation": "of",
    "Instance": "provenance",
    "Plan": "fees_for shape_faults renumbered",
    "Settings": "declared entry",
}


def summary(thing):
    """A docstring's first paragraph, on one line. One that is inherited or made up by a library does not count."""
    text = vars(thing).get("__doc__") if inspect.isclass(thing) else thing.__doc__
    assert text and not text.startswith(f"{getattr(thing, '__name__', '')}("), f"{thing} has no docstring"
    return " ".join(inspect.cleandoc(text).split("\n\n")[0].split()).replace("|", "\\|")


def arguments(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return list(thing.model_fields)
    parameters = inspect.signature(thing).parameters.values()
    return [p.name for p in parameters if p.name not in ("self", "cls") and p.kind is not p.VAR_KEYWORD]


def members(kind):
    """The public methods and properties that zonecli's own classes give it."""
    found = {}
    for parent in reversed(kind.__mro__):
        if parent.__module__.startswith("zonecli"):
            found |= {name: member for name, member in vars(parent).items() if not re.match("_|model_", name)}
    for name, member in found.items():
        if name in INTERNAL.get(kind.__name__, "").split():
            continue
        if isinstance(member, property | cached_property):
            yield f"`.{name}`", summary(member)
        elif inspect.isfunction(member) or isinstance(member, classmethod):
            yield f"`.{name}({', '.join(arguments(getattr(kind, name)))})`", summary(getattr(kind, name))


def table(rows):
    return "\n| Name | What it is |\n|---|---|\n" + "".join(f"| {name} | {text} |\n" for name, text in rows)


def text():
    things = {name: getattr(zonecli, name) for name in zonecli.__all__ if name != "__version__"}
    classes = {name: thing for name, thing in things.items() if inspect.isclass(thing)}
    errors = {name: thing for name, thing in classes.items() if issubclass(thing, Exception)}
    page = INTRODUCTION + "\n## Functions\n"
    page += table(
        (f"`{name}({', '.join(arguments(thing))})`", summary(thing))
        for name, thing in things.items()
        if name not in classes
    )
    page += "\n## Errors\n" + table((f"`{name}`", summary(error)) for name, error in errors.items())
    page += "\n## Classes\n"
    for name, kind in classes.items():
        if name not in errors:
            page += f"\n### {name}\n\n{summary(kind)}\n\n`{name}({', '.join(arguments(kind))})`\n"
            page += table(rows) if (rows := list(members(kind))) else ""
    return page


if __name__ == "__main__":
    PAGE.write_text(text(), "utf-8")
