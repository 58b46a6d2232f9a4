"""pandera models of the published tables. They check physics and provenance as well as types."""

import numpy as np
import pandas as pd
import pandera.pandas as pa
from pandera.errors import SchemaErrors

from .errors import CheckError
from .scales import SCALES
from .vocabulary import (
    BOUNDARIES,
    EVIDENCE,
    FLUIDS,
    OF_TEMPERATURE_ALONE,
    OPTIONAL_COLUMNS,
    PHASES,
    QUANTITIES,
    STATUSES,
    USABLE_STATUSES,
    ZEROS,
)

_FINITE = pa.Check(np.isfinite, name="finite")
_POSITIVE = [_FINITE, pa.Check(lambda column: column > 0, name="positive")]
_COVERAGE_FACTORS = [name for name in OPTIONAL_COLUMNS if name.endswith("coverage_factor")]
_SIGNED_QUANTITIES = [name for name, quantity in QUANTITIES.items() if not quantity.positive]


def _text(*, nullable: bool = False) -> pa.Column:
    return pa.Column(str, pa.Check(lambda column: column.str.strip() != "", name="not_blank"), nullable=nullable)


def _choice(*allowed: str, nullable: bool = False) -> pa.Column:
    return pa.Column(str, pa.Check.isin(allowed), nullable=nullable)


def _count() -> pa.Column:
    return pa.Column("int64", pa.Check.ge(1))


def _provenance() -> dict[str, pa.Column]:
    return {"source": _text(), "table": _text(), "line": _count(), "field": _count(), "printed": _text()}


def _null_exactly_when_lost(frame: pd.DataFrame) -> "pd.Series[bool]":
    return frame["value"].isna() == (frame["status"] == "lost")


def _reason_unless_ok(frame: pd.DataFrame) -> "pd.Series[bool]":
    return (frame["status"] == "ok") | frame["reason"].notna()


def _physical_sign(frame: pd.DataFrame) -> "pd.Series[bool]":
    return ~(frame["value"] <= 0) | frame["quantity"].isin(_SIGNED_QUANTITIES)


def _state_is_fixed(frame: pd.DataFrame) -> "pd.Series[bool]":
    """A usable value needs a temperature, and a second coordinate unless temperature alone fixes it."""
    by_temperature = frame["quantity"].isin(OF_TEMPERATURE_ALONE)
    side_known = frame["phase"].notna() | (frame["quantity"] == "pressure")
    if "quality" in frame:
        side_known |= frame["quality"].notna()
    on_boundary = frame["boundary"].notna() & side_known
    second = by_temperature | on_boundary | frame["pressure"].notna() | frame["density"].notna()
    return ~frame["status"].isin(USABLE_STATUSES) | (frame["temperature"].notna() & second)


_STATUS_CHECKS = [
    pa.Check(_null_exactly_when_lost, name="null_exactly_when_lost", ignore_na=False),
    pa.Check(_reason_unless_ok, name="reason_unless_ok", ignore_na=False),
]

OBSERVATIONS = pa.DataFrameSchema(
    {
        "dataset": _text(),
        "fluid": _choice(*FLUIDS),
        "quantity": _choice(*QUANTITIES),
        "value": pa.Column("float64", _FINITE, nullable=True),
        "tolerance": pa.Column("float64", _POSITIVE, nullable=True),
        "temperature": pa.Column("float64", _POSITIVE, nullable=True),
        "pressure": pa.Column("float64", _POSITIVE, nullable=True),
        "density": pa.Column("float64", _POSITIVE, nullable=True),
        "phase": _choice(*PHASES, nullable=True),
        "boundary": _choice(*BOUNDARIES, nullable=True),
        "temperature_scale": _choice(*SCALES),
        "zero": _choice(*ZEROS, nullable=True),
        "evidence": _choice(*EVIDENCE),
        "origin": _text(),
        "status": _choice(*STATUSES),
        "reason": _text(nullable=True),
        "repeats": _text(nullable=True),
        "printed_unit": _text(),
        **_provenance(),
        "quality": pa.Column("float64", pa.Check.in_range(0, 1), nullable=True, required=False),
        "temperature_uncertainty": pa.Column("float64", _POSITIVE, nullable=True, required=False),
        "pressure_uncertainty": pa.Column("float64", _POSITIVE, nullable=True, required=False),
        "density_uncertainty": pa.Column("float64", _POSITIVE, nullable=True, required=False),
        "fixed_by": pa.Column(str, pa.Check.isin(["pressure"]), nullable=True, required=False),
        **{name: pa.Column("float64", _POSITIVE, nullable=True, required=False) for name in _COVERAGE_FACTORS},
    },
    checks=[
        *_STATUS_CHECKS,
        pa.Check(_physical_sign, name="physical_sign", ignore_na=False),
        pa.Check(_state_is_fixed, name="state_is_fixed", ignore_na=False),
    ],
    unique=["source", "table", "line", "field", "quantity"],
    name="observations",
)

CELLS = pa.DataFrameSchema(
    {
        "dataset": _text(),
        **_provenance(),
        "part": _count(),
        "role": _text(),
        "value": pa.Column("float64", _FINITE, nullable=True),
        "status": _choice(*STATUSES),
        "reason": _text(nullable=True),
    },
    checks=_STATUS_CHECKS,
    unique=["source", "table", "line", "field", "part"],
    name="cells",
)

ERRATA = pa.DataFrameSchema(
    {
        "dataset": _text(),
        **_provenance(),
        "part": pa.Column("int64", pa.Check.ge(0)),
        "kind": _choice("cell", "equation"),
        "status": _choice(*STATUSES[1:]),
        "old": _text(),
        "new": _text(nullable=True),
        "evidence": _text(),
        "labelled_by": _choice("model"),
    },
    checks=pa.Check(
        lambda frame: frame["new"].notna() == (frame["status"] == "corrected"),
        name="new_reading_exactly_when_corrected",
        ignore_na=False,
    ),
    unique=["source", "table", "line", "field", "part", "old"],
    name="errata",
)

RECORDS = pa.DataFrameSchema(
    {
        "dataset": _text(),
        **_provenance(),
        "status": _choice(*STATUSES),
        "reason": _text(nullable=True),
        r".+_(min|max)": pa.Column("float64", _FINITE, nullable=True, regex=True, required=False),
    },
    checks=pa.Check(_reason_unless_ok, name="reason_unless_ok", ignore_na=False),
    name="records",
)
"""Tables that hold no property values: inventories, ratings, constants. Their other columns vary."""


def check(schema: pa.DataFrameSchema, frame: pd.DataFrame) -> pd.DataFrame:
    """Return the frame if it meets the schema, or raise a `CheckError` that lists the failed checks."""
    try:
        schema.validate(frame, lazy=True)
    except SchemaErrors as errors:
        cases = errors.failure_cases.drop_duplicates(["check", "index"]).head(10)
        lines = [
            f"  {case['check']}: column {case['column']}, row {case['index']}, found {case['failure_case']!r}"
            for case in cases.to_dict("records")
        ]
        raise CheckError("\n".join([f"The table does not meet the {schema.name} schema:", *lines])) from errors
    return frame
