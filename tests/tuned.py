"""A user's folder with an algorithm that is quick to tune, and ways to look into its studies."""

import sys
from pathlib import Path

import optuna

DIAL = str(Path(__file__).parent / "lab" / "tuning" / "user" / "conf")
TUNE_DIAL = ["tune", "--config-dir", DIAL, "+algo=dial", "iterations=1"]
SMALL_GRIDS = ["instance=grid", "instance.intersections=64", "instance.sites=30", "instance.pads=20", "costs=unit"]
PADS_LAB = [sys.executable, "-m", "pads_lab"]


def only_study(url):
    (name,) = optuna.get_all_study_names(url)
    return optuna.load_study(study_name=name, storage=url)
