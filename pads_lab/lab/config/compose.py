"""The config of a verb that takes just one. Hydra is imported only when it is needed."""

from __future__ import annotations

import threading
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from pads_lab.lab.config.folders import ConfigDirs

if TYPE_CHECKING:
    from omegaconf import DictConfig

_COMPOSING = threading.RLock()  # neither Hydra's imports nor its parser can be shared among threads


def compose(
    overrides: Sequence[str] = (),
    config_dirs: ConfigDirs = (),
    primary: str = "config",
    defaults: Mapping[str, Any] | None = None,
) -> DictConfig:
    """What a `Sweep` of one combination gives. Every fault is an `InputError`."""
    with _COMPOSING:
        from pads_lab.lab.config.sweep import Sweep

        return Sweep(overrides, config_dirs, primary, defaults).only().cfg
