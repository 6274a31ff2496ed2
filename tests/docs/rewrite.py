"""Runs pages of the manual in full, and writes what they really print in the place of what they show.

usage: python -m tests.docs.rewrite [PAGE ...]

A page keeps its choice of lines, and where it cuts them short. Each change is printed, since the sentences around an
output may have to follow.
"""

import difflib
import itertools
import re
import sys
import tempfile
from pathlib import Path

import nbformat

from tests.docs.pages import NOTEBOOK, PAGES, Output, run, run_notebook, save_files, says_something, shape, steps


def rewritten(shown, printed):
    """Lines that stand together are put in the order in which they were printed, as the rows of a ranking must be."""
    output, used, lines = Output(printed), set(), []
    for group in (list(group) for _, group in itertools.groupby(shown.splitlines(), says_something)):
        if not says_something(group[0]):
            lines += group
            continue
        found = {}
        for line in group:
            candidates = [*output.same(line), *output.like(line), *_nearest(line, output)]
            if (number := next((number for number in candidates if number not in used), None)) is not None:
                used.add(number)
                found[number] = _cut_like(line, output.lines[number])
        unchanged = list(found) == sorted(found) and not output.lacks("\n".join(group), with_figures=True)
        lines += group if unchanged else [found[number] for number in sorted(found)]
    return "".join(f"{line}\n" for line in lines)


def _nearest(shown, output):
    """The lines whose words are much like those of a shown one, the likest first."""
    wanted = _words(shown.replace("...", ""))
    most = len(wanted) if "..." in shown else None
    ratios = [difflib.SequenceMatcher(None, wanted, _words(line)[:most]).ratio() for line in output.lines]
    return sorted((number for number, ratio in enumerate(ratios) if ratio > 0.5), key=lambda number: -ratios[number])


def _words(line):
    return " ".join(re.sub(r"[-+]?\d[\d,.]*", "0", line).split())


def _cut_like(shown, line):
    if "..." not in shown:
        return line
    if found := shape(shown).fullmatch(line):
        for name in reversed(found.re.groupindex):
            before, after = line[: found.start(name)].rstrip(), line[found.end(name) :].lstrip()
            line = f"{before}{' ' * bool(before)}...{' ' * bool(after)}{after}"
        return line
    kept = re.match(rf"(\s*\S+){{,{len(shown.partition('...')[0].split())}}}", line)[0]
    return line if kept == line else f"{kept} ..."


def rewrite_page(page, folder):
    save_files(page, folder)
    before = after = page.read_text()
    outputs = [(step, run(step.command, step.shown, folder)) for step in steps(page)]
    for step, printed in reversed(outputs):
        after = after[: step.span[0]] + rewritten(step.shown, printed) + after[step.span[1] :]
    page.write_text(after)
    sys.stdout.writelines(
        difflib.unified_diff(before.splitlines(True), after.splitlines(True), page.name, page.name, n=0)
    )


def rewrite_notebook(page, folder):
    run_notebook(notebook := nbformat.read(page, 4), folder)
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = [output for output in cell.outputs if "compiling" not in output.get("text", "")]
    nbformat.write(notebook, page)


if __name__ == "__main__":
    for page in map(Path, sys.argv[1:] or [*PAGES, NOTEBOOK]):
        print(f"running {page.name}", flush=True)
        with tempfile.TemporaryDirectory() as folder:
            (rewrite_notebook if page.suffix == ".ipynb" else rewrite_page)(page, Path(folder))
