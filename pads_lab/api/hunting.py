"""Finding the instances on which a variant loses."""

import html
import itertools
import math
import shlex
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
import optuna

from pads_lab.api.keys import ConfigDir, as_overrides, as_variant, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.overrides import Override, find_folders, hide_passwords, value_of
from pads_lab.lab.hunting.space import KindSpace
from pads_lab.lab.hunting.stages import Duel, Findings, Stages
from pads_lab.lab.hunting.suite_file import SuiteFile, one_line
from pads_lab.lab.planning.variants import resolve_variant
from pads_lab.lab.runner import Runner
from pads_lab.lab.store import as_frame
from pads_lab.report.leaderboard.selection import as_number, split_list
from pads_lab.report.phrases import evidence, points, reservations, uneven_race
from pads_lab.report.progress import Bar, resumable, say
from pads_lab.report.statistics import Difference, paired_difference
from pads_lab.report.text import counted, printable

_DEFAULTS = {"trials": "30", "seeds": "2", "time_limit": "0.2"}
_OWN_KEYS = ("trials", "families", "name")
_REFUSED_KEYS = ("suite", "experiment", "variants", "budget", "toll", "read", "instance.seed", "rerun")


@dataclass(frozen=True)
class Hunt:
    """What a hunt found. All its figures come from instances and seeds that the search never saw.

    Attributes:
        a: The name of the variant whose losses were sought.
        b: The name of its rival.
        found: Whether B wins more often on the suite, by the leaderboard's rule, and the mean's interval agrees.
        suite: The name that `suite=` takes. Without `found`, it holds the kinds that came closest.
        file: The suite's file.
        loss: B's mean score on the suite minus A's, in points.
        low: The lower end of that mean's 95% interval, or None if only one pair gave a result.
        high: The upper end.
        p_value: That of the signed-rank test.
        pairs: How many pairs of runs these figures rest on.
        failed_pairs: How many pairs of the whole hunt failed, and were left out.
        kinds: The suite's kinds of instance, each with its `settings` and its mean `loss`.
        verdict: The finding, in words.
        study: The search, as an Optuna study whose values are losses.
        notes: Whatever made the race on the suite unfair.
    """

    a: str
    b: str
    found: bool
    suite: str
    file: str
    loss: float
    low: float | None
    high: float | None
    p_value: float
    pairs: int
    failed_pairs: int
    kinds: list[dict[str, Any]]
    verdict: str
    study: optuna.Study = field(compare=False)
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        """All but the study, as `--json` prints it."""
        return {item.name: getattr(self, item.name) for item in fields(self) if item.name != "study"}

    def __repr__(self) -> str:
        rows = [f"{points(kind['loss']):>11}  {one_line(kind['settings'])}" for kind in self.kinds]
        written = f"Wrote suite={self.suite} to {self.file}"
        lines = [self.verdict, *self.notes, f"{'loss':>11}  kind of instance", *rows, written]
        return "\n".join(map(printable, lines))

    def _repr_html_(self) -> str:
        return f'<pre style="white-space:pre-wrap">{html.escape(repr(self))}</pre>'


@naming_files()
def hunt(a: Any, b: Any, *overrides: str, config_dir: ConfigDir = None, **keys: Any) -> Hunt:
    """Search the generators for instances on which `a` loses to `b`, and write them as a suite.

    Optuna picks a family, a demand, costs and their settings. The best kinds are run again, and the loss is then
    measured on fifteen fresh instances, which become the suite. Repeating a call resumes it.

    Args:
        a: An algorithm, a variant's name such as `"sa(accept=threshold)"`, an engine, a `Program` or a dict of keys.
        b: Its rival, given likewise.
        overrides: Keys as on the command line, such as `"instance.space.pads.high=50"`.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: `trials` (30), `seeds` per trial (2), `time_limit` (0.2 s), `work` or `iterations`, and the suite's
            `name`. `families`, `instance`, `demand` and `costs` narrow the search. `seed`, `workers`, `executor` and
            `results` are as in `run`.

    Returns:
        The suite's name and the loss on it. `found` says whether that loss is confirmed.

    Raises:
        InputError: If a variant, a key or a value is wrong.
        PadsError: If the runs keep failing.
    """
    given = as_overrides(overrides, keys)
    given = [*(Override(f"{key}={value}") for key, value in _DEFAULTS.items() if value_of(key, given) is None), *given]
    shared, dirs = _config_overrides(given), config_dirs(config_dir)
    first, second = (resolve_variant(as_variant(variant), shared, dirs) for variant in (a, b))
    cfg, folders = first.cfg, find_folders(shared, dirs)
    stages = Stages(as_number("trials", str(value_of("trials", given)), "a whole number"), cfg.seeds, cfg.seed)
    space, done = KindSpace(cfg, shared, folders, _families(given)), itertools.count(1)
    with Runner(cfg, say) as runner:
        names = [first.name, second.name]
        suite = SuiteFile(_own("name", given), names, Path(cfg.results).expanduser(), folders)
        runner.prepare()
        with resumable(), Bar("pairs of runs", stages.pairs) as bar:
            duel = Duel(runner, first, second, lambda: bar.update(next(done)))
            findings = stages.run(space, duel)
    if duel.failures:
        warn(f"left out {counted(len(duel.failures), 'pair')} that failed. The first: {duel.failures[0]}")
    measured = findings.losses[~np.isnan(findings.losses)]
    difference = paired_difference(measured, 0)
    verdict = _verdict(first.name, second.name, difference, stages.trials)
    command = shlex.join([*names, *map(hide_passwords, given)])
    file = suite.write(findings.entries, printable(f"Written by hunt {command}. {verdict}"))
    low, high = (None if math.isnan(end) else end for end in (difference.low, difference.high))
    return Hunt(
        a=first.name,
        b=second.name,
        found=difference.leader > 0,
        suite=file.stem,
        file=str(file),
        loss=difference.gain,
        low=low,
        high=high,
        p_value=difference.p_value,
        pairs=len(measured),
        failed_pairs=len(duel.failures),
        kinds=_kinds(findings),
        verdict=verdict,
        study=findings.study,
        notes=uneven_race(as_frame(duel.latest).assign(algo=names * len(measured))),
    )


def _config_overrides(given: Sequence[str]) -> list[str]:
    """The overrides that go into the variants' configs."""
    items = list(map(Override, given))
    for item in items:
        if item.key in _REFUSED_KEYS or item.group in _REFUSED_KEYS:
            raise InputError(f"hunt draws its own instances and reuses its own runs, so it takes no {item.key}")
    return [item for item in items if item.key not in _OWN_KEYS]


def _own(key: str, given: Sequence[str]) -> str | None:
    return None if (value := value_of(key, given)) == "null" else value


def _families(given: Sequence[str]) -> list[str] | None:
    if (value := _own("families", given)) is None:
        return None
    if not (names := split_list(value)):
        raise InputError("families must name at least one family")
    return list(dict.fromkeys(names))


def _kinds(findings: Findings) -> list[dict[str, Any]]:
    kinds: dict[str, tuple[dict[str, Any], list[float]]] = {}
    for entry, loss in zip(findings.entries, findings.losses.tolist(), strict=True):
        if not math.isnan(loss):
            settings = {key: value for key, value in entry.items() if key != "seed"}
            kinds.setdefault(one_line(settings), (settings, []))[1].append(loss)
    return [{"settings": settings, "loss": sum(losses) / len(losses)} for settings, losses in kinds.values()]


def _verdict(a: str, b: str, difference: Difference, trials: int) -> str:
    count = counted(difference.instances, "fresh instance")
    figures = f"{b} scores {points(difference.gain)} points against {a} ({evidence(difference)})."
    if difference.leader > 0:
        return " ".join([f"Found a loss. {b} wins more often: on {count}, {figures}", *reservations(difference, b, a)])
    return f"Found no clear loss in {counted(trials, 'trial')}. On {count} of the most promising kinds, {figures}"
