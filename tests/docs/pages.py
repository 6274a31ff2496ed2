"""Does what a page of the manual tells its reader to do, and finds the lines that it shows in the real output.

In a shown output, `...` stands for any lines or any part of a line.
"""

import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", DOCS / "tutorial.md", *sorted((DOCS / "how-to").glob("*.md"))]
NOTEBOOK = DOCS / "notebook.ipynb"

_BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```\n(?:\n```text\n((?s:.*?))^```$)?', re.MULTILINE)
_SEARCHES = re.compile(
    r"pads-lab +(?:'?[-+]|'?\w[\w.]*=|(?:solve|bound|compare|hunt|tune)\b)"
    r"|pads_lab\.(?:solve|bound|run|compare|hunt|tune)\("
)
_COUNTED = re.compile(r"\b(?:iterations|work)(?:=|: )")
_HASH = r"\b[0-9a-f]{16}\b|(?<=@)[0-9a-f]{6}\b|(?<=_tuned-)[0-9a-f]{10}\b"
_FIGURE = rf"{_HASH}|[-+]?\d+(?:[,.:]\d+)*(?:e[-+]\d+)?"
# What differs between two runs with the same answer: hashes of the code, dates, and measured times and memory.
_UNSTEADY = re.compile(rf"{_HASH}|\d{{4}}-\d\d-\d\d|\d+:\d\d(?::\d\d)?|[\d,.]+(?= (?:s|ms|MB)\b)|.*processor time.*")
_TIME_HEADING = re.compile(r"(?<=  )(?:seconds|Seconds|Time|\(s\)|AOCC)(?=  | *$)")


class Step(NamedTuple):
    """A command or a script. `shown` is the output that the page has at `span`."""

    command: list[str]
    shown: str
    span: tuple[int, int]
    repeatable: bool


def save_files(page, folder):
    """A block with a title is a file."""
    for _, title, text, _ in _BLOCK.findall(page.read_text()):
        if title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(text)


def steps(page):
    """From the first search that the clock ends, no step is repeatable: any may use what it left."""
    text, repeatable = page.read_text(), True
    for command, (start, end) in _commands(text):
        limits = text if "experiment=" in command[-1] else command[-1]
        if _SEARCHES.search(command[-1]) and not _COUNTED.search(limits) and "proven optimal" not in text[start:end]:
            repeatable = False
        yield Step(command, text[start:end], (start, end), repeatable)


def _commands(text):
    for block in _BLOCK.finditer(text):
        if block[1] == "console":
            for line in re.compile(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)").finditer(text, *block.span(3)):
                yield ["sh", "-c", line[1]], line.span(2)
        elif block[1] == "python" and not block[2]:
            yield [sys.executable, "-c", block[3]], block.span(4) if block[4] else (0, 0)


def run(command, shown, folder):
    """The output, with standard error. The command must fail if the page shows an error, and only then."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    done = subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=False, **output)
    assert bool(done.returncode) == ("error:" in shown) and "Traceback" not in done.stdout, done.stdout
    return done.stdout


def run_notebook(notebook, folder):
    NotebookClient(
        notebook, timeout=900, kernel_name="python3", record_timing=False, resources={"metadata": {"path": folder}}
    ).execute()


def shape(line):
    """A pattern for the line with any figures, each a group, and any spacing. The plural after a figure may differ."""
    parts = []
    for token in re.finditer(rf"(\s*\.\.\.\s*)|({_FIGURE})( [a-z]+\b)?|([\s─]+)|.", line.strip()):
        cut, figure, noun, space = token.groups()
        if figure:
            parts.append(rf"((?>{_FIGURE}))" + (rf"\s+{noun.strip().rstrip('es')}[es]*" if noun else ""))
        elif cut:
            parts.append(rf"(?P<cut{len(parts)}>.*?)")
        else:
            parts.append(r"[\s─]+" if space else re.escape(token[0]))
    return re.compile(r"\s*" + "".join(parts) + r"\s*")


class Output:
    """What a step really printed."""

    def __init__(self, text):
        self.lines = [line.rstrip() for line in text.splitlines()]
        self._unsteady, time_columns = [], set()
        for line in self.lines:
            time_columns = time_columns | {found.end() for found in _TIME_HEADING.finditer(line)} if line else set()
            ends = (range(found.start() + 1, found.end() + 1) for found in _UNSTEADY.finditer(line))
            self._unsteady.append(time_columns.union(*ends))  # the places where an unsteady figure may end

    def like(self, shown):
        """The numbers of the lines that have the words of a shown one."""
        pattern = shape(shown)
        return [number for number, line in enumerate(self.lines) if pattern.fullmatch(line)]

    def same(self, shown):
        """Those of them that also have its figures."""
        pattern = shape(shown)
        figures = re.findall(_FIGURE, shown)
        groups = [group for group in range(1, pattern.groups + 1) if group not in pattern.groupindex.values()]

        def agrees(number):
            found = pattern.fullmatch(self.lines[number])
            pairs = zip(figures, groups, strict=True)
            return all(found[group] == figure or found.end(group) in self._unsteady[number] for figure, group in pairs)

        return list(filter(agrees, self.like(shown)))

    def lacks(self, shown, with_figures):
        """The lines of a shown output that were not printed."""
        find = self.same if with_figures else self.like
        return [line for line in shown.splitlines() if says_something(line) and not find(line)]


def says_something(line):
    return bool(line.replace("...", "").strip())
