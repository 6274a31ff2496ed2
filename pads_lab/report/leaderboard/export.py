"""The leaderboard as files: the page always, and the other formats when asked for."""

import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.report.leaderboard import ioh
from pads_lab.report.leaderboard.board import Board
from pads_lab.report.leaderboard.gallery import FIGURES, Captioned
from pads_lab.report.leaderboard.standings import LATER_MEASURES, MEASURES
from pads_lab.report.leaderboard.tables import TABLES
from pads_lab.report.leaderboard.words import notes, scope, verdict
from pads_lab.report.style import as_pdf
from pads_lab.report.summary import render_page
from pads_lab.report.table import Table, as_csv, as_latex, as_markdown
from pads_lab.report.text import markdown_text

FORMATS = ("md", "csv", "tex", "json", "pdf", "ioh")
_FIELDS = ["algo", "place", *MEASURES, "finished", "failed", "missing", "limit", "variant", "command", "late", "name"]
_MOST_CELLS = 20_000  # of one table


def as_frame(board: Board) -> pd.DataFrame:
    """One row a variant, best first. Those that are not ranked come last, without any measure."""
    level = [[board.names[other] for other in others] for others in board.level_with] if board.comparison else []
    return board.variants[_FIELDS].assign(
        level_with=pd.Series(level, dtype=object), **board.variants[list(LATER_MEASURES)]
    )


def as_json(board: Board) -> str:
    """The rows of `as_frame` as a list, each with its measures on every family, and at every value of `by`."""
    rows: list[dict[str, Any]] = [
        row | {"families": {}} | ({"by": []} if board.split else {}) for row in _records(as_frame(board))
    ]
    by_name = {row["algo"]: row for row in rows}
    for record in _records(board.families):
        name, family = record.pop("algo"), record.pop("family")
        by_name[name]["families"][family] = record
    for record in _records(board.by_value):
        if (name := record.pop("algo")) in by_name:  # a variant may have run under other limits only
            by_name[name]["by"].append(record)
    return json.dumps(rows, indent=2, allow_nan=False) + "\n"


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _as_document(board: Board, tables: Mapping[str, Table]) -> str:
    """Paragraphs start with a label, so that no name opens a line and becomes a heading."""
    parts = ["# Leaderboard\n", markdown_text(scope(board)) + "\n"]
    parts.append("**Verdict.** " + markdown_text(" ".join(verdict(board))) + "\n")
    parts += [f"**Note.** {markdown_text(sentence)}\n" for sentence in notes(board)]
    parts += [f"## {table.title}\n\n{as_markdown(table)}" for table in tables.values()]
    return "\n".join(parts)


def write_files(
    board: Board, tables: Mapping[str, Table], figures: Mapping[str, Captioned], folder: Path, formats: Collection[str]
) -> list[Path]:
    """Write the page, which comes first in the list, and these formats."""
    files = {folder / name: content for name, content in _files(board, tables, figures, formats)}
    for path, content in files.items():
        write_file(path, content, "Choose another folder with output=FOLDER")
    # An earlier export's table of failures, say, must not pass for part of this one.
    kinds = {"csv", "tex", "pdf"}.intersection(formats)
    earlier = {folder / f"leaderboard-{key}.{kind}" for key in (*TABLES, *FIGURES) for kind in kinds}
    earlier |= {path for pattern in ioh.FILES if "ioh" in formats for path in folder.glob(pattern)}
    for path in earlier - files.keys():
        try:
            path.unlink(missing_ok=True)
        except OSError as error:
            raise InputError(f"cannot remove {path}, which an earlier export left: {error.strerror}") from error
        with suppress(OSError):  # only folders that are empty now
            for parent in path.relative_to(folder).parents[:-1]:
                (folder / parent).rmdir()
    return list(files)


def _files(
    board: Board, tables: Mapping[str, Table], figures: Mapping[str, Captioned], formats: Collection[str]
) -> Iterator[tuple[str, str | bytes]]:
    displayed = {key: table.displayed() for key, table in tables.items()}
    yield "leaderboard.html", leaderboard_page(board, displayed, figures)
    if "md" in formats:
        yield "leaderboard.md", _as_document(board, displayed)
    if "json" in formats:
        yield "leaderboard.json", as_json(board)
    for kind, written, chosen in (("csv", as_csv, tables), ("tex", as_latex, displayed)):
        for key, table in chosen.items() if kind in formats else ():
            yield f"leaderboard.{kind}" if key == "standings" else f"leaderboard-{key}.{kind}", written(table)
    for key, (figure, _) in figures.items() if "pdf" in formats else ():
        yield f"leaderboard-{key}.pdf", as_pdf(figure)
    if "ioh" in formats and board.names:
        yield from ioh.ioh_files(board.anytime)


def leaderboard_page(board: Board, tables: Mapping[str, Table], figures: Mapping[str, Captioned]) -> str:
    # A variant's runs may come from several commands, such as one a suite.
    commands = board.selected.dropna(subset="command").groupby("algo")["command"].unique()
    configs = board.variants.set_index("algo")["config"].fillna("")
    return render_page(
        "leaderboard.html.j2",
        "Leaderboard",
        scope=scope(board),
        verdict=verdict(board),
        notes=notes(board),
        tables={key: table.head(_MOST_CELLS // len(table.columns)) for key, table in tables.items()},
        families=_one_a_family(tables["families"]) if "families" in tables else [],
        figures=figures,
        recipes=[(name, list(commands.get(name, ())), _indented(config)) for name, config in configs.items()],
    )


def _one_a_family(table: Table) -> list[Table]:
    columns = [column for column in table.columns if column.key != "family"]
    return [
        replace(table, key=f"family-{number}", title=str(family), columns=columns, rows=rows).displayed()
        for number, (family, rows) in enumerate(table.rows.groupby("family"))
    ]


def _indented(config: str) -> str:
    try:
        return json.dumps(json.loads(config), indent=2, ensure_ascii=False)
    except ValueError:
        return config
