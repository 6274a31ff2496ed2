"""A variant as the files that a results folder keeps of it, and back. Neither way runs any of them in this process."""

import ast
import json
import os
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path, PurePath
from typing import Any

from pads_lab.errors import InputError, PadsError
from pads_lab.lab.build import modules_named, targets_in
from pads_lab.lab.modules import Module, follow
from pads_lab.lab.planning.code import Code, Held, code_of
from pads_lab.lab.planning.files import File, changed_files, copy_files
from pads_lab.lab.planning.runs import Variant, names_objects
from pads_lab.lab.programs.program import TARGETS
from pads_lab.lab.store.attachments import Attached, as_sources, read_sources
from pads_lab.lab.store.schema import Row
from pads_lab.lab.syntax import digest_of, read_syntax
from pads_lab.native.fingerprint import Variable

_OBJECTS = "it was made of Python objects"


class NotRepeatable(PadsError):
    """The folder does not hold all that a variant needs, and never did."""


def pack(variant: Variant) -> Attached:
    """The user's files behind a variant, by their paths from the folder of the command. Nothing, if there are none.

    Of a variable only a digest is kept: its value may have come from the environment, and be a secret.
    """
    code, config = variant.code, variant.config
    own = {name: module for name, module in code.modules.items() if module.source is not None}
    contents = {module.path: module.source for module in own.values() if not os.path.isdir(module.path)}
    contents |= {path: file.content for path, file in code.files.items() if file.is_declared or path.endswith(".py")}
    contents |= {**variant.texts, str(config.get("construct", {}).get("answer")): variant.answer}
    files = {_relative(path, code.folder): content for path, content in contents.items() if content is not None}
    is_json = repr(json.loads(json.dumps(config, default=str))) == repr(config)  # its keys may be numbers
    if not files and is_json and not outside_modules(config):
        return {}
    notes = {
        "modules": {name: [_relative(one.path, code.folder), one.is_package] for name, one in own.items()},
        "named": {path: file.digest for path, file in code.files.items() if file.is_declared},
        "answer": variant.answer and _relative(config["construct"]["answer"], code.folder),
        "config": None if is_json else repr(config),
        "values": code.values,
        "variables": [[*name, digest] for held in code.variables for name, digest in held.digests.items()],
        "edited": sorted(code.edited),
        "installed": sorted(code.modules.keys() - own.keys()),
    }
    return as_sources(variant.digest, files, notes)


def require_importable(config: Mapping[str, Any]) -> None:
    """Raise `NotRepeatable` if a recorded config names anything but the classes and functions of modules."""
    if any(target in TARGETS for target in targets_in(config)):
        raise NotRepeatable("it is an outside program")
    if names_objects(config):
        raise NotRepeatable(_OBJECTS)


def unpack(results: Path, row: Row, cleanup: ExitStack) -> Variant:
    """A row's variant, of the stored files and of what is installed now. The files are laid out in a temporary folder.

    Raises:
        NotRepeatable: With what the folder lacks.
        InputError: If a stored file is missing or edited.
    """
    config = json.loads(row["config"])
    files, notes = read_sources(results, row["variant"])
    if not notes:
        if outside_modules(config) or isinstance(config.get("construct", {}).get("answer"), str):
            raise NotRepeatable("the folder has none of its sources")
        return Variant(config, replace(code_of(config), folder=""))
    try:
        config = ast.literal_eval(notes["config"]) if notes["config"] else config
    except (ValueError, SyntaxError):
        raise NotRepeatable(_OBJECTS) from None
    for path in (path for path, content in files.items() if content is None):
        raise InputError(f"the folder's copy of {path} is missing or has been edited")
    # The command's folder lies deep enough for a path such as ../shared/helper.py. None leads out of the copy.
    depth = max((PurePath(path).parts.count("..") for path in files), default=0)
    copies = {path: File("", content, False, False) for path, content in files.items()}
    place = copy_files(copies, "/" + "up/" * depth, [], cleanup)
    return Variant(config, _code(files, notes, os.path.normpath(place.folder)), files.get(notes["answer"]))


def _code(files: Mapping[str, bytes | None], notes: Mapping[str, Any], folder: str) -> Code:
    found = follow(notes["installed"], {name.partition(".")[0] for name in notes["installed"]})
    modules = {name: found[name] for name in notes["installed"] if name in found}
    named = {path: File(digest, None, False, True) for path, digest in notes["named"].items()}
    lacking = [name for name in notes["installed"] if name not in found and not name.startswith("pads_lab.")]
    if lacking := lacking or changed_files(named, folder):
        raise NotRepeatable(f"it needs {lacking[0]}, which is not here")
    for name, (path, is_package) in notes["modules"].items():
        source = files.get(path) or b""  # a package may be a bare folder
        syntax = read_syntax(source, name if is_package else name.rpartition(".")[0])
        modules[name] = Module(digest_of(source), syntax, os.path.normpath(Path(folder, path)), is_package, source)
    held = Held({Variable(module, path): digest for module, path, digest in notes["variables"]}, None)
    return Code(modules, [held] if held.digests else [], notes["values"], frozenset(notes["edited"]), named, folder)


def _relative(path: str, folder: str) -> str:
    return os.path.relpath(os.path.join(folder, path), folder)


def outside_modules(config: Mapping[str, Any]) -> set[str]:
    """The modules that a config names, but for the package's."""
    return {name for name in modules_named(config) if name.partition(".")[0] != "pads_lab"}
