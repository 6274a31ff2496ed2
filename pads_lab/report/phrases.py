"""The sentences that all verdicts share: the figures of a difference, and what to know before trusting it."""

import math
import re
from collections.abc import Iterable

import pandas as pd

from pads_lab.lab.comparing.sequential import ALPHA, FEWEST_PAIRS, Estimate, rarest_seen
from pads_lab.problem.solution import FULL_SCORE
from pads_lab.report.statistics import Difference
from pads_lab.report.text import counted, listed

_DISAGREE = "The mean and the ranks disagree"
NEAR = 200  # points: a fiftieth of a percent of the full score
# A search looks at its clock between batches of moves, and so always ends a moment late.
_GRACE_SHARE, _GRACE_SECONDS = 0.02, 0.02
_UNEQUAL = 1.5  # a ratio of processor times
_TIMER_NOISE = 0.0005  # seconds by which the processor times of equal runs may differ
# A run is starved if it got less than this share of a core. A few such runs are the noise of any machine.
_STARVED_SHARE, _FEW_RUNS = 0.75, 0.1
_CLOCKS = {"search": "the search alone", "process": "the whole process"}


def points(value: float) -> str:
    """A signed number of points. One that is not zero never reads as zero, since verdicts turn on its sign."""
    return f"{value:+.1g}" if 0 < abs(value) < 0.05 else f"{value:+z,.1f}"


def p_value(value: float) -> str:
    """Two digits, or as many as show on which side of the significance level it lies."""
    texts = (f"{value:.{digits}g}" for digits in range(2, 18))
    return next(text for text in texts if (float(text) <= ALPHA) == (value <= ALPHA))


def p_is(value: float) -> str:
    return "p < 0.0001" if value < 0.0001 else f"p = {p_value(value)}"


def evidence(found: Difference | Estimate) -> str:
    """The figures that a verdict rests on."""
    tally = f"{counted(found.wins, 'win')}, {counted(found.ties, 'tie')} and {counted(found.losses, 'loss', 'losses')}"
    figures = f"95% interval {points(found.low)} to {points(found.high)}; {tally}"
    if isinstance(found, Estimate):
        return figures if found.bounded else tally
    adjusted = "" if found.adjusted_p_value == found.p_value else "adjusted "
    return tally if math.isnan(found.low) else f"{figures}; {adjusted}{p_is(found.adjusted_p_value)}"


def unseen(count: int, unit: str) -> str:
    """What no sample can rule out."""
    return f"A large loss for either that comes less than once in {rarest_seen(count):,} {unit}s could still be unseen."


def reservations(found: Difference, first: str, second: str) -> list[str]:
    """What the outcome does not show, and where the interval, the tests and the wins do not all point one way."""
    names = {1: first, -1: second}
    by_rank, by_mean = found.ranks_favour * found.significant, found.mean_favours
    if not by_rank:
        doubt = "but the ranks do not confirm it. More instances would settle it."
        return [f"{_DISAGREE}: the interval favours {names[by_mean]}, {doubt}"] if by_mean else []
    if by_rank != by_mean:
        doubt = f"give {names[-by_rank]} the higher mean" if by_rank * found.gain < 0 else "leave the mean in doubt"
        return [f"{_DISAGREE}: the ranks favour {names[by_rank]}, but its losses are large enough to {doubt}."]
    sentences = []
    if by_rank * (found.wins - found.losses) < 0:
        sentences.append(f"{names[by_rank]} loses more often than it wins, but its wins are larger.")
    if found.outcome not in ("better", "worse"):
        is_few = found.instances < FEWEST_PAIRS
        cause = f"that takes {FEWEST_PAIRS} instances or more" if is_few else "widened for skew, the interval holds 0"
        sentences.append(f"A higher mean for {names[by_rank]} is not shown: {cause}.")
    return [*sentences, unseen(found.instances, "instance")]


def too_easy(runs: pd.DataFrame, commands: Iterable[str] = (), harder: str = "suite=hard") -> list[str]:
    """A sentence if most variants are near the best known score, and otherwise none.

    That score may be only these variants' own. So it takes a bound to say that there is little to gain.

    Args:
        runs: Finished runs, with the columns `algo`, `instance`, `score`, `best_known` and `bound`.
        commands: What made the runs, or only their `suite=NAME`. A hard suite is not recommended to those on it.
        harder: The keys to recommend.
    """
    by_instance = runs[["score", "best_known", "bound"]].astype(float).groupby([runs["algo"], runs["instance"]]).mean()
    means = by_instance.fillna({"bound": FULL_SCORE}).groupby("algo").mean()
    near = means[means["best_known"] - means["score"] <= NEAR]
    if len(near) < 2 or 2 * len(near) <= len(means):
        return []
    everyone = "Both variants" if len(means) == 2 else f"All {len(means)} variants"
    who = everyone if len(near) == len(means) else f"{len(near)} of the {len(means)} variants"
    if (near["bound"] - near["score"]).max() <= NEAR:
        finding = f"{who} are within {NEAR} points of the optimum, so there is little to gain here."
    elif near["score"].min() <= NEAR:  # they found next to nothing, which is no fault of the instances
        return []
    else:
        finding = f"{who} are within {NEAR} points of each other, so these instances hardly tell them apart."
    on_hard = [bool(re.search(r"\b(suite|experiment)=hard(_train|_test)?(?![\w/.-])", command)) for command in commands]
    advice = f"Algorithms end further apart on {harder}."
    if on_hard and all(on_hard):
        advice = "Try a shorter limit, or let `pads-lab hunt` find instances on which two differ."
    return [f"{finding} {advice}"]


def is_late(runs: pd.DataFrame) -> pd.Series:
    """For each of these rows of the store, whether the run went on past its time limit."""
    return runs["seconds"] > (1 + _GRACE_SHARE) * runs["time_limit"] + _GRACE_SECONDS


def uneven_race(runs: pd.DataFrame) -> list[str]:
    """A sentence for each way in which these finished runs, on common instances and seeds, did not get equal time."""
    timed = runs[runs["time_limit"].notna()]
    sentences = [*_unequal_effort(runs), *_starved(timed)]
    clocks = timed["clock"].fillna("search")  # before it was recorded, there was no other
    if clocks.nunique() > 1:
        uses = [f"{_CLOCKS.get(clock, clock)} for {names}" for clock, names in _variants_by(timed, clocks).items()]
        sentences.append(
            f"The clocks differ: the time limit covers {', but '.join(uses)}. "
            "To charge all alike for start-up, reading and distances, add clock=process to the runs and here."
        )
    processors = timed["processor"].fillna("an unrecorded processor")
    if processors.nunique() > 1:
        uses = [f"{names} on {processor}" for processor, names in _variants_by(timed, processors).items()]
        doubt = "may come" if timed["processor"].nunique() == 1 else "come"
        sentences.append(f"Timed runs {doubt} from different processors, whose seconds differ: {'; '.join(uses)}.")
    if len(late := timed[is_late(timed)]):
        counts = [
            f"{counted(len(own), 'run')} of {name} (up to {own['seconds'].max():,.2f} s)"
            for name, own in late.groupby("algo")
        ]
        sentences.append(f"Past the time limit, and counted all the same: {listed(counts)}.")
    return sentences


def _unequal_effort(runs: pd.DataFrame) -> list[str]:
    """Under any limit, a variant may take more processor time: by dearer iterations, threads or a rival's early end."""
    times = runs["cpu_seconds"].astype(float).groupby(runs["algo"]).mean().dropna().sort_values(ascending=False)
    if times.empty or times.max() <= max(_UNEQUAL * times.min(), times.min() + _TIMER_NOISE):
        return []
    ratio = f"{times.max() / times.min():,.1f} times" if times.min() > 0 else "more than"
    each = listed([f"{seconds:.3g} s for {name}" for name, seconds in times.items()], 12)
    advice = " Iterations differ in cost: for a fair race, use work= or time_limit=."
    return [
        f"The race was unfair: {times.index[0]} took {ratio} the processor time of {times.index[-1]}. "
        f"A mean run took {each}.{advice if runs['iterations'].notna().any() else ''}"
    ]


def _starved(timed: pd.DataFrame) -> list[str]:
    measurable = timed[timed["seconds"] > _GRACE_SECONDS]
    counts = []
    for name, shares in (measurable["cpu_seconds"] / measurable["seconds"]).groupby(measurable["algo"]):
        if len(low := shares[shares < _STARVED_SHARE]) > _FEW_RUNS * len(shares):
            counts.append(f"{counted(len(low), 'run')} of {name} (a median of {low.median():.0%})")
    advice = "Unless they were waiting by themselves, the machine was busy: use fewer workers, or work=."
    return [f"Timed runs got well under a whole core: {listed(counts)}. {advice}"] if counts else []


def _variants_by(runs: pd.DataFrame, values: pd.Series) -> dict[str, str]:
    return {str(value): listed(sorted(set(names)), 4) for value, names in runs["algo"].groupby(values)}
