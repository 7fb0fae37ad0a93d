"""Input past the limits is refused in a process that has little memory and little time."""

import json
from pathlib import Path

import pytest

from tests.support import in_process, line_instance, write

resource = pytest.importorskip("resource", reason="the caps need POSIX")
HEAD = '{"format": "zonecli-instance/1", '
LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{k}: &a{k} [{', '.join([f'*a{k - 1}'] * 9)}]\n" for k in range(1, 20))


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (1_200_000_000,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (20, 20))


def sparse(name):
    with Path(name).open("wb") as file:
        file.truncate(2_000_000_001)


CASES = {
    "bytes": ("solve", "big.json", sparse, "limit of 2,000,000,000"),
    "customers": (
        "solve",
        "big.json",
        lambda n: write(n, HEAD + '"customers": [' + '{"max_fee":1},' * 5_000_001),
        "5,000,000",
    ),
    "objects": ("solve", "big.json", lambda n: write(n, HEAD + '"customers": [' + "{}," * 20_000_000), "5,000,000"),
    "stations": (
        "solve",
        "big.json",
        lambda n: write(n, HEAD + f'"stations": {json.dumps([{}] * 5001)}}}'),
        "limit of 5,000",
    ),
    "deep JSON": ("solve", "deep.json", lambda n: write(n, "[" * 500_000), "limit of 32"),
    "deep source": (
        "solve",
        "deep.json",
        lambda n: write(n, json.dumps(line_instance([0]))[:-1] + ', "source": ' + '{"a":' * 99 + "1" + "}" * 100),
        "limit of 32",
    ),
    "deep YAML": ("compare", "deep.yaml", lambda n: write(n, "a: " + "[" * 200_000), "limit of 32"),
    "aliases": ("compare", "laughs.yaml", lambda n: write(n, LAUGHS), "limit of 100,000"),
    "a loop of aliases": ("compare", "loop.yaml", lambda n: write(n, "a: &a {<<: *a}"), "limit of 32"),
    "config bytes": ("compare", "big.yaml", lambda n: write(n, "#" * 1_000_001), "limit of 1,000,000"),
    "runs": (
        "compare",
        "grid.yaml",
        lambda n: write(n, f"instances: {{generate: {{seeds: {list(range(999))}}}}}\nzones: {list(range(1, 50))}"),
        "limit of 100,000",
    ),
    "generated": (
        "compare",
        "grid.yaml",
        lambda n: write(n, "instances: {generate: {customers: 5000000, scenarios: 9}}"),
        "limit of 5,000,000",
    ),
    "table rows": (
        "import trips --stations",
        "s.csv",
        lambda n: write(n, "id,lat,lon\n" + "1,2,3\n" * 5001),
        "limit of 5,000",
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_refusal_names_the_file_and_the_limit(case):
    command, name, make, words = CASES[case]
    make(name)
    ran = in_process(*command.split(), name, preexec_fn=capped)
    Path(name).unlink()
    assert ran.code == 2, ran.err
    assert ran.err.startswith(name)
    assert words in ran.err
