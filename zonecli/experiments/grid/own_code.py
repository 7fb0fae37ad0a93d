"""The source of a user's own method. It is part of a run's identity, and it travels with the run.

A worker imports the very bytes that the run's key was made from. So it needs no shared disk, and neither an edit
during the grid nor a stale bytecode file can put one version's result under another's key.
"""

import ast
import hashlib
import importlib.util
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import NamedTuple

from zonecli import limits
from zonecli.errors import InputError
from zonecli.files.text import read_bytes

PACKAGE_FILE = "__init__.py"


class Module(NamedTuple):
    """One Python file."""

    path: str
    source: bytes


@dataclass(frozen=True)
class OwnCode:
    """A method's module, and the user's other modules that it imports, by their dotted names."""

    folder: str
    modules: dict[str, Module]

    @cached_property
    def digest(self) -> str:
        """Changes with any of the sources, and not with where they lie."""
        sources = sorted((name, module.source) for name, module in self.modules.items())
        return hashlib.sha256(repr(sources).encode()).hexdigest()[:16]

    def install(self) -> None:
        """Have this process import these modules from their recorded sources."""
        if _IMPORTER not in sys.meta_path:
            sys.meta_path.insert(0, _IMPORTER)
        _IMPORTER.modules |= self.modules
        if self.folder not in sys.path:
            sys.path.append(self.folder)  # for what reading the imports cannot find, such as compiled modules


def find_own_code(method: str, folders: Sequence[Path]) -> OwnCode:
    """Read, and do not run, the module of `module:function`. It lies in one of the folders, or is installed."""
    module_name, _, function_name = method.partition(":")
    top = module_name.partition(".")[0]
    if top == "__main__" or "<" in function_name:
        raise InputError(
            f"The method {method} cannot be imported by the processes that carry out the runs. "
            "Define it at the top level of a module of its own."
        )
    beside = next((folder.resolve() for folder in folders if _file_of(module_name, folder)), None)
    if beside and top in sys.stdlib_module_names:
        raise InputError(f'The method {method}: Python has a module "{top}" of its own. Rename {beside / top}.')
    root = beside or _installed_root(top)
    if root is None or not _file_of(module_name, root):
        places = " or ".join(dict.fromkeys(str(folder.resolve()) for folder in folders))
        raise InputError(f"The method {method}: there is no {module_name.replace('.', '/')}.py in {places}.")

    modules: dict[str, Module] = {}
    waiting = list(_with_parents(module_name))
    while waiting:
        name = waiting.pop()
        package = name.partition(".")[0]
        # Beside a config every module is the user's. Among installed packages, only the method's own is.
        is_users = package == top or (beside and package not in sys.stdlib_module_names)
        if name in modules or not is_users or package == "zonecli":
            continue
        if file := _file_of(name, root):
            modules[name] = Module(str(file), read_bytes(file, limits.DATA_FILE_BYTES))
            waiting += _imported_by(name, modules[name])
    for folder in {parent for name in modules for parent in _with_parents(name)} - set(modules):
        modules[folder] = Module(str(root.joinpath(*folder.split("."), PACKAGE_FILE)), b"")  # it lacks that file
    return OwnCode(str(root), modules)


def _file_of(name: str, root: Path) -> Path | None:
    place = root.joinpath(*name.split("."))
    candidates = (place / PACKAGE_FILE, place.parent / f"{place.name}.py")
    return next((file for file in candidates if file.is_file()), None)


def _installed_root(top: str) -> Path | None:
    try:
        spec = PathFinder.find_spec(top) or importlib.util.find_spec(top)  # the latter knows editable installs
    except ValueError:
        return None
    places = [] if spec is None else list(spec.submodule_search_locations or filter(None, [spec.origin]))
    return Path(places[0]).parent if places else None


def _with_parents(name: str) -> Iterator[str]:
    parts = name.split(".")
    return (".".join(parts[:length]) for length in range(1, len(parts) + 1))


def _imported_by(name: str, module: Module) -> Iterator[str]:
    """Every name that the module's import statements could make Python load."""
    try:
        tree = ast.parse(module.source)
    except (SyntaxError, ValueError) as error:
        line = f", line {error.lineno}" if isinstance(error, SyntaxError) and error.lineno else ""
        raise InputError(f"{module.path}{line}: this is not valid Python ({error.args[0]}).") from error
    package = name.split(".") if module.path.endswith(PACKAGE_FILE) else name.split(".")[:-1]
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            for alias in node.names:
                yield from _with_parents(alias.name)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) + 1 - node.level] if node.level else []
            for alias in node.names:
                yield from _with_parents(".".join(filter(None, [*start, node.module, alias.name])))


class _Importer(MetaPathFinder, SourceLoader):  # type: ignore[misc]  # the stubs of SourceLoader disagree
    """Imports modules from memory, under the paths that they were read from."""

    def __init__(self) -> None:
        self.modules: dict[str, Module] = {}

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return importlib.util.spec_from_loader(name, self) if name in self.modules else None

    def get_filename(self, name: str) -> str:
        return self.modules[name].path

    def get_data(self, path: str) -> bytes:
        recorded = dict(self.modules.values())
        return recorded[path] if path in recorded else Path(path).read_bytes()


_IMPORTER = _Importer()
