"""Makes any instance fit the contest format, which has no names, decimals, weights or roads of length 0."""

from dataclasses import replace

import numpy as np

from pads_lab.formats.text.source import Notify, counted
from pads_lab.problem.arguments import require_integer
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.validation import MAX_SHIPMENTS

CONTEST_SHIPMENTS = 100_000
CONTEST_LENGTH = 10**9
SMALL_SHARE = 1000  # a road of length 0 becomes at most this fraction of a typical road, if there is room


def fit_contest(instance: Instance, notify: Notify, shipments: int | None = None, seed: int = 0) -> Instance:
    """An instance that `write_contest` can write, with the same sites. `notify` is told of every change.

    There are at most `shipments` of them; by default the contest's limit, or the instance's own count if it is higher.
    """
    most = max(CONTEST_SHIPMENTS, len(instance.shipments)) if shipments is None else shipments
    require_integer("shipments", most, 1, MAX_SHIPMENTS)
    require_integer("seed", seed, 0)
    units = instance.units or Units()
    if units.names is not None:
        notify("names are left out; the sites keep their numbers, so an answer carries over")
    lengths, shift = _lengths(instance, units.length_digits, notify)
    weights = _weights(instance.weights, units.weight_digits, most, seed, notify)
    if instance.padding:
        notify(
            f"zone connectors stay lengthened, which adds {instance.padding * 10.0**shift:.0f} to every shipment: "
            "answers rank as before, but score lower"
        )
    fitted = replace(
        instance, lengths=lengths, shipments=instance.shipments[weights > 0], weights=weights[weights > 0], padding=0
    )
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
    if over := [f"{what} {size} (limit {limit})" for what, size, limit in sizes if size > limit]:
        notify(f"other programs may refuse the file, which is over the contest's limits: {', '.join(over)}")
