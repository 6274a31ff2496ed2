"""The leaderboard's tables, and those of them that fit a terminal."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import pandas as pd

from pads_lab.lab.comparing.sequential import ALPHA, FEWEST_PAIRS
from pads_lab.report.leaderboard.board import MOST_DRAWN, Board
from pads_lab.report.leaderboard.standings import (
    LATER_MEASURES,
    OPERATOR_MEASURES,
    by_instance,
    failures,
    instance_summary,
    late,
    missing,
    percent_above,
)
from pads_lab.report.phrases import p_value, points
from pads_lab.report.style import plain_number
from pads_lab.report.summary import least_width
from pads_lab.report.table import Column, Table
from pads_lab.report.text import counted, spans

_WHOLE, _POINTS, _PERCENT = ",.0f", "z,.1f", "z,.3f"
_PLACE, _VARIANT = Column("place", "#", _WHOLE), Column("algo", "Variant")
_FAMILY, _INSTANCE, _SEEDS = Column("family", "Family"), Column("instance", "Instance"), Column("seeds", "Seeds")
_RUNS, _INSTANCES = Column("runs", "Runs", _WHOLE), Column("instances", "Instances", _WHOLE)
_FINISHED, _FAILED = Column("finished", "Finished", _WHOLE), Column("failed", "Failed", _WHOLE)
_MISSING = Column("missing", "Missing", _WHOLE)
# The rank and the gap come first: they say most, and a phone shows no more without scrolling.
_MEASURES = (
    Column("mean_rank", "Mean rank", ".2f"),
    Column("gap_to_best", "Gap to best", _POINTS),
    Column("gap_to_best", "95% interval", _POINTS, ("gap_low", "gap_high")),
    Column("mean_score", "Mean score", _POINTS),
    Column("gap_percent", "Gap (%)", _PERCENT),
    Column("gap_to_baseline", "Gap to baseline", _POINTS),
    Column("baseline_percent", "To baseline (%)", _PERCENT),
    Column("gap_to_bound", "Gap to bound", _POINTS),
    Column("aocc", "AOCC", ".3f"),
    Column("wins", "Wins", _WHOLE),
    Column("seconds", "Time (s)", ",.3f"),
)
_MEASURE_FIELDS = (
    *("mean_score", "score_low", "score_high", "gap_to_best", "gap_low", "gap_high", "gap_to_bound", "mean_rank"),
    *("wins", "seconds"),
)
_STANDINGS_FIELDS = (
    *("place", "algo", "runs", *_MEASURE_FIELDS, "level_with", "failed", "missing", "instances", "sole_wins"),
    *("cpu_seconds", "limit", "command", "late", "name", *LATER_MEASURES),
)
_MOST_PROBLEMS, _MOST_BY = 10, 60  # rows in a terminal
# What goes, in this order, while the standings are too wide for the terminal. The notes repeat the counts.
_SPARE = (
    "gap_low",
    "failed",
    "missing",
    "late",
    "runs",
    "gap_to_bound",
    "aocc",
    "gap_percent",
    "level_with",
    "seconds",
    "baseline_percent",
    "wins",
)


def _standings(board: Board) -> Table:
    level = [spans(other + 1 for other in others) or None for others in board.level_with]
    rows = board.variants.assign(level_with=pd.Series(level, dtype=object))
    caption = (
        f"Scores and gaps are in points, after {board.limit}, averaged over the seeds and then over the instances. "
        f"The gap's interval is bootstrapped over the instances. {_references(board)}A tie for first is a win for each."
    )
    caption += " A percentage is that by which the objective is higher."
    if board.baseline:
        caption += f" The baseline is {board.baseline}, and a negative gap beats it."
    if rows["aocc"].notna().any():
        caption += " The AOCC, or area over the convergence curve, is 1 for having the best known from the start."
    if any(level):
        caption += " A variant is level with the places that the tests cannot tell it from."
    # Only when there are any, and then in every export, so that no table passes for complete when it is not.
    problems = [column for column in (_FAILED, _MISSING, Column("late", "Late", _WHOLE)) if rows[column.key].any()]
    columns = [_PLACE, _VARIANT, *_MEASURES, _RUNS, Column("level_with", "Level with"), *problems]
    if (bounds := instance_summary(board.runs)["bound"]).hasnans:  # or it would seem to be over the same instances
        title = f"Gap to bound ({bounds.count():,}/{len(bounds):,})"
        columns = [replace(column, title=title) if column.key == "gap_to_bound" else column for column in columns]
    return Table("standings", "Standings", columns, rows, caption, _STANDINGS_FIELDS)


def _references(board: Board) -> str:
    """What the two gaps are measured from."""
    known = instance_summary(board.runs)
    exact, bounded = (known["best_known"] == known["bound"]).sum(), known["bound"].count()

    def some(count: int) -> str:
        return "every instance" if count == len(known) else f"{count:,} of {counted(len(known), 'instance')}"

    text = f"On {some(exact)} the optimum is known, so the gap is exact. " if exact else ""
    if nothing_left := board.runs.loc[board.runs["best_remaining"] == 0, "instance"].nunique():
        text += f"On {some(nothing_left)} the best objective is 0, which has no percentage. "
    return text + (f"The gap to the bound covers {some(bounded)}. " if bounded else "")


def _families(board: Board) -> Table:
    caption = "Ranks and wins are counted within the family. An interval over very few instances is too narrow."
    columns, fields = (_FAMILY, _VARIANT, *_MEASURES, _INSTANCES), ("family", "algo", "instances", *_MEASURE_FIELDS)
    return Table("families", "By family", columns, board.families, caption, (*fields, *LATER_MEASURES))


def _by(board: Board) -> Table:
    key, caption = (board.split.key, board.split.caption) if board.split else ("", "")
    is_number = pd.api.types.is_numeric_dtype(board.by_value["value"])
    columns = (Column("value", key, plain_number if is_number else None), _VARIANT, *_MEASURES, _INSTANCES)
    return Table(
        "by", f"By {key}", columns, board.by_value, caption, {"algo": "algo", "value": key, "mean_score": "mean_score"}
    )


def _results(board: Board) -> Table:
    """The table of the field's papers: instances by variants."""
    if not (names := board.names[:MOST_DRAWN]):
        return Table("results", "", (), pd.DataFrame())
    scores = board.runs.groupby(["instance", "algo"])["score"]
    statistics = {"best": scores.max().unstack(), "mean": scores.mean().unstack(), "deviation": scores.std().unstack()}
    known = instance_summary(board.runs).set_index("instance")
    several = known["seeds"].max() > 1
    data, columns = {"best_known": known["best_known"]}, [_INSTANCE, Column("best_known", "Best known", _WHOLE)]
    for name in names:
        data |= {f"{measure} {name}": values[name] for measure, values in statistics.items()}
        if several:
            columns.append(Column(f"best {name}", "Best", _WHOLE, group=name, bold_at="best"))
            columns.append(Column(f"mean {name}", "Mean", _POINTS, group=name, bold_at="mean"))
            columns.append(Column(f"deviation {name}", "SD", _POINTS, group=name))
        else:
            columns.append(Column(f"mean {name}", name, _WHOLE, bold_at="mean"))
    rows = pd.DataFrame(data)
    rows.loc[len(rows)] = rows.mean()  # the footer; no instance's name is a number
    for measure in ("best", "mean"):
        rows[measure] = rows[[f"{measure} {name}" for name in names]].max(axis=1)
    what = "The best score, the mean and the standard deviation over the seeds" if several else "The score"
    caption = f"{what}, in points, after {board.limit}. The best in each row is in bold."
    if len(names) < len(board.names):
        caption += f" These are the first {len(names)} variants."
    body, footer = rows[:-1].rename_axis("instance").reset_index(), {**rows.iloc[-1].to_dict(), "instance": "Mean"}
    return Table("results", "Results by instance", columns, body, caption, ("instance", *data), footer)


def _gaps(board: Board) -> Table:
    """The same in percent, as papers on the p-median give it."""
    names = board.names[:MOST_DRAWN]
    gaps = by_instance(board.runs.assign(gap=percent_above(board.runs, "best_remaining")), "gap").reindex(columns=names)
    rows = gaps.add_prefix("gap ").assign(best=gaps.min(axis=1)).reset_index()
    columns = [_INSTANCE, *(Column(f"gap {name}", name, _PERCENT, bold_at="best") for name in names)]
    footer = {**gaps.mean().add_prefix("gap "), "best": gaps.mean().min(), "instance": "Mean"}
    caption = (
        f"By how many percent the mean objective is above the best known, after {board.limit}. The best is in bold."
    )
    return Table("gaps", "Gaps in percent by instance", columns, rows, caption, footer=footer)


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
            **{key: getattr(found, key) for key in ("low", "high", "p_value", "adjusted_p_value", "sign_p_value")},
        }
        for first, second, holm_p_value, found in (board.comparison.pairs if board.comparison else ())
    ]
    columns = (
        _VARIANT,
        Column("versus", "Versus"),
        Column("verdict", "Verdict"),
        Column("difference", "Mean difference", points),
        Column("difference", "95% interval", points, ("low", "high")),
        *(Column(key, key.capitalize(), _WHOLE) for key in ("won", "tied", "lost")),
        Column("adjusted_p_value", "Adjusted p", p_value),
    )
    caption = (
        "Two-sided Wilcoxon signed-rank tests over the instances. The adjusted p is Holm's, or the Friedman test's if "
        f"that is larger, and tells a pair apart if it is at most {ALPHA}. A variant is then better if, on "
        f"{FEWEST_PAIRS} instances or more, the interval stays above 0 when it is widened for skew. Otherwise it wins "
        "more often if the sign test says so, or is better by rank only. The intervals shown are plain bootstraps, "
        "adjusted neither for skew nor for the number of pairs."
    )
    fields = ("algo", "versus", "verdict", "difference", "low", "high", "won", "tied", "lost", "adjusted_p_value")
    unshown = ("p_value", "holm_p_value", "sign_p_value")
    return Table("pairs", "Pairwise tests", columns, pd.DataFrame(rows), caption, (*fields, *unshown))


def _operators(board: Board) -> Table:
    columns = (
        _VARIANT,
        Column("operator", "Operator"),
        Column("calls", "Calls per run", _WHOLE),
        Column("accepted_share", "Accepted", ".1%"),
        Column("objective_gain", "Objective gain", "+z,.0f"),
        Column("best_gain", "Best-answer gain", _WHOLE),
        Column("best_gain_share", "Share of that", ".1%"),
        Column("time_share", "Share of time", ".1%"),
        Column("microseconds_a_call", "Microseconds per call", _POINTS),
    )
    caption = (
        "Gains are in points per run, and leave out the penalty. The objective gain is the net effect of the accepted "
        "moves, so an operator that closes pads loses what one that opens them wins. The best-answer gain is what its "
        "moves added to the run's best answer. Runs that were recorded before these were measured have neither."
    )
    return Table("operators", "Operators", columns, board.operators, caption, ("algo", "operator", *OPERATOR_MEASURES))


def _methods(board: Board) -> Table:
    columns = (
        _VARIANT,
        Column("method", "Method"),
        Column("turns", "Turns per run", _POINTS),
        Column("improved", "With a new best", _POINTS),
        Column("gain", "Gain", _POINTS),
        Column("gain_share", "Share after the start", ".1%"),
        Column("time_share", "Share of time", ".1%"),
    )
    caption = "A gain is what the method added to the best answer, in points per run. Early turns gain more easily."
    return Table("methods", "Methods", columns, board.methods, caption)


def _instances(board: Board) -> Table:
    columns = (
        _INSTANCE,
        _FAMILY,
        Column("seeds", "Seeds", _WHOLE),
        Column("best_score", "Best run here", _WHOLE),
        Column("best_known", "Best known", _WHOLE),
        Column("bound", "Bound", _WHOLE),
        Column("optimum", "Planted optimum", _WHOLE),
    )
    caption = "The best known score and the tightest bound come from all runs in the results folder, under any limit."
    return Table("instances", "Instances", columns, instance_summary(board.runs), caption)


def _coverage(board: Board) -> Table:
    columns = (
        _VARIANT,
        Column("runs", "Compared", _WHOLE),
        _FINISHED,
        _FAILED,
        _MISSING,
        Column("own_mean_score", "Own mean score", _POINTS),
    )
    caption = "A variant's own mean score is over all that it finished, so it cannot be compared with another's."
    complete = board.variants["runs"].eq(board.variants[["finished", "failed", "missing"]].sum(axis=1)).all()
    return Table("coverage", "Runs of each variant", columns, board.variants[: 0 if complete else None], caption)


def _failures(board: Board) -> Table:
    columns = (_VARIANT, _INSTANCE, _RUNS, _SEEDS, Column("cause", "Cause"))
    caption = "A failure takes its instance and seed out of the comparison. Repeating the command tries it again."
    return Table("failures", "Failed runs", columns, failures(board.selected), caption)


def _missing(board: Board) -> Table:
    caption = "Runs that another variant has under this limit."
    return Table("missing", "Missing runs", (_VARIANT, _INSTANCE, _RUNS, _SEEDS), missing(board.selected), caption)


def _late(board: Board) -> Table:
    columns = (_VARIANT, _INSTANCE, _RUNS, _SEEDS, Column("seconds", "Longest (s)", ",.3f"))
    return Table("late", "Runs past the time limit", columns, late(board.selected), "They count like any other run.")


def _limits(board: Board) -> Table:
    variants = Column("variants", "Variants", _WHOLE)
    columns = (Column("limit", "Limit"), variants, _INSTANCES, _FINISHED, _FAILED, Column("key", "Shown by"))
    return Table("budgets", "Other limits", columns, board.limits[1:], "None of these runs is compared here.")


TABLES = {
    "standings": _standings,
    "families": _families,
    "by": _by,
    "results": _results,
    "gaps": _gaps,
    "pairs": _pairs,
    "operators": _operators,
    "methods": _methods,
    "instances": _instances,
    "coverage": _coverage,
    "failures": _failures,
    "missing": _missing,
    "late": _late,
    "budgets": _limits,
}


def build_tables(board: Board) -> dict[str, Table]:
    """Every table that has rows."""
    return {key: table for key, build in TABLES.items() if len((table := build(board)).rows)}


def main_tables(board: Board, tables: Mapping[str, Table], width: int) -> list[Table]:
    """The standings, the gaps by family and whatever went wrong, fitted to `width` characters."""
    shown = [_fitted(tables["standings"].displayed(), width), *_family_gaps(board, width)] if board.names else []
    if "by" in tables:
        shown.append(_fitted(tables["by"].displayed(), width).head(_MOST_BY))
    if board.variants["place"].hasnans:
        shown.append(tables["coverage"].displayed())
    problems = [tables[key] for key in ("failures", "missing") if key in tables]
    return shown + [replace(table, caption="").head(_MOST_PROBLEMS) for table in problems]


def _fitted(table: Table, width: int) -> Table:
    for key in _SPARE:
        if least_width(table) > width:
            kept = [column for column in table.columns if (column.interval or (column.key,))[0] != key]
            table = replace(table, columns=kept)
    return replace(table, caption="")


def _family_gaps(board: Board, width: int) -> Iterator[Table]:
    """Variants by families, in as many tables as the width calls for."""
    gaps = board.families.pivot(index="algo", columns="family", values="gap_to_best").add_prefix("family ")
    if gaps.shape[1] < 2:
        return
    rows = board.compared[["place", "algo"]].join(gaps, on="algo")
    empty = table = Table("gaps", "Gap to the best known, by family", (_PLACE, _VARIANT), rows)
    for key in gaps.columns:
        column = Column(key, key.removeprefix("family "), "z,.1f")
        if table is not empty and least_width(replace(table, columns=(*table.columns, column))) > width:
            yield table
            table = replace(empty, title=f"{empty.title}, continued")
        table = replace(table, columns=(*table.columns, column))
    yield table
