"""A table as Markdown, LaTeX or CSV."""

import pandas as pd

from pads_lab.report.table import BLANK, Cell, Table
from pads_lab.report.text import latex_text, markdown_text, printable, spreadsheet_text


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
