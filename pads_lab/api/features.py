"""An instance described in numbers."""

import os
from typing import Any

from pads_lab.api.instances import read, require_instance
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.lab.features import FEATURES, features_of
from pads_lab.oracles.auto import AutoOracle
from pads_lab.problem.instance import Instance


class Features(dict[str, float]):
    """A dict from each feature's name to its value. Printed, or shown in a notebook, it also says what each means."""

    def __str__(self) -> str:
        return "\n".join(f"{name:23}{value:>11}  {meaning}" for name, value, meaning in self._rows())

    def _repr_html_(self) -> str:
        row = '<tr><th>{}</th><td>{}</td><td style="text-align:left">{}</td></tr>'
        return f"<table>{''.join(row.format(*cells) for cells in self._rows())}</table>"

    def _rows(self) -> list[tuple[str, str, str]]:
        return [(name, _short(self[name]), meaning) for name, meaning in FEATURES.items() if name in self]


def features(instance: Instance | str | os.PathLike[str], **options: Any) -> Features:
    """Describe an instance by sixteen numbers, without solving it.

    Args:
        instance: What `read`, `generate` or `from_tables` gives, or a path that `read` takes.
        options: With a path, the other arguments of `read`, such as `budget`.

    Returns:
        The features by name. They are the ones that runs record, and from which the leaderboard draws its map.

    Raises:
        InputError: If the file cannot be read, or options are given with an `Instance`.
    """
    if isinstance(instance, str | os.PathLike):
        instance = read(instance, **{"notify": warn, **options})
    elif options:
        raise InputError(f"{next(iter(options))} says how a file is read, and there is no file here")
    require_instance(instance)
    return Features(features_of(AutoOracle()(instance)))


def _short(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
