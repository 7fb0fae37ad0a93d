import contextlib
import copy
import json
from pathlib import Path

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import zonecli
from tests import whole_day_reference as reference
from tests.support import ROOT, write

FORMATS = ROOT / "tests/formats"
INSTANCE, SOLUTION = (json.loads((FORMATS / f"{kind}-2.json").read_text()) for kind in ("instance", "solution"))
PLAN = {key: SOLUTION[key] for key in ("format", "zones", "periods")}
GONE = object()
ANY_VALUE = st.one_of(
    st.just(GONE),
    st.floats(0, 3000),
    st.from_regex(r"-?\d{1,3}:\d{1,3}", fullmatch=True),
    st.recursive(
        st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["start", "fees", "x"]), inner),
        max_leaves=5,
    ),
)


def changed(data, path, value):
    data = inner = copy.deepcopy(data)
    for step in path[:-1]:
        inner = inner[step]
    if value is not GONE:
        inner[path[-1]] = value
    elif isinstance(inner, list) or path[-1] in inner:
        del inner[path[-1]]
    return data


def without_times(customer):
    return {key: value for key, value in customer.items() if key not in ("start", "end")}


def test_the_stored_files_open_whole_and_write_back_as_they_were():
    instance, solution = (
        zonecli.load_instance(FORMATS / "instance-2.json"),
        zonecli.load_solution(FORMATS / "solution-2.json"),
    )
    zonecli.save_instance(instance, "again.json")
    assert json.loads(Path("again.json").read_text()) == INSTANCE
    assert SOLUTION.items() <= solution.to_dict().items()
    assert instance.hash == solution.instance_hash == zonecli.generate(FORMATS / "recipe-2.yaml").hash
    assert zonecli.evaluate(solution, instance).objective == solution.objective


def test_without_times_or_periods_the_files_are_of_version_1():
    timed = zonecli.instance_from_dict(INSTANCE)
    zonecli.save_instance(timed.without_times(), "plain.json")
    plain = json.loads(Path("plain.json").read_text())
    assert (plain["format"], plain["customers"]) == (
        "zonecli-instance/1",
        list(map(without_times, INSTANCE["customers"])),
    )
    later = zonecli.instance_from_dict(changed(INSTANCE, ["customers", 0, "end"], 5000))
    assert len({timed.hash, later.hash, zonecli.load_instance("plain.json").hash}) == 3
    stored = json.loads((FORMATS / "solution-1.json").read_text())
    assert zonecli.load_solution(FORMATS / "solution-1.json").to_dict() == stored


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["customers", 1, "start"], 0, 'customers[1]: its "start" (0) is earlier than that of customers[0]'),
        (["customers", 1, "end"], 1, 'customers[1]: its "end" (1) should be later than its "start"'),
        (["customers", 1, "end"], INSTANCE["customers"][1]["start"], "should be later than"),
        (["customers", 1, "end"], GONE, 'customers[1]: "end" is missing'),
        (["customers", 1, "start"], "07:30", 'customers[1]: "start" should be a number from 0 to 1,000,000'),
        (["customers", 0, "start"], -1, "from 0 to 1,000,000, but it is -1"),
        (["customers", 0, "end"], 1_000_001, "from 0 to 1,000,000"),
        (["customers", 2], without_times(INSTANCE["customers"][2]), 'customers[2]: it has no "start" and "end", but'),
        (["customers"], list(map(without_times, INSTANCE["customers"])), 'set "format" to "zonecli-instance/1"'),
        (["format"], "zonecli-instance/1", 'need "format": "zonecli-instance/2"'),
    ],
)
def test_a_fault_in_the_times_is_named_once_with_its_place(path, value, words):
    with pytest.raises(zonecli.InputError) as refusal:
        zonecli.load_instance(write("bad.json", changed(INSTANCE, path, value)))
    [line] = str(refusal.value).splitlines()
    assert line.startswith("bad.json")
    assert words in line


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (["periods", 1, "start"], "05:00", "out of order: 05:00 comes after 06:00"),
        (["periods", 1, "start"], "6 pm", 'periods[1].start: a period starts at a time of day from "00:00"'),
        (["periods", 1, "fees"], [[1]], '"periods[1].fees" should be 2 rows of 2 fees'),
        (["periods"], [], '"periods" has too few items'),
        (["periods"], GONE, '"fees" is missing'),
        (["fees"], [[9, 9], [9, 9]], 'either "fees" or "periods"'),
        (["format"], "zonecli-solution/1", 'needs "format": "zonecli-solution/2"'),
        (["format"], "zonecli-solution/3", "Upgrade zonecli"),
    ],
)
def test_a_fault_in_the_periods_is_named(path, value, words):
    with pytest.raises(zonecli.InputError) as refusal:
        zonecli.load_plan(write("bad.json", changed(PLAN, path, value)))
    assert words in str(refusal.value)


def test_a_plan_by_hand_may_repeat_a_table_as_its_fees():
    plan = zonecli.load_plan(write("plan.json", PLAN | {"fees": PLAN["periods"][0]["fees"]}))
    assert zonecli.evaluate(plan, zonecli.instance_from_dict(INSTANCE)).profit == SOLUTION["profit"]
    assert plan.period_labels == ["06:00-15:00", "15:00-06:00"]
    assert plan.fees_frame().row(6) == ("15:00", "2", "1", PLAN["periods"][1]["fees"][1][0])


@given(st.integers(0, len(INSTANCE["customers"]) - 1), st.sampled_from(["start", "end", "scenario"]), ANY_VALUE)
def test_any_times_are_refused_or_replayed_rightly(customer, key, value):
    data = changed(INSTANCE, ["customers", customer, key], value)
    try:
        instance = zonecli.instance_from_dict(data)
    except zonecli.InputError:
        return
    assert zonecli.replay(instance, zonecli.Plan.flat(4, 0)).profit == pytest.approx(
        reference.earnings(data, lambda _: 0)
    )


@given(
    st.sampled_from([[], [0], [1, "start"], [0, "start"], [1, "fees"], [0, "fees", 1], [1, "fees", 0, 1]]), ANY_VALUE
)
def test_any_periods_are_refused_or_replayed_rightly(path, value):
    data = changed(PLAN, ["periods", *path], value)
    with contextlib.suppress(zonecli.InputError):
        zonecli.Problem(zonecli.instance_from_dict(INSTANCE), periods=value)
    try:
        plan = zonecli.load_plan(write("plan.json", data))
    except zonecli.InputError:
        return
    zone_of = {station: number for number, zone in enumerate(PLAN["zones"]) for station in zone["stations"]}
    expected = reference.earnings(INSTANCE, reference.fee_under(zone_of, plan.fee_tables, plan.period_starts))
    assert zonecli.evaluate(plan, zonecli.instance_from_dict(INSTANCE)).profit == pytest.approx(expected)


def test_frames_bring_their_times():
    stations, customers = pl.DataFrame(INSTANCE["stations"]), pl.DataFrame(INSTANCE["customers"])
    assert zonecli.instance_from_frames(stations, customers, INSTANCE["fees"]).hash == SOLUTION["instance_hash"]
    assert not zonecli.instance_from_frames(stations, customers.drop("start", "end"), INSTANCE["fees"]).has_times
    with pytest.raises(zonecli.InputError, match=r'customers\[0\]: "end" is missing'):
        zonecli.instance_from_frames(stations, customers.drop("end"), INSTANCE["fees"])


def test_numpy_numbers_are_numbers():
    made = zonecli.generate(
        {"seed": np.uint8(3)},
        stations=np.int64(5),
        customers=np.int32(40),
        days=np.int16(2),
        drift=np.float32(0.5),
        fees=np.arange(3),
        tariffs={"per_minute": np.float64(0.4)},
    )
    plain = zonecli.generate(
        seed=3, stations=5, customers=40, days=2, drift=0.5, fees=[0, 1, 2], tariffs={"per_minute": 0.4}
    )
    assert made.hash == plain.hash
    solution = zonecli.solve(
        made,
        np.int64(2),
        time_limit=np.float32(30),
        seed=np.int64(1),
        periods=np.array(["06:00"]),
        rules={"min_stations": np.int64(2)},
        search={"patience": np.int64(50)},
    )
    assert (solution.settings["zones"], solution.settings["rules"]["min_stations"]) == (2, 2)
    assert zonecli.solve(made, flat_fee=np.int64(1)).fees == [[1]]
    assert zonecli.Problem(made, np.int64(2)).zones == 2
