"""Rows that are not what they seem: a matrix, totals, a row of units, and numbers that a comma split in two."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from pads_lab.formats.headers import CURRENCIES, LENGTH_UNITS, TOTAL, is_explained, words_of
from pads_lab.formats.source import WARNING, Notify, quoted
from pads_lab.formats.tables.delimited import too_wide
from pads_lab.formats.tables.numbers import interpretations
from pads_lab.formats.tables.sheet import Cells, Sheet, column_of
from pads_lab.formats.tables.table import InputTable, is_number
from pads_lab.problem.validation import MAX_SHIPMENTS

_NO_TRIPS = ("", "-", "\u2013", "\u2014")

_NAMES_A_TOTAL = re.compile(rf"(?i)\b(?:{TOTAL.pattern[4:]})(?!\w)")
_NOTHING = re.compile(r"[-\u2013\u2014]*")
_UNIT = re.compile(rf"(?i)[-$¢-¥₠-₿#]|[(\[].*[)\]]|units?|(?:{'|'.join(LENGTH_UNITS | CURRENCIES)})s?")
_PROSE = {"note", "notes", "comment", "comments", "remark", "remarks", "description"}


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

    destinations = np.array([sheet.header[at] for at in ends], dtype=object)
    return replace(
        sheet,
        header=["from", "to", "count"],
        columns=[*map(column_of, (origins[rows], destinations[columns], counts[rows, columns]))],
        labels=sheet.labels[rows],
        typed=frozenset({2} if sheet.typed.issuperset(ends) else ()),
        widths=None,
    )


def clean_rows(table: InputTable, places: Sequence[str], amount: str, is_place: Callable[[str], object]) -> None:
    """Drop a row of units and the rows of totals, and refuse or mend split numbers.

    Args:
        table: Its columns are chosen.
        places: The roles that say where a row is.
        amount: The role that a totals row adds up. The table need not have it.
        is_place: Whether a cell is an intersection, which a place called Total may be.
    """
    if amount in table and len(table) > 1:
        first = [table.cells(role).at(0) for role in (amount, *places)]
        if _UNIT.fullmatch(first[0]) and all(not cell or _UNIT.fullmatch(cell) for cell in first[1:]):
            table.drop(np.arange(len(table)) == 0, "that gives units")
    _drop_totals(table, places, amount, is_place)
    if amount in table and table.sheet.separator == ",":
        _mend_split_numbers(table, amount)


def _drop_totals(table: InputTable, places: Sequence[str], amount: str, is_place: Callable[[str], object]) -> None:
    ends = [table.cells(role) for role in places]
    # With one place, a row such as `Total Garage` may be a misspelt site. With two, the other's being empty tells.
    label = TOTAL.fullmatch if len(places) == 1 else _NAMES_A_TOTAL.search
    texts = {text for cells in ends for text in _telling(cells)}
    labels = {text for text in texts if label(text) and not is_place(text)}
    blanks = {text for text in texts if _NOTHING.fullmatch(text)}
    totals = np.zeros(len(table), dtype=bool)
    if labels:
        exact = {text for text in labels if TOTAL.fullmatch(text)} | blanks
        totals = np.any([cells.where(labels.__contains__) for cells in ends], axis=0)
        totals &= sum(cells.where(exact.__contains__).astype(int) for cells in ends) >= max(1, len(ends) - 1)
        totals &= np.all([cells.where((labels | blanks).__contains__) for cells in ends], axis=0)
    last = [cells.at(-1) for cells in ends]
    suspect = set(last) <= blanks or any(_NAMES_A_TOTAL.search(cell) and not is_place(cell) for cell in last)
    if (totals[-1] or suspect) and amount in table and len(table) > 1:
        adds_up = _adds_up(table.cells(amount), ~totals)
        if totals[-1] and totals.sum() == 1 and not adds_up and (total := table.cells(amount).at(-1)):
            place = table.sheet.place(int(table.rows[-1]))
            table.notify(f"{WARNING}{place}: the total of {quoted(total)} is not the sum of the rows above it")
        totals[-1] |= adds_up and (len(table) > 2 or set(last) <= blanks)
    if totals.all():
        raise table.error(0, f"there are no {table.kind}, only a total")
    table.drop(totals, "as a row of totals")


def _telling(cells: Cells) -> list[str]:
    """The texts that may mark a totals row, found at once in a column of very many."""
    lines = "\n".join(cells.texts).lower()
    if any(word in lines for word in ("total", "sum", "gesamt", "all")):
        return [text for text in cells.texts if len(text) < 3 or _NAMES_A_TOTAL.search(text)]
    return [text for text in ("", "-", "--", "\u2013", "\u2014") if text in cells.texts]


def _adds_up(cells: Cells, rows: np.ndarray) -> bool:
    """Whether the last cell is the sum of those in `rows` above it, with either decimal mark."""
    times = np.bincount(cells.codes[:-1][rows[:-1]], minlength=len(cells.texts)).tolist()
    found = [*map(interpretations, cells.texts)]
    return any(
        math.isclose(total, sum(n * values.get(mark, 0) for n, values in zip(times, found, strict=True)), rel_tol=2e-3)
        for mark, total in found[cells.codes[-1]].items()
    )


def _mend_split_numbers(table: InputTable, amount: str) -> None:
    """`1,200` without quotes spills into the next column, which hides it if that column is otherwise empty."""
    sheet, position = table.sheet, table.chosen[amount][-1]
    if table.options["split"] == "keep" or position + 1 not in table.left_over() or sheet.widths is None:
        return
    widths, name = sheet.widths[table.rows], sheet.header[position + 1]
    ragged, prose = widths.min() < widths.max(), not name or words_of(name).main <= _PROSE
    if not (ragged or prose or not is_explained(name)):
        return
    after = table.cells(position + 1)
    split = after.where(str.isdigit) & table.cells(position).where(str.isdigit)
    if not split.any():
        return
    if (overflows := split & (widths > len(sheet.header))).any() and ragged:
        row = int(overflows.argmax())
        raise table.error(row, too_wide(widths[row], len(sheet.header), ","))
    groups = after.only(split).texts
    thousands = {*map(len, groups)} == {3} and max(map(len, table.cells(position).texts)) <= 3
    padded = any(group.startswith("0") for group in groups)
    longer = ragged and (widths[split] > widths.min()).all()
    if not ((prose and (thousands or longer or not name)) or (thousands and (longer or padded))):
        return
    joinable = thousands and position == max(at for positions in table.chosen.values() for at in positions)
    if table.options["split"] == "join" and joinable:
        texts = [table.cells(position).at(row) for row in range(len(table))]
        for column in range(position + 1, len(sheet.header)):
            more = table.cells(column)
            split &= more.where(re.compile("[0-9]{3}").fullmatch)
            for row in np.flatnonzero(split).tolist():
                texts[row] += more.at(row)
        table.put(position, Cells.of(texts))
        return
    row = int(split.argmax())
    number = quoted(f"{table.cells(position).at(row)},{after.at(row)}")
    join = f"give {table.options.suggest('split', 'join')} if it groups thousands, " if joinable else ""
    fix = f"put quotes around such numbers, {join}or give {table.options.suggest('split', 'keep')} if these are two"
    raise table.error(row, f"{amount} {number} seems to be split into two cells by its comma: {fix}")
