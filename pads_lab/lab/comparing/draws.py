"""The instance and the seed of each pair: pass after pass over a suite, with fresh instances from its recipes."""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pads_lab.lab.comparing.sequential import FEWEST_PAIRS
from pads_lab.lab.config.values import DATA_KEYS, setting
from pads_lab.lab.planning.instances import instance_configs
from pads_lab.lab.planning.suites import SEED_STRIDE
from pads_lab.problem.arguments import require_integer

_KEYS = (*DATA_KEYS, "experiment")


class Draw(NamedTuple):
    instance: dict[str, Any]
    seed: int


class Draws:
    """An endless, repeatable sequence of draws.

    The first pass is what a sweep of the config runs. Pass n adds n to the search's seed, and shifts the recipes as
    `suite.seed` does. Files and `Instance` objects stay as they are.

    Attributes:
        instances: The configs of the first pass.
        fixed: How many of those have no recipe.
        fewest: The pairs before which nothing may be concluded. Every family and every fixed instance has had one.
    """

    def __init__(self, cfg: Mapping[Any, Any]) -> None:
        require_integer("seed", cfg["seed"], 0)
        self._keys, self._seed = {key: setting(cfg, key) for key in _KEYS}, cfg["seed"]
        self.instances = instance_configs(self._keys)
        self.fixed = sum("graph" not in instance for instance in self.instances)
        self._families = [instance.get("family", "file") for instance in self.instances]
        order = [self._families[position] for position in _interleaved(self._families, random.Random(self._seed))]
        covered = len(order) if self.fixed else 1 + max(map(order.index, set(order)))
        self.fewest = max(FEWEST_PAIRS, covered)

    def __iter__(self) -> Iterator[Draw]:
        rng = random.Random(self._seed)
        for number in itertools.count():
            instances = self._shifted(number)
            for position in _interleaved(self._families, rng):
                yield Draw(instances[position], self._seed + number)

    def _shifted(self, shift: int) -> list[dict[str, Any]]:
        if not shift or self.fixed == len(self.instances):
            return self.instances
        key, stride = ("instance", SEED_STRIDE) if self._keys["instance"] else ("suite", 1)
        node = self._keys[key]
        return instance_configs(self._keys | {key: node | {"seed": (node.get("seed") or 0) + stride * shift}})


def _interleaved(families: list[str], rng: random.Random) -> list[int]:
    """A random order of the positions, in which each family is spread evenly: a pass that stops early is still fair."""
    members = defaultdict(list)
    for position in sorted(range(len(families)), key=lambda _: rng.random()):
        members[families[position]].append(position)
    moments = {
        position: (rank + rng.random()) / len(own) for own in members.values() for rank, position in enumerate(own)
    }
    return sorted(moments, key=moments.__getitem__)
