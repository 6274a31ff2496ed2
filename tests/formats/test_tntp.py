"""TNTP networks, against a search that never passes through a zone."""

import gzip
import re
import warnings

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pads_lab.errors import InputError
from pads_lab.formats.read import find_instances, read_instance
from pads_lab.oracles.reference import ScipyOracle
from tests.formats.samples import (
    SAVED,
    TNTP,
    assert_obeys_the_rule,
    baseline,
    both_ways,
    read,
    refusal,
    save,
    tntp_files,
    totals,
)
from tests.reference import SHARED, needs_public_data

NET, TRIPS = "town_net.tntp", "town_trips.tntp"


@pytest.mark.parametrize("seed", range(150))
def test_distances_obey_the_zone_rule(tmp_path, seed):
    """Sparse random networks have zone-to-zone roads, zones as the only link, islands and trips to thru nodes."""
    rng, directed = np.random.default_rng(seed), seed % 3 == 0
    numbers = np.sort(rng.choice(99, 12, replace=False))
    first_thru = int(numbers[rng.integers(0, 7)])
    links = [(*rng.choice(numbers, 2).tolist(), rng.integers(0, 9) ** 3 / 4) for _ in range(rng.integers(6, 24))]
    trips = [(*rng.choice(numbers[:8], 2).tolist(), rng.integers(0, 30) / 10) for _ in range(12)]
    arcs = links if directed else both_ways(links)
    try:
        instance, _ = read(tmp_path, tntp_files(links, trips, first_thru), 3, directed=directed)
    except InputError as error:
        assert "no site" in str(error) or totals(arcs, trips, range(first_thru), [])[0] == 0
    else:
        assert all(int(instance.units.names[site]) >= first_thru for site in instance.sites)
        assert_obeys_the_rule(instance, arcs, trips, range(first_thru), rng, 6)


def test_dropped_directions_are_a_warning_unless_asked_for(tmp_path):
    path = save(tmp_path, tntp_files([(1, 2, 1), (2, 1, 5), (2, 3, 1)], [(2, 1, 1)]))
    with pytest.warns(UserWarning, match=r"1 one-way link .* 1 longer link .*read\.directed=true"):
        read_instance(path, 2)
    with warnings.catch_warnings(action="error"):
        assert [baseline(read_instance(path, 2, directed=key)) for key in (False, True)] == [1, 5]


def test_a_key_lets_routes_through_the_zones(tmp_path):
    files = tntp_files([(1, 3, 1), (1, 4, 1), (3, 4, 9), (4, 2, 1)], [(3, 2, 1), (1, 2, 1)], 3)
    assert [baseline(read(tmp_path, files, centroids=key)[0]) for key in (None, "none")] == [12, 5]


def test_zones_link_parts_for_their_own_trips_only(tmp_path):
    links = [(1, 4, 1), (4, 2, 1), (2, 5, 1), (5, 3, 1), (1, 2, 7), (8, 9, 1)]
    instance, notes = read(tmp_path, tntp_files(links, [(1, 2, 1), (2, 3, 2), (1, 3, 5), (1, 1, 4), (1, 6, 1)], 4))
    assert ScipyOracle()(instance).baseline == 2 + 2 * 2
    for note in ("1 flow with no route", "1 flow from a zone to itself", "1 flow with an end", "2 nodes"):
        assert f"dropped {note}" in notes


def test_connectors_keep_their_length_if_no_zone_could_be_a_short_cut(tmp_path):
    instance, _ = read(tmp_path, tntp_files([(1, 3, 2), (3, 1, 1), (3, 2, 4)], [(1, 2, 1)], 3))
    assert (instance.padding, instance.lengths.tolist()) == (0, [1, 4])


def test_long_decimals_are_rounded_so_that_sums_fit(tmp_path):
    links, trips = [(1, 2, 1e4 / 3), (2, 3, 1e4 / 7), (3, 4, 0.1 + 0.2)], [(1, 4, 1e5 / 3), (2, 4, 1e3 / 7)]
    instance, notes = read(tmp_path, tntp_files(links, trips), 3)
    assert "rounded" in notes
    assert ScipyOracle()(instance).baseline < 2**62
    assert_obeys_the_rule(instance, both_ways(links), trips, (), np.random.default_rng(0), 3)


SPELLINGS = SAVED | {
    "spaces": lambda text: text.replace("\t", "  "),
    "commas": lambda text: re.sub("[ \t]", ",", text),
    "semicolons": lambda text: text.replace("\t", ";"),
    "doubled tabs": lambda text: text.replace("\t", "\t\t"),
    "empty capacities": lambda text: text.replace("\t900\t", "\t\t"),
    "empty and endless cells": lambda text: text.replace("\t900\t", "\tinf\t").replace("\t77\t", "\t\t"),
    "wrong counts": lambda text: text.replace("LINKS> 6", "LINKS> 99999999999\n<NUMBER OF NODES> many"),
    "length first": lambda text: re.sub(r"\t(900|capacity)\t([^\t]+)", r"\t\2\t\1", text),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same(tmp_path, spelling):
    clean, _ = read(tmp_path, TNTP)
    instance, _ = read(tmp_path, {name: SPELLINGS[spelling](text) for name, text in TNTP.items()})
    assert instance.digest == clean.digest
    assert instance.coordinates.tolist() == [[node + 0.5, -node] for node in range(1, 6)]


def test_files_may_be_compressed(tmp_path):
    packed = {f"{name}.gz": gzip.compress(text.encode()) for name, text in TNTP.items()}
    instance, _ = read(tmp_path / "packed", packed)
    assert (instance.name, instance.digest) == ("town", read(tmp_path, TNTP)[0].digest)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (NET, "\t2.5\t", "\t\t", "net.tntp, line 8: the link has no length"),
        (NET, "\t2.5\t", "\tinf\t", "net.tntp, line 8: length 'inf' is not a number"),
        (NET, "\t2.5\t", "\t2,5\t", "net.tntp, line 8: length '2,5' is not a number"),
        (NET, "\t2.5\t", "\t-2.5\t", "net.tntp, line 8: length '-2.5' is out of range"),
        (NET, "\t3\t4\t", "\t3.5\t4\t", "net.tntp, line 8: '3.5' is not a node number"),
        (NET, "\t9\t77\t0.15\t4\t0\t0\t1\t;\n", "\t9", "net.tntp, line 11: the file is cut off"),
        (NET, "NODE> 3", "NODE> x", "net.tntp, line 2: 'x' is not a node number"),
        (TRIPS, "1.5", "1,5", "trips.tntp, line 4: expected `destination : flow;`"),
        (TRIPS, "1.5", "-1.5", "trips.tntp, line 4: flow '-1.5' is out of range"),
        (TRIPS, "Origin 1", "", "trips.tntp, line 4: a flow comes before"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, name, old, new, message):
    assert message in refusal(tmp_path, TNTP | {name: TNTP[name].replace(old, new)})


def test_what_is_missing_is_named(tmp_path):
    assert TRIPS in refusal(tmp_path, {NET: TNTP[NET]})
    assert "budget=" in refusal(tmp_path, TNTP, None)
    instance, notes = read(tmp_path, TNTP | {"town_node.tntp": "1 0 0\n"})
    assert instance.coordinates is None and "none for node 2" in notes


@needs_public_data
@pytest.mark.parametrize(
    "name", ["Anaheim", "EMA", "Hessen-Asym", "SiouxFalls", "berlin-center", "friedrichshain-center"]
)
def test_published_networks_obey_the_rule_and_have_scipys_directed_baseline(name):
    path = SHARED / "data" / "tntp" / f"{name}_net.tntp"
    assert path in find_instances(path.parent)
    net, table = path.read_text(), path.with_name(f"{name}_trips.tntp").read_text()
    links = [(int(a), int(b), float(c)) for a, b, c in re.findall(r"(?m)^\s*(\d+)\s+(\d+)\s+\S+\s+(\S+)", net)]
    trips = [
        (origin, int(end), float(flow))
        for block in table.split("Origin")[1:]
        for origin in [int(block.split(maxsplit=1)[0])]
        for end, flow in re.findall(r"(\d+)\s*:\s*([\d.]+)", block)
    ]
    first_thru = int(re.search(r"THRU NODE> (\d+)", net)[1])
    if len(links) < 1000:
        instance = read_instance(path, 8, directed=False)
        assert_obeys_the_rule(instance, both_ways(links), trips, range(first_thru), np.random.default_rng(0), 2)

    # A zone is left from a copy of itself that no link enters.
    size = max(max(link[:2]) for link in links) + 1
    shortest = {(a + size * (a < first_thru), b): length for a, b, length in sorted(links, key=lambda link: -link[2])}
    graph = csr_array(([*shortest.values()], tuple(np.array([*shortest]).T)), shape=(2 * size,) * 2)
    starts, ends, flows = np.array([trip for trip in trips if trip[0] != trip[1] and trip[2]]).T
    origins, row = np.unique(starts.astype(int), return_inverse=True)
    routes = dijkstra(graph, True, origins + size * (origins < first_thru))[row, ends.astype(int)]
    found = baseline(read_instance(path, 8, [].append, directed=True))
    assert found == pytest.approx((routes * flows)[np.isfinite(routes)].sum(), rel=1e-6)
