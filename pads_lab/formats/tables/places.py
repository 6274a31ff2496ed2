"""Which intersection a cell means: by its name, however a program spells it, or by its coordinates."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import DEGREES, ROLES, match, words_of
from pads_lab.formats.source import WARNING, Notify, counted, quoted
from pads_lab.formats.tables.options import ReadOptions
from pads_lab.formats.tables.sheet import SAMPLE_ROWS, UNCALCULATED, Cells, Column, Sheet
from pads_lab.formats.tables.table import YES, InputTable, is_flag
from pads_lab.problem.arrays import Bools, Float64s, Int32s
from pads_lab.problem.points import on_sphere

UNKNOWN = -1
_WHOLE = re.compile(r"([+-]?)0*([0-9]+?|[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+)(\.0+|,00?)?")
_ODD = re.compile(r"(?m)^(?:[+0][^\n]+|-0[^\n]*|[-0-9]++[.,' ][^\n]*)$")  # perhaps a whole number, not plainly written
_POWER = re.compile(r"([0-9])(?:[.,]([0-9]+))?[eE]\+([0-9]{1,2})")
_MISSING = {"nan", "n/a", "na", "null", "none", "inf", "#n/a"}
_ROUNDED = re.compile(r"(?m)^(?:-?[0-9](?:[.,][0-9]+)?[eE]\+[0-9]+|-?(?:9[0-9]{15}|[0-9]{17,})\.0)$")

EARTH_METRES = 6_371_009
MAX_COORDINATE = 10**15
_LEAST_PER_DEGREE = 30  # a degree is 69 miles, and more in any other unit of length
_SHAPE = re.compile(r"(?i)\s*(?:SRID=\d+; ?)?(POINT|(?:MULTI)?POLYGON) ?Z? ?\(")
_CENTROID = re.compile(r"(?i)(?!no[nt]?\b|non|.*connector).*centroid")
_CORNER = re.compile(r"[(,] ?([-+.\deE]+) ([-+.\deE]+)")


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

    def __init__(self, options: ReadOptions, notify: Notify, noun: str = "intersection") -> None:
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

    def learn(self, table: InputTable, roles: Sequence[str]) -> Int32s:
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

    def find(self, table: InputTable, role: str, add: bool = False) -> Int32s:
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
                self._by_value.setdefault(_plain(name) or name, number)
            else:
                raise table.error(cells.first_row(name), self._unknown(table, role, name))
            numbers[index] = number
        if respelled:
            such = f"such as {quoted(respelled[0][0])} for {quoted(respelled[0][1])}"
            self.notify(f"matched {counted(len(respelled), 'name')} in the {table.kind}' {role!r} by number, {such}")
        return numbers[cells.codes]

    def _checked(self, table: InputTable, role: str) -> Cells:
        cells = table.cells(role)
        cells = Cells(_tidied(cells.texts), cells.codes)
        if UNCALCULATED in cells.texts:
            raise table.error(cells.first_row(UNCALCULATED), UNCALCULATED)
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

    def _merge_twins(self, table: InputTable, names: list[str], codes: Int32s) -> Int32s:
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

    def _unknown(self, table: InputTable, role: str, name: str) -> str:
        loose = name.casefold().lstrip("0")
        alike = next((known for known in self.spellings if known.casefold().lstrip("0") == loose), None)
        cause = f"no road touches intersection {quoted(name)}"
        if alike:
            return f"{cause}; is it {quoted(alike)}?"
        return f"{cause}; if {quoted(table.header(role))} is the wrong column, give {table.suggest(role)}"


def with_points(sheet: Sheet, areas: bool = False) -> Sheet:
    """The sheet with x and y, if it has none, for a column of `POINT (x y)` or else, with `areas`, of polygons."""
    if any(match(ROLES["sites"]["x"], name) for name in sheet.header):
        return sheet
    firsts = [_SHAPE.match(next(filter(str.strip, cells(SAMPLE_ROWS)), "")) for cells in sheet.columns]
    shapes = {at: found[1].upper() for at, found in enumerate(firsts) if found}
    if not (columns := [at for at in shapes if shapes[at] == "POINT"] or [*shapes] * areas):
        return sheet

    def axis(axis: int) -> Column:
        return lambda stop: [
            _middle([xy[axis] for xy in _CORNER.findall(cell)]) for cell in sheet.columns[columns[0]](stop)
        ]

    typed = sheet.typed | {len(sheet.header), len(sheet.header) + 1}
    return replace(
        sheet, header=[*sheet.header, "x", "y"], columns=[*sheet.columns, axis(0), axis(1)], typed=typed, widths=None
    )


def _middle(numbers: list[str]) -> str:
    try:
        return str((min(map(float, numbers)) + max(map(float, numbers))) / 2)
    except ValueError:
        return ""


def points_of(table: InputTable, axes: Sequence[str]) -> Float64s:
    return np.column_stack([table.numbers(axis, MAX_COORDINATE, -MAX_COORDINATE) for axis in axes])


class Nodes:
    """The table of nodes. A node that no road touches becomes a piece of the network by itself.

    Attributes:
        numbers: Each row's intersection.
        linked: Which intersections a road touches.
        is_centroid: Which are marked as centroids.
        coordinates: Those of each intersection, NaN where it has none; or None, and `fault` says why.
    """

    def __init__(self, table: InputTable, names: Names, roads: Int32s, lengths: Float64s) -> None:
        self.table, self.names, self.roads, self.lengths = table, names, roads, lengths
        marked = self._marked_rows()
        table.choose("zone", bool)
        table.require("intersection", names.knows)
        self.numbers = names.find(table, "intersection", add=True)
        self.linked = np.bincount(roads.ravel(), minlength=len(names)) > 0
        self.is_centroid = np.bincount(self.numbers[marked], minlength=len(names)) > 0
        self.coordinates: Float64s | None = None
        self.fault = ""
        try:  # coordinates often serve only pictures, so a fault in them need not stop the rest
            for axis in "xy":
                table.require(axis)
            placed = table.cells("x").where(bool) | table.cells("y").where(bool)
            points = points_of(table.only(placed), "xy") if placed.any() else np.zeros((0, 2))
            self.coordinates = np.full((len(names), 2), np.nan)
            self.coordinates[self.numbers[placed]] = points
        except InputError as error:
            self.fault = str(error)

    def _marked_rows(self) -> Bools:
        """The rows whose type is a centroid, or that say yes in a column such as `is_centroid`."""
        table, marked = self.table, np.zeros(len(self.table), dtype=bool)
        for position in table.left_over():
            words, found = words_of(table.sheet.header[position]).main - {"is", "node", "zone"}, marked[:0]
            if words & {"type", "kind"}:
                found = table.cells(position).where(lambda text: _CENTROID.match(unicodedata.normalize("NFKC", text)))
            elif words == {"centroid"} and all(map(is_flag, table.cells(position).texts)):
                found = table.cells(position).where(lambda text: text.lower() in YES)
            if found.any():
                table.chosen.setdefault("centroid", []).append(position)
                marked |= found
        return marked

    def snap(self, table: InputTable, axes: Sequence[str], barred: Bools) -> Int32s:
        """The intersection nearest to each row's point, along the globe for degrees, and none that is `barred`."""
        from scipy.spatial import KDTree

        if self.coordinates is None:
            raise InputError(f"the {table.kind} are given as coordinates, so the nodes need theirs: {self.fault}")
        among = np.flatnonzero(self.linked & ~barred if (self.linked & ~barred).any() else self.linked)
        if np.isnan(known := self.coordinates[among]).any():
            name = quoted(self.names.spellings[among[np.isnan(known).any(axis=1).argmax()]])
            raise self.table.sheet.error(None, f"intersection {name} has no coordinates to snap the {table.kind} to")
        points, degrees = points_of(table, axes), self._in_degrees(self.coordinates, table, axes)
        if degrees and (outside := (np.abs(points) > (360, 90)).any(axis=1)).any():
            raise table.error(int(outside.argmax()), "the point is not a longitude and a latitude, as the nodes' are")
        if degrees:
            known, points = (EARTH_METRES * on_sphere(np.radians(places[:, ::-1])) for places in (known, points))
        gaps, nearest = KDTree(known).query(points)
        unit, row = " m" if degrees else "", int(gaps.argmax())
        gap = 2 * EARTH_METRES * np.arcsin(min(1, gaps[row] / 2 / EARTH_METRES)) if degrees else gaps[row]
        if gap > self._longest_snap(known):
            cause = f"the point is {gap:.6g}{unit} from the nearest intersection"
            fix = "check the order and the system of its coordinates, or allow that with"
            raise table.error(row, f"{cause}: {fix} {table.options.suggest('max_snap', 'DISTANCE')}")
        what = f"{counted(len(points), 'point')} of the {table.kind} ({', '.join(map(table.header, axes))})"
        place = table.sheet.place(int(table.rows[row]))
        table.notify(f"snapped {what} to the nearest intersections; the largest snap is {gap:.4g}{unit}, at {place}")
        return among[nearest].astype(np.int32)

    def _longest_snap(self, known: Float64s) -> float:
        """By default the network's own width: a point further off than that is in another system, or has x for y."""
        if (given := self.table.options["max_snap"]) is None:
            return float(np.linalg.norm(np.ptp(known, axis=0)))
        if not re.fullmatch(r"inf|\d+\.?\d*(e\+?\d+)?", given):
            raise InputError(f"{self.table.options.suggest('max_snap', given)} must be a distance, such as 500")
        return float(given)

    def _in_degrees(self, known: Float64s, table: InputTable, axes: Sequence[str]) -> bool:
        """Said by a key or a header, or shown by roads that are far longer than their ends are apart."""
        if given := table.options["coordinates"]:
            return given == "degrees"
        if (np.abs(known[self.linked]) > (360, 90)).any():
            return False
        if any(words_of(name).main & DEGREES for name in (self.table.header("x"), table.header(axes[0]))):
            return True
        spans = np.linalg.norm(known[self.roads[:, 0]] - known[self.roads[:, 1]], axis=1)
        return bool((known[self.linked] % 1).any() and self.lengths.sum() > _LEAST_PER_DEGREE * np.nansum(spans))
