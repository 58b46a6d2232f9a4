"""The dtype of text columns, the same in pandas 2 and 3."""

import re
from typing import Any

import numpy as np
import pandas as pd


def _text_dtype() -> Any:
    spelling: Any = pd.StringDtype
    try:
        return spelling("pyarrow", na_value=np.nan)
    except TypeError:  # pandas 2.2
        return spelling("pyarrow_numpy")


TEXT = _text_dtype()
"""What pandas 3 calls ``"str"``. In pandas 2 that name would turn a missing value into the word "nan"."""


def with_text(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its columns of Python strings as `TEXT`, as pandas 3 would have inferred them."""
    objects = [name for name, dtype in frame.dtypes.items() if dtype == np.dtype(object)]
    typed = frame.assign()  # a copy, which pandas 3 does not make in full
    for name in objects:
        if pd.api.types.infer_dtype(frame[name]) == "string":
            typed[name] = frame[name].astype(TEXT)
    return typed


_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def plain(text: object) -> str:
    """Text without control characters, which XML forbids and terminals obey."""
    return _CONTROL.sub(" ", str(text))
