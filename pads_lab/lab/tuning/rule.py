"""Learns which of several configs suits which instances: a small tree on their features."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, stdtrit

from pads_lab.problem.arrays import Float64s

_LEAST_SHARE = 0.1  # of the instances, on each side of a split
_MARGIN = 0.3  # how much more a split counts that runs through a wide gap: it will hold for other kinds of instance

Ranges = dict[str, dict[str, float]]


class Leaf(NamedTuple):
    """The instances, by their places, that meet `when` and no earlier leaf's, and the config that they get."""

    when: Ranges
    places: list[int]
    config: int


def grow_rule(values: Float64s, features: Sequence[Mapping[str, float]], most: int, errors: float) -> list[Leaf]:
    """Up to `most` leaves, from the values by config and instance.

    Configs are added one by one, as in Hydra (Xu, Hoos and Leyton-Brown, 2010). A new one is rewarded only for what it
    gains over the config that it displaces, and only on instances that a threshold on one feature can single out. It
    stops when no gain is larger than this many standard `errors`, which guards against the luckiest of many splits.
    """
    leaves = [Leaf({}, list(range(values.shape[1])), int(values.sum(axis=1).argmax()))]
    while len(leaves) < most:
        splits = ((*split, leaf) for leaf in leaves for split in _splits(leaf, values, features, errors))
        if (best := max(splits, key=lambda split: split[0], default=None)) is None:
            break
        at = leaves.index(best[2])
        leaves[at : at + 1] = best[1]
    return leaves


def _splits(
    leaf: Leaf, values: Float64s, features: Sequence[Mapping[str, float]], errors: float
) -> Iterator[tuple[float, list[Leaf]]]:
    least = max(2, math.ceil(_LEAST_SHARE * values.shape[1]))
    for name in features[0]:
        places = sorted(leaf.places, key=lambda at: features[at][name])
        sizes = np.array([features[at][name] for at in places])
        leads = values[:, places] - values[leaf.config, places]
        sums = leads.cumsum(axis=1)
        for cut in range(least, len(places) - least + 1):
            low, high = sizes[cut - 1], sizes[cut]
            if low == high:
                continue
            below, above = int(sums[:, cut - 1].argmax()), int((sums[:, -1] - sums[:, cut - 1]).argmax())
            gains = np.concatenate([leads[below, :cut], leads[above, cut:]])
            changed = gains[np.repeat([below != leaf.config, above != leaf.config], [cut, len(places) - cut])]
            if below != above and gains.sum() > _by_chance(changed, errors) + 1e-9:
                upper = Leaf(leaf.when | {name: {"above": _between(low, high)}}, sorted(places[cut:]), above)
                halves = [upper, Leaf(leaf.when, sorted(places[:cut]), below)]
                yield gains.sum() * (1 + _MARGIN * min(1, (high - low) / sizes.std())), halves


def _by_chance(gains: Float64s, errors: float) -> float:
    """The sum that is as unlikely as so many standard errors, by Student's t, since the gains may be few."""
    return float(stdtrit(len(gains) - 1, ndtr(errors)) * gains.std(ddof=1) * math.sqrt(len(gains)))


def _between(low: float, high: float) -> float:
    """A number near their middle, with as few digits as will do."""
    rounded = (float(f"{(low + high) / 2:.{digits}g}") for digits in range(1, 18))
    return next(number for number in rounded if abs(number - (low + high) / 2) < (high - low) / 4)
