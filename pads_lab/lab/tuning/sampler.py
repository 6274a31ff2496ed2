"""Which settings to try next, in a space where most are bad and the gains lie near the good ones."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.lab.tuning.spaces.parameter import Parameter, label
from pads_lab.lab.tuning.spaces.space import Params, Space, pick
from pads_lab.lab.tuning.surrogate import Fit
from pads_lab.problem.arguments import require_integer, require_number

MOST_DRAWS = 2000  # for one combination that is not forbidden

_WIDE_TRIALS = 8  # until there are so many, all settings are drawn at random
_STEPS = 3  # of the climb on the model, at most
_CHANGES = 1.0  # in a step, on average, besides the first
_WIDTH = 0.2  # of a number's move, as a share of its range
_RESET, _INHERIT, _JUMP = 0.15, 0.15, 0.25  # how often a change takes the default, another elite's value, or any
_OWN = 3.0  # the factor on how often a choice with a component of the user's is changed
_RIVALS = 4  # the algorithms, among several, that are explored


class EliteSampler:
    """Changes a few settings of one of the best trials, as irace does, and lets a model choose among such changes.

    The model is a `Surrogate`. Each proposal climbs a few steps on one draw from its posterior.

    Args:
        elites: How many of the best trials are built on.
        candidates: How many changes the model chooses from in a step.
        exploring: The share of the proposals that the model has no say in.
        seed: Fixes the proposal.
    """

    def __init__(self, elites: int = 5, candidates: int = 12, exploring: float = 0.15, seed: int = 0) -> None:
        require_integer("elites", elites, 1)
        require_integer("candidates", candidates, 1, 10**4)
        require_number("exploring", exploring, 0, 1)
        self._elites, self._candidates, self._exploring = elites, candidates, exploring
        self._rng = np.random.default_rng(seed)

    def propose(self, space: Space, fit: Fit | None, tried: Sequence[Params]) -> dict[str, Any]:
        """Settings that are not forbidden, and new unless all that are left seem to fail."""
        rng = self._rng
        ranked = [trial.params for trial in fit.ranked if is_inside(space, trial.params)] if fit else []
        elites, explores = ranked[: self._elites] or [{}], rng.random() < self._exploring
        parent = elites[int(rng.integers(len(elites), size=2).min())]
        if explores and space.choice and ranked and rng.random() < 0.5:
            engines = list(dict.fromkeys(params["algo"] for params in ranked))[:_RIVALS]
            engine = engines[rng.integers(len(engines))]
            parent = next(params for params in ranked if params["algo"] == engine)
        if fit and len(fit.terms) < _WIDE_TRIALS:  # every setting is varied early, so that no large effect is missed
            points = [self._changed(space, {}, elites, True) for _ in range(self._candidates)]
            return points[int(fit.would_fail(points).argmin())]
        model = fit.drawn(rng) if fit else None
        for _ in range(1 if explores else 1 + rng.integers(_STEPS)):
            points = [self._changed(space, parent, elites) for _ in range(self._candidates)]
            scores = model.predict(points) if model and not explores else np.zeros(len(points))
            fails = model.would_fail(points) if model else np.zeros(len(points))
            parent = points[np.lexsort(np.array([-scores, [point in tried for point in points], fails]))[0]]
        return dict(parent)

    def _changed(self, space: Space, parent: Params, elites: Sequence[Params], is_wide: bool = False) -> dict[str, Any]:
        rng, active = self._rng, list(space.active(parent))
        weights = np.array([_weight(space, parameter) for parameter in active])
        for attempt in range(MOST_DRAWS):  # more and more is changed, should all near the parent be forbidden
            count = min(1 + rng.poisson(_CHANGES + attempt / 10), len(active))
            chosen = {active[at].name for at in rng.choice(len(active), count, False, weights / weights.sum())}
            params: dict[str, Any] = {}
            for parameter in space.active(params):
                name, other = parameter.name, elites[int(rng.integers(len(elites)))] if parameter.name in chosen else {}
                if is_wide:
                    params[name] = self._moved(parameter, None, {}, may_reset=False)
                elif name in chosen or not (name in parent or parameter.holds_default):
                    params[name] = self._moved(parameter, parent.get(name, label(parameter.default)), other)
                else:  # a component that comes in has the settings that an elite gave it
                    known = next((own for own in (parent, *elites) if name in own), {})
                    params[name] = known.get(name, label(parameter.default))
                    params[name] = params[name] if parameter.has(params[name]) else self._moved(parameter, None, {})
            if space.allows(params):
                return params
        raise all_forbidden()

    def _moved(self, parameter: Parameter, value: Any, elite: Params, may_reset: bool = True) -> Any:
        rng, kind = self._rng, self._rng.random() if may_reset else 1.0
        other = label(parameter.default) if kind < _RESET else elite.get(parameter.name, value)
        if kind < _RESET + _INHERIT and other != value and parameter.has(other):
            return other
        if parameter.choices:
            others = [choice for choice in parameter.labels if choice != value] or parameter.labels
            return others[rng.integers(len(others))]
        if kind > 1 - _JUMP or not parameter.has(value):
            return parameter.at(rng.random())
        step = (parameter.step or parameter.is_whole) / (parameter.span or 1)
        return parameter.at(parameter.position(value) + rng.normal(0, max(_WIDTH, step)))


def _weight(space: Space, parameter: Parameter) -> float:
    """A choice among many is changed more often than a number, and one member of a subset less often."""
    if parameter is space.choice:
        return 0.3  # all else would be lost with it, so each algorithm has its own first trial
    names = parameter.choices if parameter.member is None else [parameter.member]
    is_own = any(pick(parameter.key, name) in space.own for name in names)
    return (len(names) ** 0.5 if parameter.choices and parameter.member is None else 1.0) * (_OWN if is_own else 1.0)


def is_inside(space: Space, params: Params) -> bool:
    """Whether a trial's algorithm is among the choices. Trial 0's need not be."""
    return space.choice is None or "algo" in params


def first_trials(space: Space) -> list[dict[str, Any]]:
    """The default, each other algorithm as it is, and the default with each of the user's components."""
    engines = [{"algo": name} for name in (space.choice.choices if space.choice else ())]
    points = [space.completed(params) for params in ({}, *engines, *with_own(space, space.defaults).values())]
    return [point for at, point in enumerate(points) if not at or (point not in points[:at] and space.allows(point))]


def screening_trial(space: Space, fit: Fit, tried: Sequence[Params]) -> dict[str, Any] | None:
    """The leading algorithm with one option that no trial has had, so that the model hears of each at least once."""
    if (leader := next((trial.params for trial in fit.ranked if is_inside(space, trial.params)), None)) is None:
        return None
    had = {item for params in tried for item in params.items() if item[0] in space.parameters}
    changed = ((space.parameters[name], value) for name, value in had)
    known = {_option(one, value) for one, value in changed if one.choices and value != label(one.default)}
    others = _with_each(space, space.completed({"algo": leader["algo"]}), lambda text: text not in known)
    return next((point for _, point in others if point["algo"] == leader["algo"]), None)


def with_own(space: Space, params: Params) -> dict[str, dict[str, Any]]:
    """By `role=name`, the settings with each of the user's components that they could have and do not."""
    return dict(_with_each(space, params, lambda text: text in space.own))


def _with_each(space: Space, params: Params, is_wanted: Callable[[str], bool]) -> Iterator[tuple[str, dict[str, Any]]]:
    """The settings with one choice changed, for each option that is wanted and not forbidden."""
    for parameter in space.active(params) if is_inside(space, params) else ():
        for choice in parameter.choices:
            if choice != parameter.setting(params) and is_wanted(text := _option(parameter, label(choice))):
                point = space.completed({**params, parameter.name: label(choice)})
                if space.allows(point):
                    yield text, point


def _option(parameter: Parameter, value: Any) -> str:
    """As `role=name`, whichever algorithm has it. To leave a member out of a subset is `role=no name`."""
    if parameter.member is None:
        return pick(parameter.key, value)
    return pick(parameter.key, parameter.member if value else f"no {parameter.member}")


def all_forbidden() -> InputError:
    cause = f"{MOST_DRAWS:,} random settings were all forbidden"
    return InputError(
        f"{cause}: widen a range, pin less, or lift a component's rules as in accept.space.forbidden=null"
    )
