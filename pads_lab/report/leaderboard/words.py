"""The leaderboard in plain words: what was compared, what the tests say, and what was left out."""

from collections import defaultdict

from pads_lab.report.leaderboard.board import MOST_TESTED, Board
from pads_lab.report.phrases import evidence, p_is, points, reservations, too_easy, uneven_race
from pads_lab.report.statistics import ALPHA, PairwiseTests, instances_needed
from pads_lab.report.text import counted, listed

_MOST_GROUPS = 4
# What can stand between the highest mean score and a clear win, by the outcome against a rival.
_RESERVATIONS = {
    "cannot be told apart": "cannot be told apart from {}",
    "better by rank only": "beats {} by rank only",
    "worse by rank only": "is beaten by {} by rank",
    "loses more often": "is usually beaten by {}",
}
_CLAIMS = {"better": "is better than {}", "wins more often": "wins more often than {}"}


def scope(board: Board) -> str:
    filters = listed([f"{key}={value}" for key, value in board.filters.items()])
    limit = f"Limit: {board.limit}." + (f" Filters: {filters}." if filters else "")
    if not board.names:
        return limit
    seeds = board.runs.groupby("instance")["seed"].nunique()
    fewest = "" if seeds.min() == seeds.max() else f"{seeds.min()} to "
    return (
        f"{counted(len(board.names), 'variant')} on {counted(len(seeds), 'instance')}, "
        f"{fewest}{counted(seeds.max(), 'seed')} per instance. {limit}"
    )


def verdict(board: Board) -> list[str]:
    """Sentences, of which the first is the headline."""
    names, comparison = board.names, board.comparison
    if not names and not board.selected["ok"].any():
        return ["There is nothing to compare: every run failed."]
    if not names:
        return [
            "There is nothing to compare: no two variants have finished the same instance with the same seed.",
            "Run them on one suite, or look at one alone with name=NAME.",
        ]
    if len(names) == 1:
        return [f"There is too little data for a comparison: only {names[0]} has finished runs under this limit."]
    if comparison is None:
        return [
            f"{names[0]} has the highest mean score, but that may be chance: no tests were made.",
            f"They are made on at most {MOST_TESTED} variants; choose some with algo= or name=.",
        ]
    instances, needed = len(board.scores), instances_needed(len(names))
    sentences = _outcome(board, comparison)
    if instances < needed:
        sentences[:0] = [
            f"There is too little data: on {counted(instances, 'instance')}, no pair of {len(names)} variants can be "
            f"told apart, however large the difference. That takes at least {needed} instances; more seeds do not help."
        ]
    sentences += _top_two(board, comparison, enough=instances >= needed) + _overall(comparison)
    return sentences + too_easy(board.runs, board.runs["command"].dropna().unique())


def _top_two(board: Board, comparison: PairwiseTests, enough: bool) -> list[str]:
    """The figures behind the first place, and where the means and the ranks tell different stories."""
    (first, second), found = board.names[:2], comparison.pairs[0].difference
    sentences = [f"{first} scores {points(found.gain)} points against {second} ({evidence(found)})."]
    if enough:
        sentences += reservations(found, first, second)
    if board.rank_order != sorted(board.rank_order):
        by_rank = listed([board.names[position] for position in board.rank_order], 12)
        sentences.append(f"The places go by mean score. By mean rank the order differs: {by_rank}.")
    return sentences


def _outcome(board: Board, comparison: PairwiseTests) -> list[str]:
    names = board.names
    everybody = listed(names) if len(names) <= 4 else f"The {len(names)} variants"
    if board.scores.nunique(axis=1).eq(1).all():
        return [f"{everybody} cannot be told apart: they have the same mean score on every instance."]
    if not comparison.told_apart:
        return [f"{everybody} cannot be told apart. That {names[0]} comes first may be chance."]

    rivals = defaultdict(list)
    for pair in comparison.pairs[: len(names) - 1]:
        rivals[pair.difference.outcome].append(names[pair.second])
    whom = {
        key: "every other variant" if len(own) == len(names) - 1 > 1 else listed(own) for key, own in rivals.items()
    }
    claims, doubts = (
        ", and ".join(words.format(whom[key]) for key, words in phrases.items() if key in whom)
        for phrases in (_CLAIMS, _RESERVATIONS)
    )
    sentences = [f"{names[0]} has the highest mean score, but {doubts}."] if doubts else []
    if claims:
        sentences.append(f"{'It' if doubts else names[0]} {claims}.")
    groups = [group for group in comparison.groups(board.rank_order) if 0 not in group]
    sentences += [f"{listed([names[at] for at in group])} cannot be told apart." for group in groups[:_MOST_GROUPS]]
    if len(groups) > _MOST_GROUPS:
        sentences.append('There are more such groups: see the column "Level with".')
    return sentences


def _overall(comparison: PairwiseTests) -> list[str]:
    if (test := comparison.friedman) is None:
        return []
    meaning = "the variants are not all alike" if test.p_value <= ALPHA else "no evidence that any variant differs"
    if test.p_value <= ALPHA and not comparison.told_apart:
        meaning += ", but the pairwise tests cannot say which differ"
    sentences = [f"Friedman test: {meaning} (chi-squared = {test.statistic:.1f}, {p_is(test.p_value)})."]
    if apart := comparison.told_apart:
        sentences.append(f"The tests tell {apart:,} of the {len(comparison.pairs):,} pairs apart.")
    return sentences


def notes(board: Board) -> list[str]:
    """Whatever made the race uneven, and everything recorded that the standings do not rest on."""
    variants, compared = board.variants.set_index("algo"), board.compared
    sentences = uneven_race(board.runs)
    for column, what in (("failed", "Failed runs"), ("missing", "Missing runs, which another variant has")):
        if counts := [f"{count:,} of {name}" for name, count in variants[column].items() if count]:
            sentences.append(f"{what}: {listed(counts)}.")
    aside = variants.index[variants["place"].isna() & (variants["finished"] > 0)].tolist()
    if aside and board.names:
        sentences.append(
            f"Not ranked, for sharing too few instances with the others: {listed(aside)}. Complete the runs, choose "
            "variants with name=[A,B], or compare on whatever is shared with min_shared=0."
        )
    if unused := int((compared["finished"] - compared["runs"]).sum()):
        sentences.append(
            f"Left out: {counted(unused, 'finished run')} on instances or seeds that not all variants share."
        )
    for _, twins in variants.sort_values("last_finished").groupby("config"):
        if twins["variant"].nunique() > 1:
            names = twins.index.tolist()
            sentences.append(f"{listed(names)} have one config, but ran different code; {names[-1]} ran last.")
    if others := board.limits[1:].to_dict("records"):
        keys = [f"{row['key']} ({counted(row['finished'] + row['failed'], 'run')})" for row in others]
        sentences.append(f"Limits are never mixed. To see the others, add one of these: {listed(keys)}.")
        if not board.split:
            sentences[-1] += " by=limit sets them side by side."
    if counts := [counted(count, f"{purpose} run") for purpose, count in board.other_purposes.items()]:
        sentences.append(f"Left out: {listed(counts)}; purpose=all includes them.")
    return sentences + (board.split.notes if board.split else [])
