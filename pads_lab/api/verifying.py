"""Testing a component of your own against the contract of its role."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.lab.build import build_oracle
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.values import switch
from pads_lab.lab.execute import Control, execute
from pads_lab.lab.measuring import Measured
from pads_lab.lab.settings import solve_settings
from pads_lab.lab.spec import Spec
from pads_lab.oracles.distances import Distances
from pads_lab.search.contract import Contract
from pads_lab.search.outcome import Engine, Outcome

ITERATIONS = 1000  # of each run
_GROUPS = {
    "search": "algo",
    "run": "algo",
    "build": "construct",
    "move": "operators",
    "limit": "accept",
    "choose": "select",
    "draw": "sites",
    "steer": "penalty",
    "__call__": "oracle",
}


@dataclass(frozen=True)
class Verified:
    """What `verify` returns. `passed` says what each check found."""

    passed: tuple[str, ...]

    def __repr__(self) -> str:
        return "\n".join(f"ok: {check}" for check in self.passed)

    def _repr_html_(self) -> str:
        return f"<pre>{self!r}</pre>"


@naming_files()
def verify(
    *components: Any, on_pass: Callable[[str], object] | None = None, config_dir: ConfigDir = None, **keys: Any
) -> Verified:
    """Run the contract tests on a component, an engine or an oracle.

    It runs inside `sa`, unless an algorithm is given, on small built-in instances. Opening an open site or closing a
    closed one is an error here, though a real run lets it pass.

    Args:
        components: Objects, whose roles follow from their methods, or keys as on the command line, such as
            `"accept=mine"`.
        on_pass: Called with each check as it passes.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: Any key of `solve`, such as `accept=MyRule()`. `iterations` is the length of each run, 1000 by default.

    Returns:
        The checks, all of which passed.

    Raises:
        PluginError: At the first check that fails, with the cause and, where there is one, the line.
        InputError: If nothing is given to verify, or a key is wrong.
    """
    objects = as_overrides((), _by_group([one for one in components if not isinstance(one, str)]))
    overrides = as_overrides([*(text for text in components if isinstance(text, str)), *objects], keys)
    named = {item.key for item in overrides}
    if named.isdisjoint([*_GROUPS.values(), "methods"]):
        raise InputError("name what to verify, as in operators=[mine], accept=mine or algo=mine")
    settings = solve_settings(
        overrides if named & {"algo", "methods"} else ["algo=sa", *overrides], config_dirs(config_dir)
    )
    limits = {"iterations": settings["iterations"] or ITERATIONS, "work": None, "patience": None, "target_score": None}
    spec = Spec.of(settings | limits | {"enumerate": False, "threads": 1})
    control = Control(warn, strict=True, log=switch(settings, "log"))

    def run(engine: Engine, distances: Distances, seed: int) -> Outcome:
        return execute(spec.with_seed(seed), Measured(distances, distances), control, engine)

    passed = []
    for promise, check in Contract(spec.build(), build_oracle(spec.algorithm), run).checks():
        check()
        passed.append(promise)
        if on_pass:
            on_pass(promise)
    return Verified(tuple(passed))


def _by_group(components: list[Any]) -> dict[str, Any]:
    groups: dict[str, Any] = {}
    for component in components:
        kind = component if isinstance(component, type) else type(component)
        if (group := next((group for method, group in _GROUPS.items() if method in dir(kind)), None)) is None:
            raise InputError(f"{kind.__name__} is no component, as it has none of the methods {', '.join(_GROUPS)}")
        if group in groups and group != "operators":
            raise InputError(f"an algorithm has one component as {group}, so verify them one at a time")
        groups[group] = [*groups.get(group, ()), component] if group == "operators" else component
    return groups
