"""An engine whose best setting is known: it builds more pads the nearer `knob` is to 10."""

import math
import os
import time
from dataclasses import dataclass
from pathlib import Path

from pads_lab.search.outcome import Outcome


@dataclass
class Dial:
    knob: float
    idle: int
    accept: object = None
    fails_above: float = math.inf

    def run(self, distances, limits, seed=0, threads=1):
        if self.knob > self.fails_above:
            raise RuntimeError("the knob came off")
        gate = Path(os.environ.get("DIAL_GATE", "/nonexistent"))
        while gate.exists() and self.knob > float(gate.read_text() or 0):
            gate.with_suffix(f".{os.getpid()}.waiting").touch()
            time.sleep(0.02)
        pads = round(20 - 5 * abs(math.log10(self.knob / 10))) - seed % 2
        return Outcome(distances.evaluate(range(1, pads + 1)), 0.0, 1, "finished")


@dataclass
class Rule:
    level: float = 0.0
    depth: int = 0


@dataclass
class Sized:
    """It builds most pads if `size` is the instance's."""

    size: str
    idle: int

    def run(self, distances, limits, seed=0, threads=1):
        fitting = "small" if distances.instance.intersections < 64 else "large"
        pads = {fitting: 20, "medium": 8}.get(self.size, 3)
        return Outcome(distances.evaluate(range(1, pads + 1)), 0.0, 1, "finished")
