"""What every figure draws, against values worked out on paper from made_up_runs.py."""

import pytest

from tests.experiments.made_up_runs import PLANS, RACE, SWEEP, A, B, city, record
from zonecli.experiments.results import figures as run_figures
from zonecli.experiments.results.conditions import shown_runs
from zonecli.experiments.results.panels import method_styles


def curves(axes):
    return [(line.get_label(), [tuple(point) for point in line.get_xydata().tolist()]) for line in axes.lines]


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def titles(figure):
    return [axes.get_title() for axes in figure.axes]


def test_bounds_leave_out_the_seed():
    figure = run_figures.bounds_over_time(RACE)
    assert titles(figure) == ["a, 3 zones", "b, 3 zones", "c, 3 zones", "a, 4 zones"]
    assert curves(figure.axes[0]) == [
        ("milp", [(60, 12)]),
        ("milp", [(30, 8), (60, 8)]),
        ("bd", [(2, 10)]),
        ("bd", [(1, 10), (2, 10)]),
    ]
    assert [line.get_markerfacecolor() == "white" for line in figure.axes[0].lines] == [True, False] * 2
    assert curves(figure.axes[2]) == [("bd", [(64, 50)]), ("bd", [(32, 40), (64, 40)])]
    assert legend(figure) == ["milp", "bd"]
    assert legend(run_figures.bounds_over_time(RACE[4:])) == ["bd"]
    plan_only = shown_runs([record(A, "search", "stalled", 9)])
    assert curves(run_figures.bounds_over_time(plan_only).axes[0]) == [("search", [(0.5, 9), (1, 9)])]


def test_solved_counts_by_time_with_a_panel_for_each_kind_of_problem():
    (axes,) = run_figures.solved_over_time(RACE).axes
    assert axes.get_title() == "4 problems with 10 stations"
    assert curves(axes) == [("milp", [(1, 0), (30, 1), (64, 1)]), ("bd", [(1, 0), (2, 1), (6, 2), (64, 2)])]
    mixed = shown_runs([record(A, "bd", plan=9), record(city("e", stations=20), "exact", plan=9)])
    assert [[name for name, _ in curves(axes)] for axes in run_figures.solved_over_time(mixed).axes] == [
        ["bd"],
        ["exact"],
    ]


def test_profit_has_a_bar_for_each_fleet():
    three, four = run_figures.profit(PLANS).axes
    bars = [(round(bar.get_center()[0]), bar.get_height()) for bar in three.patches]
    assert (three.get_title(), bars) == ("10 stations, 3 zones", [(0, 90), (0, 200), (1, 300)])
    assert [text.get_text() for text in three.texts + four.texts] == ["20\ncars", "30\ncars", "40\ncars", "20*\ncars"]
    assert [label.get_text() for label in three.get_xticklabels()] == ["100", "200"]
    assert [bar.get_height() for bar in four.patches] == [150]
    assert [bar.get_center()[0] for bar in three.patches] == pytest.approx([-0.85 / 6, 0.85 / 6, 1])
    assert ["*" in run_figures.profit(runs).get_suptitle() for runs in (PLANS, RACE[:2])] == [True, False]


def test_fee_shares():
    figure = run_figures.fee_shares(PLANS)
    axes = figure.axes[0]
    assert axes.get_title() == "10 stations, 100 customers, 20 vehicles"
    assert {bars.get_label(): [bar.get_height() for bar in bars] for bars in axes.containers} == {
        "3 zones": [0.1, 0.7, 0.2],
        "4 zones": [0.8, 0.2, 0],
        "area": [0.5, 0.5, 0],
        "flat": [0, 0.25, 0.75],
    }
    assert [label.get_text() for label in axes.get_xticklabels()] == ["0", "1", "2"]
    assert [bars[1].get_center()[0] for bars in axes.containers] == pytest.approx([0.68, 0.89, 1.11, 1.32], abs=0.01)
    assert legend(figure) == ["3 zones", "4 zones", "area", "flat"]


def test_a_sweep_has_a_line_for_each_value_of_the_other_keys():
    (axes,) = run_figures.profit_over_sweep(SWEEP).axes
    assert curves(axes) == [
        ("3 zones, ride_bonus=0", [(0.2, 25), (0.5, 55), (1, 105)]),
        ("3 zones, ride_bonus=1", [(0.2, 26), (0.5, 56), (1, 106)]),
    ]
    assert run_figures.profit_over_sweep(PLANS) is None
    assert [len(drawing(SWEEP).axes) for drawing in (run_figures.profit, run_figures.solved_over_time)] == [6, 6]


def test_currencies_share_no_panel_and_no_axis():
    runs = shown_runs([record(A, "exact", plan=10), record(city("b", 1, currency="SEK"), "exact", plan=900)])
    euro, kronor = run_figures.profit(runs).axes
    assert (euro.get_ylabel(), kronor.get_ylabel()) == ("Profit (EUR)", "Profit (SEK)")
    assert euro.get_ylim()[1] < 20


def test_a_figure_says_when_it_leaves_panels_out():
    figure = run_figures.bounds_over_time(shown_runs([record(city(str(k), k), "bd", plan=9) for k in range(17)]))
    assert "(9 of 17 panels)" in " ".join(figure.get_suptitle().split())
    assert titles(figure) == [f"{k}, 3 zones" for k in range(0, 17, 2)]


@pytest.mark.parametrize("drawing", [run_figures.bounds_over_time, run_figures.solved_over_time])
def test_a_method_keeps_its_colour_whatever_else_is_drawn(drawing):
    def colour_of_bd(*labels):
        figure = drawing(shown_runs([record(B, label, plan=9) for label in labels]))
        entries = dict(zip(legend(figure), figure.legends[0].legend_handles, strict=True))
        (colour,) = {
            line.get_color() for line in [*figure.axes[0].lines, entries["bd"]] if line.get_label()[:1] in "b_"
        }
        return colour

    assert colour_of_bd("bd") == colour_of_bd("milp", "exact", "bd") == "#e69f00"


def test_variants_are_told_apart_from_each_other_and_from_the_methods():
    labels = ["bd 1", "bd", "exact", *(f"bd {number}" for number in range(2, 15))]
    styles = method_styles(shown_runs([record(A, label, plan=9) for label in labels]))
    assert styles["bd"]["color"] == "#e69f00"
    assert len({styles[label]["color"] for label in labels[:11]}) == 11
    assert len({repr(style) for style in styles.values()}) == len(labels)
