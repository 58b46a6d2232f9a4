"""How one pair's score is judged against a baseline, on records alone."""

import numpy as np
import pandas as pd
import pytest

from rahmentafel.validation.regression import compare_scores
from rahmentafel.validation.regression.compare_scores import judge_pairs, nearer_the_standard
from rahmentafel.validation.regression.findings import (
    BaselineFinding,
    BaselineStatus,
    ChangeKind,
    GridChange,
    Movement,
    ScoreChange,
)

PAIR = ("mine", "run", "density")
SCORE = dict(zip(compare_scores.KEYS, PAIR, strict=True)) | {
    "n": 10, "n_out_of_range": 2, "n_failed": 1, "n_with_tolerance": 8, "within_tolerance": 0.5,
    "aad_percent": 1.0, "rms_percent": 2.0, "max_percent": 25.0,
    "aad_absolute": 10.0, "rms_absolute": 20.0, "max_absolute": 50.0,
    "largest_value": 950.0, "archived": False, "data_digest": "a", "method": "revision 2",
}  # fmt: skip
K = ChangeKind


def frame(**changes):
    return pd.DataFrame([SCORE | changes])


def judged(old=(), tolerance=1e-7, excuses=None, **new):
    (finding,) = judge_pairs(frame(**dict(old)), frame(**dict(old) | new), tolerance, excuses)
    assert finding[:3] == (*PAIR[:2], dict(old).get("quantity", "density"))
    return finding


def outcome(finding):
    return finding.status, [change.kind for change in finding.changes]


@pytest.mark.parametrize(
    ("new", "status", "kinds"),
    [
        ({}, "same", []),
        ({"data_digest": "b", "method": "other"}, "same", []),
        ({"aad_percent": 1.1}, "worse", [K.STATISTIC_ROSE]),
        ({"rms_percent": 2.1}, "worse", [K.STATISTIC_ROSE]),
        ({"aad_percent": 0.5, "max_percent": 26.0}, "worse", [K.STATISTIC_ROSE]),
        ({"aad_percent": 0.5, "max_percent": 20.0}, "changed", [K.STATISTIC_FELL]),
        ({"n": 9, "n_out_of_range": 3}, "worse", [K.COVERAGE_FELL]),
        ({"n_failed": 2, "n_out_of_range": 1}, "worse", [K.FAILURES_ROSE]),
        ({"n_failed": 0, "n_out_of_range": 3}, "same", []),
        ({"n": 9, "n_failed": 2, "aad_percent": 2.0}, "worse", [K.COVERAGE_FELL, K.FAILURES_ROSE, K.STATISTIC_ROSE]),
        ({"n": 11, "n_out_of_range": 1, "aad_percent": 2.0}, "not comparable", [K.MORE_POINTS]),
        ({"n": 11, "n_out_of_range": 1}, "not comparable", [K.MORE_POINTS]),
        ({"n": 11, "n_out_of_range": 0, "n_failed": 2}, "worse", [K.FAILURES_ROSE]),
        ({"within_tolerance": 0.375}, "worse", [K.SHARE_FELL]),
        ({"within_tolerance": 0.625}, "same", []),
        ({"within_tolerance": 0.5 - 1e-15}, "same", []),
        ({"within_tolerance": 0.375, "aad_absolute": 10 + 1e-9}, "same", []),
        ({"within_tolerance": 0.375, "aad_absolute": 9.0, "aad_percent": 0.9}, "worse", [K.SHARE_FELL]),
        ({"aad_percent": 2.0, "data_digest": "b"}, "not comparable", [K.DATA_CHANGED]),
        ({"aad_percent": 2.0, "method": "revision 3"}, "not comparable", [K.METHOD_CHANGED]),
        ({"n": 1, "n_out_of_range": 0, "n_failed": 0, "data_digest": "b"}, "not comparable", [K.DATA_CHANGED]),
        ({"n": 0, "n_out_of_range": 0, "n_failed": 0, "method": "other"}, "worse", [K.COVERAGE_FELL]),
    ],
)
def test_the_status_of_a_pair(new, status, kinds):
    assert outcome(judged(**new)) == (status, kinds)


def test_a_change_has_its_figures():
    assert judged(max_percent=26.0).changes == (ScoreChange(K.STATISTIC_ROSE, 25, 26, "max_percent"),)
    assert judged(within_tolerance=0.375).changes == (ScoreChange(K.SHARE_FELL, 50, 37.5, "8"),)
    assert judged(n=9, n_failed=2).changes == (ScoreChange(K.COVERAGE_FELL, 10, 9), ScoreChange(K.FAILURES_ROSE, 1, 2))
    assert judged(n=12, data_digest="b").changes == (ScoreChange(K.DATA_CHANGED, 13, 15),)


def test_only_points_that_were_compared_are_counted():
    assert (judged().n, judged(n=9).n, judged(n=11).n) == (10, 9, 0)


@pytest.mark.parametrize(("step", "status"), [(0.124, "same"), (0.126, "worse"), (-0.124, "same"), (-0.126, "changed")])
def test_a_percentage_may_move_by_the_tolerance_of_the_largest_value(step, status):
    """The largest value is 125 % of the data, so a tolerance of 1e-3 moves a statistic by up to 0.125."""
    assert judged(tolerance=1e-3, aad_percent=1 + step).status == status


@pytest.mark.parametrize(
    ("before", "after", "allowed"),
    [(950.0, 950.0, 1.0), (np.nan, 950.0, 1.0), (1950.0, 950.0, 2.0), (np.nan, np.nan, 0.05)],
)
def test_an_absolute_figure_may_move_by_the_tolerance_of_the_largest_value(before, after, allowed):
    old = {"quantity": "enthalpy", "largest_value": before}
    statuses = [judged(old, 1e-3, largest_value=after, aad_absolute=10 + x * allowed).status for x in (0.99, 1.01)]
    assert statuses == ["same", "worse"]


def test_a_tolerance_of_zero_still_allows_for_the_order_of_a_sum():
    assert [judged(tolerance=0, aad_percent=1 + step).status for step in (1e-11, 2e-11)] == ["same", "worse"]


@pytest.mark.parametrize("unknown", ["old", "new"])
def test_without_a_digest_the_number_of_points_tells_whether_the_data_changed(unknown):
    old, new = ({"data_digest": None}, {"data_digest": "a"}) if unknown == "old" else ({}, {"data_digest": None})
    assert judged(old, **new, aad_percent=2.0).status == "worse"
    assert judged(old, **new, n=9, n_out_of_range=3).status == "worse"
    assert judged(old, **new, n=9, n_failed=2).status == "worse"
    assert outcome(judged(old, **new, n=9)) == ("not comparable", [K.DATA_CHANGED])


def test_a_correction_of_the_archive_is_named():
    assert judged({"archived": True}, data_digest="b", n=9).kinds == {K.ARCHIVE_CORRECTED}


@pytest.mark.parametrize(
    ("old", "new", "status"),
    [
        ({}, {}, "worse"),
        ({"quantity": "compressibility_factor"}, {}, "worse"),
        ({"quantity": "compressibility_factor"}, {"method": "revision 2; another gas constant"}, "not comparable"),
        ({}, {"method": "revision 3"}, "not comparable"),
    ],
)
def test_a_score_of_the_first_release_is_compared_where_the_method_is_the_same(old, new, status):
    assert judged(old | {"method": "revision 1"}, **{"method": "revision 2"} | new, aad_percent=2.0).status == status


@pytest.mark.parametrize(
    ("old", "expected"),
    [
        ({"dataset": "gone"}, ("worse", [K.MISSING])),
        ({"dataset": "gone", "archived": True}, ("not comparable", [K.DATASET_RETIRED])),
        ({"dataset": "kept", "archived": True}, ("worse", [K.MISSING])),
    ],
)
def test_a_missing_pair_and_a_new_one(old, expected, monkeypatch):
    monkeypatch.setattr(compare_scores, "_archived_pairs", lambda: {("kept", "density")})
    missing, new = judge_pairs(frame(**old), frame(), 1e-7)
    assert outcome(missing) == expected and missing.n == 0
    assert new == BaselineFinding(*PAIR, BaselineStatus.new)


def test_a_pair_without_scored_points_has_no_finding():
    assert judge_pairs(frame(n=0), frame(n=0), 1e-7) == []
    assert judged({"n": 0}, n=1).status == "new" and judged({"n": 1}).status == "same"


def test_coming_nearer_to_the_standard_excuses_a_statistic_but_no_lost_point():
    excuses = {PAIR: ScoreChange(K.NEARER_ON_GRID)}
    excused = judged(excuses=excuses, aad_percent=2.0, max_percent=30.0)
    assert outcome(excused) == ("changed", [K.STATISTIC_ROSE, K.NEARER_ON_GRID])
    assert excused.changes[0].subject == "aad_percent"
    assert judged(excuses=excuses, n=9).status == "worse"
    assert judged(excuses={("other", *PAIR[1:]): excuses[PAIR]}, aad_percent=2.0).status == "worse"


def distances(bound=0.75, **by_standard):
    rows = [(*PAIR, standard, distance, bound) for standard, distance in by_standard.items()]
    return pd.DataFrame(rows, columns=[*compare_scores.KEYS, "standard", "distance", "bound"])


def on_grid(*movements, model="mine"):
    statuses = [BaselineStatus.worse if kind.is_worse else BaselineStatus.changed for kind in movements]
    return [
        BaselineFinding(model, "", "", status, (GridChange(kind, 1, 1),), 1, "liquid")
        for kind, status in zip(movements, statuses, strict=True)
    ]


@pytest.mark.parametrize(
    ("then", "now", "grid", "kind"),
    [
        ({"a": 0.5}, {"a": 0.4}, [], K.NEARER_ON_DATA),
        ({"a": 0.5}, {"a": 0.5 * (1 - 1.2e-6)}, [], K.NEARER_ON_DATA),
        ({"a": 0.5}, {"a": 0.5 * (1 - 0.8e-6)}, [], None),
        ({"a": 0.0}, {"a": 0.0}, on_grid(Movement.NEARER), None),
        ({"a": 0.5, "b": 0.1}, {"a": 0.4, "b": 0.2}, [], None),
        ({"a": 0.5, "b": 0.1}, {"a": 0.15, "b": 0.2}, [], K.NEARER_ON_DATA),
        ({}, {"a": 0.24}, [], K.NEARER_ON_DATA),  # the two AADs, 1 and 0.75, differ by 0.25
        ({}, {"a": 0.26}, [], None),
        ({"a": 0.5}, {"a": 0.99}, on_grid(Movement.NEARER), K.NEARER_ON_GRID),
        ({"a": 0.5}, {"a": 0.99}, on_grid(Movement.NOW_MEETS), K.NEARER_ON_GRID),
        ({"a": 0.5}, {"a": 1.01}, on_grid(Movement.NEARER), None),
        ({"a": 0.5}, {"a": 0.6}, on_grid(Movement.GAINED), None),
        ({"a": 0.5}, {"a": 0.6}, on_grid(Movement.NEARER, model="other"), None),
        ({"a": 0.5}, {"a": 0.6}, on_grid(Movement.NEARER, Movement.FURTHER), None),
        ({"a": 0.5}, {"a": 9.0}, on_grid(Movement.MEETS_HISTORIC), K.MEETS_HISTORIC),
        ({"a": 0.5}, {"a": 9.0}, on_grid(Movement.MEETS_HISTORIC, Movement.LOST), None),
    ],
)
def test_when_a_pair_may_lie_further_from_its_data(then, now, grid, kind):
    excuses = nearer_the_standard(frame(), distances(**then), distances(**now), grid)
    assert {pair: excuse.kind for pair, excuse in excuses.items()} == ({PAIR: kind} if kind else {})


def test_the_earlier_distance_is_bounded_also_where_the_model_beat_the_standard():
    assert PAIR in nearer_the_standard(frame(), distances(), distances(bound=1.25, a=0.24), [])


def test_a_pair_that_the_baseline_lacks_needs_no_excuse():
    assert nearer_the_standard(frame(dataset="other"), distances(), distances(a=0.0), []) == {}
