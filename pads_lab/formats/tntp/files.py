"""The three kinds of TNTP file, parsed into arrays of node numbers and decimals."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pads_lab.formats.text.source import Source, quoted
from pads_lab.problem.arrays import Float64s, Int64s
from pads_lab.problem.validation import MAX_LENGTH, MAX_ROADS, MAX_WEIGHT

STANDARD_COLUMNS = 10
STANDARD_LENGTH_COLUMN = 3

_NODE = r"[0-9]{1,18}"
_DECIMAL = r"[+-]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_IS_NODE, _IS_DECIMAL = re.compile(_NODE).fullmatch, re.compile(_DECIMAL).fullmatch
_ENTRY = re.compile(rf"[\s,;]*({_NODE})[\s,;]*:[\s,]*+;?\s*+({_DECIMAL})(?![^\s,;])[\s,;]*")
_ORIGIN = re.compile(r"origin[\s,;]*([^\s,;]*)[\s,;]*", re.IGNORECASE)
_COMMENT = re.compile("[~#].*")
_HEADER = re.compile(r"[~\s,;]*(init|tail|from)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Pairs:
    """Links with their lengths, or trips with their flows, and the file's tags: name to line and text."""

    nodes: Int64s
    values: Float64s
    tags: dict[str, tuple[int, str]]


def parse_links(source: Source) -> Pairs:
    tags: dict[str, tuple[int, str]] = {}
    rows = list(_data_lines(source, tags))
    if rows and _HEADER.match(rows[0][1]):
        rows.pop(0)
    if not rows:
        raise source.error(source.line_at(len(source.text.rstrip())), "the network has no links")
    names = _column_names(source, rows[0][0])
    column = next((index for index, name in enumerate(names) if name.startswith("length")), STANDARD_LENGTH_COLUMN)
    split = [_cells(text, max(STANDARD_COLUMNS, len(names))) for _, text in rows]
    usual = Counter(len(cells) for cells, _ in split).most_common(1)[0][0]
    if len(split[-1][0]) < usual and rows[0][1].endswith(";") and not rows[-1][1].endswith(";"):
        raise source.error(rows[-1][0], "the file is cut off in the middle of a link")
    nodes, lengths = [], []
    for (line, _), (cells, delimited) in zip(rows, split, strict=True):
        if not all(cells[: column + 1]) and len(cells) > len(names) and len(cells) != STANDARD_COLUMNS:
            cells = [cell for cell in cells if cell]  # more cells than columns: doubled tabs that only line them up
            if len(cells) < (len(names) or STANDARD_COLUMNS):
                raise source.error(line, "the row has empty cells and does not match the columns; fill them in")
        if len(cells) <= column or not cells[column]:
            raise source.error(line, f"the link has no length, which belongs in column {column + 1}")
        if not delimited and len(cells) < usual:
            raise source.error(line, f"the row has {len(cells)} cells where others have {usual}; mark gaps with tabs")
        nodes.append((node_number(source, line, cells[0]), node_number(source, line, cells[1])))
        lengths.append(_amount(source, line, "length", cells[column], MAX_LENGTH))
    return Pairs(np.array(nodes, dtype=np.int64), np.array(lengths), tags)


def parse_trips(source: Source) -> Pairs:
    tags: dict[str, tuple[int, str]] = {}
    nodes: list[int] = []
    flows: list[float] = []
    origin = None
    for line, text in _data_lines(source, tags):
        offset = 0
        if start := _ORIGIN.match(text):
            origin, offset = node_number(source, line, start[1]), start.end()
        while offset < len(text):
            if not (entry := _ENTRY.match(text, offset)):
                raise source.error(line, f"expected `destination : flow;` but found {quoted(text[offset:])}")
            if origin is None:
                raise source.error(line, "a flow comes before the first `Origin` line")
            nodes += origin, int(entry[1])
            flows.append(_amount(source, line, "flow", entry[2], MAX_WEIGHT))
            offset = entry.end()
    if not flows:
        raise source.error(source.line_at(len(source.text.rstrip())), "there are no trips")
    return Pairs(np.array(nodes, dtype=np.int64).reshape(-1, 2), np.array(flows), tags)


def parse_coordinates(source: Source) -> dict[int, tuple[float, float]]:
    points = {}
    for row, (line, text) in enumerate(_data_lines(source, {})):
        cells = [cell for cell in _cells(text, 3)[0] if cell]
        if row == 0 and not _IS_NODE(cells[0] if cells else ""):
            continue
        if len(cells) < 3 or not (_IS_DECIMAL(cells[1]) and _IS_DECIMAL(cells[2])):
            raise source.error(line, f"expected a node and two coordinates but found {quoted(text)}")
        points[node_number(source, line, cells[0])] = x, y = float(cells[1]), float(cells[2])
        if not math.isfinite(x + y):
            raise source.error(line, f"the coordinates are out of range in {quoted(text)}")
    return points


def node_number(source: Source, line: int, cell: str) -> int:
    if not _IS_NODE(cell):
        raise source.error(line, f"{quoted(cell)} is not a node number: a whole number of at most 18 digits")
    return int(cell)


def _amount(source: Source, line: int, what: str, cell: str, highest: int) -> float:
    if not _IS_DECIMAL(cell):
        raise source.error(line, f"{what} {quoted(cell)} is not a number such as 12 or 1.5")
    if not 0 <= (value := float(cell)) <= highest:
        raise source.error(line, f"{what} {quoted(cell)} is out of range: it must be from 0 to {highest}")
    return value


def _data_lines(source: Source, tags: dict[str, tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """The lines that hold data, without comments. Lines such as `<NUMBER OF LINKS> 76` go into `tags`."""
    source.require_lines(MAX_ROADS)
    for line, text in enumerate(_COMMENT.sub("", source.text.replace('"', "")).split("\n"), 1):
        text = text.lstrip(" \t,;").rstrip()
        if text.startswith("<") and ">" in text:
            tag, _, value = text.partition(">")
            tags[" ".join(re.findall("[A-Z]+", tag.upper()))] = line, value.strip(" \t,;")
        elif text:
            yield line, text


def _cells(text: str, full: int) -> tuple[list[str], bool]:
    """A row's cells, and whether empty ones can be told. A row of `full` words has none."""
    if "," not in text and ";" not in text[:-1] and len(words := text.removesuffix(";").split()) >= full:
        return words, True
    text = re.sub(r"[\t,;]? ?;$", "", text)
    for separator in "\t;,":
        if separator in text:
            cells = [cell.split() or [""] for cell in text.split(separator)]
            # Among spaces, a comma is part of a number.
            if separator != "," or all(len(words) == 1 for words in cells):
                return [word for words in cells for word in words], True
    return text.split(), False


def _column_names(source: Source, first_row: int) -> list[str]:
    """The names in the last line above the links that names their columns, if there is one."""
    names: list[str] = []
    for line, text in source.lines():
        if line >= first_row:
            break
        text = text.replace('"', "").lower()
        if _HEADER.match(text) and "length" in text:
            text = re.sub(r"\([^()]*\)|[\s,;](node|flow|time|limit)\b", " ", text)
            words = re.findall(r"[^\s,;~]+", text)
            if len(words) > 2 and words[1].startswith(("term", "head", "to")) and words[2] != "to":
                names = words
    return names
