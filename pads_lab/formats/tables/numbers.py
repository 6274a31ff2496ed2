"""Numbers as spreadsheets write them. A column is read as a whole, so that one cell can settle another."""

import re
from collections.abc import Callable
from functools import cached_property

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import CURRENCIES, LENGTH_UNITS
from pads_lab.formats.source import quoted
from pads_lab.formats.tables.sheet import Cells
from pads_lab.problem.arrays import Float64s

POINT, COMMA = ".", ","
MARKS = {"point": POINT, "comma": COMMA}
_OTHER = {POINT: COMMA, COMMA: POINT}
_SPELLINGS = {
    mark: rf"[+-]?(?=[{mark}]?[0-9])(?:[0-9]*+|[1-9][0-9]{{0,2}}(?:[{other} '\u2019][0-9]{{3}})++(?!.*[eE]))"
    rf"(?:[{mark}][0-9]*+)?(?:[eE][+-]?[0-9]++)?"
    for mark, other in _OTHER.items()
}
_TO_PYTHON = {mark: str.maketrans(mark, POINT, f"{other} '\u2019") for mark, other in _OTHER.items()}
_EITHER = re.compile(r"(?m)^[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}$")
_SIGN = rf"(?:[A-Z]{{0,2}}[$¢-¥₠-₿]|(?:{'|'.join(sorted(CURRENCIES, key=len, reverse=True))})s?\.?)"
_MONEY = re.compile(rf"(?i)({_SIGN})? *(.*?)(?:[.,]-+)? *({_SIGN})?")
_MEASURE = re.compile(rf"(?i)(.*?) *({'|'.join(sorted(LENGTH_UNITS))})s?\.?")


def interpretations(cell: str) -> dict[str, float]:
    """A cell's value under each decimal mark with which it is a number. A unit or a currency is left out."""
    number = _parts(cell)[0] if len(cell) < 400 else ""
    marks = (mark for mark, spelling in _SPELLINGS.items() if re.fullmatch(spelling, number))
    return {mark: float(number.translate(_TO_PYTHON[mark])) for mark in marks}


def _parts(cell: str) -> tuple[str, str]:
    """A cell's number, and its unit or currency."""
    if measure := _MEASURE.fullmatch(cell):
        return measure[1], measure[2].lower()
    if (money := _MONEY.fullmatch(cell)) and (sign := money[1] or money[3]):
        return "0" if money[2] == "-" else money[2], sign.lower()  # the accounting format writes 0 as a dash
    return re.sub(r"(?<=\d)[.,]-+$", "", cell), ""


class Numbers:
    """One column of numbers.

    Args:
        cells: Its cells.
        what: What they are, for messages.
        error: Makes the error for a row and a cause.
    """

    def __init__(self, cells: Cells, what: str, error: Callable[[int, str], InputError]) -> None:
        self.cells, self.what, self._error = cells, what, error
        self.texts, self.unit = cells.texts, ""
        if "" in self.texts:
            raise error(cells.first_row(""), f"the {what} is empty")
        if re.search(r"[^-+0-9.,eE '\u2019\0]|[.,]-", "\0".join(self.texts)):
            self._take_off_units()
        self._lines = "\n".join(self.texts)

    def fault(self, index: int, cause: str) -> InputError:
        cell = self.cells.texts[index]
        return self._error(self.cells.first_row(cell), f"{self.what} {quoted(cell)} {cause}")

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that some cell is sure to use, as `2,5` and `1.250.000` are and `1,250` is not."""
        return {mark for mark in _OTHER if _OTHER[mark] in self._misfits}

    @cached_property
    def doubtful(self) -> tuple[int, str] | None:
        """The first text that is a number with either mark, if the column does not say which; and the mark in it."""
        if len(self.marks) == 1 or not (found := _EITHER.search(self._lines)):
            return None
        return self._lines.count("\n", 0, found.start()), found[1]

    @property
    def is_uniform(self) -> bool:
        """Whether the cells are all like `1.250`, or all like `1,250`, and are not money, which has two places."""
        marks = _EITHER.findall(self._lines)
        return len(marks) == len(self.texts) and len(set(marks)) == 1 and not re.fullmatch(f"(?i){_SIGN}", self.unit)

    @property
    def has_points(self) -> bool:
        return POINT in self._lines

    def values(self, mark: str | None, lowest: float, highest: float) -> Float64s:
        """Each row's number. `mark` is the decimal mark, if the column is `doubtful`."""
        if len(self.marks) == 2:  # typed by several hands: each cell speaks for itself
            found = [*map(interpretations, self.texts)]
            if {} in found:
                raise self.fault(found.index({}), "is not a number such as 12 or 1.5")
            values = np.array([options.get(mark or POINT, next(iter(options.values()))) for options in found])
        else:
            mark = next(iter(self.marks), mark or POINT)
            values = np.array(self._lines.translate(_TO_PYTHON[mark]).split("\n"), dtype=np.float64)
        if not (inside := (lowest <= values) & (values <= highest)).all():
            raise self.fault(int(inside.argmin()), f"is out of range: it must be from {lowest} to {highest}")
        return values[self.cells.codes]

    @cached_property
    def _misfits(self) -> set[str]:
        """The decimal marks with which some cell is no number. A cell that is none with either is refused."""
        neither = re.search(f"(?m)^(?!(?:{_SPELLINGS[POINT]}|{_SPELLINGS[COMMA]})$)", self._lines)
        if neither:
            raise self.fault(self._lines.count("\n", 0, neither.start()), "is not a number such as 12 or 1.5")
        if POINT not in self._lines and COMMA not in self._lines:
            return set()
        return {mark for mark, spelling in _SPELLINGS.items() if re.search(f"(?m)^(?!{spelling}$)", self._lines)}

    def _take_off_units(self) -> None:
        """A column has one currency or unit. A bare cell is in that currency, but may not be in that unit."""
        parts = [_parts(cell) if len(cell) < 400 and "\n" not in cell else ("?", "") for cell in self.texts]
        self.unit = next((unit for _, unit in parts if unit), "")
        is_length = self.unit in LENGTH_UNITS
        for index, (number, unit) in enumerate(parts):
            if unit in LENGTH_UNITS and self.what not in ("length", "distance"):
                raise self.fault(index, "is not a number such as 12 or 1.5")
            if unit != self.unit and (unit or is_length) and interpretations(number):
                raise self.fault(index, f"is not in {quoted(self.unit)}, as others are; use one unit in a column")
        self.texts = [number for number, _ in parts]
