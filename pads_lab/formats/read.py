"""Reads an instance in any format, which it recognises by itself."""

import os
import re
from decimal import Decimal
from pathlib import Path

from pads_lab.errors import InputError
from pads_lab.formats.budget import Budget, parse_budget
from pads_lab.formats.contest import has_contest_length, read_contest
from pads_lab.formats.folders import bare_name, instances_in, is_table, is_tntp
from pads_lab.formats.text.integers import Integers
from pads_lab.formats.text.numbered import screen_header
from pads_lab.formats.text.source import Notify, Origin, read_source
from pads_lab.problem.instance import Instance


def read_instance(
    source: Origin, budget: Budget | None = None, notify: Notify | None = None, **options: object
) -> Instance:
    """Read a file, a folder of tables, a binary stream, or standard input for "-".

    `budget`, in the file's own units, replaces the file's. `notify` is told what was scaled, merged or dropped.
    """
    if options:
        raise InputError(f"unknown key read.{next(iter(options))}")
    notes: list[str] = []  # held back, so that a refusal stands alone
    instance = _read(source, None if budget is None else parse_budget(budget), notes.append)
    if notify:
        for note in notes:
            notify(f"{instance.name}: {note}")
    return instance


def find_instances(folder: str | os.PathLike[str]) -> list[Path]:
    """The instances in a folder, by name: its instance files and its folders of tables."""
    if not (found := instances_in(Path(folder))):
        raise InputError(f"{folder}: this folder holds no instances")
    return found


def _read(origin: Origin, budget: Decimal | None, notify: Notify) -> Instance:
    # The other formats' modules are imported on demand, because a contest file's time limit includes start-up.
    path = Path(origin) if isinstance(origin, str | os.PathLike) and origin not in ("-", "") else None
    if path and (os.path.isdir(path) or (is_table(path) and os.path.exists(path))):
        from pads_lab.formats.tables import read_folder

        return read_folder(path if path.is_dir() else path.parent, budget, notify)
    named_tntp = path is not None and is_tntp(path)
    source = read_source(origin, None if named_tntp else screen_header)
    if named_tntp or re.search(r"(?mi)^[ \t\"]*<(NUMBER|FIRST|END).(OF|THRU)", source.text[:4096]):
        from pads_lab.formats.tntp.network import read_tntp

        return read_tntp(source, path, budget, notify)
    numbers, name = Integers(source), Path(bare_name(Path(source.name))).stem
    # Line breaks mean nothing in a contest file, so one may start with three numbers too. Its length gives it away.
    if numbers.first_line_count() == 3 and not has_contest_length(numbers.values):
        from pads_lab.formats.orlib import read_orlib

        return read_orlib(numbers, name, budget, notify)
    return read_contest(numbers, name, budget)
