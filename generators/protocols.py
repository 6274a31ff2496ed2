"""What a family, a demand and costs are called with, and what they return. Intersections count from 0.

Each part draws from a `RandomState` of its own. NumPy has frozen that class's streams, which it does not promise for
`Generator`, and stored results refer to the instances.
"""

from typing import NamedTuple, Protocol, runtime_checkable

from numpy.random import RandomState

from pads_lab.problem.arrays import Float64s, Int64s

LARGEST_VALUE = 10**9  # the problem statement's limit on a length and on a cost
LARGEST_BUDGET = 10**12


class Network(NamedTuple):
    """A connected road graph: two intersections and a length of at least 1 a road, and perhaps x and y to draw by."""

    intersections: int
    roads: Int64s
    lengths: Int64s
    coordinates: Float64s | None = None


class Plan(NamedTuple):
    """What completes a network and its sites into an instance. `optimum` numbers the sites from 1."""

    shipments: Int64s
    costs: Int64s
    budget: int
    optimum: tuple[int, ...] | None = None


class Family(Protocol):
    """Draws the roads."""

    def __call__(self, intersections: int, random: RandomState) -> Network: ...


@runtime_checkable
class Planter(Protocol):
    """A family that sets the costs and the budget itself, so that it knows the best answer."""

    def plant(self, network: Network, sites: Int64s, shipments: Int64s, pads: float, random: RandomState) -> Plan: ...


class Demand(Protocol):
    """Draws `count` shipments, each a row of two different intersections."""

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s: ...


class Costs(Protocol):
    """Gives each site a whole cost of at least 1."""

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s: ...
