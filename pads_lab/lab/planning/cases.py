"""Reads each instance once, to learn its digest, and hands it to the workers that ask."""

import json
import pickle
import threading
from collections.abc import Callable, Mapping
from typing import Any

from pads_lab.errors import InputError
from pads_lab.formats.contest import write_contest
from pads_lab.lab.planning.instances import generate_instance, load_instance
from pads_lab.lab.planning.lru import Lru
from pads_lab.lab.planning.spec import Case
from pads_lab.lab.programs.inputs import fit
from pads_lab.problem.instance import Instance

_KEPT_BYTES = 256 << 20


def is_recipe(case: Case) -> bool:
    """Whether its config alone makes the instance again, on any machine: it names packaged generators only."""
    config = json.loads(case.config)
    return "graph" in config and all(name.startswith("pads_lab.generators.") for name in _targets(config))


def _targets(node: Any) -> list[str]:
    if not isinstance(node, dict):
        return []
    return [name for key, item in node.items() for name in ([str(item)] if key == "_target_" else _targets(item))]


class Cases:
    """Instances that do not fit in memory are read again when their turn comes."""

    def __init__(self, notify: Callable[[str], None] | None) -> None:
        self._notify = notify
        self._cases: dict[str, Case] = {}
        self._pickles: Lru[bytes] = Lru(_KEPT_BYTES, len)
        self._exact: set[str] = set()
        self._guard = threading.RLock()

    def case(self, config: Mapping[str, Any]) -> Case:
        key = json.dumps(config, default=str)
        with self._guard:
            if key not in self._cases:
                if "graph" in (config := json.loads(key)):
                    instance, optimum = generate_instance(config)
                else:
                    instance, optimum = load_instance(config, self._notify), None
                self._cases[key] = Case(instance.name, instance.family, instance.digest, key, optimum)
                self._pickles.get(instance.digest, lambda: pickle.dumps(instance))
            return self._cases[key]

    def pickled(self, case: Case, as_text: bool = False) -> bytes:
        """With `as_text`, what is pickled is the text that a program would read, if that changes nothing."""
        with self._guard:
            if as_text:
                return self._pickles.get((case.digest, "text"), lambda: self._text(case))
            return self._pickles.get(case.digest, lambda: self._read_again(case))

    def instance(self, case: Case) -> Instance:
        instance: Instance = pickle.loads(self.pickled(case))
        return instance

    def require_exact(self, case: Case) -> None:
        """Raise `InputError` unless the contest format can hold the instance."""
        if case.digest not in self._exact:
            fit(self.instance(case)).require_exact()
            self._exact.add(case.digest)

    def _text(self, case: Case) -> bytes:
        if (instance := self.instance(case)).points is not None:
            return self.pickled(case)
        fitted = fit(instance).instance
        return pickle.dumps(write_contest(fitted).encode()) if fitted.digest == case.digest else self.pickled(case)

    @staticmethod
    def _read_again(case: Case) -> bytes:
        instance = load_instance(json.loads(case.config))
        if instance.digest != case.digest:
            raise InputError(f"the instance {case.name} has changed since its runs were planned")
        return pickle.dumps(instance)
