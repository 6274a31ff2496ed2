"""Numbers as spreadsheets write them, with a decimal point or a decimal comma. What could be either is refused."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pads_lab.formats.columns import Table
from pads_lab.formats.text.source import quoted
from pads_lab.problem.arrays import Float64s

POINT, COMMA = ".", ","
_OTHER = {POINT: COMMA, COMMA: POINT}
_SPELLINGS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*|[1-9][0-9]{{0,2}}(?:[{other} '\u2019][0-9]{{3}})+(?!.*[eE]))"
        rf"(?:[{mark}][0-9]*)?(?:[eE][+-]?[0-9]+)?"
    )
    for mark, other in _OTHER.items()
}
_GROUPING = {mark: str.maketrans(mark, POINT, f"{other} '\u2019") for mark, other in _OTHER.items()}


def _readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark with which it is a number."""
    return {
        mark: float(cell.translate(_GROUPING[mark]))
        for mark, spelling in _SPELLINGS.items()
        if spelling.fullmatch(cell)
    }


@dataclass(frozen=True)
class Amounts:
    """One column of numbers, still as text."""

    table: Table
    column: str

    @cached_property
    def _distinct(self) -> dict[str, dict[str, float]]:
        return {cell: _readings(cell) for cell in dict.fromkeys(self.table.cells[self.column])}

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell is sure to use, as `2,5` is and `1,250` is not."""
        return {mark for readings in self._distinct.values() if len(readings) == 1 for mark in readings}

    @cached_property
    def _grouped(self) -> bool:
        """Whether some cell is sure to group thousands with a point or a comma, as `1,250.5` is."""
        sure = ((cell, *readings) for cell, readings in self._distinct.items() if len(readings) == 1)
        return any(_OTHER[mark] in cell for cell, mark in sure)

    def values(self, marks_elsewhere: set[str], highest: int, whole: bool = False) -> Float64s:
        """Raises `InputError` for a cell that is no number, is ambiguous, or is not from 0 to `highest`."""
        cells, value_of = self.table.cells[self.column], {}
        marks = self.marks or marks_elsewhere
        for cell, readings in self._distinct.items():
            try:
                value_of[cell] = value = self._choose(cell, readings, marks, whole)
                if not 0 <= value <= highest:
                    raise ValueError(f"is out of range: it must be from 0 to {highest}")
                if whole and not value.is_integer():
                    raise ValueError("is not a whole number")
            except ValueError as error:
                cause = f"{self.column} {quoted(cell)} {error}" if cell else f"the {self.column} is empty"
                raise self.table.error(cells.index(cell), cause) from None
        return np.fromiter(map(value_of.__getitem__, cells), dtype=np.float64, count=len(cells))

    def _choose(self, cell: str, readings: dict[str, float], marks: set[str], whole: bool) -> float:
        if not readings:
            raise ValueError("is not a number such as 12 or 1.5")
        if len(set(readings.values())) == 1:
            return next(iter(readings.values()))
        if len(marks) == 1 and self._grouped:
            return readings[next(iter(marks))]
        used = POINT if POINT in cell else COMMA
        customary = used == POINT or self.table.semicolons
        if not whole and (marks == {used} or (customary and not marks)):
            return readings[used]
        decimal, grouped = readings[used], readings[_OTHER[used]]
        otherwise = "" if whole and not decimal.is_integer() else f", or {cell}0 if it is {decimal:g}"
        raise ValueError(f"is ambiguous: write {grouped:.0f} if it groups thousands{otherwise}")
