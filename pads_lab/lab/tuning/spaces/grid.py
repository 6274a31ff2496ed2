"""The points that a grid or brute-force sampler stands for.

Optuna's two samplers keep their place by trial numbers and by a tree of earlier trials. A queued default, a default
outside its range or a retried trial makes them repeat or skip points, so the points are listed here instead.
"""

import math
import random
from collections.abc import Iterator, Sequence
from typing import Any

from optuna.samplers import BaseSampler, BruteForceSampler, GridSampler

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.tuning.spaces.parameter import Parameter, label
from pads_lab.lab.tuning.spaces.space import Space


def grid_points(sampler: BaseSampler, space: Space, seed: int) -> Iterator[dict[str, Any]] | None:
    """The params of every point, in a scattered order; None for any other sampler.

    Parameters that a grid leaves out keep their defaults. Points that differ only in parameters that do not apply come
    out equal.
    """
    known = space.parameters
    if isinstance(sampler, GridSampler):
        if wrong := [name for name in sampler._search_space if name not in known]:
            raise unknown("parameter in sampler.search_space", wrong[0], known)
        axes = {name: _listed_values(known[name], values) for name, values in sampler._search_space.items()}
    elif isinstance(sampler, BruteForceSampler):
        axes = {name: _every_value(parameter) for name, parameter in known.items()}
    else:
        return None
    return filter(space.allows, map(space.completed, _product(axes, random.Random(seed))))


def _every_value(parameter: Parameter) -> Sequence[Any]:
    if parameter.choices:
        return parameter.labels
    if parameter.is_whole:
        return range(int(parameter.low), int(parameter.high) + 1, int(parameter.step or 1))
    if parameter.step and (steps := round(parameter.span / parameter.step)):
        return [parameter.at(step / steps) for step in range(steps + 1)]
    if parameter.low == parameter.high:
        return [parameter.low]
    raise InputError(
        f"brute force cannot try every value of {parameter.name}: give it choices or a step in its space, or pin it"
    )


def _listed_values(parameter: Parameter, values: Sequence[Any]) -> Sequence[Any]:
    """As in Optuna, a number may lie outside its range."""
    place, labels = f"sampler.search_space: {parameter.name}", [label(value) for value in values]
    if not labels:
        raise InputError(f"{place} has no values")
    for value in labels:
        if parameter.choices:
            if value not in _every_value(parameter):
                raise InputError(f"{place} cannot be {value!r}, as its choices are {label(list(parameter.choices))}")
        elif type(value) not in (int, float) or not math.isfinite(value) or (parameter.log and value <= 0):
            raise InputError(f"{place} must be a number{' above 0' if parameter.log else ''}, not {value!r}")
        elif parameter.is_whole and value != int(value):
            raise InputError(f"{place} must be a whole number, not {value!r}")
    return labels


def _product(axes: dict[str, Sequence[Any]], rng: random.Random) -> Iterator[dict[str, Any]]:
    """A stride that shares no factor with the number of points visits each once, without holding them all."""
    size = math.prod(len(values) for values in axes.values())
    start, stride = rng.randrange(size), round(size * (math.sqrt(5) - 1) / 2)
    while math.gcd(stride, size) != 1:
        stride += 1
    for step in range(size):
        index, point = (start + step * stride) % size, {}
        for name, values in axes.items():
            index, at = divmod(index, len(values))
            point[name] = values[at]
        yield point
