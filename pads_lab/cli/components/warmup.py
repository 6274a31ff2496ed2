"""`warmup`: compile everything once, so that no later command has to."""

import multiprocessing
import operator
import os
import signal
import time

from pads_lab.cli.arguments import notify, parse_arguments
from pads_lab.errors import PadsError

USAGE = """
usage: pads-lab warmup

Compiles every packaged algorithm, component and oracle into the cache, in two processes, and writes Python's
bytecode. Without it, each command compiles what it needs at its first start. PADS_LAB_CACHE names the
cache's folder.
"""

_NEWS_SECONDS = 10


def main(arguments: list[str]) -> int:
    if parse_arguments(arguments, USAGE).overrides:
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
