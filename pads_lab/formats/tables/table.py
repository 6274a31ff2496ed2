"""A sheet that is known to be the roads, the sites, the shipments or the nodes: its columns chosen and read."""

import re
from collections.abc import Callable, Collection, Sequence
from copy import copy

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import GMNS, GMNS_IDS, LAST_RESORT, ROLES, SURE, Match, is_explained, match
from pads_lab.formats.source import WARNING, Notify, counted, portion, quoted
from pads_lab.formats.tables.numbers import COMMA, MARKS, POINT, Numbers, interpretations
from pads_lab.formats.tables.options import NONE, ReadOptions
from pads_lab.formats.tables.sheet import UNCALCULATED, Cells, Sheet
from pads_lab.problem.arrays import Bools, Float64s, Int64s

STATES = {"built", "existing", "exists", "installed"}
YES = {"1", "1.0", "true", "t", "yes", "y", "x", "\u2713", *STATES}
NO = {"", "-", "0", "0.0", "false", "f", "no", "n", "new", "planned", "proposed", "candidate", "potential"}

_SHOWN = 12
_MANY_ROWS = 5  # fewer can count up from 1 by chance


def is_number(cell: str) -> bool:
    return bool(interpretations(cell)) or cell == UNCALCULATED


def is_flag(cell: str) -> bool:
    return cell.lower() in YES or cell.lower() in NO


class InputTable:
    """One table on its way into an instance. Rows are dropped as it goes, and `row` counts those that are left.

    Attributes:
        kind: One of `ROLES`, such as "roads".
        chosen: For each role, the positions of its columns. Several are added up.
        rows: The sheet's rows that are left.
    """

    def __init__(self, kind: str, sheet: Sheet, options: ReadOptions, notify: Notify) -> None:
        self.kind, self.sheet, self.options, self.notify = kind, sheet, options, notify
        if not len(sheet):
            raise sheet.error(None, f"there are no {kind} below the header" if sheet.header else "the table is empty")
        self.rows: Int64s = np.arange(len(sheet))
        self._cells: dict[int, Cells] = {}
        named = {name: options[role.key] for name, role in ROLES[kind].items()}
        self.named = {name: self._find(name, given) for name, given in named.items() if given is not None}
        self.chosen = {name: positions for name, positions in self.named.items() if positions}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, role: str) -> bool:
        return role in self.chosen

    def error(self, row: int, cause: str) -> InputError:
        return self.sheet.error(int(self.rows[row]), cause)

    def header(self, role: str) -> str:
        return "+".join(self.sheet.header[position] for position in self.chosen[role])

    def suggest(self, role: str, *columns: str) -> str:
        return self.options.suggest(ROLES[self.kind][role].key, *columns or ["COLUMN"])

    def choose(self, role: str, fits: Callable[[str], object] = is_number, quietly: bool = False) -> Match | None:
        """Find the column for a role, by its header and by whether most of its cells pass `fits`.

        Returns:
            How well the column's header names the role, or None if there is no such column.

        Raises:
            InputError: If two columns could serve, unless `quietly`, which takes the first.
        """
        if role in self.named:
            return Match(SURE, qualified=False, own=True) if role in self else None
        found = {at: m for at in self.left_over() if (m := match(ROLES[self.kind][role], self.sheet.header[at]))}
        fitting = {at for at in found if self.fits(at, fits)}
        # A plain header is believed over its cells, so that a fault in those is named.
        found = {at: m for at, m in found.items() if at in fitting or m[:2] == (SURE, False)}
        data = {at for at in fitting if found[at].tier == SURE or not self.is_row_number(at)}
        if data and role != "label":
            found = {at: m for at, m in found.items() if at in data or at not in fitting}
            if role == "count":  # an empty column counts 1 each, so nothing would name its fault
                found = {at: m for at, m in found.items() if self.sheet.sample(at)}
        best = [at for at in found if not any(other.beats(found[at]) for other in found.values())]
        if not (best := [at for at in best if at in fitting] or best):
            return None
        best = [*filter(self.is_standard, best)] or best
        self.chosen[role] = best[:1]
        if not quietly:
            rivals = [at for at in best[1:] if self.sheet.columns[at](None) != self.sheet.columns[best[0]](None)]
            self._refuse_rivals(role, rivals or self._doubts(role, found[best[0]], fits, data))
        return found[best[0]]

    def require(self, role: str, fits: Callable[[str], object] = is_number, otherwise: str = "") -> None:
        if role not in self and not self.choose(role, fits):
            seen = self.listing(range(len(self.sheet.header))) or "nothing"
            likely = [self.key_for(at) for at in self.left_over() if fits is is_number and self.fits(at, fits)]
            keys = self.suggest(role, *likely[:3] if len(likely) == 1 else ())
            cause = f"no column is named {role!r}, or holds that under a like name: the header has {seen}"
            raise self.sheet.error(None, f"{cause}. Name it with {keys}{otherwise}")

    def left_over(self) -> list[int]:
        taken = {position for positions in self.chosen.values() for position in positions}
        return [position for position in range(len(self.sheet.header)) if position not in taken]

    def numbers_left(self, unexplained: bool = False) -> list[int]:
        """The number columns that have no role; with `unexplained`, only those that could be anything."""
        left = [at for at in self.left_over() if not (unexplained and is_explained(self.sheet.header[at]))]
        return [at for at in left if self.fits(at, is_number) and not (unexplained and self.is_row_number(at))]

    def fits(self, position: int, test: Callable[[str], object]) -> bool:
        sample = self.sheet.sample(position)[:200]
        return 2 * sum(bool(test(cell)) or cell == UNCALCULATED for cell in sample) >= len(sample) > 0

    def is_standard(self, position: int) -> bool:
        """Whether a column has GMNS's own name, in a table of GMNS."""
        return self.sheet.header[position].lower() in GMNS and not GMNS_IDS.isdisjoint(
            map(str.lower, self.sheet.header)
        )

    def is_row_number(self, position: int) -> bool:
        if self.is_standard(position):
            return False
        sample = self.sheet.sample(position)
        sample = sample[:-1] if len(sample) > 2 and not sample[-1].isdigit() else sample  # a totals row
        return any(sample == [*map(str, range(first, first + len(sample)))] for first in (0, 1))

    def key_for(self, position: int) -> str:
        """What a key calls a column by: its header, or its number where that is not unique."""
        name = self.sheet.header[position]
        return name if name and self.sheet.header.count(name) == 1 else str(position + 1)

    def listing(self, positions: Collection[int], most: int | None = _SHOWN) -> str:
        names = [quoted(self.sheet.header[at]) if self.sheet.header[at] else f"column {at + 1}" for at in positions]
        return ", ".join(names[:most]) + (f" and {len(names) - most} more" if most and len(names) > most else "")

    def cells(self, column: str | int) -> Cells:
        """The cells of a role, or of a position."""
        position = self.chosen[column][0] if isinstance(column, str) else column
        if position not in self._cells:
            cells = Cells.of(self.sheet.columns[position](None))
            self._cells[position] = cells if len(self) == len(self.sheet) else cells.only(self.rows)
        return self._cells[position]

    def put(self, position: int, cells: Cells) -> None:
        self._cells[position] = cells

    def keep(self, kept: Bools) -> None:
        if not kept.all():
            self.rows = self.rows[kept]
            self._cells = {position: cells.only(kept) for position, cells in self._cells.items()}

    def drop(self, dropped: Bools, reason: str, weight: float = 0) -> Bools:
        """Drop rows, and say so with their share, and with `weight`, their share of the count. Gives those kept."""
        if dropped.any():
            share = portion(int(dropped.sum()), len(self.sheet), self.kind[:-1])
            if weight:
                share = f"{share[:-1]}, and {100 * weight:.3g}% of the count)"
            self.notify(f"dropped {share} {reason}; the first is {self.sheet.place(int(self.rows[dropped.argmax()]))}")
            self.keep(~dropped)
        return ~dropped

    def numbers(self, role: str, highest: float, lowest: float = 0, elsewhere: Collection[str] = ()) -> Float64s:
        """A role's numbers. `elsewhere` are the decimal marks that the other tables are sure to use."""
        columns = ((at, Numbers(self.cells(at), role, self.error)) for at in self.chosen[role])
        values = [numbers.values(self._mark(at, numbers, elsewhere), lowest, highest) for at, numbers in columns]
        return np.sum(values, axis=0)

    def amounts(self, role: str, highest: float, blank: Bools, text: str, elsewhere: Collection[str] = ()) -> Float64s:
        """A role's numbers, with `text` in the empty cells of the rows that may be `blank`."""
        for position in self.chosen[role]:
            cells = self.cells(position)
            if "" in cells.texts:
                codes = np.where(blank & ~cells.where(bool), len(cells.texts), cells.codes).astype(np.int32)
                self.put(position, Cells([*cells.texts, text], codes).only(np.arange(len(codes))))
        return self.numbers(role, highest, elsewhere=elsewhere)

    def built(self) -> Bools:
        """Which rows are marked as sites that have a pad already."""
        if "built" not in self:
            return np.zeros(len(self), dtype=bool)
        cells = self.cells("built")
        if odd := next((text for text in cells.texts if not is_flag(text)), None):
            fix = f"write yes or no, or ignore the column with {self.suggest('built', NONE)}"
            raise self.error(cells.first_row(odd), f"{quoted(odd)} does not say whether the site is built: {fix}")
        return cells.where(lambda text: text.lower() in YES)

    def choose_built(self) -> None:
        found = self.choose("built", is_flag)
        if found and found.tier > SURE and not STATES & {*map(str.lower, self.cells("built").texts)}:
            del self.chosen["built"]  # a status of 1 or yes could mean anything

    def warn_of_ones(self, role: str, meaning: str) -> None:
        if role not in self.named:
            said = f"the {self.kind} have no {role} column: {meaning}"
            if left := self.numbers_left():
                keys = self.suggest(role, self.key_for(left[0]) if len(left) == 1 else "COLUMN")
                said = f"{WARNING}{said}. Number columns left over: {self.listing(left, None)}; choose one with {keys}"
            self.notify(said)

    def only(self, rows: Bools) -> "InputTable":
        """Another table, of these rows."""
        table = copy(self)
        table.keep(rows)
        return table

    def marks(self, role: str) -> set[str]:
        """The decimal marks that the first cells of a role's column are sure to use."""
        found = map(interpretations, self.sheet.sample(self.chosen[role][0]) if role in self else ())
        return {mark for options in found if len(options) == 1 for mark in options}

    def summary(self, total: str = "") -> str:
        """The rows, the column in each role, and the columns that were ignored."""
        roles = [role for role in ROLES[self.kind] if role in self]
        said = [f"{counted(len(self.sheet), 'row')} of {self.sheet.name.rpartition('/')[2]}"]
        said.append(", ".join(r if self.header(r) == r else f"{r} = {quoted(self.header(r))}" for r in roles))
        ignored = [at for at in self.left_over() if self.sheet.header[at] or self.sheet.sample(at)]
        said += [total, f"ignored {self.listing(ignored)}" if ignored else ""]
        return f"{self.kind}: {'; '.join(filter(None, said))}"

    def _find(self, role: str, given: str) -> list[int]:
        """The columns that a key names: by header or by number from 1, several counts joined by +, or none."""
        header = self.sheet.header

        def position(name: str) -> int | None:
            for spell in (str.strip, lambda text: " ".join(text.lower().split())):
                if len(found := [at for at, cell in enumerate(header) if spell(cell) == spell(name)]) == 1:
                    return found[0]
            return int(name) - 1 if re.fullmatch("[0-9]{1,6}", name) and 1 <= int(name) <= len(header) else None

        for names in ([given], given.split("+") if role in ("count", "cost") else [given]):
            if None not in (positions := [*map(position, names)]):
                return positions  # type: ignore[return-value]
        if given.lower() == NONE:
            return []
        cause = f"{self.suggest(role, given)} names no single column: the header has {self.listing(range(len(header)))}"
        raise self.sheet.error(None, f"{cause}. A column's number, from 1, names it too")

    def _doubts(self, role: str, best: Match, fits: Callable[[str], object], data: set[int]) -> list[int]:
        """The columns that cast doubt on one whose header is weak, or that only counts the rows."""
        position = self.chosen[role][0]
        if best.tier == LAST_RESORT:
            return self.numbers_left(unexplained=True)
        if best.own or not self.is_row_number(position):
            return []
        if fits is is_number:
            return [at for at in data if at != position and len(self.sheet) >= _MANY_ROWS]
        others = [at for at in self.left_over() if best.tier > SURE and not is_explained(self.sheet.header[at])]
        return [at for at in others if self.fits(at, fits) and all(map(fits, self.sheet.sample(at)))]

    def _refuse_rivals(self, role: str, rivals: Sequence[int]) -> None:
        if rivals:
            first, names = self.chosen[role][0], [*map(self.key_for, [*self.chosen[role], *rivals])]
            keys = self.suggest(role, *names[:3], *["+".join(names)] * (role == "count"))
            both = f"both {self.listing([first])} and {self.listing(rivals)}"
            raise self.sheet.error(None, f"{both} could be the column {role!r}; choose with {keys}")

    def _mark(self, position: int, numbers: Numbers, elsewhere: Collection[str]) -> str | None:
        """The decimal mark of a column whose own cells leave it in doubt."""
        if numbers.doubtful is None:
            return None
        (index, used), separator = numbers.doubtful, self.sheet.separator
        if position in self.sheet.typed:
            return POINT
        key = f"{numbers.what}_decimal" if numbers.what in ("length", "cost", "count") else "decimal"
        if given := self.options[key] or self.options["decimal"]:
            return MARKS[given]
        if numbers.what.rpartition("_")[2] in ("x", "y"):  # nobody groups the digits of coordinates
            return used
        cell, other = numbers.cells.texts[index], "point" if used == COMMA else "comma"
        if used == COMMA and separator == "," and not numbers.has_points:
            fix = self.options.suggest(key, "comma")
            self.notify(f"read the comma in {numbers.what} {quoted(cell)} as thousands; if it is not, give {fix}")
            return POINT
        customary = used == POINT or separator == ";"
        if numbers.is_uniform and (set(elsewhere) == {used} or (customary and not elsewhere)):
            fix = self.options.suggest(key, other)
            self.notify(f"{WARNING}read {numbers.what} {quoted(cell)} as a decimal; if it is thousands, give {fix}")
            return used
        ways = (
            f"{self.options.suggest(key, name)} for {interpretations(cell)[mark]:g}" for name, mark in MARKS.items()
        )
        raise numbers.fault(index, f"is ambiguous: give {', or '.join(ways)}")
