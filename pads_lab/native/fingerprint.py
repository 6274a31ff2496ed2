"""What a user's live objects would do if they ran now, as digests that are the same in every process.

A run's identity, a worker's check that it sees what the caller sees, and the cache of compiled methods all come from
here. The user's classes and functions are followed through their attributes, globals and helpers. Those of libraries
count by name. Comments, docstrings, spacing and the place of a definition make no difference.
"""

import copyreg
import dis
import hashlib
import itertools
import os
import random
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, is_dataclass
from functools import lru_cache
from pathlib import PurePath
from types import BuiltinMethodType, CodeType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

_ATOMS = frozenset((type(None), bool, int, float, complex, str, bytes, type(...)))
_LAYOUT = ("NOP", "EXTENDED_ARG", "NOT_TAKEN")  # instructions that come and go with line breaks and docstrings
_JUMPS = frozenset((*dis.hasjrel, *dis.hasjabs))
_GENERATORS = (random.Random, np.random.RandomState, np.random.Generator)
_WRITTEN_BY_DATACLASS = ("__init__", "__repr__", "__eq__", "__replace__")  # differently in each version of Python


class Variable(NamedTuple):
    """A global or a class attribute of a module that a worker imports for itself. `path` is like `Rule.heat`."""

    module: str
    path: str

    def __str__(self) -> str:
        return f"{self.module}.{self.path}"


class Value(NamedTuple):
    """What a `Variable` holds. `digest` leaves its functions' instructions to the module's source, which unlike them is
    the same in every version of Python. `exact` has them too.
    """

    held: Any
    digest: str
    exact: str


@dataclass
class Fingerprint:
    """All that some objects refer to.

    Attributes:
        own: A digest of the objects, with all that is pickled along with them: whatever a script or notebook defines.
        variables: What they read in the user's importable modules.
        modules: The modules that they name, whose source therefore belongs to them.
        kernels: The user's compiled functions, each after those that it calls.
        generators: The variables that hold a random generator, whose state is left out.
    """

    own: str = ""
    variables: dict[Variable, Value] = field(default_factory=dict)
    modules: set[str] = field(default_factory=set)
    kernels: list[Any] = field(default_factory=list)
    generators: set[Variable] = field(default_factory=set)

    @property
    def digest(self) -> str:
        """With the source of `modules`, this identifies the behaviour."""
        return _digest((self.own, sorted((name, value.digest) for name, value in self.variables.items())))

    @property
    def exact(self) -> str:
        """This identifies the behaviour by itself, within one version of Python."""
        return _digest((self.own, sorted((name, value.exact) for name, value in self.variables.items())))


def fingerprint(
    objects: object, plug_ins: Iterable[object] = (), load: Callable[[str], object] | None = None
) -> Fingerprint:
    """Read an object, or any container of them.

    Args:
        objects: What to read.
        plug_ins: Objects whose packages count as the user's even if they are installed.
        load: Imports a module that a function would import when it is called, if that module is the user's.
    """
    packages = {str(getattr(plug_in, "__module__", "")).partition(".")[0] for plug_in in plug_ins}
    found = Fingerprint()
    found.own = _digest(_Reader(found, packages, load).read(objects))
    return found


def is_installed(path: str) -> bool:
    """Whether a file belongs to an installed library."""
    return not {"site-packages", "dist-packages"}.isdisjoint(path.split(os.sep))


class _Reader:
    """Reads the objects themselves, or else one `variable`, whose digest must not depend on how it was reached."""

    def __init__(
        self,
        found: Fingerprint,
        packages: set[str],
        load: Callable[[str], object] | None,
        variable: Variable | None = None,
    ) -> None:
        self._found, self._packages, self._load, self._variable = found, packages, load, variable
        self._seen: dict[object, tuple[Any, Any]] = {}  # holding each object keeps its id from being used again
        self._instructions: list[str] = []
        self._folder = _import_folder(variable.module) if variable else ""

    def read(self, value: Any) -> Any:
        if type(value) in _ATOMS:
            # A path made from `__file__` must not make a new variant of a folder that has moved.
            return value.removeprefix(self._folder) if type(value) is str else value
        if id(value) not in self._seen:
            self._seen[id(value)] = value, "cycle"
            self._seen[id(value)] = value, _digest(self._contents(value))
        return self._seen[id(value)][1]

    def _contents(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return self._module(value, [name for name in vars(value) if not name.startswith("__")])
        if hasattr(type(value), "typeof_pyval"):  # compiled by numba, which gives each copy a random id
            contents = self.read(value.py_func)
            if self._is_users(value.py_func.__module__) and value not in self._found.kernels:
                self._found.kernels.append(value)
            return contents
        if isinstance(value, type | FunctionType) and _is_importable(value) and not self._is_users(value.__module__):
            self._found.modules.add(value.__module__)
            return value.__module__, value.__qualname__
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, property):
            return self.read(value.fget), self.read(value.fset)
        if isinstance(value, MethodType | BuiltinMethodType) and isinstance(value.__self__, _GENERATORS):
            return value.__name__  # such as `from random import gauss`, whose generator each run seeds
        if isinstance(value, staticmethod | classmethod) or "__wrapped__" in getattr(value, "__dict__", ()):
            return type(value).__name__, self.read(value.__wrapped__)
        return self._data(value)

    def _data(self, value: Any) -> Any:
        if type(value) in (list, tuple):
            return type(value).__name__, [self.read(item) for item in value]
        if type(value) in (set, frozenset):
            return sorted(repr(self.read(item)) for item in value)
        if type(value) is dict:
            return [(self.read(key), self.read(item)) for key, item in value.items()]
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return str(value.dtype), value.shape, hashlib.sha256(value.tobytes()).digest()
        if isinstance(value, PurePath):
            return "path", self.read(str(value))
        if self._variable and isinstance(value, _GENERATORS):
            self._found.generators.add(self._variable)
            return type(value).__name__
        if self._variable and not self._is_users(type(value).__module__) and (name := _resource(value)):
            return name
        try:  # any other object counts by what pickling would keep of it
            reduce = copyreg.dispatch_table.get(type(value))
            reduced: Any = reduce(value) if reduce else value.__reduce_ex__(4)
        except Exception:  # such as a lock or an open file
            return type(value).__name__
        if isinstance(reduced, str):
            return getattr(value, "__module__", None), reduced
        return self.read([*reduced[:3], *(list(items or ()) for items in reduced[3:5])])

    def _class(self, kind: type) -> Any:
        members = {
            name: member
            for name, member in vars(kind).items()
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType)
            if not type(member).__name__.endswith(("_descriptor", "_tuplegetter"))
            if not (name in _WRITTEN_BY_DATACLASS and is_dataclass(kind))
        }
        # A hint of `float` changes how a whole number is compiled.
        hints = {name: getattr(hint, "__name__", str(hint)) for name, hint in kind.__annotations__.items()}
        home = kind.__module__ if _is_importable(kind) else None
        return kind.__name__, self.read(kind.__bases__), self._names(members, home, f"{kind.__qualname__}."), hints

    def _function(self, function: FunctionType) -> Any:
        code, known = _read_code(function.__code__), function.__globals__
        module = sys.modules.get(known.get("__name__", ""))
        home = module.__name__ if module and vars(module) is known and _has_source(module) else None
        if home and not self._is_users(home):  # a library's wrapper around what its closure holds
            used: Any = home
        else:
            used = self._names({name: known[name] for name in code.globals if name in known}, home, "", code.words)
            self._imports(code, known.get("__package__") or "")
        cells = [cell.cell_contents for cell in function.__closure__ or () if not repr(cell).endswith("empty>")]
        self._instructions.append(code.digest)
        body = function.__qualname__ if home and function.__name__ != "<lambda>" else code.digest
        return body, used, self.read([function.__defaults__, function.__kwdefaults__, cells])

    def _imports(self, code: "_Code", package: str) -> None:
        """Follow the modules that a function imports only when it is called."""
        for level, name in code.imports:
            above = package.rsplit(".", level - 1)[0] if level else ""
            self._found.modules.add(name := ".".join(filter(None, (above, name))))
            if self._load:
                self._load(name)
            if module := sys.modules.get(name):
                self._module(module, code.words)

    def _module(self, module: ModuleType, words: Iterable[str]) -> Any:
        """Of a user's module, the attributes with these names count."""
        self._found.modules.add(name := module.__name__)
        if not self._is_users(name) or (key := (name, *words)) in self._seen:
            return name
        self._seen[key] = module, name
        held = {word: vars(module)[word] for word in words if word in vars(module) and not word.startswith("__")}
        return name, self._names(held, name if _has_source(module) else None, "", words)

    def _names(self, held: dict[str, Any], home: str | None, above: str, words: Iterable[str] = ()) -> Any:
        """Globals or attributes. Those with a `home` are variables of that module, and the others count in place."""
        inline = []
        for name, value in held.items():
            if isinstance(value, ModuleType):
                inline.append((name, self._module(value, words)))
            elif home is None:
                inline.append((name, self.read(value)))
            elif (variable := Variable(home, above + name)) not in self._found.variables:
                self._found.modules.add(home)
                self._found.variables[variable] = Value(value, "", "")  # it may lead back to itself
                reader = _Reader(self._found, self._packages, self._load, variable)
                self._found.variables[variable] = reader._value(value)
        return inline if home is None else home

    def _value(self, value: Any) -> Value:
        try:
            contents = self.read(value)
        except RecursionError:
            contents = type(value).__name__
        return Value(value, _digest(contents), _digest((contents, self._instructions)))

    def _is_users(self, module: str | None) -> bool:
        top = (module or "").partition(".")[0]
        if top == "pads_lab" or (top in sys.stdlib_module_names and top != "__main__"):
            return False
        file = getattr(sys.modules.get(module or ""), "__file__", None) or ""
        return top in self._packages or top == "__main__" or not is_installed(file)


class _Code(NamedTuple):
    """`words` are all that may name an attribute of a module. `imports` have the level and the name of each."""

    digest: str
    globals: tuple[str, ...]
    words: tuple[str, ...]
    imports: tuple[tuple[int, str], ...]


@lru_cache(maxsize=4096)
def _read_code(code: CodeType) -> _Code:
    every = list(dis.get_instructions(code))
    counts = itertools.accumulate((step.opname not in _LAYOUT for step in every), initial=0)
    place = dict(zip((step.offset for step in every), counts, strict=False))
    steps = [step for step in every if step.opname not in _LAYOUT]
    inner = [_read_code(step.argval) for step in steps if isinstance(step.argval, CodeType)]
    listing = [(step.opname, place[step.argval] if step.opcode in _JUMPS else _operand(step.argval)) for step in steps]
    names = [step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    imports = [
        (steps[at - 2].argval, f"{step.argval}.{taken}".strip("."))  # what is taken from a package may be a module
        for at, step in enumerate(steps)
        if step.opname == "IMPORT_NAME"
        for taken in ("", *(steps[at - 1].argval or ()))
    ]
    return _Code(
        _digest((code.co_varnames[: code.co_argcount + code.co_kwonlyargcount], listing)),
        tuple(itertools.chain(names, *(own.globals for own in inner))),
        tuple(itertools.chain((s.argval for s in steps if isinstance(s.argval, str)), *(own.words for own in inner))),
        tuple(itertools.chain(imports, *(own.imports for own in inner))),
    )


def _operand(value: Any) -> Any:
    if isinstance(value, CodeType):
        return _read_code(value).digest
    return sorted(map(repr, value)) if isinstance(value, frozenset) else value


def _resource(value: object) -> str | None:
    """The name of a library's object that belongs to its process, as the library's own global or a connection does."""
    import cloudpickle

    for name, own in list(vars(sys.modules.get(type(value).__module__, sys)).items()):
        if own is value and name != "_":
            return f"{type(value).__module__}.{name}"
    try:
        cloudpickle.dumps(value)
    except Exception:
        return None if isinstance(value, dict | list | SimpleNamespace) else type(value).__name__
    return None


def _has_source(module: ModuleType) -> bool:
    """Whether another process gets this module by importing it."""
    name = module.__name__
    return name != "__main__" and sys.modules.get(name) is module and getattr(module, "__spec__", None) is not None


def _is_importable(definition: type | FunctionType) -> bool:
    found: Any = sys.modules.get(definition.__module__)
    if found is None or not _has_source(found):
        return False
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    is_built_in = definition.__module__.partition(".")[0] in sys.stdlib_module_names and isinstance(definition, type)
    return getattr(found, "py_func", found) is definition or (is_built_in and found is None)


def _import_folder(module: str) -> str:
    """The folder on the import path in which a module was found."""
    file = PurePath(getattr(sys.modules[module], "__file__", None) or "")
    depth = module.count(".") + (file.stem == "__init__")
    return str(file.parents[depth]) if file.is_absolute() and depth < len(file.parents) - 1 else ""


def _digest(contents: Any) -> str:
    return hashlib.sha256(repr(contents).encode()).hexdigest()[:24]
