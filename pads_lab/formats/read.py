"""Reads an instance in any format, which it recognises by itself."""

import os
from pathlib import Path

from pads_lab.formats.budget import Budget, parse_budget
from pads_lab.formats.contest import read_contest
from pads_lab.formats.integers import Integers
from pads_lab.formats.numbered import screen_header
from pads_lab.formats.source import Notify, Origin, read_source
from pads_lab.problem.instance import Instance


def read_instance(source: Origin, budget: Budget | None = None, notify: Notify | None = None) -> Instance:
    """Read a path, a binary stream, or standard input for "-"."""
    limit = None if budget is None else parse_budget(budget)
    text = read_source(source, screen_header)
    return read_contest(Integers(text), Path(text.name).stem, limit)


def find_instances(folder: str | os.PathLike[str]) -> list[Path]:
    """The instances in a folder."""
    return sorted(Path(folder).glob("*.txt"))
