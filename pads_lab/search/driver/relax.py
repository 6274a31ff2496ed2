"""The Lagrangian relaxation and the proofs, on a run's limit."""

import math
from collections.abc import Callable

import numpy as np

from pads_lab.bounds.dive import dive
from pads_lab.bounds.prove import Proof, Prover
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.problem.arrays import Float32s, Int32s
from pads_lab.search.driver.run import Run

# What the steps of a proof count as, under an iteration limit: about their cost in proposals.
ITERATIONS_PER_ROUND = 100
ITERATIONS_PER_NODE = 2000

SETTLING_STAGES, SETTLED = 4, 0.02  # it has settled once so many bounds in a row differ by this share of the gap
LEAST_ROUNDS = 60  # fewer say nothing about the sites
SECONDS_PER_SHIPMENT = 1.5e-6  # roughly what setting up and those rounds take, given a table


def worth_relaxing(run: Run, share: float) -> bool:
    """Whether this share of the run's limit is enough for a useful relaxation."""
    if run.counts_iterations:
        return share * run.length >= LEAST_ROUNDS * ITERATIONS_PER_ROUND
    seconds = SECONDS_PER_SHIPMENT * len(run.distances.direct) * (3 if run.distances.table is None else 1)
    return share * run.seconds >= max(seconds, 0.01)


def relax(run: Run, relaxation: Relaxation, until: float, proves: bool = True) -> int:
    """Improve the relaxation until it settles or this share of the run's limit is gone, and tell the run its bound.

    A relaxation over only some of the sites `proves` nothing about the run's instance. Returns the rounds done.
    """
    bounds: list[float] = []

    def enough() -> bool:
        if relaxation.ascent.stages > len(bounds):
            bounds.append(relaxation.ascent.latest.lower_bound)
            recent, gap = bounds[-SETTLING_STAGES:], run.best_objective - relaxation.estimate
            if len(bounds) > SETTLING_STAGES and relaxation.ascent.best.lower_bound - min(recent) < SETTLED * gap:
                return True
        return run.out_of_time()

    if not run.counts_iterations:
        done = relaxation.improve(seconds=run.seconds_until(until), stop=enough)
    else:
        rounds = max(0, run.mark(until) - run.iteration) // ITERATIONS_PER_ROUND
        done = relaxation.improve(rounds=rounds, stop=enough)
        run.spend(done * ITERATIONS_PER_ROUND)
    if proves and not run.out_of_time():
        run.record_bound(relaxation.bound())
    return done


def by_lp_value(relaxation: Relaxation) -> Int32s:
    """The sites, from the one that the relaxation opens most."""
    return np.argsort(-relaxation.lp_values, kind="stable").astype(np.int32)


def dive_from(run: Run, relaxation: Relaxation, until: float) -> Float32s:
    """Each site's LP value at the end of a dive, which is cut short when this share of the run's limit is gone."""

    def goes_on(rounds: int) -> bool:
        run.spend(rounds * ITERATIONS_PER_ROUND)
        return run.used < until and not run.stopped_by

    return dive(relaxation.ascent, np.random.default_rng(run.random.getrandbits(63)), goes_on)


def continue_proof(run: Run, prover: Prover, until: float) -> None:
    """Give a proof the run's best answer, and the time until this share of the run's limit is gone."""
    prover.relaxation.offer(run.distances.sites_of(run.best))
    finish_proof(run, lambda _distances, _best, seconds, stop, nodes: prover.advance(seconds, stop, nodes), until)


def finish_proof(run: Run, prover: Callable[..., Proof], until: float = 1.0) -> None:
    """Run `bounds.prove.prove`, or a function like it, until this share of the run's limit is gone."""
    if run.stopped_by:
        return
    seconds: float | None = run.seconds_until(until)
    nodes = None
    if run.limits.iterations is not None:
        seconds, nodes = None, math.ceil((run.mark(until) - run.iteration) / ITERATIONS_PER_NODE)
    proof = prover(run.distances, run.distances.sites_of(run.best), seconds, stop=run.out_of_time, nodes=nodes)
    run.iteration += proof.nodes * ITERATIONS_PER_NODE
    if run.limits.iterations is not None:
        run.iteration = min(run.iteration, run.limits.iterations)
    run.offer_exactly(run.distances.numbers(proof.sites))
    run.record_bound(proof.objective_bound)
