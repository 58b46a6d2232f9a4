"""The statistics of residuals, against figures worked by hand and against scipy."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from rahmentafel.schemas import FLUIDS, QUANTITIES
from rahmentafel.validation.scoring import statistics
from rahmentafel.validation.scoring.statistics import bias_p_value, breakdown, readable, summarise

NAN = np.nan


def residuals(deviation, **columns):
    """Every value is 50, so a deviation in per cent is twice the absolute one."""
    deviation = np.array(deviation, float)
    outcome = np.where(np.isnan(deviation), "out_of_range", "scored")
    fixed = {"deviation": deviation, "deviation_percent": 2 * deviation, "tolerance": NAN, "outcome": outcome}
    return pd.DataFrame(fixed | columns)


def test_the_measures_of_both_kinds():
    row = summarise(residuals([1, -7, 3, NAN]))
    expected = {"bias": -1, "aad": 11 / 3, "rms": (59 / 3) ** 0.5, "max": 7, "bias_se": (28 / 3) ** 0.5}
    assert {name: row[f"{name}_absolute"] for name in expected} == pytest.approx(expected)
    assert {name: row[f"{name}_percent"] / 2 for name in expected} == pytest.approx(expected)


def test_every_point_is_counted_once():
    outcome = ["scored"] * 4 + ["failed"] * 2 + ["out_of_range"]
    marks = {"outcome": outcome, "extrapolated": [True] * 3 + [False] * 4, "tolerance": [1, NAN, NAN, NAN, 1, 1, 1]}
    row = summarise(residuals([0, 0, 0, 0, NAN, NAN, NAN], **marks))
    counts = [row[name] for name in ("n", "n_failed", "n_out_of_range", "n_extrapolated", "n_with_tolerance")]
    assert counts == [4, 2, 1, 3, 1] and row["max_absolute"] == 0


def test_a_deviation_of_either_sign_can_miss_its_limit_and_one_at_the_limit_meets_it():
    ratios = [-3, -1, 1, 0, 1.5, NAN, NAN]
    row = summarise(
        residuals([-3, -1, 1, 3, 0, 9, NAN], tolerance=[1] * 5 + [NAN, 1], deviation_over_uncertainty=ratios)
    )
    assert (row["within_tolerance"], row["n_with_tolerance"]) == (0.6, 5)
    assert (row["within_uncertainty"], row["n_with_uncertainty"]) == (0.6, 5)
    assert row["rms_over_uncertainty"] == pytest.approx((13.25 / 5) ** 0.5)


def test_no_point_gives_no_figure_and_one_point_no_standard_error():
    empty, single = summarise(residuals([NAN])), summarise(residuals([2]))
    assert np.isnan([figure for name, figure in empty.items() if not name.startswith("n")]).all()
    assert np.isnan(single["bias_se_absolute"]) and single["n_extrapolated"] == single["n_with_uncertainty"] == 0


def test_weights_apply_to_the_means_alone():
    points = residuals([1, -5, NAN])
    row = summarise(points, np.array([3.0, 1.0, 9.0]))
    assert [row[f"{name}_absolute"] for name in statistics.MEASURES] == pytest.approx([-0.5, 2, 7**0.5, 5])
    assert np.isnan(row["bias_se_absolute"])
    assert summarise(points, np.zeros(3))["aad_absolute"] == 3


@given(st.lists(st.tuples(st.sampled_from(["b", "a", None]), st.floats(-9, 9)), min_size=1, max_size=9))
def test_a_breakdown_agrees_with_pandas(rows):
    labels, deviations = zip(*rows, strict=True)
    points = residuals(deviations, label=labels)
    expected = points.groupby("label", sort=False)["deviation"].agg(["size", "mean", "sem"])
    found = breakdown(points, ["label"])
    assert found["label"].tolist() == expected.index.tolist() and found.index.tolist() == list(range(len(found)))
    assert list(found)[:2] == ["label", "n"]
    figures = found[["n", "bias_absolute", "bias_se_absolute"]].to_numpy(float)
    assert figures == pytest.approx(expected.to_numpy(float), nan_ok=True, abs=1e-9)


def test_missing_keys_make_a_group_and_unused_categories_none():
    keys = pd.DataFrame({"key": pd.Categorical(["z", None, "a", "z"], categories=["a", "unused", "z"])})
    assert statistics.group_numbers(keys, ["key"]).tolist() == [0, 1, 2, 0]


@pytest.mark.parametrize("freedom", [1, 2, 3, 4, 5, 10, 39, 1_000_000])
def test_students_distribution_is_that_of_scipy(freedom):
    for t in (0, 0.3, -2, 5.6, 80):
        found = statistics.student_p_value(t, freedom)
        assert found == pytest.approx(2 * special.stdtr(freedom, -abs(t)), abs=1e-9) and found >= 0


def test_the_p_value_of_a_bias():
    def p_value(deviations):
        return bias_p_value(summarise(residuals(deviations)) | {"quantity": "enthalpy"})

    assert p_value([1, 2, 6]) == pytest.approx(2 * special.stdtr(2, -3 / (7 / 3) ** 0.5))
    assert (p_value([2, 2]), p_value([0, 0])) == (0, 1) and np.isnan(p_value([2]))


@pytest.mark.parametrize(
    ("quantity", "size"),
    [
        ("enthalpy", 461.52 * 647.096),
        ("entropy", 461.52),
        ("joule_thomson", 647.096 / 22.064e6),
        ("second_virial", 461.52 * 647.096 / 22.064e6),
        ("isobaric_expansivity", 1 / 647.096),
        ("viscosity", 0),
    ],
)
def test_natural_sizes_of_water(quantity, size):
    assert statistics.natural_size("water", quantity) == pytest.approx(size, rel=1e-4)


def test_every_quantity_that_can_be_zero_has_a_natural_size():
    for fluid in FLUIDS:
        for name, quantity in QUANTITIES.items():
            assert (statistics.natural_size(fluid, name) == 0) == quantity.positive


def test_a_value_near_zero_has_no_deviation_in_per_cent():
    found = statistics.deviation_percent(np.full(4, 3.0), np.array([0.0, 299, 400, -400]), 3e5)
    assert found == pytest.approx([NAN, NAN, 0.75, -0.75], nan_ok=True)


def test_figures_as_text():
    shown = [statistics.figure_text(value) for value in (0.012345, 999.4, 1234.5678, -9_999_999, 1e7, NAN)]
    assert shown == ["0.0123", "999", "1235", "-9999999", "1e+07", "–"]
    assert [statistics.share_text(share, 7) for share in (1, 0.999, 0.5, NAN)] == [
        "100% of 7",
        "99% of 7",
        "50% of 7",
        "–",
    ]


def test_a_readable_table_leads_with_units_for_enthalpy_and_with_per_cent_for_density():
    points = residuals([1000, 3000, 1, 3], quantity=["enthalpy"] * 2 + ["density"] * 2, tolerance=2)
    table = readable(breakdown(points, ["quantity"]), ["quantity"])
    assert table[["Quantity", "n", "Bias", "AAD", "Max", "Unit", statistics.IN_TOLERANCE]].to_numpy().tolist() == [
        ["enthalpy", "2", "+2", "2", "3", "kJ/kg", "0% of 2"],
        ["density", "2", "+4", "4", "6", "%", "50% of 2"],
    ]
    assert "RMS/u" not in table
    rated = readable(breakdown(points.assign(deviation_over_uncertainty=[NAN, NAN, 1, 7]), ["quantity"]), [])
    assert rated[["RMS/u", statistics.IN_UNCERTAINTY]].to_numpy().tolist() == [["–", "–"], ["5", "50% of 2"]]


def test_a_latent_heat_is_scored_in_per_cent():
    assert statistics.leading_unit("latent_heat") == ("%", 1)


def test_the_positions_of_groups_by_one_key_and_by_two():
    frame = pd.DataFrame({"a": ["z", "y", "z"], "b": [1, 1, 2]})
    assert {key: at.tolist() for key, at in statistics.group_positions(frame, ["a"]).items()} == {"z": [0, 2], "y": [1]}
    assert set(statistics.group_positions(frame, ["a", "b"])) == {("z", 1), ("y", 1), ("z", 2)}
