"""The scale on which scores of different instances are added up."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pads_lab.problem.arrays import Float64s

_FLOOR_SHARE = 0.25


class Yardstick(NamedTuple):
    """A run's merit is `weight * asinh((score - centre) / spread)`, with these three taken for its instance.

    `centre` is the default's mean score and `spread` its standard deviation over seeds, so a hard instance counts no
    more than an easy one. asinh is linear within the noise and logarithmic beyond it, so a collapse on one instance
    cannot outvote the rest. `weight` gives each family the same say, however many instances it has.
    """

    centre: list[float]
    spread: list[float]
    weight: list[float]

    @classmethod
    def of(cls, scores: Float64s, families: Sequence[str]) -> "Yardstick":
        """From the default's scores by instance and seed, of which some may be NaN."""
        spread = np.nanstd(scores, axis=1)
        # A few seeds can agree by luck, which would make a single point look enormous.
        spread = np.maximum(spread, max(1.0, _FLOOR_SHARE * float(np.median(spread))))
        counts = Counter(families)
        weight = [len(families) / (len(counts) * counts[family]) for family in families]
        return cls(np.nanmean(scores, axis=1).tolist(), spread.tolist(), weight)

    def merit(self, instance: int, score: float) -> float:
        return self.weight[instance] * float(np.arcsinh((score - self.centre[instance]) / self.spread[instance]))

    def mean_merit(self, scores: Float64s) -> float:
        """Of scores by instance and seed. A failed run scores 0."""
        return float(np.mean([self.merit(at, score) for (at, _), score in np.ndenumerate(np.nan_to_num(scores))]))
