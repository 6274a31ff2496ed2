"""File names: what an instance is called, which files belong together, and which files of a folder are instances."""

import re
from pathlib import Path

from pads_lab.errors import InputError
from pads_lab.formats.text.integers import Integers
from pads_lab.formats.text.source import read_head

TABLES = ("roads", "sites", "shipments")
NET = re.compile(r"(.*)_net(?:work)?((?:[_.].*)?)", re.IGNORECASE)

_INSTANCE_SUFFIXES = ("", ".txt", ".in", ".dat")
_ANSWER_SUFFIXES = (".ans", ".out", ".sol")
_PROSE = re.compile(r"(read_?me|licen[cs]e|copying|notice|notes?|changelog|makefile|optima)(\.\w+)?", re.IGNORECASE)


def bare_name(path: Path) -> str:
    """The file's name without the suffix of its compression."""
    return re.sub(r"(?i)\.(gz|xz)$", "", path.name)


def entries(folder: Path) -> list[Path]:
    """What a folder holds, hidden files aside, with 2 before 10."""
    try:
        paths = [path for path in folder.iterdir() if not path.name.startswith((".", "~$"))]
    except OSError as error:
        raise InputError(f"{folder}: cannot be listed: {error.strerror}") from None
    return sorted(paths, key=lambda path: (re.sub("[0-9]+", lambda run: run[0].zfill(20), path.name), path.name))


def find_file(folder: Path, *names: str) -> Path | None:
    """The file with one of these names, in any case. A plain file is preferred to a compressed one."""
    wanted = [name.lower() for name in names]
    found = [path for path in entries(folder) if bare_name(path).lower() in wanted]
    return min(found, key=lambda path: (path.name not in names, len(path.name)), default=None)


def find_table(folder: Path, table: str) -> Path | None:
    return find_file(folder, f"{table}.csv", f"{table}.tsv")


def is_table(path: Path) -> bool:
    return re.fullmatch(rf"({'|'.join(TABLES)})\.[ct]sv", bare_name(path).lower()) is not None


def is_tntp(path: Path) -> bool:
    return bare_name(path).lower().endswith(".tntp")


def instances_in(folder: Path) -> list[Path]:
    if _holds_tables(folder):
        return [folder]
    return [path for path in entries(folder) if (_holds_tables(path) if path.is_dir() else _is_instance(path))]


def _holds_tables(folder: Path) -> bool:
    return any(map(is_table, entries(folder)))


def _is_instance(path: Path) -> bool:
    """A usual name is enough, so that a damaged instance is reported. Other files must start like an instance."""
    name = Path(bare_name(path))
    if not path.is_file() or _PROSE.fullmatch(name.name) or name.suffix.lower() in _ANSWER_SUFFIXES:
        return False
    if is_tntp(path):
        return NET.fullmatch(name.name) is not None
    if name.suffix.lower() in _INSTANCE_SUFFIXES:
        return True
    try:
        numbers = Integers(read_head(path))
        return len(numbers.values) > 0 and numbers.first_line_count() >= 3
    except InputError:
        return False
