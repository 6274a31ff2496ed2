"""The tables of a study's record, for the page and the terminal alike."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pads_lab.report.phrases import points
from pads_lab.report.table import Column, Table
from pads_lab.report.tuning.verdict import Record

_GAIN = Column("gain", "gain", points)
_SCORES = (Column("default", "default", ",.1f"), Column("tuned", "tuned", ",.1f"), _GAIN)
_VALUE = Column("value", "objective value", "+z.2f")


def shown(value: Any) -> str:
    return "null" if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _table(key: str, title: str, columns: Sequence[Column], rows: Sequence[Record], caption: str = "") -> Table:
    return Table(key, title, columns, pd.DataFrame(rows), caption)


def study_tables(record: Record) -> dict[str, Table]:
    """`record` holds its verdict's keys too. Tables with no rows are left out."""
    tables = (build(record) for build in (_test, _settings, _ablation, _finalists, _instances, _trials))
    return {table.key: table.displayed() for table in tables if len(table.rows)}


def _test(record: Record) -> Table:
    groups = [("all", record["overall"]), *record["families"].items()]
    interval = Column("gain", "95% interval", points, ("low", "high"))
    counts = (Column(key, key, "d") for key in ("wins", "ties", "losses"))
    return _table(
        "test",
        "Mean score on the test instances",
        (Column("family", "family"), Column("instances", "instances", "d"), *_SCORES, interval, *counts),
        [{"family": family, **figures} for family, figures in groups],
        "Only the first row decides. An interval over two or three instances shows little more than their range.",
    )


def _settings(record: Record) -> Table:
    defaults = {parameter["name"]: parameter["default"] for parameter in record["parameters"]}
    rows = [
        {"name": name, "default": shown(defaults[name]), "tuned": shown(value), "share": record["importance"].get(name)}
        for name, value in record["settings"].items()
    ]
    columns = (Column("name", "setting"), Column("default", "default"), Column("tuned", "tuned"))
    pinned = f"Pinned: {', '.join(record['pinned'])}." if record["pinned"] else ""
    return _table("settings", "The winner's settings", (*columns, Column("share", "importance", ".0%")), rows, pinned)


def step_name(step: Record, settings: Record) -> str:
    if len(step["changes"]) > 1:
        return f"the other {len(step['changes'])} changes"
    return next((f"{name}={shown(settings[name])}" for name in step["changes"]), "default")


def _ablation(record: Record) -> Table:
    steps = record["ablation"]
    rows = [
        {"step": step_name(step, record["settings"]), "value": step["value"], "gain": step["score"] - steps[0]["score"]}
        for step in steps
    ]
    caption = "Each row adds its change to those above it. Training instances, on a seed that chose nothing."
    return _table("ablation", "From the default to the winner", (Column("step", "step"), _VALUE, _GAIN), rows, caption)


def _finalists(record: Record) -> Table:
    columns = (Column("trial", "trial", "d"), _VALUE, Column("final_value", "on fresh seeds", "+z.2f"))
    caption = "The winner comes first. A trial's own value flatters it, since it was picked for that."
    return _table("finalists", "The final race", columns, record["finalists"], caption)


def _instances(record: Record) -> Table:
    rows = [{**row, "gain": row["tuned"] - row["default"]} for row in record["test"]]
    columns = (Column("instance", "instance"), *_SCORES, Column("failed", "failed runs", "d"))
    return _table("instances", "Each test instance", columns, rows)


def _trials(record: Record) -> Table:
    parameters = [
        Column(f"param {item['name']}", item["name"], ".4g" if item["numeric"] else None)
        for item in record["parameters"]
    ]
    rows = [
        {**trial, **{column.key: trial["params"].get(column.title) for column in parameters}}
        for trial in record["trials"]
    ]
    errors = [Column("error", "error")] if any(trial["error"] for trial in record["trials"]) else []
    columns = (Column("trial", "trial", "d"), Column("state", "state"), _VALUE, Column("runs", "runs", "d"))
    return _table("trials", "Every trial", (*columns, *parameters, *errors), rows)


def transfer_table(gains: Mapping[str, Mapping[str, float]]) -> Table:
    """`gains[winner][family]` is in points over the default."""
    families = list(next(iter(gains.values())))
    rows = [{"winner": name, **{f"on {family}": own[family] for family in families}} for name, own in gains.items()]
    columns = (Column("winner", "winner"), *(Column(f"on {family}", family, "+z,.1f") for family in families))
    caption = "Mean points over the default, on each family's test instances."
    return _table("transfer", "Each family's winner on every family", columns, rows, caption)
