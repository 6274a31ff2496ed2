"""Real networks as tables and graphs: zones, centroids, uses, directions, and numbers that must not change."""

import re
import warnings
import zipfile

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import pads_lab
from pads_lab.errors import InputError
from tests.formats.samples import assert_obeys_the_rule, baseline, described, read, refusal, save, totals


def csv(header, rows):
    return "".join(f"{','.join(map(str, row))}\n" for row in (header.split(","), *rows))


def street(zones, trips=((1, 2, 1),), **files):
    """Nodes 1 to 9 in a row, 10 apart. `zones` gives some of them a zone."""
    return {
        "link.csv": csv("from_node_id,to_node_id,length", [(node, node + 1, 10) for node in range(1, 9)]),
        "node.csv": csv("node_id,zone_id,x_coord,y_coord", [(n, zones.get(n, ""), 100 * n, 500) for n in range(1, 10)]),
        "demand.csv": csv("o_zone_id,d_zone_id,volume", trips),
    } | {f"{name}.csv": text for name, text in files.items()}


def ends(folder, files, **keys):
    instance, _ = read(folder, files, 2, **keys)
    return [[int(instance.units.names[end]) for end in trip] for trip in instance.shipments]


SQUARE = '"POLYGON (({0} 400, {1} 400, {1} 600, {0} 600, {0} 400))"'


@pytest.mark.parametrize(
    ("zones", "table", "nodes"),
    [
        ({4: 1, 8: 2}, None, [4, 8]),
        ({3: 1, 4: 1, 5: 1, 8: 2}, None, [4, 8]),
        ({1: 1, 2: 1, 3: 1, 6: 2, 7: 2, 8: 2}, None, [2, 7]),  # node 1 is in zone 1 by chance
        ({1: 1, 5: 1, 6: 1, 2: 2, 8: 2, 9: 2}, None, [1, 2]),  # but not so in every zone
        ({}, None, [1, 2]),
        (dict.fromkeys(range(1, 10), 0), None, [1, 2]),
        ({}, "zone_id,x_coord,y_coord\n1,410,480\n2,790,500\n", [4, 8]),
        ({}, "zone_id,name,centroid_x,centroid_y\n1,A,410,480\n2,B,790,500\n", [4, 8]),
        ({}, "zone_id,centroid\n1,POINT (410 480)\n2,POINT (790 500)\n", [4, 8]),
        ({}, f"zone_id,boundary\n1,{SQUARE.format(300, 500)}\n2,{SQUARE.format(700, 900)}\n", [4, 8]),
        ({}, "zone_id,centroid\n9,\n1,SRID=3857;POINT(410 480)\n2,SRID=3857;POINT(790 500)\n", [4, 8]),
        ({}, "zone_id,centroid_node_id\n1.0,4\n2.0,8\n", [4, 8]),
        ({}, "zone_id,node_id,x,y\n1,,410,480\n2,,790,500\n", [4, 8]),
        ({8: 2}, "zone_id,x_coord,y_coord\n1,410,480\n2,,\n", [4, 8]),
        ({3: 1, 4: 1, 5: 1, 8: 2}, "zone_id,x_coord,y_coord\n1,310,500\n", [3, 8]),
        ({3: 1, 4: 1, 5: 2, 6: 2, 7: 2}, "zone_id,x_coord,y_coord\n1,480,500\n", [4, 6]),  # not into its neighbour
        ({4: 1, 8: 2}, "tract,area\nA,5\n", [4, 8]),
    ],
)
def test_where_a_zone_is(tmp_path, zones, table, nodes):
    files = street(zones, **({"zone": table} if table else {}))
    assert ends(tmp_path, files) == [nodes]
    assert ends(tmp_path, files, zone_ids="nodes") == [[1, 2]]


def test_a_table_of_zones_that_cannot_be_followed_is_not_passed_over(tmp_path):
    assert "zone '1' has no node" in refusal(tmp_path, street({}, zone="zone_id,centroid_node_id\n1,77\n2,88\n"))
    notes = read(tmp_path, street({}, zone="zone_id,rechts,hoch\n1,410,480\n2,790,500\n"), 2)[1]
    assert "warning: ignored the zones' 'rechts', 'hoch'" in str(notes)


def test_without_coordinates_the_roads_say_which_node_is_central(tmp_path):
    nodes = csv("node_id,zone_id", [(3, 1), (4, 1), (5, 1), (8, 2)])
    assert ends(tmp_path, street({}, node=nodes)) == [[4, 8]]


def test_a_zone_without_a_node_changes_no_other(tmp_path):
    assert ends(tmp_path, street({4: 1, 8: 2}, [(1, 2, 1), (1, 3, 0)])) == [[4, 8]]
    files = street({4: 1, 8: 2}, [(1, 2, 1), (1, 3, 5)])
    assert re.search(r"line 3: zone '3' has no node.*zone_ids=nodes.*unroutable=drop", refusal(tmp_path, files))
    assert ends(tmp_path, files, unroutable="drop") == [[4, 8]]
    assert ends(tmp_path, street({1: 1, 2: 2}, [(1, 2, 1), (1, 3, 5)])) == [[1, 2], [1, 3]]


def test_demand_between_nodes_stays_so_where_nodes_have_zones(tmp_path):
    files = street({node: 1 + node // 5 for node in range(1, 10)}, demand="from,to,volume\n1,9,1\n3,7,1\n")
    assert ends(tmp_path, files) == [[1, 9], [3, 7]]


def test_the_names_of_gmns_win_a_tie(tmp_path):
    files = street({}, demand="o_zone_name,o_zone_id,d_zone_id,total,volume\n2,1,2,9,3\n")
    files["node.csv"] = csv(
        "intersection_id,node_id,zone_id,lon,x_coord,y_coord", [(1, 4, 1, 7, 0, 0), (2, 8, 2, 8, 1, 0)]
    )
    assert baseline(read(tmp_path, files)[0]) == 3 * 40


@pytest.mark.parametrize("seed", range(60))
def test_routes_stay_out_of_centroids_and_keep_to_their_directions(tmp_path, seed):
    rng, directed = np.random.default_rng(seed), seed % 2 == 0
    links = [(*rng.choice(10, 2).tolist(), rng.integers(0, 9) ** 3 / 4, rng.choice([1, 0, -1])) for _ in range(20)]
    trips = [(*rng.choice(6, 2).tolist(), rng.integers(0, 30) / 10) for _ in range(12)]
    header, yes, no = [("node_type", "Centroid", "signal"), ("is_centroid", 1, 0), ("type", "zone_centroid", "")][
        seed % 3
    ]
    files = {
        "link.csv": csv("from_node_id,to_node_id,length,One Way", links),
        "node.csv": csv(f"node_id,zone_id,{header}", [(n, 50 + n, yes if n < 4 else no) for n in range(10)]),
        "demand.csv": csv("o_zone_id,d_zone_id,volume", [(50 + a, 50 + b, flow) for a, b, flow in trips]),
    }
    arcs = [(a, b, length) for a, b, length, way in links if way >= 0 or not directed]
    arcs += [(b, a, length) for a, b, length, way in links if way <= 0 or not directed]
    try:
        instance, _ = read(tmp_path, files, 3, directed=directed, unroutable="drop")
    except InputError as error:
        assert "no shipment is left" in str(error) and totals(arcs, trips, range(4), [])[0] == 0
        return
    assert all(int(instance.units.names[site]) >= 4 for site in instance.sites)
    assert_obeys_the_rule(instance, arcs, trips, range(4), rng, 3)
    opened, _ = read(tmp_path, files, 3, directed=directed, unroutable="drop", centroids="none")
    assert baseline(opened) == pytest.approx(totals(arcs, trips, (), [])[0])


def test_a_site_may_be_a_centroid_only_where_no_route_could_pass(tmp_path):
    links = [(1, 3, 1), (2, 3, 1), (2, 4, 1), (3, 4, 9)]
    files = {
        "link.csv": csv("from_node_id,to_node_id,length", links),
        "node.csv": "node_id,node_type\n1,centroid\n2,centroid\n",
        "demand.csv": "o_node_id,d_node_id,volume\n1,4,1\n2,4,1\n",
    }
    instance, _ = read(tmp_path, files | {"sites.csv": "node_id\n1\n4\n"})
    assert [described(instance, sites)["objective"] for sites in ([], [1, 2])] == [11, 1]
    assert "line 2: '2' is a centroid" in refusal(tmp_path, files | {"sites.csv": "node_id\n2\n4\n"})


@pytest.mark.parametrize(
    ("use", "length"), [(None, 5), ("all", 1), ("walk", 1), ("bus", 2), ("truck", 7), ("bus+truck", 2), ("hov2", 5)]
)
def test_links_that_bar_the_use_are_left_out(tmp_path, use, length):
    uses = {1: '"WALK, BIKE"', 2: "bus", 5: "sov;hov2", 7: "ALL", 8: ""}
    links = csv("from_node_id,to_node_id,length,allowed_uses", [(1, 2, *link) for link in uses.items()])
    assert baseline(read(tmp_path, street({}, link=links), use=use)[0]) == length


def test_a_barred_link_needs_no_length_and_a_use_that_is_unknown_is_named(tmp_path):
    header = "from_node_id,to_node_id,length,allowed_uses"
    instance, notes = read(tmp_path, street({}, link=csv(header, [(1, 2, "", "walk"), (1, 2, 4, "van")])))
    assert baseline(instance) == 4 and "warning: took the use 'van' as driving" in notes
    assert "read.use=walk" in refusal(tmp_path, street({}, link=csv(header, [(1, 2, 4, "walk")])))
    assert "read.use=auto" in refusal(
        tmp_path, street({}, link=csv(header, [(1, 2, 4, "auto"), (1, 2, 5, "")])), use="atuo"
    )
    assert "read.use=all" in refusal(tmp_path, street({}, link=csv(header, [(1, 2, 4, "walk"), (2, 3, 4, "auto")])))


@pytest.mark.parametrize(
    ("header", "cell", "length"),
    [
        ("directed", "true", 9),
        ("directed", "0", 1),
        ("directed", "", 9),
        ("oneway", "", 1),
        ("oneway", "-1", 1),
        ("dir_flag", "-1", 9),
        ("dir_flag", "0", 1),
        ("lanes", "0", 9),
    ],
)
def test_what_makes_a_link_one_way(tmp_path, header, cell, length):
    links = csv(f"from_node_id,to_node_id,length,{header}", [(2, 1, 1, cell), (1, 2, 9, 1)])
    assert baseline(read(tmp_path, street({}, link=links), directed=True)[0]) == length
    assert baseline(read(tmp_path, street({}, link=links))[0]) == 1


def test_a_trip_against_the_only_road_is_refused_with_its_line(tmp_path):
    message = refusal(tmp_path, street({}, [(1, 2, 1), (5, 3, 1)]), directed=True)
    assert re.search(r"demand.csv, line 3: .*no route leads from '5' to '3'.*unroutable=drop", message)


def test_a_graph_loses_its_directions_only_with_a_warning():
    graph = nx.DiGraph([(0, 1, {"length": 1}), (1, 2, {"length": 2}), (2, 0, {"length": 4})])
    with pytest.warns(UserWarning, match="3 one-way links .*directed=True"):
        assert baseline(pads_lab.from_graph(graph, None, [(1, 0)], 2)) == 1
    with warnings.catch_warnings(action="error"):
        assert baseline(pads_lab.from_graph(graph, None, [(1, 0)], 2, directed=True)) == 6
        assert baseline(pads_lab.from_graph(graph.to_undirected(), None, [(1, 0)], 2, directed=True)) == 1


def test_frames_may_come_with_their_zones():
    roads, nodes = [(1, 2, 3), (2, 3, 4)], pd.DataFrame({"node": [1, 2, 3], "x": [0, 300, 700], "y": 500})
    zones, trips = (
        pd.DataFrame({"zone": [1, 2], "x": [690, 310], "y": 500}),
        pd.DataFrame({"from_zone": [1], "to_zone": [2]}),
    )
    assert baseline(pads_lab.from_tables(roads, None, trips, 2, nodes=nodes, zones=zones)) == 4


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("closed", [(1, 4, 1e15), (4, 5, 1e15), (4, 5, 999_999_999_999)])
def test_a_huge_length_rounds_no_other_away(closed, directed):
    roads = [(1, 2, 0.0125), (2, 3, 0.05), (3, 4, 0.2), closed]
    instance = pads_lab.from_tables(roads, None, [(1, 4)], 2, directed=directed)
    assert (baseline(instance), described(instance, [2, 4])["objective"]) == (0.2625, 0.0125)


def test_a_huge_cost_stays_out_of_reach_and_what_cannot_be_exact_is_refused():
    roads = [(1, 2, 0.0125), (2, 3, 0.05), (3, 4, 1e15)]
    instance = pads_lab.from_tables(roads[:2], {1: 0.25, 2: 1e12, 3: 0.5}, [(1, 3)], 0.75)
    assert pads_lab.solve(instance).sites == (1, 3)
    with pytest.raises(InputError, match=r"the length 1e\+15 is so large that the others would be rounded"):
        pads_lab.from_tables(roads, None, [(1, 4)], 2)
    with pytest.raises(InputError, match="the count 100000000000 is so large"):
        pads_lab.from_tables(roads[:2], None, [(1, 2, 0.25), (2, 3, 0.5), (1, 3, 1e11)], 2)


def workbook(folder, results, header="volume"):
    """Its counts are formulas with these results, and it asks to be calculated when it is opened."""
    book = openpyxl.Workbook()
    book.active.title = "roads"
    tables = {"roads": [["from", "to", "length"], [1, 2, 5]], "sites": [["node"], [1]]}
    for name, rows in (tables | {"shipments": [["from", "to", header], [1, 2, "=1+2"], [2, 1, "=0*3"]]}).items():
        sheet = book[name] if name in book else book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(folder / "plain.xlsx")
    with zipfile.ZipFile(folder / "plain.xlsx") as plain, zipfile.ZipFile(folder / "town.xlsx", "w") as town:
        cells = iter(results)
        for name in plain.namelist():
            town.writestr(
                name, re.sub(r"</f><v ?(/>|></v>)", lambda _: f"</f><v>{next(cells)}</v>", plain.read(name).decode())
            )
    return folder / "town.xlsx"


@pytest.mark.parametrize("results", [("", ""), (0, 0), (3, "")])
def test_formulas_that_were_never_calculated_are_refused_where_they_are_read(tmp_path, results):
    with pytest.raises(InputError, match=r"sheet 'shipments', row \d: a formula was never calculated"):
        pads_lab.read(workbook(tmp_path, results), 1)
    assert baseline(pads_lab.read(workbook(tmp_path, results, "speed"), 1, count="none")) == 10
    assert baseline(pads_lab.read(workbook(tmp_path, (3, 0)), 1)) == 15


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<?xml version="1.0"?>\n<graphml xmlns="g"><graph/></graphml>', "is GraphML.*read_graphml.*from_graph"),
        ('<?xml version="1.0"?>\n<osm version="0.6"></osm>', "is OpenStreetMap XML.*from_graph"),
        ('<net version="1.9">\n<edge id="1"/></net>', "is XML.*roads.csv"),
        ("c roads\nc\np sp 2 1\na 1 2 7\n", "is DIMACS.*roads.csv"),
        ("p edge 2 1\ne 1 2\n", "is DIMACS"),
        ('{"type": "FeatureCollection"}', "is JSON"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_the_way_in(tmp_path, text, message):
    for keys in ({}, {"budget": 2, "directed": True}):
        with pytest.raises(InputError, match=message):
            pads_lab.read(save(tmp_path, {"network.txt": text}), **keys)
