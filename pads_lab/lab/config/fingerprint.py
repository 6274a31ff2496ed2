"""What a Python object does, as a digest that is the same in every process.

A class or function from an importable module counts by its name, since the module's source is part of a variant anyway.
One from a script or a notebook has no source, and counts by its instructions and by all that they refer to.
"""

import dis
import hashlib
import itertools
import sys
import uuid
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

_ATOMS = (type(None), bool, int, float, complex, str, bytes, type(...))
_LAYOUT = ("NOP", "EXTENDED_ARG", "NOT_TAKEN")  # instructions that come and go with line breaks and docstrings
_JUMPS = frozenset((*dis.hasjrel, *dis.hasjabs))


class Fingerprint(NamedTuple):
    """`modules` are those that the object names, and whose code therefore belongs to it."""

    digest: str
    modules: frozenset[str]


def fingerprint(value: object) -> Fingerprint:
    """Comments, docstrings, spacing and the place of a definition make no difference to it."""
    reader = _Reader()
    return Fingerprint(hashlib.sha256(repr(reader.read(value)).encode()).hexdigest()[:12], frozenset(reader.modules))


class _Reader:
    def __init__(self) -> None:
        self.modules: set[str] = set()
        self._path: list[int] = []

    def read(self, value: Any) -> Any:
        if type(value) in _ATOMS:
            return value
        if id(value) in self._path:
            return "cycle", self._path.index(id(value))
        self._path.append(id(value))
        try:
            return hashlib.sha256(repr(self._contents(value)).encode()).digest()
        finally:
            self._path.pop()

    def _contents(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            self.modules.add(value.__name__)
            return value.__name__
        if hasattr(type(value), "typeof_pyval"):  # compiled by numba, which gives each copy a random id
            return self.read(value.py_func)
        if isinstance(value, type | FunctionType) and _is_importable(value):
            self.modules.add(value.__module__)
            return value.__module__, value.__qualname__
        if isinstance(value, type):
            return self._class(value)
        if isinstance(value, FunctionType):
            return self._function(value)
        if isinstance(value, CodeType):
            return self._code(value)
        if isinstance(value, staticmethod | classmethod):
            return type(value).__name__, self.read(value.__func__)
        if isinstance(value, property):
            return self.read(value.fget), self.read(value.fset)
        if type(value) in (list, tuple):
            return type(value).__name__, [self.read(item) for item in value]
        if type(value) in (set, frozenset):
            return sorted(repr(self.read(item)) for item in value)
        if type(value) is dict:
            return [(self.read(key), self.read(item)) for key, item in value.items()]
        return self._state(value)

    def _class(self, kind: type) -> Any:
        members = {
            name: member
            for name, member in vars(kind).items()
            if not name.startswith(("__", "_abc_")) or isinstance(member, FunctionType)
            if not type(member).__name__.endswith(("_descriptor", "_tuplegetter"))
        }
        # A hint of `float` changes how a whole number is compiled.
        hints = {name: getattr(hint, "__name__", str(hint)) for name, hint in kind.__annotations__.items()}
        return kind.__name__, self.read(kind.__bases__), self.read(members), hints

    def _function(self, function: FunctionType) -> Any:
        known = function.__globals__
        used = {name: known[name] for name in _global_names(function.__code__) if name in known}
        cells = [cell.cell_contents for cell in function.__closure__ or () if "empty" not in repr(cell).split()[-1]]
        return self.read([function.__code__, function.__defaults__, function.__kwdefaults__, used, cells])

    def _code(self, code: CodeType) -> Any:
        steps = list(dis.get_instructions(code))
        counts = itertools.accumulate((step.opname not in _LAYOUT for step in steps), initial=0)
        place = dict(zip((step.offset for step in steps), counts, strict=False))
        return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount], [
            (step.opname, place[step.argval] if step.opcode in _JUMPS else self.read(step.argval))
            for step in steps
            if step.opname not in _LAYOUT
        ]

    def _state(self, value: Any) -> Any:
        """Any other object counts by what pickling would keep of it."""
        try:
            reduced = value.__reduce_ex__(4)
        except Exception:  # such as a lock or an open file: nothing shows that two of them are alike
            return uuid.uuid4().hex
        if isinstance(reduced, str):
            return getattr(value, "__module__", None), reduced
        return self.read([*reduced[:3], *(list(items or ()) for items in reduced[3:5])])


def _is_importable(definition: type | FunctionType) -> bool:
    found: Any = None if definition.__module__ == "__main__" else sys.modules.get(definition.__module__)
    if found is None or getattr(found, "__spec__", None) is None:
        return False
    for name in definition.__qualname__.split("."):
        found = getattr(found, name, None)
    return getattr(found, "py_func", found) is definition or definition.__module__ == "builtins"


def _global_names(code: CodeType) -> list[str]:
    own = [step.argval for step in dis.get_instructions(code) if step.opname in ("LOAD_GLOBAL", "LOAD_NAME")]
    return own + [name for inner in code.co_consts if isinstance(inner, CodeType) for name in _global_names(inner)]
