"""Each score measures the formulation, not a convention, a repeat or a pooling of the data."""

import numpy as np
import pytest

from rahmentafel import archive, props, validation

pytestmark = pytest.mark.slow


def aad(formulation, observations):
    return validation.score(formulation, observations).scores["aad_percent"].item()


def test_the_vapour_pressures_of_1979_are_on_the_older_scale():
    table = archive.load("scheffler-1979-saturation")
    scales = table.groupby("quantity")["temperature_scale"].agg(set).to_dict()
    assert scales == {"thermal_conductivity": {"IPTS-68"}, "vapour_pressure": {"IPTS-48"}}
    pressures = table.query("quantity == 'vapour_pressure'")
    for id in ("ifc-1967", "haar-1984", "iapws-1995"):  # one on each scale
        assert aad(id, pressures) < 0.02 < 0.07 < aad(id, pressures.assign(temperature_scale="IPTS-68"))


@pytest.mark.parametrize("id", ["keenan-1969", "ifc-1967", "haar-1984"])
def test_a_formulations_scale_is_the_one_on_which_it_meets_todays_vapour_pressure(id):
    formulation, T = props.get(id), np.arange(283.15, 644, 10)
    own, standard = formulation.saturation(temperature=T).pressure, props.get("iapws-1995")

    def miss(scale):
        return np.abs(own / standard.saturation(temperature=T, temperature_scale=scale).pressure - 1).mean()

    assert formulation.temperature_scale == min(("IPTS-48", "IPTS-68"), key=miss)


def test_the_critical_point_of_1958_is_scored_at_its_density_only():
    critical = archive.observations().query("source == 'kazavchinskii-1958' and abs(temperature - 647.3) < 1e-6")
    assert set(critical["table"]) == {"1"}
    assert aad("kazavchinskii-1958", archive.load("kazavchinskii-1958-sigma-saturation")) < 0.5


def test_no_dataset_serves_a_value_twice():
    state = ["dataset", "quantity", "origin", "temperature", "pressure", "density", "value"]
    assert not archive.observations().duplicated(state).any()


def test_a_pair_is_starred_only_where_an_article_supports_it(result):
    starred = result.scores.query("fitted and outcome == 'scored' and not dataset.str.endswith('-computed')")
    pairs = starred.groupby("formulation")["dataset"].agg(set)
    assert pairs["kazavchinskii-1958"] == {"kazavchinskii-1958-sigma-supercritical"}
    assert pairs["mayinger-1962"] == {"reimann-1968-isentropes-vdi"}
    assert pairs["ifc-1967"] == {"reimann-1968-isentropes-industrial", "reimann-1968-uncertainty-inputs"}
