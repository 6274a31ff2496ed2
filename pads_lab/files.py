"""Writes files so that a reader, a crash or a full disk finds all of the old contents or all of the new."""

import errno
import os
import stat
from contextlib import suppress
from pathlib import Path

from pads_lab.errors import InputError


def write_file(path: str | os.PathLike[str], contents: str | bytes, advice: str = "") -> None:
    """Write a file that a user may have named, and make its folder if need be. Text is written as UTF-8.

    A link is followed. What a new file cannot stand in for, such as a pipe or /dev/stdout, is written in place.

    Raises:
        InputError: It cannot be written. The message ends with `advice`.
    """
    file = Path(path).expanduser()
    data = contents.encode(errors="replace") if isinstance(contents, str) else contents
    try:
        if not _replaced(file, data):
            file.write_bytes(data)
    except OSError as error:
        raise InputError(f"cannot write {file}: {error.strerror}{advice and '. '}{advice}") from error


def replace_file(path: Path, contents: bytes, draft: Path | None = None) -> None:
    """Put a new file in the place of `path`, with the same permissions. Any number of writers may do so at once.

    Args:
        path: Its folder is made if need be.
        contents: All of the file.
        draft: Where it is written first, if not beside `path` under a name of its own. The caller holds a lock on it.
    """
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = draft or path.with_name(f".draft-{os.urandom(8).hex()}")
    try:
        draft.unlink(missing_ok=True)  # a writer that was killed left it, perhaps read-only
        with open(draft, "xb") as file:
            with suppress(OSError):  # there is no old file, or the file system has no permissions
                old = path.stat()
                os.fchmod(file.fileno(), stat.S_IMODE(old.st_mode))
                os.fchown(file.fileno(), -1, old.st_gid)
            file.write(contents)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    with suppress(PermissionError):  # a folder may allow writing, but not reading
        folder = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)


def _replaced(file: Path, contents: bytes) -> bool:
    if not _is_replaceable(file):
        return False
    try:
        replace_file(file.resolve(), contents)
    except OSError as error:
        if error.errno != errno.EBUSY:  # the file is a mount point, as one that is shared with a container is
            raise
        return False
    return True


def _is_replaceable(file: Path) -> bool:
    """Whether a new file would be the same to its users: with the same owner, and under all of its names."""
    try:
        status = file.stat()
    except FileNotFoundError:
        return True
    while file.is_symlink() and file.parent.resolve().name != "fd":
        file = file.parent / file.readlink()
    is_descriptor = file.parent.resolve().name == "fd"  # /dev/stdout leads there, and the shell holds that file open
    is_ours = status.st_uid == os.geteuid() and os.access(file, os.W_OK) and os.access(file.parent, os.W_OK)
    return stat.S_ISREG(status.st_mode) and status.st_nlink == 1 and is_ours and not is_descriptor
