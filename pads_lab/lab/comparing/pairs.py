"""Runs two variants on the same instances and seeds, until the estimate of their difference gives a verdict."""

import itertools
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, replace
from typing import NamedTuple

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.comparing.draws import Draw, Draws
from pads_lab.lab.comparing.sequential import ALPHA, MARGIN, Estimate, estimate
from pads_lab.lab.planning.runs import PlannedRun
from pads_lab.lab.planning.variants import Resolved
from pads_lab.lab.runner import Runner
from pads_lab.lab.store.schema import Row
from pads_lab.problem.arguments import require_integer, require_number

PURPOSE = "comparison"  # kept from the leaderboard, where two variants on many instances would crowd out the rest
MAX_RUNS = 200
_AHEAD_ON_A_CLUSTER = 32  # pairs; how many workers it has is not known here


@dataclass(frozen=True)
class StoppingRule:
    """Stop at the first verdict from `min_runs` pairs on, or else after `max_runs` pairs."""

    margin: float = MARGIN
    min_runs: int = 1
    max_runs: int = MAX_RUNS

    def __post_init__(self) -> None:
        require_number("margin", self.margin, 0)
        require_integer("min_runs", self.min_runs, 1)
        require_integer("max_runs", self.max_runs, 1)
        if self.min_runs > self.max_runs:
            raise InputError(f"min_runs={self.min_runs} is above max_runs={self.max_runs}")


class Pair(NamedTuple):
    """The finished runs of A and of B on one instance, with one seed."""

    a: Row
    b: Row

    @property
    def difference(self) -> int:
        return self.a["score"] - self.b["score"]


def run_pairs(
    runner: Runner,
    variants: Sequence[Resolved],
    draws: Draws,
    rule: StoppingRule,
    on_pair: Callable[[Estimate], None] | None = None,
) -> tuple[Estimate, list[Pair]]:
    """Run pairs until the rule says to stop. Recorded runs are used again, so a repeated call resumes.

    Pairs count in the order of their draws, whichever ends first. So the result does not depend on the workers.

    Args:
        runner: Makes and records the runs.
        variants: A and B, each with its own limits.
        draws: The instances and seeds.
        rule: When to stop.
        on_pair: Is told the estimate after every pair.

    Returns:
        The last estimate, and the pairs that it rests on.

    Raises:
        InputError: If a variant's config is wrong.
        PadsError: If a run fails. Leaving its pair out would flatter the variant that failed.
    """
    pairs, differences = [], []
    for pair in _in_order(runner, variants, itertools.islice(draws, rule.max_runs)):
        pairs.append(pair)
        differences.append(pair.difference)
        found = estimate(differences, rule.margin, draws.fewest)
        if on_pair:
            on_pair(found)
        if found.verdict != "undecided" and found.pairs >= rule.min_runs:
            break
    return found, pairs


def by_family(pairs: Iterable[Pair], margin: float, fewest: int) -> dict[str, Estimate]:
    """An estimate for each family, highest gain first. They share one error rate between them (Bonferroni)."""
    differences = defaultdict(list)
    for pair in pairs:
        differences[pair.a["family"]].append(pair.difference)
    found = {family: estimate(own, margin, fewest, ALPHA / len(differences)) for family, own in differences.items()}
    return dict(sorted(found.items(), key=lambda item: (-item[1].gain, item[0])))


def plan_pair(
    runner: Runner, variants: Sequence[Resolved], draw: Draw, purpose: str = "experiment"
) -> list[PlannedRun]:
    """Each variant's run on the draw, under its own limits."""
    return [
        runner.plan(spec.with_seed(draw.seed), draw.instance, purpose, name, command)
        for _, spec, name, command in variants
    ]


def cause_of(row: Row) -> str:
    """A failed run's error without its traceback, which `pads-lab show` prints."""
    return str(row["error"]).partition("\n\n")[0]


def _in_order(runner: Runner, variants: Sequence[Resolved], draws: Iterable[Draw]) -> Iterator[Pair]:
    """While a pair is under way, enough later ones are started to keep the workers busy."""
    cfg = variants[0].cfg
    ahead = max(cfg.workers, _AHEAD_ON_A_CLUSTER if cfg.executor else 1)
    under_way: deque[list[Future[Row]]] = deque()
    checked = False
    for number, draw in enumerate(draws):
        runs = _planned(runner, variants, draw)
        if not checked and any(run.run_id not in runner.finished([run]) for run in runs):
            runner.check(runs)
            checked = True
        # They take turns to go first, so that a change in the machine's load falls on both alike.
        turn = -1 if number % 2 else 1
        under_way.append(runner.submit_all(runs[::turn])[::turn])
        while under_way and (len(under_way) >= ahead or all(future.done() for future in under_way[0])):
            yield _finished(under_way.popleft())
    yield from map(_finished, under_way)


def _planned(runner: Runner, variants: Sequence[Resolved], draw: Draw) -> list[PlannedRun]:
    """A sweep's run where one is recorded, and otherwise a run of the comparison's own."""
    swept = plan_pair(runner, variants, draw)
    own = [replace(run, purpose=PURPOSE) for run in swept]
    if variants[0].cfg.rerun:  # which must not set a sweep's runs aside
        return own
    recorded = runner.finished([*swept, *own])
    return [
        theirs if theirs.run_id in recorded and ours.run_id not in recorded else ours
        for theirs, ours in zip(swept, own, strict=True)
    ]


def _finished(futures: Sequence[Future[Row]]) -> Pair:
    pair = Pair(*(future.result() for future in futures))
    for row in pair:
        if row["status"] != "ok":
            raise PadsError(
                f"{row['algo']} failed on {row['instance']}, seed {row['seed']}, so there is no verdict: "
                f"{cause_of(row)}\nThe finished runs are kept, and the same command tries this one again."
            )
    return pair
