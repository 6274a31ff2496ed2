"""leaderboard.html."""

import json
from collections.abc import Mapping
from dataclasses import replace

from pads_lab.report.leaderboard.board import Board
from pads_lab.report.leaderboard.gallery import Captioned
from pads_lab.report.leaderboard.words import notes, scope, verdict
from pads_lab.report.page import render_page
from pads_lab.report.table import Table

_MOST_CELLS = 20_000  # of one table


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
