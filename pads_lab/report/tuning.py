"""The report of a study, or of one study a family: whether tuning helped, the tables, the page and the summary."""

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from pads_lab.lab.comparing.sequential import MARGIN, Estimate, Verdict, estimate
from pads_lab.report.figures.tuning import Record, bars, history, shown_parameters, slices
from pads_lab.report.phrases import evidence, points, reservations, too_easy, unseen
from pads_lab.report.statistics import Difference, instances_needed, paired_difference
from pads_lab.report.summary import Summary, render_page
from pads_lab.report.table import Column, Table
from pads_lab.report.text import counted, setting_text

_DECISIONS: dict[int, Verdict] = {1: "better", -1: "worse", 0: "undecided"}  # by `Difference.leader`
_GAIN = Column("gain", "gain", points)
_SCORES = (Column("default", "default", ",.1f"), Column("tuned", "tuned", ",.1f"), _GAIN)
_VALUE = Column("value", "objective value", "+z.2f")


def judge(record: Record) -> dict[str, Any]:
    """The verdict on the test instances: by the leaderboard's rule, or by `compare`'s once further ones were drawn."""
    rows = record["test"]
    difference, overall = _difference(rows), _figures(rows)
    if record.get("further_instances"):
        found = estimate([row["tuned"] - row["default"] for row in rows])
        overall.update(low=found.low, high=found.high, outcome=found.verdict)
        decision, sentences = found.verdict, _sequential_verdict(record, found)
    else:
        decision, sentences = _DECISIONS[difference.leader], _first_verdict(record, difference)
    if record["finalists"]:
        known = ["instance", "best_known", "bound"]
        scores = pd.DataFrame(rows, columns=[*known, "default", "tuned"]).melt(known, None, "algo", "score")
        sentences += too_easy(scores, [f"suite={record['test_suite']}"], "suite=hard_train")
    if failed := sum(row["failed"] for row in rows):
        sentences.append(f"{counted(failed, 'test run')} failed, and counted with a score of 0.")
    families = sorted({row["family"] for row in rows})
    return {
        "helped": decision == "better",
        "decision": decision if record["finalists"] else "equal",
        "verdict": " ".join(sentences),
        "overall": overall,
        "families": {name: _figures([row for row in rows if row["family"] == name]) for name in families},
    }


def _figures(rows: Sequence[Record]) -> dict[str, Any]:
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


def _headline(record: Record, decision: Verdict, found: Difference | Estimate) -> str:
    opening = {"better": "Tuning helped", "undecided": "Whether tuning helped is undecided"}
    return (
        f"{opening.get(decision, 'Tuning did not help')}: on {counted(len(record['test']), 'unseen instance')}, "
        f"{record['name']} scores {points(found.gain)} points against {record['algo']} ({evidence(found)})."
    )


def _first_verdict(record: Record, found: Difference) -> list[str]:
    name, algo = record["name"], record["algo"]
    if not record["finalists"]:
        return [f"Tuning did not help: no trial but the default gave a result, so {name} is the same as {algo}."]
    sentences = [_headline(record, _DECISIONS[found.leader], found)]
    if found.instances < (needed := instances_needed(2)):
        return [*sentences, f"That is too little data: a difference can only show from {needed} instances on."]
    if found.leader:
        claim = found.outcome if found.outcome.endswith("often") else f"is {found.outcome}"
        sentences.append(f"It {claim}." if found.leader > 0 else f"It {claim}, so keep {algo}.")
    return sentences + (reservations(found, name, algo) or ["The two cannot be told apart on these instances."])


def _sequential_verdict(record: Record, found: Estimate) -> list[str]:
    conclusion = {
        "better": "Its mean score is higher.",
        "worse": f"It is worse, so keep {record['algo']}.",
        "equal": f"The two are equal within {MARGIN} points, so there is no reason to leave {record['algo']}.",
        "undecided": "The two cannot be told apart yet: a higher test_instances goes on.",
    }
    rare = [] if found.verdict == "undecided" else [unseen(found.pairs, "instance")]
    return [_headline(record, found.verdict, found), conclusion[found.verdict], *rare]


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
    if shares := _shares(record):
        figures["importance"] = bars(list(shares), list(shares.values()), "share of the trials' variance", ".0%")
    branches = record["branches"]
    if steps := [(at, step) for at, own in enumerate(branches, 1) for step in own["ablation"][1:] if step["kept"]]:
        names = [f"{at}: " * (len(branches) > 1) + _step_name(step, 1) for at, step in steps]
        figures["ablation"] = bars(names, [step["gain"] for _, step in steps], "points that the step adds", "+z,.0f")
    values = {"record": record, "scope": scope(record), "tables": study_tables(record), "figures": figures}
    values["built"] = what_was_built(record)
    return render_page("tuning.html.j2", f"Tuning {record['algo']} into {record['name']}", **values)


def families_page(records: Sequence[Record], transfer: Table) -> str:
    title = f"Tuning {records[0]['algo']} for each family"
    return render_page("tuning_families.html.j2", title, records=records, transfer=transfer)


def study_summary(record: Record) -> Summary:
    tables = study_tables(record)
    shown = [tables[key] for key in ("settings", "test") if key in tables]
    return Summary(scope(record), shown, [record["verdict"], *what_was_built(record)], record["notes"])


def families_summary(records: Sequence[Record], transfer: Table) -> Summary:
    heading = f"Tuned {records[0]['algo']} for each of {counted(len(records), 'family', 'families')}."
    notes = [note for record in records for note in record["notes"]]
    return Summary(heading, [transfer], [record["verdict"] for record in records], notes)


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


def _shares(record: Record) -> dict[str, float]:
    """Of all the variance between trials: the share of each parameter that has an effect, and then the rest."""
    shares = {name: share * (1 - record["unexplained"]) for name, share in record["importance"].items() if share}
    return shares and shares | {"unexplained": record["unexplained"]}


def _settings(record: Record) -> Table:
    defaults, shares = {item["name"]: item["default"] for item in record["parameters"]}, _shares(record)
    rows = [
        {"name": name, "default": setting_text(defaults[name]), "tuned": setting_text(value), "share": shares.get(name)}
        for name, value in record["settings"].items()
        if record["strongest"] is None or value != defaults[name] or name in shares
    ]
    columns = (Column("name", "setting"), Column("default", "default"), Column("tuned", "tuned"))
    caption = "No setting's effect stands out from the noise of these trials."
    if shares:
        caption = f"Importance is a share of the variance between trials. Nothing explains {shares['unexplained']:.0%}."
    caption += f" Pinned: {', '.join(record['pinned'])}." if record["pinned"] else ""
    caption += " Settings that keep their defaults are left out." if record["strongest"] is not None else ""
    title = "The winner's settings" if len(record["branches"]) == 1 else "The settings that most instances get"
    return _table("settings", title, (*columns, Column("share", "importance", ".0%")), rows, caption)


def _step_name(step: Record, most: int = 3) -> str:
    """Without the algorithm's name, which every parameter of a choice among several begins with."""
    words = [f"{name.rpartition(':')[2]}={setting_text(value)}" for name, value in step["settings"].items()]
    words = [
        re.sub(r"^(.*)\[(.*)\]=(?i:(true)|false)$", lambda m: f"{m[1]} {'with' if m[3] else 'without'} {m[2]}", one)
        for one in words
    ]
    return ", ".join(words) if len(words) <= most else f"{len(words)} more changes"


def _worth(found: Record) -> str:
    return f"{points(found['gain'])} ± {found['error']:,.0f} points"


def _condition(branch: Record) -> str:
    return " and ".join(f"{name} is above {own['above']:g}" for name, own in branch["when"].items())


def what_was_built(record: Record) -> list[str]:
    """A few sentences for each config of the winner: when it is used, what it changes, and what that is worth."""
    lines, branches = [], record["branches"]
    for at, branch in enumerate(branches):
        steps = [step for step in branch["ablation"] if step["changes"]]
        kept = [f"{_step_name(step, 99)} ({_worth(step)})" for step in steps if step["kept"]]
        changes = f"{record['algo']} with these changes: {'; '.join(kept)}" if kept else f"{record['algo']} as it is"
        opening = f"{'Otherwise, if' if at else 'If'} {_condition(branch)}" if branch["when"] else "Otherwise"
        opening += f" ({branch['share']:.0%} of the training instances), it runs"
        lines.append(f"{opening if len(branches) > 1 else 'The winner is'} {changes}.")
        if undone := sum(len(step["changes"]) for step in steps if not step["kept"]):
            lines[-1] += f" {counted(undone, 'other change')} gained nothing, and went back to the default."
        for own in branch["unused"]:
            lines[-1] += f" Your {own['component']} is left out: {_why_unused(own)}."
    return lines


def _why_unused(component: Record) -> str:
    if component["gain"] is None:
        return "it gained nothing in the ablation"
    if component["gain"] == component["error"] == 0:
        return "it changed no run's score, so the runs may be too short or too easy for it"
    return f"with it, {_worth(component)}"


def _ablation(record: Record) -> Table:
    rows = [
        step | {"config": number, "step": _step_name(step) or "default", "kept": "yes" if step["kept"] else "no"}
        for number, branch in enumerate(record["branches"], 1)
        for step in branch["ablation"]
    ]
    configs = [Column("config", "config", "d")] * (len(record["branches"]) > 1)
    columns = (Column("step", "step"), _VALUE, _GAIN, Column("error", "standard error", ",.1f"), Column("kept", "kept"))
    caption = "Each row adds its changes to those above it, and gains these points, on fresh training instances."
    return _table("ablation", "From the default to the winner", (*configs, *columns), rows, caption)


def _finalists(record: Record) -> Table:
    columns = (Column("trial", "trial", "d"), _VALUE, Column("final_value", "in the final", "+z.2f"))
    caption = (
        "The final's values are relative to the median finalist. A trial's own flatters it, as it was picked for that."
    )
    return _table("finalists", "The final race", columns, record["finalists"], caption)


def _instances(record: Record) -> Table:
    rows = [{**row, "gain": row["tuned"] - row["default"]} for row in record["test"]]
    columns = (Column("instance", "instance"), *_SCORES, Column("failed", "failed runs", "d"))
    return _table("instances", "Each test instance", columns, rows)


def _trials(record: Record) -> Table:
    parameters = [
        Column(f"param {item['name']}", item["name"], ".4g" if item["numeric"] else None)
        for item in shown_parameters(record)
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
