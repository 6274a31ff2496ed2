"""Instances: reading, generating and writing them."""

import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TextIO

from pads_lab.api.keys import ConfigDir, as_overrides, config_dirs
from pads_lab.api.notices import warn
from pads_lab.errors import InputError
from pads_lab.files import write_file
from pads_lab.formats.read import read_instance
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.folders import ConfigDirs
from pads_lab.lab.config.origins import naming_files
from pads_lab.lab.config.overrides import Override, find_folders, unknown, value_of
from pads_lab.lab.config.values import reading_options
from pads_lab.problem.instance import Instance

read = read_instance

_KEYS = ("instance", "demand", "costs", "seed", "budget", "toll", "results")


@naming_files()
def generate(family: Any = None, *overrides: str, config_dir: ConfigDir = None, **keys: Any) -> Instance:
    """Make an instance. The same arguments always give the same one.

    Args:
        family: The kind of road network, such as `"towns"`. `pads-lab list instance` shows them all.
        overrides: Keys as on the command line, such as `"demand.exponent=2"`.
        config_dir: More folders of YAML files and modules, besides `./conf`.
        keys: `seed`, `demand`, `costs`, `budget` and `toll`; the sizes `intersections`, `sites`, `shipments` and `pads`
            (the budget, in average pads); and the family's own settings.

    Returns:
        The instance, with coordinates if the family has them.

    Raises:
        InputError: If a key or a value is wrong.
    """
    keys = {key if key.partition(".")[0] in _KEYS else f"instance.{key}": value for key, value in keys.items()}
    given = as_overrides(overrides, keys if family is None else {"instance": family, **keys})
    return generate_with_optimum(given, config_dirs(config_dir))[0]


def generate_with_optimum(overrides: Sequence[str], folders: ConfigDirs) -> tuple[Instance, tuple[int, ...] | None]:
    """The instance that a command line asks for, and its optimal sites if they were planted."""
    overrides = instance_overrides("generate", overrides)
    if value_of("instance", overrides) in (None, "null"):
        families = set(find_folders(overrides, folders).options("instance")) - {"file"}
        raise InputError(f"generate needs instance=FAMILY. Choose from: {', '.join(sorted(families))}.")

    from pads_lab.lab.planning.instances import generate_instance, instance_configs

    (config,) = instance_configs(compose(overrides, folders))
    if "graph" not in config:
        raise InputError("generate takes a family, not a file; for a file, see pads-lab convert")
    return generate_instance(config)


def instance_overrides(verb: str, overrides: Sequence[str], extra_keys: Sequence[str] = ()) -> list[str]:
    """The overrides of a verb that does not search: `seed` picks the instance, and keys of no effect are refused."""
    keys = (*_KEYS, *extra_keys)
    for item in map(Override, overrides):
        if item.group not in keys:
            raise unknown(f"key for {verb}", item.key, keys)
    seed = value_of("seed", overrides)
    if seed is not None and value_of("instance.seed", overrides) not in (None, seed):
        raise InputError(f"for {verb}, seed and instance.seed are the same setting: give one of them")
    return ["algo=null", *overrides, *([] if seed is None else [f"++instance.seed={seed}"])]


def write(
    instance: Instance,
    destination: str | os.PathLike[str] | TextIO,
    *,
    shipments: int | None = None,
    seed: int = 0,
    notify: Callable[[str], None] | None = None,
) -> None:
    """Write an instance in the contest format, as `pads-lab convert` does.

    Args:
        instance: What `read`, `generate` or `from_tables` gives.
        destination: A path, or a file that is open for text.
        shipments: Write at most so many, sampled by weight. By default 100,000, or the instance's rows if more.
        seed: Picks that sample.
        notify: Called with each change that the format demands. By default each is a warning.

    Raises:
        InputError: If the format cannot hold the instance, or the file cannot be written.
    """
    from pads_lab.formats.contest import write_contest
    from pads_lab.formats.fitting import fit_contest

    require_instance(instance)
    text = write_contest(fit_contest(instance, notify or warn, shipments, seed))
    if isinstance(destination, str | os.PathLike):
        write_file(destination, text)
    elif hasattr(destination, "write"):
        destination.write(text)
    else:
        raise InputError(f"write takes a path or an open file, not {type(destination).__name__}")


def read_as_set(source: str, settings: Mapping[str, Any], notify: Callable[[str], None]) -> Instance:
    """Read a file with the `budget`, the `toll` and the `read.*` keys of a config."""
    return read_instance(source, settings["budget"], notify, toll=settings["toll"], **reading_options(settings))


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, as pads_lab.read gives, not {type(instance).__name__}")
