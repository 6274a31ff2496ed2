"""A user's engine that guesses an answer, and misbehaves on request."""

import ctypes
import os
import random
import sys
import time
from pathlib import Path

from guess_helpers.picking import pick

from pads_lab.native.clock import LOADING
from pads_lab.oracles.reference import ScipyOracle
from pads_lab.problem.solution import Solution
from pads_lab.search.outcome import OperatorStats, Outcome, TracePoint


class Guess:
    """`fault` strikes runs with seed 1, as long as there is no file named `cured` in `folder`."""

    def __init__(self, folder, fault=None, pads=3):
        if pads < 0:
            raise ValueError("pads must not be negative")
        self.folder, self.fault, self.pads = Path(folder), fault, pads

    def run(self, distances, limits, seed=0, threads=1):
        with open(self.folder / "started", "a") as log:
            print(os.getpid(), seed, file=log)
        sites = pick(distances.instance, self.pads, random.Random(seed))
        if self.fault and seed == 1 and not (self.folder / "cured").exists():
            sites = getattr(self, self.fault)(limits) or sites
        trace = tuple(TracePoint(step / 1000, step, step) for step in range(1000))
        boast = Solution(tuple(sites), 0, 0, 1)
        return Outcome(boast, 0.0, 1000, "finished", trace, (OperatorStats("guess", 1, 1, 0.5, 0.0),))

    def error(self, limits):
        raise RuntimeError("[bold]out of luck")

    def quit(self, limits):
        sys.exit(0)

    def exit(self, limits):
        os._exit(7)

    def segfault(self, limits):
        ctypes.string_at(0)

    def infeasible(self, limits):
        return [1, 1]

    def hang(self, limits):
        (self.folder / "stuck").write_text(f"{os.getpid()} {os.getppid()}\n")
        ctypes.PyDLL(None).sleep(600)  # holds the GIL

    def wait(self, limits):
        (self.folder / "stuck").write_text(f"{os.getpid()} {os.getppid()}\n")
        while not (self.folder / "cured").exists():
            time.sleep(0.02)

    def slow(self, limits):
        """Twice outlasts a timeout of 1 s without hanging: as if compiling, and then at work."""
        LOADING.enter()
        time.sleep(2)
        LOADING.leave()
        end = time.monotonic() + 2
        while time.monotonic() < end and not limits.interrupt.is_set():
            time.sleep(0.01)


class LoggedOracle(ScipyOracle):
    def __call__(self, instance, threads=1):
        with open("measured", "a") as log:
            print(instance.name, file=log)
        return super().__call__(instance, threads)
