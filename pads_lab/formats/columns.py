"""The columns of the three tables, and the headers that people give them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from pads_lab.errors import InputError
from pads_lab.formats.text.source import Notify, quoted

_FROM = "source origin start src tail u s a node1 intersection1 init", "pickup"
_TO = "target destination end dest dst head v t b node2 intersection2 term", "dropoff"

# Each column has its own name, then other names, then names that count only if no better one is there.
HEADERS = {
    "roads": {"from": _FROM, "to": _TO, "length": ("distance dist len", "w weight km miles metres meters cost")},
    "sites": {"intersection": ("node vertex junction at p", "location place site name id"), "cost": ("price", "c")},
    "shipments": {"from": _FROM, "to": _TO, "count": ("trips shipments quantity qty flow", "weight n demand amount")},
}
AMOUNTS = ("length", "cost", "count")
OPTIONAL = "count"

_UNITS = "m|km|mi|ft|miles|met(?:er|re)s|kilomet(?:er|re)s|eur|usd|gbp"
_SUFFIX = re.compile(rf"[ _](?:in[ _])?(?:{_UNITS})$|(?<=..)[ _]?(?:node|intersection|id|name)$")


@dataclass(frozen=True)
class Table:
    """The cells that we need, as text. `where` says how a row is pointed at: a file's line or a frame's index."""

    where: str
    labels: Sequence[object]
    cells: dict[str, list[str]]
    semicolons: bool = False

    def error(self, row: int, cause: str) -> InputError:
        return InputError(f"{self.where} {self.labels[row]}: {cause}")


def match_columns(table: str, header: Sequence[str]) -> dict[str, list[int]]:
    """For each column that the header names, the positions that name it best. Two of them are a tie."""
    plain = [cell.strip().lower() for cell in header]
    short = [re.sub(r"[\s_-]", "", _SUFFIX.sub("", re.sub(r"[(\[].*", "", cell).strip())) for cell in plain]
    found = {}
    for column, others in HEADERS[table].items():
        ranks = [(plain, [column]), *((short, names.split()) for names in (column, *others))]
        for cells, names in ranks:
            if positions := [position for position, cell in enumerate(cells) if cell in names]:
                found[column] = positions
                break
    return found


def missing_columns(table: str, found: dict[str, list[int]]) -> list[str]:
    return [column for column in HEADERS[table] if column != OPTIONAL and column not in found]


def choose_columns(table: str, header: Sequence[str], place: str, notify: Notify) -> dict[str, int]:
    """The position of each column. `notify` learns of every column that is ignored or read under another name."""
    found = match_columns(table, header)
    if missing := missing_columns(table, found):
        seen = ", ".join(quoted(cell) for cell in header[:12]) or "nothing"
        wanted = ", ".join(f"{column} (optional)" if column == OPTIONAL else column for column in HEADERS[table])
        raise InputError(f"{place}: no column is named {missing[0]!r}: the header has {seen}, and needs {wanted}")
    for column, positions in found.items():
        if len(positions) > 1:
            first, second = (quoted(header[position]) for position in positions[:2])
            raise InputError(f"{place}: both {first} and {second} could be the column {column!r}; rename one")
        if header[positions[0]].strip().lower() != column:
            notify(f"read the {table}' column {quoted(header[positions[0]])} as {column!r}")
    chosen = {column: positions[0] for column, positions in found.items()}
    if ignored := [cell for position, cell in enumerate(header) if cell.strip() and position not in chosen.values()]:
        notify(f"ignored the {table}' columns {', '.join(map(quoted, ignored[:12]))}")
    return chosen
