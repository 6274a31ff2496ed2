"""`by=`: the runs of a leaderboard, split by something that their instances have, or by their limit."""

import json
from typing import NamedTuple

import pandas as pd

from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import unknown
from pads_lab.lab.features import FEATURES
from pads_lab.report.leaderboard.selection import shared_runs
from pads_lab.report.text import counted, listed

_TERMS = ("budget", "toll")  # an instance has its own, unless a setting replaces it
_AMOUNTS = ["time_limit", "work", "iterations"]
LIMIT_KEYS = ("limit", *_AMOUNTS, "threads")


class Split(NamedTuple):
    """Runs by the values of one key.

    Attributes:
        key: As the user gave it.
        runs: Those that have a value, with it as `value` and in its order. `x` is its place on an axis, if it has one.
        caption: What the key is, and what the values rest on.
        notes: What was left out.
    """

    key: str
    runs: pd.DataFrame
    caption: str
    notes: list[str]


def by_instance_key(key: str, runs: pd.DataFrame, recorded: pd.DataFrame) -> Split:
    """The compared runs by a feature, which `recorded` has for each digest, or by a setting.

    Raises:
        InputError: If it is no feature, and no instance has such a setting.
    """
    by_digest = runs.groupby("instance_digest")
    configs = by_digest["instance_config"].first().fillna("{}")
    settings = pd.json_normalize(configs.map(json.loads).tolist()).set_axis(configs.index)
    settings = settings.assign(family=by_digest["family"].first()).dropna(axis=1, how="all")
    recorded = recorded.reindex(index=configs.index, columns=[*FEATURES, *_TERMS])
    # A setting goes by the key that sets it: `instance.farms`, `demand`, `demand.reach`, `medians`.
    names = {column: column.removesuffix(".name").removeprefix("graph.").removeprefix("read.") for column in settings}
    columns = [column for column, name in names.items() if key in (column, name, f"instance.{name}")]
    if key in FEATURES and (recorded[key].count() or not columns):
        values, what = recorded[key], f"the feature {key}: {FEATURES[key]}"
    elif key in _TERMS:
        values = pd.to_numeric(settings.reindex(columns=[key])[key]).fillna(recorded[key])
        what = f"the {key}"
    elif columns:
        values, what = settings[columns].bfill(axis=1).iloc[:, 0], f"the instances' setting {key}"
    else:
        known = {*names.values(), *recorded, *LIMIT_KEYS}
        error = unknown("key", key, sorted(name for name in known if "_target_" not in name))
        raise InputError(f"by: {error} (a setting counts only if one of these instances was given it)")
    values = runs["instance_digest"].map(_of_one_kind(values.dropna()))
    lacking = runs[values.isna()]
    notes = [
        f"Left out of by={key}, for want of a recorded value: {counted(len(lacking), 'run')} on "
        f"{listed(sorted(set(lacking['instance'])), 4)}."
    ]
    runs = runs.assign(value=values, x=values if pd.api.types.is_numeric_dtype(values) else None)
    caption = f"By {what}. All variants share the runs of a value, but each value has its own instances."
    return Split(key, runs.dropna(subset="value").sort_values("value"), caption, notes if len(lacking) else [])


def _of_one_kind(values: pd.Series) -> pd.Series:
    """Numbers, whole if they all are, or else text."""
    values = values.infer_objects().convert_dtypes()
    return values if pd.api.types.is_any_real_numeric_dtype(values) else values.map(str)


def by_limit_key(key: str, selected: pd.DataFrame, min_shared: float) -> Split:
    """The runs of all limits, on the instances and seeds that they share, or a curve would show those changing.

    Raises:
        InputError: If two limits have one value of `key`.
    """
    having = selected.dropna(subset=key)
    for value, limits in having.groupby(key)["limit"].unique().items():
        if len(limits) > 1:
            both = listed([repr(limit) for limit in limits])
            raise InputError(f"by={key} would mix the limits {both}, which have {key}={value}. Use by=limit")
    entries = having.assign(algo=having.groupby(["algo", "limit"]).ngroup())
    runs = having.loc[shared_runs(entries, min_shared).index].sort_values([*_AMOUNTS, "threads", "limit"])
    left = selected[selected["ok"]].drop(runs.index).groupby("limit").size()
    counts = listed([f"{counted(count, 'finished run')} at {limit}" for limit, count in left.items()])
    cause = "" if len(having) == len(selected) else f"under a limit without {key}, or "
    notes = [f"Left out of by={key}, {cause}on instances or seeds that not all variants and limits share: {counts}."]
    x = _amounts(runs) if key == "limit" else runs[key]
    caption = "By the limit. Every mean rests on the same instances and seeds."
    return Split(key, runs.assign(value=runs[key], x=x), caption, notes if len(left) else [])


def _amounts(runs: pd.DataFrame) -> pd.Series | None:
    """Each limit's place on an axis, if they differ in nothing but their amount."""
    kinds = runs["limit"].str.replace(r"^\S+", "", regex=True)
    return runs[_AMOUNTS].astype(float).max(axis=1) if kinds.nunique() == 1 else None
