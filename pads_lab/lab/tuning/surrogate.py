"""A model of what each setting is worth, fitted to all trials at once, so that every run counts for every setting."""

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from optuna.trial import FrozenTrial
from scipy.linalg import solve_triangular

from pads_lab.lab.tuning.spaces.space import Params, Space
from pads_lab.problem.arrays import Float64s

DRAW_TRIALS = 120  # after so many trials, the training instances are drawn afresh

# Variances are in units of a run's noise.
_PRIOR, _CHOICE_PRIOR = 0.03, 0.2  # of a number's effects and of an option's, until the trials show larger ones
_HEREDITY = 0.25  # the share of its option's squared effect that a setting's prior has at the least
_MISFIT = 0.02  # of a trial's true value about the model's, which knows no interactions
_OUTLIER = 4.0  # the degrees of freedom of the residuals' t distribution
_FLOOR = 2.0  # how far below the good trials a bad one counts: how bad it is beyond that says nothing about them
_FAILED_RUNS = 8  # a failed trial counts as so many runs at that floor
_ROUNDS, _MOST_TERMS = 4, 360  # a fit takes cubic time, so the rarest terms count as misfit
_DAMPED_FROM = 0.75  # a task whose noise is above this quantile is scaled down to it
_ASSUMED_RUNS = 10  # the weight of the guess that the noise is 1, and that a task's is like the others'
_SHARED = 3  # columns that all trials have: 1, the number of changed choices, and how far the numbers have moved


class Surrogate:
    """Bayesian linear regression of a trial's value on its changes from the defaults.

    A choice has an effect for each option, and a number a linear and a quadratic one. Their priors and the residuals
    are heavy-tailed, by expectation-maximisation, so that a few settings can matter much. The shared columns learn
    that a change that has not been tried is likely to do harm. An option that matters much is expected to have settings
    that do, which is the principle of effect heredity in the design of experiments.

    Args:
        space: The trials' space.
        paired: Whether they have reported one value a task.
    """

    def __init__(self, space: Space, paired: bool) -> None:
        self._space, self._paired = space, paired
        self._encoded: dict[int, dict[str, float]] = {}

    def encode(self, params: Params) -> dict[str, float]:
        """The terms that are not 0, by name."""
        terms, choices, moved = {}, 0, 0.0
        for name, value in params.items():
            if (parameter := self._space.parameters.get(name)) is None:
                continue
            if parameter.choices and parameter.setting(params) != parameter.default:
                terms[f"{name}={value}"] = 1.0
                choices += parameter is not self._space.choice  # another algorithm says nothing about components
            elif not parameter.choices and value != parameter.default:
                shift = 2 * (parameter.position(value) - parameter.position(parameter.default))
                terms[f"{name}="], terms[f"{name}=squared"] = shift, shift**2
                moved += shift**2
        return {"": 1.0, "choices": choices, "moved": moved} | terms

    def fit(self, trials: Sequence[FrozenTrial], tasks: Sequence[int] | None = None) -> "Fit":
        """To the finished trials, on these tasks or on all."""
        values, runs, unit, damping = self._observed(trials, tasks)
        failed = np.array([trial.value is None for trial in trials])
        kept = np.flatnonzero((runs > 0) | failed).tolist()
        trials, values, runs, failed = [trials[at] for at in kept], values[kept] / unit, runs[kept], failed[kept]
        rated = values[~failed] if not failed.all() else np.zeros(1)
        floor = min(0.0, float(np.quantile(rated, 0.75))) - _FLOOR
        values, runs = np.where(failed, floor, np.maximum(values, floor)), np.where(failed, _FAILED_RUNS, runs)
        for trial in trials:
            if trial.number not in self._encoded:
                self._encoded[trial.number] = self.encode(trial.params)
        # Each draw of instances has its own error in the default's scores.
        rows = [
            self._encoded[one.number] | {f"draw {at // DRAW_TRIALS}": 1.0} for at, one in zip(kept, trials, strict=True)
        ]
        common = Counter(name for row in rows for name in row).most_common(_MOST_TERMS)
        columns = {name: at for at, name in enumerate({**self.encode({}), **dict(common)})}
        terms = _matrix(rows, columns)
        noise = 1 / runs + _MISFIT
        prior = np.array([_prior(name, {}) for name in columns])
        weights = 1 / noise
        for _ in range(_ROUNDS):
            precision = (terms.T * weights) @ terms + np.diag(1 / prior)
            root = solve_triangular(np.linalg.cholesky(precision), np.eye(len(columns)), lower=True).T
            effects = root @ (root.T @ (terms.T @ (weights * values)))
            found = dict(zip(columns, effects.tolist(), strict=True))
            usual = np.array([_prior(name, found) for name in columns])
            prior = (effects**2 + (root**2).sum(axis=1) + usual) / 2
            prior[:_SHARED] = usual[:_SHARED]
            residuals = values - terms @ effects
            weights = (_OUTLIER + 1) / (_OUTLIER * noise + residuals**2)
        drawn = np.array([name.startswith("draw ") for name in columns])
        # A trial's own runs speak too, and most where they defy the model. But a few good ones may be luck.
        defiance = (1 - weights * noise) * np.where(residuals > 0, runs / (runs + _FAILED_RUNS), 1)
        merits = terms @ (effects * ~drawn) + residuals * np.maximum(_MISFIT / noise, defiance)
        order = [at for at in np.argsort(-merits, kind="stable") if not failed[at]]
        return Fit(self, columns, effects, root, unit, damping, [trials[at] for at in order], terms * ~drawn, failed)

    def _observed(
        self, trials: Sequence[FrozenTrial], tasks: Sequence[int] | None
    ) -> tuple[Float64s, Float64s, float, Float64s]:
        """Each trial's mean value, corrected for the tasks that it had, and its runs. Then `unit` and `damping`."""
        reported = [trial.intermediate_values for trial in trials]
        if not self._paired or not any(reported):
            means = np.array([trial.value or 0.0 for trial in trials])
            return means, np.array(list(map(len, reported)), dtype=float), 1.0, np.ones(1)
        table = np.full((len(trials), 1 + max(max(own, default=0) for own in reported)), np.nan)
        for row, own in zip(table, reported, strict=True):
            row[list(own)] = list(own.values())
        ease, noise = _ease_and_noise(table)
        # A few tasks can hold most of the variance, and would hide what the others say.
        damping = np.minimum(1, np.quantile(noise, _DAMPED_FROM) / noise)
        columns = slice(None) if tasks is None else list(tasks)
        table, ease, noise = ((one * damping)[..., columns] for one in (table, ease, noise))
        runs = np.count_nonzero(~np.isnan(table), axis=1)
        means = np.nansum(table - ease, axis=1) / np.maximum(runs, 1) + ease.mean(axis=1)
        return means, runs.astype(float), float(np.sqrt(np.mean(noise**2))), damping


def _ease_and_noise(table: Float64s) -> tuple[Float64s, Float64s]:
    """From values by trial and task: what each task adds to them, which differs among draws, and its runs' deviation.

    It is a two-way analysis by alternating means. The worst quarter of the trials has no say.
    """
    has, ease = ~np.isnan(table), np.zeros_like(table)
    runs = has.sum(axis=1, keepdims=True)
    for _ in range(_ROUNDS):
        means = np.nansum(table - ease, axis=1, keepdims=True) / np.maximum(runs, 1)
        counted = has & (means >= np.quantile(means[runs > 0], 0.25))
        leads = np.where(counted, table - means, 0)
        for first in range(0, len(table), DRAW_TRIALS):
            draw = slice(first, first + DRAW_TRIALS)
            ease[draw] = leads[draw].sum(axis=0) / (counted[draw].sum(axis=0) + 1)
    squares = ((leads - ease) ** 2 * counted).sum(axis=0)
    freedom = (counted * (1 - 1 / np.maximum(runs, 1))).sum(axis=0)
    pooled = (squares.sum() + _ASSUMED_RUNS) / (freedom.sum() + _ASSUMED_RUNS)
    return ease, np.sqrt((squares + _ASSUMED_RUNS * pooled) / (freedom + _ASSUMED_RUNS))


class Fit(NamedTuple):
    """`ranked` are the trials that did not fail, the best first. `root @ root.T` is the covariance of `effects`.

    Effects are in the `unit` of a run's noise. `guess` gives that of a term which no trial had.
    `damping` is the factor by which each task's values were scaled down for its noise.
    """

    surrogate: Surrogate
    columns: dict[str, int]
    effects: Float64s
    root: Float64s
    unit: float
    damping: Float64s
    ranked: list[FrozenTrial]
    terms: Float64s
    failed: np.ndarray
    guess: Callable[[str], float] = lambda _term: 0.0

    def predict(self, points: Sequence[Params]) -> Float64s:
        rows = [self.surrogate.encode(params) for params in points]
        untried = [sum(row[term] * self.guess(term) for term in row if term not in self.columns) for row in rows]
        return self.unit * (_matrix(rows, self.columns) @ self.effects + untried)

    def drawn(self, rng: np.random.Generator, doubt: float = 1.0) -> "Fit":
        """The model with effects from its posterior, the untried ones too. `doubt` scales their deviations."""
        effects = self.effects + self.root @ rng.normal(0, doubt, len(self.effects))
        return self._replace(effects=effects, guess=cache(lambda term: rng.normal(0, doubt * self._doubt(term) ** 0.5)))

    def lead(self, one: Params, other: Params) -> tuple[float, float]:
        """By how much one config is expected to be ahead of another, and the variance of that."""
        own, others = self.surrogate.encode(one), self.surrogate.encode(other)
        shift = {term: own.get(term, 0.0) - others.get(term, 0.0) for term in own | others}
        untried = sum(size**2 * self._doubt(term) for term, size in shift.items() if term not in self.columns)
        known = _matrix([shift], self.columns)[0]
        variance = ((known @ self.root) ** 2).sum() + untried + _MISFIT
        return self.unit * float(known @ self.effects), self.unit**2 * float(variance)

    def _doubt(self, term: str) -> float:
        """The variance of the effect of a term that no trial had."""
        option = _option_of(term)
        return _prior(term, {option: self.effects[self.columns[option]]} if option in self.columns else {})

    def would_fail(self, points: Sequence[Params]) -> np.ndarray:
        """Whether the trial that is most like each has failed."""
        if not self.failed.any():
            return np.zeros(len(points), dtype=bool)
        own = _matrix([self.surrogate.encode(params) for params in points], self.columns)[:, _SHARED:]
        tried = self.terms[:, _SHARED:]
        return self.failed[((tried**2).sum(axis=1) - 2 * own @ tried.T).argmin(axis=1)]

    def strongest(self) -> list[str]:
        """The parameters that were varied, by how much of the differences between trials they account for."""
        spreads: dict[str, float] = {}
        for (term, _), spread in zip(self.columns.items(), (self.terms * self.effects).var(axis=0), strict=True):
            if "=" in term:
                spreads[term.partition("=")[0]] = spreads.get(term.partition("=")[0], 0.0) + spread
        return sorted(spreads, key=lambda name: -spreads[name])


def _prior(term: str, effects: Mapping[str, float]) -> float:
    """The variance of a term's effect, given those of the options. The constant's is small, as the default is at 0."""
    if term.startswith("algo="):
        return _FLOOR**2
    usual = _PRIOR if term.partition("=")[2] in ("", "squared") else _CHOICE_PRIOR
    return max(usual, _HEREDITY * effects.get(_option_of(term), 0.0) ** 2)


@cache
def _option_of(term: str) -> str:
    """The term of the option that a setting belongs to, such as `construct=flips` for `construct[flips].share=`."""
    found = re.match(r"([^=\[]+)\[([^]]+)\]\.", term)
    return f"{found[1]}={found[2]}" if found else "no option"


def _matrix(rows: Sequence[dict[str, float]], columns: dict[str, int]) -> Float64s:
    """A term that no trial had is left out."""
    matrix = np.zeros((len(rows), len(columns)))
    for own, row in zip(matrix, rows, strict=True):
        known = [name for name in row if name in columns]
        own[[columns[name] for name in known]] = [row[name] for name in known]
    return matrix
