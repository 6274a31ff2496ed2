"""Few pads in an instance that has no table: search among as many sites as a table can hold.

In the graph, each move then walks thousands of stops, and lists of nearest sites are too short for the relaxation.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from pads_lab.bounds.shortlist import lists_fall_short
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s
from pads_lab.search.driver.model import Model, build_model
from pads_lab.search.driver.run import Run
from pads_lab.search.driver.search import Components, Search
from pads_lab.search.stepping import walk

SPREAD = 0.6  # the share of the limit for the first shortlist
HEATS = (0.3, 0.15, 0.05)  # of the walks around the best answer
LEAST_SITES_PER_PAD, SITES_PER_PAD, EXTRA_SITES = 5, 15, 500
CENTRALITY = 6  # a site that is 1% nearer to the shipments may cost this many per cent more


def needs_shortlist(distances: Distances) -> bool:
    if distances.tabulator is None or distances.short_reach or not (distances.in_graph or lists_fall_short(distances)):
        return False
    return LEAST_SITES_PER_PAD * (distances.likely_pads + 2) <= distances.tabulator.most < len(distances.sites)


def search_shortlists(run: Run, model: Model, components: Components, solve: Callable[[Run, Model], None]) -> None:
    """Let `solve` work on sites from all over the graph, and then walk on the sites around the best answer."""
    distances, random = run.distances, np.random.default_rng(run.random.getrandbits(63))
    assert distances.tabulator is not None
    size = min(distances.tabulator.most, int(SITES_PER_PAD * distances.likely_pads) + EXTRA_SITES)
    began = run.used
    spread = build_model(distances.restricted(_spread(model, min(2 * size, distances.tabulator.most), random)))
    _delegate(run, spread, solve, SPREAD if _affords_another(run, began) else 1.0)
    for number, heat in enumerate(HEATS):
        if run.stopped_by or not run.best:
            return
        began = run.used
        near = build_model(distances.restricted(_around(model, distances.sites_of(run.best), size, random)))
        until = run.used + (1 - run.used) / (len(HEATS) - number) if _affords_another(run, began) else 1.0
        with run.crediting("shortlists"):
            run.on_each_thread(partial(_walk, near, components, heat, until))


def _affords_another(run: Run, began: float) -> bool:
    """Whether enough is left for a further table, judged by the one that was started at this share of the limit."""
    return 1 - run.used > 5 * (run.used - began)


def _spread(model: Model, size: int, random: np.random.Generator) -> Int32s:
    """The sites at the busiest stops, and from each small region the one that is cheapest and most central."""
    distances, homes, mass = model.distances, model.fields["home"], model.fields["mass"][: model.fields["stop_count"]]
    assert distances.tabulator is not None
    sample = random.choice(distances.ends[:, 0], 32, p=distances.weights / distances.weights.sum())
    remoteness = distances.tabulator.rows(distances.stops[sample]).mean(axis=0, dtype=np.float64)[homes]
    price = np.log(distances.costs) + CENTRALITY * np.log1p(remoteness)
    busy = model.fields["nearest_sites"][np.argsort(-mass, kind="stable")[: size // 8], 0]
    regions = np.array_split(np.argsort(homes), size - len(busy))  # neighbouring stops have neighbouring numbers
    return np.union1d(busy, [region[price[region].argmin()] for region in regions]).astype(np.int32)


def _around(model: Model, pads: Int32s, size: int, random: np.random.Generator) -> Int32s:
    """The pads and a draw of other sites, which favours the near and the cheap."""
    distances = model.distances
    keys = distances.near(distances.places[pads])[model.fields["home"]] * distances.costs.astype(np.float64) ** 2
    return np.union1d(pads, np.argsort(keys * random.uniform(0.3, 1, len(keys)))[:size]).astype(np.int32)


def _delegate(run: Run, model: Model, solve: Callable[[Run, Model], None], share: float) -> None:
    """A run of its own, because what it proves holds only for its sites."""
    began, limits = run.elapsed, run.limits_until(run.used + share * (1 - run.used))
    inner = Run(model.distances, limits, run.random.getrandbits(63), run.threads, run.tally)
    inner.log = run.log
    solve(inner, model)
    inner.services = None  # a cycle would keep its table alive
    run.trace += [point._replace(seconds=began + point.seconds) for point in inner.trace]
    run.best, run.best_objective, run.methods = inner.best, inner.best_objective, inner.methods
    run.iteration, run.best_iteration, run.operators = inner.iteration, inner.best_iteration, inner.operators


def _walk(model: Model, components: Components, heat: float, until: float, run: Run) -> None:
    search = Search(run, model, components)
    search.start(model.distances.sites_of(run.best))
    search.calibrate()
    search.state.scale *= heat
    search.advance(walk, until=until)
