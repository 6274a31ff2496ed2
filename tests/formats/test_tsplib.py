"""Points, against TSPLIB's definitions in plain Python and against brute force."""

import io
import itertools
import json
import math

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from tests.formats.samples import described
from tests.reference import SHARED, needs_public_data
from tests.search.cases import search_on


def geo(a, b):
    (north, east), (up, right) = ([3.141592 * (int(x) + 5 * (x - int(x)) / 3) / 180 for x in p] for p in (a, b))
    q1, q2, q3 = math.cos(east - right), math.cos(north - up), math.cos(north + up)
    return int(6378.388 * math.acos(0.5 * ((1 + q1) * q2 - (1 - q1) * q3)) + 1)


FORMULAS = {
    "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
    "EUC_3D": lambda a, b: int(math.dist(a, b) + 0.5),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "MAN_2D": lambda a, b: int(np.abs(a - b).sum() + 0.5),
    "MAX_3D": lambda a, b: int(np.abs(a - b).max() + 0.5),
    "ATT": lambda a, b: math.ceil(math.dist(a, b) / math.sqrt(10)),
    "GEO": geo,
}
LAYOUTS = {
    "FULL_MATRIX": lambda i, j: True,
    "UPPER_ROW": int.__lt__,
    "LOWER_ROW": int.__gt__,
    "UPPER_DIAG_ROW": int.__le__,
    "LOWER_DIAG_ROW": int.__ge__,
    "UPPER_COL": int.__gt__,
    "LOWER_DIAG_COL": int.__le__,
}
SQUARE = "NAME: a\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 1.5 1.9\n3 9 0\nEOF\n"


def sample(kind, count, seed=0):
    """A file's text, and its matrix of distances."""
    rng, head = np.random.default_rng(seed), f"NAME : a\nCOMMENT : see: this\nTYPE : TSP\nDIMENSION : {count}\n"
    if kind in LAYOUTS:
        matrix = np.triu(rng.integers(1, 99, (count, count)), 1)
        matrix += matrix.T
        cells = [matrix[i, j] for i in range(count) for j in range(count) if LAYOUTS[kind](i, j)]
        body = f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {kind}\nEDGE_WEIGHT_SECTION\n"
        return head + body + " ".join(map(str, cells)), matrix
    points = rng.uniform(-30, 30, (count, 3 if "3D" in kind else 2)).round(2)
    rows = "".join(f"{number} {' '.join(map(str, point))}\n" for number, point in enumerate(points, 1))
    matrix = np.array([[0 if a is b else FORMULAS[kind](a, b) for b in all_] for all_ in [[*points]] for a in all_])
    return f"{head}EDGE_WEIGHT_TYPE : {kind}\nNODE_COORD_SECTION\n{rows}EOF\n", matrix


def read(text, **options):
    return pads_lab.read(io.BytesIO(text.encode()), **options)


@pytest.mark.parametrize("oracle", ["dense", "sparse"])
@pytest.mark.parametrize("kind", [*FORMULAS, *LAYOUTS])
def test_exact_equals_brute_force_and_no_bound_is_beaten(kind, oracle):
    for medians in (1, 4):
        text, matrix = sample(kind, 13, medians)
        least = min(matrix[list(chosen)].min(axis=0).sum() for chosen in itertools.combinations(range(13), medians))
        instance = read(text, medians=medians)
        for algo in ("exact", "default"):
            found = pads_lab.solve(instance, algo, iterations=60_000, oracle=oracle, enumerate=False)
            assert found.objective == matrix[np.array(found.sites) - 1].min(axis=0).sum() == least
            assert len(found.sites) == medians and found.objective_bound <= least
        assert pads_lab.solve(instance, iterations=1).objective == least  # by enumeration


@pytest.mark.parametrize("oracle", [DenseOracle, SparseOracle])
@pytest.mark.parametrize("kind", ["EUC_2D", "MAN_2D", "MAX_3D", "GEO"])
def test_lists_and_moves_agree_with_the_matrix(kind, oracle):
    text, matrix = sample(kind, 300)
    distances, rng = oracle()(read(text, medians=60)), np.random.default_rng(0)
    points = distances.stops[:-1]
    assert (distances.nearest(9).distances[:-1] == np.sort(matrix[points])[:, :9]).all()
    search = search_on(distances)
    for count in (2, 60, 50, 5, 90):
        search.start(pads := rng.choice(300, count, replace=False))
        two = np.sort(matrix[points][:, pads])[:, :2]
        assert (search.state.near[:300] == two[:, 0]).all() and (search.state.second[:300] == two[:, 1]).all()
        assert search.state.objective == two[:, 0].sum()


@pytest.mark.parametrize(("rounding", "objective"), [("down", 9), ("up", 11), ("nearest", 10), (None, 10)])
def test_the_verbs_give_points_and_no_depot(tmp_path, capsys, rounding, objective):
    (tmp_path / "a.tsp").write_text(SQUARE.replace("\n", "\r\n"), encoding="utf-16")
    keys = [str(tmp_path / "a.tsp"), "medians=1", *[f"rounding={rounding}"] * bool(rounding), "--json"]
    (tmp_path / "answer").write_text("1 2")
    for verb in (["solve", *keys], ["bound", *keys], ["check", *keys, str(tmp_path / "answer")]):
        assert main(verb) == 0
        found = json.loads(capsys.readouterr().out)
        assert (found["pads"], found["objective"]) == (["2"], objective)


def test_an_answer_has_all_its_medians_even_if_fewer_do_as_well():
    assert len(pads_lab.solve(np.repeat([[0, 0], [5, 5]], 30, axis=0), medians=9, iterations=500).sites) == 9


def test_an_array_keeps_its_decimals_unless_it_is_rounded():
    points = np.random.default_rng(0).random((40, 3))
    instance = pads_lab.from_points(points, 5)
    found = pads_lab.solve(instance, iterations=5000)
    true = cdist(points, points[np.array(found.sites) - 1]).min(axis=1).sum()
    assert found.objective / 10**instance.units.length_digits == pytest.approx(true, rel=1e-5)
    assert pads_lab.solve(points / 2, medians=1, rounding="down", iterations=9).objective == 0


def test_runs_on_points_are_recorded_and_drawn(tmp_path):
    instance = read(sample("EUC_2D", 60)[0], medians=9)
    runs = pads_lab.run(algo="sa", instance=instance, iterations=500, results=tmp_path)
    shown = pads_lab.show(runs, results=tmp_path)
    assert shown.instance.digest == instance.digest != read(sample("EUC_2D", 60)[0], medians=9, rounding="up").digest
    assert shown.figure is not None


@pytest.mark.parametrize(
    ("old", "new", "options", "cause"),
    [
        ("", "", {"medians": None}, "as in medians=10"),
        ("", "", {"medians": 4}, "medians must be"),
        ("", "", {"rounding": "half"}, "rounding must be"),
        ("", "", {"budget": 2}, "in place of a budget"),
        ("1.9", "1,9", {}, "line 6: '1,9' is not a number"),
        ("3 9 0\n", "", {}, "has 6 numbers, and DIMENSION calls for 9"),
        ("3 9 0", "2 9 0", {}, "a whole number of its own"),
        ("EUC_2D", "XRAY1", {}, "line 3: EDGE_WEIGHT_TYPE 'XRAY1' is none of"),
        ("DIMENSION: 3", "DIMENSION: 900000000", {}, "from 1 to 200000"),
        ("9 0", "9e300 0", {}, "use a coarser unit"),
        (
            "EUC_2D\nNODE_COORD_SECTION\n1 0 0",
            "EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n0 1 1",
            {},
            "from point 1 to point 2 differs",
        ),
    ],
)
def test_a_fault_is_named(old, new, options, cause):
    with pytest.raises(InputError, match=cause):
        read(SQUARE.replace(old, new), **{"medians": 1} | options)


def test_what_needs_roads_says_so():
    instance = read(SQUARE, medians=1)
    for use in (lambda: pads_lab.write(instance, io.StringIO()), lambda: pads_lab.solve(instance, oracle="scipy")):
        with pytest.raises(InputError, match="needs roads"):
            use()


@needs_public_data
def test_a_published_optimum_is_found_and_proven():
    instance = pads_lab.read(SHARED / "data" / "tsplib" / "rl1304.tsp", medians=50, rounding="down")
    found = pads_lab.solve(instance, iterations=2_000_000)
    assert found.objective == found.objective_bound == 795012


def test_a_matrix_keeps_its_decimals_beside_a_huge_entry_and_comments_may_stand_anywhere():
    head = "# made by hand\n\nDIMENSION: 3 # three\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\n"
    instance = pads_lab.read(io.StringIO(f"{head}EDGE_WEIGHT_SECTION\n0.05 1e9 # no route\n0.125\n"), medians=1)
    assert described(instance, pads_lab.solve(instance).sites)["objective"] == 0.175


@needs_public_data
@pytest.mark.parametrize(("name", "objective"), [("decimals", 0.27), ("leading-comment", 20)])
def test_the_collected_cases(name, objective):
    instance = pads_lab.read(SHARED / "cases" / "points" / f"{name}.tsp", medians=2)
    found = described(instance, pads_lab.solve(instance).sites)
    assert (found["pads"], found["objective"]) == (["2", "5"], objective)
