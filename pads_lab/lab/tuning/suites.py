"""The instances that a study is trained on, and the others that its winner is tested on."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import ConfigDirs, Folders
from pads_lab.lab.config.overrides import quote
from pads_lab.lab.config.values import READING_KEYS, plain, setting
from pads_lab.lab.planning.instances import instance_configs

ENOUGH = 8  # a signed-rank test can tell little from fewer instances

_DRAW_STRIDE = 10**7  # between the seeds of two draws, far beyond those of any suite

Instances = list[dict[str, Any]]


class Suites(NamedTuple):
    """`test_name` is the suite that `test` comes from, if any.

    `redrawn(n)`, for n from 1, gives other instances from the recipes of `test`. It is None if any of them is a file.
    """

    train: Instances
    test: Instances
    test_name: str | None = None
    redrawn: Callable[[int], Instances] | None = None

    def draw(self, number: int) -> Instances:
        """Other instances from the recipes of `train`, or those themselves for 0. A file stays as it is."""
        return [_reseeded(item, number) if number and "graph" in item else item for item in self.train]


def _reseeded(recipe: dict[str, Any], number: int) -> dict[str, Any]:
    seed = recipe.get("seed", 0) + number * _DRAW_STRIDE
    return recipe | {"seed": seed, "name": f"{recipe['name']}-draw{number}"}


def family_of(instance: Mapping[str, Any]) -> str:
    return instance.get("family", "file")


def choose_suites(cfg: Mapping[Any, Any], config_dirs: ConfigDirs = (), families: list[str] | None = None) -> Suites:
    """`instance` or `suite` against `test_suite`, keeping to `families` if any are named."""
    shared = {key: setting(cfg, key) for key in ("demand", "costs", "budget", "toll")}
    instance, suite = plain(cfg["instance"]), plain(cfg["suite"])
    if instance and families:
        raise InputError("instance= and families= both say what to tune on: leave out one of them")
    if instance and not {"path", "object"} & instance.keys():
        first = instance_configs(cfg)[0].get("seed", 0)

        def block(number: int) -> Instances:
            seeds = range(first + number * ENOUGH, first + (number + 1) * ENOUGH)
            return [instance_configs(shared | {"instance": instance | {"seed": seed}})[0] for seed in seeds]

        return Suites(block(0), block(1), None, lambda number: block(1 + number))
    name = cfg["test_suite"] or _partner({} if instance else suite, Folders.find(config_dirs))
    test_suite = plain(compose([f"suite={quote(str(name))}"], config_dirs).suite)
    if not instance and suite and suite.get("intersections") and "instances" in test_suite:
        test_suite["intersections"] = suite["intersections"]
    if "folder" in test_suite:  # files are read alike on both sides
        shared |= {key: plain(cfg[key]) for key in READING_KEYS}
    train = _of_families(suite, families, shared) if families else instance_configs(cfg)

    def drawn(shift: int) -> Instances:
        # Each shift leaves room for those that `_of_families` makes.
        own = test_suite | {"seed": test_suite.get("seed", 0) + shift * ENOUGH} if shift else test_suite
        return _of_families(own, families, shared) if families else instance_configs(shared | {"suite": own})

    test = drawn(0)
    return Suites(train, test, str(name), drawn if all("graph" in item for item in test) else None)


def named_families(cfg: Mapping[Any, Any]) -> list[str] | None:
    suite = cfg["suite"] or {}
    named = plain(cfg["families"] if cfg["families"] is not None else suite.get("families"))
    if named == []:
        raise InputError("families must name at least one family")
    return named and list(dict.fromkeys(map(str, named if isinstance(named, list) else [named])))


def _partner(suite: Mapping[str, Any] | None, folders: Folders) -> str:
    """`NAME_test` for the suite `NAME_train` or `NAME`, if there is one, and otherwise `test`."""
    name = str((suite or {}).get("name")).removesuffix("_train") + "_test"
    return name if name in folders.options("suite") else "test"


def _of_families(suite: dict[str, Any], families: list[str], shared: dict[str, Any]) -> Instances:
    """The suite's instances of these families, and more of their kind if they are too few.

    A family that the suite lacks, such as a user's own, borrows the sizes, demands and costs of its first entries.
    """
    if not isinstance(suite.get("instances"), list):
        raise InputError("families= and per_family= need suites of generated instances")
    listed = [item for item in suite["instances"] if isinstance(item, Mapping) and "family" in item]
    keys = ("intersections", "demand", "costs", "pads", "seed")
    borrowed = [{key: item[key] for key in keys if key in item} for item in listed[:2]] or [{}]
    kept = []
    for family in families:
        own = [item for item in listed if item["family"] == family]
        kept += own or [item | {"family": family} for item in borrowed]
    instances: Instances = []
    for shift in range(-(-ENOUGH // len(kept))):
        shifted = suite | {"instances": kept, "families": None, "seed": suite.get("seed", 0) + shift}
        instances += instance_configs(shared | {"suite": shifted})
    return instances
