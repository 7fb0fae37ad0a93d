"""Reads a rules file."""

from zonecli.files.schema import validate
from zonecli.files.text import PathLike
from zonecli.files.yaml_file import read_yaml
from zonecli.problem.rules import Rules


def load_rules(path: PathLike) -> Rules:
    """The rules in a YAML file, whose keys are the fields of `Rules`. Raises InputError with all of its faults."""
    document = read_yaml(path)
    return validate(Rules, document.data, document.faults, document.lines)
