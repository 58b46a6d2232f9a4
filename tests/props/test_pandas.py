"""States go back into the frame that they came from."""

import numpy as np
import pandas as pd
import pytest

from rahmentafel import props

IFC = props.get("ifc-1967")
PLANT = pd.DataFrame({"p": [1e5, 1e6, 2e6, 3e6], "T": [300.0, 400, 500, 600]})


def test_a_filtered_frame_gets_its_own_rows_back():
    hot = PLANT[PLANT["T"] > 350].iloc[::-1]
    assigned = PLANT.assign(h=IFC.state(pressure=hot["p"], temperature=hot["T"]).to_frame()["enthalpy"])
    expected = IFC.state(pressure=PLANT["p"].to_numpy(), temperature=[np.nan, 400, 500, 600]).enthalpy
    np.testing.assert_array_equal(assigned["h"], expected)


@pytest.mark.parametrize("index", [pd.Index(["a", "a", "b"], name="tag"), pd.date_range("2020-01-01", periods=3)])
def test_saturation_keeps_any_index(index):
    frame = IFC.saturation(pressure=pd.Series([1e5, 1e6, 1e9], index=index)).to_frame("density")
    pd.testing.assert_index_equal(frame.index, index)
    assert frame["status"].tolist() == ["ok", "ok", "out_of_range"]
    assert frame["liquid_density"].iloc[:2].tolist() == pytest.approx([958.6, 887.1], abs=0.3)


def test_series_with_different_indexes_get_a_warning_at_the_call():
    with pytest.warns(UserWarning, match="paired by position") as caught:
        state = IFC.state(pressure=PLANT["p"], temperature=PLANT["T"].iloc[::-1])
    assert caught[0].filename == __file__ and state.temperature[0] == 600


def test_a_grid_is_numbered_afresh():
    state = IFC.state(pressure=[[1e5], [1e6]], temperature=PLANT["T"].iloc[2:])
    assert state.to_frame().index.tolist() == [0, 1, 2, 3]


def test_an_unknown_column_is_named():
    with pytest.raises(ValueError, match="does not give enthalphy"):
        IFC.state(pressure=1e5, temperature=300).to_frame(["enthalphy"])


def test_a_repr_shows_the_values_by_the_names_of_their_attributes():
    f = props.get("iaps-1975-viscosity")
    wet = f.state(temperature=400, quality=0.5)
    for name in ("temperature", "pressure", "density", "enthalpy", "entropy", "viscosity", "quality"):
        assert f"{name}={getattr(wet, name):.6g}" in repr(wet)
    many = repr(f.state(pressure=1e5, temperature=[300, 400, 5000]))
    assert all(part in many for part in ("(3,)", "300 to 400", "2 ok", "1 out_of_range"))
    assert "(0,)" in repr(f.state(pressure=1e5, temperature=[]))
