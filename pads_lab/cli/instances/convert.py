"""`convert`: any format that we read, as the contest format."""

import sys

from pads_lab.cli.arguments import notify, parse_arguments, reading_keys
from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import value_of

USAGE = """
usage: pads-lab convert FILE [KEY=VALUE ...]

Writes an instance to standard output in the contest format, and what had to change to standard error.
FILE is anything that solve reads, or - for standard input.

  budget=AMOUNT     replaces the instance's budget; TNTP files and tables need it
  shipments=N       write at most N, sampled by weight (default: 100000, or the input's rows if they are more)
  seed=N            picks the sample (default: 0)
  read.KEY=VALUE    how the file is read, such as read.count=volume
"""
KEYS = ("budget", "shipments", "seed")


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["FILE"])
    reading = reading_keys("convert", parsed.overrides, KEYS)
    budget, shipments, seed = (_given(key, parsed.overrides) for key in KEYS)
    most, sample = _whole("shipments", shipments), _whole("seed", seed) or 0

    from pads_lab.api.instances import read, write

    instance = read(parsed.files[0], budget, notify, **reading)
    write(instance, sys.stdout, shipments=most, seed=sample, notify=lambda note: notify(f"convert: {note}"))
    return 0


def _given(key: str, overrides: list[str]) -> str | None:
    value = value_of(key, overrides)
    return None if value == "null" else value


def _whole(key: str, value: str | None) -> int | None:
    try:
        return None if value is None else int(value)
    except ValueError:
        raise InputError(f"{key} must be a whole number, not {value!r}") from None
