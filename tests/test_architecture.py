import ast

import pytest

from tests.support import ROOT

BASE = {"errors", "limits", "version"}
MAY_IMPORT = {
    "files": BASE,
    "problem": BASE | {"files"},
    "formats": BASE | {"files", "problem"},
    "sources": BASE | {"files", "problem", "formats"},
    "solving": BASE | {"files", "problem", "formats"},
    "methods": BASE | {"files", "problem", "solving"},
    "advice": BASE | {"files", "problem", "formats", "solving"},
    "reports": BASE | {"files", "problem", "formats", "advice"},
    "experiments": BASE | {"files", "problem", "formats", "sources", "solving", "methods", "reports"},
}


def imported(package):
    for path in (ROOT / "zonecli" / package).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from (f"{node.module}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)


@pytest.mark.parametrize("package", MAY_IMPORT)
def test_imports_go_one_way_and_only_the_cli_knows_the_terminal(package):
    modules = [name.split(".") for name in imported(package)]
    assert {parts[1] for parts in modules if parts[0] == "zonecli"} <= MAY_IMPORT[package] | {package}
    assert {parts[0] for parts in modules} & {"typer", "rich", "multiprocessing", "fcntl", "resource"} == set()
