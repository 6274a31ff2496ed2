"""Which of the recorded runs a leaderboard is about."""

import fnmatch
import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from pads_lab.errors import InputError
from pads_lab.lab.comparing.pairs import PURPOSE
from pads_lab.lab.config.overrides import split_commas, unknown
from pads_lab.problem.arguments import require_number
from pads_lab.report.text import listed, printable

_NUMBERS = ("seed", "time_limit", "work", "iterations", "threads")
FILTERS = ("experiment", "family", "instance", "algo", "name", "purpose", "limit", "clock", "processor", *_NUMBERS)


def select(runs: pd.DataFrame, filters: Mapping[str, str]) -> pd.DataFrame:
    """The runs that pass every filter, one row for each variant, instance, seed and limit."""
    runs = matching(runs, filters).sort_values("ok", kind="stable")
    # A variant that was timed by both clocks is two entries, since its runs did not have the same time.
    two_clocks = runs["time_limit"].notna() & runs.groupby(["algo", "limit"])["clock"].transform("nunique").gt(1)
    runs["algo"] = runs["algo"].mask(two_clocks, runs["algo"] + " [" + runs["clock"] + "]")
    # The same instance can be reached through two configs. The latest finished run then stands for both.
    return runs.drop_duplicates(["algo", "instance", "seed", "limit"], keep="last").sort_index()


def matching(runs: pd.DataFrame, filters: Mapping[str, str]) -> pd.DataFrame:
    """Every run that passes every filter.

    Raises:
        InputError: If none does. The message lists the values that are recorded.
    """
    if "purpose" not in filters:
        runs = _of_default_purpose(runs)
    passed = pd.Series(True, runs.index)
    for key, value in filters.items():
        passed &= _passing(runs, key, "*" if (key, value) == ("purpose", "all") else value)
    if not passed.any():
        asked = listed([printable(f"{key}={value}") for key, value in filters.items()])
        raise InputError(f"no run has {asked} together")
    return runs[passed]


def _of_default_purpose(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs of sweeps, or in a folder without any, those of `compare`."""
    for purpose in ("experiment", PURPOSE):
        if (own := runs["purpose"].eq(purpose)).any():
            return runs[own]
    purposes = sorted(set(runs["purpose"]))
    raise InputError(
        f"all recorded runs belong to {listed(purposes)}, and are left out unless you add purpose={','.join(purposes)}"
    )


def shared_runs(runs: pd.DataFrame, min_shared: float) -> pd.DataFrame:
    """The largest comparison among these runs of one limit: those on the instances and seeds that all finished.

    Variants join for as long as the share `min_shared` of the instances stays common to all. So one that has run
    almost nothing is set aside, instead of cutting everybody down to that. If no two share a run, nobody is compared.
    """
    finished = runs[runs["ok"]]
    if finished.empty:
        return finished
    variant, names = pd.factorize(finished["algo"], sort=True)
    cell = finished.groupby(["instance", "seed"]).ngroup().to_numpy()
    done = np.zeros((len(names), cell.max() + 1), bool)
    done[variant, cell] = True
    instance_of = np.empty(done.shape[1], int)
    instance_of[cell] = pd.factorize(finished["instance"])[0]

    # Variants that finished the same runs stand or fall together, and there are usually few such patterns.
    pattern_of, _ = pd.factorize(np.array([row.tobytes() for row in done], object))
    patterns = done[np.unique(pattern_of, return_index=True)[1]]
    variants_of = np.bincount(pattern_of)
    joined, shared = max(
        (_grow(patterns, start, instance_of, min_shared) for start in range(len(patterns))),
        key=lambda grown: comparison_size(variants_of[grown[0]].sum(), _instances(grown[1], instance_of)),
    )
    compared = np.isin(pattern_of, joined)
    if compared.sum() == 1 < len(names):
        return finished[:0]
    return finished[compared[variant] & shared[cell]]


def _grow(patterns: np.ndarray, start: int, instance_of: np.ndarray, min_shared: float) -> tuple[list[int], np.ndarray]:
    """The patterns that can join this one, those most like it first, and the cells that they all share."""
    joined, shared = [], patterns[start]
    fewest = max(1, min_shared * _instances(shared, instance_of))
    for other in np.argsort(-patterns[:, shared].sum(axis=1), kind="stable").tolist():
        if _instances(narrower := shared & patterns[other], instance_of) >= fewest:
            joined.append(other)
            shared = narrower
    return joined, shared


def _instances(cells: np.ndarray, instance_of: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(instance_of[cells])))


def comparison_size(variants: int, instances: int) -> tuple[bool, int, int]:
    """Any comparison beats a lone variant. After that the larger table wins, and then the one with more variants."""
    return variants > 1, variants * instances, variants


def labelled(runs: pd.DataFrame, labels: Mapping[str, str], recorded: pd.DataFrame) -> pd.DataFrame:
    """The runs with labels for the names of variants and instances. The column `name` keeps each variant's own.

    Raises:
        InputError: If nothing that is `recorded` has one of the names, or two would be shown under one label.
    """
    known = {*runs["algo"], *recorded["algo"], *recorded["instance"]}
    for name in labels.keys() - known:
        raise InputError(f"labels: {unknown('name', name, {*runs['algo'], *recorded['algo']})}")
    runs = runs.assign(name=runs["algo"])
    for column in ("algo", "instance"):
        shown = pd.Series({name: labels.get(name, name) for name in runs[column].unique()})
        for label in shown[shown.duplicated()]:
            raise InputError(f"labels: {listed(shown.index[shown == label].tolist())} would share the label {label!r}")
        runs[column] = runs[column].map(shown)
    return runs


def split_list(value: str) -> list[str]:
    """The items of `a,b` or `[a,b]`. A comma in brackets, as in `sa(x=1,y=2)`, is part of its item."""
    if value.startswith("[") and value.endswith("]"):
        value = value[1:-1]
    return [item[1:-1] if len(item) > 1 and item[0] == item[-1] in "'\"" else item for item in split_commas(value)]


def as_number(key: str, text: str, wanted: str = "a number") -> Any:
    """The value of a key that no config holds. A whole number is an `int`."""
    try:
        number = int(text) if text.isdecimal() else float(text)
        require_number(key, number)
    except (ValueError, OverflowError):
        raise InputError(f"{key} must be {wanted}, not {text!r}") from None
    return int(number) if number == int(number) else number


def _passing(runs: pd.DataFrame, key: str, value: str) -> pd.Series:
    column = runs["experiments"].explode() if key == "experiment" else runs["algo" if key == "name" else key]
    recorded = column.dropna().unique().tolist()
    aliases = _aliases(runs, key)
    spellings = {option: [_spelled(option), *aliases(option)] for option in recorded}
    chosen = []
    # A name that only looks like a list, such as `a,b`, is taken whole.
    for item in [value] if value in recorded else split_list(value):
        if not (found := _matches(_spelled(as_number(key, item)) if key in _NUMBERS else item, spellings)):
            known = listed([printable(_spelled(option)) for option in sorted(recorded)], 20) or "none"
            raise InputError(f"no run has {key}={printable(item)}. Recorded: {known}")
        chosen += found
    return column.isin(chosen).groupby(level=0).any()


def _matches(item: str, spellings: Mapping[Any, Sequence[str]]) -> list[Any]:
    exact = [option for option, names in spellings.items() if item in names]
    return exact or [option for option, names in spellings.items() if fnmatch.fnmatchcase(names[0], item)]


def _aliases(runs: pd.DataFrame, key: str) -> Callable[[str], Iterable[str]]:
    """What else a recorded value answers to: a variant to its algorithm, an instance to its name without the mark."""
    if key == "algo":
        configs = runs.groupby("algo")["config"].first()
        return lambda name: (name.partition("(")[0].partition("@")[0], algorithm_of(configs[name]).get("name", name))
    return lambda name: [name.rpartition("@")[0] or name] if key == "instance" else []


def algorithm_of(config: Any) -> dict[str, Any]:
    """The node `algo` of a row's config. It is empty if none was recorded."""
    try:
        return dict(json.loads(config)["algo"])
    except (TypeError, ValueError, KeyError):
        return {}


def _spelled(option: Any) -> str:
    return option if isinstance(option, str) else str(int(option) if option == int(option) else option)
