"""Pictures of an answer, and of the inside of a run."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from pads_lab.api.instances import require_instance
from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.measuring import measure
from pads_lab.lab.settings import solve_settings
from pads_lab.problem.arguments import require_choice
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution, feasible_sites
from pads_lab.report.picture.render import draw

if TYPE_CHECKING:  # `report` must be the first to import matplotlib
    import pandas as pd
    from matplotlib.figure import Figure


@naming_files()
def plot(
    instance: Instance,
    solution: Iterable[int] | Solution = (),
    *,
    oracle: Any = None,
    threads: int = 1,
    config_dir: ConfigDir = None,
) -> "Figure":
    """Draw the roads, the pads and the area that each serves, beside the demand.

    An instance without coordinates is laid out from its distances.

    Args:
        instance: What `read`, `generate` or `from_tables` gives.
        solution: A `Solution`, or its sites, numbered from 1. Without it the instance is drawn alone.
        oracle: How distances are found; by default `"auto"`.
        threads: Threads for the distances.
        config_dir: More folders of YAML files and modules, besides `./conf`.

    Returns:
        A figure that shows itself in a notebook. `savefig` writes it to a file.

    Raises:
        InfeasibleError: With the rule that the answer breaks.
    """
    require_instance(instance)
    sites = feasible_sites(instance, solution.sites if isinstance(solution, Solution) else solution)
    keys = {"threads": threads} | ({} if oracle is None else {"oracle": oracle})
    return plot_as_set(instance, sites, solve_settings(as_overrides((), keys), config_dirs(config_dir)))


def plot_as_set(instance: Instance, sites: tuple[int, ...], settings: dict[str, Any]) -> "Figure":
    """The picture of a feasible answer, with the `oracle` and `threads` of a config."""
    distances = measure(settings, instance, settings["threads"], warn).proving
    return draw(distances, distances.evaluate(sites))


def plot_log(*runs: Any, x: str = "iteration") -> "Figure":
    """Draw the inside of runs that were made with `log=True`: aligned panels, under the remarks of `diagnose`.

    Args:
        *runs: Each a `Solution`, what `show` gives, rows of what `run` gives, a log as a DataFrame, or a list of these.
            A mapping names them. Several are laid over each other.
        x: `iteration`, or `seconds`, which is fairer to runs whose iterations differ in cost.

    Returns:
        A figure that shows itself in a notebook. `savefig` writes it to a file.

    Raises:
        InputError: If a run has no log.
    """
    from pads_lab.report.log import log_figure

    require_choice("x", x, ("iteration", "seconds"))
    if not (found := list(_logged(runs))):
        raise InputError("plot_log needs a run, such as what solve(..., log=True) gives")
    # Of a recorded run's instance, seed and limit, a name says only those that tell it from the others.
    common = set.intersection(*(set(parts[1:]) for parts, _, _ in found))
    names = [
        ", ".join(part for part in parts if part not in common) or f"run {number}"
        for number, (parts, _, _) in enumerate(found, 1)
    ]
    if len(set(names)) < len(names):
        names = [f"{number}. {name}" for number, name in enumerate(names, 1)]
    logs, notes = {}, []
    for name, (_, log, remarks) in zip(names, found, strict=True):
        if x not in log or not log[x].count():
            raise InputError(f"the log of {name} has no {x}")
        logs[name] = log
        notes += [f"{name}: {remark}" if len(found) > 1 else remark for remark in remarks]
    return log_figure(logs, notes, x)


def diagnose(run: Any) -> list[str]:
    """Look for the usual diseases in a run that was made with `log=True`.

    Args:
        run: One run, as `plot_log` takes it.

    Returns:
        A plain sentence for each disease, and none for a run that proved its answer optimal.

    Raises:
        InputError: If the run has no log, or there are several.
    """
    if len(found := list(_logged(run))) != 1:
        raise InputError(f"diagnose takes one run, not {len(found):,}")
    return found[0][2]


def _logged(given: Any) -> "Iterator[tuple[list[str], pd.DataFrame, list[str]]]":
    """The parts of the name, if it has one, the log and the remarks of each run."""
    import pandas as pd

    from pads_lab.api.results.showing import Shown, show
    from pads_lab.report.log import remarks

    if isinstance(given, Solution):
        yield [], given.log, remarks(given.log, given.operators, "optimal" if given.optimal else given.stopped_by)
    elif isinstance(given, Shown):
        parts = [part.format_map(given.row) for part in ("{algo}", "{instance}", "seed {seed}", "{limit}")]
        if given.log is None:
            raise InputError(f"the run of {', '.join(parts)} has no log: make it with log=true")
        yield parts, given.log, remarks(given.log, given.operators, given.row["stopped_by"])
    elif isinstance(given, pd.Series | str):
        yield from _logged(show(given, picture=False))
    elif isinstance(given, pd.DataFrame) and {"run_id", "status", "algo"} <= set(given):  # a log may have any of them
        yield from _logged([given.iloc[number] for number in range(len(given))])
    elif isinstance(given, pd.DataFrame):
        for name, log in given.groupby("run_id", sort=False) if "run_id" in given else [("", given)]:
            yield [str(name)], log, remarks(log, None)
    elif isinstance(given, Mapping):
        yield from (([str(name)], log, said) for name, each in given.items() for _, log, said in _logged(each))
    elif isinstance(given, list | tuple):
        yield from (found for each in given for found in _logged(each))
    else:
        raise InputError(f"a run must be a Solution, a recorded run or a log, not {type(given).__name__}")
