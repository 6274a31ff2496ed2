"""Makes any instance fit the contest format, which has no names, decimals, weights, or lengths or costs of 0."""

from dataclasses import replace

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.contest import require_contest_rules
from pads_lab.formats.source import Notify, counted
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_BUDGET, MAX_COST, MAX_SHIPMENTS

CONTEST_SHIPMENTS = 100_000
CONTEST_LENGTH = 10**9
SMALL_SHARE = 1000  # a road of length 0 becomes at most this fraction of a typical road, if there is room


def fit_contest(instance: Instance, notify: Notify, shipments: int | None = None, seed: int = 0) -> Instance:
    """An instance that `write_contest` can write, with the same sites. `notify` is told of every change.

    There are at most `shipments` of them; by default the contest's limit, or the instance's own count if it is higher.
    """
    require_contest_rules(instance)
    most = max(CONTEST_SHIPMENTS, len(instance.shipments)) if shipments is None else shipments
    require_integer("shipments", most, 1, MAX_SHIPMENTS)
    require_integer("seed", seed, 0)
    units = instance.units or Units()
    if units.names is not None:
        notify("names are left out; the sites keep their numbers, so an answer carries over")
    lengths, shift = _lengths(instance, units.length_digits, notify)
    weights = _weights(instance.weights, units.weight_digits, most, seed, notify)
    costs, budget = _costs(instance, units.cost_digits, notify)
    if instance.padding:
        notify(
            f"zone connectors stay lengthened, which adds {instance.padding * 10.0**shift:.0f} to every shipment: "
            "answers rank as before, but score lower"
        )
    ends, weights = instance.shipments[weights > 0], weights[weights > 0]
    fitted = replace(instance, lengths=lengths, costs=costs, budget=budget, shipments=ends, weights=weights, padding=0)
    _report_limits(fitted, notify)
    return fitted


def _lengths(instance: Instance, digits: int, notify: Notify) -> tuple[Int64s, int]:
    """Positive lengths, and the power of ten that they were multiplied by."""
    lengths, shift, longest = instance.lengths, 0, int(instance.lengths.max())
    while longest * 10.0**shift > CONTEST_LENGTH and shift > -digits:
        shift -= 1
    if longest and not lengths.all():
        typical = np.median(lengths[lengths > 0])
        while typical * 10.0**shift < SMALL_SHARE and longest * 10.0 ** (shift + 1) <= CONTEST_LENGTH:
            shift += 1
    lengths = lengths * 10**shift if shift >= 0 else (lengths + 10**-shift // 2) // 10**-shift
    if digits or shift:
        rounding = f", rounded to stay within {CONTEST_LENGTH}" if shift < 0 else ""
        notify(f"lengths are written as the input's times {10 ** (digits + shift)}{rounding}")
    if zeros := int((lengths == 0).sum()):
        notify(f"changed the length of {counted(zeros, 'road')} from 0 to 1")
    return np.maximum(lengths, 1), shift


def _costs(instance: Instance, digits: int, notify: Notify) -> tuple[Int64s, int]:
    """Positive costs and a budget, under which exactly the same answers are feasible."""
    if digits:
        notify(f"costs and the budget are written as the input's times {10**digits}")
    if not (free := int((instance.costs == 0).sum())):
        return instance.costs, instance.budget
    # All the existing pads together cost less than one unit of the others' costs.
    unit = int(np.gcd.reduce(instance.costs)) or 1
    if int(instance.costs.max()) // unit * (free + 1) > MAX_COST:
        raise InputError(f"the contest format has no cost of 0, and scaling the others up would pass {MAX_COST}")
    budget = min(MAX_BUDGET, instance.budget // unit * (free + 1) + free)
    notify(
        f"changed the cost of {counted(free, 'existing pad')} from 0 to 1, multiplied the others by "
        f"{(free + 1) / unit:.15g} and made the budget {budget}: the same answers are feasible, but an answer must "
        "list the existing pads"
    )
    return np.maximum(instance.costs // unit * (free + 1), 1), budget


def _weights(weights: Int64s, digits: int, most: int, seed: int, notify: Notify) -> Int64s:
    """How often each shipment is written."""
    total = int(weights.sum())
    divisor = 1 if total <= most and not digits else int(np.gcd.reduce(weights))
    if total // divisor <= most:
        if digits or divisor > 1:
            notify(f"one written shipment stands for {divisor / 10**digits:.15g} of the input's; scores are the same")
        elif total > len(weights):
            notify(f"repeated {counted(len(weights), 'shipment')} by their counts, which makes {total}")
        return weights // divisor
    # Systematic sampling: each shipment is written its expected number of times, rounded up or down.
    rng = np.random.default_rng(seed)
    order = rng.permutation(len(weights))
    shares = np.cumsum(weights[order]) / total * most
    marks = np.minimum(np.floor(shares + rng.random()), most).astype(np.int64)
    marks[-1] = most
    sampled = np.empty_like(weights)
    sampled[order] = np.diff(marks, prepend=0)
    notify(
        f"sampled {most} shipments in proportion to their weights (seed={seed}), so each stands for "
        f"{total / 10**digits / most:.6g} of the input's; {int((sampled == 0).sum())} of {len(weights)} are left out"
    )
    return sampled


def _report_limits(instance: Instance, notify: Notify) -> None:
    sizes = (
        ("intersections", instance.intersections, 8000),
        ("roads", len(instance.roads), 40_000),
        ("sites", len(instance.sites), 3000),
        ("shipments", int(instance.weights.sum()), CONTEST_SHIPMENTS),
        ("longest road", int(instance.lengths.max()), CONTEST_LENGTH),
        ("dearest site", int(instance.costs.max()), 10**9),
        ("budget", instance.budget, 10**12),
    )
    if not instance.budget:
        notify("other programs may refuse the file, because the contest's budget is at least 1")
    if over := [f"{what} {size} (limit {limit})" for what, size, limit in sizes if size > limit]:
        notify(f"other programs may refuse the file, which is over the contest's limits: {', '.join(over)}")
