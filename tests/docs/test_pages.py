"""The manual's examples run, and print what it shows. Its notebook runs too."""

import re
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

from tests.docs.pages import DOCS, ROOT, run, save_files, steps

PAGES = [ROOT / "README.md", DOCS / "tutorial.md", *sorted((DOCS / "how-to").glob("*.md"))]
# Steps that take minutes are made smaller, and then print other things.
SMALLER = {
    r"trials=40\b": "trials=2 iterations=100",
    r"trials=(30|20|10|8)\b": "trials=2",
    r"time_limit=0\.2\b": "iterations=100",
    r"suite=hard(_train|_test)? ": "suite=smoke test_suite=small ",
    r'suite="hard"': 'suite="smoke"',
    r"iterations=[13]0_?000\b": "iterations=300",
}


def smaller(step):
    for pattern, replacement in SMALLER.items():
        step = re.sub(pattern, replacement, step)
    return step if "pads-lab tune" in step else step.replace("test_suite=small ", "")


def words(text):
    """Without the numbers, which may be times, and without the layout, which follows the terminal."""
    return re.sub(r"\b[0-9a-f]{16}\b|[-+]?\d[\d,.:]*|[\s─]+", "", text)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_page_does_what_it_shows(page, tmp_path):
    if "g++" in page.read_text() and not shutil.which("g++"):
        pytest.skip("there is no C++ compiler")
    save_files(page, tmp_path)
    whole, count = True, 0
    for (*shell, step), shown in steps(page):
        whole, count = whole and smaller(step) == step, count + 1
        done = run([*shell, smaller(step)], tmp_path)
        assert bool(done.returncode) == ("error:" in shown) and "Traceback" not in done.stdout, done.stdout
        for piece in shown.replace("...", "\n").splitlines() if whole else ():
            assert words(piece) in words(done.stdout), f"{step}\n{done.stdout}"
    assert count


def test_the_notebook_ends_in_a_leaderboard(tmp_path):
    notebook = nbformat.read(DOCS / "notebook.ipynb", 4)
    for cell in (code := [cell for cell in notebook.cells if cell.cell_type == "code"]):
        assert cell.execution_count
        cell.source = smaller(cell.source)
    NotebookClient(notebook, timeout=300, kernel_name="python3", resources={"metadata": {"path": tmp_path}}).execute()
    assert "Mean rank" in code[-2].outputs[-1]["data"]["text/html"] and "image/png" in code[-1].outputs[-1]["data"]


def test_the_links_of_the_readme_lead_somewhere():
    targets = re.findall(r"\]\((?!http)([^)#]+)", (ROOT / "README.md").read_text())
    assert targets and [target for target in targets if not (ROOT / target).exists()] == []
