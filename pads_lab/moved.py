"""Modules that users' configs and plug-ins may name, and that now live elsewhere. Both names give one module."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

# Each module, with its old paths.
_HOMES = {
    "bounds.branch": ["bounds.space.branch", "bounds.space.incumbent"],
    "bounds.dive": ["bounds.branching.dive"],
    "bounds.highs": ["bounds.mip.highs", "bounds.mip.model"],
    "bounds.lagrangian.ascent": ["bounds.lagrangian.stage"],
    "bounds.lagrangian.certificate": ["bounds.lagrangian.pricing"],
    "bounds.lagrangian.multipliers": ["bounds.lagrangian.start"],
    "bounds.prove": ["bounds.exact"],
    "bounds.tree": ["bounds.branching.tree"],
    "lab.executors.dask": ["lab.dask_executor"],
    "oracles.direct": ["oracles.bidirectional.balls", "oracles.bidirectional.meeting"],
    "oracles.graph.contraction": ["oracles.graph.hierarchy"],
    "oracles.graph.phast": ["oracles.phast.batches", "oracles.phast.settle", "oracles.phast.sweep"],
    "oracles.lists": ["oracles.graph.dijkstra", "oracles.nearest.lists", "oracles.nearest.table"],
    "oracles.metric": ["oracles.points.metric", "oracles.points.tree"],
    "oracles.preparation": ["oracles.outline"],
    "search.contract": ["search.checks.contract", "search.checks.rehearsal", "search.warmup"],
    "search.driver.binding": ["search.binding"],
    "search.driver.enumeration": ["search.tiny"],
    "search.driver.model": ["search.model"],
    "search.driver.relax": ["search.relax"],
    "search.driver.run": ["search.run"],
    "search.driver.search": ["search.search"],
    "search.engines.methods.regions": ["search.regions.exact"],
    "search.engines.population": ["search.construct.crossover", "search.engines.crossover"],
    "search.engines.recombine": ["search.regions.recombine"],
    "search.engines.services": ["search.engines.elite"],
    "search.flipping": ["search.flips.annealing", "search.flips.worth"],
    "search.protocols": ["search.parts"],
    "search.reaching": ["search.reach.choice", "search.reach.graph", "search.reach.points", "search.reach.table"],
    "search.rng": ["search.chance"],
    "search.hooks": ["search.reach.scan", "search.scan"],
    "search.tools": ["search.construct.fill"],
    "search.stepping": ["search.pace"],
}
MOVED = {f"pads_lab.{old}": f"pads_lab.{home}" for home, paths in _HOMES.items() for old in paths}
_FOLDERS = {old.rpartition(".")[0] for old in MOVED}  # those that are gone are imported as empty packages
# Old names, which a module gains when it is imported by its old path. An outside oracle starts from the first.
RENAMED = {
    "pads_lab.oracles.outline": {"outline_of": "prepare", "Outline": "Prepared"},
    "pads_lab.oracles.phast.sweep": {"Sweep": "Phast"},
    "pads_lab.bounds.mip.model": {"build_model": "build_mip", "Model": "Mip"},
}


class Redirect:
    """An import hook. It goes last in `sys.meta_path`, so only an import that would fail reaches it."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        if name in _FOLDERS:
            return ModuleSpec(name, None, is_package=True)
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = moved = importlib.import_module(MOVED[module.__name__])
        for old, new in RENAMED.get(module.__name__, {}).items():
            setattr(moved, old, getattr(moved, new))
