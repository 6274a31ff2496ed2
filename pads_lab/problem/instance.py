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

    An instance with `points` is a p-median, and has no roads. Each point is a site, and ships to the last
    intersection: a depot that counts as having a pad, and that is further away than any point.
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

    def __post_init__(self) -> None:
        for field in ARRAY_TYPES:
            object.__setattr__(self, field, integer_array(field, getattr(self, field)))
        self._validate()
        for field in ("intersections", "budget", "padding"):
            object.__setattr__(self, field, int(getattr(self, field)))

    def __repr__(self) -> str:
        if self.points is not None:
            return f"Instance({self.name!r}: {len(self.sites)} points, {self.budget} medians)"
        return (
            f"Instance({self.name!r}: {self.intersections} intersections, {len(self.roads)} roads, "
            f"{len(self.sites)} sites, {len(self.shipments)} shipments, budget {self.budget})"
        )

    @cached_property
    def digest(self) -> str:
        """A fingerprint of everything that decides an answer's score. Stored results refer to it."""
        counts = (self.intersections, len(self.roads), len(self.sites), len(self.shipments), self.budget, self.padding)
        digest = hashlib.sha256(repr(counts).encode())
        for field in ARRAY_TYPES:
            digest.update(getattr(self, field).astype("<i8").tobytes())
        if (points := self.points) is not None:
            digest.update(f"{points.metric} {points.rounding}".encode() + points.values.astype("<f8").tobytes())
        return digest.hexdigest()[:16]

    def require_roads(self, use: str) -> None:
        """Raise `InputError` for points, saying that `use` needs roads."""
        if self.points is not None:
            raise InputError(f"{use} needs roads, and {self.name} is points, whose distances follow no routes")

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
        rules.require_rows("site", self.sites, self.intersections, "cost", self.costs, 0, rules.MAX_COST)
        rules.require_rows("shipment", self.shipments, self.intersections, "weight", self.weights, 1, rules.MAX_WEIGHT)
        if self.coordinates is not None and np.shape(self.coordinates) != (self.intersections, 2):
            raise InputError("coordinates must have one row of two numbers an intersection")
        rules.require_distinct(self.sites, self.shipments, self._quoted_name)
        if self.points is None:
            rules.require_connected(self.intersections, self.roads, self._quoted_name)
            return
        count = len(self.points.values)
        to_depot = np.column_stack([np.arange(count), np.full(count, count)])
        if len(self.roads) or self.intersections != count + 1 or not np.array_equal(self.shipments, to_depot):
            raise InputError("points have no roads, and each ships to the last intersection")
        if (self.sites == count).any() or not self.costs.all():
            raise InputError("among points, the depot is no site and no site is free of cost")
        require_integer(
            "the longest distance times all weights", self.points.beyond * int(self.weights.sum()), 0, 2**62
        )

    def _quoted_name(self, intersection: int) -> str:
        names = self.units.names if self.units else None
        return str(intersection + 1) if names is None else repr(names[intersection])
