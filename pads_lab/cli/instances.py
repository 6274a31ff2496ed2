"""The verbs that make, convert and describe instances."""

import json
import sys
from typing import Any

import pads_lab
from pads_lab.cli.arguments import notify, parse_arguments, reading_keys
from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import value_of

GENERATE = """
usage: pads-lab generate instance=FAMILY [seed=N] [--answer] [KEY=VALUE ...]

Writes a generated instance to standard output, in the contest format. `pads-lab list` shows the choices.
  pads-lab generate instance=grid demand=local costs=unit instance.intersections=8000 instance.pads=20 seed=3

  demand=NAME       uniform (the default), zipf, local, corridors or teams
  costs=NAME        narrow (the default), unit, wide or tied
  instance.KEY=N    intersections, roads, sites, shipments, pads (the budget, in average pads), or a family's own key
  budget=AMOUNT     the budget itself, in place of instance.pads
  --answer          write the optimal answer instead of the instance, where it is planted
"""

CONVERT = """
usage: pads-lab convert FILE [KEY=VALUE ...]

Writes an instance to standard output in the contest format, and what had to change to standard error.
FILE is anything that solve reads, or - for standard input.

  budget=AMOUNT     replaces the instance's budget; TNTP files and tables need it
  shipments=N       write at most N, sampled by weight (default: 100000, or the input's rows if they are more)
  seed=N            picks the sample (default: 0)
  read.KEY=VALUE    how the file is read, such as read.count=volume
"""

FEATURES = """
usage: pads-lab features FILE [--json] [KEY=VALUE ...]

Describes an instance by sixteen numbers, without solving it.
FILE is anything that solve reads, or - for standard input.

  budget=AMOUNT     replaces the instance's budget; TNTP files and tables need it
  toll=LENGTH       the driving that each jump costs
  read.KEY=VALUE    how the file is read, such as read.count=volume
  --json            print one object of numbers
"""


def generate(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, GENERATE, flags=["--answer"])

    from pads_lab.api.instances import generate_with_optimum
    from pads_lab.formats.contest import write_contest

    instance, optimum = generate_with_optimum(parsed.overrides, parsed.config_dirs)
    if "--answer" not in parsed.flags:
        sys.stdout.write(write_contest(instance))
    elif optimum is None:
        raise InputError("--answer: the optimum is known only where it is planted, with its own budget")
    else:
        print(len(optimum), *optimum, sep="\n")
    return 0


def convert(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, CONVERT, files=["FILE"])
    reading = reading_keys("convert", parsed.overrides, ["budget", "toll", "shipments", "seed"])
    most, seed = _whole("shipments", parsed.overrides), _whole("seed", parsed.overrides) or 0
    instance = pads_lab.read(parsed.files[0], notify=notify, **_terms(parsed.overrides), **reading)
    pads_lab.write(instance, sys.stdout, shipments=most, seed=seed, notify=lambda note: notify(f"convert: {note}"))
    return 0


def features(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, FEATURES, files=["FILE"], flags=["--json"])
    reading = reading_keys("features", parsed.overrides, ["budget", "toll"])
    found = pads_lab.features(parsed.files[0], notify=notify, **_terms(parsed.overrides), **reading)
    print(json.dumps(found) if parsed.flags else found)
    return 0


def _terms(overrides: list[str]) -> dict[str, Any]:
    return {key: _given(key, overrides) for key in ("budget", "toll")}


def _given(key: str, overrides: list[str]) -> str | None:
    value = value_of(key, overrides)
    return None if value == "null" else value


def _whole(key: str, overrides: list[str]) -> int | None:
    try:
        return None if (value := _given(key, overrides)) is None else int(value)
    except ValueError:
        raise InputError(f"{key} must be a whole number, not {value!r}") from None
