"""Options that are declared once, as fields of a schema, with their default and their help.

A command makes its flags from those fields, and a Python function its signature and docstring. So a module that
declares options imports nothing heavy, which keeps `--help` quick.
"""

import inspect
import re
import textwrap
import typing
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import BaseModel, Field

Function = TypeVar("Function", bound=Callable[..., Any])
DOCSTRING_WIDTH = 116


@dataclass(frozen=True)
class DeclaredOption:
    """One declared option. `help` ends with its default, and `option` explains the rest."""

    annotation: Any
    default: Any
    help: str
    metavar: str | None
    flag: str | None
    suggestions: Sequence[str]


def option(
    default: Any,
    help_text: str,
    metavar: str | None = None,
    *,
    flag: str | bool = True,
    unset: str = "",
    suggestions: Sequence[str] = (),
    **limits: Any,
) -> Any:
    """Declare a field of a schema as an option.

    Args:
        default: Its value, a function that makes it, or `...` if it must be given.
        help_text: A sentence or two that suit both the flag and the keyword argument.
        metavar: How the flag's value is written: "A,B,..." is a list with commas, "A ..." one with spaces, and
            "NAME=VALUE" a mapping, for which the flag is repeated.
        flag: The flag, if it is not the option's name with dashes. False if it has none.
        unset: What happens by default, where the value does not say, such as "every core".
        suggestions: For the shell's completion.
        limits: pydantic's, such as `ge=1`.
    """
    value = {"default_factory": default} if callable(default) else {"default": default}
    how: dict[str, Any] = {"metavar": metavar, "flag": flag, "unset": unset, "suggestions": list(suggestions)}
    return Field(**value, description=help_text, json_schema_extra=how, **limits)


def options_of(model: type[BaseModel], *names: str) -> dict[str, DeclaredOption]:
    """The options that a schema declares: those named, or else all."""
    options, plain_types = {}, typing.get_type_hints(model)  # without what only validation needs
    for name in names or model.model_fields:
        field = model.model_fields[name]
        how: Any = field.json_schema_extra
        default = None if field.is_required() else field.get_default(call_default_factory=True)
        shown = how["unset"] or _as_typed(default, " " if str(how["metavar"]).endswith(" ...") else ",")
        flag = f"--{name.replace('_', '-')}" if how["flag"] is True else how["flag"] or None
        help_text = f"{field.description} Default: {shown}." if shown else str(field.description)
        options[name] = DeclaredOption(plain_types[name], default, help_text, how["metavar"], flag, how["suggestions"])
    return options


def takes_options(options: Mapping[str, DeclaredOption]) -> Callable[[Function], Function]:
    """Show these options in the signature and under "Args:" of a function that takes them as `**options`."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        *own, rest = signature.parameters.values()
        keywords = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=one.default, annotation=one.annotation)
            for name, one in options.items()
            if name not in signature.parameters
        ]
        function.__signature__ = signature.replace(parameters=[*own, *keywords, rest])  # type: ignore[attr-defined]
        lines = [
            textwrap.fill(f"{name}: {one.help}", DOCSTRING_WIDTH, initial_indent=" " * 4, subsequent_indent=" " * 8)
            for name, one in options.items()
        ]
        arguments = re.compile(r"^Args:(\n +.*)*", re.MULTILINE)
        function.__doc__ = arguments.sub(lambda found: "\n".join([found[0], *lines]), inspect.getdoc(function) or "")
        return function

    return decorate


def _as_typed(default: Any, separator: str) -> str:
    """A default as one would type it. Empty for one that needs no mention, such as False."""
    if isinstance(default, tuple):
        return separator.join(_as_typed(item, separator) for item in default)
    if isinstance(default, float):
        return f"{default:g}"
    return str(default) if type(default) in (int, str) else ""
