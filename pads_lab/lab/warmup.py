"""Compiles every packaged algorithm, part and oracle, by rehearsing each on tiny instances."""

import compileall
import os
import sys
from importlib.machinery import ModuleSpec
from pathlib import Path

from pads_lab.lab.build import build_engine, build_oracle
from pads_lab.lab.config import CONTEST_TIME_LIMIT
from pads_lab.lab.config_cache import solve_settings
from pads_lab.lab.config_folders import PACKAGED, ROLES, Folders
from pads_lab.lab.suites import packaged_option
from pads_lab.search.warmup import rehearse

_HOST = "sa"  # it takes a part in every role
_NEEDED = {"given": {"answer": [1]}}


def rehearsals() -> list[str]:
    """Each as GROUP=OPTION. The first two share the least code, so two processes can start on them at once."""
    options = Folders(()).options
    every = [f"{group}={name}" for group in ("algo", "oracle", *ROLES) for name in options(group)]
    return list(dict.fromkeys([f"algo={_HOST}", "algo=exact" if "algo=exact" in every else every[0], *every]))


def compile_option(rehearsal: str) -> None:
    """Compile what one option needs. For an algorithm, `solve` also finds its composed config waiting."""
    group, name = rehearsal.split("=")
    settings = solve_settings([CONTEST_TIME_LIMIT, f"algo={name if group == 'algo' else _HOST}"])
    if group != "algo":
        settings[group] = packaged_option(group, name) | _NEEDED.get(name, {})
    rehearse(build_engine(settings), build_oracle(settings))
    if rehearsal == "algo=default":
        solve_settings([CONTEST_TIME_LIMIT])
        _write_bytecode_of_libraries()


def write_bytecode() -> None:
    """For the package, wherever we may, even if Python is told to write none."""
    for folder in (Path(__file__).parents[1], PACKAGED.with_name("generators")):
        compileall.compile_dir(folder, quiet=2)


def _write_bytecode_of_libraries() -> None:
    """Some installers write none, and numba's import then takes a third of the contest's time limit."""
    for module in list(sys.modules.values()):
        spec = getattr(module, "__spec__", None)
        if isinstance(spec, ModuleSpec) and spec.cached and spec.origin and not os.path.exists(spec.cached):
            compileall.compile_file(spec.origin, quiet=2)
