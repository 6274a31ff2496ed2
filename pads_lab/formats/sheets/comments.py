"""Tells a # that starts a comment from one that belongs to a name, by what stands elsewhere in the files."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pads_lab.formats.sheets.sheet import Sheet, listed
from pads_lab.formats.text.source import Notify, portion, quoted

_ERROR = re.compile(r"#N/A|#[A-Z/0]{3,8}[!?]")  # such as #REF! and #DIV/0!, in any language


def settle(sheets: Sequence[Sheet], meaning: str | None, keys: str, notify: Notify) -> list[Sheet]:
    """The sheets without their comments, and with the names that looked like comments made whole.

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
            sheet = replace(sheet, columns=[*sheet.columns[:-1], listed(last)])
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
