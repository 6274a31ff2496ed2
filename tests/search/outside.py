"""Components as a user would write them: good ones, ones that numba cannot compile, and faulty ones."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from pads_lab.plugin import (
    NONE,
    below,
    close_pad,
    draw_site,
    kernel,
    open_pad,
    random_pad,
    site_near,
    try_swap,
    uniform,
)


@kernel
def allowance(state, heat):
    return -heat * state.scale * math.log(uniform(state))


@dataclass
class Compiled:
    """Fits every compiled role."""

    heat: float = 0.05

    def prepare(self, state):
        self.turns, self.warmth = np.zeros(1, dtype=np.int64), 1.0

    def move(self, state):
        try_swap(state, draw_site(state))
        pad = random_pad(state)
        if pad != NONE and not state.toggled_count:
            try_swap(state, site_near(state, state.home[pad], 8))

    def limit(self, state):
        self.warmth *= 0.99
        return state.current + allowance(state, self.heat * self.warmth)

    def choose(self, state):
        self.turns[0] += 1
        return self.turns[0] % len(state.operator_weights)

    def draw(self, state):
        return below(state, state.site_count)


class Plain(Compiled):
    """The same, in a way that numba cannot compile."""

    def move(self, state):
        Compiled.move(self, state)

    def limit(self, state):
        return float(Fraction(Compiled.limit(self, state)))

    def choose(self, state):
        return Compiled.choose(self, state)

    def draw(self, state):
        return Compiled.draw(self, state)


class Sloppy(Compiled):
    """`warmth` starts as a whole number, which compiled code could only round."""

    def prepare(self, state):
        self.warmth = 1


class Raises:
    def build(self, state):
        raise KeyError("my mistake")

    def move(self, state):
        if state.iteration > 20:
            raise ValueError("my mistake")

    def limit(self, state):
        if state.iteration > 20:
            raise ValueError("my mistake")
        return state.current

    def choose(self, state):
        if state.iteration > 20:
            raise ValueError("my mistake")
        return 0

    draw = choose


class RaisesInPython:
    def move(self, state):
        return Fraction(state.iteration, 0)

    limit = choose = draw = move


class RaisesInPrepare(Compiled):
    def prepare(self, state):
        raise RuntimeError("my mistake")


class OutOfRange:
    def move(self, state):
        open_pad(state, state.site_count)

    def limit(self, state):
        return math.nan

    def choose(self, state):
        return len(state.operator_weights)

    def draw(self, state):
        return state.site_count


class ReadsPastTheEnd:
    def limit(self, state):
        return state.near[10**9]


class ReturnsNothing:
    def limit(self, state):
        pass

    choose = draw = limit


class Spendthrift:
    def move(self, state):
        open_pad(state, below(state, state.site_count))
        if state.pad_count > 50:
            close_pad(state, random_pad(state))


class CooksTheBooks:
    def move(self, state):
        open_pad(state, below(state, state.site_count))
        state.spent = 0


@dataclass
class Builds:
    answer: object

    def build(self, state):
        return self.answer


class RaisesLate:
    def limit(self, state):
        if state.iteration > 25_000:
            raise ValueError("my mistake")
        return state.current
