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
from .protocols import LARGEST_BUDGET, LARGEST_VALUE, Costs, Demand, Family, Layout, Network, Plan, Planter

_STATEMENT_SITES = 3000  # the problem statement's limit


@dataclass(frozen=True)
class Recipe:
    """All that decides a generated instance. The budget is `pads` times the mean cost of a site.

    A family that returns a `Layout` may have other defaults than those below.

    Args:
        graph: The family, which draws the roads.
        demand: Draws the shipments; by default `Uniform`.
        costs: Prices the sites; by default `Narrow`.
        intersections: How many there are.
        sites: How many intersections are sites; by default 3 in 8.
        shipments: How many there are; by default 12.5 per intersection.
        pads: How many sites of mean cost the budget buys; by default 1 site in 12.
        seed: Picks the instance.

    Raises:
        InputError: If a size is out of range, or costs are given for a family that sets its own.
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
        """Draw the instance.

        Args:
            name: What results call the instance.
            family: What results call its family.

        Returns:
            The instance, and its optimal sites (numbered from 1) if the family planted them.

        Raises:
            InputError: If the settings do not fit together.
            PluginError: If a component raises, or returns what its protocol forbids.
        """
        layout = self._layout()
        network, sites = layout.network, self._sites(layout)
        shipments, costs, budget, optimum = self._plan(layout, sites, self._shipments(layout))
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

    def _layout(self) -> Layout:
        with _blame("family", self.graph):
            drawn = self.graph(self.intersections, self._random(0))
            layout = drawn if isinstance(drawn, Layout) else Layout(drawn)
            last = self.intersections - 1
            return Layout(
                _checked_network(layout.network, self.intersections),
                _checked_set("candidates", layout.candidates, last),
                None if layout.shipments is None else _checked_trips(layout.shipments, len(layout.shipments), last),
                layout.costs,
                _checked_set("optimum", layout.optimum, last),
            )

    def _sites(self, layout: Layout) -> Int64s:
        order, usual = self._random(1).permutation(self.intersections), max(2, 3 * self.intersections // 8)
        if layout.candidates is not None:
            order, usual = order[np.isin(order, layout.candidates)], max(usual, _STATEMENT_SITES)
        if layout.optimum is not None:
            order = order[np.argsort(~np.isin(order, layout.optimum), kind="stable")]
        if self.sites is not None:
            require_integer("sites", self.sites, 1, len(order))
        return np.sort(order[: self.sites or usual]).astype(np.int64)

    def _shipments(self, layout: Layout) -> Int64s:
        if layout.shipments is not None and self.demand is None and self.shipments is None:
            return layout.shipments
        demand, count = self.demand or Uniform(), self.shipments or min(25 * self.intersections // 2, MAX_SHIPMENTS)
        with _blame("demand", demand):
            return _checked_trips(demand(layout.network, count, self._random(2)), count, self.intersections - 1)

    def _plan(self, layout: Layout, sites: Int64s, shipments: Int64s) -> Plan:
        network, planted = layout.network, layout.optimum
        pads = self.pads or (max(2, len(sites) // 12) if planted is None else len(planted))
        if isinstance(self.graph, Planter):
            with _blame("family", self.graph):
                return self.graph.plant(network, sites, shipments, pads, self._random(3))
        pricing = self.costs or layout.costs or Narrow()
        with _blame("costs", pricing):
            costs = _checked(
                "costs", pricing(network, sites, shipments, self._random(3)), sites.shape, 1, LARGEST_VALUE
            )
        budget = max(1, round(Fraction(pads) * int(costs.sum()) / len(sites)))
        # The family's proof is about its own shipments, costs and number of pads.
        if planted is None or pads != len(planted) or (self.demand, self.shipments, self.costs) != (None, None, None):
            return Plan(shipments, costs, budget)
        chosen = np.flatnonzero(np.isin(sites, planted))
        feasible = len(chosen) == len(planted) and costs[chosen].sum() <= budget
        return Plan(shipments, costs, budget, tuple((chosen + 1).tolist()) if feasible else None)


@contextmanager
def _blame(role: str, component: object) -> Iterator[None]:
    """Put the component's name on whatever goes wrong inside."""
    name = f"{role} {getattr(component, '__name__', type(component).__name__)}"
    try:
        yield
    except InputError as error:
        raise InputError(f"{name}: {error}") from error
    except Exception as error:
        raise PluginError(f"{name} failed: {type(error).__name__}: {error}") from error


def _checked_network(network: Network, intersections: int) -> Network:
    count, roads, lengths, coordinates = network
    if count != intersections:
        raise ValueError(f"it was asked for {intersections} intersections, and returned {count}")
    roads = _checked("roads", roads, (len(roads), 2), 0, count - 1)
    lengths = _checked("lengths", lengths, (len(roads),), 1, LARGEST_VALUE)
    if components(count, roads.astype(np.int32)).any():
        raise ValueError("its roads are not connected")
    if coordinates is not None:
        coordinates = np.asarray(coordinates, dtype=np.float64)
        if coordinates.shape != (count, 2) or not np.isfinite(coordinates).all():
            raise ValueError("coordinates must be two finite numbers per intersection")
    return Network(count, roads, lengths, coordinates)


def _checked_trips(values: ArrayLike, count: int, last: int) -> Int64s:
    shipments = _checked("shipments", values, (count, 2), 0, last)
    if (shipments[:, 0] == shipments[:, 1]).any():
        raise ValueError("a shipment starts where it ends")
    return shipments


def _checked_set(what: str, values: Int64s | None, last: int) -> Int64s | None:
    return None if values is None else np.unique(_checked(what, values, (len(values),), 0, last))


def _checked(what: str, values: ArrayLike, shape: tuple[int, ...], low: int, high: int) -> Int64s:
    array = np.asarray(values)
    if array.shape != shape or array.dtype.kind not in "iu":
        raise ValueError(f"{what} must be whole numbers of shape {shape}, not {array.dtype} of shape {array.shape}")
    if array.min() < low or array.max() > high:
        raise ValueError(f"{what} must be from {low} to {high}, not from {array.min()} to {array.max()}")
    return array.astype(np.int64)
