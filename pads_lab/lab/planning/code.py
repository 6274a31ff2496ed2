"""A snapshot of all that a variant runs: it identifies the variant, and makes a worker see what the caller sees."""

import inspect
import os
import pickle
import sys
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property, reduce
from typing import Any, NamedTuple

from pads_lab.errors import PadsError
from pads_lab.lab.build import build_engine, modules_named, plug_ins
from pads_lab.lab.modules import IMPORTER, Module, find, follow
from pads_lab.lab.planning.files import File, files_in, read_files
from pads_lab.lab.syntax import digest_of
from pads_lab.native.fingerprint import Fingerprint, Value, Variable, fingerprint
from pads_lab.native.seeding import seeded

_ALWAYS = ("pads_lab.oracles.distances", "pads_lab.search.limits")  # they score and stop every run
_HOST = "pads_lab.search.engines.hosted"  # it runs an outside engine that has only `search`
_CARRIED_BYTES = 16 << 20  # of one variable

_confirmed: set[tuple[Variable, str]] = set()  # in a worker: values that could not travel, and were found equal


class Held(NamedTuple):
    """A variable as the caller has it. `pickled` is None if it cannot travel.

    With `is_exact`, `digest` covers the instructions of its functions, as it must for a module that is `edited`.
    """

    digest: str
    is_exact: bool
    pickled: bytes | None

    def matches(self, value: Value | None) -> bool:
        return value is not None and self.digest == (value.exact if self.is_exact else value.digest)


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
    variables: Mapping[Variable, Held] = field(default_factory=dict)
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
        own = plug_ins(algorithm).variables
        wanted = {name: held for name, held in self.variables.items() if (name, held.digest) not in _confirmed}
        differing = {name: held for name, held in wanted.items() if not held.matches(own.get(name))}
        lost = [name for name, held in differing.items() if not _set(name, held.pickled)]
        now = plug_ins(algorithm).variables if differing else own
        for name, held in differing.items():
            # A function or a class is pickled by its name, which gives this worker's own again.
            is_unchanged = name in now and now[name].exact == own.get(name, now[name]).exact
            if not held.matches(now.get(name)) and (name in lost or is_unchanged):
                raise _unseen(name, held.pickled is None)
        for name in now.keys() - self.variables.keys():
            if name.module in self.edited and inspect.isfunction(now[name].held):  # only the edited file has it
                raise _unseen(name, False)
        _confirmed.update((name, held.digest) for name, held in wanted.items() if held.pickled is None)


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
    variables = {name: _held(value, name.module in edited) for name, value in found.variables.items()}
    return Code(modules, variables, values, edited, files, os.getcwd())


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


def _held(value: Value, is_exact: bool) -> Held:
    import cloudpickle

    digest = value.exact if is_exact else value.digest
    with suppress(Exception):
        if len(pickled := cloudpickle.dumps(value.held)) <= _CARRIED_BYTES:
            return Held(digest, is_exact, pickled)
    return Held(digest, is_exact, None)


def _set(variable: Variable, pickled: bytes | None) -> bool:
    """Whether the variable could be given this value."""
    *above, last = variable.path.split(".")
    with suppress(Exception):
        setattr(reduce(getattr, above, IMPORTER.load(variable.module)), last, pickle.loads(pickled or b""))
        return True
    return False


def _unseen(variable: Variable, cannot_travel: bool) -> PadsError:
    cause = f"its file has been edited since it was imported: reload {variable.module}, and make its objects again"
    if cannot_travel:
        cause = f"it cannot be pickled, or takes over {_CARRIED_BYTES >> 20} MB: set it in the module's own code"
    return PadsError(f"the run is refused, as a worker would not see {variable} as the caller does; {cause}")


targets_in = modules_named
