"""Tells the options that a caller gave from those that they left alone."""

from collections.abc import Mapping
from typing import Any


class _Default:
    """Marks an option that was not given, which None cannot do: None is a value for several."""

    def __repr__(self) -> str:
        return "default"


DEFAULT: Any = _Default()


def without_defaults(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, so that the rest keep the values of a config or of the settings."""
    return {name: value for name, value in options.items() if value is not DEFAULT}
