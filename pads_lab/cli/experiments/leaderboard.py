"""The verb `leaderboard`: compare the recorded runs."""

import sys
from pathlib import Path

from pads_lab.cli.arguments import notify, parse_arguments
from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import Override, unknown, unquote
from pads_lab.problem.arguments import require_number
from pads_lab.report.console import open_console
from pads_lab.report.leaderboard.board import build_board
from pads_lab.report.leaderboard.export import FORMATS, as_json, write_files
from pads_lab.report.leaderboard.ground import MIN_SHARED
from pads_lab.report.leaderboard.selection import FILTERS, split_list
from pads_lab.report.leaderboard.tables import build_tables
from pads_lab.report.leaderboard.terminal import show
from pads_lab.report.leaderboard.words import notes, verdict
from pads_lab.report.text import counted, printable

_USAGE = f"""
usage: pads-lab leaderboard [--json] [KEY=VALUE ...]

Compare the recorded variants on the instances, seeds and budget that they share. Prints the
tables, and writes leaderboard.html in the results folder.

filters (each takes a value or a list such as [a,b]; names may hold * and ?):
  experiment, family, instance, seed
  algo              an algorithm with all its variants, or one variant's name
  name              these variants only
  purpose           tuning or all; tuning runs are left out by default
  time_limit, iterations, threads, limit
                    the budget; by default, the one with the largest comparison

options:
  results=FOLDER    where the runs are (default: results)
  export=FORMATS    also write some of {",".join(FORMATS)}, or all
  output=FOLDER     where the page and the exports go (default: the results folder)
  min_shared=SHARE  set a variant aside rather than keep under this share of the instances (default: {MIN_SHARED})
  --json            print a list of the variants, best first, instead of the tables
"""
_OPTIONS = ("results", "export", "output", "min_shared")


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, _USAGE, flags=["--json"])
    keys = dict(map(_key_and_value, parsed.overrides))
    results = Path(keys.get("results", "results")).expanduser()
    formats = _formats(keys["export"]) if "export" in keys else []
    min_shared = _share(keys["min_shared"]) if "min_shared" in keys else MIN_SHARED

    board = build_board(results, {key: value for key, value in keys.items() if key in FILTERS}, min_shared)
    tables = build_tables(board)
    if "--json" in parsed.flags:
        sys.stdout.write(as_json(board))
        for sentence in (verdict(board)[0], *notes(board)):
            notify(printable(sentence))
    else:
        show(open_console(), board, tables)
    sys.stdout.flush()
    page, *exports = write_files(board, tables, Path(keys.get("output", results)).expanduser(), formats)
    notify(f"wrote {page}" + (f", and {counted(len(exports), 'more file')} beside it" if exports else ""))
    return 0


def _key_and_value(text: str) -> tuple[str, str]:
    override = Override.parse(text)
    if override.key not in (*FILTERS, *_OPTIONS):
        raise unknown("key", override.key, (*FILTERS, *_OPTIONS))
    if override.prefix == "~" or not unquote(override.value):
        raise InputError(f"expected {override.key}=VALUE, not {text!r}")
    return override.key, unquote(override.value)


def _formats(value: str) -> list[str]:
    names = [{"markdown": "md", "latex": "tex"}.get(name, name) for name in split_list(value.lower())]
    for name in names:
        if name not in (*FORMATS, "all"):
            raise unknown("export format", name, (*FORMATS, "all"))
    return list(FORMATS) if "all" in names else names


def _share(value: str) -> float:
    try:
        share = float(value)
    except ValueError:
        raise InputError(f"min_shared must be a number from 0 to 1, not {value!r}") from None
    require_number("min_shared", share, 0, 1)
    return share
