"""A planned run: its spec, its instance and its code, and the hashes that identify them."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from pads_lab.lab.build import targets_in
from pads_lab.lab.config.folders import LISTED
from pads_lab.lab.planning.code import Code
from pads_lab.lab.planning.files import is_program
from pads_lab.lab.spec import RunLimits, Spec
from pads_lab.lab.syntax import digest_of

# By variant, the algorithms of this process that hold Python objects, which their recorded configs only name.
WITH_OBJECTS: dict[str, dict[str, Any]] = {}


class Case(NamedTuple):
    """An instance as it was when its runs were planned. `config` is JSON, and `optimum` a planted answer."""

    name: str
    family: str
    digest: str
    config: str
    optimum: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Variant:
    """A spec's algorithm with its code.

    `answer` is the content of the file that `construct.answer` names. `texts` are further files for the results to
    keep, by path: the spec's YAML, and what its modules load by path.
    """

    config: dict[str, Any]
    code: Code
    answer: bytes | None = None
    texts: Mapping[str, bytes] = field(default_factory=dict)

    @property
    def is_program(self) -> bool:
        return is_program(self.config["algo"])

    @cached_property
    def digest(self) -> str:
        order = [name for role in LISTED for name in self.config.get(role, ())]  # it decides which one is picked when
        return _digest(self.config, order, self.code.digest, self.answer and digest_of(self.answer))


@dataclass(frozen=True)
class PlannedRun:
    """One run. Its `spec` and its `variant` have one algorithm. `name`, `command` and `experiment` only label it."""

    spec: Spec
    variant: Variant
    case: Case
    purpose: str
    name: str
    command: str | None = None
    experiment: str | None = None

    @property
    def seed(self) -> int:
        return int(self.spec.seed)

    @property
    def limits(self) -> RunLimits:
        return self.spec.limits

    @cached_property
    def run_id(self) -> str:
        instance = self.case.name, self.case.family, self.case.digest
        return _digest(self.variant.digest, instance, self.seed, self.limits.identity(), self.purpose)

    def columns(self) -> dict[str, Any]:
        """The part of the run's row that is known before it starts."""
        return {
            "run_id": self.run_id,
            "algo": self.name,
            "variant": self.variant.digest,
            "config": json.dumps(self.variant.config, default=str),
            "code": self.variant.code.digest,
            "command": self.command,
            "instance": self.case.name,
            "family": self.case.family,
            "instance_digest": self.case.digest,
            "instance_config": self.case.config,
            "seed": self.seed,
            "limit": str(self.limits),
            "time_limit": self.limits.time_limit,
            "iterations": self.limits.iterations,
            "work": self.limits.work,
            "threads": self.limits.threads,
            "clock": self.limits.clock,
            "purpose": self.purpose,
            "experiment": self.experiment,
        }


def names_objects(config: Mapping[str, Any]) -> bool:
    """Whether a recorded config stands for Python objects, in today's words or in those of format 2."""
    return any(str(target).startswith(("<", "pads_lab.lab.config.objects.")) for target in targets_in(config))


def _digest(*values: Any) -> str:
    return digest_of(json.dumps(_canonical(values), sort_keys=True, default=str).encode())


def _canonical(value: Any) -> Any:
    """`weight=2` and `weight=2.0` are one setting."""
    if isinstance(value, dict):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
