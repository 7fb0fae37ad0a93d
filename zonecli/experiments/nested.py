"""Nested settings under dotted names, such as `tariffs.per_minute`, and their values as short text."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel

Scalar = bool | int | float | str | None


def nested(name: str, value: Any) -> dict[str, Any]:
    """`nested("a.b", 1)` is `{"a": {"b": 1}}`."""
    first, _, rest = name.partition(".")
    return {first: nested(rest, value) if rest else value}


def flattened(data: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    """`flattened({"a": {"b": 1}})` is `{"a.b": 1}`."""
    flat: dict[str, Any] = {}
    for name, value in data.items():
        flat |= flattened(value, f"{prefix}{name}.") if isinstance(value, Mapping) else {f"{prefix}{name}": value}
    return flat


def explicit(value: Any) -> Any:
    """Plain data with just the fields that were given, including any given its default."""
    if isinstance(value, BaseModel):
        given = [name for name in type(value).model_fields if name in value.model_fields_set]
        return {name: explicit(getattr(value, name)) for name in given}
    return [explicit(item) for item in value] if isinstance(value, tuple | list) else value


def as_text(value: Any) -> str:
    """A value much as a config would give it."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{name}: {as_text(item)}" for name, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(as_text, value)) + "]"
    if value is None:
        return "null"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def as_scalar(value: Any) -> Scalar:
    """What fits in one cell: the value itself, or the text of a list or mapping."""
    return as_text(value) if isinstance(value, Mapping | tuple | list) else value
