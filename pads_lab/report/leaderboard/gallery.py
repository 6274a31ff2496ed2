"""The figures that a leaderboard has data for, with their captions."""

from typing import NamedTuple

from matplotlib.figure import Figure

from pads_lab.report.figures.instance_space import MOST_FOOTPRINTS, footprints, instance_map, project
from pads_lab.report.figures.ranking import MOST_FAMILIES, critical_difference, family_heat_map
from pads_lab.report.leaderboard.anytime import EASIEST_TARGET
from pads_lab.report.leaderboard.board import MOST_DRAWN, Board
from pads_lab.report.leaderboard.curves import convergence_curves, performance_profile, scores_by, time_to_target
from pads_lab.report.phrases import NEAR
from pads_lab.report.statistics import ALPHA
from pads_lab.report.style import figure_style
from pads_lab.report.text import counted, listed

FIGURES = (
    "critical-difference",
    "by",
    "anytime",
    "time-to-target",
    "profile",
    "heat-map",
    "instance-space",
    "footprints",
)
_UNITS = {
    "iterations": " Iterations differ in cost, and a construction takes none.",
    "work": " The work up to a new best is estimated from its time.",
}


class Captioned(NamedTuple):
    figure: Figure
    caption: str


@figure_style()
def gallery(board: Board) -> dict[str, Captioned]:
    """Those of `FIGURES` that can be drawn, by name."""
    names = board.names[:MOST_DRAWN]
    if not names:
        return {}
    cut = _first(MOST_DRAWN, board)
    figures = {}
    if board.comparison:
        order = [position for position in board.rank_order if position < MOST_DRAWN]
        figures["critical-difference"] = Captioned(
            critical_difference(names, board.compared["mean_rank"].tolist(), order, board.comparison.groups(order)),
            "Mean rank over the instances, best on the left. A bar joins variants of which no two can be told "
            f"apart (Wilcoxon tests with Holm's correction, at {ALPHA:.0%}).{cut}",
        )
    if board.split and len(board.by_value):
        drawn = list(dict.fromkeys([*board.names, *board.by_value["algo"]]))[:MOST_DRAWN]
        figures["by"] = Captioned(
            scores_by(board.by_value, board.split, drawn),
            f"The mean score, of which 10,000 points are 1% of the driving saved, and its gap to the best known.{cut}",
        )
    figures |= _over_time(board, names)
    if len(board.names) > 1:
        figures["profile"] = Captioned(
            performance_profile(board.scores, names),
            "The share of instances on which a variant's mean objective is within a given percentage of the best "
            f"variant's; higher is better. At 0 it is the share of wins.{cut}",
        )
    if board.families["family"].nunique() > MOST_FAMILIES:
        cut += f" Only the {MOST_FAMILIES} families with the largest gaps are drawn."
    figures["heat-map"] = Captioned(
        family_heat_map(board.families, board.compared, names),
        f"Mean gap to the best known score, in points; paler is better, and each column's best is in bold.{cut}",
    )
    return figures | _instance_space(board)


def _over_time(board: Board, names: list[str]) -> dict[str, Captioned]:
    anytime = board.anytime
    caveats = _UNITS.get(anytime.unit, "") + _first(MOST_DRAWN, board)
    if untraced := sorted(set(anytime.runs.loc[~anytime.runs["traced"], "algo"])):
        caveats += (
            f" Runs of {listed(untraced)} have no trace: their answers count only from their end, which may be late."
        )
    return {
        "anytime": Captioned(
            convergence_curves(anytime, names),
            "How far the best answer so far is from the best known, as a mean over the instances; lower is better. A "
            "run scores 0 until its first answer, and a dot marks the end of the longest. The band is the mean's 95% "
            f"interval, so it shows how much the instances differ, and is no test between variants.{caveats}",
        ),
        "time-to-target": Captioned(
            time_to_target(anytime, names),
            "The share of all pairs of a run and a target in which the target has been reached; higher is better. The "
            f"targets are the gaps to the best known from {EASIEST_TARGET:,} points down to 1, spread evenly on a "
            f"logarithmic scale. One that a run never reaches keeps its curve below 100%.{caveats}",
        ),
    }


def _instance_space(board: Board) -> dict[str, Captioned]:
    if len(board.names) < 2 or (space := project(board.features())) is None:
        return {}
    scores, kept = board.scores, (space.loadings**2).sum(axis=1).mean()
    unplaced = len(scores) - len(space.places)
    return {
        "instance-space": Captioned(
            instance_map(space, scores, board.runs.groupby("instance")["family"].first()),
            f"Instances with like features lie close together: the plane keeps {kept:.0%} of the variance of "
            f"{len(space.loadings)} features. A variant's region is where it wins most of the instances nearby. "
            "That describes these runs, and is no test."
            + (f" Left out, for want of recorded features: {counted(unplaced, 'instance')}." if unplaced else ""),
        ),
        "footprints": Captioned(
            footprints(space, scores.rsub(scores.max(axis=1), axis=0) <= NEAR),
            f"The same plane for each variant. It is within {NEAR} points of the best variant on the filled "
            f"instances, and on most of those in the shaded region.{_first(MOST_FOOTPRINTS, board)}",
        ),
    }


def _first(most: int, board: Board) -> str:
    return f" Only the first {most} variants are drawn." if len(board.names) > most else ""
