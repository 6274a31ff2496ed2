"""One CSV file as people save it: any separator, a title, comments, blank rows and extra columns."""

import csv
import re
from collections.abc import Collection, Iterator
from itertools import islice

from pads_lab.formats.columns import AMOUNTS, Table, choose_columns, match_columns, missing_columns
from pads_lab.formats.text.source import Notify, Source, counted
from pads_lab.problem.validation import MAX_ROADS, MAX_SHIPMENTS, MAX_SITES

SEPARATORS = ",;\t| "
TITLE_LINES = 100
MAX_ROWS = {"roads": MAX_ROADS, "sites": MAX_SITES, "shipments": MAX_SHIPMENTS}


def read_table(source: Source, table: str, names: Collection[str], notify: Notify) -> Table:
    """`names` are the intersections known so far, which tell a name that starts with # from a comment."""
    source.require_lines(MAX_ROWS[table])
    start, separator, header = _find_header(source, table)
    positions = choose_columns(table, header, f"{source.name}, line {start}", notify)
    places = [position for column, position in positions.items() if column not in AMOUNTS]
    rows = _Rows(source, start, separator, len(header), places, names)
    cells: dict[str, list[str]] = {column: [] for column in positions}
    lines: list[int] = []
    widths: set[int] = set()
    suspect = None
    for line, row in rows:
        widths.add(len(row))
        if len(row) > len(header):
            # Empty cells past the header are harmless, unless a split decimal pushed them there.
            after = [row[positions[column] + 1] for column in AMOUNTS if column in positions]
            if any(map(str.strip, row[len(header) :])):
                raise source.error(line, _too_wide(len(row), len(header), separator))
            if separator == "," and not suspect and any(map(str.isdigit, after)):
                suspect = source.error(line, _too_wide(len(row), len(header), separator))
        lines.append(line)
        for column, position in positions.items():
            cells[column].append(row[position].strip() if position < len(row) else "")
    if suspect and len(widths) > 1:
        raise suspect
    if not lines:
        raise source.error(start, f"there are no {table} below the header")
    if rows.commented_out:
        notify(f"skipped {counted(rows.commented_out, 'row')} of {table} starting with #; quote a name that starts so")
    if source.guessed:
        notify(f"{source.name} is not UTF-8, so it was read as Windows-1252")
    return Table(f"{source.name}, line", lines, cells, semicolons=separator == ";")


def _too_wide(cells: int, columns: int, separator: str) -> str:
    fix = f"put quotes around a name or a decimal that holds {separator!r}"
    return f"the row has {cells} cells and the header {columns}; {fix}"


def _split(text: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _find_header(source: Source, table: str) -> tuple[int, str, list[str]]:
    """The line, separator and cells of the first line that names every column, or else of the one that comes closest.

    A comment or a line split at spaces may be prose that happens to hold the names, so those are tried last.
    """
    top = [(line, text) for line, text in islice(enumerate(_lines(source.text), 1), TITLE_LINES) if text.strip()]
    if not top:
        raise source.error(1, "the file is empty")
    candidates = []
    for line, text in top:
        for separator in SEPARATORS:
            header = _split(re.sub(r"^ *#+ *(?=\w)|(?<=\w)\s+#\s.*", "", text.rstrip("\n ")), separator)
            missing = len(missing_columns(table, match_columns(table, header)))
            commented = re.match(r" *#+ *\w", text) is not None
            candidates.append(((missing, separator == " ", commented, len(header) < 2, line), separator, header))
    rank, separator, header = min(candidates, key=lambda candidate: candidate[0])
    return rank[-1], separator, header


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


class _Rows:
    """The rows below a header, with their lines. Comments are cut before the CSV parser can trip on their quotes."""

    def __init__(
        self, source: Source, start: int, separator: str, width: int, places: list[int], names: Collection[str]
    ) -> None:
        self.source, self.separator, self.width, self.places = source, separator, width, places
        self.line = self.first_line = start
        self.between_rows = True
        self.commented_out = 0
        self.names = {name for name in names if name.startswith("#")}
        if 0 in places:
            later = re.findall(rf'{re.escape(separator)} *"?(#[^"\n{separator}]+)', source.text)
            self.names.update(name.strip() for name in later)

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        try:
            for row in csv.reader(self._feed(), delimiter=self.separator, skipinitialspace=True, strict=True):
                self.between_rows = True
                if any(map(str.strip, row)) and not self._is_quoted_comment(row):
                    yield self.first_line, row
        except csv.Error as error:
            raise self.source.error(self.first_line, f"a quote is not closed, or stands in a cell ({error})") from None

    def _feed(self) -> Iterator[str]:
        padding = re.compile(rf'(?<=")(?<!"") +(?=[{self.separator}]|$)' if self.separator != " " else "(?!)")
        for text in islice(_lines(self.source.text), self.line, None):
            self.line += 1
            if self.between_rows:
                if "#" in text and not (text := self._uncommented(text)):
                    continue
                self.first_line, self.between_rows = self.line, False
            yield padding.sub("", text) if '" ' in text else text

    def _uncommented(self, text: str) -> str:
        if text.lstrip().startswith("#"):
            row = [cell.strip() for cell in _split(text, self.separator)]
            if len(row) < self.width or 0 not in self.places:
                return ""
            if row[0] not in self.names and not any(row[place].startswith("#") for place in self.places if place):
                self.commented_out += 1
                return ""
        # After a name, only a # that stands alone starts a comment, because `Gate #2` is a name.
        mark = r"\s#(?=\s|$)" if self.width - 1 in self.places else r"\s#"
        for comment in islice(re.finditer(mark, text), self.width):
            row = _split(before := text[: comment.start()], self.separator)
            if before.count('"') % 2 == 0 and len(row) >= self.width:
                return before + "\n"
        return text

    def _is_quoted_comment(self, row: list[str]) -> bool:
        """A spreadsheet saves a comment as one cell, in quotes if it holds the separator."""
        return row[0].startswith("# ") and not any(map(str.strip, row[1:]))
