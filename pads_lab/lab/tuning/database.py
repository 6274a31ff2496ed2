"""Where studies are kept, and the locks by which the processes that share one take turns and notice a death.

Optuna is handed connections and never the URL, so a password cannot reach its logs or its errors.
"""

import fcntl
import hashlib
import re
import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple, Protocol
from urllib.parse import unquote

from optuna.exceptions import StorageInternalError
from optuna.storages import BaseStorage, InMemoryStorage, RDBStorage
from sqlalchemy.exc import SQLAlchemyError

from pads_lab.errors import InputError

_POSTGRES = re.compile(r"postgres(?:ql)?(?:\+\w+)?://(?:([^:@/]*)(?::(.*))?@)?(.*)", re.DOTALL)
_QUERY_PASSWORD = re.compile(r"(?<=[?&])password=([^&]*)&?")


class Locks(Protocol):
    """A lock is lifted when its holder ends, however it ends."""

    def hold(self, name: str) -> AbstractContextManager[None]: ...

    def is_held(self, name: str) -> bool:
        """Whether another holds it. The answer must not be needed for a lock of one's own."""


class Database(NamedTuple):
    """`place` says where it is, in words that are safe to show."""

    storage: BaseStorage
    locks: Locks
    place: str


class _FileLocks:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        self._folder = folder

    @contextmanager
    def hold(self, name: str) -> Iterator[None]:
        with open(self._folder / str(_number(name)), "a") as file:
            fcntl.flock(file, fcntl.LOCK_EX)
            yield

    def is_held(self, name: str) -> bool:
        with open(self._folder / str(_number(name)), "a+") as file:  # on NFS a shared lock needs a readable file
            try:
                fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                return True
            return False


class _AdvisoryLocks:
    def __init__(self, connection: Any) -> None:
        self._connection = connection
        connection.autocommit = True
        # By default the server needs hours to notice that a machine has lost power.
        connection.execute(
            "SET tcp_keepalives_idle = 30; SET tcp_keepalives_interval = 10; SET tcp_keepalives_count = 3"
        )

    @contextmanager
    def hold(self, name: str) -> Iterator[None]:
        self._call("pg_advisory_lock", name)
        try:
            yield
        finally:
            self._call("pg_advisory_unlock", name)

    def is_held(self, name: str) -> bool:
        return not (self._call("pg_try_advisory_lock", name) and self._call("pg_advisory_unlock", name))

    def _call(self, function: str, name: str) -> Any:
        return self._connection.execute(f"SELECT {function}(%s)", [_number(name)]).fetchone()[0]


def _number(name: str) -> int:
    return int(hashlib.sha256(f"pads_lab {name}".encode()).hexdigest()[:15], 16)


@contextmanager
def open_database(url: str | None, results: Path) -> Iterator[Database]:
    """The database at `url`, or else `studies.db` in the results folder. Its faults become `InputError`s."""
    if url == "memory":
        with tempfile.TemporaryDirectory() as folder:
            yield Database(InMemoryStorage(), _FileLocks(Path(folder)), url)
        return
    faults: tuple[type[Exception], ...] = (SQLAlchemyError, StorageInternalError, sqlite3.Error)
    with ExitStack() as stack:
        if url is None or url.startswith("sqlite:///"):
            file = results / "studies.db" if url is None else Path(url.removeprefix("sqlite:///"))
            place, dialect = str(file), "sqlite:///studies.db"
            file = file.absolute()  # a study that is handed to the caller outlives a change of folder

            def connect() -> Any:
                return sqlite3.connect(file, timeout=60, check_same_thread=False)
        else:
            place, password = _split_password(url)
            psycopg, dialect = _driver(), "postgresql+psycopg://"
            faults += (psycopg.Error,)

            def connect() -> Any:
                return psycopg.connect(place, password=password, connect_timeout=10)

        try:
            locks: Locks = (
                _FileLocks(file.with_name(f".{file.name}.locks"))
                if dialect.startswith("sqlite")
                else _AdvisoryLocks(stack.enter_context(closing(connect())))
            )
            with locks.hold("tables"):
                storage = RDBStorage(dialect, {"creator": connect, "pool_pre_ping": True})
            stack.callback(storage.engine.dispose)
            yield Database(storage, locks, place)
        except faults as error:
            cause = getattr(error, "orig", None) or getattr(error.__cause__, "orig", None) or error
            raise InputError(f"cannot use the study database {place}: {' '.join(str(cause).split())}") from None


def _split_password(url: str) -> tuple[str, str | None]:
    in_query = _QUERY_PASSWORD.search(url)
    if not (match := _POSTGRES.fullmatch(_QUERY_PASSWORD.sub("", url).rstrip("?&"))):
        raise InputError("storage must be postgresql://USER:PASSWORD@HOST:PORT/DATABASE, sqlite:///PATH or memory")
    user, password, rest = match.groups()
    password = in_query[1] if in_query else password
    return f"postgresql://{f'{user}@' if user else ''}{rest}", password and unquote(password)


def _driver() -> Any:
    try:
        import psycopg
    except ImportError:
        raise InputError("storage=postgresql://... needs a driver: pip install 'pads-lab[postgres]'") from None
    return psycopg
