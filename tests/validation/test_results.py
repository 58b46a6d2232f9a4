import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rahmentafel import archive, validation
from rahmentafel.schemas import InputError
from rahmentafel.validation.scoring.statistics import IN_TOLERANCE, readable

pytestmark = pytest.mark.slow

R = 461.5


def density(pressure, temperature):
    return pressure / (R * temperature)


def gas(**columns):
    state = {"fluid": "water", "quantity": "density", "temperature": [500.0, 800.0], "pressure": 1e5}
    return pd.DataFrame(state | {"value": [0.43, 0.27]} | columns)


def test_uncertainties_of_the_state_are_carried_through_the_model():
    result = validation.score(density, gas(tolerance=1e-3, temperature_uncertainty=2.0, pressure_uncertainty=300.0))
    T = np.array([500, 800])
    rho = 1e5 / (R * T)
    expected = np.sqrt(1e-3**2 + (rho * 2 / T) ** 2 + (rho * 300 / 1e5) ** 2)
    ratio = (rho - [0.43, 0.27]) / expected
    assert result.residuals["uncertainty"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert result.residuals["deviation_over_uncertainty"].to_numpy() == pytest.approx(ratio, rel=1e-4)
    assert result.scores["rms_over_uncertainty"].item() == pytest.approx(np.sqrt(np.mean(ratio**2)), rel=1e-4)


def test_a_slope_is_never_taken_across_the_saturation_line():
    # The liquid boils at 373.124 K, and expands by 0.72 kg/m³ a kelvin there.
    data = gas(temperature=[373.123, 373.0], pressure=101325.0, temperature_uncertainty=0.1)
    assert validation.score("iapws-1995", data).residuals["uncertainty"].tolist() == pytest.approx(
        [0.072] * 2, rel=0.01
    )


def test_without_uncertainties_there_is_no_ratio():
    result = validation.score(density, gas())
    assert (
        result.residuals["deviation_over_uncertainty"].isna().all() and result.scores["n_with_uncertainty"].item() == 0
    )


def test_the_users_own_columns_are_kept_even_where_their_names_are_taken():
    residuals = validation.score(density, gas(run=["a", "b"], outcome=["good", "poor"])).residuals
    assert residuals[["run", "outcome (given)", "outcome"]].to_numpy().tolist() == [
        ["a", "good", "scored"],
        ["b", "poor", "scored"],
    ]


def test_an_own_column_may_hold_numbers_in_one_file_and_text_in_another(tmp_path):
    validation.write_reports(
        validation.run(data=[gas(run=[1.5, 2]), gas(run=["a", None])], formulations=[density]), tmp_path
    )
    assert pd.read_parquet(tmp_path / "residuals.parquet")["run"].dropna().tolist() == ["1.5", "2.0", "a"]


def test_the_share_in_tolerance_names_its_n():
    scores = validation.score(density, gas(tolerance=[0.1, np.nan])).scores
    assert readable(scores, [])[["n", IN_TOLERANCE]].to_numpy().tolist() == [["2", "100% of 1"]]


def test_a_formulation_fitted_to_one_author_is_starred_on_those_values_alone():
    result = validation.score("mayinger-1962", "kazavchinskii-1958-heat-capacity")
    assert not result.scores["fitted"].item()
    assert result.by_origin().query("fitted")["origin"].tolist() == ["Rasskazov and Sheindlin"]


def test_measuring_a_state_again_does_not_narrow_the_interval_of_a_rank():
    T = np.linspace(500, 800, 12)
    data = gas(temperature=T, value=density(1e5, T) * (1 + 0.01 * np.sin(T)))
    once, often = (validation.score(density, pd.concat([data] * n)).ranking().iloc[0] for n in (1, 9))
    assert (often["n"], often["n_states"]) == (108, 12)
    assert often[["low", "high"]].tolist() == pytest.approx(once[["low", "high"]].tolist())


@settings(max_examples=12)
@given(st.lists(st.tuples(st.sampled_from("abc"), st.floats(400, 900), st.floats(0.1, 1)), min_size=1, max_size=12))
def test_mixed_datasets_each_get_the_statistics_of_their_own_rows(rows):
    datasets, T, value = map(np.array, zip(*rows, strict=True))
    scores = validation.score(density, gas(dataset=datasets, temperature=T, value=value)).scores.set_index("dataset")
    expected = pd.Series(np.abs(density(1e5, T) - value)).groupby(datasets).agg(["mean", "max", "size"])
    assert scores.loc[expected.index, ["aad_absolute", "max_absolute", "n"]].to_numpy() == pytest.approx(
        expected.values
    )


@pytest.mark.parametrize(("quantity", "factor"), [("enthalpy", 1e-3), ("density", 1e-3), ("cp", 1 / 4186.8)])
def test_a_model_in_a_wrong_unit_is_warned_of(quantity, factor):
    def model(scale):
        ifc = validation.load_model("ifc-1967")
        return lambda p, T: scale * getattr(ifc.state(pressure=p, temperature=T), quantity)

    data = archive.observations("water", quantity)
    result = validation.score(model(factor), data)
    (warning,) = result.diagnoses
    assert warning.kind == "model_unit" and warning.size == pytest.approx(factor, rel=0.02)
    assert result.warnings == (str(warning),)
    assert not validation.score(model(1), data).warnings


def test_a_result_pickles_and_shows_itself_briefly(result):
    again = pickle.loads(pickle.dumps(result))
    pd.testing.assert_frame_equal(again.scores, result.scores)
    assert len(repr(result)) < 300 and result._repr_html_().count("<tr") <= 21
    assert "<b>" not in validation.score(density, gas(dataset="<b>"))._repr_html_()


def test_a_result_draws_its_deviations():
    pytest.importorskip("altair")
    assert "Deviation" in validation.score("ifc-1967", gas()).plot("technical").to_json()


def test_ids_and_the_usual_names_of_fluids_are_accepted():
    by_id = validation.score("span-wagner-1996", "duschek-1990-saturation").scores
    by_name = validation.score("coolprop:HEOS", archive.load("duschek-1990-saturation").assign(fluid="R744")).scores
    assert by_name["aad_percent"].tolist() == pytest.approx(by_id["aad_percent"].tolist())
    assert validation.as_candidate(density, fluid="CO2").fluid == "co2"
    assert len(validation.run(data="duschek-1990-saturation", formulations="span-wagner-1996").residuals) < 50
    unnamed = gas().drop(columns="fluid")
    assert validation.score(density, unnamed, fluid="H2O").scores["fluid"].item() == "water"
    assert validation.run(data=unnamed, formulations="ifc-1967", fluid="R718").scores["n"].iloc[-1] == 2
    for id, cause in (("duschek-1990-saturatoin", "Did you mean"), ("scheffler-1979-weighting", "no property values")):
        with pytest.raises(InputError, match=cause):
            validation.score("ifc-1967", id)
