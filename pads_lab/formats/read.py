"""Reads an instance in any format, which it recognises by itself."""

import os
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from pads_lab.errors import InputError
from pads_lab.formats.contest import has_contest_length, read_contest
from pads_lab.formats.folders import bare_name, has_labels, instances_in, is_lone_table, is_table, is_tntp, is_zip
from pads_lab.formats.integers import Integers, screen_header
from pads_lab.formats.source import Notify, Origin, Source, read_source, tell
from pads_lab.formats.tolls import with_toll
from pads_lab.formats.units import Budget, parse_budget
from pads_lab.problem.instance import Instance

_TSPLIB = re.compile(r"(?i)(?:\s|#.*\n)*+(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_\w+)[ \t]*:")
_TNTP = re.compile(r"(?mi)^[ \t\"]*<(NUMBER|FIRST|END).(OF|THRU)")
_AS_TABLES = "save its links as roads.csv, with the columns from, to and length, beside sites.csv and shipments.csv"
_AS_GRAPH = "in Python, pass {} to pads_lab.from_graph"
# Formats that are not read: how each starts, what it is called, and the way in.
_FOREIGN = (
    (
        r"\s*<(?s:.*?)\bgraphml\b",
        "GraphML",
        _AS_GRAPH.format("networkx.read_graphml(PATH) or osmnx.load_graphml(PATH)"),
    ),
    (r"\s*<(?s:.*?)\bosm\b", "OpenStreetMap XML", _AS_GRAPH.format("osmnx.graph_from_xml(PATH)")),
    (r"\s*<(\?xml|!|[\w:]+(>|\s+[\w:]+=))", "XML", f"{_AS_TABLES}; or, {_AS_GRAPH.format('a NetworkX graph')}"),
    (r"(?:\s|c\b.*\n)*+p[ \t]+[a-z]+[ \t]+[a-z\d]", "DIMACS", _AS_TABLES),
    (r"\s*[{\[]\s*[\"{\[]", "JSON", f"{_AS_TABLES}; or, {_AS_GRAPH.format('a NetworkX graph')}"),
)


def read_instance(
    source: Origin,
    budget: Budget | None = None,
    notify: Notify | None = None,
    *,
    toll: Budget | None = None,
    **options: object,
) -> Instance:
    """Read an instance in any format, which is recognised by itself.

    Args:
        source: A file, a folder of tables, a zip archive of them, a workbook, an open file, or "-" for standard input.
        budget: In the units of the file's costs. It replaces the file's; tables and TNTP networks have none.
        notify: Called with a line for each table, and for each thing that was assumed, scaled or dropped. Without it,
            only what may well be a mistake is said, as a Python warning.
        toll: What each jump costs, in the units of the file's lengths.
        options: The `read.*` keys without that prefix, as in `count="volume"` or `directed=True`. For a table of
            distances or TSPLIB points, `medians`; for those, also `rounding` (`nearest`, `down` or `up`).

    Returns:
        The instance. Its `units` map it back to the file's names and decimals.

    Raises:
        InputError: If the input is wrong or ambiguous, with the place, the cause and the key that settles it.
    """
    notes: list[str] = []  # held back, so that a refusal stands alone
    options = {key: value for key, value in options.items() if value is not None}
    if isinstance(medians := options.get("medians"), str) and re.fullmatch("[0-9]{1,18}", medians):
        options["medians"] = int(medians)
    instance = _read(source, None if budget is None else parse_budget(budget), options, notes.append)
    instance = with_toll(instance, toll, notes.append)
    tell([f"{instance.name}: {note}" for note in notes], notify)
    return instance


def find_instances(folder: str | os.PathLike[str]) -> list[Path]:
    """The instances in a folder, by name: its instance files and its folders of tables."""
    if not (found := instances_in(Path(folder), _holds_tables)):
        raise InputError(f"{folder}: this folder holds no instances")
    return found


def _holds_tables(path: Path) -> bool:
    from pads_lab.formats.tables.files import holds_tables

    return holds_tables(path)


def _refuse_foreign(source: Source) -> None:
    for start, name, way in _FOREIGN:
        if re.match(start, source.text[:4096]):
            raise InputError(f"{source.name} is {name}, which is not read: {way}")


def _read(origin: Origin, budget: Decimal | None, options: Mapping[str, object], notify: Notify) -> Instance:
    # The other formats' modules are imported on demand, because a contest file's time limit includes start-up.
    path = Path(origin) if isinstance(origin, str | os.PathLike) and origin not in ("-", "") else None
    distances = "medians" in options or (path is not None and "roads" not in options and is_lone_table(path))
    if distances and path and is_zip(path):
        distances = path.suffix.lower() == ".xlsx" and not _holds_tables(path)
    if path and (os.path.isdir(path) or (not distances and (is_zip(path) or is_table(path)))):
        from pads_lab.formats.tables.files import read_tables

        _refuse_point_keys(options, str(path))
        return read_tables(path, budget, options, notify)
    tntp = path is not None and is_tntp(path)
    source = path if path and is_zip(path) else read_source(origin, None if tntp or distances else screen_header)
    name = Path(bare_name(Path(source.name))).stem
    if isinstance(source, Source):
        if _TSPLIB.match(source.text):
            from pads_lab.formats.tsplib import read_tsplib

            return read_tsplib(source, name, budget, options, notify)
        if tntp or _TNTP.search(source.text[:4096]):
            from pads_lab.formats.tntp import read_tntp

            _refuse_point_keys(options, source.name)
            return read_tntp(source, path, budget, options, notify)
        _refuse_foreign(source)
        if not distances or not (has_labels(source) or Path(source.name).suffix.lower() in (".csv", ".tsv")):
            return _read_numbers(source, name, budget, options, notify)
    from pads_lab.formats.tables.distances import DistanceTable

    table = DistanceTable(source, budget, options, notify)
    del source  # its text may be as large as the matrix
    return table.instance(name)


def _refuse_point_keys(options: Mapping[str, object], name: str) -> None:
    for key in ("medians", "rounding"):
        if key in options:
            raise InputError(f"{key} is for TSPLIB points or a table of distances, and {name} holds roads")


def _read_numbers(
    source: Source, name: str, budget: Decimal | None, options: Mapping[str, object], notify: Notify
) -> Instance:
    """A contest file, or one of OR-Library."""
    if options and source.text.strip():
        from pads_lab.formats.tables.options import ReadOptions

        _refuse_point_keys(options, source.name)
        ReadOptions(options).require_among((), f"{source.name} is no table, and its roads are two-way")
    numbers = Integers(source)
    # Line breaks mean nothing in a contest file, so one may start with three numbers too. Its length gives it away.
    if numbers.first_line_count() == 3 and not has_contest_length(numbers.values):
        from pads_lab.formats.orlib import read_orlib

        return read_orlib(numbers, name, budget, notify)
    return read_contest(numbers, name, budget)
