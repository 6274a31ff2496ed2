"""P-medians of matrices and points, against brute force on the caller's own floats."""

import itertools
import math
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import dijkstra

import pads_lab
from pads_lab.bounds.prove import prove
from pads_lab.bounds.relaxation import Relaxation
from pads_lab.errors import InputError
from pads_lab.formats.answer import describe
from pads_lab.oracles.dense import DenseOracle
from pads_lab.oracles.sparse import SparseOracle
from tests.reference import SHARED, needs_public_data

pytestmark = pytest.mark.filterwarnings("ignore:the answer leaves out")


def judged(matrix, weights, sites):
    """The clients that are left out, and the weighted distances of the others."""
    near = matrix[:, [site - 1 for site in sites]].min(axis=1, initial=np.inf)
    return int((np.isinf(near) & (weights > 0)).sum()), float(weights @ np.where(np.isinf(near), 0, near))


def feasible(costs, budget):
    numbers = range(1, len(costs) + 1)
    answers = (answer for size in numbers for answer in itertools.combinations(numbers, size))
    return [answer for answer in answers if costs[np.array(answer) - 1].sum() <= budget]


def agree(instance, matrix, weights, costs, budget):
    left_out, best = min(judged(matrix, weights, answer) for answer in feasible(costs, budget))
    distances = DenseOracle()(instance)
    stored = min(distances.evaluate(answer).objective for answer in feasible(costs, budget))
    relaxation = Relaxation(distances, [])
    relaxation.improve(rounds=200)
    proof = prove(SparseOracle()(instance), [], None, highs_after=-1)
    assert relaxation.bound() <= stored == proof.objective == proof.objective_bound
    for keys in ({"iterations": 10}, {"algo": "exact", "enumerate": False, "iterations": 10**6}):
        found = pads_lab.solve(instance, **keys)
        assert found.objective == found.objective_bound == stored and len(found.unserved) == left_out
    clients = pads_lab.to_tables(instance, found).shipments
    nearest = matrix[:, np.array(found.sites) - 1].min(axis=1)
    assert clients["distance"].fillna(np.inf).tolist() == pytest.approx(nearest, rel=1e-5)
    served = clients.dropna()
    assert matrix[served.index, served["site"].to_numpy(int) - 1] == pytest.approx(nearest[served.index])
    if not left_out:
        assert describe(instance, found)["objective"] == pytest.approx(best, rel=1e-6)
        assert judged(matrix, weights, found.sites)[1] == pytest.approx(best, rel=1e-6)


def terms(rng, seed, clients, sites):
    """Every combination of weights, costs and a site that is built."""
    weights = rng.integers(0, 9, clients) * rng.choice([1, 0.37]) if seed & 1 else np.ones(clients)
    costs, budget = (rng.integers(10, 40, sites) / 4, 16) if seed & 2 else (np.ones(sites), 3)
    keys = {"weights": weights} | ({"costs": costs.copy(), "budget": budget} if seed & 2 else {"medians": budget})
    if seed & 4:
        costs[1], keys["built"] = 0, [2]
    return keys, weights, costs, budget


@pytest.mark.parametrize("seed", range(32))
def test_a_matrix_agrees_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.random((15, 7)) * 10.0 ** rng.integers(-3, 6) if seed & 8 else rng.integers(0, 30, (15, 7)) * 1.0
    matrix[rng.random(matrix.shape) < 0.55 * (seed > 15)] = np.inf
    keys, *others = terms(rng, seed, *matrix.shape)
    agree(pads_lab.from_matrix(matrix, **keys), matrix, *others)


@pytest.mark.parametrize("seed", range(6))
def test_a_light_client_is_served_beside_heavy_ones(seed):
    rng = np.random.default_rng(seed)
    matrix, weights = rng.random((14, 7)) * 1000, rng.random(14) * 10.0 ** rng.integers(0, 7, 14)
    matrix[rng.random(matrix.shape) < 0.6] = np.inf
    found = pads_lab.solve(pads_lab.from_matrix(matrix, 3, weights=weights), iterations=10)
    best = min(judged(matrix, weights, answer) for answer in feasible(np.ones(7), 3))
    assert len(found.unserved) == best[0] and (best[0] or judged(matrix, weights, found.sites) == best)


def haversine(a, b):
    (lon, lat), (to_lon, to_lat) = np.radians([a, b])
    half = math.sin((to_lat - lat) / 2) ** 2 + math.cos(lat) * math.cos(to_lat) * math.sin((to_lon - lon) / 2) ** 2
    return 2 * 6371.0088 * math.asin(math.sqrt(half))


@pytest.mark.parametrize("seed", range(16))
def test_points_agree_with_brute_force(seed):
    rng = np.random.default_rng(seed)
    metric, apart = [("euclidean", math.dist), ("haversine", haversine)][seed % 3 > 0]
    homes = rng.uniform(-1, 1, (8, 2)) * ([180, 90] if seed % 3 == 1 else 0.1)
    lots = homes[:6] * 0.8 if seed & 8 else None
    matrix = np.array([[apart(a, b) for b in (homes if lots is None else lots)] for a in homes])
    keys, *others = terms(rng, seed, *matrix.shape)
    agree(pads_lab.from_points(homes, metric=metric, candidates=lots, **keys), matrix, *others)


def test_a_search_without_a_table_finds_what_one_with_it_does():
    rng = np.random.default_rng(0)
    keys = {"weights": rng.integers(0, 50, 400), "candidates": rng.random((60, 2)), "built": [3, 4]}
    instance = pads_lab.from_points(rng.random((400, 2)), 6, metric="haversine", **keys)
    best = pads_lab.bound(instance, iterations=100_000)
    found = pads_lab.solve(instance, "sa", oracle="sparse", iterations=30_000)
    assert best.optimal and found.sites == best.sites and len(found.sites) == 8


@pytest.mark.parametrize("no_route", [np.inf, 10**9, 1e30])
def test_the_search_tells_small_distances_apart_beside_no_route(no_route):
    rng = np.random.default_rng(1)
    matrix = np.where(rng.random((60, 40)) < 0.25, rng.integers(0, 5, (60, 40)), np.inf)
    best = pads_lab.bound(pads_lab.from_matrix(np.minimum(matrix, 1000), 9), iterations=10**6)
    instance = pads_lab.from_matrix(np.minimum(matrix, no_route), 9, notify=print)
    found = pads_lab.solve(instance, "tabu", iterations=20_000)
    assert best.optimal and found.objective <= best.objective + 2 < 1000 and not found.unserved


def test_who_is_left_out_is_said(tmp_path):
    frame = pd.DataFrame([[1, np.inf], [2, np.inf], [np.inf, 1]], index=["a", "b", "=c"], columns=["-101", "-1+1"])
    instance = pads_lab.from_matrix(frame, 1)
    with pytest.warns(UserWarning, match="leaves out 1 client .*'=c'"):
        found = pads_lab.solve(instance, iterations=10)
    assert describe(instance, found)["unserved"] == ["=c"] and found.score == 0
    for _ in range(2):  # an earlier answer is replaced
        pads, clients = pads_lab.write_tables(instance, found, tmp_path)
    assert pads.read_text() == "site,label,cost,clients,load\n1,-101,1,2,2\n"
    assert clients.read_text().splitlines()[2:] == ["b,1,1,-101,2.0", "'=c,1,,,"]
    assert "'-1+1" in pads_lab.write_tables(instance, [2], tmp_path)[0].read_text()


def test_series_and_dicts_go_by_their_labels():
    frame = pd.DataFrame([[1, 9], [9, 1]], index=["a", "b"], columns=["N", "S"])
    listed = pads_lab.from_matrix(frame, budget=5, weights=[1, 7], costs=[0, 4])
    weights = pd.Series({"b": 7, "a": 1})
    assert pads_lab.from_matrix(frame, budget=5, weights=weights, costs={"S": 4, "N": 2}, built=["N"]).digest == (
        listed.digest
    )
    shuffled, by_row = frame.set_axis([1, 0]), pd.Series([7, 1])
    assert pads_lab.from_matrix(shuffled, 1, weights=by_row).weights.tolist() == [1, 7]
    assert pads_lab.from_matrix(frame, 1, weights=by_row).weights.tolist() == [7, 1]


def test_a_huge_entry_costs_the_weights_nothing():
    for weights in ([10**9, 1], [1234.5678, 0.001]):
        with pytest.warns(UserWarning, match="took 1 distance of about 1e.12 for no route"):
            instance = pads_lab.from_matrix([[1, 1e12], [3, 2]], 1, weights=weights)
        answer = describe(instance, pads_lab.evaluate(instance, [1]))
        assert answer["objective"] == pytest.approx(np.dot(weights, [1, 3]), rel=1e-12)


LINE = np.array([0, 0.1, 0.15, 0.2, 0.22, 0.4, 0.42, 0.45])


@pytest.mark.parametrize("huge", [9999, 1e6, 1e9, 1e15, np.finfo(float).max, np.inf])
@pytest.mark.parametrize("unit", [1, math.pi / 3])
def test_one_huge_entry_rounds_no_other_away(huge, unit):
    matrix, notes = abs(LINE[:, None] - LINE) * unit, []
    matrix[0, 7] = matrix[7, 0] = huge
    for make in (pads_lab.from_matrix, lambda *given, **keys: pads_lab.from_points(*given, metric="matrix", **keys)):
        instance = make(matrix, 2, notify=notes.append)
        answer = describe(instance, pads_lab.solve(instance, iterations=10))
        assert answer["sites"] == [3, 7] and answer["objective"] == pytest.approx(0.37 * unit, rel=1e-6)
        assert huge == np.inf or np.isfinite(instance.points.values).all() or "for no route" in "".join(notes)


def test_mostly_huge_entries_round_no_other_away():
    matrix = np.where(np.eye(12), 0, 1e9)
    matrix[0, 1] = math.pi / 10
    instance = pads_lab.from_matrix(matrix, 11, notify=print)
    assert describe(instance, pads_lab.solve(instance, iterations=10))["objective"] == pytest.approx(math.pi / 10)


def test_one_far_point_rounds_no_other_away():
    instance = pads_lab.from_points(np.append(LINE, 1e6)[:, None], 3)
    assert describe(instance, pads_lab.solve(instance, iterations=10))["objective"] == pytest.approx(0.37)
    with pytest.warns(UserWarning, match="leaves the distances 1 decimal place"):
        pads_lab.from_points(np.append(LINE, 1e11)[:, None], 3)


def test_a_matrix_keeps_all_its_decimals():
    instance = pads_lab.from_matrix([[1234.56789, 5000], [7000, 2000.00001]], 2, weights=[1, 0.5])
    assert describe(instance, pads_lab.evaluate(instance, [1, 2]))["objective"] == 2234.567895


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_symmetric_to_the_last_bit_is_symmetric(kind):
    matrix = dijkstra(np.diag([0.1, 0.2, 0.3, 0.9], 1), directed=False).astype(kind)
    matrix[0, 1] = np.nextafter(matrix[0, 1], kind(1))
    instance = pads_lab.from_points(matrix, 2, metric="matrix")
    assert describe(instance, pads_lab.solve(instance, iterations=10))["objective"] == pytest.approx(0.8)


TOWNS = pd.DataFrame({"id": range(11, 17), "x": [0, 1, 2, 20, 21, 22], "y": [0, 0, 0, 5, 5, 5], "population": 9})


def test_a_frames_coordinates_are_chosen_by_their_headers():
    with pytest.warns(UserWarning, match="left out 'population'"):
        instance = pads_lab.from_points(TOWNS, 2)
    answer = describe(instance, pads_lab.solve(instance, iterations=10))
    assert (answer["sites"], answer["pads"], answer["objective"]) == ([2, 5], ["12", "15"], 4)
    degrees, array = TOWNS.rename(columns={"x": "Longitude", "y": "Lat"}).iloc[:, ::-1], TOWNS[["x", "y"]].to_numpy()
    with warnings.catch_warnings(action="error"):
        for metric, frame, lots in (("haversine", degrees, degrees), ("euclidean", TOWNS, TOWNS.iloc[:, ::-1])):
            by_name = pads_lab.from_points(frame, 2, metric=metric, weights="population", candidates=lots)
            assert (
                by_name.digest == pads_lab.from_points(array, 2, None, metric, weights=[9] * 6, candidates=array).digest
            )


def test_plain_points_keep_the_digests_that_results_refer_to():
    points = np.arange(24.0).reshape(12, 2) ** 2 % 17 / 8
    matrix = abs(points[:, :1] - points[:, 0])
    made = [
        (points, "euclidean"),
        (points, "manhattan"),
        (8 * points, "maximum"),
        (matrix, "matrix"),
        (8 * matrix, "matrix"),
    ]
    assert [pads_lab.from_points(values, 3, metric=metric).digest for values, metric in made] == [
        "23d09c048c686c57",
        "c75b29e507f62ba8",
        "aa5f358f4c58a046",
        "dd1c663e8c64d866",
        "fbb0756b17f5e70e",
    ]


SMALL = pd.DataFrame([[1.0, 2], [3, 4]], index=["a", "b"], columns=["N", "S"])


@pytest.mark.parametrize(
    ("given", "keys", "cause"),
    [
        (SMALL.replace(3, np.nan), {}, "from client 'b' to site 'N' is nan"),
        (-SMALL, {}, "from client 'a' to site 'N' is -1"),
        (SMALL.assign(id=[1, 2]), {}, "the column 'id' is no site"),
        (SMALL.assign(tract=[1, 2]), {}, "the column 'tract' is no site"),
        (pd.DataFrame({"origin": [1, 1], "destination": [1, 2], "km": [5, 6]}), {}, "pivot a long table"),
        (pd.concat([SMALL, SMALL.sum().to_frame("All").T]), {}, "the row 'All' is no client"),
        (SMALL.astype("timedelta64[s]"), {}, "holds times"),
        (SMALL.set_axis(["N", "N"], axis=1), {"built": ["N"]}, "share a label"),
        (SMALL, {"toll": 0.5}, "a toll needs roads"),
        (SMALL * 1e13, {}, "use a coarser unit"),
        ([1, 2], {}, "a row for each client"),
        (SMALL, {"medians": 3}, "medians must be from 1 to 2"),
        (SMALL, {"budget": 3}, "or else budget"),
        (SMALL, {"costs": [2, 3]}, "with costs, give budget"),
        (SMALL, {"weights": [1]}, "weights must be 2 numbers"),
        (SMALL, {"weights": [1, -1]}, "client 'b' has -1"),
        (SMALL, {"weights": [0, 0]}, "all are 0"),
        (SMALL, {"weights": {"a": 1, "c": 1}}, "has none for client 'b'"),
        (SMALL, {"built": ["W"]}, "there is no site 'W'"),
        (SMALL, {"sites": ["N"]}, "2 sites but 1 labels"),
    ],
)
def test_a_fault_in_a_matrix_is_named(given, keys, cause):
    with pytest.raises(InputError, match=cause):
        pads_lab.from_matrix(given, **{"medians": 1} | keys)


@pytest.mark.parametrize(
    ("given", "keys", "cause"),
    [
        (TOWNS.rename(columns={"x": "east"}), {}, "'population' is no coordinate"),
        (TOWNS.assign(lon=1), {}, "both 'x' and 'lon'"),
        (TOWNS, {"weights": "people"}, "no column 'people'"),
        ([[37.7, -122.4]], {"metric": "haversine"}, "a longitude and then a latitude"),
        ([[0, 0]], {"candidates": [[0, np.nan]]}, "candidate 1 has a value"),
        ([[0, 0]], {"candidates": [[0, 0, 0]]}, "the candidates 3"),
        ([[0, 1], [2, 0]], {"metric": "matrix"}, "from_matrix takes"),
    ],
)
def test_a_fault_in_points_is_named(given, keys, cause):
    with pytest.raises(InputError, match=cause):
        pads_lab.from_points(given, 1, **keys)


def test_weights_as_a_column_and_a_huge_cost():
    digest = pads_lab.from_matrix(SMALL, 1, weights=[2, 5]).digest
    assert pads_lab.from_matrix(SMALL.assign(kids=[2, 5]), 1, weights="kids").digest == digest
    assert pads_lab.from_matrix(SMALL, 1, weights=np.array([[2], [5]])).digest == digest
    with pytest.warns(UserWarning, match="took the column 'kids' as a site"):
        pads_lab.from_matrix(SMALL.assign(kids=[2, 5]), 1)
    assert pads_lab.solve(pads_lab.from_matrix(SMALL, budget=0.25, costs=[1e12, 0.25]), iterations=10).sites == (2,)


@pytest.mark.parametrize("axes", [("x_km", "y_km"), ("X (m)", "Y (m)"), ("xcoord", "ycoord"), ("home_lon", "home_lat")])
def test_headers_of_coordinates_as_people_write_them(axes):
    frame = TOWNS.set_axis(["store_id", *axes, "kids"], axis=1).iloc[:, ::-1]
    array, keys = TOWNS[["x", "y"]].to_numpy(), {"metric": "haversine" if "lon" in axes[0] else "euclidean"}
    digest = pads_lab.from_points(array, 2, weights=[9] * 6, candidates=array, **keys).digest
    assert pads_lab.from_points(frame, 2, weights="kids", candidates=frame, **keys).digest == digest
    with pytest.warns(UserWarning, match="took the coordinates without headers as"):
        assert pads_lab.from_points(frame, 2, weights="kids", candidates=array, **keys).digest == digest


def test_other_headers_are_matched_by_name_and_whole_numbers_among_them_are_named():
    frame = pd.DataFrame({"a": [0.5, 2, 7], "b": [3.5, 1, 0]})
    assert len({pads_lab.from_points(frame, 1, candidates=lots).digest for lots in (frame, frame[["b", "a"]])}) == 1
    with pytest.warns(UserWarning, match="took all of 'a', 'b', 'kids' as coordinates"):
        pads_lab.from_points(frame.assign(kids=9), 1)


def test_a_p_median_has_no_toll():
    with pytest.raises(InputError, match="a toll needs roads"):
        replace(pads_lab.from_matrix(SMALL, 1), toll=1)


def test_runs_on_a_matrix_are_recorded_and_drawn(tmp_path):
    rng = np.random.default_rng(0)
    matrix = np.where(rng.random((30, 20)) < 0.6, rng.random((30, 20)), np.inf)
    instance = pads_lab.from_matrix(matrix, 5, weights=rng.integers(0, 4, 30), built=[1])
    runs = pads_lab.run(algo="sa", instance=instance, iterations=500, results=tmp_path)
    shown = pads_lab.show(runs, results=tmp_path)
    assert shown.instance.digest == instance.digest and shown.figure is not None
    assert all(0 <= value < math.inf for value in pads_lab.features(instance).values())


@needs_public_data
def test_spopts_published_optimum():
    table = pd.read_csv(next((SHARED / "data" / "spopt").glob("SF_network*")), dtype={"DestinationName": str})
    matrix = table.pivot(index="DestinationName", columns="name", values="distance")
    instance = pads_lab.from_matrix(matrix, 4, weights=table.groupby("DestinationName")["demand"].first())
    answer = describe(instance, pads_lab.solve(instance, iterations=10))
    assert answer["pads"] == ["Store_11", "Store_12", "Store_15", "Store_2"] and answer["optimal"]
    assert answer["objective"] == pytest.approx(2_848_268_129.71, rel=1e-7)
