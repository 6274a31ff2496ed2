"""What a run is, and the hashes that identify it."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from pads_lab.lab.planning.code import Code
from pads_lab.lab.planning.files import is_program
from pads_lab.lab.planning.syntax import digest_of

CLOCKS = ("search", "process")


class RunLimits(NamedTuple):
    """What a run may use. The first four fields and `enumerate` are those of `Limits`.

    `clock` is what the time covers: the search alone, or a whole process with its start-up, reading and distances.
    """

    time_limit: float | None
    iterations: int | None
    patience: int | None
    target_score: int | None
    threads: int
    enumerate: bool = True
    clock: str = "search"

    def identity(self) -> list[Any]:
        """The fields that have a default count only when they differ from it, so stored runs keep their ids."""
        changed = {
            key: getattr(self, key) for key, usual in self._field_defaults.items() if getattr(self, key) != usual
        }
        return [*self[: -len(self._field_defaults)], *changed.items()]

    def __str__(self) -> str:
        pieces = [f"{self.time_limit:.15g} s" if self.iterations is None else f"{self.iterations} iterations"]
        if self.patience is not None:
            pieces.append(f"patience {self.patience}")
        if self.target_score is not None:
            pieces.append(f"target {self.target_score}")
        if self.threads != 1:
            pieces.append(f"{self.threads} threads")
        if not self.enumerate:
            pieces.append("no enumeration")
        return ", ".join(pieces)


class Case(NamedTuple):
    """An instance as it was when its runs were planned. `config` is JSON, and `optimum` a planted answer."""

    name: str
    family: str
    digest: str
    config: str
    optimum: tuple[int, ...] | None = None


@dataclass(frozen=True)
class Variant:
    """An algorithm's config with its code. `answer` is the content of the file that `construct.answer` names."""

    config: dict[str, Any]
    code: Code
    answer: bytes | None = None

    @property
    def is_program(self) -> bool:
        return is_program(self.config["algo"])

    @cached_property
    def digest(self) -> str:
        operators = list(self.config.get("operators", ()))  # their order decides which one a random number picks
        return _digest(self.config, operators, self.code.digest, self.answer and digest_of(self.answer))


@dataclass(frozen=True)
class RunSpec:
    """One run. `name`, `command` and `experiment` only label it."""

    variant: Variant
    case: Case
    seed: int
    limits: RunLimits
    purpose: str
    name: str
    command: str | None = None
    experiment: str | None = None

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
            "threads": self.limits.threads,
            "clock": self.limits.clock,
            "purpose": self.purpose,
            "experiment": self.experiment,
        }


def _digest(*values: Any) -> str:
    return digest_of(json.dumps(_canonical(values), sort_keys=True, default=str).encode())


def _canonical(value: Any) -> Any:
    """`weight=2` and `weight=2.0` are one setting."""
    if isinstance(value, dict):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
