"""Typed, frozen models for configs and stored results, with errors that people can act on."""

import os
import re
import typing
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    model_serializer,
)

from zonecli import limits
from zonecli.errors import Faults, quoted, suggestion

Place = tuple[str | int, ...]
UNION_BRANCH = re.compile(r"\[|^constrained-|^(float|str)$")
MOST_ERRORS_COMPARED = 50  # comparing each error with all others would be slow on a file with thousands
MOST_KEYS_LISTED = 8  # they fit a line
Item = TypeVar("Item")
Amount = Annotated[float, Field(ge=-limits.AMOUNT, le=limits.AMOUNT)]
Price = Annotated[float, Field(ge=0, le=limits.AMOUNT)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]
PathText = Annotated[
    str,
    Field(min_length=1),
    BeforeValidator(lambda value: os.fspath(value) if isinstance(value, os.PathLike) else value),
]
OneOrMore = Annotated[
    tuple[Item, ...], BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
]
_ADDED = "added since a release"
# Such a field is written only where it differs from its default, so that an older file writes back as it was.
Added = Annotated[Item, _ADDED]


class Schema(BaseModel):
    """Rejects unknown keys, infinities and not-a-number."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)


class Extended(Schema):
    """A schema with fields that are marked `Added`."""

    @model_serializer(mode="wrap")
    def _without_unused_additions(self, serialise: SerializerFunctionWrapHandler) -> dict[str, Any]:
        data = serialise(self)
        for name, field in type(self).model_fields.items():
            if _ADDED in field.metadata and getattr(self, name) == field.default:
                data.pop(name, None)
        return data


Model = TypeVar("Model", bound=BaseModel)


def validate(
    model: type[Model], data: Mapping[str, Any], faults: Faults | None = None, lines: Mapping[Place, int] | None = None
) -> Model:
    """Build a model from plain data, or raise one InputError that lists everything wrong with it."""
    faults = faults or Faults("")
    try:
        result = model.model_validate(data)
    except ValidationError as invalid:
        errors = invalid.errors()
        for error in errors:
            # A list whose only item is wrong is also "too short"; the item's own error says more.
            inner = (other["loc"][: len(error["loc"])] for other in errors[:MOST_ERRORS_COMPARED] if other is not error)
            if error["type"] != "too_short" or error["loc"] not in inner:
                faults.add(_line_of(error["loc"], lines or {}), _explain(model, error))
    faults.raise_any()
    return result


def overlay(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, mapping by mapping."""
    result = dict(base)
    for key, value in changes.items():
        both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = overlay(result[key], value) if both else value
    return result


def _line_of(place: Place, lines: Mapping[Place, int]) -> str:
    for length in range(len(place), 0, -1):
        if place[:length] in lines:
            return f"line {lines[place[:length]]}"
    return ""


def _explain(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    place, kind = error["loc"], error["type"]
    # pydantic puts the name of a union's branch among the keys.
    keys = [part for part in place if kind == "extra_forbidden" or not UNION_BRANCH.search(str(part))]
    name = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in keys).lstrip(".")
    if kind == "extra_forbidden":
        return f"unknown key {quoted(name)}.{_key_hint(str(place[-1]), _model_at(model, place[:-1]))}"
    if kind == "missing":
        return f'"{name}" is missing.'
    if kind == "value_error":
        return f"{name}: {error['ctx']['error']}" if name else str(error["ctx"]["error"])
    if kind in ("too_long", "too_short"):
        limit = error["ctx"].get("max_length")
        wanted = f"has more than the limit of {limit:,} items" if limit else "has too few items"
        return f'"{name}" {wanted}.'
    wanted = {"model_type": "should be a mapping", "tuple_type": "should be a list"}.get(kind, error["msg"])
    wanted = wanted.removeprefix("Input ").split(", unable")[0]
    wanted = wanted.replace("less than or equal to", "at most the limit of")
    is_share = 1 in (error.get("ctx", {}).get("lt"), error.get("ctx", {}).get("le"))
    hint = " It is a share: 0.3 means 30%." if is_share else ""
    return f'"{name}" {wanted}, but it is {quoted(error["input"])}.{hint}'


def _key_hint(key: str, model: type[BaseModel]) -> str:
    """A near miss, or the mapping that the key belongs in, or else all the keys if they are few."""
    for name, field in model.model_fields.items():
        inner = _model_within(field.annotation)
        if inner and key in inner.model_fields:
            return suggestion(key, model.model_fields) or f' It belongs under "{name}".'
    few = f" The keys are {', '.join(model.model_fields)}." if len(model.model_fields) <= MOST_KEYS_LISTED else ""
    return suggestion(key, model.model_fields) or few


def _model_at(model: type[BaseModel], place: Place) -> type[BaseModel]:
    for part in place:
        if isinstance(part, str) and part in model.model_fields:
            model = _model_within(model.model_fields[part].annotation) or model
    return model


def _model_within(annotation: object) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_within, typing.get_args(annotation))), None)
