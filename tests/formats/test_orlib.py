"""OR-Library files, against the p-median's own definition."""

import itertools

import numpy as np
import pytest

from pads_lab.formats.read import find_instances, read_instance
from tests.formats.samples import ORLIB, SAVED, read, refusal
from tests.reference import SHARED, all_answers, all_pairs, needs_public_data, objective, random_instance


@pytest.mark.parametrize("seed", range(8))
def test_answers_with_the_depot_cost_what_the_medians_do_and_beat_all_others(tmp_path, seed):
    graph, p = random_instance(seed, intersections=7, sites=1), 1 + seed % 3
    last = {frozenset(road): length for road, length in zip(graph.roads.tolist(), graph.lengths, strict=True)}
    between = np.where(np.eye(7), 0, 10**6)
    for road, length in last.items():
        if len(road) == 2:
            between[min(road), max(road)] = between[max(road), min(road)] = length
    for via in range(7):
        between = np.minimum(between, between[:, via, None] + between[via])
    rows = "".join(f"{a + 1} {b + 1} {length}\n" for (a, b), length in zip(graph.roads, graph.lengths, strict=True))
    answers = all_answers(read(tmp_path, {"p.txt": f"7 {len(graph.roads)} {p}\n{rows}"}, None)[0])
    good = {
        (*(median + 1 for median in medians), 8): between[list(medians)].min(axis=0).sum()
        for size in range(1, p + 1)
        for medians in itertools.combinations(range(7), size)
    }
    assert {answer: answers[answer] for answer in good} == good
    assert max(good.values()) < min(value for answer, value in answers.items() if answer not in good)


@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same(tmp_path, way):
    assert read(tmp_path, {"p": SAVED[way](ORLIB)})[0].digest == read(tmp_path, {"p": ORLIB})[0].digest


def test_the_budget_counts_the_depot(tmp_path):
    assert read(tmp_path, {"p": ORLIB}, None)[0].budget == 3
    instance, notes = read(tmp_path, {"p": ORLIB}, 4)
    assert instance.budget == 4
    assert "p = 3 medians" in notes and "1 repeated road" in notes


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("4 5 2", "4 5 9", "line 1: p = 9"),
        ("4 5 2", "5 5 2", "line 1: the roads are not connected"),
        ("3 4 5", "0 4 5", "line 4: road 3: intersection 0"),
        (" 1 4 20\n", "", "line 5: the file is cut off: it ends before road 5 of 5"),
    ],
)
def test_a_fault_is_named_with_its_line(tmp_path, old, new, message):
    assert message in refusal(tmp_path, {"p": ORLIB.replace(old, new)})


@needs_public_data
def test_published_files_are_read_and_the_first_has_its_published_optimum():
    instances = {path.stem: read_instance(path) for path in find_instances(SHARED / "data" / "orlib")}
    assert len(instances) == 20
    first = instances["pmed1"]
    assert objective(first, all_pairs(first), [7, 13, 65, 91, 99, 101]) == 5819
