"""Does what a page of the manual tells its reader to do."""

import os
import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"
_BLOCK = re.compile(r'^```(\w+)(?: title="(.+)")?\n((?s:.*?))^```\n(?:\n```text\n((?s:.*?))^```$)?', re.MULTILINE)


def save_files(page, folder):
    """A block with a title is a file."""
    for _, title, text, _ in _BLOCK.findall(page.read_text()):
        if title:
            (folder / title).parent.mkdir(parents=True, exist_ok=True)
            (folder / title).write_text(text)


def steps(page):
    """Each command and script, with the output that the page shows for it."""
    for language, title, text, printed in _BLOCK.findall(page.read_text()):
        if language == "console":
            for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", text):
                yield ["sh", "-c", line], shown
        elif language == "python" and not title:
            yield [sys.executable, "-c", text], printed


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    output = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
    return subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=False, **output)
