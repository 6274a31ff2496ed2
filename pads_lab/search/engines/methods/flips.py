"""Annealing by flips."""

from dataclasses import dataclass

import numpy as np

from pads_lab.problem.arguments import require_positive
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.flipping import END, NARROW, START, WIDEST, Annealer, full_width

FEW_TELEPORT = 0.5  # of the baseline
BEYOND = 0.1  # up to this `share_beyond`, a pad helps little but at its own stop


@dataclass
class AnnealByFlips(Method):
    """Anneals by opening or closing one site at a time, which suits pads that help in pairs and many equal moves.

    A stop considers only its nearest sites, so it takes no turns where a few pads each serve from afar. Where both
    short and full lists may do, the first turn tries each, and the later ones take the longest that helped.

    Args:
        start: The flips for each pad and sweep at first, by which the temperature is steered.
        end: Those at the end.
    """

    trial = True

    start: float = START
    end: float = END

    def __post_init__(self) -> None:
        require_positive("start", self.start)
        require_positive("end", self.end)
        self._annealer: Annealer | None = None
        self._widths: list[int] = []

    def suits(self, run: SearchRun) -> bool:
        self._widths = self._widths or _widths(run)
        return bool(self._widths)

    def search(self, run: SearchRun) -> None:
        state = run.start()
        untried = [] if self._annealer else self._widths or _widths(run) or [WIDEST]
        for number, width in enumerate(untried or [0], 1):
            best, objective = run.distances.sites_of(run._run.best), run.best_objective
            annealer = self._annealer if self._annealer and not width else Annealer(run._model, best, width)
            until = run.progress + (1 - run.progress) / max(1, len(untried) + 1 - number)
            run.restart(state, annealer.anneal(run._run, best, until, self.start, self.end))
            if run.best_objective < objective or not self._annealer:
                self._annealer = annealer


def _widths(run: SearchRun) -> list[int]:
    """The lengths of lists on which flips may help. Short ones are quicker, and sometimes all that there is to list."""
    full, beyond = full_width(run._model, len(run.best)), share_beyond(run)
    return [NARROW] * (beyond < BEYOND) + [full] * (full <= 2 * WIDEST and beyond > 0)


def share_beyond(run: SearchRun) -> float:
    """The share of the driving to pads that goes beyond a short list of sites, or 1 if most shipments teleport."""
    state = run.start()
    if run.best_objective <= FEW_TELEPORT * state.baseline:
        return 1.0
    near, mass = state.near[: state.stop_count], state.mass[: state.stop_count].astype(np.float64)
    return float(mass @ np.maximum(near - state.nearest_distances[:, : NARROW + 1][:, -1], 0) / max(mass @ near, 1))
