"""Did tuning help? The winner against the default on the test instances, in figures and in plain words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pads_lab.report.statistics import ALPHA, instances_needed, paired_difference, wilcoxon
from pads_lab.report.text import counted

Record = Mapping[str, Any]


def difference(rows: Sequence[Record]) -> dict[str, Any]:
    """The winner's mean gain in points, with its 95% interval over the instances (None for a single one)."""
    tuned, default = ([row[key] for row in rows] for key in ("tuned", "default"))
    gain, low, high = (None if math.isnan(value) else value for value in paired_difference(tuned, default))
    means = {"default": sum(default) / len(rows), "tuned": sum(tuned) / len(rows)}
    return {
        "instances": len(rows),
        **means,
        "gain": gain,
        "low": low,
        "high": high,
        "p_value": wilcoxon(tuned, default),
    }


def judge(record: Record) -> dict[str, Any]:
    """`helped` needs both an interval above zero and a signed-rank test that agrees: a bootstrap over a few
    instances is too sure of itself."""
    rows = record["test"]
    overall = difference(rows)
    families = sorted({row["family"] for row in rows})
    helped = overall["p_value"] <= ALPHA and overall["low"] > 0
    return {
        "helped": helped,
        "verdict": " ".join(_sentences(record, overall, helped)),
        "overall": overall,
        "families": {name: difference([row for row in rows if row["family"] == name]) for name in families},
    }


def _sentences(record: Record, overall: Record, helped: bool) -> list[str]:
    name, algo, gain, low, high = record["name"], record["algo"], overall["gain"], overall["low"], overall["high"]
    if not record["finalists"]:
        return [f"Tuning did not help: no trial but the default gave a result, so {name} is the same as {algo}."]
    interval = "" if low is None else f" (95% interval {low:+z,.1f} to {high:+z,.1f}, p = {overall['p_value']:.2g})"
    figures = (
        f"on {counted(overall['instances'], 'unseen instance')}, {name} scores {gain:+z,.1f} points against {algo}"
    )
    sentences = [f"Tuning {'helped' if helped else 'did not help'}: {figures}{interval}."]
    if overall["instances"] < instances_needed(2):
        sentences.append(
            f"That is too little data: a difference can only show from {instances_needed(2)} instances on."
        )
    elif overall["p_value"] <= ALPHA and high < 0:
        sentences.append(f"It is worse, so keep {algo}.")
    elif not helped:
        sentences.append(f"The two cannot be told apart, so there is no reason to leave {algo}.")
    if failed := sum(row["failed"] for row in record["test"]):
        sentences.append(f"{counted(failed, 'test run')} failed, and counted with a score of 0.")
    return sentences
