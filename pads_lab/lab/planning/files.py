"""The files, other than Python modules, that a variant depends on: programs, what their words name, and `files`."""

import glob
import hashlib
import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pads_lab.errors import InputError
from pads_lab.lab.build import build_component
from pads_lab.lab.config import objects
from pads_lab.lab.programs.program import TARGETS, Program, as_paths

_CARRIED_BYTES = 16 << 20  # of one variant
_MOST_FILES = 10_000
_GENERATED = ("__pycache__", ".git")


class File(NamedTuple):
    """A file as it was when its runs were planned.

    `content` is set for one that travels with a run; others only have to match. One that `is_declared` is opened by a
    path that the lab does not see, so no copy can stand in for it while the original is there.
    """

    digest: str
    content: bytes | None
    is_executable: bool
    is_declared: bool


class Named(NamedTuple):
    """`path` is as the config gives it. An installed program needs its surroundings, and so cannot travel."""

    path: str
    is_declared: bool = False
    is_installed: bool = False


def program_of(node: Any) -> Program | None:
    """The program that a component's config stands for, if it is one. Raises `InputError` if the config is wrong."""
    if not is_program(node):
        return None
    program: Program = build_component(node, "algo")
    return program


def is_program(node: Any) -> bool:
    return isinstance(node, Mapping) and node.get("_target_") in TARGETS


def files_in(node: Any) -> Iterator[Named]:
    """The files of every component in a config."""
    if program := program_of(node):
        executable = program.executable()
        yield Named(executable, is_installed=_is_installed(executable))
        yield from map(Named, program.named_files())
        yield from _declared(program.files, strict=True)
    elif isinstance(node, Mapping | list):
        if isinstance(node, Mapping) and "_target_" in node:
            # A plug-in may have an argument or attribute of this name that means something else.
            with suppress(InputError):
                holder = objects.recall(node["key"]) if node["_target_"] == objects.RECALL else None
                yield from _declared(as_paths("files", getattr(holder, "files", node.get("files"))), strict=False)
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from files_in(item)


def read_files(names: Iterable[Named]) -> dict[str, File]:
    files: dict[str, File] = {}
    room = _CARRIED_BYTES
    for path, is_declared, is_installed in names:
        if path in files:
            continue
        try:
            content = None
            if not is_installed and os.path.getsize(path) <= room:
                with open(path, "rb") as file:
                    content = file.read()
                room -= len(content)
            digest = digest_of_file(path) if content is None else hashlib.sha256(content).hexdigest()
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        files[path] = File(digest, content, os.access(path, os.X_OK), is_declared)
    return files


def digest_of_file(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_installed(executable: str) -> bool:
    path = os.path.realpath(executable)
    is_here = os.path.commonpath([path, os.getcwd()]) == os.getcwd()
    return os.path.basename(os.path.dirname(executable)) in ("bin", "sbin") and not is_here


def _declared(patterns: list[str], strict: bool) -> Iterator[Named]:
    for pattern in map(os.path.expanduser, patterns):
        found: list[str] = []
        for path in _matches(pattern):
            found.append(path)
            if len(found) > _MOST_FILES:
                raise InputError(f"files: {pattern} holds more than {_MOST_FILES:,} files: name those that matter")
        if not found and strict:
            raise InputError(f"files: there is no file {pattern} in {os.getcwd()}")
        if not found:
            warnings.warn(f"files: there is no file {pattern}, so it is no part of the variant", stacklevel=1)
        yield from (Named(path, is_declared=True) for path in sorted(found))


def _matches(pattern: str) -> Iterator[str]:
    for path in [pattern] if os.path.exists(pattern) else glob.iglob(pattern, recursive=True):
        if os.path.isfile(path):
            yield path
        for folder, below, names in os.walk(path):
            below[:] = [name for name in below if name not in _GENERATED]
            yield from filter(os.path.isfile, (os.path.join(folder, name) for name in names))
