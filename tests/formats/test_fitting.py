"""`convert`: what it writes is a contest file, and it says what it changed."""

import io
from dataclasses import replace

import numpy as np
import pytest

from pads_lab.cli.main import main
from pads_lab.formats.fitting import fit_contest
from pads_lab.formats.read import read_instance
from pads_lab.problem.instance import Units
from tests.formats.samples import ORLIB, TABLES, TNTP, save
from tests.reference import EXAMPLE, all_answers, random_instance


def fit(instance, **options):
    notes = []
    return fit_contest(instance, notes.append, **options), "\n".join(notes)


def test_a_contest_file_comes_out_unchanged_and_in_silence(tmp_path, capsys):
    assert main(["convert", str(save(tmp_path, {"a, [é]=1.txt": EXAMPLE}))]) == 0
    assert capsys.readouterr() == (EXAMPLE, "")


@pytest.mark.parametrize("files", [{"p.txt": ORLIB}, TABLES])
def test_every_answer_keeps_its_objective(tmp_path, capsys, files):
    path = save(tmp_path, files)
    assert main(["convert", str(path), "budget=8"]) == 0
    assert all_answers(read_instance(io.StringIO(capsys.readouterr().out))) == all_answers(read_instance(path, 8))


def test_changes_to_a_network_are_said(tmp_path, capsys):
    assert main(["convert", str(save(tmp_path, TNTP)), "budget=2"]) == 0
    text, notes = capsys.readouterr()
    assert len(read_instance(io.StringIO(text)).sites) == 3
    assert "connectors stay lengthened" in notes and "stands for 1.5" in notes


@pytest.mark.parametrize("key", ["shipments=0", "shipments=many", "seed=-1", "algo=sa", "budget=x"])
def test_a_wrong_key_is_refused(tmp_path, capsys, key):
    assert main(["convert", str(save(tmp_path, {"a.txt": EXAMPLE})), key]) == 2
    assert capsys.readouterr().out == ""


def test_a_sample_is_within_one_of_each_shipments_share():
    weights = np.random.default_rng(0).integers(10**6, 10**7, 25)
    instance = replace(random_instance(0), weights=weights)
    fitted, notes = fit(instance, shipments=1000, seed=3)
    assert fitted.weights.sum() == 1000 and "sampled 1000" in notes
    assert np.abs(fitted.weights - 1000 * weights / weights.sum()).max() < 1
    assert fitted.digest == fit(instance, shipments=1000, seed=3)[0].digest != fit(instance, shipments=1000)[0].digest


def test_a_common_factor_is_taken_out_rather_than_sampled():
    instance = random_instance(0)
    assert fit(replace(instance, weights=instance.weights * 10**6))[0].digest == instance.digest


@pytest.mark.parametrize(
    ("lengths", "digits", "written"),
    [([0, 2, 5], 0, [1, 2000, 5000]), ([3, 15 * 10**9, 251], 6, [1, 15 * 10**7, 3]), ([10**12, 1, 1], 0, None)],
)
def test_lengths_become_positive_and_only_decimals_are_rounded(lengths, digits, written):
    instance = replace(random_instance(0, 3, 2), lengths=np.array(lengths), units=Units(length_digits=digits))
    fitted, notes = fit(instance)
    assert fitted.lengths.tolist() == (written or lengths)
    assert ("from 0 to 1" if written else "over the contest's limits") in notes
