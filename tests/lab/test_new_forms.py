"""Sweeps, `compare` and `tune` carry the keys that make a p-median, a toll or one-way roads to every instance."""

import numpy as np
import pandas as pd
import pytest
from omegaconf import OmegaConf

import pads_lab
from pads_lab.lab.comparing.draws import Draws
from pads_lab.lab.config.compose import compose
from pads_lab.lab.config.sweep import Sweep
from pads_lab.lab.planning.instances import instance_configs, load_instance
from pads_lab.lab.tuning.suites import choose_suites


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("matrices", "towns/ring"):
        (tmp_path / name).mkdir(parents=True)
    pd.DataFrame(np.eye(3) + 2, pd.Index(list("abc"), name="client"), list("NSW")).to_csv("matrices/a.csv")
    (tmp_path / "towns/ring/roads.csv").write_text("from,to,length,oneway\na,b,10,1\nb,c,10,1\nc,a,10,1\n")
    (tmp_path / "towns/ring/shipments.csv").write_text("from,to\na,c\n")
    (tmp_path / "towns/ring/sites.csv").write_text("intersection\na\nb\nc\n")


def test_a_sweep_over_tolls_and_directions(folder):
    keys = ("instance=towns/ring", "budget=2", "toll=0,2.5", "read.directed=true,false")
    configs = [instance_configs(point.cfg)[0] for point in Sweep(keys).points(multirun=True)]
    answers = [pads_lab.evaluate(load_instance(config, print), [1, 3]) for config in configs]
    assert [(answer.baseline, answer.objective) for answer in answers] == [(20, 0), (10, 0), (200, 25), (100, 25)]


@pytest.mark.parametrize(
    ("suite", "keys", "wanted"),
    [("matrices", ["medians=2"], (2, 0, False)), ("towns", ["budget=2", "toll=3", "read.directed=true"], (2, 3, True))],
)
def test_compare_and_tune_read_every_file_alike(folder, suite, keys, wanted):
    cfg = compose([f"suite=./{suite}", *keys])
    suites = choose_suites(OmegaConf.to_container(cfg) | {"test_suite": f"./{suite}"})
    for config in (*Draws(cfg).instances, *suites.train, *suites.test):
        instance = load_instance(config, print)
        assert (instance.budget, instance.toll, instance.directed) == wanted
