"""One instance in the forms that planners and their tools save: each gives the clean result, or says why it cannot."""

import csv
import json
import random
import re
import subprocess
import sys
import zipfile
from dataclasses import dataclass

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.formats.tables.sheet import Cells
from tests.reference import SHARED, all_answers, all_pairs, needs_public_data, objective, random_instance

BUDGET = 3000


@dataclass
class Town:
    """Tables of text, each with its header first, and how they are saved."""

    roads: list
    sites: list
    shipments: list
    separator: str = ","
    container: str = "folder"
    names: tuple = ("roads", "sites", "shipments")

    @property
    def tables(self):
        return [self.roads, self.sites, self.shipments]

    def save(self, folder):
        folder.mkdir(exist_ok=True)
        if self.container == "xlsx":
            book = openpyxl.Workbook(write_only=True)
            for name, rows in zip(self.names, self.tables, strict=True):
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append([int(cell) if cell.isdigit() and cell[0] != "0" else cell for cell in row])
            book.save(folder / "town.xlsx")
            return folder / "town.xlsx"
        for name, rows in zip(self.names, self.tables, strict=True):
            with open(folder / f"{name}.csv", "w", newline="", encoding="utf-8") as file:
                csv.writer(file, delimiter=self.separator).writerows(rows)
        if self.container == "zip":
            with zipfile.ZipFile(folder / "town.zip", "w", zipfile.ZIP_DEFLATED) as archive:
                for name in self.names:
                    archive.write(folder / f"{name}.csv", f"town/{name}.csv")
        return folder / "town.zip" if self.container == "zip" else folder


def clean(seed):
    """An instance, and its tables. Costs and counts lie on both sides of 1,000."""
    instance, rng = random_instance(seed, sites=6), np.random.default_rng(seed)
    ends = np.unique(instance.shipments, axis=0)
    costs, weights = np.append([1500, 950], rng.integers(300, 2000, 4)), rng.integers(2, 2500, len(ends))
    weights[:2] = 1200, 45
    fields = instance.roads, instance.lengths, instance.sites, costs, ends, weights
    instance = pads_lab.Instance(instance.intersections, *fields, BUDGET)

    def table(header, places, values):
        return [header, *([*map(str, row)] for row in np.column_stack([places + 1, values]))]

    return instance, Town(
        table(["from", "to", "length"], instance.roads, instance.lengths),
        table(["intersection", "cost"], instance.sites, costs),
        table(["from", "to", "count"], ends, weights),
    )


def assert_same(found, instance):
    """It has the same objective for every answer, and the same costs."""
    units, between = found.units, all_pairs(found)
    assert (found.costs / 10**units.cost_digits).tolist() == instance.costs.tolist()
    for answer, total in all_answers(instance).items():
        assert objective(found, between, answer) == total * 10 ** (units.length_digits + units.weight_digits)


def rename(table, position, *names):
    return lambda town, rng: getattr(town, table)[0].__setitem__(position, rng.choice(names))


def spell(table, positions, change):
    def form(town, rng):
        for row in getattr(town, table)[1:]:
            for position in positions:
                row[position] = change(row[position])

    return form


def add(table, header, cell, first=False):
    def form(town, rng):
        for number, row in enumerate(getattr(town, table)):
            row.insert(0 if first else len(row), str(cell(number)) if number else header)

    return form


def saved_as(field, *values):
    return lambda town, rng: setattr(town, field, rng.choice(values))


def hashed_names(town, rng):
    for table, width in zip(town.tables, (2, 1, 2), strict=True):
        for row in table[1:]:
            row[:width] = [f"Gate #{cell}" for cell in row[:width]]


def zone_headers(town, rng):
    town.shipments[0][:2] = rng.choice([["origin_zone", "destination_zone"], ["orig_taz", "dest_taz"], ["O", "D"]])


def totals(town, rng):
    town.shipments.append(["Total", "", str(sum(int(row[2]) for row in town.shipments[1:]))])


def island(town, rng):
    town.roads.append(["901", "902", "7"])


def as_matrix(town, rng):
    counts = {(row[0], row[1]): row[2] for row in town.shipments[1:]}
    places = sorted({name for pair in counts for name in pair})
    town.shipments = [["", *places], *([a, *(counts.get((a, b), "") for b in places)] for a in places)]


# In the order in which they can be applied. Of those on one line, a file has at most one.
CLEAR = [
    {"island": island},
    {
        "totals": totals,
        "matrix": as_matrix,
        "thousands": spell("shipments", [2], lambda cell: f"{int(cell):,}.0"),
        "float ids": spell("shipments", [0, 1], lambda cell: f"{cell}.0"),
        "hashes": hashed_names,
        "zones": zone_headers,
        "count header": rename("shipments", 2, "Number of trips", "volume", "total", "Trips (per day)", "FLOW"),
    },
    {
        "dollars": spell("sites", [1], lambda cell: f"${int(cell):,}.00"),
        "euros": spell("sites", [1], lambda cell: f"{int(cell):,}".replace(",", ".") + ",00 €"),
    },
    {"decimal lengths": spell("roads", [2], lambda cell: f"{cell}.0")},
    {"length header": rename("roads", 2, "Shape_Length", "length_m", "Distance (km)")},
    {"site header": rename("sites", 0, "nearest_node", "node_id", "Junction")},
    {"geometry": add("roads", "geometry", lambda number: f"LINESTRING ({'1 2, ' * 30_000 * (number == 3)}3 4)")},
    {"road ids": add("roads", "id", int, first=True)},
    {"site ids": add("sites", "id", int, first=True)},
    {"separator": saved_as("separator", ";", "\t")},
    {"other names": saved_as("names", ("edges", "candidates", "demand"), ("Links", "Sites", "trips"))},
    {"container": saved_as("container", "zip", "xlsx")},
]
# Each with the key that settles it.
DOUBTFUL = {
    "two lengths": (add("roads", "length_m", lambda number: 3 * number % 7 + 1), {"length": "3"}),
    "two counts": (add("shipments", "total_count", lambda number: 5 * number % 7 + 1), {"count": "3"}),
    "points for thousands": (
        spell("sites", [1], lambda cell: f"{int(cell):,}".replace(",", ".")),
        {"cost_decimal": "comma"},
    ),
    "leading zeros": (spell("roads", [0], lambda cell: cell.zfill(3)), {"ids": "numbers"}),
}
EVERY = {name: form for line in CLEAR for name, form in line.items()}


def read(town, folder, **keys):
    notes = []
    return pads_lab.read(town.save(folder), BUDGET, notes.append, **keys), "\n".join(notes)


@pytest.mark.parametrize("name", EVERY)
def test_each_clear_form_is_read(tmp_path, name):
    instance, town = clean(0)
    EVERY[name](town, random.Random(0))
    assert_same(read(town, tmp_path)[0], instance)


@pytest.mark.parametrize("name", DOUBTFUL)
def test_each_doubtful_form_is_refused_with_the_key_that_settles_it(tmp_path, name):
    (instance, town), (form, keys) = clean(0), DOUBTFUL[name]
    form(town, None)
    with pytest.raises(InputError, match=rf"read\.{next(iter(keys))}="):
        read(town, tmp_path)
    assert_same(read(town, tmp_path, **keys)[0], instance)


@pytest.mark.parametrize("seed", range(150))
def test_any_mix_is_read_and_with_a_doubtful_form_it_may_be_refused(tmp_path, seed):
    (instance, town), rng = clean(seed), random.Random(seed)
    chosen = [rng.choice([*line]) for line in CLEAR if rng.random() < 0.5]
    doubtful = rng.choice([*DOUBTFUL]) if seed % 3 == 0 else None
    if doubtful:
        DOUBTFUL[doubtful][0](town, rng)
        chosen = [name for name in chosen if name not in (*CLEAR[1], *CLEAR[2])]
    for name in chosen:
        EVERY[name](town, rng)
    try:
        found = read(town, tmp_path)[0]
    except InputError as error:
        assert doubtful and "read." in str(error), chosen
    else:
        assert_same(found, instance)


def test_ids_that_a_spreadsheet_rounded_are_refused(tmp_path):
    town = clean(0)[1]
    town.roads[3][0] = "2.2E+11"
    with pytest.raises(InputError, match=r"line 4: the id '2\.2E\+11' has lost digits"):
        read(town, tmp_path)


@pytest.mark.parametrize(
    "change", [lambda cell: f"{int(cell):.2E}", lambda cell: chr(0xFF10 + int(cell[0])) + cell[1:]]
)
def test_ids_that_have_lost_nothing_are_read(tmp_path, change):
    instance, town = clean(0)
    spell("roads", [0], change)(town, None)
    assert_same(read(town, tmp_path)[0], instance)


def test_a_spreadsheets_error_is_no_comment_and_a_missing_id_is_named(tmp_path):
    town = clean(0)[1]
    town.roads.append(["NaN", "1", "5"])
    assert "'NaN' as one intersection, though it looks like a missing id" in read(town, tmp_path)[1]
    town.shipments[2][0] = "#REF!"
    with pytest.raises(InputError, match="line 3: '#REF!' is a spreadsheet's error"):
        read(town, tmp_path)


def test_without_a_count_a_warning_names_every_number_column(tmp_path):
    town = clean(0)[1]
    town.shipments[0][2] = "zq"
    for number in range(14):
        add("shipments", f"zq{number}", lambda row: row % 3)(town, None)
    instance, notes = read(town, tmp_path)
    assert set(instance.weights) == {1} and "warning" in notes and "'zq13'" in notes and "read.count=" in notes


@pytest.mark.parametrize("marked", [False, True])
def test_an_existing_pad_is_always_open_and_costs_may_be_missing(tmp_path, marked):
    town = clean(0)[1]
    if marked:
        add("sites", "existing", lambda number: "yes" if number == 2 else "no")(town, None)
    else:
        town.sites[2][1] = "0"
    assert pads_lab.evaluate(read(town, tmp_path)[0], []).sites == (2,)
    town.sites = [row[:1] for row in town.sites]
    assert set(read(town, tmp_path)[0].costs) == {1}


def test_a_trip_between_pieces_is_refused_or_dropped_and_one_way_links_are_counted(tmp_path):
    instance, town = clean(0)
    island(town, None)
    town.shipments.append(["1", "901", "5"])
    add("roads", "oneway", lambda number: int(number == len(town.roads) - 1))(town, None)
    with pytest.raises(InputError, match=r"no route joins '1' and '901'.*read\.unroutable=drop"):
        read(town, tmp_path)
    found, notes = read(town, tmp_path, unroutable="drop")
    assert_same(found, instance)
    assert "1 one-way link" in notes and "dropped 1 piece" in notes


def test_the_file_that_was_named_is_read(tmp_path):
    instance, town = clean(0)
    town.save(tmp_path)
    (tmp_path / "roads.tsv").write_text("\n".join(map("\t".join, town.roads)))
    (tmp_path / "roads.csv").write_text("from,to,length\n1,2,3\n")
    assert_same(pads_lab.read(tmp_path / "roads.tsv", BUDGET), instance)


def test_a_graph_with_points_that_snap_and_frames_with_their_ends_in_the_index():
    instance, notes = clean(0)[0], []
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": 100.0 * node, "y": 500.0}) for node in range(instance.intersections))
    graph.add_weighted_edges_from(np.column_stack([instance.roads, instance.lengths]).tolist(), "length")
    sites = pd.DataFrame({"x": 100.0 * instance.sites + 3, "y": 504.0, "cost": instance.costs})
    index = pd.MultiIndex.from_arrays(instance.shipments.T, names=["origin", "destination"])
    trips = pd.DataFrame({"trips": instance.weights}, index)
    assert_same(pads_lab.from_graph(graph, sites, trips, BUDGET, notes.append), instance)
    assert any("the largest snap is 5," in note for note in notes)


def test_the_answer_comes_back_as_tables_and_never_replaces_the_input(tmp_path, capsys):
    instance, town = clean(0)
    hashed_names(town, None)
    command = ["solve", str(town.save(tmp_path / "town")), f"budget={BUDGET}", "--json"]
    assert main([*command, f"tables={tmp_path}"]) == 0
    answer = json.loads(capsys.readouterr().out)
    pads, shipments = pd.read_csv(tmp_path / "pads.csv"), pd.read_csv(tmp_path / "shipments.csv")
    assert pads["intersection"].tolist() == answer["pads"] and pads["cost"].sum() == answer["cost"]
    assert shipments["saving"].sum() == answer["baseline"] - min(all_answers(instance).values())
    assert pads["load"].sum() == 2 * shipments.dropna()["count"].sum()
    assert main([*command, f"tables={tmp_path / 'town'}"]) == 2 and "would be lost" in capsys.readouterr().err


@pytest.mark.parametrize("member", ["roads.csv", "xl/worksheets/sheet1.xml", "xl/sharedStrings.xml"])
def test_an_archive_that_unpacks_past_the_limits_is_refused_under_a_memory_cap(tmp_path, member):
    others = ["sites.csv", "shipments.csv"] if member == "roads.csv" else ["[Content_Types].xml"]
    with zipfile.ZipFile(tmp_path / "big.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in others:
            archive.writestr(name, "a,b\n")
        with archive.open(member, "w") as file:
            for _ in range(33 if "Strings" in member else 513):
                file.write(b" " * 2**20)
    script = (
        "import resource, sys; from pads_lab.formats.read import read_instance; import pads_lab.formats.tables.files;"
        "resource.setrlimit(resource.RLIMIT_DATA, (400 << 20,) * 2); read_instance(sys.argv[1], 1)"
    )
    done = subprocess.run([sys.executable, "-c", script, tmp_path / "big.zip"], capture_output=True, text=True)
    assert "InputError" in done.stderr and "too large" in done.stderr


@needs_public_data
@pytest.mark.parametrize("kind", ["tables", "networks"])
def test_the_collected_cases(capsys, kind):
    folder = SHARED / "cases" / kind
    for row in csv.DictReader((folder / "expected.csv").read_text().splitlines()):
        if main(["solve", str(folder / row["path"]), f"budget={row['budget']}", "--json"]) == 2:
            assert row["outcome"] != "read" and re.search(r"read\.|never calculated", capsys.readouterr().err), row
            continue
        found, keys = json.loads(capsys.readouterr().out), row.keys() & {"score", "baseline", "objective"}
        assert [found[key] for key in keys] == pytest.approx(
            [float(row[key]) for key in keys], abs=0.5 * (kind == "networks"), rel=0
        ), row


@pytest.mark.parametrize("odd", ["\ud800", "a\0b"])
def test_a_long_column_is_indexed_as_a_short_one_is(odd):
    cells = ["b", "", " é ", odd, "b", "7"]
    short, long = Cells.of(cells), Cells.of(cells * 60_000)
    assert long.texts == short.texts and long.codes.tolist() == short.codes.tolist() * 60_000
