"""Tables are made from CoolProp, called directly, so that the right reading of each is known."""

import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from rahmentafel import validation
from rahmentafel.cli.flags import as_flag
from rahmentafel.schemas.settings import settings_spelt_by
from rahmentafel.validation.measurements import Options, read_with_notes


@pytest.fixture(scope="session")
def read():
    def run(content, **options):
        source = content.encode() if isinstance(content, str) else content
        with settings_spelt_by(as_flag):
            frame, notes = read_with_notes(source, Options(**{"fluid": "water"} | options))
        frame.attrs["notes"] = " ".join(notes)
        return frame

    return run


@pytest.fixture(scope="session")
def water():
    def compute(output, **state):
        (first, a), (second, b) = state.items()
        return PropsSI(output, first, a, second, b, "Water")

    return compute


@pytest.fixture(scope="session")
def scored():
    """The number of values of each quantity, once all are within ``percent`` of today's standard."""

    def run(frame, percent=0.1):
        residuals = validation.score("iapws-1995", frame).residuals
        assert np.all(residuals["deviation_percent"].abs() < percent), residuals[["printed", "deviation_percent"]]
        return residuals["quantity"].value_counts().to_dict()

    return run
