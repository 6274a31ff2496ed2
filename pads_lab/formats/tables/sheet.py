"""A header and columns of text, before anything is known of what they mean."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import count, zip_longest
from statistics import median_high
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from pads_lab.errors import InputError
from pads_lab.problem.arrays import Bools, Float64s, Int32s, Int64s

TITLE_ROWS = 100  # the header is among so many
_MANY_CELLS = 300_000  # from here on, Arrow's quicker hashing pays for its import
SAMPLE_ROWS = 1000
UNCALCULATED = "=(a formula that was never calculated)"  # the text of such a cell

Column: TypeAlias = Callable[[int | None], list[str]]
"""Gives a column's first so many cells, or all for None. Columns that nobody asks for never become strings."""

Rank: TypeAlias = Callable[[Sequence[str]], tuple[int, ...] | None]
"""How well a row serves as a table's header, the lowest best. None if it lacks a column that the table needs."""


def _encoded(cells: Sequence[str]) -> tuple[list[str], Int32s] | None:
    """The different texts and each cell's index, by Arrow, or None if a cell holds a zero, which ends each here.

    Arrow is given buffers, because it would import pandas to convert a list.
    """
    import pyarrow as pa

    data = "\0".join([*cells, ""]).encode(errors="surrogatepass")
    offsets = np.append(0, np.flatnonzero(np.frombuffer(data, np.uint8) == 0) + 1)
    if len(offsets) != len(cells) + 1:
        return None
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(data)]
    encoded = pa.Array.from_buffers(pa.large_binary(), len(cells), buffers).dictionary_encode()
    texts = b"".join(encoded.dictionary.to_pylist()).decode(errors="surrogatepass").split("\0")[:-1]
    return texts, np.frombuffer(encoded.indices.buffers()[1], np.int32, len(cells)).copy()


class Cells(NamedTuple):
    """A column as its different texts, and the index of each row's text, so that each is parsed once."""

    texts: list[str]
    codes: Int32s

    @classmethod
    def of(cls, cells: Sequence[str]) -> "Cells":
        if len(cells) > _MANY_CELLS and (found := _encoded(cells)):
            return cls(list(map(str.strip, found[0])), found[1])
        index: dict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(index.__getitem__, cells), dtype=np.int32, count=len(cells))
        return cls(list(map(str.strip, index)), codes)

    def only(self, rows: Bools | Int64s) -> "Cells":
        codes = self.codes[rows]
        used = np.bincount(codes, minlength=len(self.texts)) > 0
        texts = [self.texts[code] for code in np.flatnonzero(used).tolist()]
        return Cells(texts, (np.cumsum(used, dtype=np.int32) - 1)[codes])

    def where(self, test: Callable[[str], object]) -> Bools:
        return np.fromiter(map(bool, map(test, self.texts)), dtype=bool, count=len(self.texts))[self.codes]

    def first_row(self, text: str) -> int:
        return int(self.where(text.__eq__).argmax())

    def at(self, row: int) -> str:
        return self.texts[self.codes[row]]


@dataclass(frozen=True, eq=False)
class Sheet:
    """One table as it was saved.

    Attributes:
        name: The file, the sheet or the argument, for messages.
        header: The names of the columns.
        columns: Their cells.
        unit: What a row is pointed at by: its line, row or index.
        labels: That line, row or index of each row.
        header_label: And of the header, if it has one.
        typed: The columns whose numbers were stored as numbers, and so cannot be ambiguous.
        separator: What separates the cells of a CSV file.
        widths: How many cells each row of a CSV file has.
        hashed: The rows that start with #, and so may be comments.
        uncut: By row, the last cell with its # and what follows, where that was cut off as a comment.
        numbers: Every cell as a number, if all but the first column's were read as such at once.
    """

    name: str
    header: list[str]
    columns: list[Column]
    unit: str
    labels: NDArray[Any]
    header_label: int | None = None
    typed: frozenset[int] = frozenset()
    separator: str = ""
    widths: Int32s | None = None
    hashed: Sequence[int] = ()
    uncut: dict[int, str] = field(default_factory=dict)
    numbers: Float64s | None = None

    def __len__(self) -> int:
        return len(self.labels)

    def place(self, row: int | None = None) -> str:
        """Where a row stands, or else the header."""
        label = self.header_label if row is None else self.labels[row]
        return self.name if label is None else f"{self.name}, {self.unit} {label}"

    def error(self, row: int | None, cause: str) -> InputError:
        if UNCALCULATED in cause:
            cause = "a formula was never calculated: open the workbook in a spreadsheet, recalculate it and save it"
        return InputError(f"{self.place(row)}: {cause}")

    def sample(self, position: int) -> list[str]:
        """A column's first cells that are not empty."""
        cells = [*filter(None, map(str.strip, self.columns[position](SAMPLE_ROWS)))]
        return cells or [*filter(None, map(str.strip, self.columns[position](None)))][:SAMPLE_ROWS]

    def only(self, kept: Bools) -> "Sheet":
        rows = np.flatnonzero(kept)

        def thinned(column: Column) -> Column:
            def cells(stop: int | None) -> list[str]:
                wanted = rows[:stop].tolist()
                return [*map(column(wanted[-1] + 1).__getitem__, wanted)] if wanted else []

            return cells

        widths = None if self.widths is None else self.widths[rows]
        return replace(
            self, columns=[*map(thinned, self.columns)], labels=self.labels[rows], widths=widths, numbers=None
        )


def column_of(cells: NDArray[np.object_]) -> Column:
    return lambda stop: cells[:stop].tolist()


class Packer:
    """Collects rows in batches, and keeps each batch of a column as one string: a tenth of the memory of its cells."""

    def __init__(self, width: int) -> None:
        self._batches: list[list[str]] = [[] for _ in range(width)]
        self._labels: list[NDArray[Any]] = []
        self.rows = 0

    def add_columns(self, columns: Iterable[Sequence[str]], labels: Sequence[int] | Int64s) -> None:
        for batches, cells in zip(self._batches, columns, strict=True):
            batches.append("\0".join(cells))
        self._labels.append(np.asarray(labels, dtype=np.int64))
        self.rows += len(labels)

    def add_rows(self, rows: list[list[str]], labels: Sequence[int]) -> None:
        """Short rows are filled with empty cells, and long ones are cut."""
        if rows:
            columns = [*zip_longest(*rows, fillvalue="")][: len(self._batches)]
            self.add_columns(columns + [("",) * len(rows)] * (len(self._batches) - len(columns)), labels)

    @property
    def labels(self) -> Int64s:
        return np.concatenate([np.zeros(0, dtype=np.int64), *self._labels])

    @property
    def columns(self) -> list[Column]:
        def unpacked(batches: list[str]) -> Column:
            def cells(stop: int | None) -> list[str]:
                found: list[str] = []
                for batch in batches:
                    found += batch.split("\0")
                    if stop is not None and len(found) >= stop:
                        return found[:stop]
                return found

            return cells

        return [*map(unpacked, self._batches)]


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """How many cells most of these rows have, up to their last that is not empty."""
    return median_high([*map(_width, rows)] or [0])


def header_order(row: Sequence[str], usual: int, rank: Rank) -> tuple[int, ...]:
    """Sorts the rows at the top of a sheet so that the header comes first, before titles and data.

    Where no row names every column, as in a matrix, the header is the first that is as wide as the table.
    """
    narrow = sum(1 for cell in row if cell.strip()) < min(2, usual)
    if (found := rank(row)) is not None and not narrow:
        return (0, *found)
    return (1, narrow or usual < 2, _width(row) < usual)


def _width(row: Sequence[str]) -> int:
    return next((end for end in range(len(row), 0, -1) if row[end - 1].strip()), 0)
