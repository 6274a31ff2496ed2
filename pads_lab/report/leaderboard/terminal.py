"""The leaderboard in a terminal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from rich.console import Console

from pads_lab.report.console import least_width, print_report
from pads_lab.report.leaderboard.board import Board
from pads_lab.report.leaderboard.tables import PLACE, VARIANT
from pads_lab.report.leaderboard.words import notes, scope, verdict
from pads_lab.report.table import Column, Table

_MOST_PROBLEMS = 10
# What goes, in this order, while the standings are too wide for the terminal. The notes repeat the counts.
_SPARE = ("gap_low", "failed", "missing", "late", "runs", "gap_to_bound", "level_with")


def show(console: Console, board: Board, tables: Mapping[str, Table]) -> None:
    print_report(console, scope(board), main_tables(board, tables, console.width), verdict(board), notes(board))


def main_tables(board: Board, tables: Mapping[str, Table], width: int) -> list[Table]:
    """The standings, the gaps by family and whatever went wrong, fitted to `width` characters."""
    shown = [_fitted(tables["standings"].displayed(), width), *_family_gaps(board, width)] if board.names else []
    if board.variants["place"].hasnans:
        shown.append(tables["coverage"].displayed())
    problems = [tables[key] for key in ("failures", "missing") if key in tables]
    return shown + [replace(table, caption="").head(_MOST_PROBLEMS) for table in problems]


def _fitted(table: Table, width: int) -> Table:
    for key in _SPARE:
        if least_width(table) > width:
            kept = [column for column in table.columns if (column.interval or (column.key,))[0] != key]
            table = replace(table, columns=kept)
    return replace(table, caption="")


def _family_gaps(board: Board, width: int) -> Iterator[Table]:
    """Variants by families, in as many tables as the width calls for."""
    gaps = board.families.pivot(index="algo", columns="family", values="gap_to_best").add_prefix("family ")
    if gaps.shape[1] < 2:
        return
    rows = board.compared[["place", "algo"]].join(gaps, on="algo")
    empty = table = Table("gaps", "Gap to the best known, by family", (PLACE, VARIANT), rows)
    for key in gaps.columns:
        column = Column(key, key.removeprefix("family "), "z,.1f")
        if table is not empty and least_width(replace(table, columns=(*table.columns, column))) > width:
            yield table
            table = replace(empty, title=f"{empty.title}, continued")
        table = replace(table, columns=(*table.columns, column))
    yield table
