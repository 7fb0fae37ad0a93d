"""The two generated pages of docs/reference, and the docstrings that they are made from."""

import doctest
import inspect
import re
import shutil
import typing

import pytest
from pydantic import BaseModel

import zonecli
from tests import options_reference, python_reference
from tests.options_reference import COMMANDS, command, flags_of
from tests.support import ROOT

PUBLIC = python_reference.public()
MAIN_FUNCTIONS = (
    "generate solve evaluate import_trips instance_from_frames advise trial judge compare export save_report save_map "
    "load_instance save_instance load_solution"
)


def section(words):
    """What stands under a command's heading in the page of options. Under none stands what is `zonecli`'s own."""
    introduction, *sections = options_reference.PAGE.read_text("utf-8").split("\n## ")
    return dict(text.split("\n", 1) for text in sections)[words] if words else introduction


def commands_under(words):
    below = [f"{words} {name}".strip() for name in getattr(command(words), "commands", ())]
    return [words, *(name for one in below for name in commands_under(one))]


def keys_within(kind):
    """The fields of every schema in an annotation, however deep."""
    if inspect.isclass(kind) and not typing.get_args(kind) and issubclass(kind, BaseModel):
        return {key for name, field in kind.model_fields.items() for key in (name, *keys_within(field.annotation))}
    return {key for part in typing.get_args(kind) for key in keys_within(part)}


def test_the_pages_are_up_to_date():
    for path, text in python_reference.pages().items():
        assert path.read_text("utf-8") == text, "Run `make format`."


@pytest.mark.parametrize("words", [words for words in commands_under("") if words != "import"])
def test_every_flag_stands_whole_under_its_own_command(words):
    assert flags_of(words) - set(re.findall(r"`(-[\w-]+)[ `]", section(words))) == set()


@pytest.mark.parametrize("words", [words for words, (_, schema) in COMMANDS.items() if schema])
def test_every_key_is_named_however_deeply_it_is_nested(words):
    linked = re.findall(r"As for \[(.*?)\]", section(words)) + ["generate", "import study"] * (words == "compare")
    named = re.findall(r"[`.](\w+)(?=[`.])", "".join(map(section, [words, *linked])))
    assert keys_within(COMMANDS[words][1]) - set(named) == set()


@pytest.mark.parametrize("name", [name for name, thing in PUBLIC.items() if not python_reference.is_error(thing)])
def test_every_public_parameter_is_described(name):
    thing = PUBLIC[name]
    methods = filter(callable, python_reference.members(thing).values()) if inspect.isclass(thing) else ()
    lacking = {one.__qualname__: python_reference.undescribed(one) for one in (thing, *methods)}
    assert {name: parameters for name, parameters in lacking.items() if parameters} == {}


@pytest.mark.parametrize("name", sorted({*MAIN_FUNCTIONS.split(), *(n for n in PUBLIC if ">>>" in PUBLIC[n].__doc__)}))
def test_the_docstrings_example_runs(name):
    shutil.copytree(ROOT / "instances", "instances")
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {"zonecli": zonecli}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert (failed, attempted > 0) == (0, True)
