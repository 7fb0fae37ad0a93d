"""What `export` and `advise` write: safe in a spreadsheet, read back whole, and never half new."""

import codecs
import csv
import io
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

import zonecli
from tests.support import line_instance
from zonecli.evaluation.given_plans import given_plan
from zonecli.problem.stored_plan import StoredPlan
from zonecli.reports import advice_folder

PIECES = [*"aAø1=+-@'\";,|\t\r\n ", "NA", "null", "None", "#N/A", "zone"]
WORDS = st.lists(st.sampled_from(PIECES), min_size=1, max_size=4).map("".join).filter(str.strip)


def exported(ids, zones):
    data = line_instance([0, 1, 3])
    for station, word in zip(data["stations"], ids, strict=True):
        station["id"] = station["name"] = word
    instance = zonecli.instance_from_dict(data)
    bare = zonecli.Plan(np.array([0, 1, 1]), np.array([[0, 1.234], [-1e-5, 1]]))
    plan = StoredPlan.of(bare, instance).model_copy(update={"zone_names": zones})
    zonecli.export(plan, instance, "out")
    return plan, instance


@settings(max_examples=60, derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    st.lists(WORDS, min_size=3, max_size=3, unique=True),
    st.lists(WORDS.map(str.strip), min_size=2, max_size=2, unique_by=str.casefold),
)
@example(["NA", "None", "null"], ["NA", "nan"])
@example(["=a", "=A", "'=a"], ["'=w", "=w"])
@example(["a", " a", "a;=1+1;"], ["\\N", "a\t@b"])
def test_any_names_are_read_back_and_none_runs_as_a_formula(ids, zones):
    plan, instance = exported(ids, zones)
    back = given_plan("out", instance)
    assert (back.zones, back.fees, back.zone_names) == (plan.zones, plan.fees, zones)
    for separator in ",;\t":
        text = io.StringIO(Path("out/stations.csv").read_bytes().decode("utf-8-sig"), newline="")
        cells = [cell.strip(" ") for row in csv.reader(text, delimiter=separator) for cell in row]
        assert [cell for cell in cells if cell.startswith(("=", "@"))] == []


def test_accents_are_announced_and_plain_text_is_left_plain():
    exported(["Nørre", "b;c", "d"], ["x", "y"])
    assert Path("out/stations.csv").read_bytes() == codecs.BOM_UTF8 + (
        'station,name,zone\nNørre,Nørre,x\n"b;c","b;c",y\nd,d,y\n'.encode()
    )
    assert Path("out/fees.csv").read_bytes().startswith(b"period,")


def test_advice_that_is_stopped_while_it_is_written_leaves_the_old_folder(monkeypatch):
    def stop(*_):
        raise KeyboardInterrupt

    instance = zonecli.generate(stations=5, customers=40, scenarios=12)
    zonecli.save_advice(zonecli.advise(instance, max_zones=2), instance, "out")
    before = {path: path.read_bytes() for path in Path("out").iterdir()}
    monkeypatch.setattr(advice_folder, "save_advice_page", stop)
    with pytest.raises(KeyboardInterrupt):
        zonecli.save_advice(zonecli.advise(instance, max_zones=2, current_fee=2), instance, "out")
    assert {path: path.read_bytes() for path in Path("out").iterdir()} == before
