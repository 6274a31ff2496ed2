"""Which parameters made the difference between a study's trials.

A sampler soon gathers its trials around a few good ones, in every parameter, whether it matters or not. Measures that
look at one parameter at a time, such as PED-ANOVA, take that for importance. So one model is fitted to all of them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize
from scipy.special import chdtri

_FEWEST_TRIALS, _MOST_TRIALS = 8, 150  # the fit takes cubic time
_LENGTH_SCALE = 0.3  # of a parameter's range
_LOG_VARIANCES = (-12.0, 4.0)  # in units of the values' variance
_FALSE_ALARMS = 0.03  # the chance that any parameter without effect passes its test


class Importance(NamedTuple):
    """`shares` divide the explained variance among the parameters, the largest first. They are empty if none is."""

    shares: dict[str, float]
    unexplained: float = 1.0  # as a share of all the variance


def importances(trials: Sequence[FrozenTrial], among: Sequence[str] | None = None) -> Importance:
    """How much of the variance of the trials' values each parameter explains. Only those `among` these are tested.

    The model is an additive Gaussian process (Duvenaud, Nickisch and Rasmussen, 2011): value = f1(x1) + ... + fd(xd)
    + noise, where the size of each term is fitted by maximum likelihood. A pruned trial counts with noise in inverse
    proportion to its runs. Such a model also fits pure noise. So parameters enter it one by one, the strongest first,
    for as long as one passes a likelihood-ratio test with Bonferroni's correction. The others have a share of 0.
    """
    rated = [trial for trial in trials if trial.value is not None]
    rated = rated[:: -(-len(rated) // _MOST_TRIALS) or 1]
    values = np.array([trial.value for trial in rated], dtype=float)
    ranges = {name: own for trial in rated for name, own in trial.distributions.items()}
    if len(rated) < _FEWEST_TRIALS or np.ptp(values) < 1e-6 or not ranges:
        return Importance({})
    values = (values - values.mean()) / values.std()
    runs = np.array([max(1, len(trial.intermediate_values)) for trial in rated])
    noise = [np.diag(runs.min() / runs), np.eye(len(rated)), np.ones((len(rated),) * 2)]
    waiting = {name: _kernel(rated, name, own) for name, own in ranges.items() if among is None or name in among}
    # A variance cannot be negative, so without an effect the test's statistic is 0 half of the time.
    least_gain = chdtri(1, 2 * _FALSE_ALARMS / len(ranges)) / 2
    entered: dict[str, np.ndarray] = {}
    model = _fit(noise, values)
    while waiting:
        fits = {name: _fit([*entered.values(), kernel, *noise], values) for name, kernel in waiting.items()}
        best = min(fits, key=lambda name: fits[name].misfit)
        if model.misfit - fits[best].misfit < least_gain:
            break
        model, entered[best] = fits[best], waiting.pop(best)
    if not entered:
        return Importance({})
    effects = model.terms[: len(entered)]
    explained = effects.var(axis=1)
    shares = dict.fromkeys(ranges, 0.0) | dict(zip(entered, (explained / explained.sum()).tolist(), strict=True))
    unexplained = min(1.0, float((values - effects.sum(axis=0)).var()))
    return Importance(dict(sorted(shares.items(), key=lambda item: -item[1])), unexplained)


class _Fit(NamedTuple):
    misfit: float
    terms: np.ndarray  # by kernel and trial: the part of the value that the kernel accounts for


def _fit(kernels: Sequence[np.ndarray], values: np.ndarray) -> _Fit:
    stacked, start = np.array(kernels), np.full(len(kernels), -np.log(len(kernels)))
    fit = minimize(_misfit, start, (stacked, values), "L-BFGS-B", True, bounds=[_LOG_VARIANCES] * len(kernels))
    covariances = np.exp(fit.x)[:, None, None] * stacked
    return _Fit(fit.fun, covariances @ np.linalg.solve(covariances.sum(axis=0), values))


def _kernel(trials: Sequence[FrozenTrial], name: str, distribution: BaseDistribution) -> np.ndarray:
    """How alike each two trials are in one parameter. It has no effect on a trial to which it does not apply."""
    applies = [at for at, trial in enumerate(trials) if name in trial.params]
    places = np.array([distribution.to_internal_repr(trials[at].params[name]) for at in applies])
    if isinstance(distribution, FloatDistribution | IntDistribution):
        places = np.log(places) if distribution.log else places
        places = places / (_LENGTH_SCALE * np.ptp(places) or 1)
        alike = np.exp(-0.5 * np.subtract.outer(places, places) ** 2)
    else:
        alike = np.equal.outer(places, places).astype(float)
    # Centred, or a component's own parameter would get the credit for choosing that component.
    alike = alike - alike.mean(axis=0) - alike.mean(axis=1, keepdims=True) + alike.mean()
    kernel = np.zeros((len(trials), len(trials)))
    kernel[np.ix_(applies, applies)] = alike
    return kernel


def _misfit(log_variances: np.ndarray, kernels: np.ndarray, values: np.ndarray) -> tuple[float, np.ndarray]:
    """The negative log marginal likelihood, but for a constant, and its gradient."""
    variances = np.exp(log_variances)
    factor = cho_factor(np.tensordot(variances, kernels, 1))
    inverse = cho_solve(factor, np.eye(len(values)))
    weights = inverse @ values
    gradient = variances * np.tensordot(kernels, inverse - np.outer(weights, weights)) / 2
    return float(values @ weights / 2 + np.log(np.diag(factor[0])).sum()), gradient
