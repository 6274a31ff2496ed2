"""Turns a component's method into an address that the compiled loop can call."""

import copy
import ctypes
import inspect
import sys
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from pads_lab.errors import PluginError
from pads_lab.native.methods import NotCompilable, callback_for, compile_method
from pads_lab.native.probes import probe
from pads_lab.native.struct import StructType, pack
from pads_lab.search.driver.blame import blaming, failure, is_outside, name_of, quoted
from pads_lab.search.driver.watchdog import watched
from pads_lab.search.sampling import Log, logged_by
from pads_lab.search.state import State

# What each method returns, and what it takes after the state.
_METHODS: dict[str, tuple[type | None, tuple[type, ...]]] = {
    "move": (None, ()),
    "limit": (float, ()),
    "choose": (int, ()),
    "draw": (int, ()),
    "steer": (None, ()),
    "reached": (int, (int,)),
    "reassign": (int, (int,)),
}


class Plugged:
    """One search's own copy of a component. `error` is what its method raised, if that runs as plain Python.

    `logged` has its rows of `State.logged`.
    """

    def __init__(self, component: object, state: State) -> None:
        self.component, self.state = copy.copy(component), state
        self.error: BaseException | None = None
        self.logged: list[tuple[int, int, bool]] = []
        self._compiled = True
        if prepare := getattr(self.component, "prepare", None):
            with blaming(component), watched(lambda: component):
                prepare(state)
        hints = {name: hint for kind in type(component).__mro__ for name, hint in inspect.get_annotations(kind).items()}
        values = {name: getattr(self.component, name) for name in dir(self.component) if not name.startswith("__")}
        for name, given in values.items():
            if hints.get(name) in (float, "float") and type(given) is int:  # `2` in YAML means 2.0 here
                values[name] = float(given)
        self.struct = pack(type(component).__name__, values)

    def connect(self, hook: int, method: str, log: Log | None = None, name: str = "") -> None:
        """Make a hook of the state call this method. The state keeps alive what the hook's addresses point to.

        The `log` gets the numbers that the component lists, and knows it by this `name`.
        """
        address = _compiled(getattr(type(self.component), method), method, self.struct._numba_type_)
        callback = None
        if is_outside(self.component):
            probe()  # without one, this thread's compiled code has nowhere to note its line
        if address is None:
            call = partial(getattr(self.component, method), self.state)
            if log and logged_by(self.component):
                call = partial(self._call_and_log, call, log, name)
            callback, self._compiled = callback_for(call, _METHODS[method][0], self._halt), False
            address = ctypes.cast(callback, ctypes.c_void_p).value or 0
        elif log:
            self.logged = [(log.column(name, field), *self._place_of(field)) for field in logged_by(self.component)]
        self.state.hooks[hook], self.state.hooked[hook] = (address, self.struct._address), (self.struct, callback)

    def failure(self, error: BaseException) -> PluginError:
        """What to report for an error that came out of the method, on the thread that called it."""
        return failure(self.component, error, probe().take_place() if self._compiled else None)

    def _call_and_log(self, call: Callable[[], Any], log: Log, name: str) -> Any:
        result = call()
        log.follow(name, self.component)
        return result

    def _place_of(self, field: str) -> tuple[int, bool]:
        """The address of a number that compiled code can change, and whether it is a float."""
        number = getattr(self.struct, field, None)
        if not isinstance(number, int | float) or isinstance(getattr(type(self.component), field, None), property):
            cause = "which must be a number that is set in __init__ or prepare"
            raise PluginError(f"{name_of(self.component)} lists {field!r} in logged, {cause}")
        return self.struct._address + 8 * self.struct._numba_type_.offsets[field], isinstance(number, float)

    def _halt(self, error: BaseException) -> None:
        """The compiled loop ends, and the error is raised from Python then."""
        self.error, self.state.halted = self.error or error, 1


def _compiled(function: Callable[..., Any], method: str, owner: StructType) -> int | None:
    returns, extra = _METHODS[method]
    try:
        return compile_method(function, returns, owner, State._numba_type_, *extra)
    except NotCompilable as error:
        _say_once(function, error)
        return None


@cache
def _say_once(function: Callable[..., Any], error: NotCompilable) -> None:
    name = f"{function.__module__}.{function.__qualname__}"
    print(f"notice: {name} runs as plain Python, which is slower: {error}{quoted(error.place)}", file=sys.stderr)
