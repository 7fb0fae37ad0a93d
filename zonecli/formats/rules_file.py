"""Reads a rules file."""

import os
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from zonecli.errors import InputError, notices
from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.problem.rules import Rules

SLOW_ABOVE_BYTES = 100_000  # about a second's reading
KEYS_OF_AN_EXPERIMENT = {
    "rules": "A rules file holds the rules themselves: remove that heading.",
    "constraints": "Constraints on the fees go in a config for `zonecli compare`, or to zonecli.solve in Python.",
}


def load_rules(path: PathLike) -> Rules:
    """The rules in a YAML file, whose keys are the fields of `Rules`. Raises InputError with all of its faults."""
    with suppress(OSError, ValueError):  # reading it says what is wrong
        if Path(path).stat().st_size > SLOW_ABOVE_BYTES:
            notices.info("%s is large. Reading it takes some seconds, which no time limit counts.", path)
    document = read_yaml(path)
    for key, cure in KEYS_OF_AN_EXPERIMENT.items():
        if key in document.data:
            raise InputError(f'{path}, line {document.lines[key,]}: unknown key "{key}". {cure}')
    return validate(Rules, document.data, document.faults, document.lines)


def with_rules_read(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options with `rules` as plain data, whether it was a path, `Rules` or a mapping. None counts as not given."""
    options = dict(options)
    rules = options.pop("rules", None)
    if isinstance(rules, str | os.PathLike):
        rules = load_rules(rules)
    if rules is not None:
        options["rules"] = rules.model_dump(exclude_unset=True) if isinstance(rules, Rules) else rules
    return options
