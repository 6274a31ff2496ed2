"""Finds what a plug-in imports by changing `sys.path` or by computing a name: another process builds it and looks."""

import json
import os
import subprocess
import sys
import tempfile
from contextlib import suppress
from typing import Any, NamedTuple

_SECONDS = 120
_PROGRAM = """import sys
sys.path[:] = sys.argv[2:]
from pads_lab.lab.planning.probe import _look
_look(sys.argv[1])"""


class Imported(NamedTuple):
    """The import path as the plug-in left it, and the Python files that were run meanwhile."""

    path: list[str]
    files: list[str]


def probe(modules: list[str], config: Any) -> Imported:
    """Import these modules and build an algorithm. What fails here fails again in the run, which reports it."""
    with tempfile.NamedTemporaryFile("r") as answer, suppress(subprocess.TimeoutExpired, ValueError):
        subprocess.run(
            [sys.executable, "-B", "-c", _PROGRAM, answer.name, *map(os.path.abspath, sys.path)],
            input=json.dumps([modules, config], default=str).encode(),
            capture_output=True,
            timeout=_SECONDS,
        )
        return Imported(*json.load(answer))
    return Imported([], [])


def _look(answer: str) -> None:
    import importlib

    from pads_lab.lab.build import build_engine

    files: set[str] = set()

    def note(event: str, given: tuple[object, ...]) -> None:
        if event == "exec":
            files.add(getattr(given[0], "co_filename", ""))

    sys.addaudithook(note)
    modules, config = json.load(sys.stdin)
    for module in modules:
        with suppress(BaseException):
            importlib.import_module(module)
    with suppress(BaseException):
        build_engine(config)
    with open(answer, "w") as file:
        found = sorted(os.path.abspath(name) for name in files if os.path.isfile(name))
        json.dump([[os.path.abspath(folder) for folder in sys.path], found], file)
