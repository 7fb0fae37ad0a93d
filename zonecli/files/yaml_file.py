"""YAML, read without its traps.

Every scalar stays text until a typed model says what it is, so `1e-3` is a number where a number
belongs, `no` is a word where a word belongs, and `010` is ten. Aliases are counted as they expand.
"""

import contextlib
import re
from dataclasses import dataclass
from typing import Any

import yaml

from zonecli import limits
from zonecli.errors import Faults, InputError, quoted
from zonecli.files.json_file import too_deep
from zonecli.files.schema import Place
from zonecli.files.text import PathLike, read_text

NULLS = {"", "~", "null", "Null", "NULL"}
# Around these libyaml is more lenient, and a file must mean the same on every machine.
READ_OTHERWISE_BY_LIBYAML = re.compile(r"[\t?\ufeff]|[|>]\S*#")


@dataclass(frozen=True)
class Document:
    """A YAML file's content, the line of each key, and the faults found so far."""

    data: dict[str, Any]
    lines: dict[Place, int]
    faults: Faults


def read_yaml(path: PathLike) -> Document:
    """Read a file that holds one mapping. Raises InputError, with the line, if it does not."""
    text = read_text(path, limits.CONFIG_FILE_BYTES).replace("\u00a0", " ")  # as pasted from a web page
    try:
        roots = _documents(text, path)
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        cause = "indent with spaces, not tabs" if "'\\t'" in str(error.problem) else error.problem
        line = f", line {mark.line + 1}" if mark else ""
        raise InputError(f"{path}{line}: this is not valid YAML ({cause}).") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{path}: this is not valid YAML ({str(error).splitlines()[0]}).") from None
    if len(roots) != 1 or not isinstance(roots[0], yaml.MappingNode):
        raise InputError(f"{path}: expected one YAML document of `key: value` lines.")
    builder = _Builder(path)
    return Document(builder.build(roots[0], ()), builder.lines, builder.faults)


def _documents(text: str, path: PathLike) -> list[yaml.Node]:
    """Read by libyaml where PyYAML has it, which is quicker. What that refuses, PyYAML's own parser gets to explain."""
    if yaml.__with_libyaml__ and not READ_OTHERWISE_BY_LIBYAML.search(text):
        with contextlib.suppress(yaml.YAMLError, ValueError):
            return _composed(text, path, yaml.CBaseLoader)
    return _composed(text, path, yaml.BaseLoader)


def _composed(text: str, path: PathLike, loader: Any) -> list[yaml.Node]:
    depth = 0  # checked first, as composing recurses
    for event in yaml.parse(text, Loader=loader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        if depth > limits.NESTING:
            raise InputError(f"{path}: {too_deep()}")
    return [root for root in yaml.compose_all(text, Loader=loader) if root.value != ""]


class _Builder:
    def __init__(self, path: PathLike) -> None:
        self.faults = Faults(path)
        self.lines: dict[Place, int] = {}
        self.values = 0

    def build(self, node: yaml.Node, place: Place, depth: int = 0) -> Any:
        self.values += 1
        if self.values > limits.CONFIG_VALUES:
            limit = f"the limit of {limits.CONFIG_VALUES:,} values"
            raise InputError(f"{self.faults.file}: with its aliases expanded, it holds more than {limit}.")
        if depth > limits.NESTING:
            raise InputError(f"{self.faults.file}: with its aliases expanded, {too_deep()}")
        self.lines.setdefault(place, node.start_mark.line + 1)
        if isinstance(node, yaml.ScalarNode):
            return None if not node.style and node.value in NULLS else node.value
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*place, index), depth + 1) for index, item in enumerate(node.value)]
        return self._mapping(node, place, depth)

    def _mapping(self, node: yaml.Node, place: Place, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        for key_node, value_node in node.value:
            key, line = key_node.value, key_node.start_mark.line + 1
            if not isinstance(key, str):
                self.faults.add(f"line {line}", "a key must be a plain word.")
            elif key in own:
                self.faults.add(f"line {line}", f"the key {quoted(key)} is repeated.")
            elif key == "<<":
                parents = self.build(value_node, place, depth + 1)
                for parent in parents if isinstance(parents, list) else [parents]:
                    if isinstance(parent, dict):
                        merged = parent | merged
                    else:
                        self.faults.add(f"line {line}", "`<<` can only merge a mapping.")
            else:
                self.lines[(*place, key)] = line
                own[key] = self.build(value_node, (*place, key), depth + 1)
        return merged | own
