"""Folders of CSV files, and DataFrames."""

import io
import re
import unicodedata

import numpy as np
import pandas as pd
import pytest

from pads_lab.api.tables import from_tables
from pads_lab.errors import InputError
from pads_lab.formats.answer import describe
from pads_lab.formats.read import read_instance
from pads_lab.oracles.reference import ScipyOracle
from tests.formats.samples import SAVED, TABLES, read, refusal

ROADS, SITES, SHIPMENTS = TABLES
NAMES = ("Mühle", "NA", "007", "8", "Café Nord")


def each_row(change):
    return lambda text: "".join(",".join(change(line.split(","))) + "\n" for line in text.splitlines())


SPELLINGS = SAVED | {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";"),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quoted decimal commas": lambda text: re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', text),
    "title": lambda text: 'Costs from "the farm, to date\n,,\n' + text,
    "separator line": lambda text: "sep=;\n" + text.replace(",", ";"),
    "commented header": lambda text: "# " + text,
    "comment saved by a spreadsheet": lambda text: text + '"# checked, twice",,\n',
    "header case": lambda text: re.sub(".*", lambda header: header[0].upper(), text, count=1),
    "other headers": lambda text: text.replace("from,to", "Source ID,target_node").replace("length", "Length (km)"),
    "reversed": each_row(lambda row: row[::-1]),
    "extra columns": each_row(lambda row: ["id", *row, '"a, ""b""\n# c"']),
    "padded quotes": each_row(lambda row: [f' "{cell}" ' for cell in row]),
    "trailing separators": lambda text: text.replace("\n", ",\n").replace(",\n", "\n", 1) + ",,,\n",
    "accents stored apart": lambda text: unicodedata.normalize("NFD", text),
    "one stray byte": lambda text: text.encode().replace("ü".encode(), b"\xfc", 1),
}


def frames():
    return [pd.read_csv(io.StringIO(text), dtype=str, keep_default_na=False) for text in TABLES.values()]


def with_lengths(*lengths, separator=","):
    rows = [("from", "to", "length"), *zip(NAMES, NAMES[1:], [*lengths, 1, 1, 1], strict=False)]
    return TABLES | {ROADS: "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)}


def test_answers_come_in_the_users_names_and_units(tmp_path):
    instance, notes = read(tmp_path, TABLES, 7.5)
    assert describe(instance, ScipyOracle()(instance).evaluate([1, 2])) == {
        "sites": [1, 2],
        "pads": ["NA", "8"],
        "cost": 7.5,
        "objective": 2 * 4.5 + 8.5 + 3 * 8.25,
        "baseline": 2 * 20.75 + 24.75 + 3 * 16,
        "score": 630197,
    }
    assert "scaled lengths by 100" in notes
    assert read_instance(tmp_path / SITES, 7.5).digest == instance.digest


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize("changed", [[ROADS], [SITES, SHIPMENTS], list(TABLES)])
def test_every_spelling_gives_the_same(tmp_path, spelling, changed):
    def content(instance):
        names = np.array(instance.units.names)
        arrays = np.sort(names[instance.roads]), names[instance.sites], names[instance.shipments]
        return [array.tolist() for array in (*arrays, instance.lengths, instance.costs, instance.weights)]

    instance, _ = read(tmp_path, TABLES | {name: SPELLINGS[spelling](TABLES[name]) for name in changed})
    assert content(instance) == content(read(tmp_path, TABLES)[0])


@pytest.mark.parametrize("name", ["#7", "Gate #7", "null", "1e3", "=A1"])
def test_odd_names_stay_names(tmp_path, name):
    files = {file: re.sub(r"\b8\b", name, text) for file, text in TABLES.items()}
    instance, _ = read(tmp_path, files)
    assert instance.units.names[3] == name
    assert instance.digest == read(tmp_path, TABLES)[0].digest


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["1,250", "2,5"], ";", [1.25, 2.5]),
        (["1,250", "0,125"], ",", [1.25, 0.125]),
        (["1.250", "0.850"], ";", [1.25, 0.85]),
        (["1,250", "2"], ",", [1250, 2]),
        (["1,250", "2.5"], ",", [1250, 2.5]),
        (["1.250", "2,5"], ";", [1250, 2.5]),
        (["1.250", "1.250.000"], ";", [1250, 1_250_000]),
        (["2.5", "2,5"], ";", [2.5, 2.5]),
        (["1,250", "2,000.5"], ",", [1250, 2000.5]),
        (["1.250", "2.000,5"], ";", [1250, 2000.5]),
        (["1 250,5", "1.200E+03"], ";", [1250.5, 1200]),
        (["0.30000000000000004", "0"], ",", [0.3, 0]),
    ],
)
def test_decimal_marks_are_told_from_the_column(tmp_path, cells, separator, values):
    instance, _ = read(tmp_path, with_lengths(*cells, separator=separator))
    assert (instance.lengths[:2] / 10**instance.units.length_digits).tolist() == values


@pytest.mark.parametrize("cells", [["1,250", "2"], ["1.250", "2"], ["1,250", "2.5", "2,5"], ["1.250", "1,250"]])
def test_what_could_be_thousands_is_refused(tmp_path, cells):
    assert f"roads.csv, line 2: length '{cells[0]}' is ambiguous" in refusal(
        tmp_path, with_lengths(*cells, separator=";")
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (ROADS, "4.25", "4,25", "line 3: the row has 4 cells and the header 3"),
        (ROADS, "4.25", "far", "line 3: length 'far' is not a number"),
        (ROADS, "4.25", "nan", "line 3: length 'nan' is not a number"),
        (ROADS, "4.25", "-4", "line 3: length '-4' is out of range"),
        (ROADS, "4.25", "1" * 20, "line 3: length '11111111111111111111' is out of range"),
        (ROADS, "4.25", "", "line 3: the length is empty"),
        (ROADS, "NA,007", 'NA,"007', "line 3: a quote is not closed"),
        (ROADS, "NA,007", "NA,", "line 3: the column 'to' is empty"),
        (ROADS, "length", "time", "line 1: no column is named 'length'"),
        (SITES, "NA,", "na,", "line 2: no road touches intersection 'na'; is it 'NA'?"),
        (SITES, "8,4", "NA,4", "line 3: intersection 'NA' already has a site"),
        (SITES, "8,4", "8,-1", "line 3: cost '-1' is out of range"),
        (SHIPMENTS, "8,2", "8,1.000", "line 2: count '1.000' is ambiguous"),
    ],
)
def test_a_fault_is_named_with_its_file_and_line(tmp_path, name, old, new, message):
    assert f"{name}, {message}" in refusal(tmp_path, TABLES | {name: TABLES[name].replace(old, new, 1)})


def test_a_split_decimal_cannot_hide_in_an_empty_column(tmp_path):
    roads = TABLES[ROADS].replace("\n", ",\n").replace("length,", "length,note").replace("4.25", "4,25")
    assert "line 3: the row has 5 cells" in refusal(tmp_path, TABLES | {ROADS: roads})


def test_what_is_missing_is_named(tmp_path):
    assert "sites.csv is missing" in refusal(tmp_path, {ROADS: TABLES[ROADS]})
    assert "budget=" in refusal(tmp_path, TABLES, None)


def test_what_is_dropped_or_ignored_is_said(tmp_path):
    instance, notes = read(tmp_path, TABLES | {SHIPMENTS: "from,to,count,tons\nNA,8,0\n8,8,2\nNA,007,\n#NA,8,1,1\n"})
    assert instance.weights.tolist() == [1]
    for note in ("dropped 2 shipments", "1 empty count", "ignored 'tons'", "skipped 1 row"):
        assert note in notes


def test_decimal_costs_meet_the_budget_exactly(tmp_path):
    files = TABLES | {SITES: f"intersection,cost\nNA,0.1\n8,0.2\n007,{0.1 + 0.2}\n"}
    assert read(tmp_path, files, 0.3)[0].costs.tolist() == [1, 2, 3]
    assert [read(tmp_path, files, budget)[0].budget for budget in (0.3, "0.299", 0.7 + 0.1)] == [3, 2, 8]
    thirds, notes = read(tmp_path, TABLES | {SITES: f"intersection,cost\nNA,{1 / 3}\n"}, 1)
    assert 3 * thirds.costs[0] > thirds.budget and "rounded 1 cost up" in notes


def test_frames_give_what_files_do(tmp_path):
    roads, sites, shipments = frames()
    typed = roads.astype({"length": np.float32}), sites.astype({"cost": float}), shipments.astype({"count": "Int64"})
    assert from_tables(roads, sites, shipments, 8).digest == read(tmp_path, TABLES)[0].digest
    assert from_tables(*typed, 8).digest == read(tmp_path, TABLES)[0].digest


def test_frames_may_number_their_intersections_in_any_type():
    roads = pd.DataFrame({"from": [0, 1], "to": [1.0, 2.0], "length": np.float32([0.1, 2])})
    instance = from_tables(roads, pd.DataFrame({"node": ["2"], "cost": [1]}), roads[["from", "to"]], 1)
    assert (instance.units.names, instance.lengths.tolist()) == (("0", "1", "2"), [1, 20])


def test_a_name_that_pandas_lost_is_explained():
    roads, sites, shipments = frames()
    with pytest.raises(InputError, match=r"roads, index 1: .* keep_default_na=False"):
        from_tables(pd.read_csv(io.StringIO(TABLES[ROADS])), sites, shipments, 8)
    with pytest.raises(InputError, match="sites must be a pandas DataFrame"):
        from_tables(roads, [], shipments, 8)
