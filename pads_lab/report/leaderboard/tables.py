"""The leaderboard's tables."""

import pandas as pd

from pads_lab.report.leaderboard.board import Board
from pads_lab.report.leaderboard.coverage import failures, missing
from pads_lab.report.leaderboard.standings import instance_summary
from pads_lab.report.phrases import p_value, points
from pads_lab.report.statistics import ALPHA
from pads_lab.report.table import Column, Table
from pads_lab.report.text import counted, spans

_WHOLE, _POINTS = ",.0f", "z,.1f"
PLACE, VARIANT = Column("place", "#", _WHOLE), Column("algo", "Variant")
_FAMILY, _INSTANCE, _SEEDS = Column("family", "Family"), Column("instance", "Instance"), Column("seeds", "Seeds")
_RUNS, _INSTANCES = Column("runs", "Runs", _WHOLE), Column("instances", "Instances", _WHOLE)
_FINISHED, _FAILED = Column("finished", "Finished", _WHOLE), Column("failed", "Failed", _WHOLE)
_MEASURES = (
    Column("mean_score", "Mean score", _POINTS),
    Column("mean_score", "95% interval", _WHOLE, ("score_low", "score_high")),
    Column("gap_to_best", "Gap to best", _POINTS),
    Column("gap_to_best", "95% interval", _POINTS, ("gap_low", "gap_high")),
    Column("gap_to_bound", "Gap to bound", _POINTS),
    Column("mean_rank", "Mean rank", ".2f"),
    Column("wins", "Wins", _WHOLE),
    Column("seconds", "Time (s)", ",.3f"),
)
_STANDINGS_IN_CSV = ("level_with", "failed", "missing", "instances", "sole_wins", "cpu_seconds", "limit", "command")


def _standings(board: Board) -> Table:
    level = [spans(other + 1 for other in others) or None for others in board.level_with]
    rows = board.variants.assign(level_with=pd.Series(level, dtype=object))
    caption = (
        f"Scores and gaps are in points, after {board.limit}, averaged over the seeds and then over the instances. "
        f"Intervals are bootstrapped over the instances. {_bounds(board)} A tie for first is a win for each."
    )
    columns = [PLACE, VARIANT, _RUNS, *_MEASURES]
    if board.comparison:
        columns.append(Column("level_with", "Level with"))
        caption += " A variant is level with the places that the tests cannot tell it from."
    # Only when there are any, and then in every export, so that no table passes for complete when it is not.
    columns += [column for column in (_FAILED, Column("missing", "Missing", _WHOLE)) if rows[column.key].any()]
    return Table("standings", "Standings", columns, rows, caption, _STANDINGS_IN_CSV)


def _bounds(board: Board) -> str:
    bounds = board.runs.groupby("instance")["bound"].first()
    if not bounds.count():
        return "No run has recorded a bound for these instances."
    covered = f"{bounds.count():,} of {counted(len(bounds), 'instance')}" if bounds.hasnans else "every instance"
    return f"The gap to the bound covers {covered}."


def _families(board: Board) -> Table:
    caption = "Ranks and wins are counted within the family. An interval over very few instances is too narrow."
    return Table("families", "By family", (_FAMILY, VARIANT, _INSTANCES, *_MEASURES), board.families, caption)


def _pairs(board: Board) -> Table:
    rows = [
        {
            "algo": board.names[first],
            "versus": board.names[second],
            "difference": found.gain,
            "won": found.wins,
            "tied": found.ties,
            "lost": found.losses,
            "holm_p_value": holm_p_value,
            "verdict": found.outcome,
            **{key: getattr(found, key) for key in ("low", "high", "p_value", "adjusted_p_value")},
        }
        for first, second, holm_p_value, found in (board.comparison.pairs if board.comparison else ())
    ]
    columns = (
        VARIANT,
        Column("versus", "Versus"),
        Column("verdict", "Verdict"),
        Column("difference", "Mean difference", points),
        Column("difference", "95% interval", points, ("low", "high")),
        *(Column(key, key.capitalize(), _WHOLE) for key in ("won", "tied", "lost")),
        Column("adjusted_p_value", "Adjusted p", p_value),
    )
    caption = (
        "Two-sided Wilcoxon signed-rank tests over the instances. The adjusted p is Holm's, or the Friedman test's if "
        f"that is larger. A variant is better when that is at most {ALPHA} and the interval agrees, and better by rank "
        "only when the interval does not. The intervals are not adjusted for the number of pairs."
    )
    return Table("pairs", "Pairwise tests", columns, pd.DataFrame(rows), caption, ("p_value", "holm_p_value"))


def _operators(board: Board) -> Table:
    columns = (
        VARIANT,
        Column("operator", "Operator"),
        Column("calls", "Calls a run", _WHOLE),
        Column("accepted_share", "Accepted", ".1%"),
        Column("gain", "Gain a run", _WHOLE),
        Column("gain_share", "Share of gain", ".1%"),
        Column("time_share", "Share of time", ".1%"),
        Column("microseconds_a_call", "Microseconds a call", _POINTS),
    )
    caption = "Gain adds up accepted improvements, in points, those that only undo an earlier loss included."
    return Table("operators", "Operators", columns, board.operators, caption)


def _instances(board: Board) -> Table:
    columns = (
        _INSTANCE,
        _FAMILY,
        Column("seeds", "Seeds", _WHOLE),
        Column("best_score", "Best run here", _WHOLE),
        Column("best_known", "Best known", _WHOLE),
        Column("bound", "Bound", _WHOLE),
    )
    caption = "The best known score and the tightest bound come from all runs in the results folder, of any budget."
    return Table("instances", "Instances", columns, instance_summary(board.runs), caption)


def _coverage(board: Board) -> Table:
    columns = (
        VARIANT,
        Column("runs", "Compared", _WHOLE),
        _FINISHED,
        _FAILED,
        Column("missing", "Missing", _WHOLE),
        Column("own_mean_score", "Own mean score", _POINTS),
    )
    caption = "A variant's own mean score is over all that it finished, so it cannot be compared with another's."
    complete = board.variants["runs"].eq(board.variants[["finished", "failed", "missing"]].sum(axis=1)).all()
    return Table("coverage", "Runs of each variant", columns, board.variants[: 0 if complete else None], caption)


def _failures(board: Board) -> Table:
    columns = (VARIANT, _INSTANCE, _RUNS, _SEEDS, Column("cause", "Cause"))
    caption = "A failure takes its instance and seed out of the comparison. Repeating the command tries it again."
    return Table("failures", "Failed runs", columns, failures(board.selected), caption)


def _missing(board: Board) -> Table:
    caption = "Runs that another variant has under this budget."
    return Table("missing", "Missing runs", (VARIANT, _INSTANCE, _RUNS, _SEEDS), missing(board.selected), caption)


def _budgets(board: Board) -> Table:
    variants = Column("variants", "Variants", _WHOLE)
    columns = (Column("limit", "Budget"), variants, _INSTANCES, _FINISHED, _FAILED, Column("key", "Shown by"))
    return Table("budgets", "Other budgets", columns, board.budgets[1:], "None of these runs is compared here.")


TABLES = {
    "standings": _standings,
    "families": _families,
    "pairs": _pairs,
    "operators": _operators,
    "instances": _instances,
    "coverage": _coverage,
    "failures": _failures,
    "missing": _missing,
    "budgets": _budgets,
}


def build_tables(board: Board) -> dict[str, Table]:
    """Every table that has rows."""
    return {key: table for key, build in TABLES.items() if len((table := build(board)).rows)}
