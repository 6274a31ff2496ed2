"""The figures that a leaderboard has data for, with their captions."""

from typing import NamedTuple

from matplotlib.figure import Figure

from pads_lab.report.figures.anytime import anytime_curves
from pads_lab.report.figures.critical_difference import critical_difference
from pads_lab.report.figures.heat_map import MOST_FAMILIES, family_heat_map
from pads_lab.report.figures.profile import performance_profile
from pads_lab.report.leaderboard.board import Board
from pads_lab.report.statistics import ALPHA
from pads_lab.report.style import figure_style

MOST_DRAWN = 30
PLATES = ("critical-difference", "anytime", "profile", "heat-map")


class Plate(NamedTuple):
    figure: Figure
    caption: str


@figure_style()
def gallery(board: Board) -> dict[str, Plate]:
    names = board.names[:MOST_DRAWN]
    if not names:
        return {}
    cut = f" Only the first {MOST_DRAWN} variants are drawn." if len(board.names) > MOST_DRAWN else ""
    plates = {}
    if board.comparison:
        order = [position for position in board.rank_order if position < MOST_DRAWN]
        plates["critical-difference"] = Plate(
            critical_difference(names, board.compared["mean_rank"].tolist(), order, board.comparison.groups(order)),
            "Mean rank over the instances, best on the left. A bar joins variants of which no two can be told "
            f"apart (Wilcoxon tests with Holm's correction, at {ALPHA:.0%}).{cut}",
        )
    plates["anytime"] = Plate(
        anytime_curves(board.runs, board.traces(), names),
        "How far the best answer so far is from the best known, as a mean over the instances; lower is better. A run "
        f"scores 0 until its first answer. The dot marks the end of the variant's longest run.{cut}",
    )
    if len(board.names) > 1:
        plates["profile"] = Plate(
            performance_profile(board.scores, names),
            "The share of instances on which a variant's mean objective is within a given percentage of the best "
            f"variant's; higher is better. At 0 it is the share of wins.{cut}",
        )
    if board.families["family"].nunique() > MOST_FAMILIES:
        cut += f" Only the {MOST_FAMILIES} families with the largest gaps are drawn."
    plates["heat-map"] = Plate(
        family_heat_map(board.families, board.compared, names),
        f"Mean gap to the best known score, in points; paler is better, and each column's best is in bold.{cut}",
    )
    return plates
