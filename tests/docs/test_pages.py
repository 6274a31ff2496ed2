"""The manual's examples run, and print what it shows: the words always, and the figures wherever a run is repeatable.

After a change to an algorithm, `make examples` writes the new figures into the pages.
"""

import re
import shutil

import nbformat
import pytest

from tests.docs.pages import NOTEBOOK, PAGES, ROOT, Output, run, run_notebook, save_files, steps

# A step that takes minutes is made smaller if no figure depends on it. It then prints other things.
SMALLER = {
    r"trials=40\b": "trials=2 iterations=100",
    r"trials=(30|20|10|8)\b": "trials=2",
    r"time_limit=0\.2\b": "iterations=100",
    r"suite=hard(_train|_test)? ": "suite=smoke test_suite=small ",
    r'suite="hard"': 'suite="smoke"',
    r"iterations=[13]0_?000\b": "iterations=300",
    r"\bwork=[\d.]+": "work=0.01",
}


def smaller(step):
    for pattern, replacement in SMALLER.items():
        step = re.sub(pattern, replacement, step)
    return step if "pads-lab tune" in step else step.replace("test_suite=small ", "")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_does_what_it_shows(page, tmp_path):
    if "g++" in page.read_text() and not shutil.which("g++"):
        pytest.skip("there is no C++ compiler")
    save_files(page, tmp_path)
    planned, whole = list(steps(page)), True
    assert planned
    for number, ((*shell, text), shown, _, repeatable) in enumerate(planned):
        needed = any(step.repeatable and step.shown for step in planned[number:])
        whole = whole and (needed or smaller(text) == text)
        printed = run([*shell, text if needed else smaller(text)], shown, tmp_path)
        assert not whole or not Output(printed).lacks(shown, with_figures=repeatable), f"{text}\n{printed}"


def test_the_notebook_does_what_it_shows(tmp_path):
    stored, notebook = nbformat.read(NOTEBOOK, 4), nbformat.read(NOTEBOOK, 4)
    run_notebook(notebook, tmp_path)
    for before, after in zip(stored.cells, notebook.cells, strict=True):
        if before.get("outputs"):
            shown, printed = (cell.outputs[-1]["data"] for cell in (before, after))
            assert shown.keys() == printed.keys()
            if "image/png" not in shown:
                assert not Output(printed["text/plain"]).lacks(shown["text/plain"], with_figures=True)
    assert "Mean rank" in notebook.cells[-2].outputs[-1]["data"]["text/html"]


def test_the_links_of_the_readme_lead_somewhere():
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / "README.md").read_text())
    assert targets and [target for target in targets if not (ROOT / target).exists()] == []
