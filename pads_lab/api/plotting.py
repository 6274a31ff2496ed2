"""A picture of an answer."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from pads_lab.api.instances import require_instance
from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.measuring import measure
from pads_lab.lab.settings import solve_settings
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution, feasible_sites
from pads_lab.report.picture.render import draw

if TYPE_CHECKING:  # `report` must be the first to import matplotlib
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
