"""A snapshot of all that a variant runs: it identifies the variant, and makes a worker see what the caller sees."""

import inspect
import math
import os
import pickle
import re
import sys
import warnings
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, NamedTuple

from pads_lab.errors import PadsError
from pads_lab.lab.build import build_engine, modules_named, plug_ins
from pads_lab.lab.modules import IMPORTER, Module, find, follow
from pads_lab.lab.planning.files import File, files_in, read_files
from pads_lab.lab.syntax import digest_of
from pads_lab.native.fingerprint import Fingerprint, Variable, fingerprint
from pads_lab.native.seeding import seeded

_ALWAYS = ("pads_lab.oracles.distances", "pads_lab.search.limits")  # they score and stop every run
_HOST = "pads_lab.search.engines.hosted"  # it runs an outside engine that has only `search`
_CARRIED_BYTES = 16 << 20  # of one variable
UNSEEN = re.compile(r"the run is refused, as a worker would not see (\S+)")  # the error of `adopt`, and its variable

_confirmed: set[tuple[Variable, str]] = set()  # in a worker: values that could not travel, and were found equal


class Held(NamedTuple):
    """Variables that travel in one pickle, so that they share in a worker what they share in the caller.

    `digests` are exact for a module that is `edited`. `pickled` is None if they cannot travel.
    """

    digests: dict[Variable, str]
    pickled: bytes | None


@dataclass(frozen=True)
class Code:
    """What a variant runs, as it was when its runs were planned.

    Attributes:
        modules: Python modules, by name.
        variables: The globals and class attributes that it reads in the user's modules.
        values: A digest of those, and of its Python objects.
        edited: The modules whose files have changed since the caller imported them.
        files: Programs and other files, by path.
        folder: Where those paths start.
    """

    modules: Mapping[str, Module]
    variables: Sequence[Held] = ()
    values: str = ""
    edited: frozenset[str] = frozenset()
    files: Mapping[str, File] = field(default_factory=dict)
    folder: str = ""

    @cached_property
    def digest(self) -> str:
        behaviours = sorted((name, module.syntax.behaviour) for name, module in self.modules.items())
        # The config has the other names already, but for one found in PATH, whose place means nothing.
        files = [(name if file.is_declared else "", file.digest) for name, file in self.files.items()]
        return digest_of(repr([behaviours, self.values, *files]).encode())

    def adopt(self, algorithm: Mapping[str, Any]) -> None:
        """Make this worker run these sources, with these values.

        Raises:
            PadsError: If it cannot, with the module or the variable that differs.
        """
        IMPORTER.pin(self.modules)
        if not self.variables:
            return
        before, own = _digests(found := plug_ins(algorithm), self.edited), found.variables
        for name in own.keys() - {name for held in self.variables for name in held.digests}:
            if name.module in self.edited and inspect.isfunction(own[name].held):  # only the edited file has it
                raise _unseen(name, False)
        differing = [held for held in self.variables if held.digests.items() - before.items()]
        lost = [held for held in differing if not _set(held)]
        after = _digests(plug_ins(algorithm), self.edited) if differing else before
        for held in differing:
            for name, _ in held.digests.items() - after.items() - _confirmed:
                # A function or a class is pickled by its name, which gives this worker's own again.
                if held in lost or (name in after and after[name] == before.get(name, after[name])):
                    raise _unseen(name, held.pickled is None)
        _confirmed.update(entry for held in self.variables if held.pickled is None for entry in held.digests.items())


def code_of(algorithm: Mapping[str, Any]) -> Code:
    """What a spec's algorithm needs: its files, the live values of its plug-ins, and the modules behind them."""
    files, found = read_files(files_in(algorithm)), plug_ins(algorithm)
    named = modules_named(algorithm)
    packages = {
        name.partition(".")[0] for name in ("pads_lab", *named, *(variable.module for variable in found.variables))
    }
    is_ours = str(algorithm.get("algo", {}).get("_target_")).startswith("pads_lab.")
    named |= {*_ALWAYS, *([] if is_ours else [_HOST])}
    modules, values = follow(named | found.modules, packages), found.digest
    if any(module.syntax.is_dynamic and module.source for module in modules.values()):
        built = _built(algorithm)  # only running such a module tells what it imports
        found = plug_ins(algorithm)
        modules, values = follow(named | found.modules | built.modules, packages), found.digest + built.digest
        _warn_of_lost_imports(modules)
    for variable in sorted(found.generators):
        warnings.warn(
            f"{variable} is a random generator that outlives a run, so neither the seed nor the variant fixes what it "
            "draws: make it in prepare or search, or draw from random, np.random or the state",
            stacklevel=1,
        )
    edited = frozenset(filter(IMPORTER.is_outdated, found.modules))
    return Code(modules, _packed(found, edited), values, edited, files, os.getcwd())


def _built(algorithm: Mapping[str, Any]) -> Fingerprint:
    with suppress(PadsError, KeyError), seeded(0):  # what fails here fails again in the run, which reports it
        return fingerprint(build_engine(algorithm))
    return Fingerprint()


def _warn_of_lost_imports(modules: Mapping[str, Module]) -> None:
    for name, module in modules.items():
        tops = {imported.partition(".")[0] for imported in module.syntax.imports} - sys.stdlib_module_names
        if module.syntax.is_dynamic and module.source and (lost := sorted(t for t in tops if t and not find(t))):
            warnings.warn(
                f"{name} imports {lost[0]}, which cannot be found before a run, so editing it will not make a new "
                "variant: change sys.path at the top of the module, or list the file under `files`",
                stacklevel=1,
            )


def _digests(found: Fingerprint, edited: frozenset[str]) -> dict[Variable, str]:
    return {name: value.exact if name.module in edited else value.digest for name, value in found.variables.items()}


def _packed(found: Fingerprint, edited: frozenset[str]) -> list[Held]:
    """All data goes together. Code goes alone, since a worker should keep its own where that is the same."""
    import cloudpickle

    def pack(names: list[Variable], most: float) -> Held:
        with suppress(Exception):
            if len(pickled := cloudpickle.dumps([found.variables[name].held for name in names])) <= most:
                return Held({name: digests[name] for name in names}, pickled)
        return Held({name: digests[name] for name in names}, None)

    digests = _digests(found, edited)
    alone = {name: pack([name], _CARRIED_BYTES) for name in digests}
    is_code = {
        name: callable(held := value.held) or hasattr(held, "__get__") for name, value in found.variables.items()
    }
    data = [name for name in alone if alone[name].pickled and not is_code[name] and name not in found.generators]
    return [*(held for name, held in alone.items() if name not in data), *([pack(data, math.inf)] if data else [])]


def _set(held: Held) -> bool:
    """Whether the variables could be given these values."""
    with suppress(Exception):
        for variable, value in zip(held.digests, pickle.loads(held.pickled or b""), strict=True):
            *above, last = variable.path.split(".")
            setattr(reduce(getattr, above, IMPORTER.load(variable.module)), last, value)
        return True
    return False


def _unseen(variable: Variable, cannot_travel: bool) -> PadsError:
    cause = f"its file has been edited since it was imported: reload {variable.module}, and make its objects again"
    if cannot_travel:
        cause = f"it cannot be pickled, or takes over {_CARRIED_BYTES >> 20} MB: set it in the module's own code"
    return PadsError(f"the run is refused, as a worker would not see {variable} as the caller does; {cause}")
