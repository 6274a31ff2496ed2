"""Reads each instance once, to learn its digest, and hands it to the workers that ask."""

import json
import pickle
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, TypeVar

from pads_lab.errors import InputError
from pads_lab.formats.contest import write_contest
from pads_lab.lab.build import modules_named
from pads_lab.lab.planning.instances import generate_instance, load_instance
from pads_lab.lab.planning.runs import Case
from pads_lab.lab.programs.program import fit
from pads_lab.problem.instance import Instance

_KEPT_BYTES = 256 << 20

Value = TypeVar("Value")


class Lru(Generic[Value]):
    """Keeps the latest value, and as many before it as fit in `capacity`. Callers do their own locking."""

    def __init__(self, capacity: int, size_of: Callable[[Value], int]) -> None:
        self.capacity = capacity
        self._size_of = size_of
        self._entries: OrderedDict[Hashable, tuple[Value, int]] = OrderedDict()
        self.size = 0

    def __contains__(self, key: Hashable) -> bool:
        return key in self._entries

    def get(self, key: Hashable, make: Callable[[], Value]) -> Value:
        if key not in self._entries:
            self._trim(keep=0)  # a value that is too large alone must not live on beside the next
            value = make()
            self._entries[key] = value, self._size_of(value)
            self.size += self._entries[key][1]
            self._trim(keep=1)
        self._entries.move_to_end(key)
        return self._entries[key][0]

    def _trim(self, keep: int) -> None:
        while self.size > self.capacity and len(self._entries) > keep:
            self.size -= self._entries.popitem(last=False)[1][1]


def is_recipe(case: Case) -> bool:
    """Whether its config alone makes the instance again, on any machine: it names packaged generators only."""
    config = json.loads(case.config)
    return "graph" in config and all(name.startswith("pads_lab.generators.") for name in modules_named(config))


class Cases:
    """Instances that do not fit in memory are read again when their turn comes."""

    def __init__(self, notify: Callable[[str], None] | None) -> None:
        self._notify = notify
        self._cases: dict[str, Case] = {}
        self.configs: dict[str, Mapping[str, Any]] = {}  # with the Python objects that their JSON only names
        self._pickles: Lru[bytes] = Lru(_KEPT_BYTES, len)
        self._exact: set[str] = set()
        self._guard = threading.RLock()

    def case(self, config: Mapping[str, Any]) -> Case:
        key = json.dumps(config, default=str)
        with self._guard:
            if key not in self._cases:
                if "graph" in self.configs.setdefault(key, config):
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
        try:
            fitted = fit(self.instance(case)).instance
        except InputError:  # the run will say why
            return self.pickled(case)
        return pickle.dumps(write_contest(fitted).encode()) if fitted.digest == case.digest else self.pickled(case)

    def _read_again(self, case: Case) -> bytes:
        instance = load_instance(self.configs[case.config])
        if instance.digest != case.digest:
            raise InputError(f"the instance {case.name} has changed since its runs were planned")
        return pickle.dumps(instance)
