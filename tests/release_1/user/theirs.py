"""A component of every role, written for release 1. Never edit this folder to make a test pass."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab.generators.protocols import Network
from pads_lab.plugin import NONE, Outcome, below, closed_site_near, draw_site, kernel, try_swap, uniform


@kernel
def burden(state, stop):
    return state.mass[stop] * state.near[stop]


@dataclass
class Rescue:
    tries: int = 4
    weight: float = 1.0

    def move(self, state):
        worst = NONE
        for _ in range(self.tries):
            stop = below(state, state.stop_count)
            if worst == NONE or burden(state, stop) > burden(state, worst):
                worst = stop
        try_swap(state, closed_site_near(state, worst, 8) if state.iteration % 2 else draw_site(state))


@dataclass
class Cooling:
    heat: float = 0.03

    def limit(self, state):
        return state.current - self.heat * state.scale * (1 - state.progress) * math.log(uniform(state))


class InTurn:
    def choose(self, state):
        return state.iteration % len(state.operator_weights)


class Round:
    def prepare(self, state):
        self.last = np.zeros(1, np.int64)

    def draw(self, state):
        self.last[0] = (self.last[0] + 1) % state.site_count
        return self.last[0]


class Cheapest:
    def build(self, state):
        order = np.argsort(state.costs, kind="stable")
        return order[np.cumsum(state.costs[order]) <= state.budget]


class Singles:
    def run(self, distances, limits, seed, threads):
        instance = distances.instance
        answers = [distances.evaluate([1, site]) for site in range(2, len(instance.sites) + 1)]
        best = min((answer for answer in answers if answer.cost <= instance.budget), key=lambda a: a.objective)
        return Outcome(best, 0.0, len(answers), "finished")


class Wheel:
    def __init__(self, spoke):
        self.spoke = spoke

    def __call__(self, intersections, random):
        rim = np.arange(1, intersections)
        roads = np.concatenate([np.column_stack([rim, np.roll(rim, 1)]), np.column_stack([rim, 0 * rim])])
        return Network(intersections, roads, np.repeat([10, self.spoke], len(rim)))
