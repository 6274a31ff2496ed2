"""The entry point: picks the verb, and turns errors into messages and exit statuses."""

import contextlib
import importlib
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from pads_lab import __version__
from pads_lab.cli.arguments import HelpShown, notify
from pads_lab.cli.process import PROCESS, Terminated, handling, terminate
from pads_lab.errors import InputError, PadsError
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.overrides import is_override, unknown
from pads_lab.native.clock import COMPILING

# verb: its module and function, its arguments and its job
VERBS = {
    "solve": ("answers:solve", "[FILE] [--json]", "answer one instance, from standard input by default"),
    "check": ("answers:check", "FILE ANSWER [--json]", "check an answer and score it"),
    "bound": ("answers:bound", "FILE [--json]", "find an answer and prove how much better any can be"),
    "generate": ("instances:generate", "instance=FAMILY", "write a generated instance"),
    "convert": ("instances:convert", "FILE", "write any format that we read as the contest format"),
    "plot": ("answers:plot", "FILE ANSWER", "draw an answer"),
    "features": ("instances:features", "FILE [--json]", "describe an instance in numbers"),
    "compare": ("experiments.compare", "A B [--json]", "run two variants in pairs until it is clear which is better"),
    "hunt": ("experiments.hunt", "A B [--json]", "search for instances on which A loses to B"),
    "tune": ("experiments.tune", "+algo=NAME", "search for better settings, and test them on unseen instances"),
    "leaderboard": ("experiments.leaderboard", "[--json]", "compare the recorded runs"),
    "show": ("results:show", "RUN_ID", "look at one recorded run"),
    "merge": ("results:merge", "FOLDER ...", "add other results folders to this one"),
    "forget": ("results:forget", "KEY=VALUE ...", "set recorded runs aside, or bring them back"),
    "reproduce": ("results:reproduce", "[--json]", "make recorded runs again, with the code that their folder holds"),
    "verify": ("components:verify", "GROUP=OPTION", "test a component against the contract of its role"),
    "list": ("components:listing", "[GROUP]", "show what can be plugged in"),
    "warmup": ("components:warmup", "", "compile everything once"),
}

_HELP = """\
usage: pads-lab [VERB] [KEY=VALUE ...]

Metaheuristic experiments on placing teleport pads in a road graph.

With no verb, it runs algorithms x instances x seeds, records the runs and prints a summary:
  pads-lab +algo=sa
  pads-lab -m algo=sa,tabu instance=grid seeds=5

verbs (each has its own --help):
{verbs}

keys:
  algo, oracle                                                the algorithm, and how distances are found
  construct, operators, accept, select, sites, penalty        its components
  methods                                                     those among which default shares its time
  instance, demand, costs, suite, budget, toll, read.KEY      what is solved
  time_limit, work, iterations, patience, target_score        when a run stops
  seed, seeds, threads, workers, executor                     how it is run
  enumerate, clock, log, rerun                                what a run does, and whether it is made again
  experiment, name, results                                   what it is called and where it is kept

flags:
  -m, --multirun    run every combination of comma-separated values
  --cfg job         show the composed config instead of running
  --config-dir DIR  look for your own YAML files and modules in DIR, as well as in ./conf
  --hydra-help      Hydra's other flags
  --version         show the version
  -h, --help        show this text

exit status: 0 done, 1 infeasible answer, or failed or different run, 2 bad input or usage"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command line, by default the process's own, and return its exit status."""
    if arguments is None:
        PROCESS.begin()
    PROCESS.status = _report_errors(list(sys.argv[1:] if arguments is None else arguments))
    return PROCESS.status


def _report_errors(arguments: list[str]) -> int:
    COMPILING.on_first = lambda: notify("compiling, which is not charged to the time limit (see `pads-lab warmup`)")
    try:
        with warnings.catch_warnings(), naming_files():
            warnings.showwarning = lambda message, *_, **__: notify(f"warning: {message}")
            status = _dispatch(arguments)
        sys.stdout.flush()
    except HelpShown:
        return 0
    except PadsError as error:
        notify(f"error: {error}")
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt as interrupt:
        notify("interrupted")
        return 128 + (signal.SIGTERM if isinstance(interrupt, Terminated) else signal.SIGINT)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (OSError, MemoryError) as error:
        notify(f"error: {str(error) or 'out of memory'}")
        return 1
    return status


def _dispatch(arguments: list[str]) -> int:
    if "--version" in arguments:
        print(f"pads-lab {__version__}")
        return 0
    position = _verb_position(arguments)
    if position is None and ("--help" in arguments or "-h" in arguments):
        lines = (f"  {f'{verb} {usage}':30}{job}" for verb, (_, usage, job) in VERBS.items())
        print(_HELP.format(verbs="\n".join(lines)))
        return 0
    module, _, name = ("experiments.run" if position is None else VERBS[arguments.pop(position)][0]).partition(":")
    # These verbs only wait for their workers. The others run compiled code, which a handler could not stop.
    with handling(signal.SIGTERM, terminate) if module.startswith("experiments") else contextlib.nullcontext():
        return getattr(importlib.import_module(f"pads_lab.cli.{module}"), name or "main")(arguments)


def _verb_position(arguments: list[str]) -> int | None:
    """Where the verb is: the first word that is no override, no flag and no flag's value."""
    for position, argument in enumerate(arguments):
        before = arguments[position - 1] if position else ""
        if argument.startswith("-") or is_override(argument) or before in ("--config-dir", "-cd"):
            continue
        if argument in VERBS:
            return position
        if os.path.isfile(argument):
            raise InputError(f"{argument} needs a verb, as in: pads-lab solve FILE")
        if not before.startswith("-") or before in ("-m", "--multirun"):
            raise unknown("verb", argument, VERBS)
    return None
