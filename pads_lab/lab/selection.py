"""The engine of a tuned portfolio: a rule on the instance's features picks one of several algorithms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.conditions import Clause, holds, parse_clause
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.features import FEATURES, features_of
from pads_lab.native.work import SHIPMENTS, count_work
from pads_lab.search.driver.blame import is_outside
from pads_lab.search.driver.run import Run
from pads_lab.search.engines.base import Host
from pads_lab.search.engines.portfolio import _run_apart

_PASSES = 10  # over the shipments, which is about what the features take


@dataclass(eq=False)
class Selection(Host):
    """Computes the features, within the run's limit, and leaves the rest of it to the method that the rule names.

    Args:
        methods: Whole algorithms, by name.
        rule: Entries such as `{use: config_1, when: {pair_dependence: {above: 0.4}}}`. The first that holds decides,
            and the last has no `when`.

    References:
        Xu, Hoos and Leyton-Brown (2010). Hydra: automatically configuring algorithms for portfolio-based selection.
    """

    methods: Mapping[str, Any]
    rule: Sequence[Mapping[str, Any]]

    def __post_init__(self) -> None:
        entries = self.rule if isinstance(self.rule, list | tuple) else ()
        if not entries or not all(isinstance(one, Mapping) and {*one} - {"when"} == {"use"} for one in entries):
            raise InputError("rule must list entries such as {use: NAME, when: {sites: {above: 90}}}", key="rule")
        if ["when" in entry for entry in entries] != [True] * (len(entries) - 1) + [False]:
            raise InputError("every entry of rule needs a `when`, but the last, which takes the rest", key="rule")
        self._entries: list[tuple[Clause, Any]] = []
        for entry in entries:
            if not callable(getattr(self.methods.get(str(entry["use"])), "run", None)):
                whole = [name for name, method in self.methods.items() if hasattr(method, "run")]
                raise unknown("algorithm in rule", str(entry["use"]), whole, "rule")
            clause = parse_clause(entry["when"], "rule", _feature) if "when" in entry else ()
            self._entries.append((clause, self.methods[str(entry["use"])]))

    def outside_components(self) -> list[object]:
        inner = [own for one in self.methods.values() if isinstance(one, Host) for own in one.outside_components()]
        return [*filter(is_outside, self.methods.values()), *inner]

    def _solve(self, run: Run) -> None:
        features = features_of(run.distances)
        count_work(SHIPMENTS, _PASSES * len(run.distances.weights))
        engine = next(engine for when, engine in self._entries if holds(when, features))
        if isinstance(engine, Host):
            engine._solve(run)
        else:
            _run_apart(engine, run)


def _feature(name: str) -> str:
    if name not in FEATURES:
        raise unknown("feature", name, FEATURES, "rule")
    return name
