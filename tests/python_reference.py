"""python -m tests.python_reference: writes the two generated pages of docs/reference. A test fails if one is stale."""

import inspect
import re
from functools import cached_property

from pydantic import BaseModel

import zonecli
from tests import options_reference
from tests.docstrings import code, entries, summary
from tests.support import ROOT

PAGE = ROOT / "docs/reference/python.md"
INTRODUCTION = """# Python reference

<!-- Made from the docstrings by `make format`. -->
Every public name is here, and stays compatible from release to release; anything else may change. `help(zonecli.NAME)`
has more, with an example for the main functions. [Options](options.md) names the function behind each command that has
one. Notices go to the `zonecli` logger.

```python
import zonecli

city = zonecli.generate(stations=12, customers=200, seed=1)  # or zonecli.load_instance(path)
solution = zonecli.solve(city, zones=4, method="bd", gap=0.005)
print(solution.profit, solution.status, solution.zones_frame(), solution.fees_frame())
```
"""
# The command whose table of options describes the rest of a name's parameters.
TABLES = {function: words for words, (function, schema) in options_reference.COMMANDS.items() if schema} | {
    "Settings": "solve",
    "build_model": "solve",
}
# Classes that zonecli returns and users only read, so that the order of their arguments is of no use.
RESULTS = {"Advice", "Solution", "Trial"}
# What only zonecli's own methods need. Leaving it out of the page keeps it free to change.
INTERNAL = {
    "Job": "tighten_in_units start_with_plan start_with_bound market money_scale tolerance close",
    "Problem": "with_periods",
    "Evaluation": "of",
    "Instance": "provenance",
    "Plan": "fees_for shape_faults renumbered",
    "Settings": "declared entry",
}


def arguments(thing):
    if inspect.isclass(thing) and issubclass(thing, BaseModel):
        return list(thing.model_fields)
    parameters = inspect.signature(thing).parameters.values()
    return [p.name for p in parameters if p.name not in ("self", "cls") and p.kind is not p.VAR_KEYWORD]


def public():
    return {name: getattr(zonecli, name) for name in zonecli.__all__ if name != "__version__"}


def is_error(thing):
    return inspect.isclass(thing) and issubclass(thing, Exception)


def members(kind):
    """The public methods and properties that zonecli's own classes give it."""
    found = {}
    for parent in reversed(kind.__mro__):
        if parent.__module__.startswith("zonecli"):
            found |= {name: member for name, member in vars(parent).items() if not re.match("_|model_", name)}
    return {
        name: getattr(kind, name)
        for name, member in found.items()
        if name not in INTERNAL.get(kind.__name__, "").split()
        and (inspect.isfunction(member) or isinstance(member, property | cached_property | classmethod))
    }


def in_table(thing):
    """The parameters that are left to the table of options: those that are not in the function's own source."""
    if thing.__name__ not in TABLES:
        return set()
    listed = {name for row in options_reference.rows(TABLES[thing.__name__]) for name in row.names}
    own = inspect.getargs(thing.__code__).args if inspect.isfunction(thing) else ()
    return {name.split(".")[0] for name in listed} - set(own)


def own_entries(thing):
    elsewhere = in_table(thing)
    return [(names, text) for names, text in entries(thing) if not elsewhere.issuperset(names)]


def undescribed(thing):
    """The parameters that have no entry and no row of options. A method may name its own in its summary instead."""
    described = {name for names, _ in entries(thing) for name in names} | in_table(thing)
    if "." in thing.__qualname__:
        described |= set(re.findall(r"`(\w+)", summary(thing)))
    return [name for name in arguments(thing) if name not in described]


def call(name, thing):
    if not callable(thing):
        return f"`{name}`"
    elsewhere = in_table(thing)
    own = [one for one in arguments(thing) if one not in elsewhere]
    return f"`{name}({', '.join([*own, '**options'] if elsewhere else own)})`"


def options_link(name):
    return f" `options`: those of {options_reference.link(TABLES[name])}." if name in TABLES else ""


def in_one_line(thing):
    return summary(thing) + "".join(f"<br>{code(names)}: {text}" for names, text in entries(thing))


def text():
    things = public()
    page = INTRODUCTION + "\n## Functions\n"
    for name, thing in things.items():
        if not inspect.isclass(thing):
            page += f"- **{call(name, thing)}** {summary(thing)}{options_link(name)}\n"
            page += "".join(f"  - {code(names)}: {text}\n" for names, text in own_entries(thing))
    page += "\n## Errors\n" + "".join(f"- `{name}`: {summary(one)}\n" for name, one in things.items() if is_error(one))
    page += "\n## Classes\n"
    for name, kind in things.items():
        if inspect.isclass(kind) and not is_error(kind):
            is_made_by_users = name not in RESULTS
            page += f"\n### {name}\n{call(name, kind) + ' ' if is_made_by_users else ''}"
            page += f"{in_one_line(kind)}{options_link(name)}\n"
            page += "".join(f"- {call(f'.{name}', one)}: {in_one_line(one)}\n" for name, one in members(kind).items())
    return page


def pages():
    return {PAGE: text(), options_reference.PAGE: options_reference.text()}


if __name__ == "__main__":
    for path, content in pages().items():
        path.write_text(content, "utf-8")
