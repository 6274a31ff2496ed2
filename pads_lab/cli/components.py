"""The verbs about what can be plugged in: they test it, list it and compile it."""

import json
import multiprocessing
import operator
import os
import shutil
import signal
import textwrap
import time
from pathlib import Path

from pads_lab.cli.arguments import notify, parse_arguments
from pads_lab.errors import PadsError
from pads_lab.lab.config.folders import GROUPS, PACKAGED
from pads_lab.lab.config.overrides import find_folders, unknown

VERIFY = """
usage: pads-lab verify GROUP=OPTION [KEY=VALUE ...]

Runs a component, an engine or an oracle on small built-in instances, and stops at the first check that fails.
Opening an open site, or closing a closed one, is an error here.

  operators=[NAME]  what to verify; likewise construct, accept, select, sites, oracle or algo
  algo=sa           the algorithm that a component runs in
  iterations=1000   the length of each run
"""


def verify(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, VERIFY)

    from pads_lab.api.verifying import verify

    verify(*parsed.overrides, on_pass=lambda check: print(f"ok: {check}", flush=True), config_dir=parsed.config_dirs)
    return 0


LISTING = """
usage: pads-lab list [GROUP] [--json] [results=FOLDER]

Shows what can be plugged in: each option of each group, with the comment that opens its YAML file.
Choose one with GROUP=OPTION. Tuned algorithms are found in the results folder.

  --json            print {group: {option: description}}
"""


def listing(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, LISTING, files=["[GROUP]"], flags=["--json"])
    if parsed.files and parsed.files[0] not in GROUPS:
        raise unknown("group", parsed.files[0], GROUPS)
    folders = find_folders(parsed.overrides, parsed.config_dirs)
    groups = {
        group: {name: _description(file) for name, file in sorted(folders.options(group).items())}
        for group in parsed.files or GROUPS
    }
    sections = (_section(group, options) for group, options in groups.items() if options)
    print(json.dumps(groups) if parsed.flags else "\n\n".join(sections))
    return 0


def _description(file: Path) -> str:
    """The file's opening comment, and its path if it is the user's."""
    words = []
    for line in file.read_text(encoding="utf-8-sig", errors="replace").splitlines():
        if not line.startswith("#"):
            break
        if "@package" not in line:
            words.append(line.lstrip("# "))
    return " ".join(words if file.is_relative_to(PACKAGED) else [*words, f"({file})"])


def _section(group: str, options: dict[str, str]) -> str:
    column = 4 + max(16, *map(len, options))
    width = max(shutil.get_terminal_size((120, 0)).columns - column, 30)
    lines = [group]
    for name, description in options.items():
        text = textwrap.wrap(description, width, break_long_words=False, break_on_hyphens=False)
        lines.append((f"  {name}".ljust(column) + f"\n{' ' * column}".join(text)).rstrip())
    return "\n".join(lines)


WARMUP = """
usage: pads-lab warmup

Compiles every packaged algorithm, component and oracle into the cache, in two processes, and writes Python's
bytecode. Without it, each command compiles what it needs at its first start. PADS_LAB_CACHE names the
cache's folder.
"""

_NEWS_SECONDS = 10


def warmup(arguments: list[str]) -> int:
    if parse_arguments(arguments, WARMUP).overrides:
        notify("warning: warmup compiles everything, so keys have no effect on it")
    started = told = time.monotonic()

    from concurrent.futures import ProcessPoolExecutor

    from pads_lab.lab.warmup import rehearsals, write_bytecode
    from pads_lab.native.cache import cache_folder

    if cache_folder() is None:
        raise PadsError("no folder can hold compiled code: set PADS_LAB_CACHE to one that you can write to")
    write_bytecode()
    jobs = rehearsals()
    notify("compiling every algorithm, component and oracle")
    # With the default action, Ctrl-C ends the workers at once and without a traceback.
    count, context = min(2, os.cpu_count() or 1), multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(count, context, signal.signal, (signal.SIGINT, signal.SIG_DFL)) as pool:
        for done, _ in enumerate(pool.map(operator.call, jobs), 1):
            if time.monotonic() - told > _NEWS_SECONDS:
                told = time.monotonic()
                notify(f"{done} of {len(jobs)} done")
    print(f"Ready after {time.monotonic() - started:.0f} s. The compiled code is in {cache_folder()}")
    return 0
