"""The runs that variants share: which variants are compared, and on which instances and seeds."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

MIN_SHARED = 0.5


@dataclass(frozen=True)
class Shared:
    """`runs` has one finished run of each of `variants` on each instance and seed that all of them finished."""

    variants: list[str]
    runs: pd.DataFrame

    @property
    def size(self) -> tuple[bool, int, int]:
        return _size(len(self.variants), self.runs["instance"].nunique())


def shared_runs(runs: pd.DataFrame, min_shared: float = MIN_SHARED) -> Shared:
    """The largest comparison among these runs of one limit.

    Variants join for as long as the share `min_shared` of the instances stays common to all. So one that has run
    almost nothing is set aside, instead of cutting everybody down to that. If no two share a run, nobody is compared.
    """
    finished = runs[runs["ok"]]
    if finished.empty:
        return Shared([], finished)
    variant, names = pd.factorize(finished["algo"], sort=True)
    cell = finished.groupby(["instance", "seed"]).ngroup().to_numpy()
    done = np.zeros((len(names), cell.max() + 1), bool)
    done[variant, cell] = True
    instance_of = np.empty(done.shape[1], int)
    instance_of[cell] = pd.factorize(finished["instance"])[0]

    # Variants that finished the same runs stand or fall together, and there are usually few such patterns.
    pattern_of, _ = pd.factorize(np.array([row.tobytes() for row in done], object))
    patterns = done[np.unique(pattern_of, return_index=True)[1]]
    variants_of = np.bincount(pattern_of)
    joined, shared = max(
        (_grow(patterns, start, instance_of, min_shared) for start in range(len(patterns))),
        key=lambda grown: _size(variants_of[grown[0]].sum(), _instances(grown[1], instance_of)),
    )
    compared = np.isin(pattern_of, joined)
    if compared.sum() == 1 < len(names):
        return Shared([], finished[:0])
    return Shared(names[compared].tolist(), finished[compared[variant] & shared[cell]])


def _grow(patterns: np.ndarray, start: int, instance_of: np.ndarray, min_shared: float) -> tuple[list[int], np.ndarray]:
    """The patterns that can join this one, those most like it first, and the cells that they all share."""
    joined, shared = [], patterns[start]
    fewest = max(1, min_shared * _instances(shared, instance_of))
    for other in np.argsort(-patterns[:, shared].sum(axis=1), kind="stable").tolist():
        if _instances(narrower := shared & patterns[other], instance_of) >= fewest:
            joined.append(other)
            shared = narrower
    return joined, shared


def _instances(cells: np.ndarray, instance_of: np.ndarray) -> int:
    return int(np.count_nonzero(np.bincount(instance_of[cells])))


def _size(variants: int, instances: int) -> tuple[bool, int, int]:
    """Any comparison beats a lone variant. After that the larger table wins, and then the one with more variants."""
    return variants > 1, variants * instances, variants
