import ast
from collections import Counter
from graphlib import TopologicalSorter

import pytest

from tests.support import ROOT
from zonecli.methods.mip.solvers import SOLVERS
from zonecli.solving.registry import BASELINES, METHODS, YARDSTICKS

BASE = {"errors", "limits", "version", "compiling", "wording"}
MAY_IMPORT = {
    "files": BASE,
    "problem": BASE | {"files"},
    "formats": BASE | {"files", "problem"},
    "evaluation": BASE | {"files", "problem", "formats"},
    "sources": BASE | {"files", "problem", "formats", "evaluation"},
    "solving": BASE | {"files", "problem", "formats", "evaluation"},
    "methods": BASE | {"files", "problem", "solving"},
    "advice": BASE | {"files", "problem", "formats", "evaluation", "solving"},
    "reports": BASE | {"files", "problem", "formats", "evaluation", "advice"},
    "experiments": BASE | {"files", "problem", "formats", "evaluation", "sources", "solving", "methods", "reports"},
}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way_and_only_the_cli_knows_the_terminal(package):
    modules = [name.split(".") for path in ROOT.glob(f"zonecli/{package}/**/*.py") for name in imported_by(path)]
    assert {parts[1] for parts in modules if parts[0] == "zonecli"} <= MAY_IMPORT[package] | {package}
    assert {parts[0] for parts in modules} & {"typer", "rich", "multiprocessing", "fcntl", "resource"} == set()


def test_no_modules_import_each_other():
    """Imports inside functions, and those for type checking only, count too."""
    files = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in ROOT.glob("zonecli/**/*.py")}
    del files["zonecli.__init__"]  # it lists the public names of all the others
    files = {name.removesuffix(".__init__"): path for name, path in files.items()}
    needs = {
        name: {found if found in files else found.rpartition(".")[0] for found in imported_by(path)} & files.keys()
        for name, path in files.items()
    }
    entries = (METHODS | BASELINES | YARDSTICKS).values()  # these, and the solvers' adapters, are imported by name
    needs["zonecli.solving.running"] |= {f"zonecli.methods.{name}" for one in entries for name in one.modules.values()}
    needs["zonecli.methods.mip.solvers"] |= {f"zonecli.methods.mip.solvers.{name}" for name in SOLVERS}
    assert len(list(TopologicalSorter(needs).static_order())) == len(files)  # a circle raises, and is named


def nodes():
    for path in ROOT.glob("zonecli/**/*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(ROOT / "zonecli").as_posix(), node


def test_a_class_name_has_one_meaning():
    names = Counter(node.name for _, node in nodes() if isinstance(node, ast.ClassDef) and node.name[0] != "_")
    assert [name for name, count in names.items() if count > 1] == []


def test_only_the_models_and_the_file_formats_ask_whether_there_are_times():
    asking = {file for file, node in nodes() if isinstance(node, ast.Attribute) and node.attr == "has_times"}
    assert {file for file in asking if not file.startswith(("problem/models/", "formats/"))} == {"problem/instance.py"}
