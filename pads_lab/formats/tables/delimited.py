"""CSV files as people save them: any separator, a title, comments, blank rows and cells of any length."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from pads_lab.formats.source import MAX_BYTES, Notify, Source, portion, quoted
from pads_lab.formats.tables.memory import text_of
from pads_lab.formats.tables.sheet import TITLE_ROWS, Packer, Rank, Sheet, column_of, header_order, usual_width
from pads_lab.problem.arrays import Float64s, Int32s

SEPARATORS = ",;\t| "
NO_VALUE = ("", "-", "\u2013", "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null")
MAX_TEXT_CELLS = 4_000_000  # of a matrix that is read as text

_BATCH = 2**17  # characters
_WIDE, _LONG = 16, 2**21  # columns and characters, from which a table of numbers is worth Arrow's import
_LINE = re.compile(r"[^\n]*\n|[^\n]+")

_ERROR = re.compile(r"#N/A|#[A-Z/0]{3,8}[!?]")  # such as #REF! and #DIV/0!, in any language


def read_delimited(source: Source, rank: Rank) -> Sheet:
    """The table in a file's text. Rows that may be comments are kept and marked, for `settle_comments`."""
    with _long_cells():
        line, offset, separator, header = _find_header(source, rank)
        body = _Body(source, line, offset, separator, len(header))
        body.read()
    return Sheet(
        source.name,
        [cell.strip() for cell in header],
        body.packer.columns,
        "line",
        body.packer.labels,
        line,
        separator=separator,
        widths=np.concatenate([np.zeros(0, dtype=np.int32), *body.widths]),
        hashed=body.hashed,
        uncut=body.uncut,
    )


def read_numeric(source: Source, rank: Rank, decimal: str | None) -> Sheet | None:
    """A large table of a label and then plain numbers in each row, read at once. None for any other table."""
    text = source.text
    if len(text) < _LONG:
        return None
    with _long_cells():
        line, offset, separator, header = _find_header(source, rank)
    if len(header) < _WIDE:
        return None
    try:
        labels, numbers = _parse_numbers(text, offset, separator, len(header), decimal)
    except ValueError as error:
        if text.count("\n") * len(header) <= MAX_TEXT_CELLS:
            return None
        plain = "a label and plain numbers in each row, and no comments"
        raise source.error(
            line, f"a table of over {MAX_TEXT_CELLS:,} cells must have {plain}: {error!s:.200}"
        ) from None

    def column(position: int, stop: int | None) -> list[str]:
        return [*map(text_of, numbers[:stop, position].tolist())] if position else labels[:stop]

    columns = [partial(column, position) for position in range(len(header))]
    rows, typed = line + 1 + np.arange(len(labels)), frozenset(range(1, len(header)))
    return Sheet(source.name, [*map(str.strip, header)], [*columns], "line", rows, line, typed, numbers=numbers)


def _parse_numbers(
    text: str, offset: int, separator: str, width: int, decimal: str | None
) -> tuple[list[str], Float64s]:
    """The labels, and every cell as a number. Raises `ValueError` for a cell that is none, or that may be another."""
    import pyarrow as pa
    from pyarrow import csv as arrow

    head, names = text[offset : offset + _LONG], [*map(str, range(width))]
    mark = "," if decimal == "comma" or (not decimal and separator != "," and re.search(r"\d,\d", head)) else "."
    marked = re.findall(rf"[0-9]+[{mark}][0-9]+", head[:_BATCH])
    if (
        not decimal
        and separator != ","
        and marked
        and all(re.fullmatch(r"[1-9]\d{0,2}.\d{3}", cell) for cell in marked)
    ):
        raise ValueError(f"{quoted(marked[0])} could be thousands, unless read.decimal says otherwise")
    types = dict.fromkeys(names, pa.float64()) | {"0": pa.string()}
    options = (
        arrow.ReadOptions(column_names=names, use_threads=False, block_size=2**30),
        arrow.ParseOptions(delimiter=separator),
        arrow.ConvertOptions(column_types=types, null_values=NO_VALUE, decimal_point=mark),
    )
    labels, numbers = list[str](), np.empty((text.count("\n", offset) + 1, width))
    while offset < len(text):
        end = text.find("\n", offset + 4 * _LONG) + 1 or len(text)
        for batch in arrow.read_csv(pa.py_buffer(text[offset:end].encode()), *options).to_batches():
            rows = slice(len(labels), len(labels) + len(batch))
            numbers[rows, 1:] = batch.remove_column(0).to_tensor(null_to_nan=True, row_major=False).to_numpy()
            labels += batch.column(0).to_pylist()
        offset = end
    if not all(labels) or any(label.startswith("#") for label in labels):
        raise ValueError("a row starts with # or with an empty cell")
    return labels, numbers[: len(labels)]


def too_wide(cells: int, columns: int, separator: str) -> str:
    fix = f"put quotes around a name or a number that holds {separator!r}"
    return f"the row has {cells} cells and the header {columns}; {fix}"


@contextmanager
def _long_cells() -> Iterator[None]:
    before = csv.field_size_limit(MAX_BYTES)
    try:
        yield
    finally:
        csv.field_size_limit(before)


def _split(text: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([text], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return []


def _find_header(source: Source, rank: Rank) -> tuple[int, int, str, list[str]]:
    """The header's line, the offset of its end, its separator and its cells."""
    lines = enumerate(islice(_LINE.finditer(source.text), TITLE_ROWS), 1)
    top = [(line, match.end(), match[0][: 16 * _BATCH].rstrip("\n ")) for line, match in lines if match[0].strip()]
    top = top[:6] + [row for row in top[6:] if row[1] < _BATCH]  # of very long lines, a few are enough
    if not top:
        raise source.error(1, "the file is empty")
    candidates = []
    for separator in SEPARATORS:
        rows = [_split(text, separator) for _, _, text in top if not text.lstrip().startswith("#")]
        usual = usual_width([row for row in rows if any(row)])
        for line, end, text in top:
            bare = re.sub(r"^ *#+ *(?=\w)", "", text)
            for uncut, spelling in enumerate((re.sub(r"(?<=\w)\s+#\s.*", "", bare), bare)):
                header = _split(spelling, separator)
                incomplete, *order = header_order(header, usual, rank)
                # Prose may happen to hold the names. Split at spaces, it is not as wide as the rows are.
                prose = separator == " " and all(len(row) != len(header) for row in rows[-2:])
                doubts = prose, separator == " " and len(header) > 1, bare != text
                key = (incomplete or prose, *doubts, *order, line, uncut != incomplete)
                candidates.append((key, line, end, separator, header))
    return min(candidates, key=lambda candidate: candidate[0])[1:]


class _Body:
    """Reads the rows below a header in batches: at once if a batch is regular, or else line by line."""

    def __init__(self, source: Source, line: int, offset: int, separator: str, width: int) -> None:
        self.source, self.line, self.offset, self.separator, self.width = source, line, offset, separator, width
        self.packer = Packer(width)
        self.widths: list[Int32s] = []
        self.hashed: list[int] = []
        self.uncut: dict[int, str] = {}
        self._padding = re.compile(rf'(?<=")(?<!"") +(?=[{separator}]|$)' if separator != " " else "(?!)")

    def read(self) -> None:
        text = self.source.text
        while self.offset < len(text):
            end = text.find("\n", self.offset + _BATCH) + 1 or len(text)
            if columns := self._regular(text[self.offset : end].removesuffix("\n")):
                rows = len(columns[0])
                self.packer.add_columns(columns, self.line + 1 + np.arange(rows))
                self.widths.append(np.full(rows, self.width, dtype=np.int32))
                self.line, self.offset = self.line + rows, end
            else:
                self._read_lines(end)

    def _regular(self, batch: str) -> Sequence[Sequence[str]] | None:
        """The batch's columns, if each line is one full row and none may hold a comment."""
        rows, step, separator = batch.count("\n") + 1, self.width + 1, self.separator
        columns: Sequence[Sequence[str]]
        if '"' not in batch and separator != " ":
            cells = batch.replace("\n", f"{separator}\n{separator}").split(separator)
            if len(cells) != rows * step - 1 or cells[self.width :: step].count("\n") != rows - 1:
                return None
            columns = [cells[position::step] for position in range(self.width)]
        else:
            try:
                columns = [*zip(*self._parser(iter(batch.split("\n"))), strict=True)]
            except (csv.Error, ValueError):
                return None
            if len(columns) != self.width or len(columns[0]) != rows:
                return None
        doubtful = "#" in batch and "#" in "".join((*columns[0], *columns[-1]))
        return None if doubtful or not all(map(str.strip, columns[0])) else columns

    def _parser(self, lines: Iterator[str]) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.separator, skipinitialspace=True, strict=True)

    def _read_lines(self, end: int) -> None:
        rows: list[list[str]] = []
        labels: list[int] = []
        while self.offset < end:
            text, line, number = self._next_line(), self.line, self.packer.rows + len(rows)
            hashed, uncut = text.lstrip().startswith("#"), None
            if "#" in text:
                text, uncut = self._without_comment(text)
            row = _split(text, self.separator) if hashed else self._parse(text, line)
            overflows = any(map(str.strip, row[self.width :]))
            if (hashed and (overflows or len(row) < self.width)) or _holds_no_data(row):
                continue
            if overflows:
                raise self.source.error(line, too_wide(len(row), self.width, self.separator))
            if hashed:
                self.hashed.append(number)
            if uncut:
                self.uncut[number] = uncut
            rows.append(row)
            labels.append(line)
        self.packer.add_rows(rows, labels)
        self.widths.append(np.array([*map(len, rows)], dtype=np.int32))

    def _next_line(self) -> str:
        start, self.line = self.offset, self.line + 1
        self.offset = self.source.text.find("\n", start) + 1 or len(self.source.text)
        text = self.source.text[start : self.offset]
        return self._padding.sub("", text) if '" ' in text else text

    def _parse(self, text: str, line: int) -> list[str]:
        """The row that starts with this text. A quoted cell may go on over further lines."""
        if '"' not in text and self.separator != " ":
            return text.removesuffix("\n").split(self.separator)

        def lines() -> Iterator[str]:
            yield text
            while self.offset < len(self.source.text):
                yield self._next_line()

        try:
            return next(self._parser(lines()))
        except csv.Error as error:
            raise self.source.error(line, f"a quote is not closed, or stands in a cell ({error})") from None

    def _without_comment(self, text: str) -> tuple[str, str | None]:
        """The line up to a comment, which is cut before the parser can trip on its quotes, and the uncut last cell."""
        for comment in islice(re.finditer(r"\s#", text), self.width):
            before = text[: comment.start()]
            if before.count('"') % 2 == 0 and len(row := _split(before, self.separator)) >= self.width:
                whole = _split(text, self.separator)
                one_cell = len(row) == self.width and not any(map(str.strip, whole[self.width :]))
                return before + "\n", whole[self.width - 1].strip() if one_cell else None
        return text, None


def _holds_no_data(row: list[str]) -> bool:
    """A blank row, a Markdown fence, or a comment as a spreadsheet saves it: one cell, perhaps in quotes."""
    return not any(map(str.strip, row[1:])) and (not row or not row[0].strip() or row[0].startswith(("# ", "```")))


def settle_comments(sheets: Sequence[Sheet], meaning: str | None, keys: str, notify: Notify) -> list[Sheet]:
    """The sheets without their comments, and with the names that looked like comments made whole.

    A # that starts a comment is told from one that belongs to a name by what stands elsewhere in the files.

    Args:
        sheets: All the tables of one instance.
        meaning: "name" or "comment", for a # that the files leave in doubt. None refuses it.
        keys: How the user gives that meaning.
        notify: Told of rows that are skipped.
    """
    if not any(sheet.hashed or sheet.uncut for sheet in sheets):
        return list(sheets)
    evidence = _Evidence(sheets)

    def is_name(sheet: Sheet, row: int, cell: str, verdict: bool | None) -> bool:
        if _ERROR.fullmatch(cell) and meaning is None:
            raise sheet.error(
                row, f"{quoted(cell)} is a spreadsheet's error, so a value is lost: mend it, or give {keys}"
            )
        if cell in evidence.whole:
            return True
        if verdict is None and meaning is None:
            raise sheet.error(row, f"the # in {quoted(cell)} could start a comment or belong to a name; give {keys}")
        return meaning == "name" if meaning else bool(verdict)

    settled = []
    for sheet, starts in zip(sheets, evidence.starts, strict=True):
        if names := {row: cell for row, cell in sheet.uncut.items() if is_name(sheet, row, cell, evidence.ends(cell))}:
            last = [names.get(row, cell) for row, cell in enumerate(sheet.columns[-1](None))]
            sheet = replace(sheet, columns=[*sheet.columns[:-1], column_of(np.array(last, dtype=object))])
        kept = np.ones(len(sheet), dtype=bool)
        if len(starts) < len(sheet):  # where every row starts so, these are ids such as #1
            for row, cell in starts.items():
                kept[row] = is_name(sheet, row, cell, evidence.begins(cell))
        if not kept.all():
            share = portion(int((~kept).sum()), len(sheet), "row")
            notify(f"skipped {share} of {sheet.name} starting with #; quote a name that starts so")
        settled.append(sheet if kept.all() else sheet.only(kept))
    return settled


def _parts(cell: str) -> tuple[str, str]:
    """What comes before a cell's comment, and the comment."""
    stem, comment = re.split(r"(?:^|\s+)(?=#)", cell, maxsplit=1)
    return stem, comment


class _Evidence:
    """What the cells that are in no doubt say about those that are. A verdict is True for a name, None for doubt."""

    def __init__(self, sheets: Sequence[Sheet]) -> None:
        self.starts: list[dict[int, str]] = []
        self.files: Counter[str] = Counter()  # in how many files each doubtful cell stands
        for sheet in sheets:
            first = sheet.columns[0](None) if sheet.hashed else []
            self.starts.append({row: first[row].strip() for row in sheet.hashed})
            self.files.update({*self.starts[-1].values(), *sheet.uncut.values()})
        ends = {cell: _parts(cell) for sheet in sheets for cell in sheet.uncut.values()}
        stems = {stem for stem, _ in ends.values()} | {cell.lstrip("# ") for cell in self.files}
        self.whole: set[str] = set()
        for sheet, starts in zip(sheets, self.starts, strict=True):
            for position, column in enumerate(sheet.columns):
                cells = [*map(str.strip, column(None))]
                for row in (*(starts if position == 0 else ()), *(sheet.uncut if column is sheet.columns[-1] else ())):
                    cells[row] = ""
                self.whole.update(cell for cell in cells if "#" in cell or cell in stems)
                self.whole.update(starts[row] for row in starts if cells[row].startswith("#"))
        self.whole.discard("")
        self.families = {_parts(cell)[0] for cell in self.whole if re.search(r"\s#", cell)}
        self.families |= {stem for cell, (stem, _) in ends.items() if self.files[cell] > 1}
        self.comments_after = Counter(stem for stem, _ in ends.values())
        self.stems_before = Counter(comment for _, comment in ends.values())

    def begins(self, cell: str) -> bool | None:
        """`#7` at the start of a row. In two files, it may be a name, or all of intersection 7 commented out."""
        return None if self.files[cell] > 1 and cell[1:2].strip() and cell.lstrip("# ") not in self.whole else False

    def ends(self, cell: str) -> bool | None:
        """`Dock # 2` at the end of a row."""
        stem, comment = _parts(cell)
        if not re.search(r"[^\W\d]", stem):
            return False
        if comment[1:2].strip():  # Gate #2
            return True
        if stem in self.whole:
            return None if self.files[cell] > 1 and self.stems_before[comment] == 1 else False
        return stem in self.families or (None if self.comments_after[stem] > 1 else False)
