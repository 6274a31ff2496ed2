"""`plot`: a picture of an answer."""

import io
import re
from pathlib import Path

from pads_lab.cli.arguments import notify, parse_arguments, take_key
from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.overrides import value_of
from pads_lab.lab.config.values import READING_KEYS, plain

USAGE = """
usage: pads-lab plot FILE [ANSWER] [KEY=VALUE ...]

Draws the roads, the pads and the area that each serves, beside the demand, and prints the picture's path.
Without ANSWER it draws the instance alone. Without coordinates it lays the roads out from their distances.
FILE or ANSWER may be - for standard input.

  output=PATH       a .png, .svg or .pdf file (default: results/plots/NAME.png)
  instance=FAMILY   a generated instance with its coordinates, in place of FILE; its keys are those of generate
  budget=AMOUNT     replaces the instance's budget
  read.KEY=VALUE    how the file is read, such as read.count=volume
  medians=P         for TSPLIB points: how many are chosen; rounding=nearest, down or up rounds their distances
  oracle=NAME       how distances are found
"""

_SUFFIXES = (".png", ".svg", ".pdf")


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["[FILE]", "[ANSWER]"])
    output = take_key(parsed, "output")
    if output is not None and Path(output).suffix.lower() not in _SUFFIXES:
        raise InputError(f"output must end in {', '.join(_SUFFIXES)}, not {output!r}")
    if parsed.files == ["-", "-"]:
        raise InputError("only one of FILE and ANSWER can be standard input")

    from pads_lab.api.instances import instance_overrides
    from pads_lab.files import write_file

    overrides = instance_overrides("plot", parsed.overrides, ("output", "oracle", "threads", *READING_KEYS))
    cfg = compose(overrides, parsed.config_dirs)
    keys = ("instance", "demand", "costs", "budget", *READING_KEYS, "oracle", "threads", "results")
    settings = plain({key: cfg[key] for key in keys})
    files = list(parsed.files)
    if value_of("instance", overrides) in (None, "null"):
        if not files:
            raise InputError(f"FILE is missing\n{USAGE.strip().splitlines()[0]}")
        if settings["instance"]:
            raise InputError("seed= is for generated instances, and FILE is not one")
        settings["instance"] = {"path": files.pop(0)}
    elif len(files) > 1:
        raise InputError("give FILE or instance=, not both")

    from pads_lab.api.plotting import plot_as_set
    from pads_lab.formats.answer import read_answer
    from pads_lab.lab.planning.instances import instance_configs, load_instance
    from pads_lab.problem.solution import feasible_sites

    instance = load_instance(instance_configs(settings)[0], notify)
    figure = plot_as_set(instance, feasible_sites(instance, read_answer(files[0]) if files else ()), settings)
    name = re.sub(r"[^\w.-]|^\.", "_", instance.name)[:200]
    path = Path(output).expanduser() if output else Path(settings["results"], "plots", f"{name}.png")
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix.lower()[1:], dpi=140)
    write_file(path, picture.getvalue())
    print(path)
    return 0
