"""After the trials: the best few race again, the winner meets the default on unseen instances, and is taken apart."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import optuna
from optuna.trial import FrozenTrial

from pads_lab.lab.tuning.arena import DEFAULT, Arena, Entrant
from pads_lab.lab.tuning.suites import Instances, Suites
from pads_lab.lab.tuning.yardstick import Yardstick

_ABLATION_STEPS = 6
_FEWEST_FOR_IMPORTANCE = 8


class Seeds(NamedTuple):
    """No stage that judges shares a seed with a stage that chose."""

    trials: range
    yardstick: range
    final: range
    ablation: range
    test: range

    @classmethod
    def starting_at(cls, first: int, count: int) -> "Seeds":
        yardstick = range(first, first + max(count, 3))
        final = range(yardstick.stop, yardstick.stop + max(count, 2))
        ablation = range(final.stop, final.stop + count)
        test = range(ablation.stop, ablation.stop + max(count, 3))
        return cls(range(first, first + count), yardstick, final, ablation, test)


def hold_finals(
    arena: Arena, trials: Sequence[FrozenTrial], finalists: int, suites: Suites, seeds: Seeds, yardstick: Yardstick
) -> dict[str, Any]:
    """The finalists, winner first, with the test's scores, the importances and the ablation, as plain data."""
    best = _best_few(arena, trials, finalists)
    entrants = [Entrant(str(trial.number), trial.params) for trial in best]
    scores = arena.scores("final", entrants, suites.train, seeds.final)
    results: list[dict[str, Any]] = [
        {"trial": trial.number, "merit": trial.value, "final_merit": yardstick.mean_merit(own), "params": trial.params}
        for trial, own in zip(best, scores, strict=True)
    ]
    results.sort(key=lambda result: -result["final_merit"])
    winner = Entrant(str(results[0]["trial"]), results[0]["params"]) if results else DEFAULT
    importance = _importance(trials)
    return {
        "finalists": results,
        "test": meet_default(arena, "test", winner, suites.test, seeds.test),
        "importance": importance,
        "ablation": _ablation(arena, winner, importance, suites.train, seeds.ablation, yardstick),
    }


def meet_default(
    arena: Arena, stage: str, entrant: Entrant, instances: Instances, seeds: range
) -> list[dict[str, Any]]:
    """One row an instance, with both mean scores. A failed run scores 0, and is counted."""
    scores = arena.scores(stage, [DEFAULT, entrant], instances, seeds)
    means, failed = np.nan_to_num(scores).mean(axis=2), np.isnan(scores).sum(axis=(0, 2))
    cases = [arena.spec(DEFAULT, instance, 0).case for instance in instances]
    return [
        {"instance": case.name, "family": case.family, "default": default, "tuned": tuned, "failed": count}
        for case, default, tuned, count in zip(cases, *means.tolist(), failed.tolist(), strict=True)
    ]


def _best_few(arena: Arena, trials: Sequence[FrozenTrial], count: int) -> list[FrozenTrial]:
    """Distinct settings other than the default. A dropped trial ranks below those that lasted longer."""
    ranked = sorted(
        (trial for trial in trials if trial.value is not None),
        key=lambda trial: (len(trial.intermediate_values), trial.value),
        reverse=True,
    )
    distinct: dict[str, FrozenTrial] = {}
    for trial in ranked:
        if changes := arena.space.changes(trial.params):
            distinct.setdefault(repr(changes), trial)
    return list(distinct.values())[:count]


def _importance(trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """PED-ANOVA (Watanabe, Bansal and Hutter, 2023), with dropped trials at their partial means.

    Left out, they would leave only good trials, among which the parameters that matter most vary least.
    """
    study = optuna.create_study(direction="maximize")
    for trial in trials:
        if trial.value is not None:
            study.add_trial(
                optuna.create_trial(params=trial.params, distributions=trial.distributions, value=trial.value)
            )
    if len({trial.value for trial in study.trials}) < _FEWEST_FOR_IMPORTANCE:
        return {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        evaluator = optuna.importance.PedAnovaImportanceEvaluator(target_quantile=0.25, evaluate_on_local=False)
        importance = optuna.importance.get_param_importances(study, evaluator=evaluator)
    return {name: float(share) for name, share in importance.items()}


def _ablation(
    arena: Arena, winner: Entrant, importance: dict[str, float], instances: Instances, seeds: range, stick: Yardstick
) -> list[dict[str, Any]]:
    """The winner's changes, added to the default one at a time: choices of parts first, then by importance."""
    parts = {slot.key for slot in arena.space.slots}
    names = sorted(arena.space.changes(winner.params), key=lambda name: (name not in parts, -importance.get(name, 0)))
    if not names:
        return []
    counts = [*range(min(len(names), _ABLATION_STEPS)), len(names)]
    between = [
        Entrant(f"{winner.mark}/{count}", {name: winner.params[name] for name in names[:count]})
        for count in counts[1:-1]
    ]
    scores = arena.scores("ablation", [DEFAULT, *between, winner], instances, seeds)
    return [
        {"changes": names[before:count], "merit": stick.mean_merit(own), "score": float(np.nan_to_num(own).mean())}
        for before, count, own in zip([0, *counts], counts, scores, strict=False)
    ]
