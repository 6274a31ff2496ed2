"""DataFrames and plain Python values as sheets, so that they pass the same checks as files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import numpy as np

from pads_lab.formats.sheets.sheet import Column, Rank, Sheet

if TYPE_CHECKING:
    from pandas import DataFrame, Series


def frame_sheet(frame: DataFrame, name: str, rank: Rank, ends: Sequence[str]) -> Sheet:
    """A frame's columns, and before them its index.

    An index without a name counts only if the columns are not enough: a MultiIndex as `ends`, another as "index".
    """
    header = [text_of(label) for label in frame.columns]
    series = [frame.iloc[:, position] for position in range(len(header))]
    index = frame.index
    names = [None if level is None else str(level) for level in index.names]
    if rank([*filter(None, names), *header]) is None:
        row_numbers = index.dtype.kind == "i" and np.array_equal(index, np.arange(len(index)))
        if index.nlevels >= len(ends) > 1:
            names[: len(ends)] = [given or end for given, end in zip(names, ends, strict=False)]
        elif index.nlevels == 1 and (not row_numbers or index.equals(frame.columns)):
            names = [names[0] or "index"]
    for level, given in reversed([*enumerate(names)]):
        if given and given not in header:
            header.insert(0, given)
            series.insert(0, index.get_level_values(level).to_series())
    typed = frozenset(position for position, values in enumerate(series) if _is_typed(values))
    return Sheet(name, header, [*map(_column, series)], "index", index.to_numpy(), typed=typed)


def values_sheet(columns: Mapping[str, Sequence[object]], name: str, unit: str, labels: Sequence[object]) -> Sheet:
    """A sheet of lists of equal length, by their names."""

    def column(values: Sequence[object]) -> Column:
        return lambda stop: [*map(text_of, values[:stop])]

    typed = frozenset(at for at, values in enumerate(columns.values()) if str not in set(map(type, values)))
    return Sheet(name, [*columns], [*map(column, columns.values())], unit, np.fromiter(labels, object), typed=typed)


def text_of(value: object) -> str:
    if isinstance(value, tuple):  # a node of a NetworkX grid, whose parts may have become NumPy's numbers
        return f"({', '.join(map(text_of, value))})"
    if not isinstance(value, float | np.floating):
        return "" if value is None else str(value)
    if value != value:
        return ""
    # A column of whole numbers turns into floats easily. Where that has cost it digits, the text shows it.
    exact = abs(float(value)) < (2**24 if isinstance(value, np.float32) else 2**53)
    return str(value).removesuffix(".0") if exact else np.format_float_scientific(value, trim="0")


def _column(series: Series) -> Column:
    def cells(stop: int | None) -> list[str]:
        head = series.iloc[:stop]
        # NumPy's own scalars print a float32 as it was typed; tolist() would widen it and show its binary error.
        values = head.to_numpy() if head.dtype == np.float32 else head.tolist()
        texts = [*map(str if head.dtype.kind in "iu" else text_of, values)]
        for row in np.flatnonzero(head.isna().to_numpy()).tolist():
            texts[row] = ""
        return texts

    return cells


def _is_typed(series: Series) -> bool:
    return series.dtype.kind in "iuf" or str not in set(map(type, series.tolist()))
