"""Answers: the contest's output format, and the JSON object that speaks the user's names and units."""

import json
from typing import Any

from pads_lab.formats.integers import Integers
from pads_lab.formats.source import Notify, Origin, Source, counted, quoted, read_source
from pads_lab.formats.units import unscaled
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.solution import Solution

_NAMED = 10


def read_answer(path: Origin) -> list[int]:
    """The site numbers in an answer file, or in the JSON that `describe` gives. Feasibility is not judged here."""
    source = read_source(path)
    if source.text.lstrip().startswith("{"):
        return _sites_in_json(source)
    numbers = Integers(source)
    count = int(numbers.values[0])
    if count < 0:
        raise numbers.error(0, f"an answer starts with its number of sites, which cannot be {count}")
    if count != (listed := len(numbers.values) - 1):
        raise numbers.error(min(count + 1, listed), f"the answer announces {counted(count, 'site')} but lists {listed}")
    return numbers.values[1:].tolist()


def _sites_in_json(source: Source) -> list[int]:
    try:
        sites = json.loads(source.text).get("sites")
    except (ValueError, RecursionError) as error:
        raise source.error(getattr(error, "lineno", 1), f"not valid JSON: {getattr(error, 'msg', error)}") from None
    if not isinstance(sites, list) or any(type(site) is not int for site in sites):
        raise source.error(1, 'a JSON answer needs "sites", a list of site numbers')
    return sites


def write_answer(solution: Solution) -> str:
    return "".join(f"{number}\n" for number in (len(solution.sites), *solution.sites))


def tell_left_out(solution: Solution, notify: Notify) -> None:
    """Name the clients that an answer does not serve, if there are any."""
    if clients := solution.unserved:
        names = ", ".join(map(quoted, clients[:_NAMED])) + ", ..." * (len(clients) > _NAMED)
        count = counted(len(clients), "client")
        notify(f"the answer leaves out {count} with no route to its pads, and its objective has a penalty: {names}")


def describe(instance: Instance, solution: Solution) -> dict[str, Any]:
    """A solution in the user's terms. `sites` are numbers, as in an answer file; `pads` name their intersections."""
    units = instance.units or Units()
    total_digits = units.length_digits + units.weight_digits
    description = {
        "sites": [int(site) for site in solution.sites],
        "pads": [instance.name_of(int(instance.sites[site - 1])) for site in solution.sites],
        "cost": unscaled(solution.cost, units.cost_digits),
        "objective": unscaled(solution.objective, total_digits),
        "baseline": unscaled(solution.baseline, total_digits),
        "score": solution.score,
    }
    if solution.unserved:
        description["unserved"] = list(solution.unserved)
    if solution.objective_bound is not None:
        description["score_bound"] = solution.score_bound
        description["objective_bound"] = unscaled(solution.objective_bound, total_digits)
        description["optimal"] = bool(solution.optimal)
    return description
