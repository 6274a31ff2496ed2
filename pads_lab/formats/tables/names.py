"""The names of intersections, and the ways in which programs spell one number: `2`, `2.0` and `002`."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from pads_lab.formats.sheets.sheet import Cells
from pads_lab.formats.tables.options import Options
from pads_lab.formats.tables.table import Table
from pads_lab.formats.text.source import WARNING, Notify, counted, quoted
from pads_lab.problem.arrays import Int32s

UNKNOWN = -1
_WHOLE = re.compile(r"([+-]?)0*([0-9]+?|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(\.0+|,00?)?")
_ODD = re.compile(r"(?m)^(?:[+0][^\n]+|-0[^\n]*|[-0-9]++[.,' ][^\n]*)$")  # perhaps a whole number, not plainly written
_POWER = re.compile(r"([0-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
_MISSING = {"nan", "n/a", "na", "null", "none", "inf", "#n/a"}
_ROUNDED = re.compile(r"(?m)^(?:-?[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+|-?(?:9[0-9]{15}|[0-9]{17,})\.0)$")


def _tidy(cell: str) -> str:
    """Systems differ in how they store an accent, and in how they write a whole number that has lost nothing."""
    name = unicodedata.normalize("NFC", " ".join(cell.split()))
    if (power := _POWER.fullmatch(name)) and int(power[3]) <= len(digits := power[2] or ""):
        return name if digits[int(power[3]) :].strip("0") else power[1] + digits[: int(power[3])]
    return unicodedata.normalize("NFKC", name) if name.isdecimal() else name


def _tidied(texts: list[str]) -> list[str]:
    lines = "\0".join(texts)
    return texts if lines.isascii() and not re.search(r"[\t-\r\x1c-\x1f]|  |\+", lines) else [*map(_tidy, texts)]


def _plain(name: str) -> str | None:
    """The whole number that a name spells, as plainly as it can be written."""
    whole = _WHOLE.fullmatch(name) if len(name) < 100 else None
    return whole and whole[1].strip("+") + re.sub(r"\D", "", whole[2])


class Names:
    """Numbers the names as they first appear. `noun` is what they name."""

    def __init__(self, options: Options, notify: Notify, noun: str = "intersection") -> None:
        self.options, self.notify, self.noun = options, notify, noun
        self.spellings: list[str] = []
        self._numbers: dict[str, int] = {}
        self._by_value: dict[str, int] = {}  # of the names that are whole numbers, not plainly written
        self._as_text = options["ids"] == "text"

    def __len__(self) -> int:
        return len(self.spellings)

    def knows(self, cell: str) -> bool:
        return self.number(cell) != UNKNOWN

    def number(self, cell: str) -> int:
        if (name := _tidy(cell)) in self._numbers:
            return self._numbers[name]
        plain = None if self._as_text else _plain(name)
        return UNKNOWN if plain is None else self._numbers.get(plain, self._by_value.get(plain, UNKNOWN))

    def learn(self, table: Table, roles: Sequence[str]) -> Int32s:
        """Take the first names from these columns, and give each row's numbers."""
        columns = [self._checked(table, role) for role in roles]
        everything = Cells.of([text for cells in columns for text in cells.texts])
        starts = np.cumsum([0, *(len(cells.texts) for cells in columns)])
        codes = np.column_stack([everything.codes[start + c.codes] for start, c in zip(starts, columns, strict=False)])
        names = everything.texts
        if not self._as_text:
            codes = self._merge_twins(table, names, codes)
        first = np.full(len(names), codes.size)
        np.minimum.at(first, codes.ravel(), np.arange(codes.size))
        order = np.argsort(first)[: np.count_nonzero(first < codes.size)]
        self.spellings = [names[code] for code in order.tolist()]
        self._numbers = dict(zip(self.spellings, range(len(order)), strict=True))
        odd = _ODD.findall("\n".join(self.spellings))
        self._by_value = {plain: self._numbers[name] for name in odd if (plain := _plain(name))}
        self._report_case()
        self._report_missing()
        number = np.zeros(len(names), dtype=np.int32)
        number[order] = np.arange(len(order))
        return number[codes]

    def find(self, table: Table, role: str, add: bool = False) -> Int32s:
        """Each row's number. An unknown name is refused, or with `add` it gets the next number."""
        cells = self._checked(table, role)
        numbers = np.fromiter((self._numbers.get(text, UNKNOWN) for text in cells.texts), np.int32, len(cells.texts))
        respelled = []
        for index in np.flatnonzero(numbers == UNKNOWN).tolist():
            name = cells.texts[index]
            if (number := self.number(name)) != UNKNOWN:
                respelled.append((name, self.spellings[number]))
                if self.spellings[number] == f"{name}.0":
                    self.spellings[number] = name
            elif add:
                number = self._numbers[name] = len(self.spellings)
                self.spellings.append(name)
            else:
                raise table.error(cells.first_row(name), self._unknown(table, role, name))
            numbers[index] = number
        if respelled:
            such = f"such as {quoted(respelled[0][0])} for {quoted(respelled[0][1])}"
            self.notify(f"matched {counted(len(respelled), 'name')} in the {table.kind}' {role!r} by number, {such}")
        return numbers[cells.codes]

    def _checked(self, table: Table, role: str) -> Cells:
        cells = table.cells(role)
        cells = Cells(_tidied(cells.texts), cells.codes)
        if "" in cells.texts:
            fix = "; pandas.read_csv keeps names such as NA and 007 only with dtype=str, keep_default_na=False"
            cause = f"the column {role!r} is empty{fix if table.sheet.unit == 'index' else ''}"
            raise table.error(cells.first_row(""), cause)
        if not self._as_text and (rounded := _ROUNDED.search("\n".join(cells.texts))):
            cause = (
                f"the id {quoted(rounded[0])} has lost digits: a spreadsheet or a float column rounded it, as in "
                f"scientific notation. Export the ids again as text, or give {self.options.suggest('ids', 'text')} "
                "if this is the name"
            )
            raise table.error(cells.first_row(rounded[0]), cause)
        return cells

    def _merge_twins(self, table: Table, names: list[str], codes: Int32s) -> Int32s:
        """`2.0` is `2`, since programs write that by themselves. Whether `002` is, only the user knows."""
        if not (odd := _ODD.findall("\n".join(names))):
            return codes
        code_of, twins = dict(zip(names, range(len(names)), strict=True)), []
        target, by_value = np.arange(len(names), dtype=np.int32), dict[str, str]()
        for name in odd:
            if not (plain := _plain(name)):
                continue
            if (twin := plain if plain in code_of else by_value.setdefault(plain, name)) != name:
                if self.options["ids"] is None and len({re.sub(r"(\.0+|,00?)$", "", n) for n in (name, twin)}) > 1:
                    one, two = self.options.suggest("ids").split(" or ")
                    cause = f"{quoted(name)} and {quoted(twin)} could be one {self.noun} or two"
                    row = int((codes == code_of[name]).any(axis=1).argmax())
                    raise table.error(row, f"{cause}: give {one} for one, or {two} for two")
                target[code_of[name]] = code_of[twin]
                twins.append(f"{quoted(name)} as {quoted(twin)}")
        if twins:
            self.notify(f"read {counted(len(twins), 'name')} in the {table.kind} by number, such as {twins[0]}")
        return target[codes]

    def _report_case(self) -> None:
        if len({*map(str.casefold, self.spellings)}) < len(self):
            last = {name.casefold(): name for name in self.spellings}
            name = next(name for name in self.spellings if last[name.casefold()] != name)
            both = f"{quoted(name)} and {quoted(last[name.casefold()])}"
            self.notify(f"{WARNING}{both} are two {self.noun}s, because case counts")

    def _report_missing(self) -> None:
        words = [name for name in self.spellings if not name.isdigit()]
        if 0 < len(words) < len(self) and all(word.lower() in _MISSING for word in words):
            self.notify(f"{WARNING}took {quoted(words[0])} as one {self.noun}, though it looks like a missing id")

    def _unknown(self, table: Table, role: str, name: str) -> str:
        loose = name.casefold().lstrip("0")
        alike = next((known for known in self.spellings if known.casefold().lstrip("0") == loose), None)
        cause = f"no road touches intersection {quoted(name)}"
        if alike:
            return f"{cause}; is it {quoted(alike)}?"
        return f"{cause}; if {quoted(table.header(role))} is the wrong column, give {table.suggest(role)}"
