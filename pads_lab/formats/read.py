"""Reads an instance in any format, which it recognises by itself."""

import os
import re
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path

from pads_lab.errors import InputError
from pads_lab.formats.contest import has_contest_length, read_contest
from pads_lab.formats.folders import bare_name, instances_in, is_table, is_tntp, is_zip
from pads_lab.formats.integers import Integers, screen_header
from pads_lab.formats.source import Notify, Origin, read_source, tell
from pads_lab.formats.units import Budget, parse_budget
from pads_lab.problem.instance import Instance

POINT_KEYS = ("medians", "rounding")


def read_instance(
    source: Origin, budget: Budget | None = None, notify: Notify | None = None, **options: object
) -> Instance:
    """Read an instance in any format, which is recognised by itself.

    Args:
        source: A file, a folder of tables, a zip archive of them, a workbook, an open file, or "-" for standard input.
        budget: In the units of the file's costs. It replaces the file's; tables and TNTP networks have none.
        notify: Called with a line for each table, and for each thing that was assumed, scaled or dropped. Without it,
            only what may well be a mistake is said, as a Python warning.
        options: For tables, the `read.*` keys without that prefix, as in `count="volume"` or `decimal="comma"`. For
            TSPLIB points, `medians`, and `rounding` (`nearest`, `down` or `up`) in place of the file's own.

    Returns:
        The instance. Its `units` map it back to the file's names and decimals.

    Raises:
        InputError: If the input is wrong or ambiguous, with the place, the cause and the key that settles it.
    """
    notes: list[str] = []  # held back, so that a refusal stands alone
    instance = _read(source, None if budget is None else parse_budget(budget), options, notes.append)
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


def _refuse_point_keys(options: Mapping[str, object], name: str) -> None:
    for key in POINT_KEYS:
        if key in options:
            raise InputError(f"{key} is for TSPLIB points, and {name} holds none")


def _read(origin: Origin, budget: Decimal | None, options: Mapping[str, object], notify: Notify) -> Instance:
    # The other formats' modules are imported on demand, because a contest file's time limit includes start-up.
    path = Path(origin) if isinstance(origin, str | os.PathLike) and origin not in ("-", "") else None
    if path and (os.path.isdir(path) or is_zip(path) or is_table(path)):
        from pads_lab.formats.tables.files import read_tables

        _refuse_point_keys(options, str(path))
        return read_tables(path, budget, options, notify)
    named_tntp = path is not None and is_tntp(path)
    source = read_source(origin, None if named_tntp else screen_header)
    name = Path(bare_name(Path(source.name))).stem
    if re.match(r"(?i)\s*(NAME|TYPE|COMMENT|DIMENSION|EDGE_WEIGHT_\w+)[ \t]*:", source.text):
        from pads_lab.formats.tsplib import read_tsplib

        if budget is not None:
            raise InputError(f"{source.name} holds TSPLIB points, which take medians=P in place of a budget")
        return read_tsplib(source, name, options, notify)
    if options and source.text.strip():
        _refuse_point_keys(options, source.name)
        from pads_lab.formats.tables.options import ReadOptions

        if given := ReadOptions(options).given:
            raise InputError(f"read.{next(iter(given))} is for tables, and {path or 'the input'} is none")
    if named_tntp or re.search(r"(?mi)^[ \t\"]*<(NUMBER|FIRST|END).(OF|THRU)", source.text[:4096]):
        from pads_lab.formats.tntp import read_tntp

        return read_tntp(source, path, budget, notify)
    numbers = Integers(source)
    # Line breaks mean nothing in a contest file, so one may start with three numbers too. Its length gives it away.
    if numbers.first_line_count() == 3 and not has_contest_length(numbers.values):
        from pads_lab.formats.orlib import read_orlib

        return read_orlib(numbers, name, budget, notify)
    return read_contest(numbers, name, budget)
