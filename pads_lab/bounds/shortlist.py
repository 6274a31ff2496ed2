"""A bound for few pads where there is no table: relax on a shortlist of the sites, and then price every site once.

Any multipliers give a bound, so those of a shortlist do, as soon as all sites' profits under them are known.
"""

from collections.abc import Callable

import numpy as np

from pads_lab.bounds.lagrangian.certificate import Certificate, certify_in_batches
from pads_lab.bounds.relaxation import MOST_LISTED, Relaxation
from pads_lab.native.work import limit_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arrays import Int32s

SITES_PER_PAD, EXTRA_SITES = 20, 600
MARGIN = 1.6  # pricing is allowed this many times as long as the shortlist's rows say that it needs
UNTIMED_ROUNDS = 1000


def lists_fall_short(distances: Distances) -> bool:
    """Whether the relaxation's longest lists of nearest sites would miss most stops' pads."""
    if distances.table is not None or distances.short_reach or not len(distances.sites):
        return False
    return len(distances.sites) / distances.likely_pads > MOST_LISTED / len(distances.stops)


def shortlist_bound(distances: Distances, pads: Int32s, seconds: float | None, stop: Callable[[], bool]) -> int:
    """A proven bound, or 0 if the time ends before all sites are priced. While it lasts, the shortlist is renewed."""
    assert distances.tabulator is not None
    deadline, bound = limit_time() + (np.inf if seconds is None else seconds), 0
    size = min(distances.tabulator.most, len(pads) * SITES_PER_PAD + EXTRA_SITES) - len(pads)
    random, kept = np.random.default_rng(0), pads
    keys = random.random(len(distances.sites)) / distances.costs**2.0
    while size > 0 and not stop():
        began, sites = limit_time(), np.union1d(kept, np.argsort(-keys)[: max(0, size + len(pads) - len(kept))])
        shortlist = distances.restricted(sites.astype(np.int32))
        pricing = MARGIN * (limit_time() - began) * len(distances.sites) / len(sites)
        relaxation = Relaxation(shortlist, np.searchsorted(sites, pads))
        if seconds is None:
            relaxation.improve(rounds=UNTIMED_ROUNDS, stop=stop)
        elif (left := deadline - limit_time() - pricing) > 0:
            relaxation.improve(min(left, max(pricing / 2, left / 6)), stop=stop)
        else:
            break
        if (proof := certify_in_batches(distances, relaxation.ascent.groups, stop)) is None:
            break
        bound, kept = max(bound, proof.bound), np.union1d(pads, sites[relaxation.lp_values > 1e-3]).astype(np.int32)
        keys = _promise(proof, random)
        if seconds is None:
            break
    return bound


def _promise(proof: Certificate, random: np.random.Generator) -> np.ndarray:
    """High for the sites that earn most for their cost, but with noise, since those crowd together."""
    rates = proof.profits / proof.distances.costs
    return np.minimum(rates, np.quantile(rates, 0.9)) * (1 + 0.2 * random.random(len(rates)))
