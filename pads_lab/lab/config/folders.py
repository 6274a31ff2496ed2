"""Where config files and plug-in modules are looked for: the package, then the user's own folders."""

import os
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from pads_lab.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]
PACKAGED = _PACKAGE / "conf" if (_PACKAGE / "conf").is_dir() else _PACKAGE.parent / "conf"

ConfigDirs = Iterable[str | os.PathLike[str]]

ROLES = ("construct", "operators", "accept", "select", "sites", "penalty", "methods")
LISTED = ("operators", "methods")  # these roles take several components, each with its settings under its name
GROUPS = (
    *("algo", *ROLES, "oracle"),
    *("instance", "demand", "costs", "suite"),
    *("experiment", "executor", "sampler", "pruner"),
)
# A user's files may have had these names before the lab did, so theirs go first.
_NEWER_OPTIONS = ("algo/brkga", "methods/*")


def yields_to_user(path: str) -> bool:
    """Whether a packaged option, such as `algo/brkga`, gives way to a user's file of that name."""
    return any(fnmatchcase(path.removesuffix(".yaml"), pattern) for pattern in _NEWER_OPTIONS)


def tuned_folder(results: str | os.PathLike[str]) -> Path:
    """The config folder that `tune` writes its winners to."""
    return Path(results, "conf")


@dataclass(frozen=True)
class Folders:
    """The user's config folders. Hydra looks in them in this order, after the package's.

    `stored` is the one among them that is only the results folder's. It may be a stranger's, so it gives no modules.
    """

    own: tuple[Path, ...]
    stored: Path | None = None

    @classmethod
    def find(cls, config_dirs: ConfigDirs = (), results: str | os.PathLike[str] = "results") -> "Folders":
        """Those that were named, then ./conf and the results folder's, where they exist."""
        named = [Path(folder).expanduser() for folder in config_dirs]
        for folder in named:
            if not os.path.isdir(folder):
                raise InputError(f"--config-dir {folder} is not a folder")
        *asked, tuned = (folder.resolve() for folder in (*named, Path("conf"), tuned_folder(results)))
        found = (folder for folder in dict.fromkeys([*asked, tuned]) if os.path.isdir(folder) and not _is_ours(folder))
        return cls(tuple(found), None if tuned in asked else tuned)

    def options(self, group: str) -> dict[str, Path]:
        """The file that each option of a group stands for."""
        files: dict[str, Path] = {}
        for folder in (PACKAGED, *self.own):
            for name, file in _files(folder / group).items():
                if name not in files or (files[name].is_relative_to(PACKAGED) and yields_to_user(f"{group}/{name}")):
                    files[name] = file
        return files

    def choices(self, group: str) -> list[str]:
        """The names that a group takes: its options, and for `methods` every algorithm too."""
        return [*self.options(group), *(self.options("algo") if group == "methods" else ())]

    def warn_of_hidden_files(self) -> None:
        """Hydra takes the first file of a name, and says nothing of the others."""
        for group in GROUPS:
            for folder in self.own:
                for name, file in _files(folder / group).items():
                    if (used := self.options(group)[name]) != file:
                        owner = "a packaged option" if used.is_relative_to(PACKAGED) else str(used)
                        warnings.warn(f"{file} is ignored, because {group}={name} is {owner}: rename it", stacklevel=1)
                    elif name in _files(PACKAGED / group):
                        warnings.warn(f"{file} hides the packaged {group}={name}: rename it to use both", stacklevel=1)

    def make_modules_importable(self) -> None:
        """Let `_target_` name a module in the current folder, in a config folder, or beside one.

        They go last on the path, where they can hide no library. Spawned workers inherit the path.
        """
        for folder in (*(place for own in self.own if own != self.stored for place in (own, own.parent)), Path.cwd()):
            if str(folder) not in sys.path:
                sys.path.append(str(folder))


def _files(folder: Path) -> dict[str, Path]:
    if not os.path.isdir(folder):
        return {}
    return {file.relative_to(folder).with_suffix("").as_posix(): file for file in sorted(folder.rglob("*.yaml"))}


def _is_ours(folder: Path) -> bool:
    """Whether this is the package's own folder, or its original in a checkout from which it was installed."""
    return folder == PACKAGED or (folder.name == "conf" and os.path.isfile(folder.parent / "pads_lab" / "__main__.py"))
