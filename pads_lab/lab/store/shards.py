"""The store's files: Parquet shards that are replaced whole, by one writer at a time."""

import errno
import fcntl
import os
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from pads_lab.errors import InputError, PadsError
from pads_lab.files import replace_file
from pads_lab.lab.store.schema import ADDED_COLUMNS, FORMAT_VERSION

Folder = str | os.PathLike[str]


def list_shards(folder: Path) -> list[str]:
    """The names of the files that pandas would read from this folder, oldest first."""
    try:
        return sorted(name for name in os.listdir(folder) if not name.startswith((".", "_")))
    except FileNotFoundError:
        return []
    except OSError as error:
        raise InputError(f"cannot read the results in {folder}: {error.strerror}") from error


def is_numbered(shard: str) -> bool:
    """Whether the store could have given a file this name."""
    return re.fullmatch(r"\d{6}\.parquet", shard) is not None


def numbered_first(shards: Iterable[str]) -> list[str]:
    """The order in which shards that hold the same run are believed."""
    return sorted(shards, key=lambda shard: (not is_numbered(shard), shard))


def read_stored(path: Path, schema: pa.Schema, columns: Sequence[str] | None = None) -> pa.Table:
    """A shard with the columns that it has, or these of them. A shard that does not exist yet is empty."""
    try:
        # One read, so that the footer and the pages come from the same file even if a writer replaces it.
        file = pq.ParquetFile(pa.BufferReader(path.read_bytes()))
        table = file.read(None if columns is None else [*columns, "format_version"], use_threads=False)
    except FileNotFoundError:
        return schema.empty_table()
    except (OSError, pa.ArrowException) as error:
        raise _damaged(path, error) from error
    _require_known_format(path, table)
    if missing := set(columns or schema.names).difference(table.column_names, ADDED_COLUMNS):
        raise _damaged(path, f"it has no column {min(missing)}")
    return table


def read_shard(path: Path, schema: pa.Schema, columns: Sequence[str] | None = None) -> pa.Table:
    """A shard, or these columns of it, in the current format."""
    table = read_stored(path, schema, columns)
    wanted = schema if columns is None else pa.schema([schema.field(name) for name in columns])
    for name in set(wanted.names).difference(table.column_names):
        table = table.append_column(name, pa.nulls(len(table), schema.field(name).type))
    try:
        return table.select(wanted.names).cast(wanted)
    except (KeyError, pa.ArrowException) as error:
        raise _damaged(path, error) from error


def _damaged(path: Path, cause: object) -> InputError:
    return InputError(f"{path} is damaged or is not a file of results; move it out of the way ({cause})")


def _require_known_format(path: Path, table: pa.Table) -> None:
    if "format_version" in table.column_names:
        newest = max(table["format_version"].drop_null().unique().to_pylist(), default=FORMAT_VERSION)
        if newest not in range(1, FORMAT_VERSION + 1):
            raise InputError(
                f"{path} is in results format {newest}, which is newer than the format {FORMAT_VERSION} that this "
                "version of pads_lab reads; upgrade pads_lab, or choose another folder with results=FOLDER"
            )


@contextmanager
def locked(results: Path) -> Iterator[None]:
    """Keep out every other writer, thread or process. The system lifts the lock if its holder is killed."""
    try:
        results.mkdir(parents=True, exist_ok=True)
        with open(results / ".lock", "a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield
    except OSError as error:
        fault = f"cannot write to the results folder {results}: {error.strerror or error}"
        if error.errno not in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise InputError(f"{fault}. Choose another with results=FOLDER") from error
        raise PadsError(f"{fault}. The runs so far are safe, and the same command resumes from them") from error


@contextmanager
def at_rest(results: Path) -> Iterator[None]:
    """Keep writers out for a moment, without changing the folder. It may be read-only."""
    with ExitStack() as stack:
        with suppress(OSError):  # no lock means that nobody has written here
            fcntl.flock(stack.enter_context(open(results / ".lock")), fcntl.LOCK_SH)
        yield


def stamp(path: str | Path) -> tuple[int, int, int] | None:
    """Changes whenever the file is replaced."""
    try:
        status = os.stat(path)
    except FileNotFoundError:
        return None
    return status.st_ino, status.st_mtime_ns, status.st_size


class Shards:
    """The shards of one table. It remembers the one that it last wrote, as that is nearly always the next to grow."""

    def __init__(self, folder: Path, schema: pa.Schema) -> None:
        self.folder, self.schema = folder, schema
        self._last: tuple[object, pa.Table] = None, None

    def read(self, shard: str) -> pa.Table:
        key, rows = self._last
        return rows if key == (shard, stamp(self.folder / shard)) else read_shard(self.folder / shard, self.schema)

    def write(self, shard: str, *pieces: pa.Table) -> pa.Table:
        rows = pa.concat_tables(pieces).combine_chunks()
        write_shard(self.folder / shard, rows)
        self._last = (shard, stamp(self.folder / shard)), rows
        return rows


def ids_in(table: pa.Table) -> list[str]:
    return pc.unique(table["run_id"]).to_pylist()


def only(table: pa.Table, run_ids: Iterable[str]) -> pa.Table:
    return table.filter(_among(table, run_ids))


def without(table: pa.Table, run_ids: Collection[str]) -> pa.Table:
    return table.filter(pc.invert(_among(table, run_ids))) if run_ids else table


def _among(table: pa.Table, run_ids: Iterable[str]) -> pa.ChunkedArray:
    return pc.is_in(table["run_id"], pa.array(list(run_ids), pa.string()))


def write_shard(path: Path, table: pa.Table) -> None:
    """Replace a shard, under the lock."""
    write_locked(path, as_parquet(table))


def as_parquet(table: pa.Table) -> bytes:
    encoded = pa.BufferOutputStream()
    repetitive = [field.name for field in table.schema if field.type == pa.string()]
    pq.write_table(table, encoded, use_dictionary=repetitive, write_statistics=False)
    return encoded.getvalue()


def write_locked(path: Path, contents: bytes) -> None:
    """Replace a file, under the lock. The draft lies outside the folder that pandas may be listing."""
    replace_file(path, contents, draft=path.parent.parent / ".draft")
