"""Zip archives, and the Excel workbooks (.xlsx) that are such. Sizes are checked before anything is unpacked."""

import copy
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

from pads_lab.errors import InputError
from pads_lab.formats.source import CHUNK_BYTES, plain_spaces, quoted
from pads_lab.formats.tables.sheet import TITLE_ROWS, UNCALCULATED, Packer, Rank, Sheet, header_order, usual_width

MAX_MEMBERS = 10_000

MAX_WORKBOOK_BYTES = 256 * 2**20  # unpacked
MAX_PART_BYTES = 32 * 2**20  # of all but the sheets, which openpyxl holds in memory at many times their size
MAX_CELLS = 20_000_000  # of a sheet, with the empty ones to the left of the others
MAX_SHEET_ROWS = 2**20  # Excel's own limit

_BATCH_CELLS = 2**16
_EXCEL_DIGITS = 1e15  # Excel rounds off what has more
_RESULT = re.compile(rb"(?:</f>|<f [^>]*/>)\s*(?:<v ?/>|<v>([^<]*)</v>)?\s*</c>")


@contextmanager
def open_archive(name: str, file: Path | IO[bytes]) -> Iterator[zipfile.ZipFile]:
    """The archive. Whatever damage is found while it is open becomes an `InputError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            if len(archive.infolist()) > MAX_MEMBERS:
                raise InputError(f"{name}: too many files: the limit is {MAX_MEMBERS}")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{name}: the archive or workbook is damaged or cut off: {error}") from None


def require_within(name: str, archive: zipfile.ZipFile, members: Iterable[zipfile.ZipInfo], limit: int) -> None:
    """Refuse members that unpack to more than `limit` bytes together, or to more than their headers say."""
    members = list(members)
    if (size := sum(member.file_size for member in members)) > limit:
        raise InputError(f"{name}: too large: it unpacks to {size >> 20} MiB, and the limit is {limit >> 20} MiB")
    for member in members:
        if member.flag_bits & 1:
            raise InputError(f"{name}: {quoted(member.filename)} needs a password; unpack the archive first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without a bound
            raise InputError(f"{name}: only the usual zip compression, deflate, is read; unpack the archive first")
        probe = copy.copy(member)
        probe.file_size += 1
        with archive.open(probe) as stream:
            if sum(map(len, iter(lambda: stream.read(CHUNK_BYTES), b""))) > member.file_size:
                raise zipfile.BadZipFile(f"{quoted(member.filename)} is larger than its header says")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()


class Workbook:
    """An open workbook. `name` is its file, for messages."""

    def __init__(self, name: str, archive: zipfile.ZipFile, file: IO[bytes]) -> None:
        parts = archive.infolist()
        sheets = [part for part in parts if re.fullmatch(r"xl/worksheets/[^/]+\.xml", part.filename)]
        require_within(name, archive, parts, MAX_WORKBOOK_BYTES)
        held = [part for part in parts if part not in sheets and part.filename.endswith((".xml", ".rels"))]
        require_within(f"{name}, apart from its sheets", archive, held, MAX_PART_BYTES)
        self.name = name
        results = set().union(*(_screen(name, archive, part) for part in sheets))
        with self._reading():
            import openpyxl

            self._values = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
            # A program that cannot calculate saves no result, or 0 for all with a request to calculate on opening.
            settings = b"".join(archive.read(part) for part in parts if part.filename == "xl/workbook.xml")
            asks = "other" not in results and re.search(rb'fullCalcOnLoad="(1|true)"', settings)
            self._no_result = (None, 0) if asks else (None,)
            doubtful = "none" in results or (asks and results)
            self._formulas = openpyxl.load_workbook(file, True, keep_links=False) if doubtful else None
        self.titles: list[str] = [sheet.title for sheet in self._values.worksheets]

    def read(self, title: str, rank: Rank, most: int | None = None) -> Sheet:
        """The table on one sheet, or its first `most` rows."""
        name = f"{self.name}, sheet {title!r}"
        with self._reading():
            rows = islice(self._rows(name, title), most)
            if not (top := [*islice(rows, TITLE_ROWS)]):
                return Sheet(name, [], [], "row", Packer(0).labels)
            texts = [[*map(_text, row)] for _, row in top]
            usual, width = usual_width(texts), max(map(len, texts))
            start = min(range(len(top)), key=lambda index: header_order(texts[index], usual, rank))
            packer, typed, body = Packer(width), set(range(width)), chain(top[start + 1 :], rows)
            while batch := [*islice(body, 1 + _BATCH_CELLS // width)]:
                packer.add_rows([[*map(_text, row[:width])] for _, row in batch], [number for number, _ in batch])
                typed -= {at for _, row in batch for at, cell in enumerate(row) if _is_number_as_text(cell)}
        header = [cell.strip() for cell in texts[start]] + [""] * (width - len(texts[start]))
        return Sheet(name, header, packer.columns, "row", packer.labels, top[start][0], frozenset(typed))

    def _rows(self, name: str, title: str) -> Iterator[tuple[int, list[Any]]]:
        """The rows that are not blank, with their numbers."""
        books = [book[title] for book in (self._values, self._formulas) if book is not None]
        for sheet in books:
            sheet.reset_dimensions()  # many programs write them wrongly
        cells = 0
        for number, (row, *formulas) in enumerate(zip(*(sheet.values for sheet in books), strict=True), 1):
            cells += len(row)
            if number > MAX_SHEET_ROWS or cells > MAX_CELLS:
                raise InputError(f"{name}: too large: the limit is {MAX_SHEET_ROWS} rows and {MAX_CELLS} cells")
            if formulas:
                pairs = zip(row, formulas[0], strict=True)
                row = [UNCALCULATED if cell in self._no_result and cell != given else cell for cell, given in pairs]
            if row.count(None) < len(row) and any(str(cell).strip() for cell in row if cell is not None):
                yield number, list(row)

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # of styles and extensions that openpyxl would not write back
                yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file
            raise InputError(f"{self.name}: not a readable .xlsx workbook ({error})") from None


def _screen(name: str, archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> set[str]:
    """The results that a sheet's formulas have: "none", "zero" or "other". Refuses a row too long to hold in memory."""
    found, tail = set[bytes](), b""
    with archive.open(part) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            if len(chunk) == CHUNK_BYTES and b"row>" not in chunk and b"<row " not in chunk:
                raise InputError(f"{name}: too large: a row of a sheet is over the limit of {CHUNK_BYTES >> 20} MiB")
            found.update(_RESULT.findall(tail + chunk) if b"<f" in tail + chunk else ())
            tail = chunk[-200:]
    return {{b"": "none", b"0": "zero"}.get(result, "other") for result in found}


def _text(cell: object) -> str:
    if isinstance(cell, float | int) and not isinstance(cell, bool):
        return f"{cell:.15E}" if _EXCEL_DIGITS <= abs(cell) < 1e300 else str(cell).removesuffix(".0")
    return "" if cell is None else plain_spaces(str(cell))


def _is_number_as_text(cell: object) -> bool:
    return isinstance(cell, str) and re.search(r"\d[.,]\d", cell) is not None
