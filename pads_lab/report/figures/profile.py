"""Dolan and Moré's performance profile, on the objective."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from pads_lab.problem.solution import FULL_SCORE
from pads_lab.report.figures.curves import Curve, curve_panels, label_decades

_MOST_DECADES = 6


def excess_objective(scores: pd.DataFrame) -> pd.DataFrame:
    """Each objective's excess over the best in its row, in percent. It is infinite where only others reached 0."""
    objectives = FULL_SCORE - scores  # in millionths of the baseline, which the ratio cancels
    best = objectives.min(axis=1)
    return 100 * objectives.sub(best, axis=0).div(best, axis=0).fillna(0)


def performance_profile(scores: pd.DataFrame, names: Sequence[str]) -> Figure:
    excess = excess_objective(scores)[list(names)].to_numpy()
    losses = excess[(excess > 0) & np.isfinite(excess)]
    right = 2 * losses.max() if len(losses) else 1.0
    linear = 10.0 ** math.floor(math.log10(max(losses.min(initial=right / 10), right / 10 ** (_MOST_DECADES - 1))))
    curves = []
    for column in np.sort(excess, axis=0).T:
        steps = np.unique([0, *column[np.isfinite(column)], right])
        curves.append(Curve(steps, np.searchsorted(column, steps, side="right") / len(column)))
    figure, panel = curve_panels(curves, names, ("Objective above the best variant's (%)", "Share of instances"))
    panel.set_xscale("symlog", linthresh=linear, linscale=0.7)
    label_decades(panel.xaxis, linear, right, zero=True)
    panel.set(xlim=(0, right), ylim=(-0.03, 1.03), yticks=np.linspace(0, 1, 5))
    panel.yaxis.set_major_formatter(PercentFormatter(1))
    return figure
