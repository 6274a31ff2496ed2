"""The contest format, and how files become text."""

import csv
import gzip
import io
import lzma
import subprocess
import sys

import pytest

from pads_lab.errors import InputError
from pads_lab.formats import source
from pads_lab.formats.contest import write_contest
from pads_lab.formats.read import find_instances, read_instance
from pads_lab.oracles.reference import ScipyOracle
from tests.formats.samples import ORLIB, SAVED, TABLES, TNTP, read, refusal, save
from tests.reference import EXAMPLE, SHARED, all_pairs, needs_public_data, objective, random_instance

SPELLINGS = SAVED | {
    "one line": lambda text: text.replace("\n", " ").encode(),
    "one number a line": lambda text: text.replace(" ", "\n").encode(),
    "three numbers first": lambda text: text.replace("3 3 7", "3\n3 7").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "commas": lambda text: text.replace(" ", ",").encode(),
    "padded semicolons": lambda text: text.replace(" ", "; ").replace("\n", ";;\n").encode(),
    "gzip": lambda text: gzip.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


def parse(data, budget=None):
    return read_instance(io.BytesIO(data if isinstance(data, bytes) else data.encode()), budget)


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_clean_file(spelling):
    assert write_contest(parse(SPELLINGS[spelling](EXAMPLE))) == EXAMPLE


@pytest.mark.parametrize("seed", range(5))
def test_writing_repeats_weighted_shipments(seed):
    instance = random_instance(seed)
    again = parse(write_contest(instance))
    assert len(again.shipments) == instance.weights.sum()
    assert objective(again, all_pairs(again), [1, 4]) == objective(instance, all_pairs(instance), [1, 4])


def test_the_largest_values_survive():
    text = f"2 1 1 1 {4 * 10**18 - 1}\n1 2 {10**15 - 1}\n2 {10**12}\n1 2\n"
    assert write_contest(parse(text)) == text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 4 4", "3 4 1.5", "line 4: '1.5' is not a whole number"),
        ("3 4 4", "3 4 1,500", "line 4: '1,500' is not a whole number"),
        ("3 4 4", "3 4 1e3", "line 4: '1e3'"),
        ("3 4 4", "3 4-4", "line 4: '4-4'"),
        ("3 4 4", "3 4 \u0664", "line 4: .* is not a whole number"),
        ("3 4 4", "3 4 18446744073709551620", "line 4: '18446744073709551620' is out of range"),
        ("3 4 4", "3 4 -18446744073709551612", "line 4: .* is out of range"),
        ("3 4 4", "3 4 -4", "line 4: road 3: length -4 is out of range"),
        ("3 4 4", "3 4 0", "line 4: road 3: length 0 is out of range"),
        ("3 4 4", "0 4 4", "line 4: .* numbered from 1, not from 0"),
        ("3 4 4", "3 4294967300 4", "line 4: road 3: intersection 4294967300"),
        ("3 4 4", "3 4", "line 13: the file is cut off.*line 4 has 2"),
        ("3 5\n", "", "line 12: the file is cut off: it ends before shipment 3 of 3"),
        ("3 5\n", "3 5\n\n9\n", "line 15: 1 extra number"),
        ("3 5\n", "3 3\n", "line 13: shipment 3: it starts and ends"),
        ("5 5\n", "4 5\n", "line 10: site 3: intersection 4 already has a site"),
        ("2 3 4\n3 4 4\n4 5 4", "1 2 4\n3 4 4\n3 4 4", "line 4: road 3: the roads are not connected"),
        ("5 6 3", "6 6 3", "line 1: the roads are not connected: no route joins intersections 1 and 6"),
        ("5 6 3 3", "5 6 3 99999999999", "line 1: .* shipments is over the limit"),
        ("3 3 7", "3 3 -7", "line 1: budget -7"),
        (EXAMPLE, "5 6", "line 1: the file is cut off"),
        (EXAMPLE, " \n", "line 1: the file is empty"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match="farm.txt, " + message):
        read(tmp_path, {"farm.txt": EXAMPLE.replace(old, new, 1)})


def test_the_line_is_right_far_into_a_long_file():
    with pytest.raises(InputError, match="line 700004: shipment 700001: intersection 3"):
        parse("2 1 1 700002 1\n1 2 1\n1 1\n" + "1 2\n" * 700_000 + "1 3\n2 1\n")


def test_no_prefix_of_a_file_is_read():
    for end in range(len(EXAMPLE) - 1):
        with pytest.raises(InputError):
            parse(EXAMPLE[:end])


def test_oversized_counts_are_refused_before_the_rest_is_read():
    stream = io.BytesIO(b"5 99999999999 3 3 7\n" + b"1 2 3\n" * 10**6)
    with pytest.raises(InputError, match="roads is over the limit"):
        read_instance(stream)
    assert stream.tell() <= 2 * source.HEAD_BYTES


@pytest.mark.parametrize("compress", [gzip.compress, lzma.compress])
def test_compressed_files_are_limited_and_checked(monkeypatch, compress):
    monkeypatch.setattr(source, "MAX_BYTES", 2**20)
    with pytest.raises(InputError, match="too large"):
        parse(compress(EXAMPLE.encode() + b" " * 2**21))
    whole = compress(EXAMPLE.encode())
    with pytest.raises(InputError, match="cut off"):
        parse(whole[:-9])
    with pytest.raises(InputError, match=r"damaged|cannot be read"):
        parse(whole[:30] + bytes(9) + whole[39:])


@pytest.mark.parametrize(("budget", "stored"), [(0, 0), (9, 9), (9.75, 9), ("1e3", 1000), ("1e-999999", 0)])
def test_a_budget_replaces_the_files(budget, stored):
    assert parse(EXAMPLE, budget).budget == stored


@pytest.mark.parametrize("budget", [-1, "abc", "1,5", float("nan"), float("inf"), True, 10**19])
def test_a_wrong_budget_is_refused(budget):
    with pytest.raises(InputError, match="budget must be"):
        parse(EXAMPLE, budget)


def test_other_kinds_of_file_are_explained(tmp_path):
    assert "workbook" in refusal(tmp_path, {"a.xlsx": b"PK\3\4 and so on"})
    assert "not a text file" in refusal(tmp_path, {"a.png": b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"})
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_instance(tmp_path / "absent")


def test_a_folder_lists_its_instances_and_nothing_else(tmp_path):
    others = {"README.txt": "hello", "optima.csv": "file,objective\n", "2.ans": "0", ".hidden": "", "a.png": b"\0"}
    save(tmp_path, {"10.txt": EXAMPLE, "2.txt.gz": b"", "odd, [é]=1.pads": ORLIB, **TNTP, **others})
    save(tmp_path / "farm", TABLES)
    (tmp_path / "results").mkdir()
    names = [path.name for path in find_instances(tmp_path)]
    assert names == ["2.txt.gz", "10.txt", "farm", "odd, [é]=1.pads", "town_net.tntp"]
    assert find_instances(tmp_path / "farm") == [tmp_path / "farm"]
    with pytest.raises(InputError, match="no instances"):
        find_instances(tmp_path / "results")


def test_standard_input_is_read_without_heavy_imports():
    code = (
        "import sys; from pads_lab.formats.read import read_instance; "
        "print(read_instance('-').budget, {'numba', 'scipy', 'pandas'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", code], input=gzip.compress(EXAMPLE.encode()), capture_output=True)
    assert done.stdout.split() == [b"7", b"set()"]


@needs_public_data
def test_the_contests_files_have_their_published_baselines():
    folder = SHARED / "data" / "contest"
    for row in csv.DictReader((folder / "optima.csv").read_text().splitlines()):
        instance = read_instance(folder / row["file"])
        assert write_contest(instance).split() == (folder / row["file"]).read_text().split()
        if instance.intersections <= 100:
            assert ScipyOracle()(instance).baseline == int(row["baseline"])
