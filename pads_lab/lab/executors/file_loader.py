"""Makes a worker run with exactly the files that a run was planned with."""

import os
import tempfile
from contextlib import ExitStack
from functools import lru_cache
from pathlib import Path

from pads_lab.errors import PadsError
from pads_lab.lab.planning.code import Code
from pads_lab.lab.planning.files import digest_of_file
from pads_lab.lab.programs.program import Place


def changed_files(code: Code, folder: str) -> list[str]:
    """Those of the variant's files that are missing here, or no longer as they were."""
    return [name for name, file in code.files.items() if _digest(os.path.join(folder, name)) != file.digest]


def require_unchanged(changed: list[str]) -> None:
    if changed:
        raise PadsError(
            f"the worker's {changed[0]} is not the file that the run was planned with: it has changed since, or the "
            "worker's machine lacks it"
        )


def copy_files(code: Code, changed: list[str], cleanup: ExitStack) -> Place:
    """A temporary folder with a program's files as they were, for a machine that lacks them or after a rebuild."""
    originals = {name: os.path.join(code.folder, name) for name in code.files}
    files = {name: code.files[name] for name in changed}
    require_unchanged([name for name, file in files.items() if file.content is None])
    require_unchanged([name for name, file in files.items() if file.is_declared and os.path.exists(originals[name])])
    root = cleanup.enter_context(tempfile.TemporaryDirectory(prefix="pads_lab-", ignore_cleanup_errors=True))
    os.makedirs(root + code.folder, exist_ok=True)
    moved = {}
    for name, file in code.files.items():
        copy = Path(root + os.path.normpath(originals[name]))
        copy.parent.mkdir(parents=True, exist_ok=True)
        moved[name] = originals[name] if file.content is None else str(copy)
        if os.path.lexists(copy):  # it has two names
            continue
        if file.content is None:
            copy.symlink_to(originals[name])
        else:
            copy.write_bytes(file.content)
            copy.chmod(0o700 if file.is_executable else 0o600)
    return Place(root + code.folder, moved)


def _digest(path: str) -> str | None:
    try:
        status = os.stat(path)
        return _remembered(path, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns)
    except OSError:
        return None


@lru_cache(maxsize=1 << 14)
def _remembered(path: str, *_stamp: int) -> str:
    return digest_of_file(path)
