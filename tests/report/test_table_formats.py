"""Names stay text in every export, as judged by that format's own reader."""

import csv
import io
import shutil
import subprocess

import pandas as pd
import pytest
from markdown_it import MarkdownIt

from pads_lab.report.table import Column, Table, as_csv, as_latex, as_markdown
from pads_lab.report.text import listed, printable, spans
from tests.report.stores import AWKWARD_NAMES


def table_of(names):
    columns = [Column("name", "Name"), Column("gap", "Gap %", ",.1f")]
    return Table("names", "Names", columns, pd.DataFrame({"name": names, "gap": -1234.56}), "two\nlines")


def test_markdown_renders_names_as_they_are():
    names = [*AWKWARD_NAMES, "&amp; ~~gone~~ <http://a.example>", "ends with \\", "__init__", "a\\|b"]
    tokens = MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(as_markdown(table_of(names)))
    cells = [token.children for token in tokens if token.type == "inline"]
    assert {child.type for cell in cells for child in cell} == {"text"}
    assert ["".join(child.content for child in cell) for cell in cells[2:-1:2]] == list(map(printable, names))


def test_csv_holds_no_formula_and_keeps_numbers_whole():
    formulas = ["=1+1", "+1", "-1", "@A1", " =1"]
    rows = list(csv.DictReader(io.StringIO(as_csv(table_of([*formulas, "\t=1", 'a,"b"', "退火"])))))
    assert [row["name"] for row in rows] == [*("'" + name for name in formulas), "\\t=1", 'a,"b"', "退火"]
    assert {row["gap"] for row in rows} == {"-1234.56"}


def test_latex_by_hand():
    lines = as_latex(table_of([r"[a_b] 5% & $\x{}#~^--"])).splitlines()
    assert lines[-3] == (
        r"{[}a\_b{]} 5\% \& \$\textbackslash{}x\{\}\#\textasciitilde{}\textasciicircum{}-{}- & -1,234.6 \\"
    )


@pytest.mark.skipif(not (shutil.which("pdflatex") and shutil.which("pdftotext")), reason="needs LaTeX and Poppler")
def test_latex_typesets_names_as_they_are(tmp_path):
    names = [r"\input{x}", "[1ex]", "*a*", "50%&$x$#1", "<a>|b", "a--b"]
    document = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{as_latex(table_of(names))}"
    (tmp_path / "t.tex").write_text(document + r"\end{document}")
    subprocess.run(["pdflatex", "-halt-on-error", "t"], cwd=tmp_path, stdin=subprocess.DEVNULL, check=True)
    assert set(names) < set(subprocess.check_output(["pdftotext", tmp_path / "t.pdf", "-"], text=True).split())


def test_lists_in_words():
    assert [listed(list(names), 3) for names in ("a", "ab", "abc", "abcd")] == [
        "a",
        "a and b",
        "a, b and c",
        "a, b and 2 more",
    ]
    assert spans([8, 0, 1, 2, 7, 5]) == "0\N{EN DASH}2, 5, 7, 8"
