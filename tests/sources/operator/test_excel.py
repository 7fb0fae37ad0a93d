from datetime import timedelta

import pytest

import zonecli
from tests.sources.operator.test_import import STATIONS, TRIPS, imported
from tests.support import need_module, write

HEADER = ["From", "To", "Date", "Start time", "Duration"]


def workbook(sheets, hidden=(), **settings):
    """Each sheet has its rows from row 4 on. Dates, times and durations are Excel's own."""
    need_module("fastexcel")
    import xlsxwriter

    with xlsxwriter.Workbook("trips.xlsx", settings) as book:
        forms = {"date": "dd.mm.yyyy", "time": "hh:mm", "timedelta": "[h]:mm:ss"}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows, start=3):
                for column, cell in enumerate(cells):
                    sheet.write(
                        row, column, cell, book.add_format({"num_format": forms.get(type(cell).__name__, "General")})
                    )
            sheet.hide() if name in hidden else sheet.activate()
    return "trips.xlsx"


def cells(trips):
    return [HEADER, *([o, d, start.date(), start.time(), timedelta(minutes=m)] for o, d, start, m in trips)]


def from_workbook(*sheets, **options):
    return zonecli.import_trips(write("stations.csv", STATIONS), workbook(*sheets), **options)


@pytest.mark.parametrize("date_1904", [False, True])
def test_date_time_and_duration_cells(date_1904):
    file = workbook({"Log": cells(TRIPS)}, date_1904=date_1904)
    instance = zonecli.import_trips(write("stations.csv", STATIONS), file, reuse_cars=True)
    assert instance.hash == imported(reuse_cars=True).hash


def test_a_duration_of_more_than_a_day():
    instance = from_workbook({"Log": cells([(*TRIPS[0][:3], 26 * 60)])}, longest_trip_hours=30)
    assert instance.customers.fare.tolist() == [0.3 * 26 * 60]


def test_every_visible_sheet_that_fits_is_read_and_named():
    sheets = {"Old": cells(TRIPS[:1]), "Notes": [["Exported in March"]], "Week 10": cells(TRIPS[:2])}
    sheets |= {"Week 11": cells(TRIPS[2:]), "More": cells(TRIPS)[1:]}
    instance = from_workbook(sheets, ["Old"], vehicles=9)
    assert instance.hash == imported(vehicles=9).hash
    assert [(file["sheet"], file["used"]) for file in instance.source["files"][1:]] == [("Week 10", 2), ("Week 11", 2)]
    hidden, headless = instance.source["warnings"]
    assert '"Old" is hidden' in hidden
    assert '"More" was not read' in headless


def test_rows_have_the_numbers_that_excel_shows():
    rows = cells(TRIPS)
    rows[3][4] = "soon"
    instance = from_workbook({"Log": [*rows[:2], [], *rows[2:]]})
    assert instance.source["files"][1]["left_out"][0]["first"] == 'row 8: "soon"'


def test_one_workbook_for_stations_and_trips():
    file = workbook({"Trips": cells(TRIPS), "Stations": [line.split(",") for line in STATIONS.split()]})
    instance = zonecli.import_trips(file, file, vehicles=9)
    assert (instance.hash, instance.source["warnings"]) == (imported(vehicles=9).hash, [])
