import polars as pl

from zonecli.experiments.rows import COLUMNS, frame_of
from zonecli.reports import run_tables
from zonecli.reports.csv_file import save_csv
from zonecli.reports.text_table import TextTable


def runs(*facts):
    base = dict.fromkeys(COLUMNS) | {"stations": 10, "zones": 3, "customers": 100, "vehicles": 20, "currency": "EUR"}
    names = ("instance", "label", "status", "objective", "gap", "seconds")
    rows = [base | dict(zip(names, row, strict=True)) | {"method": row[1]} for row in facts]
    return frame_of(rows).with_columns(problem="instance", solution=None)


GRID = runs(
    ("a", "milp", "time_limit", 9, 0.4, 60),
    ("a", "bd", "optimal", 10, 0.0, 2),
    ("b", "milp", "gap_limit", 20, 0.0, 30),
    ("b", "bd", "time_limit", 20, 0.1, 60),
    ("c", "milp", "failed", None, None, 60),
    ("c", "bd", "time_limit", 5, 0.5, 60),
)


def test_an_unsolved_run_is_marked_and_not_averaged_in():
    (table,) = run_tables.times(GRID)
    assert table.rows == [
        ["a", "3", "10.00", "60.0*", "2.0"],
        ["b", "3", "20.00", "30.0", "60.0*"],
        ["c", "3", "5.00*", "60.0*", "60.0*"],
        ["average, 100 customers", "3", "", "30.0 (1/3)", "2.0 (1/3)"],
    ]


def test_the_gap_reduction_is_over_the_problems_where_both_have_a_plan():
    assert [row[3:] for row in run_tables.gaps(GRID).rows] == [
        ["milp", "20.00%", "-", "1/3", "1"],
        ["bd", "20.00%", "75.0%", "1/3", "0"],
    ]


def test_users_text_stays_text(tmp_path):
    table = TextTable("t", "50% & more", ["name", "profit"], [["=1+1", "-1,234.50"], ["a|<b>_\\x", "+3.0%"]])
    table.save(tmp_path)
    assert (tmp_path / "t.csv").read_text() == "name,profit\n'=1+1,-1234.50\na|<b>_\\x,+3.0%\n"
    assert r"| a\|\<b\>\_\\x |" in table.markdown()
    assert r"a\textbar{}\textless{}b\textgreater{}\_\textbackslash{}x & +3.0\% \\" in table.latex()
    assert r"50\% \& more" in table.latex()
    save_csv(pl.DataFrame({"name": ["@sum(1)", "-x"], "value": [-1.5, 2]}), tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_text() == "name,value\n'@sum(1),-1.5\n'-x,2.0\n"
