"""`leaderboard`: how the recorded variants stand against each other."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml
from rich.console import Console

from pads_lab.api.keys import ConfigDir
from pads_lab.api.results.options import read_options, take_folder
from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import Override, is_override, unknown
from pads_lab.problem.arguments import require_number
from pads_lab.report.leaderboard import export, words
from pads_lab.report.leaderboard.board import MIN_SHARED, Board, build_board
from pads_lab.report.leaderboard.gallery import Captioned, gallery
from pads_lab.report.leaderboard.selection import FILTERS, as_number, split_list
from pads_lab.report.leaderboard.tables import build_tables, main_tables
from pads_lab.report.summary import UNLIMITED_WIDTH, Summary, open_console

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYS = (*FILTERS, "results", "export", "output", "min_shared", "labels", "baseline", "by")
_NOTEBOOK_WIDTH = 160  # characters


class Leaderboard:
    """The variants of a results folder, ranked. `print` gives the tables and the verdict, and so does a notebook."""

    def __init__(self, board: Board, output: Path, formats: Sequence[str]) -> None:
        self._board, self._tables, self._output, self._formats = board, build_tables(board), output, formats

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row a variant, best first, with the fields of the JSON. Those that are not ranked have no `place`."""
        return export.as_frame(self._board)

    @cached_property
    def tables(self) -> dict[str, pd.DataFrame]:
        """Each table that has rows, such as `families`, `pairs` and `results`, with the columns of its CSV file."""
        return {key: table.as_frame() for key, table in self._tables.items()}

    @property
    def scores(self) -> pd.DataFrame:
        """The mean score over the seeds: one row an instance, one column a ranked variant."""
        return self._board.scores.copy()

    @property
    def figures(self) -> dict[str, Figure]:
        """The page's figures as matplotlib's, by the names of their PDF files. They are drawn at the first use."""
        return {key: each.figure for key, each in self._gallery.items()}

    @property
    def verdict(self) -> list[str]:
        """What the tests say, in sentences of which the first is the headline."""
        return words.verdict(self._board)

    @property
    def notes(self) -> list[str]:
        """What was left out, and whatever made the race uneven."""
        return words.notes(self._board)

    def as_json(self) -> str:
        """What `--json` prints: a list of the variants, best first."""
        return export.as_json(self._board)

    def save(self, output: str | os.PathLike[str] | None = None, formats: str | Sequence[str] = ()) -> list[Path]:
        """Write `leaderboard.html`, and any other formats beside it.

        Args:
            output: The folder; by default the key `output`, or else the results folder.
            formats: Some of `md`, `csv`, `tex`, `json`, `pdf` and `ioh`, or `all`; by default the key `export`.

        Returns:
            The files, the page first.

        Raises:
            InputError: If a format is unknown, or the folder cannot be written.
        """
        folder = self._output if output is None else Path(output).expanduser()
        chosen = _formats(formats if isinstance(formats, str) else ",".join(formats)) if formats else self._formats
        return export.write_files(self._board, self._tables, self._gallery, folder, chosen)

    def show(self, console: Console | None = None) -> None:
        """Print the tables and the verdict, fitted to the terminal."""
        console = console or open_console()
        self._summary(console.width).show(console)

    def _summary(self, width: int) -> Summary:
        tables = main_tables(self._board, self._tables, width)
        return Summary(words.scope(self._board), tables, self.verdict, self.notes)

    @cached_property
    def _gallery(self) -> dict[str, Captioned]:
        return gallery(self._board)

    def __repr__(self) -> str:
        return self._summary(UNLIMITED_WIDTH).text()

    def _repr_html_(self) -> str:
        return self._summary(_NOTEBOOK_WIDTH).html()


def leaderboard(
    results: str | os.PathLike[str] | None = None, *overrides: str, config_dir: ConfigDir = None, **keys: Any
) -> Leaderboard:
    """Rank the recorded variants on the instances, seeds and limit that they share.

    Args:
        results: The results folder; by default `results`.
        *overrides: Keys as KEY=VALUE strings.
        config_dir: Taken as by every verb. A leaderboard reads no config.
        **keys: Filters, each a value or a list: `algo`, `name`, `experiment`, `family`, `instance`, `seed`, `purpose`,
            `limit`, `time_limit`, `work`, `iterations`, `threads`, `clock` and `processor`. `labels` maps names of
            variants and instances to those to show. `min_shared` (0.5) is the share of the instances that a variant
            must leave to the others to be ranked. `baseline` names a variant to measure gaps against. `by` splits the
            standings by an instance's setting or feature, by `budget` or by `limit`, in `tables["by"]` and
            `figures["by"]`. Files are written only if `output` or `export` is given, or by `save`.

    Returns:
        The ranking, with its tables as DataFrames and its figures as matplotlib's.

    Raises:
        InputError: If the folder holds no runs, a filter matches none, or a key is wrong.
    """
    if isinstance(results, str) and is_override(results) and not os.path.exists(results) and "/" not in results:
        return leaderboard(None, results, *overrides, **keys)
    if not isinstance(results, str | os.PathLike | None):
        raise InputError(f"results must be a folder, not {type(results).__name__}")
    ranked = rank(overrides, {"results": results, **keys})
    given = {Override(text).key for text in overrides} | {key for key in keys if keys[key] is not None}
    if given & {"output", "export"}:
        ranked.save()
    return ranked


def rank(overrides: Sequence[str], keys: Mapping[str, Any]) -> Leaderboard:
    """`leaderboard`, but it never writes. Of a key that is typed twice, the last value counts."""
    latest = {Override(text).key: text for text in overrides}
    options = read_options(list(latest.values()), {**keys, "labels": None}, _KEYS)
    results, labels = take_folder(options), _labels(keys.get("labels") or options.get("labels") or {})
    formats = _formats(options["export"]) if "export" in options else []
    min_shared = as_number("min_shared", options.get("min_shared", str(MIN_SHARED)), "a number from 0 to 1")
    require_number("min_shared", min_shared, 0, 1)
    filters = {key: value for key, value in options.items() if key in FILTERS}
    board = build_board(results, filters, min_shared, labels, options.get("baseline"), options.get("by"))
    return Leaderboard(board, Path(options.get("output", results)).expanduser(), formats)


def _formats(value: str) -> list[str]:
    names = [{"markdown": "md", "latex": "tex"}.get(name, name) for name in split_list(value.lower())]
    for name in names:
        if name not in (*export.FORMATS, "all"):
            raise unknown("export format", name, (*export.FORMATS, "all"))
    return list(export.FORMATS) if "all" in names else names


def _labels(given: Any) -> dict[str, str]:
    """From a mapping, its text in YAML, or the path of a file that holds that."""
    labels = given
    try:
        if isinstance(given, str) and given.startswith("{"):
            labels = yaml.load(given, yaml.BaseLoader)  # it makes nothing but text, so that `no` stays a word
        elif isinstance(given, str | os.PathLike):
            labels = yaml.load(Path(given).expanduser().read_bytes(), yaml.BaseLoader)
    except OSError as error:
        raise InputError(f"labels: cannot read {given}: {error.strerror}") from None
    except yaml.YAMLError as error:
        raise InputError(f"labels={given} is not valid YAML: {error}") from None
    if not isinstance(labels, Mapping) or not all(isinstance(text, str) and text.strip() for text in labels.values()):
        raise InputError("labels must give a label for each name, as in labels='{sa: Annealing, tabu: Tabu search}'")
    return {str(name): text for name, text in labels.items()}
