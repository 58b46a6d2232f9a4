"""Rankings of made-up residuals, whose order and intervals are known."""

import numpy as np
import pandas as pd
import pytest

from rahmentafel.schemas import InputError
from rahmentafel.validation.scoring.ranking import rank, resampled_means

NAN = np.nan


def residuals(deviations, **columns):
    """For each model, its deviations in per cent at points that differ in temperature."""
    size = len(next(iter(deviations.values())))
    fixed = {"fluid": "water", "quantity": "density", "dataset": "mine", "evidence": "measured", "fitted": False}
    place = {"source": "mine.csv", "line": np.arange(size), "field": 1, "repeats": None}
    points = pd.DataFrame(fixed | place | {"point": np.arange(size), "temperature": 300.0 + np.arange(size)} | columns)
    parts = [
        points.assign(formulation=id, deviation_percent=np.array(values, float), deviation=10 * np.array(values, float))
        for id, values in deviations.items()
    ]
    return pd.concat(parts, ignore_index=True)


def ranking(deviations, by=(), seed=0, **columns):
    return rank(residuals(deviations, **columns), by, seed).set_index("formulation")


def test_the_order_is_that_of_the_mean_size_and_equals_share_a_rank():
    table = ranking({"worst": [-3] * 5, "twin": [1, -1, 1, -1, 1], "best": [1] * 5, "absent": [NAN] * 5})
    assert table.index.tolist() == ["best", "twin", "worst", "absent"]
    assert table["rank"].tolist() == [1, 1, 3, pd.NA] and table["aad"].tolist()[:3] == [1, 1, 3]
    assert table["tied_with_best"].tolist() == [True, True, False, False]
    assert table[["n", "n_states"]].to_numpy().tolist() == [[5, 5]] * 3 + [[0, 0]]


def test_enthalpy_is_ranked_in_kilojoules():
    assert ranking({"a": [200] * 5}, quantity="enthalpy").loc["a", ["aad", "unit"]].tolist() == [2, "kJ/kg"]


@pytest.mark.parametrize("size", [400, 2600])
def test_the_interval_is_1_96_standard_errors_to_each_side(size):
    """The end of one interval scatters by 0.085 standard errors, and so the mean of six by 0.035."""
    sizes = np.random.default_rng(1).uniform(0, 1, size)
    row = pd.concat(ranking({"a": sizes}, seed=seed)[["low", "high"]] for seed in range(6)).mean()
    error = sizes.std() / size**0.5
    assert [(row[end] - sizes.mean()) / error for end in ("low", "high")] == pytest.approx([-1.96, 1.96], abs=0.11)


@pytest.mark.parametrize(("standard_errors", "is_tied"), [(1.6, True), (2.4, False)])
def test_a_tie_is_judged_on_the_differences_at_the_same_points(standard_errors, is_tied):
    """The scatter that the two share is far larger than their difference."""
    shared, scatter = np.linspace(1, 9, 400), 0.1 * (-1) ** np.arange(400)
    table = ranking({"behind": shared + scatter + standard_errors * 0.1 / 20, "best": shared})
    assert table.loc["behind", "tied_with_best"] == is_tied and table.loc["behind", "low"] < table.loc["best", "high"]


def test_a_resample_draws_whole_states():
    """Two states give three possible means: each state alone, and all four points."""
    means = resampled_means(np.array([[1.0], [2.0], [3.0], [10.0]]), np.array([0, 0, 0, 1]), seed=0)
    values, counts = np.unique(means, return_counts=True)
    assert values.tolist() == [2, 4, 10] and counts == pytest.approx([250, 500, 250], abs=50) and counts.sum() == 1000


def test_the_seed_fixes_the_interval():
    lows = [ranking({"a": np.arange(9) ** 0.5}, seed=seed)["low"].item() for seed in (0, 0, 1)]
    assert lows[0] == lows[1] != lows[2]


def test_only_common_points_count_and_a_model_must_cover_half():
    deviations = {"all": [1] * 5 + [9] * 5, "half": [2] * 5 + [NAN] * 5, "less": [NAN] * 6 + [0] * 4}
    table = ranking(deviations)
    assert table["outcome"].tolist() == ["ranked", "ranked", "covers 40%"]
    assert table["aad"].tolist()[:2] == [1, 2] and table["n"].tolist() == [5, 5, 0]
    assert ranking({"less": [1] * 5 + [NAN] * 6})["outcome"].item() == "covers 45%"


def test_five_different_states_are_needed():
    table = ranking({"a": [1] * 6}, temperature=[300, 300, 300, 301, 302, 303.0])
    assert table["rank"].isna().all() and table["outcome"].item() == "fewer than 5 common points"
    assert ranking({"a": [1] * 6}, temperature=300.0, pressure=[1, 1, 2, 3, 4, 5])[
        ["n", "n_states"]
    ].sum().tolist() == [6, 5]


def test_computed_values_and_rough_datasets_do_not_count():
    evidence, dataset = ["computed"] + ["evaluated"] * 6, ["mine"] * 6 + ["faraday-1845-vapour-pressure"]
    assert ranking({"a": [9, 1, 1, 1, 1, 1, 9]}, evidence=evidence, dataset=dataset)["aad"].item() == 1
    assert ranking({"a": [1] * 5}, evidence="computed").empty


def test_a_repeated_cell_counts_once_unless_it_is_ranked_apart():
    columns = {"repeats": [None] * 5 + ["mine.csv:0:1", "other:0:1"], "part": ["x"] * 5 + ["y"] * 2}
    assert ranking({"a": [1] * 7}, **columns)["n"].item() == 6
    assert ranking({"a": [1] * 6}, source="C:run", repeats=[None] * 5 + ["C:run:0:1"])["n"].item() == 5
    columns = {"repeats": [None] * 5 + [f"mine.csv:{line}:1" for line in range(5)], "part": ["x"] * 5 + ["y"] * 5}
    assert ranking({"a": [1] * 10}, by=["part"], **columns)["n"].tolist() == [5, 5]


def test_groups_keep_their_order_and_their_own_points():
    part = ["z", "a"] * 5 + [None]
    table = ranking({"m": [1, 2] * 5 + [7]}, by=["part"], part=part, fitted=[True] + [False] * 10)
    assert table[["part", "aad", "fitted"]].to_numpy().tolist() == [["z", 1, True], ["a", 2, False]]


def test_an_unknown_column_is_named():
    with pytest.raises(InputError, match="datset"):
        ranking({"a": [1] * 5}, by=["datset"])
