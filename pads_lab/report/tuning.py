"""The report of a study, or of one study a family: whether tuning helped, the tables, the page and the summary."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from pads_lab.report.caveats import too_easy
from pads_lab.report.figures.tuning import Record, bars, history, slices
from pads_lab.report.phrases import disagreement, evidence, points
from pads_lab.report.statistics import Difference, instances_needed, paired_difference
from pads_lab.report.summary import Summary, render_page
from pads_lab.report.table import Column, Table
from pads_lab.report.text import counted, setting_text

_GAIN = Column("gain", "gain", points)
_SCORES = (Column("default", "default", ",.1f"), Column("tuned", "tuned", ",.1f"), _GAIN)
_VALUE = Column("value", "objective value", "+z.2f")


def judge(record: Record) -> dict[str, Any]:
    """`helped` means that the winner is `better` by the leaderboard's rule, `Difference.outcome`."""
    rows = record["test"]
    overall = _difference(rows)
    families = sorted({row["family"] for row in rows})
    return {
        "helped": overall.outcome == "better",
        "verdict": " ".join(_sentences(record, overall)),
        "overall": difference(rows),
        "families": {name: difference([row for row in rows if row["family"] == name]) for name in families},
    }


def difference(rows: Sequence[Record]) -> dict[str, Any]:
    """The winner's mean gain in points, with its 95% interval over the instances (None for a single one)."""
    found = _difference(rows)
    return {
        "instances": len(rows),
        **{key: sum(row[key] for row in rows) / len(rows) for key in ("default", "tuned")},
        **{key: None if math.isnan(value := getattr(found, key)) else value for key in ("gain", "low", "high")},
        **{key: getattr(found, key) for key in ("p_value", "wins", "ties", "losses", "outcome")},
    }


def _difference(rows: Sequence[Record]) -> Difference:
    return paired_difference([row["tuned"] for row in rows], [row["default"] for row in rows])


def _sentences(record: Record, overall: Difference) -> list[str]:
    name, algo, instances = record["name"], record["algo"], len(record["test"])
    if not record["finalists"]:
        return [f"Tuning did not help: no trial but the default gave a result, so {name} is the same as {algo}."]
    sentences = [
        f"Tuning {'helped' if overall.outcome == 'better' else 'did not help'}: on "
        f"{counted(instances, 'unseen instance')}, {name} scores {points(overall.gain)} points against {algo} "
        f"({evidence(overall)})."
    ]
    if instances < instances_needed(2):
        sentences.append(
            f"That is too little data: a difference can only show from {instances_needed(2)} instances on."
        )
    elif remark := disagreement(overall, name, algo):
        sentences.append(remark)
    elif not overall.significant:
        sentences.append(f"The two cannot be told apart, so there is no reason to leave {algo}.")
    if overall.outcome == "worse":
        sentences.append(f"It is worse, so keep {algo}.")
    gaps = {
        key: sum(row["best_known"] - row[key] for row in record["test"]) / instances for key in ("default", "tuned")
    }
    sentences += too_easy(gaps, [f"suite={record['test_suite']}"], "suite=hard_train")
    if failed := sum(row["failed"] for row in record["test"]):
        sentences.append(f"{counted(failed, 'test run')} failed, and counted with a score of 0.")
    return sentences


def scope(record: Record) -> str:
    states = Counter(trial["state"] for trial in record["trials"])
    runs = sum(trial["runs"] for trial in record["trials"])
    return (
        f"Study {record['study']} in {record['storage']}: {counted(len(record['trials']), 'trial')}, "
        f"{states['pruned']} pruned and {states['failed']} failed. They made {runs:,} of "
        f"{len(record['trials']) * record['runs_a_trial']:,} possible runs of {record['limit']}."
    )


def study_page(record: Record) -> str:
    figures: dict[str, Figure] = {}
    if any(trial["value"] is not None for trial in record["trials"]):
        figures.update(history=history(record), slices=slices(record))
    if shares := record["importance"]:
        figures["importance"] = bars(list(shares), list(shares.values()), "share of importance", ".0%")
    if steps := record["ablation"]:
        names = [_step_name(step, record["settings"]) for step in steps[1:]]
        added = np.diff([step["value"] for step in steps]).tolist()
        figures["ablation"] = bars(names, added, "objective value that the step adds", "+z.2f")
    values = {"record": record, "scope": scope(record), "tables": study_tables(record), "figures": figures}
    return render_page("tuning.html.j2", f"Tuning {record['algo']}", **values)


def families_page(records: Sequence[Record], transfer: Table) -> str:
    title = f"Tuning {records[0]['algo']} for each family"
    return render_page("tuning_families.html.j2", title, records=records, transfer=transfer)


def study_summary(record: Record) -> Summary:
    tables = study_tables(record)
    return Summary(scope(record), [tables[key] for key in ("settings", "test") if key in tables], [record["verdict"]])


def families_summary(records: Sequence[Record], transfer: Table) -> Summary:
    heading = f"Tuned {records[0]['algo']} for each of {counted(len(records), 'family', 'families')}."
    return Summary(heading, [transfer], [record["verdict"] for record in records])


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
        {
            "name": name,
            "default": setting_text(defaults[name]),
            "tuned": setting_text(value),
            "share": record["importance"].get(name),
        }
        for name, value in record["settings"].items()
    ]
    columns = (Column("name", "setting"), Column("default", "default"), Column("tuned", "tuned"))
    pinned = f"Pinned: {', '.join(record['pinned'])}." if record["pinned"] else ""
    return _table("settings", "The winner's settings", (*columns, Column("share", "importance", ".0%")), rows, pinned)


def _step_name(step: Record, settings: Record) -> str:
    if len(step["changes"]) > 1:
        return f"the other {len(step['changes'])} changes"
    return next((f"{name}={setting_text(settings[name])}" for name in step["changes"]), "default")


def _ablation(record: Record) -> Table:
    steps = record["ablation"]
    rows = [
        {
            "step": _step_name(step, record["settings"]),
            "value": step["value"],
            "gain": step["score"] - steps[0]["score"],
        }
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
