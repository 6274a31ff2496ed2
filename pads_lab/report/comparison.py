"""A comparison of two variants in words: the verdict, the figures behind it, and the families."""

import math
from collections.abc import Mapping, Sequence

import pandas as pd

from pads_lab.lab.comparing.draws import Draws
from pads_lab.lab.comparing.sequential import Estimate
from pads_lab.report.phrases import evidence, points, unseen
from pads_lab.report.table import Column, Table
from pads_lab.report.text import counted, listed


def running(found: Estimate) -> str:
    """The estimate in a few words, for a progress bar."""
    return f"gain {points(found.gain)}" + (f" ({points(found.low)} to {points(found.high)})" if found.bounded else "")


def scope(names: Sequence[str], limits: Sequence[str], draws: Draws, pairs: int) -> str:
    """What ran, and what the verdict is about."""
    total = len(draws.instances)
    ran = f"{names[0]} against {names[1]}: {counted(pairs, 'pair')} of runs of {' and '.join(dict.fromkeys(limits))}"
    if not draws.fixed:
        return f"{ran}, each pair on an instance of its own from {counted(total, 'recipe')}."
    if pairs < total:
        return f"{ran}, on {pairs:,} of the {total:,} instances. There is no verdict until all of them have run."
    recipes = f" and {counted(total - draws.fixed, 'recipe')}" if draws.fixed < total else ""
    return (
        f"{ran}, on {counted(draws.fixed, 'fixed instance')}{recipes}. A fixed instance gets new seeds only, so the "
        f"verdict is about {'that one' if total == 1 else 'these'}, and not about others of the kind."
    )


def verdict(names: Sequence[str], found: Estimate, margin: float, fewest: int, needed: int | None) -> list[str]:
    """Sentences, of which the first is the headline. `needed` is `pairs_to_settle`."""
    a, b = names
    within = f"the margin of {margin:,g} points"
    headlines = {
        "better": f"{a} is better than {b}.",
        "worse": f"{a} is worse than {b}.",
        "equal": f"{a} and {b} are equal within {within}.",
        "undecided": f"{a} against {b} is undecided after {counted(found.pairs, 'pair')}.",
    }
    sentences = [headlines[found.verdict], f"{a} scores {points(found.gain)} points against {b} ({evidence(found)})."]
    if found.verdict == "undecided":
        return [*sentences, _outlook(found.pairs, fewest, needed)]
    if found.verdict != "equal":
        if found.gain * (found.wins - found.losses) < 0:
            sentences.append(f"{a if found.gain > 0 else b} loses more often than it wins, but its wins are larger.")
        if max(-found.low, found.high) <= margin:
            sentences.append(f"The difference is real, but within {within}.")
    return [*sentences, unseen(found.pairs, "pair")]


def _outlook(pairs: int, fewest: int, needed: int | None) -> str:
    if pairs < fewest:
        return f"No verdict is given before {fewest:,} pairs here: raise max_runs."
    if needed is None:
        return "More pairs are unlikely to settle it: try a wider margin."
    step = 10 ** (len(str(needed)) - 2)
    rounded = step * math.ceil(needed / step)
    return f"If the gain and the spread stay as they are, max_runs={rounded} should settle it, and reuses these runs."


def family_verdict(name: str, families: Mapping[str, Estimate], margin: float) -> list[str]:
    """Where A is shown to be better or worse, and where it only leans that way."""
    if len(families) < 2:
        return []
    shown = {side: [key for key, found in families.items() if found.verdict == side] for side in ("better", "worse")}
    leaning = {
        side: [
            key
            for key, found in families.items()
            if found.verdict == "undecided" and sign * found.gain > margin and sign * (found.wins - found.losses) > 0
        ]
        for side, sign in (("ahead", 1), ("behind", -1))
    }
    sentences = []
    if any(shown.values()):
        sentences.append(f"By family, {name} is {_sides(shown)}.")
    if any(leaning.values()):
        sentences.append(f"{name} is {_sides(leaning)}, but each alone may be chance.")
    if not any(found.bounded for found in families.values()):
        sentences.append("No family has had enough pairs for a verdict of its own; min_runs adds pairs.")
    return sentences or ["No single family shows a difference."]


def _sides(families: Mapping[str, list[str]]) -> str:
    return ", and ".join(f"{side} on {listed(names, 12)}" for side, names in families.items() if names)


def family_table(families: Mapping[str, Estimate]) -> Table:
    rows = pd.DataFrame([{"family": family, **found._asdict()} for family, found in families.items()])
    rows.loc[[not found.bounded for found in families.values()], ["low", "high", "verdict"]] = None
    columns = (
        Column("family", "Family"),
        Column("pairs", "Pairs", ",.0f"),
        Column("gain", "Gain", points),
        Column("gain", "95% interval", points, ("low", "high")),
        *(Column(key, title, ",.0f") for key, title in (("wins", "Won"), ("ties", "Tied"), ("losses", "Lost"))),
        Column("verdict", "Verdict"),
    )
    return Table("families", "By family", columns, rows).displayed()
