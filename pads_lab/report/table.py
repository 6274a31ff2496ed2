"""A table described once, and written as Markdown, LaTeX or CSV. The page and the terminal draw the same one."""

import itertools
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from pads_lab.report.text import latex_text, markdown_text, printable, spreadsheet_text

BLANK = "\N{EN DASH}"


class Cell(NamedTuple):
    """`value` is what sorting goes by, and None when the cell is blank."""

    text: str
    value: float | str | None
    bold: bool = False


@dataclass(frozen=True)
class Column:
    """One column as it is shown.

    Attributes:
        key: Its column in the table's rows.
        title: Its heading.
        number: A format such as ",.1f" or a function; None for text.
        interval: The keys of two ends, which are shown in place of `key`.
        group: A heading above its own, which it shares with its neighbours.
        bold_at: The key of the row's best value. A cell that has that value is bold.
    """

    key: str
    title: str
    number: str | Callable[[float], str] | None = None
    interval: tuple[str, str] | None = None
    group: str = ""
    bold_at: str | None = None

    def cell(self, row: Mapping[str, Any]) -> Cell:
        value = row.get(self.key)
        if value is None or pd.isna(value):
            return Cell(BLANK, None)
        if self.number is None:
            text = printable(str(value))
            return Cell(text, text)
        spell = self.number if callable(self.number) else f"{{:{self.number}}}".format
        if self.interval is None:
            return Cell(spell(value), float(value), self.bold_at is not None and value == row[self.bold_at])
        low, high = (row[key] for key in self.interval)
        return Cell(BLANK, None) if pd.isna(low) else Cell(f"[{spell(low)}, {spell(high)}]", float(low))


@dataclass(frozen=True)
class Table:
    """Rows of data, and how to show them.

    Attributes:
        key: Names the table in file names and links.
        title: Its heading.
        columns: What is shown.
        rows: The data, which may have more columns.
        caption: What a reader needs to know.
        fields: The columns of `rows` that programs get, if not just those shown. A mapping gives them other names.
        footer: A row that sums up the others. It is shown, but is no part of the data.
    """

    key: str
    title: str
    columns: Sequence[Column]
    rows: pd.DataFrame
    caption: str = ""
    fields: Sequence[str] | Mapping[str, str] = ()
    footer: Mapping[str, Any] | None = None

    def cells(self) -> Iterator[list[Cell]]:
        for row in self.rows.to_dict("records"):
            yield [column.cell(row) for column in self.columns]

    def footer_cells(self) -> list[list[Cell]]:
        return [[column.cell(self.footer) for column in self.columns]] if self.footer else []

    def groups(self) -> list[tuple[str, int]]:
        """The upper headings, each with the number of columns under it; none if no column has a group."""
        groups = [column.group for column in self.columns]
        return [(group, len(list(span))) for group, span in itertools.groupby(groups)] if any(groups) else []

    def as_frame(self) -> pd.DataFrame:
        """The data for programs, unrounded."""
        shown = [key for column in self.columns for key in column.interval or (column.key,)]
        rows = self.rows[list(dict.fromkeys(self.fields or shown))].reset_index(drop=True)
        return rows.rename(columns=self.fields) if isinstance(self.fields, Mapping) else rows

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


def as_markdown(table: Table) -> str:
    def line(texts: list[str]) -> str:
        return f"| {' | '.join(texts)} |\n"

    def written(cell: Cell) -> str:
        text = markdown_text(cell.text) if isinstance(cell.value, str) else cell.text
        return f"**{text}**" if cell.bold else text

    text = line([markdown_text(f"{each.group}: {each.title}" if each.group else each.title) for each in table.columns])
    text += line(["---:" if column.number else ":---" for column in table.columns])
    text += "".join(line(list(map(written, row))) for row in (*table.cells(), *table.footer_cells()))
    return text + (f"\n{markdown_text(table.caption)}\n" if table.caption else "")


def as_latex(table: Table) -> str:
    """A bare `tabular` with booktabs' rules, for the author's own float, caption and size."""

    def line(cells: list[Cell]) -> str:
        texts = ("--" if cell.text == BLANK else latex_text(cell.text) for cell in cells)
        marked = (rf"\textbf{{{text}}}" if cell.bold else text for cell, text in zip(cells, texts, strict=True))
        return " & ".join(marked) + r" \\"

    alignment = "".join("r" if column.number else "l" for column in table.columns)
    lines = [
        printable(f"% {table.title}. {table.caption}"),
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        *_latex_groups(table),
        line([Cell(column.title, None) for column in table.columns]),
        r"\midrule",
        *map(line, table.cells()),
        *(text for row in table.footer_cells() for text in (r"\midrule", line(row))),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def _latex_groups(table: Table) -> list[str]:
    headings, rules, first = [], [], 1
    for group, span in table.groups():
        headings.append(rf"\multicolumn{{{span}}}{{c}}{{{latex_text(group)}}}")
        rules += [rf"\cmidrule(lr){{{first}-{first + span - 1}}}"] if group else []
        first += span
    return [" & ".join(headings) + r" \\", " ".join(rules)] if headings else []


def as_csv(table: Table) -> str:
    """Unrounded numbers under the columns' keys; an interval takes two columns."""
    rows = table.as_frame().astype(object)
    guarded = {key: [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in rows[key]] for key in rows}
    header = [spreadsheet_text(key) for key in guarded]
    return pd.DataFrame(guarded, dtype=object).to_csv(index=False, header=header, lineterminator="\n")
