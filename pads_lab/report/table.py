"""A table described once, and shown in the page, the terminal and every export."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from pads_lab.report.text import printable

BLANK = "\N{EN DASH}"


class Cell(NamedTuple):
    """`value` is what sorting goes by, and None when the cell is blank."""

    text: str
    value: float | str | None


@dataclass(frozen=True)
class Column:
    """`number` is a format such as ",.1f" or a function, and None for text. `interval` holds the keys of two ends."""

    key: str
    title: str
    number: str | Callable[[float], str] | None = None
    interval: tuple[str, str] | None = None

    def cell(self, row: Mapping[str, Any]) -> Cell:
        value = row[self.key]
        if pd.isna(value):
            return Cell(BLANK, None)
        if self.number is None:
            text = printable(str(value))
            return Cell(text, text)
        spell = self.number if callable(self.number) else f"{{:{self.number}}}".format
        if self.interval is None:
            return Cell(spell(value), float(value))
        low, high = (row[key] for key in self.interval)
        return Cell(BLANK, None) if pd.isna(low) else Cell(f"[{spell(low)}, {spell(high)}]", float(low))


@dataclass(frozen=True)
class Table:
    """`key` names the table in file names and links. Of the columns of `rows` not shown, CSV adds `also_in_csv`."""

    key: str
    title: str
    columns: Sequence[Column]
    rows: pd.DataFrame
    caption: str = ""
    also_in_csv: Sequence[str] = ()

    def cells(self) -> Iterator[list[Cell]]:
        for row in self.rows.to_dict("records"):
            yield [column.cell(row) for column in self.columns]

    def displayed(self) -> "Table":
        """Without the columns that are blank from top to bottom."""
        filled = self.rows.notna().any()
        return replace(self, columns=[each for each in self.columns if filled[(each.interval or (each.key,))[0]]])

    def head(self, most: int) -> "Table":
        """The first rows, with a caption that owns up to the rest."""
        if len(self.rows) <= most:
            return self
        cut = f"These are the first {most:,} of {len(self.rows):,} rows; export=csv writes them all."
        return replace(self, rows=self.rows.head(most), caption=f"{self.caption} {cut}".strip())
