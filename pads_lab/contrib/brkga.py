"""The engine of the biased random-key genetic algorithm. It uses only what an outside engine can."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pads_lab.plugin import SearchRun, State, decode_keys, objectives_of, open_pads, require_integer, require_number

WORK_PER_KEY = 2e-8  # of breeding and measuring a generation


@dataclass
class Brkga:
    """Breeds vectors of keys, one key a site. A vector stands for the sites that fit the budget, from the highest key.

    Each generation keeps the elite, adds random mutants, and fills up with children of an elite and another member.
    The first has the construction's answer, and random vectors. The best new member then walks, and gets the keys of
    where it ends. An iteration is a generation, or a proposal of the walk. It logs `diversity`: the share of the
    members' pads that the best one lacks.

    Args:
        size: The size of the population.
        elite: The share of it that is kept.
        mutants: The share that is drawn afresh.
        bias: The chance that a child takes a key from its elite parent.
        walking: The walk's proposals for each site. With 0 there is no local search.

    References:
        Gonçalves and Resende (2011). Biased random-key genetic algorithms for combinatorial optimization. Journal of
        Heuristics 17.
    """

    size: int = 20
    elite: float = 0.2
    mutants: float = 0.1
    bias: float = 0.7
    walking: float = 3.0

    def __post_init__(self) -> None:
        require_integer("size", self.size, 3, 10**4)
        for name in ("elite", "mutants"):
            require_number(name, getattr(self, name), 0, 0.5)
        require_number("bias", self.bias, 0.5, 1)
        require_number("walking", self.walking, 0, 10**6)

    def search(self, run: SearchRun) -> None:
        state, random = run.start(), np.random.default_rng(run.random.getrandbits(63))
        kept = max(1, int(self.elite * self.size))
        keys = random.random((self.size, state.site_count))
        _encode(keys[0], open_pads(state))
        answers = decode_keys(state, keys)
        objectives = objectives_of(state, answers)
        while not run.done():
            order = np.argsort(objectives, kind="stable")
            keys, answers, objectives = keys[order], answers[order], objectives[order]
            keys[kept:] = self.offspring(keys[:kept], keys[kept:], random)
            answers[kept:] = decode_keys(state, keys[kept:])
            objectives[kept:] = objectives_of(state, answers[kept:])
            best = kept + int(objectives[kept:].argmin())
            _encode(keys[best], self.improved(run, state, np.flatnonzero(answers[best])))
            answers[best] = decode_keys(state, keys[best])
            objectives[best] = objectives_of(state, answers[[best]])[0]
            run.log(diversity=float((answers & ~answers[0]).sum() / max(1, answers.sum())))
            run.spend(WORK_PER_KEY * keys.size)

    def offspring(
        self, elite: NDArray[np.float64], others: NDArray[np.float64], random: np.random.Generator
    ) -> NDArray[np.float64]:
        """As many as `others`: the mutants, and then the children."""
        mothers, fathers = (parents[random.integers(len(parents), size=len(others))] for parents in (elite, others))
        born, mutants = (
            np.where(random.random(others.shape) < self.bias, mothers, fathers),
            self.mutants * self.size,
        )
        born[: int(mutants)] = random.random((int(mutants), others.shape[1]))
        return born

    def improved(self, run: SearchRun, state: State, sites: NDArray[np.intp]) -> list[int]:
        """Moving the state to an answer also offers it to the run."""
        run.restart(state, sites)
        if self.walking:
            run.walk(state, iterations=1 + int(self.walking * state.site_count))
        return list(state.best_pads[: state.best_count])


def _encode(keys: NDArray[np.float64], sites: list[int]) -> None:
    """Exchange keys, so that these sites have the highest."""
    highest = np.argsort(-keys, kind="stable")[: len(sites)]
    rising, falling = np.setdiff1d(np.array(sites, dtype=np.intp), highest), np.setdiff1d(highest, sites)
    keys[rising], keys[falling] = keys[falling], keys[rising]
