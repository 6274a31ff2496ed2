"""Keeps Optuna's chatter from the user, and keeps Optuna's database from losing the user's Ctrl-C."""

import signal
import threading
import traceback
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from types import FrameType
from typing import Any

import optuna

_DATABASE_CODE = ("sqlalchemy", "optuna.storages", "alembic", "psycopg")
_interrupts: list[KeyboardInterrupt] = []  # of the main thread, since `heeding_interrupts` began


@contextmanager
def quiet_optuna(level: int = optuna.logging.WARNING) -> Iterator[None]:
    """Optuna logs every trial, and warns of its own experimental settings. The caller's verbosity comes back."""
    verbosity = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(level)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(verbosity)


@contextmanager
def heeding_interrupts() -> Iterator[None]:
    """Inside this, Ctrl-C and SIGTERM always end the work, at the latest in `raise_if_interrupted`.

    Python drops an exception that arises in a finaliser, and the database's libraries turn one into another or log it.
    So an interrupt is remembered, and the first is held back while their code runs.
    """
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    numbers = (signal.SIGINT, signal.SIGTERM)
    handlers: dict[int, Any] = {number: own for number in numbers if callable(own := signal.getsignal(number))}

    def handle(number: int, frame: FrameType | None) -> None:
        try:
            handlers[number](number, frame)
        except KeyboardInterrupt as interrupt:
            _interrupts.append(interrupt)
            modules = (caller.f_globals.get("__name__", "") for caller, _ in traceback.walk_stack(frame))
            if len(_interrupts) > 1 or not any(name.startswith(_DATABASE_CODE) for name in modules):
                raise

    with ExitStack() as stack:
        stack.callback(_interrupts.clear)
        stack.callback(raise_if_interrupted)
        for number in handlers:
            stack.callback(signal.signal, number, signal.signal(number, handle))
        yield


def raise_if_interrupted() -> None:
    if _interrupts and threading.current_thread() is threading.main_thread():
        raise _interrupts[0]
