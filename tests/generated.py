"""Generated instances for tests, named as on the command line but without composing a config each time."""

from pads_lab.lab.config.folders import Folders
from pads_lab.lab.planning.instances import instance_configs, load_instance


def options(group):
    """The packaged options of a group that generate something."""
    return sorted(set(Folders(()).options(group)) - {"file", "folder"})


def config_of(family, **settings):
    (config,) = instance_configs({"suite": {"instances": [{"family": family, **settings}]}})
    return config


def generated(family, **settings):
    return load_instance(config_of(family, **settings))
