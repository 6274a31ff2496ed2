"""The inside of a run: its log as aligned panels, and plain remarks on the usual diseases."""

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter, PercentFormatter

from pads_lab.report.style import (
    COLOURS,
    INK,
    WIDTH,
    StyledFigure,
    figure_style,
    fitted_name,
    plain_number,
    share_axis,
)
from pads_lab.report.text import printable
from pads_lab.search.sampling import NAMES, SHARE

_TITLES = {
    "best": "Best score",
    "current": "Current score",
    "pads": "Pads",
    "spent": "Spent, as a share of the budget",
    "penalty": "Penalty (points a unit of cost)",
    "acceptance": "Moves accepted",
    "temperature": "Temperature (points)",
}
_WINDOWS = 50  # a share is averaged over this part of the samples, since one sample may hold a single move
_FEWEST = 50  # samples, or calls of an operator, that a remark needs
# The packaged algorithms are over the budget half of the time by design, and tabu search accepts about 1% of its moves.
_MOSTLY, _NEARLY_NONE, _NEARLY_ALL = 2 / 3, 0.003, 0.9
_TENTH = 0.1


@figure_style()
def log_figure(logs: Mapping[str, pd.DataFrame], notes: Sequence[str] = (), x: str = "iteration") -> Figure:
    """One panel for each number in these logs, with the runs laid over each other, and the notes on top."""
    logs = {name: _drawable(log) for name, log in logs.items()}
    if not any(log[x].max() > 0 for log in logs.values()) and all("seconds" in log for log in logs.values()):
        x = "seconds"  # a construction alone makes no iterations
    columns = dict.fromkeys(column for log in logs.values() for column in log)
    operators = [column for column in columns if column.startswith(SHARE)]
    drawn = [column for column in _TITLES if column in columns or column == "best"]
    drawn += [column for column in columns if column not in (*NAMES, *operators)]
    stacked = [name for name, log in logs.items() if log.columns.isin(operators).any()][: len(COLOURS)]
    lines = [line for note in notes for line in textwrap.wrap(printable(note), 112, subsequent_indent="    ")]

    figure = StyledFigure(figsize=(WIDTH, 0.5 + 1.1 * len(drawn + stacked) + 0.15 * (len(lines) + len(logs))))
    panels = figure.subplots(len(drawn + stacked), sharex=True, squeeze=False)[:, 0]
    for panel, column in zip(panels, drawn, strict=False):
        style = {"drawstyle": "steps-post"} if column == "best" else {"linewidth": 0.8, "alpha": 0.85}
        for log, colour in zip(logs.values(), _colours(len(logs)), strict=True):
            panel.plot(log[x], log.get(column, log[x] * np.nan), color=colour, **style)
        _frame(panel, column, _TITLES.get(column, column))
    names = [fitted_name(name, 90, 1) for name in logs]
    figure.legend(
        panels[0].lines, names, loc="outside lower center", ncols=min(4, 100 // (8 + max(map(len, names)))) or 1
    )
    colours = dict(zip(operators, _colours(len(operators)), strict=True))
    for panel, name in zip(panels[len(drawn) :], stacked, strict=True):
        _stack(panel, logs[name], x, {column: colours[column] for column in operators if column in logs[name]})
        _frame(panel, "acceptance", "Operators' shares of the moves" + (f": {name}" if len(logs) > 1 else ""))
    panels[-1].set_xlabel("Time (s)" if x == "seconds" else "Iteration")
    panels[-1].xaxis.set_major_formatter(plain_number)
    figure.suptitle("\n".join(lines), x=0.01, ha="left", size=8, color=COLOURS[1])
    return figure


def _stack(panel: Axes, log: pd.DataFrame, x: str, colours: Mapping[str, Any]) -> None:
    bands = panel.stackplot(log[x], log[list(colours)].fillna(0).T, colors=colours.values(), alpha=0.8, linewidth=0)
    labels = [fitted_name(column.removeprefix(SHARE), 18, 1) for column in colours]
    small = {"fontsize": 6.5, "labelspacing": 0.15, "handlelength": 1, "ncols": 1 + len(colours) // 9}
    panel.legend(bands[::-1], labels[::-1], loc="center left", bbox_to_anchor=(1, 0.5), **small)


def _drawable(log: pd.DataFrame) -> pd.DataFrame:
    """The numbers that are ever known, with spending relative to the budget and the shares smoothed."""
    log = log.select_dtypes(["number", "bool"]).astype(float).rename(columns=str).reset_index(drop=True)
    if "best" in log:
        log["best"] = _settled(log["best"])
    if "spent" in log:
        log["spent"] /= log.get("budget", np.nan)
    shares = log.columns[log.columns.str.startswith(SHARE) | (log.columns == "acceptance")]
    log[shares] = _smoothed(log[shares]).where(log[shares].notna())
    return log.where(np.isfinite(log)).dropna(axis=1, how="all")


def _settled(best: pd.Series) -> pd.Series:
    """Samples are good to about a point, and only the last is exact. Its rounding must not pass for a new best."""
    return best.mask(best > best.max() - 1, best.max())


def _smoothed(shares: Any) -> Any:
    return shares.rolling(max(1, len(shares) // _WINDOWS), min_periods=1, center=True).mean()


def _colours(count: int) -> Sequence[Any]:
    many = colormaps["tab20"]([*range(0, 20, 2), *range(1, 20, 2)])  # the dark ones first
    return COLOURS[:count] if count <= len(COLOURS) else [many[number % len(many)] for number in range(count)]


def _frame(panel: Axes, column: str, title: str) -> None:
    panel.set_title(fitted_name(title, 70, 1), size=8, pad=3)
    panel.yaxis.set_major_formatter("{x:,.10g}")
    low, high = panel.dataLim.intervaly
    if column in ("best", "current") and low <= high:
        # The first few samples lie so low that they would flatten the rest.
        low = min(np.nanquantile(y, 0.03) for line in panel.lines if np.isfinite(y := np.array(line.get_ydata())).any())
        margin = max(0.08 * (high - low), 1)
        panel.set_ylim(low - margin, high + margin)
    elif column == "acceptance":
        share_axis(panel)
        panel.set_yticks([0, 0.5, 1])
    elif column == "spent":
        panel.axhline(1, color=INK, linewidth=0.7, linestyle=(0, (2, 2)))
        panel.yaxis.set_major_formatter(PercentFormatter(1))
    elif column == "pads":
        panel.locator_params(axis="y", integer=True, min_n_ticks=1)
    elif 0 < 30 * low < high:
        panel.set_yscale("log")
        panel.yaxis.set(major_formatter="{x:,.10g}", minor_formatter=NullFormatter())


def remarks(log: pd.DataFrame | None, operators: pd.DataFrame | None, stopped_by: str | None = None) -> list[str]:
    """A sentence for each of the usual diseases that a run shows.

    Args:
        log: Its samples.
        operators: Its operators' statistics.
        stopped_by: What ended it. A run that proved its answer optimal or reached its target has nothing to mend.
    """
    if stopped_by in ("optimal", "target"):
        return []
    sentences: list[str] = []
    if log is not None:
        log = log.reindex(columns=list(NAMES)).astype(float).reset_index(drop=True)
        sentences += [*_on_spending(log), *_on_progress(log), *_on_acceptance(log, stopped_by == "finished")]
    return sentences + list(_on_operators(operators) if operators is not None and len(operators) else ())


def _on_spending(log: pd.DataFrame) -> Iterator[str]:
    # Flips, which have no penalty, go from no pads to many on purpose.
    log = log[log["penalty"].notna() & (log["budget"] > 0)]
    if len(log) < _FEWEST:
        return
    spent = log["spent"] / log["budget"]
    is_high = spent[(spent < 0.5) | (spent > 2)] > 2
    if len(is_high) > _TENTH * len(log) and is_high.astype(int).diff().abs().sum() >= 2:
        yield (
            f"The search swings between {log['pads'].min():,.0f} and {log['pads'].max():,.0f} pads, from under half "
            "the budget to over twice it. The penalty does not hold it: try another, such as augmented or strict."
        )
    if (over := (spent > 1).mean()) > _MOSTLY:
        yield f"The search is over the budget for {over:.0%} of its iterations, and no answer counts there."


def _on_progress(log: pd.DataFrame) -> Iterator[str]:
    if log["best"].count() < _FEWEST:
        return
    # Iterations are counted, since seconds would not repeat.
    found, last = log.loc[_settled(log["best"]).idxmax(), "iteration"], log["iteration"].max()
    if found < _TENTH * last:
        yield (
            f"No new best came after the first tenth of the iterations: the last was found by iteration {found:,.0f} "
            f"of {last:,.0f}. Unless it is optimal, the search is stuck or wanders."
        )


def _on_acceptance(log: pd.DataFrame, has_converged: bool) -> Iterator[str]:
    if len(rates := _smoothed(log["acceptance"].dropna())) < _FEWEST:
        return
    if (share := (rates > _NEARLY_ALL).mean()) > _MOSTLY:
        yield (
            f"Nearly all moves are accepted: over {_NEARLY_ALL:.0%} of them in {share:.0%} of the run. The criterion "
            "is too lenient, or the moves change nothing."
        )
    elif (share := (rates < _NEARLY_NONE).mean()) > _MOSTLY and not has_converged:
        yield (
            f"Nearly no moves are accepted: under {_NEARLY_NONE:.1%} of them in {share:.0%} of the run. The criterion "
            "is too strict, or the moves are too poor."
        )


def _on_operators(operators: pd.DataFrame) -> Iterator[str]:
    """The last move gets the credit for a new best, so an idle operator must hardly improve the value either."""
    figures = operators.set_index("operator")[["calls", "seconds", "gain", "best_gain"]].astype(float)
    shares = (figures / figures.sum()).fillna(0)
    is_idle = (
        (figures["best_gain"] <= 0) & (shares["gain"] < _TENTH * shares["seconds"]) & (figures["calls"] >= _FEWEST)
    )
    for name, share in shares.loc[is_idle & (shares["seconds"] > 2 * _TENTH), "seconds"].items():
        yield (
            f"The operator {name} takes {share:.0%} of the operators' time and gains nothing: it found no new best, "
            "and next to no improvement."
        )
