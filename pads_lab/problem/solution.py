"""An answer, the rules that make it feasible, and its exact score."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from numbers import Integral
from typing import TYPE_CHECKING, Any, NamedTuple

from pads_lab.errors import InfeasibleError, InputError
from pads_lab.problem.instance import Instance

if TYPE_CHECKING:
    import pandas as pd

FULL_SCORE = 10**6
_SITES_SHOWN = 40

Samples = dict[str, Any]  # equally long arrays, by name


def score_of(objective: int, baseline: int) -> int:
    """The share of the baseline that is saved, in millionths. Halves round up."""
    objective, baseline = int(objective), int(baseline)  # the product outgrows int64
    if baseline <= 0:
        return 0
    return max(0, min(FULL_SCORE, (2 * FULL_SCORE * (baseline - objective) + baseline) // (2 * baseline)))


class NoLogError(InputError, AttributeError):
    """Also an `AttributeError`, so that tools which read every attribute of a solution pass over its log."""


class TracePoint(NamedTuple):
    """A new best answer. Except at the end of a trace, its score is the search's estimate, good to about a point."""

    seconds: float
    iteration: int
    score: float


class NewBest(NamedTuple):
    """What `on_best` is given.

    Attributes:
        seconds: The time since `solve` was called, less any compiling.
        iteration: The iteration that found the answer.
        score: The answer's exact score.
        sites: The answer's sites, numbered from 1.
    """

    seconds: float
    iteration: int
    score: int
    sites: tuple[int, ...]

    def __str__(self) -> str:
        return f"{self.seconds:7.3f} s  iteration {self.iteration:>9,}  score {self.score:>7,}  {len(self.sites)} pads"


@dataclass(frozen=True)
class Solution:
    """A feasible answer with its exact totals, in the instance's whole numbers.

    Attributes:
        sites: The sites that get a pad, ascending, numbered from 1 in the input's order. Existing pads are among them.
        cost: What they cost.
        objective: The distance driven with them.
        baseline: The distance driven with no pads, not even existing ones.
        objective_bound: A proven lower bound on the objective of every answer, or None if none is known.
        history: The rows of `trace`. It takes no part in equality.
        samples: The columns of `log`, or None. Nor does it.
        unserved: The clients of a p-median that have no route to any pad. Each adds a penalty to `objective`.
        stopped_by: What ended the search that found it, if one did.
        statistics: The rows of `operators` and of `methods`, under those names.
        picture: Gives the HTML that a notebook shows below the totals, as this layer cannot draw.
    """

    sites: tuple[int, ...]
    cost: int
    objective: int
    baseline: int
    objective_bound: int | None = None
    history: tuple[TracePoint, ...] = field(default=(), compare=False, repr=False)
    samples: Samples | None = field(default=None, compare=False, repr=False)
    unserved: tuple[str, ...] = field(default=(), repr=False)
    stopped_by: str | None = field(default=None, compare=False, repr=False)
    statistics: dict[str, tuple[Any, ...]] = field(default_factory=dict, compare=False, repr=False)
    picture: Callable[["Solution"], str] | None = field(default=None, compare=False, repr=False)

    @property
    def score(self) -> int:
        """The share of the baseline that is saved, from 0 to 1,000,000."""
        return score_of(self.objective, self.baseline)

    @property
    def score_bound(self) -> int | None:
        """No answer scores more than this."""
        return None if self.objective_bound is None else score_of(self.objective_bound, self.baseline)

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no answer has a lower objective."""
        return self.objective_bound is not None and self.objective_bound >= self.objective

    @property
    def trace(self) -> "pd.DataFrame":
        """The best score over the search: a row for each new best, with `seconds`, `iteration` and `score`.

        It never falls, and it ends on the exact score. An answer that no search found has no rows.
        """
        import pandas as pd

        rows = [(seconds, iteration, round(score)) for seconds, iteration, score in self.history]
        kinds = {"seconds": "float64", "iteration": "int64", "score": "int64"}
        return pd.DataFrame(rows, columns=list(kinds)).astype(kinds)

    @property
    def log(self) -> "pd.DataFrame":
        """The inside of the search, a row for each sample: scores, pads, spending, penalty and acceptance rate.

        Raises:
            InputError: If the search kept no log.
        """
        import pandas as pd

        if self.samples is None:
            raise NoLogError("this answer has no log: solve with log=True, and an engine that has search(self, run)")
        return pd.DataFrame(self.samples)

    @property
    def operators(self) -> "pd.DataFrame":
        """What each operator of the search did: its calls, accepted moves, seconds and gains."""
        return self._table("operators")

    @property
    def methods(self) -> "pd.DataFrame":
        """What each of `default`'s methods did: its turns, seconds and gain. It is empty for other algorithms."""
        return self._table("methods")

    def _table(self, name: str) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame(self.statistics.get(name, ()))

    def _repr_html_(self) -> str:
        rows = {"score": f"{self.score:,}" + (", proven optimal" if self.optimal else "")}
        if self.score_bound is not None and not self.optimal:
            rows["score_bound"] = f"{self.score_bound:,}"
        rows |= {name: f"{getattr(self, name):,}" for name in ("objective", "baseline", "cost")}
        more = f", and {len(self.sites) - _SITES_SHOWN} more" if len(self.sites) > _SITES_SHOWN else ""
        rows["sites"] = ", ".join(map(str, self.sites[:_SITES_SHOWN])) + more or "none"
        cells = "".join(f'<tr><th>{name}</th><td style="text-align:left">{rows[name]}</td></tr>' for name in rows)
        picture = self.picture(self) if self.picture else ""
        return f"<table><caption>Solution with {len(self.sites)} pads</caption>{cells}</table>{picture}"


def feasible_sites(instance: Instance, sites: Iterable[object]) -> tuple[int, ...]:
    """The site numbers (from 1) in order, with the existing pads, which cost 0 and are open in every answer.

    Raises:
        InfeasibleError: With the rule that the sites break.
    """
    seen: set[int] = set()
    for site in sites:
        if isinstance(site, bool) or not isinstance(site, Integral):
            raise InfeasibleError(f"site {site!r} is not a whole number")
        if not 1 <= int(site) <= len(instance.sites):
            raise InfeasibleError(f"site {site} is not from 1 to {len(instance.sites)}")
        if int(site) in seen:
            raise InfeasibleError(f"site {site} is chosen twice")
        seen.add(int(site))
    if (cost := cost_of(instance, seen)) > instance.budget:
        raise InfeasibleError(f"the pads cost {cost}, which is over the budget of {instance.budget}")
    return tuple(sorted(seen.union(((instance.costs == 0).nonzero()[0] + 1).tolist())))


def cost_of(instance: Instance, sites: Iterable[int]) -> int:
    """What it costs to build these sites (numbered from 1)."""
    return int(instance.costs[[site - 1 for site in sites]].sum())
