"""File names: what an instance is called, which files belong together, and which files of a folder are instances."""

import os
import re
from collections.abc import Callable
from pathlib import Path

from pads_lab.errors import InputError
from pads_lab.formats.integers import Integers
from pads_lab.formats.source import Source, read_head

# What each table may be called, its own name first. A last `s` is optional.
TABLE_NAMES = {
    "roads": ("roads", "edges", "links", "arcs", "streets", "network"),
    "sites": ("sites", "candidates", "facilities", "pads", "depots"),
    "shipments": ("shipments", "demands", "trips", "flows", "od", "matrix"),
    "nodes": ("nodes", "intersections", "vertices", "junctions"),
    "zones": ("zones", "taz"),
}
OPTIONAL = ("nodes", "zones")  # a fault in these counts only where they are needed
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt")
NET = re.compile(r"(.*)_net(?:work)?((?:[_.].*)?)", re.IGNORECASE)

_INSTANCE_SUFFIXES = ("", ".txt", ".in", ".dat", ".tsp")
_ANSWER_SUFFIXES = (".ans", ".out", ".sol")
_PROSE = re.compile(r"(read_?me|licen[cs]e|copying|notice|notes?|changelog|makefile|optima)(\.\w+)?", re.IGNORECASE)
_ASIDE = re.compile(rf"(?i){_PROSE.pattern}|(clients|weights|costs|population)\.\w+")  # beside tables of distances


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


def table_of(name: str) -> tuple[str, int] | None:
    """Which table a file is by its name, and how well named: `roads`, `edges` and `town edges` rank 0, 1 and 2."""
    stem, suffix = os.path.splitext(bare_name(Path(name)).lower())
    words = [word.removesuffix("s") for word in re.findall(r"[^\W\d_]+", stem)]
    # `road_nodes` are nodes, but `trips_by_zone` are no zones.
    words.sort(key=lambda word: word not in ("zone", "taz"))
    for word in reversed(words) if suffix in TABLE_SUFFIXES else ():
        for table, names in TABLE_NAMES.items():
            if word in (name.removesuffix("s") for name in names):
                return table, (stem != table) + (stem.removesuffix("s") != word) + 3 * (suffix == ".txt")
    return None


def is_table(path: Path) -> bool:
    """Whether a file is one table of several, rather than a contest file that happens to be called `network.txt`."""
    if not os.path.isfile(path) or (found := table_of(path.name)) is None or bare_name(path).lower().endswith("xlsx"):
        return False
    if found[1] == 0:
        return True
    try:
        return len(Integers(read_head(path)).values) == 0
    except InputError:  # a header is no number
        return found[1] < 3 or {"roads", "shipments"} <= _tables_in(path.parent).keys()


def is_lone_table(path: Path) -> bool:
    """Whether a file could be a table of distances: a table by its suffix, and no part of a network's."""
    suffix = Path(bare_name(path)).suffix.lower()
    if suffix not in TABLE_SUFFIXES[:3] or not os.path.isfile(path):
        return False
    if (table := table_of(path.name)) and (
        _holds_tables(path.parent) or (table[1] < 2 and "matrix" not in path.name.lower())
    ):
        return False
    return is_zip(path) or has_labels(read_head(path))


def has_labels(source: Source) -> bool:
    """Whether a text starts otherwise than with a header of whole numbers, as a contest file does."""
    first = next((text for _, text in source.lines() if not text.startswith(("#", "sep="))), "").partition("#")[0]
    return re.search(r"[^\d\s,;\"+-]|^[\s\"]*[,;]", first) is not None or re.match(r"\t", source.text) is not None


def is_zip(path: Path) -> bool:
    """Whether a file is a zip archive, as a workbook is. A pipe is left unread."""
    try:
        if os.path.isfile(path):
            with open(path, "rb") as file:
                return file.read(4) in (b"PK\3\4", b"PK\5\6")
    except OSError:
        pass  # reading it says why
    return False


def is_tntp(path: Path) -> bool:
    return bare_name(path).lower().endswith(".tntp")


def instances_in(folder: Path, packed: Callable[[Path], bool]) -> list[Path]:
    """A folder's instance files and its subfolders of tables, or else its tables of distances; or the folder itself.

    `packed` says whether a zip archive or a workbook is an instance.
    """
    if _holds_tables(folder):
        return [folder]
    paths = entries(folder)
    found = [path for path in paths if (_holds_tables(path) if path.is_dir() else _is_instance(path, packed))]
    # Beside other instances, a lone table more likely lists their optima than distances.
    return found or [path for path in paths if not _ASIDE.fullmatch(bare_name(path)) and is_lone_table(path)]


def _holds_tables(folder: Path) -> bool:
    found = {table: rank for table, rank in _tables_in(folder).items() if rank < 3 and table not in OPTIONAL}
    return 0 in found.values() or {"roads", "shipments"} <= found.keys()


def _tables_in(folder: Path) -> dict[str, int]:
    """The tables that a folder has files for, each with the rank of its best name."""
    return dict(sorted(filter(None, (table_of(path.name) for path in entries(folder))), reverse=True))


def _is_instance(path: Path, packed: Callable[[Path], bool]) -> bool:
    """A usual name is enough, so that a damaged instance is reported. Other files must start like an instance."""
    name = Path(bare_name(path))
    if not path.is_file() or _PROSE.fullmatch(name.name) or name.suffix.lower() in _ANSWER_SUFFIXES:
        return False
    if name.suffix.lower() in (".zip", ".xlsx"):
        return packed(path)
    if is_tntp(path):
        return NET.fullmatch(name.name) is not None
    if name.suffix.lower() in _INSTANCE_SUFFIXES:
        return True
    try:
        numbers = Integers(read_head(path))
        return len(numbers.values) > 0 and numbers.first_line_count() >= 3
    except InputError:
        return False
