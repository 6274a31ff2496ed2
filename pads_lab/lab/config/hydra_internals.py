"""Hydra's loader over conf/, made to let parts be swapped under any algorithm.

Hydra's public `compose` goes through a global instance, which a running app, ours or the user's, already holds.
"""

from collections.abc import Sequence
from typing import Any

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.types import RunMode
from omegaconf import DictConfig, open_dict

from pads_lab.lab.config.folders import PACKAGED, ROLES
from pads_lab.lab.config.overrides import Override


class Loader(ConfigLoaderImpl):
    """Takes overrides that have been through `config.prepare_overrides`."""

    def __init__(self) -> None:
        if version.getbase() is version._UNSPECIFIED_:
            version.setbase("1.3")
        super().__init__(create_config_search_path(str(PACKAGED)))

    def job(self, primary: str, overrides: Sequence[str]) -> DictConfig:
        """One job's config, without Hydra's own section."""
        cfg = self.load_configuration(primary, list(overrides), RunMode.RUN)
        with open_dict(cfg):
            del cfg["hydra"]
        return cfg

    def chosen(self, primary: str, overrides: Sequence[str]) -> dict[str, list[str]]:
        """The options picked in each group."""
        picked: dict[str, list[str]] = {}
        for default in self.compute_defaults_list(primary, list(overrides), RunMode.RUN).defaults:
            group, _, option = str(default.config_path).partition("/")
            if option and default.parent in ("config", primary):  # and not what an option includes
                picked.setdefault(group, []).append(option)
        return picked

    def load_configuration(self, config_name: Any, overrides: list[str], *args: Any, **kwargs: Any) -> DictConfig:
        self._loading = config_name, overrides
        return super().load_configuration(config_name, overrides, *args, **kwargs)

    def _load_single_config(self, default: Any, repo: Any) -> Any:
        """An algorithm's file may hold settings for its own parts. They must not reach a part that replaces one."""
        loaded: Any = super()._load_single_config(default, repo)
        if not default.config_path.startswith("algo/"):
            return loaded
        primary, overrides = self._loading
        for role in [role for role in (*ROLES, "oracle") if role in loaded.config]:
            others = [text for text in overrides if Override.parse(text).key != role]
            if others == overrides:
                continue
            now = self.chosen(primary, overrides).get(role)
            if role == "operators" and now:
                for name in set(loaded.config[role] or ()).difference(now):
                    del loaded.config[role][name]
            elif not now or now != self.chosen(primary, others).get(role):
                del loaded.config[role]
        return loaded
