import json

import numpy as np
import pandas as pd
import pytest
from CoolProp.CoolProp import PropsSI
from hypothesis import given
from hypothesis import strategies as st

from rahmentafel import archive, props, validation
from rahmentafel.schemas import InputError

pytestmark = pytest.mark.slow


def observed(**columns):
    return pd.DataFrame({"fluid": "water", "quantity": "density", "temperature": 300.0, "pressure": 1e5} | columns)


def test_every_pair_has_a_row_and_every_point_is_counted(result):
    sizes = archive.observations().groupby(["dataset", "quantity"]).size().rename("size")
    scores = result.scores.join(sizes, on=["dataset", "quantity"])
    assert len(scores) == len(sizes) * len(props.FORMULATIONS)
    tried = scores[~scores["outcome"].isin(["another fluid", "quantity not given"])]
    assert (tried["n"] + tried["n_out_of_range"] == tried["size"]).all() and not scores["n_failed"].any()
    assert ((scores["outcome"] == "scored") == scores["aad_percent"].notna()).all()
    for breakdown in (result.by_origin(), result.by_region()):
        assert breakdown["n"].sum() == scores["n"].sum()


def test_the_same_inputs_give_the_same_scores_and_ranks(result):
    again = validation.run()
    pd.testing.assert_frame_equal(again.scores, result.scores, check_exact=True)
    pd.testing.assert_frame_equal(again.ranking(), result.ranking(), check_exact=True)


def test_statistics_worked_by_hand():
    data = observed(value=[100.0, 125.0, 80.0, 1.0], tolerance=[1, 30, 5, 1], temperature=[300, 300, 300, 400])
    row = validation.score(lambda p, T: 100.0 if T < 350 else None, data).scores.iloc[0]
    assert row[["n", "n_failed", "bias_percent", "aad_percent", "max_percent"]].tolist() == pytest.approx(
        [3, 1, 5 / 3, 15, 25]
    )
    assert row[["bias_absolute", "rms_absolute", "within_tolerance"]].tolist() == pytest.approx(
        [-5 / 3, (1025 / 3) ** 0.5, 2 / 3]
    )


def test_scales_are_converted_and_that_is_recorded():
    # 100 °C on the older scales is the boiling point at 1 atm by definition.
    data = observed(quantity="vapour_pressure", value=[101325.0], temperature=373.15, temperature_scale="IPTS-68")
    row = validation.score("iapws-1995", data).scores.iloc[0]
    assert row["max_percent"] < 0.002 and "IPTS-68 to ITS-90" in row["applied"]


@pytest.mark.parametrize(("quantity", "key", "limit"), [("enthalpy", "H", 1.5e3), ("entropy", "S", 6)])
def test_zeros_are_aligned(quantity, key, limit):
    T = np.array([260.0, 350, 600])
    data = observed(
        fluid="co2", quantity=quantity, temperature=T, pressure=5e6, value=PropsSI(key, "T", T, "P", 5e6, "CO2")
    )
    result = validation.score("meyer-pittroff-1973", data)
    (conversions,) = result.conversions.values()
    assert result.scores["max_absolute"].item() < limit and conversions[-1].kind == "reference_state"
    assert result.scores["applied"].item() == "; ".join(map(str, conversions))
    shifted = validation.score(lambda p, T: PropsSI(key, "T", T, "P", p, "CO2") - 5e5, data)
    assert shifted.scores["max_absolute"].iloc[0] < 1e-3


def test_regions():
    data = observed(value=1.0, temperature=[300, 500, 650, 800, 800, 600], pressure=[1e5, 1e5, 23e6, 50e6, 1e6, 50e6])
    regions = validation.score("ifc-1967", data).residuals["region"].tolist()
    assert regions == ["liquid", "vapour", "near-critical", "supercritical", "vapour", "liquid"]


def test_ranking_uses_common_independent_points_once(result):
    ranking = result.ranking().query("outcome == 'ranked'")
    assert (ranking.groupby(["fluid", "quantity"])["n"].nunique() == 1).all()
    assert ((ranking["low"] <= ranking["aad"]) & (ranking["aad"] <= ranking["high"])).all()
    assert not ranking["quantity"].isin(["entropy", "vapour_pressure"]).any()  # computed values, or Faraday's
    assert ranking.set_index(["quantity", "formulation"]).loc[("pressure", "kazavchinskii-1958"), "fitted"]
    alone = validation.score("iapws-1995", archive.observations(quantity="enthalpy"))
    values = archive.observations(quantity="enthalpy").query("evidence != 'computed'")
    assert alone.ranking()["n"].item() == len(values) - 1  # one that Table 4 has too


def test_a_model_cannot_win_by_skipping_the_hard_points():
    data = observed(value=np.r_[np.full(10, 1000.0), np.full(4, 2000.0)], temperature=np.linspace(280, 345, 14))
    models = [
        validation.as_candidate(lambda p, T: 1001.0, quantity="density", name="complete"),
        validation.as_candidate(lambda p, T: 1002.0 if T < 328 else None, quantity="density", name="choosy"),
    ]
    ranking = validation.run(data=[data], formulations=models).ranking("dataset").query("dataset == 'observations'")
    assert ranking[["formulation", "n"]].to_numpy().tolist() == [["complete", 10], ["choosy", 10]]


def test_every_outlier_of_the_screening_has_been_looked_into():
    """Why each of these stays usable is told in docs/archive.md."""
    outliers = validation.screen().query("dataset != 'faraday-1845-vapour-pressure'")
    near_critical = {(242, 5), *((line, field) for line in range(243, 247) for field in (3, 5))}
    assert (
        set(zip(outliers["line"], outliers["field"], strict=True))
        == {(296, 6), (298, 9), (453, 5), (466, 6)} | near_critical
    )


def test_reproductions_give_the_known_verdicts():
    claims = validation.reproductions()
    assert len(claims) >= 25 and claims["source"].nunique() == 5 and np.isfinite(claims["recomputed"]).all()
    verdict = claims.groupby("printed")["verdict"].agg(set)
    assert verdict[0.12] == verdict[5.1872] == verdict[597.3] == {"reproduced"}
    assert verdict[34.9329] == verdict[0.042] == verdict[6.18995] == {"not reproduced"}
    assert claims.set_index("printed").loc[[34.9329, 0.042], "recomputed"].tolist() == pytest.approx(
        [53.89, 0.11], abs=0.005
    )


def test_comparing_formulations():
    grid = validation.compare("iapws-if97", "iapws-1995", "cp", temperature=[400, 700], pressure=[1e6])
    expected = [
        PropsSI("C", "T", T, "P", 1e6, "IF97::Water") - PropsSI("C", "T", T, "P", 1e6, "Water") for T in (400, 700)
    ]
    assert grid["deviation"].tolist() == pytest.approx(expected)


class TestPhysicalChecks:
    @staticmethod
    def checks(model):
        return validation.physical_checks(model).set_index("check")

    def test_the_standard_meets_all(self):
        assert set(self.checks("iapws-1995")["verdict"]) == {"met", "needs judgement"}

    def test_the_known_faults_of_the_old_formulations_are_found(self):
        assert 0.01 < self.checks("ifc-1967").loc["jumps", "value"] <= 0.055
        assert self.checks("keenan-1969").loc["Maxwell criterion", "value"] == pytest.approx(0.22, abs=0.005)

    def test_planted_faults_are_found(self):
        def model(pressure, temperature):
            density = pressure / (461.5 * temperature) * np.where(temperature > 900, 1.01, 1)
            return {
                "density": np.where(pressure > 90e6, 1e10 / pressure, density),
                "enthalpy": 2e3 * temperature + 0.01 * pressure,
            }

        checks = self.checks(model)
        assert set(checks.loc[["consistency", "stability", "jumps"], "verdict"]) == {"not met"}
        assert checks.loc["jumps", "value"] == pytest.approx(1, abs=0.01)

    def test_the_criteria(self):
        criteria = validation.criteria("iaps-1977-industrial")
        assert criteria["source"].value_counts().tolist() == [9, 3] and criteria["needs_judgement"].nunique() == 2
        assert "in tolerance: 100%" in criteria["evidence"].iloc[1]


class TestBaseline:
    @pytest.mark.parametrize(
        ("name", "factor"), [("aad_percent", 1.001), ("max_percent", 2), ("n", 0.5), ("within_tolerance", 0.9)]
    )
    def test_each_way_of_getting_worse(self, result, name, factor):
        before = result.scores.query("formulation == 'iaps-1977-industrial' and dataset == 'scheffler-1979-skeleton'")
        after = before.assign(**{name: before[name] * factor})
        assert [regression.dataset for regression in validation.regressions(after, before)] == [
            "scheffler-1979-skeleton"
        ]
        assert validation.regressions(before, after) == []

    def test_missing_pairs_count_and_new_ones_do_not(self, result):
        assert len(validation.regressions(result.scores.iloc[1:], result.scores)) == 1
        assert validation.regressions(result.scores, result.scores.iloc[1:]) == []

    @given(
        st.recursive(
            st.none() | st.integers() | st.text(), lambda x: st.lists(x) | st.dictionaries(st.text(), x), max_leaves=5
        )
    )
    def test_a_damaged_baseline_is_refused(self, tmp_path_factory, scores):
        path = tmp_path_factory.mktemp("baseline") / "scores.json"
        path.write_text(json.dumps({"format_version": 1, "scores": scores}))
        with pytest.raises(InputError, match=r"is damaged|has no scores"):
            validation.read_scores(path)


def test_users_text_stays_text_in_reports(tmp_path):
    name = "<b>|x|</b> [a](b) \x1b"
    validation.write_reports(validation.score("ifc-1967", observed(value=[996.0], dataset=name)), tmp_path)
    summary = (tmp_path / "summary.md").read_text()
    assert not any(markup in summary for markup in ("<b>", "|x|", "[a]", "\x1b"))
    assert "&lt;b&gt;" in (tmp_path / "junit.xml").read_text() and "\x1b" not in (tmp_path / "junit.xml").read_text()
    assert validation.read_scores(tmp_path / "scores.json")["dataset"].item() == name


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (pd.DataFrame({"value": [1.0]}), "lack the columns"),
        (observed(value=["x"]), "must hold numbers"),
        (observed(value=[np.nan]), "no finite value"),
        (observed(value=[1.0], quantity="rho"), "Unknown quantity"),
        (observed(value=[1.0], status="suspect"), "nothing to score"),
    ],
)
def test_bad_observations_are_named(data, cause):
    with pytest.raises(InputError, match=cause):
        validation.score("ifc-1967", data)
