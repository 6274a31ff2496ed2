"""After the trials: the best few race again, the winner meets the default on unseen instances, and is taken apart."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from optuna.trial import FrozenTrial

from pads_lab.lab.tuning.evaluation import DEFAULT, Candidate, Evaluator, Normaliser
from pads_lab.lab.tuning.suites import Instances, Suites

_ABLATION_STEPS = 6


class Seeds(NamedTuple):
    """No stage that judges shares a seed with a stage that chose."""

    trials: range
    default: range
    final: range
    ablation: range
    test: range

    @classmethod
    def starting_at(cls, first: int, count: int) -> "Seeds":
        default = range(first, first + max(count, 3))
        final = range(default.stop, default.stop + max(count, 2))
        ablation = range(final.stop, final.stop + count)
        test = range(ablation.stop, ablation.stop + max(count, 3))
        return cls(range(first, first + count), default, final, ablation, test)


def hold_finals(
    evaluator: Evaluator,
    trials: Sequence[FrozenTrial],
    finalists: int,
    suites: Suites,
    seeds: Seeds,
    normaliser: Normaliser,
    importance: dict[str, float],
) -> dict[str, Any]:
    """The finalists, winner first, with the test's scores and the ablation, as plain data."""
    best = _best_few(evaluator, trials, finalists)
    candidates = [Candidate(str(trial.number), trial.params) for trial in best]
    scores = evaluator.scores("final", candidates, suites.train, seeds.final)
    results: list[dict[str, Any]] = [
        {"trial": trial.number, "value": trial.value, "final_value": normaliser.mean_value(own), "params": trial.params}
        for trial, own in zip(best, scores, strict=True)
    ]
    results.sort(key=lambda result: -result["final_value"])
    winner = winner_of(results)
    return {
        "finalists": results,
        "test": meet_default(evaluator, "test", winner, suites.test, seeds.test),
        "ablation": _ablation(evaluator, winner, importance, suites.train, seeds.ablation, normaliser),
    }


def winner_of(finalists: Sequence[dict[str, Any]]) -> Candidate:
    return Candidate(str(finalists[0]["trial"]), finalists[0]["params"]) if finalists else DEFAULT


def meet_default(
    evaluator: Evaluator, stage: str | None, candidate: Candidate, instances: Instances, seeds: range
) -> list[dict[str, Any]]:
    """One row an instance, with both mean scores and the best of any run. A failed run scores 0, and is counted."""
    scores = evaluator.scores(stage, [DEFAULT, candidate], instances, seeds)
    cases = [evaluator.plan(DEFAULT, instance, 0).case for instance in instances]
    rows = []
    for case, own in zip(cases, scores.transpose(1, 0, 2), strict=True):
        default, tuned = np.nan_to_num(own).mean(axis=1).tolist()
        names = {"instance": case.name, "family": case.family, "instance_digest": case.digest}
        best, failed = float(np.nan_to_num(own).max()), int(np.isnan(own).sum())
        rows.append(names | {"default": default, "tuned": tuned, "best_known": best, "failed": failed})
    return rows


def _best_few(evaluator: Evaluator, trials: Sequence[FrozenTrial], count: int) -> list[FrozenTrial]:
    """Distinct settings other than the default. A pruned trial ranks below those that lasted longer."""
    ranked = sorted(
        (trial for trial in trials if trial.value is not None),
        key=lambda trial: (len(trial.intermediate_values), trial.value),
        reverse=True,
    )
    distinct: dict[str, FrozenTrial] = {}
    for trial in ranked:
        if changes := evaluator.space.changes(trial.params):
            distinct.setdefault(repr(changes), trial)
    return list(distinct.values())[:count]


def _ablation(
    evaluator: Evaluator,
    winner: Candidate,
    importance: dict[str, float],
    instances: Instances,
    seeds: range,
    normaliser: Normaliser,
) -> list[dict[str, Any]]:
    """The winner's changes, added to the default one at a time: choices of components first, then by importance."""
    components = {slot.key for slot in evaluator.space.slots}
    names = sorted(
        evaluator.space.changes(winner.params), key=lambda name: (name not in components, -importance.get(name, 0))
    )
    if not names:
        return []
    counts = [*range(min(len(names), _ABLATION_STEPS)), len(names)]
    between = [
        Candidate(f"{winner.mark}/{count}", {name: winner.params[name] for name in names[:count]})
        for count in counts[1:-1]
    ]
    scores = evaluator.scores("ablation", [DEFAULT, *between, winner], instances, seeds)
    return [
        {"changes": names[before:count], "value": normaliser.mean_value(own), "score": float(np.nan_to_num(own).mean())}
        for before, count, own in zip([0, *counts], counts, scores, strict=False)
    ]
