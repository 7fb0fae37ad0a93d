"""docs/reference/options.md, from the commands' flags and the schemas. `tests.python_reference` writes it."""

import functools
import inspect
import json
import re
import typing

import typer
from pydantic import BaseModel

import zonecli
from tests.docstrings import code, entries
from tests.support import ROOT
from zonecli.advice.options import AdviceSettings
from zonecli.advice.trial.options import TrialSettings
from zonecli.cli.app import app
from zonecli.experiments.grid.config import Experiment
from zonecli.files.options import options_of
from zonecli.solving.settings import Settings
from zonecli.sources.generated.recipe import RecipeGrid
from zonecli.sources.operator.options import ImportOptions
from zonecli.sources.study.options import StudyDraw

PAGE = ROOT / "docs/reference/options.md"
INTRODUCTION = """# Options

<!-- Made from the declarations by `make format`. -->
Every command takes `--help`, and `--debug`, which shows tracebacks. `zonecli` alone takes `--version`, and
`--install-completion` or `--show-completion` for the shell. A name with a dot is nested: `--set bd.zoning_cuts=true` is
`bd: {zoning_cuts: true}` in a config, and `bd={"zoning_cuts": True}` in [Python](python.md).
"""
# In the page's order: the Python function that does each command's work, and the schema of its options.
COMMANDS = {
    "generate": ("generate", RecipeGrid),
    "solve": ("solve", Settings),
    "evaluate": ("evaluate", None),
    "import trips": ("import_trips", ImportOptions),
    "import study": ("import_study", StudyDraw),
    "advise": ("advise", AdviceSettings),
    "trial": ("trial", TrialSettings),
    "report": ("save_report", None),
    "export": ("export", None),
    "compare": ("compare", Experiment),
    "tables": (None, None),
    "init": (None, None),
    "compile": (None, None),
    "solvers": (None, None),
}
HEADER = "| Flag | Python name or config key | Default | Meaning |\n|---|---|---|---|\n"
DEFAULT = re.compile(r" ?Default: (.*?)\.(?= Repeatable\.$|$)")


class Row(typing.NamedTuple):
    flag: str  # with its value, as in --help
    names: tuple[str, ...]
    default: str
    meaning: str

    @classmethod
    def of(cls, flag, name, help_text):
        default = DEFAULT.search(help_text)
        return cls(flag, (name,) if name else (), default[1] if default else "", DEFAULT.sub("", help_text))

    def __str__(self):
        cells = (f"`{self.flag}`" if self.flag else "", code(self.names), self.default, self.meaning)
        return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |\n"


@functools.cache
def command(words):
    found = typer.main.get_command(app)
    for word in words.split():
        found = found.commands[word]
    return found


def flags_of(words):
    return {flag for parameter in command(words).params for flag in parameter.opts if flag.startswith("-")}


def link(words):
    return f"[{words}]({PAGE.name}#{words.replace(' ', '-')})"


def choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return typing.get_args(annotation)
    return [choice for part in typing.get_args(annotation) for choice in choices(part)]


def spelled(words, flag):
    """With its value, or the values to choose from."""
    annotation = inspect.signature(command(words).callback).parameters[flag.name].annotation
    return f"{flag.opts[0]} {flag.metavar or '|'.join(choices(annotation))}".strip()


def described_keys(schema, prefix=""):
    """The keys that have no flag of their own, which their schema's docstring describes."""
    for names, meaning in entries(schema):
        values = [schema.model_fields[name].get_default(call_default_factory=True) for name in names]
        default = "" if set(values) <= {None, ()} else ", ".join(map(json.dumps, values))
        yield Row("", tuple(prefix + name for name in names), default, meaning)


def rows(words):
    """The declared options in their schema's order, and then the command's own flags."""
    function, schema = COMMANDS[words]
    keywords = inspect.signature(getattr(zonecli, function)).parameters if function else {}
    flags = {one.name: one for one in command(words).params if one.param_type_name == "option" and one.name != "output"}
    declared = [name for name, field in schema.model_fields.items() if field.description] if schema else []
    declared.sort(key=lambda name: name not in inspect.get_annotations(schema))  # the inherited come last
    for name in dict.fromkeys([*declared, *flags]):
        kind = schema.model_fields[name].annotation if name in declared else None
        is_nested = inspect.isclass(kind) and issubclass(kind, BaseModel)
        if name in flags:
            yield Row.of(spelled(words, flags[name]), name if name in keywords else "", flags[name].help)
        elif not is_nested:
            yield Row.of("", name, options_of(schema, name)[name].help)
        if is_nested:
            yield from described_keys(kind, f"{name}.")
    if schema:
        yield from described_keys(schema)


def usage(words):
    """How it is called, what it does, and what its arguments and its output are."""
    own = command(words)
    given = {one.metavar: one.help for one in own.params if one.param_type_name == "argument"}
    sentences = [f"`{' '.join(['zonecli', words, *given])}`: {' '.join(own.help.split())}"]
    sentences += [f"`{name}`: {text}" for name, text in given.items() if name != "INSTANCE"]
    sentences += [f"`-o`, `{spelled(words, one)}`: {one.help}" for one in own.params if one.name == "output"]
    if function := COMMANDS[words][0]:
        sentences.append(f"In Python: `zonecli.{function}`.")
    return "<br>".join(sentences)


def text():
    page, homes = INTRODUCTION, {}
    for words in COMMANDS:
        own, shared = [], {}
        for row in rows(words):
            if (home := homes.setdefault((row.default, row.meaning.removesuffix(" Repeatable.")), words)) == words:
                own.append(row)
            else:
                shared.setdefault(home, {})[row.flag.split(" ")[0] or re.sub(r"\..*", ".*", row.names[0])] = None
        as_for = "".join(f"<br>As for {link(home)}: {code(names)}." for home, names in shared.items())
        page += f"\n## {words}\n{usage(words)}{as_for}\n" + (HEADER + "".join(map(str, own)) if own else "")
    return page
