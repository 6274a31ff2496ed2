"""What a hunt found, as a file that `suite=` takes."""

import itertools
import math
import re
import textwrap
from pathlib import Path

import yaml

from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.lab.config.folders import Folders, tuned_folder
from pads_lab.lab.planning.suites import Entry

_LONGEST_NAME = 100


class SuiteFile:
    """A suite in the results folder. A name that was given replaces its earlier file, and a made-up one never does.

    Args:
        name: The suite's name, or None for one such as `hunt_sa_tabu`.
        variants: The names of the two variants.
        results: The results folder.
        folders: The config folders, whose suites' names are taken.

    Raises:
        InputError: If `suite=` would not find the suite under `name`.
    """

    def __init__(self, name: str | None, variants: list[str], results: Path, folders: Folders) -> None:
        self._folder, self._replaces = tuned_folder(results) / "suite", name is not None
        self._taken = {key: file for key, file in folders.options("suite").items() if not self._holds(file)}
        if name is None:
            name = "_".join(re.findall("[A-Za-z0-9]+", " ".join(["hunt", *variants])))[:_LONGEST_NAME]
        elif not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_-]*", name) or len(name) > _LONGEST_NAME:
            raise InputError(f"name={name} cannot name a suite: use up to {_LONGEST_NAME} letters, digits, _ and -")
        elif name in self._taken:
            raise InputError(f"suite={name} is taken by {self._taken[name]}: choose another name=")
        self._name = name

    def write(self, entries: list[Entry], remark: str) -> Path:
        """Write the suite under a comment, and return its file, whose stem is its name."""
        listing = "instances:\n" + "".join(f"  - {one_line(entry)}\n" for entry in entries)
        names = itertools.chain([self._name], (f"{self._name}_{number}" for number in itertools.count(2)))
        files = (self._folder / f"{name}.yaml" for name in names if name not in self._taken)
        file = next(file for file in files if self._replaces or not file.exists() or _ends_with(file, listing))
        lines = [f"# {line}" for line in textwrap.wrap(remark, 118)]
        lines += [f"name: {file.stem}", "seed: 0 # another value gives other instances of the same kinds"]
        write_file(file, "\n".join([*lines, "families: null", "intersections: null", listing]))
        return file

    def _holds(self, file: Path) -> bool:
        return file.parent == self._folder.resolve()


def one_line(entry: Entry) -> str:
    """An entry as a suite's file lists it."""
    return yaml.safe_dump(entry, default_flow_style=True, sort_keys=False, width=math.inf).strip()


def _ends_with(file: Path, listing: str) -> bool:
    return file.read_text(encoding="utf-8", errors="replace").endswith(listing)
