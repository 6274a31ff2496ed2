"""What a family, a demand and costs are called with, and what they return. Intersections count from 0.

Each component draws from a `RandomState` of its own. NumPy has frozen that class's streams, which it does not promise
for `Generator`, and stored results refer to the instances.
"""

from typing import NamedTuple, Protocol, runtime_checkable

from numpy.random import RandomState

from pads_lab.problem.arrays import Float64s, Int64s

LARGEST_VALUE = 10**9  # the problem statement's limit on a length and on a cost
LARGEST_BUDGET = 10**12


class Network(NamedTuple):
    """A connected road graph.

    Attributes:
        intersections: How many there are.
        roads: One row of two intersections per road.
        lengths: One whole length of at least 1 per road.
        coordinates: x and y of each intersection, which only pictures use.
    """

    intersections: int
    roads: Int64s
    lengths: Int64s
    coordinates: Float64s | None = None


class Layout(NamedTuple):
    """A network with the defaults that its family wants for the rest of the instance. The user's keys replace them.

    Attributes:
        network: The roads.
        candidates: The intersections that may be sites. By default all of them are, up to the statement's limit.
        shipments: The shipments, unless a demand or a number of shipments is given.
        costs: What prices the sites, unless costs are given.
        optimum: The intersections of an optimal answer under these defaults. Their number is the default of `pads`.
    """

    network: Network
    candidates: Int64s | None = None
    shipments: Int64s | None = None
    costs: "Costs | None" = None
    optimum: Int64s | None = None


class Plan(NamedTuple):
    """What completes a network and its sites into an instance.

    Attributes:
        shipments: One row of two different intersections per shipment.
        costs: One cost per site.
        budget: What may be spent.
        optimum: The sites of an optimal answer, numbered from 1, if one is known.
    """

    shipments: Int64s
    costs: Int64s
    budget: int
    optimum: tuple[int, ...] | None = None


class Family(Protocol):
    """Draws the roads."""

    def __call__(self, intersections: int, random: RandomState) -> Network | Layout:
        """Draw a connected graph.

        Args:
            intersections: How many it must have.
            random: The only source of randomness.

        Returns:
            The network, or a layout if the family also has a say in the sites, shipments or costs.
        """


@runtime_checkable
class Planter(Protocol):
    """A family that sets the costs and the budget itself, so that it knows the best answer under any demand."""

    def plant(self, network: Network, sites: Int64s, shipments: Int64s, pads: float, random: RandomState) -> Plan:
        """Choose an answer, and price the sites so that it is optimal.

        Args:
            network: What the family drew.
            sites: The intersection of each site, ascending.
            shipments: What the demand drew. The plan may replace some.
            pads: How many pads the answer has.
            random: The only source of randomness.

        Returns:
            The rest of the instance, with its optimum.
        """


class Demand(Protocol):
    """Draws the shipments."""

    def __call__(self, network: Network, count: int, random: RandomState) -> Int64s:
        """Draw trips on a network.

        Args:
            network: The roads.
            count: How many shipments to draw.
            random: The only source of randomness.

        Returns:
            `count` rows of two different intersections.
        """


class Costs(Protocol):
    """Prices the sites."""

    def __call__(self, network: Network, sites: Int64s, shipments: Int64s, random: RandomState) -> Int64s:
        """Give each site a cost.

        Args:
            network: The roads.
            sites: The intersection of each site, ascending.
            shipments: One row of two intersections per shipment.
            random: The only source of randomness.

        Returns:
            One whole cost from 1 to 10**9 per site.
        """
