"""Zip archives, which workbooks are too. Sizes are checked before anything is unpacked."""

import copy
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from pads_lab.errors import InputError
from pads_lab.formats.text.source import CHUNK_BYTES, quoted

MAX_MEMBERS = 10_000


@contextmanager
def opened(name: str, file: Path | IO[bytes]) -> Iterator[zipfile.ZipFile]:
    """The archive. Whatever damage is found while it is open becomes an `InputError`."""
    try:
        with zipfile.ZipFile(file) as archive:
            if len(archive.infolist()) > MAX_MEMBERS:
                raise InputError(f"{name}: too many files: the limit is {MAX_MEMBERS}")
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{name}: the archive or workbook is damaged or cut off: {error}") from None


def require_within(name: str, archive: zipfile.ZipFile, members: Iterable[zipfile.ZipInfo], limit: int) -> None:
    """Refuse members that unpack to more than `limit` bytes together, or to more than their headers say."""
    members = list(members)
    if (size := sum(member.file_size for member in members)) > limit:
        raise InputError(f"{name}: too large: it unpacks to {size >> 20} MiB, and the limit is {limit >> 20} MiB")
    for member in members:
        if member.flag_bits & 1:
            raise InputError(f"{name}: {quoted(member.filename)} needs a password; unpack the archive first")
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):  # others unpack without a bound
            raise InputError(f"{name}: only the usual zip compression, deflate, is read; unpack the archive first")
        probe = copy.copy(member)
        probe.file_size += 1
        with archive.open(probe) as stream:
            if sum(map(len, iter(lambda: stream.read(CHUNK_BYTES), b""))) > member.file_size:
                raise zipfile.BadZipFile(f"{quoted(member.filename)} is larger than its header says")


def is_workbook(archive: zipfile.ZipFile) -> bool:
    return "[Content_Types].xml" in archive.namelist()
