"""One answer to one instance: finding it, scoring it and proving how good it is."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from pads_lab.api.instances import require_instance
from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.formats.answer import tell_left_out
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.overrides import is_override
from pads_lab.lab.config.values import READING_KEYS, switch
from pads_lab.lab.execute import Control, execute, execute_and_prove
from pads_lab.lab.measuring import available_cores, measure
from pads_lab.lab.settings import solve_settings
from pads_lab.lab.spec import Spec
from pads_lab.native.clock import process_time
from pads_lab.oracles.auto import AutoOracle
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import NewBest, Solution, TracePoint, feasible_sites


class Solver:
    """`solve` and `bound` in two steps, so that a wrong setting is refused before any input is read.

    Args:
        settings: What `solve_settings` gives.
        notify: Called with each notice for the user.
    """

    def __init__(self, settings: Mapping[str, Any], notify: Callable[[str], None]) -> None:
        spec, cores = Spec.of(settings), available_cores()
        if spec.limits.threads > cores:
            # Without a time limit, the answer must be the same on every machine.
            is_timed = spec.limits.time_limit is not None
            what = f"so {cores} are used" if is_timed else "which makes the search slower"
            notify(f"threads={spec.limits.threads} exceeds the {cores} cores of this machine, {what}")
            spec = replace(spec, limits=spec.limits._replace(threads=cores)) if is_timed else spec
        self._spec, self._log, self._engine = spec, switch(settings, "log"), spec.build()

    def answer(self, instance: Instance, control: Control, proves: bool = False) -> Solution:
        """Find the distances and search. With `proves`, part of the limit goes to a lower bound."""
        measured = measure(self._spec.algorithm, instance, self._spec.limits.threads, control.notify)
        control = replace(control, log=self._log)
        outcome = (execute_and_prove if proves else execute)(self._spec, measured, control, self._engine)
        tell_left_out(outcome.solution, control.notify)
        end = TracePoint(process_time() - (control.started or 0), outcome.iterations, outcome.solution.score)
        statistics: dict[str, Any] = {"operators": outcome.operators, "methods": outcome.methods}
        solution = replace(outcome.solution, stopped_by=outcome.stopped_by, statistics=statistics)
        picture = _log_as_html if outcome.log else None
        return replace(solution, history=outcome.trace or (end,), samples=outcome.log, picture=picture)


def _log_as_html(solution: Solution) -> str:
    from pads_lab.api.pictures import as_html
    from pads_lab.api.plotting import plot_log

    return as_html(plot_log(solution), "The inside of the run")


@naming_files()
def solve(
    instance: Instance | ArrayLike,
    algo: Any = None,
    *overrides: str,
    on_best: Callable[[NewBest], object] | None = None,
    config_dir: ConfigDir = None,
    **keys: Any,
) -> Solution:
    """Search for a good answer.

    Args:
        instance: What `read`, `generate` or `from_tables` gives. With the key `medians` it may be an array of
            points, and `rounding`, `metric`, `weights` and `candidates` are then as for `from_points`.
        algo: An algorithm's name, an engine or a `Program`. The default is `"default"`.
        overrides: Keys as on the command line, such as `"accept.start=0.1"`.
        on_best: Called with each new best answer, as a `NewBest`.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: Any key of the command line, such as `seed=1`, `threads=2`, `accept="late_acceptance"` or
            `operators=["swap", "close"]`. `time_limit` is in seconds, 4 by default, and includes the distances.
            `work` or `iterations` replaces it and makes the answer repeatable. A role also takes a component that you
            built, and `operators` a list of them, or a dict of them by name. `log=True` samples the inside of the
            run, as the answer's `log`.

    Returns:
        The best answer, scored exactly. Its `trace` ends on that score.

    Raises:
        InputError: If a key or a value is wrong.
        PluginError: If a component of your own fails.
    """
    control, instance = Control(warn, process_time(), on_best=on_best), _as_instance(instance, keys)
    return Solver(_settings("solve", algo, overrides, config_dir, keys), warn).answer(instance, control)


@naming_files()
def bound(
    instance: Instance | ArrayLike, algo: Any = None, *overrides: str, config_dir: ConfigDir = None, **keys: Any
) -> Solution:
    """Find an answer, and prove how much better any answer can be.

    The arguments and errors are those of `solve`. Part of `time_limit` goes to the search and the rest to the proof,
    which ends early if it shows that the answer is optimal.

    Returns:
        The best answer, with `objective_bound`, `score_bound` and `optimal`.
    """
    control, instance = Control(warn, process_time()), _as_instance(instance, keys)
    return Solver(_settings("bound", algo, overrides, config_dir, keys), warn).answer(instance, control, proves=True)


def evaluate(instance: Instance, sites: Iterable[int] | Solution) -> Solution:
    """Score an answer exactly.

    Args:
        instance: What `read`, `generate` or `from_tables` gives.
        sites: The sites that get a pad, numbered from 1, or a `Solution`.

    Returns:
        The answer with its cost, objective and score.

    Raises:
        InfeasibleError: With the rule that the answer breaks.
    """
    require_instance(instance)
    chosen = feasible_sites(instance, sites.sites if isinstance(sites, Solution) else sites)
    solution = AutoOracle()(instance).evaluate(chosen)
    tell_left_out(solution, warn)
    return solution


def _as_instance(given: Any, keys: dict[str, Any]) -> Instance:
    """Takes out of `keys` those that make an instance of points."""
    if "medians" in keys and not isinstance(given, Instance | str):
        from pads_lab.formats.medians import from_points

        own = ("medians", "rounding", "metric", "weights", "candidates")
        return from_points(given, **{key: keys.pop(key) for key in own if key in keys})
    require_instance(given)
    return given


def _settings(
    verb: str, algo: Any, overrides: Sequence[str], config_dir: ConfigDir, keys: dict[str, Any]
) -> dict[str, Any]:
    if isinstance(algo, str) and is_override(algo) and not algo.startswith((".", "/", "~")):
        algo, overrides = None, (algo, *overrides)
    given = as_overrides(overrides, keys if algo is None else {"algo": algo, **keys})
    for key in (item.group for item in given):
        if key in ("budget", "toll", "suite", "instance", *READING_KEYS):
            raise InputError(f"{verb} takes no {key}: that is settled by the instance, as in read(path, budget=...)")
    return solve_settings(given, config_dirs(config_dir))
