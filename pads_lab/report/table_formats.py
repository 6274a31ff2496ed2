"""A table as Markdown, LaTeX or CSV."""

import pandas as pd

from pads_lab.report.table import BLANK, Table
from pads_lab.report.text import latex_text, markdown_text, printable, spreadsheet_text


def as_markdown(table: Table) -> str:
    def line(texts: list[str]) -> str:
        return f"| {' | '.join(texts)} |\n"

    text = line([markdown_text(column.title) for column in table.columns])
    text += line(["---:" if column.number else ":---" for column in table.columns])
    for row in table.cells():
        text += line([markdown_text(cell.text) if isinstance(cell.value, str) else cell.text for cell in row])
    return text + (f"\n{markdown_text(table.caption)}\n" if table.caption else "")


def as_latex(table: Table) -> str:
    """A bare `tabular` with booktabs' rules, for the author's own float, caption and size."""

    def line(texts: list[str]) -> str:
        return " & ".join("--" if text == BLANK else latex_text(text) for text in texts) + r" \\"

    alignment = "".join("r" if column.number else "l" for column in table.columns)
    lines = [
        printable(f"% {table.title}. {table.caption}"),
        r"% Needs \usepackage{booktabs}.",
        rf"\begin{{tabular}}{{{alignment}}}",
        r"\toprule",
        line([column.title for column in table.columns]),
        r"\midrule",
        *(line([cell.text for cell in row]) for row in table.cells()),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    return "\n".join(lines) + "\n"


def as_csv(table: Table) -> str:
    """Unrounded numbers under the columns' keys; an interval takes two columns."""
    shown = [key for column in table.columns for key in column.interval or (column.key,)]
    rows = table.rows[list(dict.fromkeys([*shown, *table.also_in_csv]))].astype(object)
    guarded = {key: [spreadsheet_text(cell) if isinstance(cell, str) else cell for cell in rows[key]] for key in rows}
    return pd.DataFrame(guarded, dtype=object).to_csv(index=False, lineterminator="\n")
