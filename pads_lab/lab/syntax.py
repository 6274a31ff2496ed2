"""What a module's source says, read without running it: its imports, and its meaning apart from its looks."""

import ast
import hashlib
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

_IMPORTERS = ("import_module", "__import__")
_LOADERS = ("addsitedir", "spec_from_file_location", "SourceFileLoader")


class Syntax(NamedTuple):
    """`behaviour` is a digest that comments, docstrings and spacing do not change.

    `imports` are names that may be modules. With `is_dynamic`, only running the module tells what it imports.
    With `reads_environment`, importing it may give other values when a variable of the environment changes.
    """

    behaviour: str
    imports: frozenset[str] = frozenset()
    is_dynamic: bool = False
    reads_environment: bool = False


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]


@lru_cache(maxsize=1024)
def read_syntax(source: bytes, package: str) -> Syntax:
    try:
        tree = ast.parse(source)
    except (SyntaxError, ValueError):  # the worker that imports it will say what is wrong
        return Syntax(digest_of(source))
    nodes: list[ast.AST] = []
    behaviour = digest_of(repr(_meaning(tree, nodes)).encode())
    imports = frozenset(name for node in nodes for name in _imported_by(node, package))
    return Syntax(behaviour, imports, any(map(_is_dynamic, nodes)), b"environ" in source or b"getenv" in source)


def _meaning(node: Any, nodes: list[ast.AST]) -> Any:
    """The tree without positions, docstrings and the empty fields that differ between versions of Python."""
    if isinstance(node, list):
        return [_meaning(item, nodes) for item in node if not _does_nothing(item)]
    if isinstance(node, ast.Constant):
        return repr(node.value)
    if not isinstance(node, ast.AST):
        return node
    nodes.append(node)
    fields = ((name, _meaning(value, nodes)) for name, value in ast.iter_fields(node) if value and name != "ctx")
    return type(node).__name__, [field for field in fields if field[1]]


def _does_nothing(node: Any) -> bool:
    return isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant))


def _called(node: ast.AST) -> str | None:
    return getattr(node.func, "attr", getattr(node.func, "id", None)) if isinstance(node, ast.Call) else None


def _imported_by(node: Any, package: str) -> Iterator[str]:
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        above = package.rsplit(".", node.level - 1)[0] if node.level else ""
        base = ".".join(piece for piece in (above, node.module) if piece)
        yield base
        yield from (f"{base}.{alias.name}" for alias in node.names)
    elif _called(node) in _IMPORTERS:
        yield from (str(name.value) for name in node.args[:1] if isinstance(name, ast.Constant))


def _is_dynamic(node: Any) -> bool:
    if isinstance(node, ast.Attribute):
        return node.attr == "path" and getattr(node.value, "id", "").strip("_") == "sys"
    if isinstance(node, ast.ImportFrom):
        return node.module == "sys" and any(alias.name == "path" for alias in node.names)
    if _called(node) in _IMPORTERS:
        return not any(isinstance(name, ast.Constant) for name in node.args[:1])
    return _called(node) in _LOADERS
