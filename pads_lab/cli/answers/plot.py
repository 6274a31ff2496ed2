"""`plot`: a picture of an answer."""

import re
from pathlib import Path

from pads_lab.cli.arguments import notify, parse_arguments
from pads_lab.cli.instances.generate import instance_overrides
from pads_lab.errors import InputError
from pads_lab.lab.config.compose import compose, plain
from pads_lab.lab.config.overrides import Override, value_of

USAGE = """
usage: pads-lab plot FILE [ANSWER] [KEY=VALUE ...]

Draws the roads, the pads and the area that each serves, beside the demand, and prints the picture's path.
Without ANSWER it draws the instance alone. Without coordinates it lays the roads out from their distances.
FILE or ANSWER may be - for standard input.

  output=PATH       a .png, .svg or .pdf file (default: results/plots/NAME.png)
  instance=FAMILY   a generated instance with its coordinates, in place of FILE; its keys are those of generate
  budget=AMOUNT     replaces the instance's budget
  oracle=NAME       how distances are found
"""

_SUFFIXES = (".png", ".svg", ".pdf")


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments, USAGE, files=["[FILE]", "[ANSWER]"])
    output = value_of("output", parsed.overrides)
    if output is not None and Path(output).suffix.lower() not in _SUFFIXES:
        raise InputError(f"output must end in {', '.join(_SUFFIXES)}, not {output!r}")
    if parsed.files == ["-", "-"]:
        raise InputError("only one of FILE and ANSWER can be standard input")
    overrides = instance_overrides("plot", parsed.overrides, ("output", "oracle", "threads"))
    cfg = compose([item for item in overrides if Override.parse(item).key != "output"], parsed.config_dirs)
    settings = plain(
        {key: cfg[key] for key in ("instance", "demand", "costs", "budget", "oracle", "threads", "results")}
    )
    files = list(parsed.files)
    if value_of("instance", overrides) in (None, "null"):
        if not files:
            raise InputError(f"FILE is missing\n{USAGE.strip().splitlines()[0]}")
        if settings["instance"]:
            raise InputError("seed= is for generated instances, and FILE is not one")
        settings["instance"] = {"path": files.pop(0)}
    elif len(files) > 1:
        raise InputError("give FILE or instance=, not both")

    from pads_lab.formats.answer import read_answer
    from pads_lab.lab.planning.instances import instance_configs, load_instance
    from pads_lab.lab.solver import find_distances
    from pads_lab.problem.solution import feasible_sites
    from pads_lab.report.picture.render import render

    instance = load_instance(instance_configs(settings)[0], notify)
    sites = feasible_sites(instance, read_answer(files[0]) if files else ())
    distances = find_distances(settings, instance)
    name = re.sub(r"[^\w.-]|^\.", "_", instance.name)[:200]
    path = Path(output).expanduser() if output else Path(settings["results"], "plots", f"{name}.png")
    picture = render(distances, distances.evaluate(sites), path.suffix.lower()[1:])
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(picture)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    print(path)
    return 0
