"""A component of every role and both kinds of engine, written for release 2. Never edit this folder to pass a test."""

import math
from dataclasses import dataclass

import numpy as np

from pads_lab import plugin
from pads_lab.generators.protocols import Layout, Network
from pads_lab.oracles import ScipyOracle
from pads_lab.plugin import NONE, Outcome, SearchRun, State


@dataclass
class Trip:
    span: int = 4
    weight: float = 1.0

    def __post_init__(self):
        plugin.require_integer("span", self.span, 1)

    def move(self, state: State) -> None:
        stop = plugin.random_trip(state)[state.iteration % 2]
        site = plugin.site_near(state, stop, self.span) if state.iteration % 3 else plugin.draw_site(state)
        if site == NONE or plugin.is_open(state, site):
            return
        pad, price = plugin.best_swap(state, site)
        if plugin.worth_trying(state, price):
            plugin.open_pad(state, site)
            if pad != NONE:
                plugin.close_pad(state, pad)


@dataclass
class Level:
    height: float = 0.05

    def limit(self, state):
        return state.current - self.height * state.scale * (1 - state.progress) * math.log(plugin.uniform(state))


class Mostly:
    def choose(self, state):
        return plugin.below(state, len(state.operator_weights)) if state.iteration % 4 == 0 else 0


class Stride:
    def prepare(self, state):
        self.last = np.zeros(1, np.int64)

    def draw(self, state):
        self.last[0] = (self.last[0] + 7) % state.site_count
        return self.last[0]


class Busiest:
    def build(self, state):
        order = np.argsort(-state.mass[state.home], kind="stable")
        return order[np.cumsum(state.costs[order]) <= state.budget]


class Slow:
    def __call__(self, instance, threads):
        return ScipyOracle()(instance, threads)


@dataclass
class Relay:
    """Steps in Python, then walks from its best answer in a second state."""

    steps: int = 60

    def search(self, run: SearchRun) -> None:
        state = run.start()
        while not run.done() and run.iteration < self.steps:
            state.limit = run.limit(state)
            run.move(state, None if run.iteration % 5 else run.operators[-1])
            run.judge(state)
        other = run.start(run.random.sample(run.best, len(run.best) - 1))
        run.guide(other, run.best)
        run.walk(other, until=0.8)
        run.restart(other, run.best)
        run.walk(other, iterations=20)


class Refill:
    """Uses no configured component: it closes a pad, and opens the site that gains most."""

    def search(self, run):
        state = run.start([0, 1, 2, 3])
        while not run.done():
            before = state.objective
            plugin.close_pad(state, plugin.random_pad(state))
            fitting = [site for site in range(state.site_count) if state.spent + state.costs[site] <= state.budget]
            closed = [site for site in fitting if not plugin.is_open(state, site)]
            plugin.open_pad(state, max(closed, key=lambda site: abs(plugin.gain_of(state, site))))
            if state.objective < before:
                run.offer(state)
            else:
                plugin.undo(state)


@dataclass
class Guess:
    pads: int = 3

    def run(self, distances, limits, seed, threads):
        instance, random = distances.instance, np.random.RandomState(seed)
        draws = [random.choice(len(instance.sites), self.pads, replace=False) + 1 for _ in range(limits.iterations)]
        fitting = [sites for sites in draws if instance.costs[sites - 1].sum() <= instance.budget]
        best = min(map(distances.evaluate, [[], *fitting]), key=lambda answer: answer.objective)
        return Outcome(best, 0.0, limits.iterations, "iterations")


@dataclass
class Ladder:
    rung: int = 30

    def __call__(self, intersections, random):
        left = np.arange(intersections - 2)
        roads = np.concatenate([np.column_stack([left, left + 2]), np.column_stack([left[::2], left[::2] + 1])])
        lengths = np.concatenate([random.randint(5, 50, len(left)), np.full(len(left[::2]), self.rung)])
        return Layout(Network(intersections, roads, lengths))


class Across:
    def __call__(self, network, count, random):
        half = network.intersections // 2
        return np.column_stack([random.randint(0, half, count), random.randint(half, 2 * half, count)])


class Rising:
    def __call__(self, network, sites, shipments, random):
        return 100 + sites
