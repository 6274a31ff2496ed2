"""Shipments as an origin-destination matrix: a row for each origin and a column for each destination."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pads_lab.formats.sheets.sheet import Column, Sheet
from pads_lab.formats.tables.rows import TOTAL
from pads_lab.formats.tables.table import is_number
from pads_lab.formats.text.source import Notify
from pads_lab.problem.validation import MAX_SHIPMENTS

_NO_TRIPS = ("", "-", "\u2013", "\u2014")


def as_list(sheet: Sheet, is_place: Callable[[str], object], notify: Notify) -> Sheet | None:
    """The matrix with a row for each cell that is not empty, or None if the sheet is no matrix."""
    corner = next((at for at, name in enumerate(sheet.header) if name or sheet.sample(at)), len(sheet.header))

    def is_total(name: str) -> bool:
        return bool(TOTAL.fullmatch(name)) and not is_place(name)

    named = [at for at in range(corner + 1, len(sheet.header)) if sheet.header[at] or sheet.sample(at)]
    ends = [at for at in named if not is_total(sheet.header[at])]
    known = [at for at in ends if is_place(sheet.header[at])]
    # A list without a header starts with an intersection, and a matrix does not.
    if not known or 2 * len(known) < len(ends) or is_place(sheet.header[corner]):
        return None
    if not any(is_number(cell) for at in known for cell in sheet.sample(at)):
        return None
    if len(sheet) * len(ends) > MAX_SHIPMENTS:
        raise sheet.error(None, f"the matrix has too many cells: the limit is {MAX_SHIPMENTS}")
    origins = np.array([name.strip() for name in sheet.columns[corner](None)], dtype=object)
    texts: dict[str, str] = {}  # equal cells share one string
    counts = np.empty((len(sheet), len(ends)), dtype=object)
    filled = np.empty(counts.shape, dtype=bool)
    for column, at in enumerate(ends):
        counts[:, column] = cells = [texts.setdefault(cell, cell) for cell in map(str.strip, sheet.columns[at](None))]
        filled[:, column] = [cell not in _NO_TRIPS for cell in cells]
    totals = np.array([*map(is_total, origins)], dtype=bool)
    rows, columns = np.nonzero(filled & ~totals[:, None])
    without = ", without its totals" if totals.any() or len(ends) < len(named) else ""
    notify(f"read the shipments as a matrix of {int((~totals).sum())} origins by {len(ends)} destinations{without}")

    def column_of(values: np.ndarray) -> Column:
        return lambda stop: values[:stop].tolist()

    destinations = np.array([sheet.header[at] for at in ends], dtype=object)
    return replace(
        sheet,
        header=["from", "to", "count"],
        columns=[*map(column_of, (origins[rows], destinations[columns], counts[rows, columns]))],
        labels=sheet.labels[rows],
        typed=frozenset({2} if sheet.typed.issuperset(ends) else ()),
        widths=None,
    )
