"""A command that reads the contest format and prints an answer, as an engine, and the instance as it gets it."""

import os
import re
import shutil
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, final

import numpy as np

from pads_lab.errors import InfeasibleError, InputError, PluginError
from pads_lab.formats.answer import read_answer
from pads_lab.formats.contest import write_contest
from pads_lab.formats.fitting import fit_contest
from pads_lab.lab.config.objects import with_leaves
from pads_lab.lab.config.overrides import escape
from pads_lab.lab.programs.process import Exit, borrowed_monitor, describe_status
from pads_lab.lab.programs.words import STOPS, Setting, Words
from pads_lab.native.clock import process_time
from pads_lab.oracles.distances import Distances
from pads_lab.problem.arguments import require_number
from pads_lab.problem.arrays import Int64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.solution import Solution, TracePoint
from pads_lab.search.limits import Limits
from pads_lab.search.outcome import Outcome

TARGETS = ("pads_lab.Program", f"{__name__}.Program")
SILENCE = 60.0  # seconds that a run under `iterations` may go without a sign of life
OVERRUN = 10.0  # seconds that a timed run may take beyond twice its limit

_MEMORY_MB = 1024  # the contest's limit
_TAIL_LINES = 20

Paths = Sequence[str | os.PathLike[str]]


class Place(NamedTuple):
    """The folder that a program runs in, and the paths that replace those of its words."""

    folder: str
    moved: Mapping[str, str]


class Attempt(NamedTuple):
    """One run. `exit` is None if it was interrupted or could not start. It has an `outcome` or an `error`."""

    exit: Exit | None
    outcome: Outcome | None
    error: str | None
    notices: list[str]

    def result(self, notify: Callable[[str], None]) -> Outcome:
        """Pass on the notices, and raise the error as a `PluginError` if there is one."""
        for notice in self.notices:
            notify(notice)
        if self.outcome is None:
            raise PluginError(self.error)
        return self.outcome


@final
class Program:
    """An algorithm in any language: a command that reads an instance on standard input and prints an answer.

    Both are in the contest format. The lab scores the answer itself, and measures wall time, processor time and peak
    memory. It ends the program, and every process that this has started, if it hangs or breaks a limit.

    Args:
        command: A list of words, run without a shell in the current folder. A word may hold `{time_limit}` (seconds),
            `{iterations}`, `{patience}`, `{target_score}`, `{seed}`, `{threads}`, `{instance}` (the path of the
            input) and the names of `settings`. `{{` and `}}` are plain braces.
        settings: Values for the words, which sweeps and tuning reach as `algo.settings.NAME`.
        files: Files, folders or patterns that the program depends on. With the executable and the files that the
            words name, they are part of the variant: changing one makes a new variant.
        outputs: Files that the words name but that the program writes, such as a log. They are no part of the variant.
        memory_mb: The resident memory that its processes may hold together.
        inexact: Whether to run on an instance that the contest format cannot hold exactly. The program then reads an
            approximation, and its answer is scored on the true instance.
        name: The variant's name. By default it is the name of the program's file, with the settings.
        space: What `tune` may try, as in `{"settings.heat": {"low": 0.01, "high": 2.0, "log": True}}`.

    Raises:
        InputError: If a word has an unknown place, a setting is in no word, or a value is of the wrong kind.

    Example:
        >>> mine = Program(["./mine", "{time_limit}", "{seed}", "--heat={heat}"], settings={"heat": 0.5})
        >>> runs = pads_lab.run(algo=[mine, "default"], suite="smoke", clock="process")
    """

    def __init__(
        self,
        command: Sequence[str | float | os.PathLike[str]] | os.PathLike[str],
        settings: Mapping[str, Setting | os.PathLike[str]] | None = None,
        *,
        files: Paths = (),
        outputs: Paths = (),
        memory_mb: float = _MEMORY_MB,
        inexact: bool = False,
        name: str | None = None,
        space: Mapping[str, Any] | None = None,
    ) -> None:
        require_number("memory_mb", memory_mb, 16)
        if not isinstance(inexact, bool):
            raise InputError(f"inexact must be true or false, not {inexact!r}")
        self.words = Words(command, {} if settings is None else settings)
        self.files, self.outputs = as_paths("files", files), as_paths("outputs", outputs)
        self.memory_mb, self.inexact, self.space = memory_mb, inexact, space
        self.name = name or self._usual_name()
        self._first = self.words.fixed()[0]

    def __repr__(self) -> str:
        return f"Program({self.words.command!r}{f', settings={self.words.settings!r}' if self.words.settings else ''})"

    def as_config(self) -> dict[str, Any]:
        """What the key `algo` of its YAML file would hold."""
        config = {"name": self.name, "_target_": TARGETS[0], "command": self.words.command}
        others: dict[str, Any] = {"settings": self.words.settings, "files": self.files, "outputs": self.outputs}
        others |= {"memory_mb": self.memory_mb != _MEMORY_MB and self.memory_mb, "inexact": self.inexact}
        config |= {key: value for key, value in others.items() if value}
        return _literal(config) | ({"space": dict(self.space)} if self.space else {})

    def executable(self, place: Place | None = None) -> str:
        """The path of the file that the first word names, by way of PATH if it has no slash.

        Raises:
            InputError: If there is no such file, or it may not be run.
        """
        first = self._first
        path = os.path.expanduser(first if os.sep in first else shutil.which(first) or "")
        if not path:
            raise InputError(f"there is no {first} in PATH" + (f": write ./{first}" if os.path.isfile(first) else ""))
        path = os.path.join(place.folder, place.moved.get(path, path)) if place else path
        if not os.path.isfile(path):
            raise InputError(f"there is no program {first}" + ("" if os.path.isabs(first) else f" in {os.getcwd()}"))
        if not os.access(path, os.X_OK):
            raise InputError(f"{first} is not executable: compile it, name its interpreter first, or use chmod +x")
        return path

    def named_files(self) -> list[str]:
        """The existing files that the arguments name: as a word, after the `=` in one, or as a setting."""
        texts = [value for value in self.words.settings.values() if isinstance(value, str)]
        names = [name for word in self.words.fixed()[1:] for name in (word, word.partition("=")[2])]
        written = set(map(os.path.abspath, self.outputs))
        return [name for name in dict.fromkeys(names + texts) if _is_input(name, written)]

    def check_limits(self, limits: Limits) -> list[str]:
        """A notice for each limit that the program is not told.

        Raises:
            InputError: If a word needs a limit that the run does not have.
        """
        if limits.work is not None:
            raise InputError(f"work= cannot limit {self._first}: the lab cannot count a program's work", key="work")
        notices = []
        for stop in STOPS:
            is_set, is_told = getattr(limits, stop) is not None, stop in self.words.places
            if is_told and not is_set:
                cause = "iterations= replaces the time limit" if stop == "time_limit" else f"{stop}= is not set"
                raise InputError(f"the command of {self._first} has {{{stop}}}, but {cause}")
            if is_set and not is_told:
                notices.append(f"{self._first} is not told the run's {stop}, as no word of its command has {{{stop}}}")
        return notices

    def run(self, distances: Distances, limits: Limits, seed: int = 0, threads: int = 1) -> Outcome:
        """Run the program once. If it is interrupted, the answer has no pads.

        Raises:
            InputError: If the program is missing, or the instance or the limits do not suit it.
            PluginError: If it fails. The message has the cause and the end of its standard error.
        """
        return self.attempt(distances, limits, seed, threads).result(warnings.warn)

    @staticmethod
    def most_seconds(limits: Limits, timeout: float | None) -> float:
        """How long `attempt` can take, with the lab's own work around the program."""
        return seconds_allowed(limits.time_limit, timeout) + SILENCE

    def attempt(
        self,
        distances: Distances,
        limits: Limits,
        seed: int,
        threads: int,
        timeout: float | None = None,
        place: Place | None = None,
    ) -> Attempt:
        """As `run`, but with what was measured, and with a failure as a value. `timeout` is the config's."""
        place = place or Place(os.getcwd(), {})
        executable, notices, instance = self.executable(place), self.check_limits(limits), distances.instance
        with borrowed_monitor() as monitor:
            key = f"{instance.digest}-inexact" if self.inexact else instance.digest
            source = monitor.input_file(key, lambda: self._contest_text(instance, notices))
            values = {stop: getattr(limits, stop) for stop in STOPS}
            if limits.deadline is not None:
                values["time_limit"] = max(0.001, round(limits.deadline - process_time(), 3))
            words = self.words.fill(values | {"seed": seed, "threads": threads, "instance": str(source)})
            words = [_moved(word, place.moved) for word in words]
            allowed = seconds_allowed(limits.time_limit, timeout)
            try:
                ended = monitor.run(executable, words, place.folder, source, allowed, self.memory_mb, limits.interrupt)
            except PluginError as error:
                return Attempt(None, None, str(error), notices)
            if ended is None:
                return Attempt(None, Outcome(distances.evaluate(()), 0.0, 0, "interrupt"), None, notices)
            answer = self._fault(ended, allowed, limits) or _scored(monitor.output, distances)
        if isinstance(answer, str):
            return Attempt(ended, None, f"{self._first} {answer}{_tail(ended.stderr)}", notices)
        trace = (TracePoint(ended.seconds, 0, answer.score),)
        return Attempt(ended, Outcome(answer, ended.seconds, 0, "finished", trace), None, notices)

    def _contest_text(self, instance: Instance, notices: list[str]) -> str:
        fitted = fit(instance)
        if not self.inexact:
            fitted.require_exact()
        if fitted.changes:
            how = "in the contest format" if fitted.is_exact else "inexactly, and are scored on the true instance"
            notices.append(f"programs read {instance.name} {how}: {'; '.join(fitted.changes)}")
        return write_contest(fitted.instance)

    def _fault(self, ended: Exit, allowed: float, limits: Limits) -> str | None:
        if ended.exceeded == "time":
            keys = "timeout" if limits.time_limit is None else "time_limit plus timeout"
            return f"hung and timed out: it was still running after {allowed:g} s ({keys})"
        if ended.exceeded == "memory":
            return f"used too much memory: {ended.peak_mb:.0f} MB, over its limit of {self.memory_mb:g} (memory_mb)"
        if ended.exceeded == "output":
            return "printed a flood of output, far more than an answer: logs belong on standard error"
        return f"crashed: {describe_status(ended.status)}" if ended.status != 0 else None

    def _usual_name(self) -> str:
        words = self.words.fixed()
        is_interpreter = os.sep not in words[0] or os.path.basename(os.path.dirname(words[0])) == "bin"
        script = next((word for word in words[1:] if is_interpreter and os.path.isfile(word)), words[0])
        settings = ",".join(f"{name}={value}" for name, value in self.words.settings.items())
        return os.path.basename(script) + (f"({settings})" if settings else "")


def seconds_allowed(time_limit: float | None, timeout: float | None) -> float:
    """After this long, a run has hung."""
    return (timeout or SILENCE) if time_limit is None else time_limit + (timeout or time_limit + OVERRUN)


def as_paths(key: str, paths: object) -> list[str]:
    """One path or several, as a list of text."""
    paths = [paths] if isinstance(paths, str | os.PathLike) else paths
    if not isinstance(paths, Sequence) or not all(isinstance(path, str | os.PathLike) for path in paths):
        raise InputError(f"{key} must be a list of paths, not {paths!r}")
    return [os.fsdecode(path) for path in paths]


def _is_input(name: str, written: Iterable[str]) -> bool:
    # /dev/stdin and /dev/stderr lead to whatever files the lab's own streams are.
    return (
        os.path.isfile(name) and os.path.abspath(name) not in written and not re.match(r"/dev/(std|fd/)|/proc/", name)
    )


def _moved(word: str, moved: Mapping[str, str]) -> str:
    option, _, value = word.partition("=")
    return moved.get(word) or (f"{option}={moved[value]}" if value in moved else word)


def _scored(output: Path, distances: Distances) -> Solution | str:
    """The answer, or what is wrong with it."""
    if not output.read_bytes().strip():
        return "printed no answer"
    try:
        return distances.evaluate(read_answer(output))
    except InfeasibleError as error:
        return f"gave an infeasible answer: {error}"
    except InputError as error:
        return f"printed no valid answer: {str(error).replace(str(output), 'standard output')}"


def _tail(stderr: str) -> str:
    """Its last lines, without the codes that would steer a terminal."""
    text = re.sub(r"\x1b\[[0-9;?]*[A-Za-z]|[\x00-\x08\x0e-\x1f\x7f-\x9f]", "", stderr)
    lines = text.strip().splitlines()[-_TAIL_LINES:]
    return "\n".join(["", "", "The end of its standard error:", *lines]) if lines else ""


def _literal(node: Any) -> Any:
    """A config would read `${...}` as an interpolation."""
    return with_leaves(node, lambda leaf: escape(leaf) if isinstance(leaf, str) else leaf)


class Fit(NamedTuple):
    """`instance` is what the contest format holds, and `changes` say how it differs.

    With `is_exact`, every answer has the same score on it as on the original.
    """

    instance: Instance
    changes: tuple[str, ...]
    is_exact: bool

    def require_exact(self) -> None:
        if not self.is_exact:
            raise InputError(
                f"the contest format cannot hold {self.instance.name} exactly: {'; '.join(self.changes)}. With "
                "`inexact: true` (+algo.inexact=true), a program reads that version and is scored on the true one"
            )


def fit(instance: Instance) -> Fit:
    changes: list[str] = []
    fitted = fit_contest(instance, changes.append)
    if free := int((instance.costs == 0).sum()):
        changes.append(f"existing pads ({free}) are sites of cost 0, which count only if the answer lists them")
    pairs = (instance.lengths, fitted.lengths), (instance.weights, fitted.weights)
    is_scaled = all(np.array_equal(_reduced(given), _reduced(written)) for given, written in pairs)
    return Fit(fitted, tuple(changes), is_scaled and not instance.padding)


def _reduced(values: Int64s) -> Int64s:
    """The same for any multiple of the values."""
    return values // max(1, int(np.gcd.reduce(values)))
