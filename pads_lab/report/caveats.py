"""What a reader must know before trusting a verdict: the race was uneven, or the instances were too easy."""

import re
from collections.abc import Iterable, Mapping

import pandas as pd

from pads_lab.report.text import counted, listed

NEAR = 200  # points: a fiftieth of a percent of the full score
# A search looks at its clock between batches of moves, and so always ends a moment late.
_GRACE_SHARE, _GRACE_SECONDS = 0.02, 0.02
_CLOCKS = {"search": "the search alone", "process": "the whole process"}


def too_easy(gaps: Mapping[str, float], commands: Iterable[str] = (), harder: str = "suite=hard") -> list[str]:
    """A sentence if most variants are near the best known score, and otherwise none.

    Args:
        gaps: Each variant's mean gap to the best known score, in points.
        commands: What made the runs, or only their `suite=NAME`. A hard suite is not recommended to those on it.
        harder: The keys to recommend.
    """
    near = [gap for gap in gaps.values() if gap <= NEAR]
    if len(near) < 2 or 2 * len(near) <= len(gaps):
        return []
    everyone = "Both variants" if len(gaps) == 2 else f"All {len(gaps)} variants"
    who = everyone if len(near) == len(gaps) else f"{len(near)} of the {len(gaps)} variants"
    on_hard = [bool(re.search(r"\b(suite|experiment)=hard(_train|_test)?(?![\w/.-])", command)) for command in commands]
    advice = f"Algorithms end further apart on {harder}."
    if on_hard and all(on_hard):
        advice = "Try a shorter limit, or let `pads-lab hunt` find instances on which two differ."
    return [f"{who} are within {NEAR} points of the best known score, so there is little to gain here. {advice}"]


def is_late(runs: pd.DataFrame) -> pd.Series:
    """For each of these rows of the store, whether the run went on past its time limit."""
    return runs["seconds"] > (1 + _GRACE_SHARE) * runs["time_limit"] + _GRACE_SECONDS


def uneven_race(runs: pd.DataFrame) -> list[str]:
    """A sentence for each way in which these finished runs did not get the same time. Counted iterations always do."""
    timed = runs[runs["time_limit"].notna()]
    sentences = []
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


def _variants_by(runs: pd.DataFrame, values: pd.Series) -> dict[str, str]:
    return {str(value): listed(sorted(set(names)), 4) for value, names in runs["algo"].groupby(values)}
