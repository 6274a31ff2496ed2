"""`show`: look at one recorded run."""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import yaml

from pads_lab.api.keys import ConfigDir, config_dirs
from pads_lab.api.pictures import as_html, picture_path, save_picture
from pads_lab.api.results.choosing import FILTERS, choose, require_runs
from pads_lab.api.results.options import Printed, read_options, take_folder, take_switch
from pads_lab.api.results.repeating import find_instance, repeat_command
from pads_lab.errors import InputError, PadsError
from pads_lab.lab.config.folders import Folders
from pads_lab.lab.config.overrides import is_override
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.reading import attempt, batches, each_once, load_logs, read_runs, whole_runs
from pads_lab.lab.store.schema import Row
from pads_lab.problem.instance import Instance
from pads_lab.report.text import counted, listed, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KEYS = (*FILTERS, "results", "file", "picture", "output")
_MOST_LISTED = 10
_MOST_SITES = 30


@dataclass(frozen=True, repr=False, eq=False)
class Shown(Printed):
    """One run.

    Attributes:
        lines: All of it in words.
        results: The folder that holds it.
        row: Its columns, as plain Python values.
        config: The config of its algorithm, components and oracle.
        error: The cause of its failure with the traceback, or None.
        command: A command line that makes this run and no other. None if it needs Python objects.
        trace: Its new best answers, as in `load_traces`.
        operators: Its operators' statistics, as in `load_operators`.
        methods: Those of its methods, as in `load_methods`.
        log: Its inside, as in `Solution.log`, or None if it was made without `log=true`.
        instance: What it was made on, or None if that cannot be had or `picture` is false.
        figure: Its answer on the map, or the bare map if it failed. None without `instance`.
        log_figure: Its log as aligned panels. None without `log`, or if `picture` is false.
        notes: What is missing and why.
    """

    results: Path
    row: Row
    config: dict[str, Any]
    error: str | None
    command: str | None
    trace: pd.DataFrame
    operators: pd.DataFrame
    methods: pd.DataFrame
    log: pd.DataFrame | None
    instance: Instance | None
    figure: "Figure | None"
    log_figure: "Figure | None"
    notes: tuple[str, ...]

    def __repr__(self) -> str:
        return f"Shown({self.row['run_id']}: {printable(_title(self.row))})"

    def _repr_html_(self) -> str:
        pictures = as_html(self.log_figure, "The inside of the run"), as_html(self.figure, "The answer on the map")
        return "".join([super()._repr_html_(), *pictures])

    def save(self, path: str | Path | None = None) -> Path:
        """Write the picture, and beside it that of the log, whose name ends in `-log`.

        Args:
            path: A .png, .svg or .pdf file. By default it is plots/RUN_ID.png in the results folder.

        Returns:
            The path of the map, or of the log if there is no map.

        Raises:
            InputError: There is no picture, or the file cannot be written.
        """
        if not (files := self.pictures(path)):
            raise InputError(f"there is no picture to write. {' '.join(self.notes)}".strip())
        for file, figure in files.items():
            save_picture(figure, file)
        return next(iter(files))

    def pictures(self, path: str | Path | None = None) -> "dict[Path, Figure]":
        """The files that `save` writes, with their figures."""
        name = "".join(filter(str.isalnum, self.row["run_id"]))
        path = picture_path(path) if path else self.results / "plots" / f"{name}.png"
        files = {path: self.figure, path.with_stem(f"{path.stem}-log"): self.log_figure}
        return {file: figure for file, figure in files.items() if figure}


def show(run: Any = None, *overrides: str, config_dir: ConfigDir = None, **keys: Any) -> Shown:
    """Look at one recorded or forgotten run: its config, its answer or the cause of its failure, and how to repeat it.

    Args:
        run: A `run_id` or its first letters, or a row of a table of runs. Filters may pick the run instead.
        *overrides: Keys as KEY=VALUE strings.
        config_dir: More config folders, for an instance from a generator of your own.
        **keys: The filters of `forget`, and these. `results` is the folder; a row knows its own. `picture=False` saves
            the time to find the instance and its distances. `output` is a file to write the picture to. `file` is
            where the instance's file is now, if the folder has no copy and the file has moved.

    Returns:
        The run, which shows itself in a notebook.

    Raises:
        InputError: No run matches, or several do.
    """
    if isinstance(run, str) and is_override(run):
        run, overrides = None, (run, *overrides)
    filters = read_options(overrides, {**keys, **({} if run is None else {"run_id": _id_of(run)})}, _KEYS)
    if home := getattr(run, "attrs", {}).get("results"):
        filters.setdefault("results", home)
    results, picture = take_folder(filters), take_switch(filters, "picture", default=True)
    file, output = filters.pop("file", None), filters.pop("output", None)
    path = picture_path(output) if output else None
    row, details, notes = _find(results, filters)

    Folders.find(config_dirs(config_dir), results).make_modules_importable()
    command, caveats = repeat_command(row, results)
    instance = figure = None
    if picture:
        try:
            instance = find_instance(row, results, file)
            figure = _draw(instance, row)
        except PadsError as error:
            notes.append(f"No picture: {error}.")
    config, notes = json.loads(row["config"] or "{}"), [*notes, *caveats]
    said: list[str] = []
    log = log_picture = None
    if len(details["log"]):
        from pads_lab.report.log import log_figure, remarks

        said = remarks(log := details["log"], details["operators"], row["stopped_by"])
        log_picture = log_figure({row["algo"]: log}, said) if picture else None
    sections = {"Remarks": "\n".join(said), "Methods": _shares(details["methods"])}
    lines = tuple(_describe(row, config, sections, command, notes))
    tables = {"trace": details["traces"], "operators": details["operators"], "methods": details["methods"], "log": log}
    drawn: dict[str, Any] = {"instance": instance, "figure": figure, "log_figure": log_picture}
    shown = Shown(lines, results, row, config, row["error"], command, notes=tuple(notes), **tables, **drawn)
    if path:
        shown.save(path)
    return shown


def _id_of(run: Any) -> str:
    if isinstance(run, pd.DataFrame):
        if len(run) != 1:
            raise InputError(f"show takes one run, not a table of {len(run):,}: choose a row, as in runs.iloc[0]")
        run = run.iloc[0]
    found = run.get("run_id") if isinstance(run, Mapping | pd.Series) else getattr(run, "run_id", run)
    if not isinstance(found, str):
        raise InputError(f"show takes a run_id or a row that has one, and this {type(run).__name__} is neither")
    return found


def _find(results: Path, filters: Mapping[str, str]) -> tuple[Row, dict[str, pd.DataFrame], list[str]]:
    """The one run that passes, with its details and a note if it is forgotten."""
    require_runs(results)
    places, notes = [results], []
    if not len(runs := choose(places, batches(results), filters)):
        places, notes = batches(results), ["It is forgotten. `forget undo=true` brings runs back."]
        runs = choose(places, [results], filters)
    count = len(runs["run_id"].unique())
    rows = list({row["run_id"]: row for row in runs.slice(0, _MOST_LISTED).to_pylist()[::-1]}.values())[::-1]
    if count > 1:
        lines = [f"\n  {printable(row['run_id'][:8])}  {printable(_title(row))}" for row in rows]
        more = f"\n  and {count - len(rows):,} more" if count > len(rows) else ""
        raise InputError(f"{count:,} runs match. Give the id of one, or more filters:{''.join(lines)}{more}")
    (row,) = rows  # of several attempts, the one that was forgotten last
    for place in places:
        (index := Index(place)).name_copies()
        for found, details, _ in whole_runs(index, {row["run_id"]}):
            if attempt(row) in map(attempt, found):
                # Copied shards may know of further experiments.
                (whole,) = each_once(read_runs(place, run_id=[row["run_id"]])).to_pylist() if index.copies else found
                tables = {table: records.to_pandas() for table, records in details.items()}
                return whole, tables | {"log": load_logs(place, [row["run_id"]]).drop(columns="run_id")}, notes
    raise InputError(f"the run {row['run_id']} was forgotten or made again just now: try once more")


def _draw(instance: Instance, row: Row) -> "Figure":
    from pads_lab.oracles.auto import AutoOracle
    from pads_lab.report.picture.render import draw

    distances = AutoOracle()(instance)
    solution = distances.evaluate(row["sites"] or ())
    if row["status"] == "ok" and solution.objective != row["objective"]:
        raise InputError(f"its sites have the objective {solution.objective:,}, not the recorded {row['objective']}")
    return draw(distances, solution)


def _title(row: Row) -> str:
    outcome = "failed" if row["score"] is None else f"score {row['score']:,}"
    return f"{row['algo']} on {row['instance']}, seed {row['seed']}, {row['limit']}: {outcome}"


def _shares(methods: pd.DataFrame) -> str:
    """Each method's part in the run after the start, whose gain would dwarf all others."""
    later = methods[methods["method"] != "start"].set_index("method").rename_axis(None)
    shares = (later[["seconds", "gain"]] / later[["seconds", "gain"]].sum()).fillna(0).map("{:.0%}".format)
    table = later[["turns", "improved"]].assign(time=shares["seconds"], gain=shares["gain"])
    return table.to_string() if len(table) else ""


def _describe(
    row: Row, config: Mapping[str, Any], sections: Mapping[str, str], command: str | None, notes: list[str]
) -> Iterator[str]:
    yield _title(row)
    sites = list(map(str, row["sites"] or ()))
    facts = {
        "run_id": _filled(row, "{run_id}", "finished {finished_at:%Y-%m-%d %H:%M} UTC"),
        "answer": _filled(row, "objective {objective:,}", "baseline {baseline:,}", "cost {cost:,}"),
        "bound": _filled(row, "no score is above {score_bound:,}"),
        "pads": sites and f"{counted(len(sites), 'site')}: {listed(sites, _MOST_SITES)}",
        "search": _filled(
            row, "{seconds:.3g} s", "{iterations_done:,} iterations", "{work_done:.3g} work", "stopped by: {stopped_by}"
        ),
        "machine": _filled(row, "{processor}", "{cpu_seconds:.3g} s of processor time", "{peak_mb:,.0f} MB at most"),
    }
    yield from (f"  {name:8}{text}" for name, text in facts.items() if text)
    settings = yaml.safe_dump(dict(config), sort_keys=False, allow_unicode=True, default_flow_style=None, width=116)
    skipped = "\nA run that has finished is skipped, unless you add rerun=true or results=NEW."
    repeat = command and command + (skipped if row["status"] == "ok" else "")
    for heading, text in {
        "Cause": row["error"],
        **sections,
        "Config": config and settings,
        "To repeat it": repeat,
    }.items():
        if text:
            yield from ("", f"{heading}:", *(f"  {line}".rstrip() for line in text.expandtabs().splitlines()))
    yield from ("", *notes) if notes else ()


def _filled(row: Row, *phrases: str) -> str:
    """Those phrases whose one column is not null."""
    named = {phrase: phrase.partition("{")[2].partition("}")[0].partition(":")[0] for phrase in phrases}
    return ", ".join(phrase.format_map(row) for phrase, column in named.items() if row[column] is not None)
