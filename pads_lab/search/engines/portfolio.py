"""The engine of the default algorithm."""

import os
from collections.abc import Mapping

import numpy as np

from pads_lab.bounds.relaxation import Relaxation
from pads_lab.search.construct.fill import first_fit
from pads_lab.search.engines.base import SearchEngine
from pads_lab.search.engines.population import _cross
from pads_lab.search.engines.walk import walk
from pads_lab.search.model import Model, build_model
from pads_lab.search.parts import Construction, Criterion, Operator, Selector, SiteSource
from pads_lab.search.relax import by_share, relax
from pads_lab.search.run import Run
from pads_lab.search.search import Parts, Search


class Portfolio(SearchEngine):
    def __init__(
        self,
        construct: Construction,
        operators: Mapping[str, Operator],
        accept: Criterion,
        select: Selector,
        sites: SiteSource,
        reward: float = 0.6,
        opening=0.12, relaxing=0.2, width=3.0, extra=100, rounds=4, heat=1.0, ending=0.1
    ) -> None:
        super().__init__(construct, Parts(operators, accept, select, sites, reward))
        self.__dict__.update({k:v for k,v in locals().items() if k not in ("self","construct")})

    def improve(self, search): ...

    def solve(self, run: Run, model: Model) -> None:
        ref=int(os.environ.get("REF",0)); B=run.distances.baseline
        def say(w,o):
            if os.environ.get("D"): print(f"{w} {ref-1e6*(1-o/B):.0f}@{run.elapsed:.2f}",end="; ")
        distances = run.distances
        whole = self.begin(run, model)
        whole.advance(walk, until=self.opening)
        say("open",run.best_objective)
        relaxation = Relaxation(distances, distances.sites_of(run.best))
        relax(run, relaxation, run.used + self.relaxing)
        say("relax",relaxation.estimate)
        order = by_share(relaxation)
        core = np.union1d(order[: int(self.width * len(run.best) + self.extra)], distances.sites_of(run.best))
        rounded = distances.numbers(first_fit(whole.state, order.tolist()))
        search = Search(run, build_model(distances.restricted(core)), self.parts)
        search.start(search.distances.sites_of(run.best))
        search.calibrate()
        scale = search.state.scale
        began = run.used
        for r in range(self.rounds):
            search.start(search.distances.sites_of(rounded))
            if not r: say("rounded",search.state.objective)
            search.state.scale = scale * self.heat
            search.state.fine = relaxation.price / 0.8
            search.advance(walk, until=began + (1 - self.ending - began) * (r + 1) / self.rounds)
            say("r",search.state.best_objective)
        whole.start(distances.sites_of(run.best))
        whole.state.scale = scale * 0.1
        whole.advance(walk)
        say("end",whole.state.best_objective)
        if os.environ.get("D"): print()
