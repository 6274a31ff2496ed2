"""One problem to solve: a road graph, sites, shipments and a budget."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pads_lab.errors import InputError
from pads_lab.problem import validation as rules
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Float64s, Int32s, Int64s
from pads_lab.problem.points import Points
from pads_lab.problem.validation import ARRAY_TYPES, integer_array


@dataclass(frozen=True)
class Units:
    """How an instance's integers map back to the names and decimals of the file that it came from.

    A stored length is the user's times `10**length_digits`, and likewise for costs and weights. `names` are
    those of the intersections, and `site_labels` what the user calls the sites, if a column says so.
    """

    names: Sequence[str] | None = None
    length_digits: int = 0
    cost_digits: int = 0
    weight_digits: int = 0
    site_labels: Sequence[str] | None = None


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """A validated, read-only instance. Its arrays number the intersections from 0.

    `roads` and `shipments` have one row of two intersections each, `sites` holds each site's intersection, and a
    shipment of weight 3 counts as three. A site of cost 0 is an existing pad, which is always open. `padding` is a
    length that a format's mapping added to every shipment's route, with or without pads; it is taken off every total
    that is reported.

    `toll` is a length that each jump costs. With `directed`, each road leads only from its first intersection to its
    second.

    An instance with `points` is a p-median, and has no roads. Its intersections are the clients, then any candidates,
    and last a depot. The clients ship to the depot, which counts as having a pad, and is further away than any site.
    """

    intersections: int
    roads: Int32s
    lengths: Int64s
    sites: Int32s
    costs: Int64s
    shipments: Int32s
    weights: Int64s
    budget: int
    name: str = "instance"
    family: str = "file"
    coordinates: Float64s | None = None
    padding: int = 0
    units: Units | None = None
    points: Points | None = None
    toll: int = 0
    directed: bool = False

    def __post_init__(self) -> None:
        for field in ARRAY_TYPES:
            object.__setattr__(self, field, integer_array(field, getattr(self, field)))
        self._validate()
        for field in ("intersections", "budget", "padding", "toll"):
            object.__setattr__(self, field, int(getattr(self, field)))

    def __repr__(self) -> str:
        sites, budget = f"{len(self.sites)} sites", f"budget {self.budget}"
        if (points := self.points) is not None:
            parts = [f"{points.clients} clients, {sites}" if points.candidates else f"{points.clients} points"]
            parts.append(f"{self.budget} medians" if self.costs.max() <= 1 else budget)
        else:
            parts = [f"{self.intersections} intersections", f"{len(self.roads)} {'one-way ' * self.directed}roads"]
            parts += [sites, f"{len(self.shipments)} shipments", budget, *[f"toll {self.toll}"] * bool(self.toll)]
        return f"Instance({self.name!r}: {', '.join(parts)})"

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything that decides an answer's score. Stored results refer to it."""
        counts = (self.intersections, len(self.roads), len(self.sites), len(self.shipments), self.budget, self.padding)
        digest = hashlib.sha256(repr(counts).encode())
        for field in ARRAY_TYPES:
            digest.update(getattr(self, field).astype("<i8").tobytes())
        if (points := self.points) is not None:
            digest.update(f"{points.metric} {points.rounding}".encode())
            digest.update(points.values.astype("<f8", copy=False).data)
        newer = (self.toll, int(self.directed), *((points.candidates, float(points.radius)) if points else ()))
        digest.update(repr(newer).encode() if any(newer) else b"")
        return digest.hexdigest()[:16]

    def name_of(self, intersection: int) -> str:
        """What the input calls an intersection: its name, or its number from 1."""
        names = self.units.names if self.units else None
        return str(intersection + 1) if names is None else names[intersection]

    def require_roads(self, use: str) -> None:
        """Raise `InputError` for points, saying that `use` needs roads."""
        if self.points is not None:
            raise InputError(f"{use} needs roads, and {self.name} is a p-median, whose distances follow no routes")

    def _validate(self) -> None:
        """Raise `InputError` for the first rule that is broken. Messages count from 1."""
        require_integer("the number of intersections", self.intersections, 2, rules.MAX_INTERSECTIONS)
        if self.points is None:
            require_integer("the number of roads", len(self.roads), 1, rules.MAX_ROADS)
            rules.require_rows("road", self.roads, self.intersections, "length", self.lengths, 0, rules.MAX_LENGTH)
        require_integer("the number of sites", len(self.sites), 1, rules.MAX_SITES)
        require_integer("the number of shipments", len(self.shipments), 1, rules.MAX_SHIPMENTS)
        require_integer("budget", self.budget, 0, rules.MAX_BUDGET)
        require_integer("padding", self.padding, 0)
        require_integer("toll", self.toll, 0, rules.MAX_LENGTH)
        rules.require_rows("site", self.sites, self.intersections, "cost", self.costs, 0, rules.MAX_COST)
        rules.require_rows("shipment", self.shipments, self.intersections, "weight", self.weights, 1, rules.MAX_WEIGHT)
        if self.coordinates is not None and np.shape(self.coordinates) != (self.intersections, 2):
            raise InputError("coordinates must have one row of two numbers an intersection")
        rules.require_distinct(self.sites, self.shipments, self._quoted_name)
        if self.toll or self.directed:
            self.require_roads("a toll" if self.toll else "a direction")
        if self.directed:
            rules.require_one_way_size(self.intersections, len(self.roads), len(self.sites), self.shipments)
        if self.points is None:
            rules.require_connected(self.intersections, self.roads, self._quoted_name)
        else:
            self._validate_points(self.points)

    def _validate_points(self, points: Points) -> None:
        depot, (clients, ends) = points.clients + points.candidates, self.shipments.T
        if len(self.roads) or self.intersections != depot + 1 or (ends != depot).any():
            raise InputError("points have no roads, and each ships to the last intersection")
        if (np.diff(clients) <= 0).any() or clients[-1] >= points.clients:
            raise InputError("among points, only the clients ship, each once and in their order")
        if self.sites.max() == depot or (points.candidates and self.sites.min() < points.clients):
            raise InputError("among points, the depot is no site, nor is a client if there are candidates")
        require_integer("the longest distance times all weights", points.beyond * int(self.weights.sum()), 0, 2**62)

    def _quoted_name(self, intersection: int) -> str:
        return repr(self.name_of(intersection)) if self.units and self.units.names else self.name_of(intersection)
