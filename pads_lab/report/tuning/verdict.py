"""Did tuning help? The winner against the default on the test instances, in figures and in plain words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from pads_lab.report.caveats import too_easy
from pads_lab.report.phrases import disagreement, evidence, points
from pads_lab.report.statistics import Difference, instances_needed, paired_difference
from pads_lab.report.text import counted

Record = Mapping[str, Any]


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
