"""A toll in the input's units, added to an instance from any source."""

from dataclasses import replace

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.routes import distances_from
from pads_lab.formats.source import WARNING, Notify, counted
from pads_lab.formats.units import Budget, Scaled, fits, parse_budget
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_LENGTH


def with_toll(instance: Instance, toll: Budget | None, notify: Notify) -> Instance:
    """The instance in which each jump costs `toll`. Its lengths gain as many decimal places as that needs."""
    if toll is None:
        return instance
    try:
        amount = float(parse_budget(toll))
    except InputError:
        raise InputError(f"toll must be a length of at least 0, such as 2.5, not {toll!r}", key="toll") from None
    if amount:
        instance.require_roads("a toll")
    units = instance.units or Units()
    given = np.array([min(amount * 10.0**units.length_digits, MAX_LENGTH)])  # nobody would pay more either
    stored, weights = Scaled.finest("toll", given, MAX_LENGTH), Scaled("weight", instance.weights.astype(float), 0)
    if stored.digits:
        route = 2 * max(distances_from([0], instance.intersections, instance.roads, instance.lengths))
        route = float(instance.lengths.sum()) if instance.directed else max(route, instance.lengths.max(initial=0))
        while stored.digits and not fits(stored, weights, route):
            stored = stored.coarser()
    digits, scale = units.length_digits + stored.digits, 10**stored.digits
    if stored.rounded:
        notify(f"{WARNING}rounded the toll to {counted(digits, 'decimal place')}, so that sums stay exact")
    return replace(
        instance,
        toll=int(stored.values[0]),
        lengths=instance.lengths * scale,
        padding=instance.padding * scale,
        units=replace(units, length_digits=digits) if stored.digits else instance.units,
    )
