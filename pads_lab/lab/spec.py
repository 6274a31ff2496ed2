"""All that decides a run, apart from its instance. Every verb makes one `Spec` of its keys, files and objects."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

from pads_lab.errors import InputError
from pads_lab.lab.build import algorithm_config, build_engine, completed, plug_ins
from pads_lab.lab.config.precedence import LIMITS
from pads_lab.lab.config.values import setting, yaml_files
from pads_lab.native.methods import renew_kernels
from pads_lab.native.seeding import seeded
from pads_lab.problem.arguments import require_choice, require_integer, require_number
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine

CLOCKS = ("search", "process")
_STOPS = (*LIMITS, "patience", "target_score")


class RunLimits(NamedTuple):
    """What a run may use. All but `threads` and `clock` are fields of `Limits`, and one of `LIMITS` is set.

    `clock` is what the time covers: the search alone, or a whole process with its start-up, reading and distances.
    """

    time_limit: float | None
    iterations: int | None
    patience: int | None
    target_score: int | None
    threads: int
    enumerate: bool = True
    clock: str = "search"
    work: float | None = None

    @classmethod
    def of(cls, cfg: Mapping[Any, Any]) -> Self:
        """Those of a config, checked. `iterations` and `work` each replace `time_limit`."""
        stops = {key: setting(cfg, key) for key in _STOPS}
        if stops["iterations"] is not None and stops["work"] is not None:
            raise InputError("iterations and work each replace the clock: give one of them", key="work")
        others = {key: cfg.get(key, usual) for key, usual in (("threads", 1), ("enumerate", True), ("clock", "search"))}
        values: dict[str, Any] = stops | others
        limits = cls(**values)
        limits.for_engine()
        require_integer("threads", limits.threads, 1, 1024)
        require_choice("clock", limits.clock, CLOCKS)
        return limits if limits.iterations is None and limits.work is None else limits._replace(time_limit=None)

    @classmethod
    def recorded(cls, row: Mapping[str, Any]) -> Self:
        """Those of a row, on the clock of the search. Some are only in the text of its `limit`."""
        numbers = {word: int(number) for word, number in re.findall(r"(patience|target) (\d+)", row["limit"])}
        others = {"target_score": numbers.get("target"), "enumerate": "no enumeration" not in row["limit"]}
        return cls.of({key: row[key] for key in (*LIMITS, "threads")} | numbers | others)

    @property
    def key(self) -> str:
        """Which of `LIMITS` is set."""
        return next(key for key in LIMITS if getattr(self, key) is not None)

    def for_engine(self, **others: Any) -> Limits:
        return Limits(**{key: getattr(self, key) for key in (*_STOPS, "enumerate")}, **others)

    def identity(self) -> list[Any]:
        """The fields that have a default count only when they differ from it, so stored runs keep their ids."""
        changed = {
            key: getattr(self, key) for key, usual in self._field_defaults.items() if getattr(self, key) != usual
        }
        return [*self[: -len(self._field_defaults)], *changed.items()]

    def __str__(self) -> str:
        amount = getattr(self, self.key)
        pieces = [f"{amount if self.key == 'iterations' else f'{amount:.15g}'} {self.key.replace('time_limit', 's')}"]
        if self.patience is not None:
            pieces.append(f"patience {self.patience}")
        if self.target_score is not None:
            pieces.append(f"target {self.target_score}")
        if self.threads != 1:
            pieces.append(f"{self.threads} threads")
        if not self.enumerate:
            pieces.append("no enumeration")
        return ", ".join(pieces)


@dataclass(frozen=True)
class Spec:
    """A run, but for its instance.

    Attributes:
        algorithm: `algo`, the roles and `oracle`, with every default filled in. A caller's objects are in it as such.
        limits: What the run may use.
        seed: Seeds the search, and every generator that a plug-in may draw from.
        timeout: Replaces the seconds after which a run has hung.
        yaml: The user's files that `algorithm` was composed from.
    """

    algorithm: dict[str, Any]
    limits: RunLimits
    seed: int = 0
    timeout: float | None = None
    yaml: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        require_integer("seed", self.seed, 0, 2**63 - 1)
        if self.timeout is not None:
            require_number("timeout", self.timeout, 0.001)

    @classmethod
    def of(cls, cfg: Mapping[Any, Any], name: str | None = None) -> Self:
        """The spec that a composed config describes. `name` replaces the algorithm's."""
        algorithm = algorithm_config(cfg)
        algorithm["algo"] |= {} if name is None else {"name": name}
        return cls(completed(algorithm), RunLimits.of(cfg), cfg["seed"], cfg.get("timeout"), yaml_files(cfg))

    def with_seed(self, seed: int) -> Self:
        return replace(self, seed=seed)

    def build(self) -> Engine:
        """The engine, made of the code and the values that there are now.

        Raises:
            InputError: If a setting is wrong, or the engine cannot count the work that limits it.
        """
        renew_kernels(plug_ins(self.algorithm))
        with seeded(self.seed):
            engine = build_engine(self.algorithm)
        if self.limits.work is not None and not engine.run.__module__.startswith("pads_lab.search."):
            name = self.algorithm["algo"].get("name", type(engine).__name__)
            raise InputError(
                f"work= cannot limit algo={name}: the lab counts only the work of an engine with search(self, run), "
                "and not that of a program or of an engine with its own run(...). Use time_limit=",
                key="work",
            )
        return engine
