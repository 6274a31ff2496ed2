"""Annealing by flips."""

from dataclasses import dataclass

from pads_lab.problem.arguments import require_positive
from pads_lab.search.engines.methods.base import Method
from pads_lab.search.engines.search_run import SearchRun
from pads_lab.search.flipping import END, NARROW, START, WIDEST, Annealer, full_width

FEW_TELEPORT = 0.5  # of the baseline


@dataclass
class AnnealByFlips(Method):
    """Anneals by opening or closing one site at a time, which suits pads that help in pairs and many equal moves.

    A stop considers only its nearest sites. The first turn tries short lists and full ones, and the later turns take
    the longest that improved the answer.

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

    def suits(self, run: SearchRun) -> bool:
        return bool(_widths(run))

    def search(self, run: SearchRun) -> None:
        state, widths = run.start(), [None] if self._annealer else _widths(run)
        for number, width in enumerate(widths, 1):
            best, objective = run.distances.sites_of(run._run.best), run.best_objective
            annealer = Annealer(run._model, best, width) if width else self._annealer
            assert annealer is not None
            run.restart(state, annealer.anneal(run._run, best, number / len(widths), self.start, self.end))
            if run.best_objective < objective or not self._annealer:
                self._annealer = annealer


def _widths(run: SearchRun) -> list[int]:
    """The lengths of lists on which flips may help: short ones if most of the driving is left, and full ones."""
    full, short = full_width(run._model, len(run.best)), run.best_objective > FEW_TELEPORT * run.distances.baseline
    return [NARROW] * short + [full] * (full <= WIDEST and not (short and run.distances.short_reach))
