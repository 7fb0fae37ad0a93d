"""From a function and its declared options to a Typer command."""

import inspect
import types
import typing
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer
from typer.core import TyperCommand

from zonecli.cli.flags import flag, pairs

if TYPE_CHECKING:
    from zonecli.files.options import DeclaredOption

Options = Mapping[str, "DeclaredOption"]
Lists = Mapping[str, Callable[[str], bool]]


@dataclass(frozen=True)
class Command:
    """A command.

    Attributes:
        function: Its parameters are the command's own. Those of the `options` that are given come as `**options`.
        options: Gives the options that it shares with a Python function. It is called only for the command in use.
        lists: The flags that take several words, each with a test of whether a word is one more of its values.
    """

    function: Callable[..., None]
    example: str
    options: Callable[[], Options]
    lists: Lists

    def add_to(self, group: typer.Typer, with_flags: bool) -> None:
        """Register it. Without its options' flags it still serves for the list of commands."""
        options = {name: one for name, one in self.options().items() if one.flag} if with_flags else {}
        own = [one for one in inspect.signature(self.function).parameters.values() if one.kind is not one.VAR_KEYWORD]
        lists = self.lists

        def call(**values: Any) -> None:
            typed = {name: values.pop(name) for name in options}
            given = {name: _value(options[name], value) for name, value in typed.items() if value not in (None, [])}
            self.function(**values, **given)

        class TakesLists(TyperCommand):
            def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
                return super().parse_args(ctx, _spread(args, lists))

        keywords = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own]
        call.__signature__ = inspect.Signature([*keywords, *map(_parameter, options.items())])  # type: ignore[attr-defined]
        example = f"\b\nExample:\n  {self.example}"  # \b keeps the lines from being wrapped
        group.command(self.function.__name__, cls=TakesLists, help=inspect.getdoc(self.function), epilog=example)(call)


def command(
    example: str, options: Callable[[], Options] = dict, lists: Lists | None = None
) -> Callable[[Callable[..., None]], Command]:
    """Make a function the command of its name. `Command` explains the arguments."""
    return lambda function: Command(function, example, options, lists or {})


def _parameter(named: tuple[str, "DeclaredOption"]) -> inspect.Parameter:
    name, option = named

    def complete(incomplete: str) -> list[str]:
        return [word for word in option.suggestions if word.startswith(incomplete)]

    help_text = f"{option.help} Repeatable." if "=" in (option.metavar or "") else option.help
    completion = complete if option.suggestions else None
    described = flag(help_text, str(option.flag), metavar=option.metavar, autocompletion=completion)
    annotation = Annotated[_type_of_flag(option) | None, described]  # type: ignore[valid-type]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)


def _type_of_flag(option: "DeclaredOption") -> Any:
    """What Typer reads the flag as. The option's schema checks the value after that."""
    if "=" in (option.metavar or "") or (option.metavar or "").endswith(" ..."):
        return list[str]
    is_union = typing.get_origin(option.annotation) in (typing.Union, types.UnionType)
    kind, *others = set(typing.get_args(option.annotation)) - {type(None)} if is_union else [option.annotation]
    return kind if not others and (kind in (bool, int, float) or typing.get_origin(kind) is Literal) else str


def _value(option: "DeclaredOption", typed: Any) -> Any:
    if "=" in (option.metavar or ""):
        return pairs(str(option.flag), typed)
    return typed.split(",") if (option.metavar or "").endswith(",...") else typed


def _spread(words: list[str], lists: Lists) -> list[str]:
    """Reads `--zones 3 4` and `--zones 3,4` as `--zones 3 --zones 4`."""
    spread: list[str] = []
    listing = None  # the flag whose values are being read
    parted = [part for word in words for part in (word.split("=", 1) if word.split("=")[0] in lists else [word])]
    for word in parted:
        if listing and spread[-1] == listing:
            has_commas = any(map(lists[listing], word.split(","))) and not Path(word).exists()
            first, *others = word.split(",") if has_commas else [word]
            spread += [first, *(part for value in others for part in (listing, value))]
        elif listing and not word.startswith("-") and lists[listing](word):
            spread += [listing, word]
        else:
            listing = word if word in lists else None
            spread.append(word)
    return spread
