"""A DataFrame as the cells of a table, so that it passes the same checks as a file."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.columns import AMOUNTS, Table, choose_columns
from pads_lab.formats.text.source import Notify

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def frame_table(frame: DataFrame, table: str, notify: Notify) -> Table:
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        raise InputError(f"{table} must be a pandas DataFrame, not {type(frame).__name__}")
    positions = choose_columns(table, [str(label) for label in frame.columns], table, notify)
    if not len(frame):
        raise InputError(f"{table} has no rows")
    cells = {column: _cells(frame.iloc[:, position]) for column, position in positions.items()}
    found = Table(f"{table}, index", frame.index.tolist(), cells)
    for column, position in positions.items():
        if column not in AMOUNTS and (absent := frame.iloc[:, position].isna().to_numpy()).any():
            fix = "pandas.read_csv keeps names such as NA and 007 only with dtype=str, keep_default_na=False"
            raise found.error(int(absent.argmax()), f"the column {column!r} has no value; {fix}")
    return found


def _cells(series: Series) -> list[str]:
    # NumPy's own scalars print a float32 as it was typed; tolist() would widen it and show its binary error.
    values = series.to_numpy() if series.dtype == np.float32 else series.tolist()
    return ["" if absent else _text(value) for value, absent in zip(values, series.isna().tolist(), strict=True)]


def _text(value: object) -> str:
    if not isinstance(value, float | np.floating):
        return str(value).strip()
    # A column of whole numbers turns into floats easily, and 7.0 must name the same intersection as 7.
    return str(value).removesuffix(".0")
