"""Compiling ahead of time."""

import numpy as np

from pads_lab.oracles.distances import Oracle
from pads_lab.problem.instance import Instance
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Engine


class Stepwise:
    """A walk that takes each step from Python."""

    def search(self, run: SearchRun) -> None:
        state = run.start()
        while not run.done():
            state.limit = run.limit(state)
            run.move(state)
            run.judge(state)


def rehearse(engine: Engine, oracle: Oracle) -> None:
    """Run an engine briefly on an instance that is enumerated and on one that is searched."""
    for side, pads in ((3, 3), (12, 12)):
        engine.run(oracle(lattice(side, pads)), Limits(iterations=3000))


def lattice(side: int, pads: int) -> Instance:
    """A square of uneven roads with a site at every intersection, and a budget for about this many pads."""
    places = np.arange(side * side, dtype=np.int32)
    roads = np.concatenate([np.column_stack([places[:-step], places[step:]]) for step in (1, side)])
    shipments = np.concatenate([np.column_stack([places, np.roll(places, step)]) for step in (2, side * side // 2)])
    lengths, costs = 10 + np.arange(len(roads)) ** 2 % 17, 10 + places.astype(np.int64) ** 3 % 7
    return Instance(len(places), roads, lengths, places, costs, shipments, np.ones(len(shipments), int), 12 * pads)
