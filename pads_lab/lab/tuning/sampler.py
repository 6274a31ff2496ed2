"""Which settings to try next, in a space where most are bad and the gains lie near the good ones."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.lab.tuning.spaces.parameter import Parameter, label
from pads_lab.lab.tuning.spaces.space import Params, Space, pick
from pads_lab.lab.tuning.surrogate import Fit
from pads_lab.problem.arguments import require_integer, require_number
from pads_lab.problem.arrays import Float64s

MOST_DRAWS = 2000  # for one combination that is not forbidden

_WIDE_TRIALS = 8  # until there are so many, all settings are drawn at random
_ATTEMPTS = 12  # at a proposal that is new and unlikely to fail; in the second half of them one setting is shaken
_SWITCHES = 2  # the most choices that a proposal changes, since two bad ones would hide all else
_WIDTH = 0.25  # of a number's move, as a share of its range
_CHANGE_COST = 0.04  # what a setting must gain to leave its default, in units of a run's noise


class EliteSampler:
    """Starts from one of the best trials, as irace does, and moves each setting to where a model expects most.

    The model is one draw from a `Surrogate`'s posterior, as in Thompson sampling. So the settings that are least known
    vary most, and every run says something about many. Until there are eight trials, all are drawn at random.

    Args:
        elites: How many of the best trials are built on.
        candidates: How many new values the model chooses from for each number.
        exploring: The share of the proposals in which one more setting is drawn at random, should the model be wrong.
        seed: Fixes the proposal.
    """

    def __init__(self, elites: int = 5, candidates: int = 4, exploring: float = 0.15, seed: int = 0) -> None:
        require_integer("elites", elites, 1)
        require_integer("candidates", candidates, 1, 10**4)
        require_number("exploring", exploring, 0, 1)
        self._elites, self._candidates, self._exploring = elites, candidates, exploring
        self._rng = np.random.default_rng(seed)

    def propose(self, space: Space, fit: Fit | None, tried: Sequence[Params]) -> dict[str, Any]:
        """Settings that are not forbidden, and new unless all that are left seem to fail."""
        if fit is None:
            return self._anywhere(space)
        rng, ranked = self._rng, [trial.params for trial in fit.ranked if is_inside(space, trial.params)]
        for attempt in range(_ATTEMPTS if ranked and len(fit.terms) >= _WIDE_TRIALS else 0):
            # Doubt is scaled down at random, so that some trials come close to the model's best guess.
            climb = _Climb(space, fit.drawn(rng, rng.random()), ranked, rng, self._candidates)
            point = climb.starting_at(ranked[int(rng.integers(min(self._elites, len(ranked)), size=2).min())])
            if rng.random() < self._exploring or 2 * attempt >= _ATTEMPTS:
                point = climb.shaken(point)
            if point not in tried and space.allows(point) and not fit.would_fail([point])[0]:
                return point
        points = [self._anywhere(space) for _ in range(_ATTEMPTS)]
        return points[np.lexsort((np.array([point in tried for point in points]), fit.would_fail(points)))[0]]

    def _anywhere(self, space: Space) -> dict[str, Any]:
        for _ in range(MOST_DRAWS):
            params: dict[str, Any] = {}
            for parameter in space.active(params):
                params[parameter.name] = _any_value(parameter, self._rng)
            if space.allows(params):
                return params
        raise all_forbidden()


class _Climb:
    """The steps of one proposal. `ranked` are the trials' settings, the best first."""

    def __init__(
        self, space: Space, model: Fit, ranked: Sequence[Params], rng: np.random.Generator, values: int
    ) -> None:
        self._space, self._model, self._rng, self._values = space, model, rng, values
        self._known = {name: value for params in reversed(ranked) for name, value in params.items()}
        self._entering: dict[str, Any] = {}

    def starting_at(self, parent: Params) -> dict[str, Any]:
        """Each number goes to the best of a few values. Then the one or two choices change that gain most."""
        space, point = self._space, self._filled(parent)
        for number in [one for one in space.active(point) if not one.choices]:
            if number.name in point and (value := self._best_value(number, point[number.name])) != point[number.name]:
                point = self._with(point, number.name, value)
        switches = [(one.name, own) for one in space.active(point) for own in one.labels if own != point[one.name]]
        merits = self._merits([point, *(self._filled({**point, name: own}) for name, own in switches)])
        for at in np.argsort(-merits[1:], kind="stable")[: 1 + self._rng.integers(_SWITCHES)]:
            if merits[1 + at] > merits[0]:
                point = self._with(point, *switches[at])
        return point

    def shaken(self, point: dict[str, Any]) -> dict[str, Any]:
        parameter = self._space.parameters[list(point)[self._rng.integers(len(point))]]
        return self._with(point, parameter.name, _any_value(parameter, self._rng))

    def _with(self, point: dict[str, Any], name: str, value: Any) -> dict[str, Any]:
        """The point with this value, unless that is forbidden."""
        changed = self._filled({**point, name: value})
        return changed if self._space.allows(changed) else point

    def _filled(self, params: Params) -> dict[str, Any]:
        """Those of `params` that apply. A setting that comes in starts from its value in the best trial that had it."""
        filled: dict[str, Any] = {}
        for parameter in self._space.active(filled):
            name = parameter.name
            if name not in params and name not in self._entering:
                value = self._known.get(name, label(parameter.default))
                value = value if parameter.has(value) else _any_value(parameter, self._rng)
                self._entering[name] = value if parameter.choices else self._best_value(parameter, value)
            filled[name] = params[name] if name in params else self._entering[name]
        return filled

    def _best_value(self, number: Parameter, value: Any) -> Any:
        width = max(_WIDTH, (number.step or number.is_whole) / (number.span or 1))
        near = map(number.at, self._rng.normal(number.position(value), width, self._values).tolist())
        values = list(filter(number.has, (value, label(number.default), *near)))
        return values[self._merits([{number.name: own} for own in values]).argmax()]

    def _merits(self, points: Sequence[Params]) -> Float64s:
        parameters = self._space.parameters
        changes = [sum(own != label(parameters[name].default) for name, own in point.items()) for point in points]
        return self._model.predict(points) - _CHANGE_COST * self._model.unit * np.array(changes)


def _any_value(parameter: Parameter, rng: np.random.Generator) -> Any:
    return parameter.labels[rng.integers(len(parameter.labels))] if parameter.choices else parameter.at(rng.random())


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
