"""A table of distances from clients to sites, as a p-median: a labelled matrix, or one row a pair."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from pathlib import Path
from unicodedata import normalize

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import (
    ASIDE,
    DEGREES,
    LABELS,
    ROLES,
    is_plain,
    match,
    odd_label,
    suggests,
    words_of,
)
from pads_lab.formats.medians import from_matrix
from pads_lab.formats.source import WARNING, Notify, Source, counted, portion, quoted
from pads_lab.formats.tables.delimited import MAX_TEXT_CELLS, NO_VALUE, read_delimited, read_numeric, settle_comments
from pads_lab.formats.tables.files import read_table
from pads_lab.formats.tables.memory import text_of
from pads_lab.formats.tables.options import NONE, ReadOptions
from pads_lab.formats.tables.places import UNKNOWN, Names
from pads_lab.formats.tables.rows import clean_rows
from pads_lab.formats.tables.sheet import TITLE_ROWS, Cells, Sheet, column_of
from pads_lab.formats.tables.table import InputTable, is_number
from pads_lab.problem.arrays import Float64s, Int32s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import MAX_ENTRIES
from pads_lab.problem.validation import MAX_COST, MAX_WEIGHT

KIND = "distances"
MAX_PAIRS = 5_000_000
_ROLES = ROLES[KIND]
_FACTS = {"client": ("weight",), "site": ("cost", "built")}  # what may be said of each
_KEYS = (*_ROLES, "rows", "clients", "sites", "ids", "hash", "split", "decimal", "cost_decimal")
_DESTINATION = frozenset({"to", "destination", "dest", "target"})
_DESCRIBING = frozenset({"x", "y", "coord", "id", "name", "label", "address", "note", *DEGREES})
_ENDLESS = frozenset({"inf", "Inf", "INF", "+inf", "+Inf", "infinity", "Infinity", "∞"})
_GAPS = _ENDLESS.union(NO_VALUE)


class DistanceTable:
    """Reads the table when it is made, so that the file's text can be freed before `instance` is called.

    Args:
        origin: A workbook, or a file's text.
        budget: What the sites may cost together.
        keys: `medians` in place of a budget, and the `read.*` keys.
        notify: Told what was read and assumed.
    """

    def __init__(
        self, origin: Path | Source, budget: Decimal | None, keys: Mapping[str, object], notify: Notify
    ) -> None:
        self.budget, self.medians, self.notify = budget, keys.get("medians"), notify
        if "rounding" in keys:
            raise InputError(f"rounding is for TSPLIB points, and {origin.name} is a table of distances")
        self.options = ReadOptions({key: value for key, value in keys.items() if key != "medians"})
        self.options.require_among(_KEYS, f"{origin.name} is a table of distances")
        if (budget is None) == (self.medians is None):
            raise InputError(f"{origin.name}: for a table of distances, give either medians=P or the sites' budget=B")
        self.labels: dict[str, Names] = {}
        self.facts: dict[str, np.ndarray] = {}
        sheet = self._sheet(origin, KIND)
        self.file, rows = sheet.name, self.options["rows"] or _rows_of(sheet, self.options)
        self.matrix = self._pairs(sheet) if rows == "pairs" else self._grid(sheet, rows.removesuffix("s"))
        for side in _FACTS:
            key, beside = f"{side}s", Path(sheet.name).parent
            if given := self._file_of(side):
                self._join(side, self._sheet(beside / given if (beside / given).exists() else Path(given), key))
            elif not self.options[key] and _FACTS[side][0] not in self.facts and (beside / f"{key}.csv").is_file():
                notify(f"{WARNING}did not read {key}.csv; {self.options.suggest(key, f'{key}.csv')} does")
        if budget is not None and "cost" not in self.facts:
            raise sheet.error(
                None, "a table of distances without the sites' costs takes medians=P in place of a budget"
            )
        self._close_gaps(sheet)

    def instance(self, name: str) -> Instance:
        clients, sites = (self.labels[side].spellings for side in _FACTS)
        for side, labels in (("client", clients), ("site", sites)):
            self.notify(f"{counted(len(labels), side)}, from {quoted(labels[0])} to {quoted(labels[-1])}")
        if (costs := self.facts.get("cost")) is not None and self.budget is None:
            self.notify(f"{WARNING}medians= counts every site that is not free as 1; budget= goes by their costs")
            costs = np.sign(costs)
        terms = {"budget": self.budget, "weights": self.facts.get("weight"), "built": self.facts.get("built")}
        labelled = partial(from_matrix, clients=clients, sites=sites, name=name, notify=self.notify)
        try:
            return labelled(self.matrix, self.medians, costs=costs, **terms)  # type: ignore[arg-type]
        except InputError as error:
            raise InputError(f"{self.file}: {error}") from None

    def _sheet(self, origin: Path | Source, what: str) -> Sheet:
        if isinstance(origin, Path):
            sheet = read_table(origin, what, _rank, self.notify)
        elif origin.text.count("\n") > MAX_PAIRS + TITLE_ROWS:
            raise InputError(f"{origin.name}: too many rows: the limit is {MAX_PAIRS:,}. Save the pairs as a matrix")
        else:
            sheet = read_numeric(origin, _rank, self.options["decimal"]) or read_delimited(origin, _rank)
        return settle_comments([sheet], self.options["hash"], self.options.suggest("hash"), self.notify)[0]

    def _file_of(self, side: str) -> str | None:
        return None if (given := self.options[f"{side}s"]) == NONE else given

    def _table(self, sheet: Sheet, roles: Sequence[str]) -> InputTable:
        """The sheet as a table in which keys name only these roles."""
        keys = {key: value for key, value in self.options.given.items() if key in roles or key not in _ROLES}
        return InputTable(KIND, sheet, ReadOptions(keys), self.notify)

    def _pairs(self, sheet: Sheet) -> Float64s:
        """One row a pair. What is said of a client or a site is repeated in each of its rows."""
        own = [side for side in _FACTS if not self._file_of(side)]
        table = self._table(sheet, ["client", "site", "distance", *(fact for side in own for fact in _FACTS[side])])
        for side in _FACTS:
            table.choose(side, bool)
        table.require("distance", otherwise=f"; for a matrix, give {self.options.suggest('rows', 'clients')}")
        for side in own:
            _choose_facts(table, side)
        _choose_ends(table)
        position, rows = table.chosen["distance"][0], np.arange(len(table), dtype=np.int32)
        table.put(position, Cells([*map(str.strip, sheet.columns[position](None))], rows))  # too few repeat to look
        clean_rows(table, ("client", "site"), "distance", lambda cell: False)
        clients, sites = (self._learn(side, table) for side in _FACTS)
        if (entries := len(self.labels["client"]) * len(self.labels["site"])) > MAX_ENTRIES:
            raise sheet.error(None, f"clients times sites are {entries:,}, and the limit is {MAX_ENTRIES:,}")
        for side in own:
            self._take_facts(table, side, clients if side == "client" else sites)
        if "client" in own and "weight" not in table:
            table.warn_of_ones("weight", "every client counts 1")
        matrix = np.full((len(self.labels["client"]), len(self.labels["site"])), np.nan)
        matrix[clients, sites] = distances = _distances(table)
        if (differs := (matrix[clients, sites] != distances) & ~np.isnan(distances)).any():
            pair = " and ".join(quoted(table.cells(side).at(int(differs.argmax()))) for side in _FACTS)
            raise table.error(int(differs.argmax()), f"{pair} are listed again, with another distance")
        self.notify(table.summary())
        return matrix

    def _grid(self, sheet: Sheet, down: str) -> Float64s:
        """A matrix with a row for each of `down`. An extra column says more of those, an extra row of the others."""
        across, table = "site" if down == "client" else "client", self._table(sheet, [down])
        label = _label_column(table, down)
        names = [*map(str, range(1, len(sheet) + 1))] if label is None else sheet.columns[label](None)
        header = {at: sheet.header[at] for at in table.left_over() if sheet.header[at] or (at and sheet.sample(at))}
        columns, fact_columns = self._lines(sheet, down, "column", header)
        rows, fact_rows = self._lines(sheet, across, "row", dict(enumerate(map(str.strip, names))))
        body = sheet.only(np.isin(np.arange(len(sheet)), rows))

        def made(cells: Mapping[str, list[str]], unit: str, places: np.ndarray) -> InputTable:
            typed = frozenset(range(len(cells)) if sheet.typed.issuperset(columns) else ())
            texts = [column_of(np.array(column, dtype=object)) for column in cells.values()]
            part = self._table(Sheet(sheet.name, [*cells], texts, unit, places, None, typed, sheet.separator), ())
            part.chosen = {role: [position] for position, role in enumerate(cells)}
            return part

        facts = {fact: body.columns[at](None) for fact, at in fact_columns.items()}
        self._take_lines(down, made({down: [names[row] for row in rows], **facts}, sheet.unit, body.labels))
        facts = {fact: _row(sheet, row, columns) for fact, row in fact_rows.items()}
        self._take_lines(
            across, made({across: [*map(header.__getitem__, columns)], **facts}, "column", np.add(columns, 1))
        )
        if sheet.numbers is not None:
            matrix = sheet.numbers[_run(rows)][:, _run(columns)]
        elif len(rows) * len(columns) > MAX_TEXT_CELLS:
            raise sheet.error(None, f"a matrix of over {MAX_TEXT_CELLS:,} cells must be a CSV file of plain numbers")
        else:  # as one column, so that any cell can settle the decimal mark
            cells = {"distance": [cell for at in columns for cell in body.columns[at](None)]}
            matrix = _distances(made(cells, sheet.unit, np.tile(body.labels, len(columns)))).reshape(-1, len(rows)).T
        return matrix if down == "client" else matrix.T

    def _lines(self, sheet: Sheet, side: str, noun: str, names: dict[int, str]) -> tuple[list[int], dict[str, int]]:
        """Of a matrix's rows or columns, those of distances, and those that state facts of `side`."""
        found, idle = {}, {at for at, name in names.items() if ASIDE.fullmatch(name)}
        if noun == "column":
            idle |= {at for at in _describing(sheet, names) if not suggests("built", names[at])}
        for fact in _FACTS[side]:
            alike = [at for at, name in names.items() if suggests(fact, name)]
            plain = [at for at in alike if is_plain(fact, names[at])]
            given = NONE if self._file_of(side) else self.options[fact]
            chosen = [at for at, name in names.items() if name.lower() == given.lower()] if given else plain
            if given and given != NONE and len(chosen) != 1:
                raise sheet.error(None, f"{self.options.suggest(fact, given)} names no single {noun}")
            if not given and (alike != plain or len(plain) > 1):
                cause = f"the {noun} {quoted(names[alike[-1]])} could hold distances, or each {side}'s {fact}"
                raise sheet.error(
                    None, f"{cause}; give {self.options.suggest(fact, *map(names.__getitem__, alike[:3]), NONE)}"
                )
            if chosen:
                found[fact] = chosen[0]
                self.notify(f"took the {noun} {quoted(names[chosen[0]])} as each {side}'s {fact}")
            idle.update(alike if {*chosen} & {*alike} else plain)
        if idle := idle.difference(found.values()):
            self.notify(f"{WARNING}ignored the {noun} {', '.join(quoted(names[at]) for at in sorted(idle)[:8])}")
        if not (rest := [at for at in names if at not in idle and at not in found.values()]):
            raise sheet.error(None, f"there is no {noun} of distances")
        if odd := odd_label([names[at] for at in rest]):
            fix = f"if it is each {side}'s {_FACTS[side][0]}, give {self.options.suggest(_FACTS[side][0], odd)}"
            self.notify(f"{WARNING}took the {noun} {quoted(odd)} as distances, though it is unlike the others; {fix}")
        return rest, found

    def _take_lines(self, side: str, table: InputTable) -> None:
        """The labels and the facts along one side of a matrix."""
        if (again := (codes := self._learn(side, table)) != np.arange(len(table))).any():
            cause = f"{side} {quoted(table.cells(side).at(int(again.argmax())))} is listed again"
            raise table.error(
                int(again.argmax()), f"{cause}; for one row a pair, give {self.options.suggest('rows', 'pairs')}"
            )
        self._take_facts(table, side, codes)

    def _learn(self, side: str, table: InputTable) -> Int32s:
        self.labels[side] = Names(self.options, self.notify, side)
        return self.labels[side].learn(table, [side])[:, 0]

    def _join(self, side: str, sheet: Sheet) -> None:
        """Take the facts of the clients or of the sites from a table of their own, by the column with their labels."""
        table, names = self._table(sheet, _FACTS[side]), self.labels[side]
        label, codes = _joining_column(table, side, names)
        table.chosen[side] = [label]
        _choose_facts(table, side)
        if not any(fact in table for fact in _FACTS[side]):
            table.require(_FACTS[side][0])
        self._take_facts(table, side, codes[table.drop(codes == UNKNOWN, f"of a {side} without distances")])
        self.notify(table.summary().replace(KIND, f"{side}s", 1))

    def _take_facts(self, table: InputTable, side: str, codes: Int32s) -> None:
        """`codes` number each row's client or site, whose rows must agree."""
        for fact in filter(table.__contains__, _FACTS[side]):
            free = table.built() if side == "site" else np.zeros(len(table), dtype=bool)
            most = MAX_COST if side == "site" else MAX_WEIGHT
            given = free if fact == "built" else table.amounts(fact, most, free, "0")
            self.facts[fact] = np.zeros(len(self.labels[side]), dtype=given.dtype)
            self.facts[fact][codes[::-1]] = given[::-1]
            if (differs := self.facts[fact][codes] != given).any():
                row, keys = int(differs.argmax()), f"{table.suggest(fact, NONE)} or {table.suggest(side)}"
                whose = f"the rows of {side} {quoted(table.cells(side).at(row))}"
                raise table.error(row, f"{quoted(table.header(fact))} differs between {whose}: mend it, or give {keys}")

    def _close_gaps(self, sheet: Sheet) -> None:
        """A pair without a distance has no route, unless the gaps show that the table means something else."""
        if not (gaps := np.isnan(self.matrix)).any():
            return
        clients, sites = self.labels["client"], self.labels["site"]
        for side, names in self.labels.items() if self.options["ids"] != "text" else ():
            seen: dict[str, str] = {}
            for name in names.spellings:
                if (twin := seen.setdefault(normalize("NFKC", name).casefold().rstrip("."), name)) != name:
                    cause = f"distances are missing, and {quoted(twin)} and {quoted(name)} could be one {side}"
                    raise sheet.error(None, f"{cause}: spell it one way, or give {self.options.suggest('ids', 'text')}")
        both = [(row, at) for at, name in enumerate(sites.spellings) if (row := clients.number(name)) != UNKNOWN]
        if 2 * len(both) > max(len(clients), len(sites)):  # the same places on both sides, not just like numbers
            square = gaps[np.ix_(*zip(*both, strict=True))]
            if len(both) > 2 and (square != square.T).sum() == square.size - len(both):
                raise sheet.error(None, "each pair has a distance in one direction only: give the way back too, or inf")
            if square.diagonal().all():
                raise sheet.error(None, "no place has a distance to itself: give 0, or inf if it cannot serve itself")
        row, column = divmod(int(gaps.argmax()), gaps.shape[1])
        first = f"the first is {quoted(clients.spellings[row])} and {quoted(sites.spellings[column])}"
        self.notify(f"{WARNING}{portion(int(gaps.sum()), gaps.size, 'pair')} without a distance have no route; {first}")
        self.matrix[gaps] = np.inf


def _rank(header: Sequence[str]) -> tuple[int, ...] | None:
    """A row that plainly names two roles is the header. Failing that, it is the first row as wide as the table."""
    cells = [*map(str.strip, header[:12])]
    named = sum(any(is_plain(role, cell) for role in _ROLES) for cell in cells)
    return (-named,) if named > 1 and not any(map(is_number, cells)) else None


def _rows_of(sheet: Sheet, options: ReadOptions) -> str:
    """What a row is: a pair, or else a client, unless the labels suggest that it is a site."""
    (corner, *others), first = sheet.header, sheet.sample(0)
    named = any(
        words_of(name).main & _DESTINATION and not words_of(name).main - _DESTINATION - LABELS for name in others
    )
    named |= any(is_plain(role, name) for name in others for role in ("site", "distance"))
    two_labels = len(others) in (2, 3) and (len(set(first)) < len(first) or not _holds_distances(sheet.sample(1)[:1]))
    if options["site"] or options["distance"] or named or two_labels:
        return "pairs"
    axes = [any(match(ROLES["nodes"][axis], name) for name in sheet.header) for axis in "xy"]
    if all(axes) and not {"w", "W"} & {*others}:
        fix = f"give them to pads_lab.from_points; for a matrix of distances, give {options.suggest('rows', 'clients')}"
        raise sheet.error(None, f"the rows seem to be points with coordinates: {fix}")
    sites_down = suggests("site", corner, *first[:1]) and not suggests("site", *others[:1])
    clients_across = suggests("client", *others[-2:-1]) and not suggests("client", *first[:1])
    weights_across = any(is_plain("weight", name) for name in first[:1] + first[-1:])
    if ((sites_down or clients_across) and not suggests("client", corner)) or weights_across:
        keys = options.suggest("rows", "clients", "sites")
        raise sheet.error(None, f"the rows could be the sites; say what they are with {keys}")
    return "clients"


def _describing(sheet: Sheet, names: Mapping[int, str]) -> list[int]:
    """A matrix's columns of coordinates, names or remarks. Among other letters of their case, X and Y are labels."""
    rest = [name for name in names.values() if not any(suggests(fact, name) for fact in ("weight", "cost", "built"))]
    letters = all(len(name) == 1 for name in rest) and len({*map(str.isupper, rest)}) == 1
    named = [
        at for at, name in names.items() if (words := words_of(name).main) and words <= _DESCRIBING and not letters
    ]
    return named + [at for at in names if sheet.numbers is None and _is_prose(sheet.sample(at))]


def _label_column(table: InputTable, side: str) -> int | None:
    """The column that names a matrix's rows: the first, unless that could as well hold distances."""
    header = table.sheet.header
    counts = [*map(str, range(len(header) + 1))]
    if is_number(header[0]) and header not in (counts[:-1], counts[1:]):
        raise table.sheet.error(None, "a matrix needs a header of labels, whose first cell is empty or a word")
    if side not in table.named:
        position = next((at for at, name in enumerate(header) if is_plain(side, name)), 0)
        words = words_of(corner := header[position]).main
        is_label = not corner or words & LABELS or is_plain(side, corner) or re.search(r"[/\\]", corner)
        if not is_label and _holds_distances(header[position + 1 :]) and not is_number(corner):
            fix = f"add one, with a cell above the rows' labels too, or give {table.suggest(side, str(position + 1))}"
            raise table.sheet.error(None, f"this row seems to be distances, and no header: {fix}")
        if not is_label and _holds_distances(table.sheet.sample(position)):
            keys = table.suggest(side, table.key_for(position), NONE)
            raise table.sheet.error(None, f"the column {quoted(corner)} could hold labels or distances; give {keys}")
        table.chosen[side] = [position]
    return table.chosen[side][0] if side in table else None


def _joining_column(table: InputTable, side: str, names: Names) -> tuple[int, Int32s]:
    """The column that lists every client or site, and each row's. Numbers such as ranks may do so by chance."""
    header = table.sheet.header
    others = [at for at in table.left_over() if not any(is_plain(fact, header[at]) for fact in _FACTS[side])]
    codes = {at: np.array([*map(names.number, table.cells(at).texts)])[table.cells(at).codes] for at in others}
    lacking = {at: np.setdiff1d(np.arange(len(names)), codes[at]) for at in others}
    if not (full := [at for at in others if not len(lacking[at])]):
        missing = names.spellings[min(lacking.values(), key=len, default=[0])[0]]
        raise table.sheet.error(None, f"no column lists every {side}: {quoted(missing)} is missing")
    full = [at for at in full if is_plain(side, header[at])] or [at for at in full if header[at]] or full
    if any((codes[at] != codes[full[0]]).any() for at in full):
        raise table.sheet.error(None, f"each of {table.listing(full)} lists every {side}: head the right one {side!r}")
    return full[0], codes[full[0]]


def _choose_facts(table: InputTable, side: str) -> None:
    table.choose(_FACTS[side][0])
    if side == "site":
        table.choose_built()


def _choose_ends(table: InputTable) -> None:
    """Find the clients and the sites where headers such as `from` and `to` leave them open, by what is left."""
    missing = [side for side in _FACTS if side not in table]
    left = [at for at in table.left_over() if table.sheet.sample(at) and (table.sheet.header[at] or at)]
    if missing and len(left) > len(missing):
        left = [at for at in left if len(table.cells(at).texts) < len(table)]  # a row's own id or time is no label
    if len(missing) == len(left) == 2:
        fitting = [ends for ends in (left, left[::-1]) if all(map(partial(_facts_go_with, table), _FACTS, ends))]
        if len(fitting) != 1:
            keys = table.suggest("client", *map(table.key_for, left))
            raise table.sheet.error(None, f"of {table.listing(left)}, either could be the client; choose with {keys}")
        left = fitting[0]
    if len(missing) == len(left):
        table.chosen.update({side: [at] for side, at in zip(missing, left, strict=True)})
    for side in _FACTS:
        table.require(side, bool)


def _facts_go_with(table: InputTable, side: str, position: int) -> bool:
    """Whether the rows of each label in a column agree on the facts of `side`."""
    labels, facts = table.cells(position), [table.cells(fact).codes for fact in _FACTS[side] if fact in table]
    last = np.zeros(len(labels.texts), dtype=np.int64)
    last[labels.codes] = np.arange(len(table))
    return all((codes[last[labels.codes]] == codes).all() for codes in facts)


def _holds_distances(cells: Sequence[str]) -> bool:
    return all(is_number(cell) or cell in _GAPS for cell in cells)


def _is_prose(cells: Sequence[str]) -> bool:
    return bool(cells) and not any(_holds_distances([cell]) or cell[0].isdigit() for cell in cells)


def _distances(table: InputTable) -> Float64s:
    """Each row's, with NaN where it has none."""
    cells = table.cells("distance")
    gaps, values = cells.where(_GAPS.__contains__), np.full(len(table), np.nan)
    if not gaps.all():
        values[~gaps] = table.only(~gaps).numbers("distance", np.inf)
    if gaps.any():
        values[cells.where(_ENDLESS.__contains__)] = np.inf
    return values


def _run(positions: list[int]) -> slice | list[int]:
    """An index that copies nothing if the positions have no gap."""
    return slice(positions[0], positions[-1] + 1) if positions[-1] - positions[0] < len(positions) else positions


def _row(sheet: Sheet, row: int, positions: Sequence[int]) -> list[str]:
    if sheet.numbers is not None:
        return [*map(text_of, sheet.numbers[row, positions].tolist())]
    return [sheet.columns[at](row + 1)[row] for at in positions]
