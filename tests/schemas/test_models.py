import numpy as np
import pandas as pd
import pytest

from rahmentafel import archive
from rahmentafel.schemas import CheckError, models


def sound():
    return archive.load("scheffler-1979-skeleton").head(3)


@pytest.mark.parametrize(
    ("change", "check"),
    [
        ({"value": np.inf}, "finite"),
        ({"temperature": np.inf}, "finite"),
        ({"tolerance": 0.0}, "positive"),
        ({"pressure": -1.0}, "positive"),
        ({"value": -0.5}, "physical_sign"),
        ({"value": np.nan}, "null_exactly_when_lost"),
        ({"status": "lost", "reason": "gone"}, "null_exactly_when_lost"),
        ({"status": "suspect"}, "reason_unless_ok"),
        ({"pressure": np.nan}, "state_is_fixed"),
        ({"field": 3}, "uniqueness"),
        ({"source": None}, "not_nullable"),
        ({"origin": " "}, "not_blank"),
        ({"line": 0}, "greater_than_or_equal_to"),
        ({"quantity": "colour"}, "isin"),
    ],
)
def test_each_kind_of_bad_observation_fails_its_check(change, check):
    frame = models.check(models.OBSERVATIONS, sound())
    for name, value in change.items():
        frame.loc[0, name] = value
    with pytest.raises(CheckError, match=check):
        models.check(models.OBSERVATIONS, frame)


def test_types_are_not_coerced_and_provenance_is_required():
    for frame, check in ((sound().assign(line=1.7), "dtype"), (sound().drop(columns="table"), "column_in_dataframe")):
        with pytest.raises(CheckError, match=check):
            models.check(models.OBSERVATIONS, frame)


def test_cells_errata_and_records_are_checked_too():
    cells, errata = archive.cells().head(2), archive.errata().query("status == 'corrected'").head(1)
    for schema, frame, check in (
        (models.CELLS, pd.concat([cells, cells], ignore_index=True), "uniqueness"),
        (models.ERRATA, errata.assign(status="lost"), "new_reading_exactly_when_corrected"),
        (models.RECORDS, archive.load("meyer-pittroff-1973-cv-series").assign(p_max=np.inf), "finite"),
    ):
        with pytest.raises(CheckError, match=check):
            models.check(schema, frame)
