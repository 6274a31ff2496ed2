"""A family, a demand and costs, put together into an instance."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.random import RandomState
from numpy.typing import ArrayLike

from pads_lab.errors import InputError, PluginError
from pads_lab.problem.arguments import require_integer, require_positive
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.validation import MAX_INTERSECTIONS, MAX_SHIPMENTS, components

from .costs.narrow import Narrow
from .demand.uniform import Uniform
from .protocols import LARGEST_BUDGET, LARGEST_VALUE, Costs, Demand, Family, Network, Plan, Planter


@dataclass(frozen=True)
class Recipe:
    """All that decides a generated instance. The budget is `pads` times the mean cost of a site.

    Unless given, 3 intersections in 8 are sites, there are 12.5 shipments an intersection, and 1 site in 12 is a pad.
    """

    graph: Family
    demand: Demand | None = None
    costs: Costs | None = None
    intersections: int = 1000
    sites: int | None = None
    shipments: int | None = None
    pads: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        require_integer("intersections", self.intersections, 2, MAX_INTERSECTIONS)
        require_integer("seed", self.seed, 0, 2**64 - 1)
        if self.sites is not None:
            require_integer("sites", self.sites, 1, self.intersections)
        if self.shipments is not None:
            require_integer("shipments", self.shipments, 1, MAX_SHIPMENTS)
        if self.pads is not None:
            require_positive("pads", self.pads)
        if self.costs is not None and isinstance(self.graph, Planter):
            raise InputError("a planted instance sets its own costs, to fix the optimum; leave out costs=")

    def generate(self, name: str, family: str) -> tuple[Instance, tuple[int, ...] | None]:
        """The instance, and its optimal sites (numbered from 1) if the family planted them."""
        network = self._network()
        count = self.sites or max(2, 3 * self.intersections // 8)
        sites = np.sort(self._random(1).permutation(self.intersections)[:count]).astype(np.int64)
        shipments, costs, budget, optimum = self._plan(network, sites, self._shipments(network))
        if budget > LARGEST_BUDGET:
            raise InputError(f"the budget would be {budget}, over the limit of {LARGEST_BUDGET}; lower instance.pads")
        instance = Instance(
            intersections=self.intersections,
            roads=network.roads.astype(np.int32),
            lengths=network.lengths,
            sites=sites.astype(np.int32),
            costs=costs,
            shipments=shipments.astype(np.int32),
            weights=np.ones(len(shipments), dtype=np.int64),
            budget=budget,
            name=name,
            family=family,
            coordinates=network.coordinates,
        )
        return instance, optimum

    def _random(self, stream: int) -> RandomState:
        """Each step has its own stream, so that another demand leaves the roads and the sites as they were."""
        return RandomState([*divmod(self.seed, 2**32), stream])

    def _network(self) -> Network:
        with _blame("family", self.graph):
            count, roads, lengths, coordinates = self.graph(self.intersections, self._random(0))
            if count != self.intersections:
                raise ValueError(f"it was asked for {self.intersections} intersections, and returned {count}")
            roads = _checked("roads", roads, (len(roads), 2), 0, count - 1)
            lengths = _checked("lengths", lengths, (len(roads),), 1, LARGEST_VALUE)
            if components(count, roads.astype(np.int32)).any():
                raise ValueError("its roads are not connected")
            if coordinates is not None:
                coordinates = np.asarray(coordinates, dtype=np.float64)
                if coordinates.shape != (count, 2) or not np.isfinite(coordinates).all():
                    raise ValueError("coordinates must be two finite numbers an intersection")
        return Network(count, roads, lengths, coordinates)

    def _shipments(self, network: Network) -> Int64s:
        demand, count = self.demand or Uniform(), self.shipments or min(25 * self.intersections // 2, MAX_SHIPMENTS)
        with _blame("demand", demand):
            shipments = _checked(
                "shipments", demand(network, count, self._random(2)), (count, 2), 0, network.intersections - 1
            )
            if (shipments[:, 0] == shipments[:, 1]).any():
                raise ValueError("a shipment starts where it ends")
        return shipments

    def _plan(self, network: Network, sites: Int64s, shipments: Int64s) -> Plan:
        pads = self.pads or max(2, len(sites) // 12)
        if isinstance(self.graph, Planter):
            with _blame("family", self.graph):
                return self.graph.plant(network, sites, shipments, pads, self._random(3))
        pricing = self.costs or Narrow()
        with _blame("costs", pricing):
            costs = _checked(
                "costs", pricing(network, sites, shipments, self._random(3)), sites.shape, 1, LARGEST_VALUE
            )
        return Plan(shipments, costs, max(1, round(Fraction(pads) * int(costs.sum()) / len(sites))))


@contextmanager
def _blame(role: str, part: object) -> Iterator[None]:
    """Put the part's name on whatever goes wrong inside."""
    name = f"{role} {getattr(part, '__name__', type(part).__name__)}"
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:
        raise PluginError(f"{name} failed: {type(error).__name__}: {error}") from error


def _checked(what: str, values: ArrayLike, shape: tuple[int, ...], low: int, high: int) -> Int64s:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iu":
        raise ValueError(f"{what} must be whole numbers of shape {shape}, not {array.dtype} of shape {array.shape}")
    if array.min() < low or array.max() > high:
        raise ValueError(f"{what} must be from {low} to {high}, not from {array.min()} to {array.max()}")
    return array.astype(np.int64)
