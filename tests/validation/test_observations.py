import pandas as pd
import pytest

from rahmentafel.schemas import InputError
from rahmentafel.validation.common.observations import column, complete, own_columns
from rahmentafel.validation.statespace.regions import regions

WET = {"fluid": "H2O", "quantity": "enthalpy", "value": [2.5e6], "temperature": 353.15, "boundary": "saturation"}


def test_optional_and_own_columns_are_kept():
    frame = complete(pd.DataFrame(WET | {"quality": 0.95, "run": "A"}))
    assert frame[["fluid", "quality", "run"]].to_numpy().tolist() == [["water", 0.95, "A"]]
    assert own_columns(frame) == ["run"] and regions(frame).item() == "saturation"
    assert pd.isna(column(frame, "pressure_uncertainty")).all()


def test_a_quality_in_per_cent_is_refused():
    with pytest.raises(InputError, match="quality outside"):
        complete(pd.DataFrame(WET | {"quality": 95}))
