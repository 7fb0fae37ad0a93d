import pytest
import yaml

import zonecli
from tests.support import ROOT, write
from zonecli.experiments.grid.config import read_experiment
from zonecli.files.yaml_file import read_yaml


def experiment(text):
    return read_experiment(write("e.yaml", "instances: {generate: {}}\n" + text), {})[0]


def test_yamls_traps_are_not_sprung():
    config = experiment(
        "gap: 1e-3\nname: no\nseed: 010\nbd: {zoning_cuts: no}\nsolver_options: {presolve: off, at: 07:00}"
    )
    assert (config.gap, config.name, config.seed, config.bd.zoning_cuts) == (0.001, "no", 10, False)
    assert config.solver_options == {"presolve": "off", "at": "07:00"}


def test_anchors_merges_and_single_values():
    config = experiment("zones:\u00a04\nmethods:\n - &base {method: bd, gap: 0.1}\n - {<<: *base, label: b, gap: 0.2}")
    assert config.zones == (4,)
    assert [(variant.method, variant.gap) for variant in config.methods] == [("bd", 0.1), ("bd", 0.2)]


def test_all_faults_come_together_with_their_lines():
    with pytest.raises(zonecli.InputError) as caught:
        experiment(
            "time_limt: 5\ngap: 1\ngap: 2\nzones: [3, 07:00]\nmethods: [{method: bd, bd: {selector: no}}]\nseed: .nan"
        )
    assert sorted(str(caught.value).splitlines()) == [
        'e.yaml, line 2: unknown key "time_limt". Did you mean "time_limit"?',
        'e.yaml, line 4: the key "gap" is repeated.',
        'e.yaml, line 5: "zones[1]" should be a valid integer, but it is "07:00".',
        'e.yaml, line 6: unknown key "methods[0].bd.selector". Did you mean "selectors"?',
        'e.yaml, line 7: "seed" should be a valid integer, but it is ".nan".',
    ]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bd:\n\tselectors: no", "line 3.*tabs"),
        ("zones: [3", "not valid YAML"),
        ("---\nname: b", "one YAML document"),
        ("name: ../up", "name"),
        ("methods: [exact, mine: good]", 'line 2.*write "mine:good", with no space'),
    ],
)
def test_broken_yaml(text, words):
    with pytest.raises(zonecli.InputError, match=words):
        experiment(text)


@pytest.mark.parametrize(
    "text", ["a: [1, ~, '~', null]\nb:\nc: {d: 07:00}", "a:\t1", "a: [b?]", "a: |#", "a:\n\ufeffb: 1", "a: [1", "a: *b"]
)
def test_a_file_reads_the_same_with_and_without_libyaml(monkeypatch, text):
    def outcome():
        try:
            document = read_yaml(write("a.yaml", text))
            return document.data, document.lines
        except zonecli.InputError as error:
            return str(error)

    as_installed = outcome()
    monkeypatch.setattr(yaml, "__with_libyaml__", False)
    assert outcome() == as_installed


@pytest.mark.parametrize("name", sorted({path.stem for path in ROOT.glob("configs/*.yaml")} - {"city"}))
def test_each_shipped_experiment_reads_and_has_a_make_target(name):
    assert read_experiment(ROOT / f"configs/{name}.yaml", {})[0].name == name
    lines = (ROOT / "Makefile").read_text().replace("\\\n", " ").splitlines()
    assert name in next(line for line in lines if line.startswith("GRIDS")).split()
