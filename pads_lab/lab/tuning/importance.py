"""Which parameters made the difference between a study's trials.

A sampler soon gathers its trials around a few good ones, in every parameter, whether it matters or not. Measures that
look at one parameter at a time, such as PED-ANOVA, take that for importance. So one model is fitted to all of them.
"""

from collections.abc import Sequence

import numpy as np
from optuna.distributions import BaseDistribution, FloatDistribution, IntDistribution
from optuna.trial import FrozenTrial
from scipy.linalg import cho_factor, cho_solve
from scipy.optimize import minimize

_FEWEST_TRIALS, _MOST_TRIALS = 8, 300  # the fit takes cubic time
_LENGTH_SCALE = 0.3  # of a parameter's range
_LOG_VARIANCES = (-12.0, 4.0)  # in units of the values' variance
_LEAST_EXPLAINED = 0.01


def importances(trials: Sequence[FrozenTrial]) -> dict[str, float]:
    """Each parameter's share of the variance of the trials' values that the parameters explain, the largest first.

    The model is an additive Gaussian process (Duvenaud, Nickisch and Rasmussen, 2011): value = f1(x1) + ... + fd(xd)
    + noise, where the size of each term is fitted by maximum likelihood. A pruned trial counts with noise in inverse
    proportion to its runs.

    Returns:
        Shares that sum to 1, or nothing if the trials are too few or no parameter explains anything.
    """
    rated = [trial for trial in trials if trial.value is not None]
    rated = rated[:: -(-len(rated) // _MOST_TRIALS) or 1]
    values = np.array([trial.value for trial in rated], dtype=float)
    if len(rated) < _FEWEST_TRIALS or np.ptp(values) < 1e-6:
        return {}
    values = (values - values.mean()) / values.std()
    ranges = {name: own for trial in rated for name, own in trial.distributions.items()}
    runs = np.array([max(1, len(trial.intermediate_values)) for trial in rated])
    effects = [_kernel(rated, name, own) for name, own in ranges.items()]
    kernels = np.array([*effects, np.diag(runs.min() / runs), np.eye(len(rated)), np.ones_like(effects[0])])
    start = np.full(len(kernels), -np.log(len(kernels)))
    fit = minimize(_misfit, start, (kernels, values), "L-BFGS-B", True, bounds=[_LOG_VARIANCES] * len(kernels))
    terms = np.exp(fit.x)[:, None, None] * kernels
    explained = (terms[: len(effects)] @ np.linalg.solve(terms.sum(axis=0), values)).var(axis=1)
    if explained.sum() < _LEAST_EXPLAINED:
        return {}
    shares = zip(ranges, (explained / explained.sum()).tolist(), strict=True)
    return dict(sorted(shares, key=lambda item: -item[1]))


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
