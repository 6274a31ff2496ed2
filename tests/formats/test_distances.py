"""Tables of distances from clients to sites, against enumeration."""

import io
import itertools
import json

import numpy as np
import pandas as pd
import pytest

import pads_lab
from pads_lab.cli.main import main
from pads_lab.errors import InputError
from pads_lab.formats.read import find_instances
from pads_lab.formats.tables import delimited
from tests.formats.samples import SAVED, described, save
from tests.reference import SHARED, needs_public_data

CLIENTS, SITES = ["Mühle", "007", "NA", "Hill", "Quay"], ["North", "East", "South", "West"]
DISTANCES = np.array([[1.5, 9, 4, 7], [8, 2.25, np.inf, 5], [3, 6, 0.5, 1250.5], [7, 4, 6, 0], [2, 8, 5, 3]])
WEIGHTS, COSTS = np.array([10, 2.5, 7, 1, 30]), np.array([4, 2.5, 6, 3])
GRID = pd.DataFrame(DISTANCES, CLIENTS, SITES)
WEIGHTED = GRID.assign(population=WEIGHTS)
PAIRS = pd.DataFrame(
    [(c, s, DISTANCES[i, j], WEIGHTS[i], COSTS[j]) for i, c in enumerate(CLIENTS) for j, s in enumerate(SITES)],
    columns=["client", "site", "distance", "weight", "cost"],
)
LONG = PAIRS.drop(columns="cost")
PEOPLE = pd.DataFrame({"row": range(5), "tract": CLIENTS, "pop_2020": WEIGHTS}).iloc[::-1].to_csv(index=False)


def read(folder, text, beside=(), **keys):
    notes = []
    path = save(folder, {"d.csv": text, **dict(beside)}) / "d.csv"
    return pads_lab.read(path, notify=notes.append, **({} if "budget" in keys else {"medians": 2}) | keys), "\n".join(
        notes
    )


def assert_same(instance, weights=WEIGHTS):
    for pair in itertools.combinations(range(4), 2):
        found = described(instance, [site + 1 for site in pair])
        assert found["objective"] == weights @ DISTANCES[:, pair].min(axis=1)
        assert found["pads"] == [SITES[site] for site in pair]


def long(*header, frame=LONG):
    return frame.to_csv(index=False, header=header or True)


FORMS = {
    "matrix": (WEIGHTED.to_csv(), {}),
    "with a corner and gaps": (WEIGHTED.replace(np.inf, np.nan).to_csv(index_label="client"), {}),
    "decimal commas": (WEIGHTED.to_csv(sep=";", decimal=","), {}),
    "with a title": ("Distances in km\n\n" + WEIGHTED.to_csv(sep="\t"), {}),
    "with row numbers": (WEIGHTED.rename_axis("customer").reset_index().to_csv(), {}),
    "with places and totals": (
        WEIGHTED.assign(lon=1.5, lat=2.5, checked="yes", Total=99).to_csv(),
        {"rows": "clients"},
    ),
    "with statistics": (pd.concat([GRID.assign(zip=7, households=WEIGHTS), GRID.agg(["min"])]).to_csv(), {}),
    "a named weight": (GRID.assign(kids=WEIGHTS).to_csv(), {"weight": "kids"}),
    "one weight of two": (GRID.assign(pop_2020=1, pop_2030=WEIGHTS).to_csv(), {"weight": "pop_2030"}),
    "sites down": (WEIGHTED.T.to_csv(), {"rows": "sites"}),
    "weights beside": (GRID.assign(weight=1).to_csv(), {"clients": "people.csv"}),
    "long": (long(), {}),
    "long, weights beside": (long(frame=LONG.drop(columns="weight")), {"clients": "people.csv", "weight": "pop_2020"}),
    "long, with row numbers": (LONG.to_csv(), {}),
    "long, without a row": (long(frame=LONG[np.isfinite(LONG.distance)]), {}),
    "long, with a row twice": (long(frame=pd.concat([LONG, LONG[:1]])), {}),
    "long, other words": (long("Customer ID", "facility", "Travel time (min)", "demand"), {}),
    "long, told by the weights": (long("Destination", "name", "km", "demand"), {}),
    "long, told by keys": (long("a", "b", "c", "d"), {"client": "a", "distance": "c", "weight": "d"}),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_is_read(tmp_path, form):
    assert_same(read(tmp_path, FORMS[form][0], {"people.csv": PEOPLE}, **FORMS[form][1])[0])


@pytest.mark.parametrize("form", [form for form in FORMS if "long" not in form])
def test_a_large_matrix_is_read_as_a_small_one_is(tmp_path, monkeypatch, form):
    text, keys = FORMS[form]
    small = read(tmp_path, text, {"people.csv": PEOPLE}, **keys)[0]
    monkeypatch.setattr(delimited, "_WIDE", 2)
    monkeypatch.setattr(delimited, "_LONG", 40)
    assert read(tmp_path, text, **keys)[0].digest == small.digest


@pytest.mark.parametrize(
    ("form", "saved"), [("long", "trailing comments"), *itertools.product(["matrix", "long"], [*SAVED][:-1])]
)
def test_every_spelling_gives_the_same(tmp_path, form, saved):
    assert read(tmp_path, SAVED[saved](FORMS[form][0]))[0].digest == read(tmp_path, long())[0].digest


def test_sites_may_be_called_by_letters(tmp_path):
    for header, sites in (("W,X,Y", 3), ("X,Y,Z", 3), ("x,y,A", 1)):
        text = f",{header},weight\na,1,2,3,4\n"
        assert len(read(tmp_path, text, medians=1, rows=None if "W" in header else "clients")[0].sites) == sites


def test_a_column_or_a_file_that_may_be_the_weights_is_named(tmp_path):
    assert "warning: took the column 'pupils' as distances" in read(tmp_path, ",S1,S2,pupils\na,1,2,3\n")[1]
    assert "warning: did not read clients.csv" in read(tmp_path, GRID.to_csv(), {"clients.csv": PEOPLE})[1]


def test_numbers_that_list_every_label_by_chance_do_not_join_the_weights(tmp_path):
    def weights(text):
        return read(tmp_path, ",A,B\n1,1,5\n2,7,2\n3,9,3\n", {"w.csv": text}, clients="w.csv")[0].weights.tolist()

    assert weights("client,weight\n1,3\n2,1\n3,2\n") == [3, 1, 2]
    assert weights("rank,tract,pop\n3,1,10\n1,2,5\n2,3,7\n") == [10, 5, 7]
    with pytest.raises(InputError, match="each of 'rank', 'id' lists every client"):
        weights("rank,id,pop\n3,1,10\n1,2,5\n2,3,7\n")


def test_a_workbook_a_stream_and_a_suite(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.Series(["in km"], name="Notes").to_excel(book, sheet_name="About", index=False)
        WEIGHTED.to_excel(book)
    assert_same(pads_lab.read(tmp_path / "a.xlsx", medians=2))
    assert_same(pads_lab.read(io.StringIO(long()), medians=2))
    save(tmp_path, {"matrix.csv": long(), "clients.csv": PEOPLE, "optima.csv": "name,value\na,1\n"})
    assert [path.name for path in find_instances(tmp_path)] == ["a.xlsx", "matrix.csv"]


@pytest.mark.parametrize("form", ["matrix", "long", "beside"])
@pytest.mark.parametrize("built", [False, True])
def test_costs_a_budget_and_sites_that_are_built(tmp_path, form, built):
    marks = ["no", "no", "yes" if built else "no", "no"]
    facts = pd.DataFrame({"Fixed cost": COSTS, "existing": marks}, SITES)
    text, keys = {
        "matrix": (pd.concat([WEIGHTED, facts.T]).to_csv(), {}),
        "long": (long(frame=PAIRS.assign(built=marks * 5)), {}),
        "beside": (long(), {"sites": "lots.csv"}),
    }[form]
    instance, _ = read(tmp_path, text, {"lots.csv": facts.to_csv()}, budget=6.5, **keys)
    costs = COSTS * (np.array(marks) == "no")
    answers = [[*sites] for size in range(1, 5) for sites in itertools.combinations(range(4), size)]
    best = min(WEIGHTS @ DISTANCES[:, sites].min(axis=1) for sites in answers if costs[sites].sum() <= 6.5)
    assert described(instance, pads_lab.solve(instance, iterations=200).sites)["objective"] == best


TRIANGLE = ",a,b,c\na,0,1,2\nb,,0,3\nc,,,0\n"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,distance\na,x,1\na,y,2\nb,x,3\n", "either could be the client.*read.client=from or read.client=to"),
        ("from,to,value\n1,2,3\n2,1,4\n", "no column is named 'distance'"),
        ("id,x,y,demand\na,1,2,3\nb,4,5,6\n", "seem to be points.*from_points"),
        ('"A","B"\n"x",1,2\n"y",3,4\n', "line 2: this row seems to be distances, and no header"),
        ("A,B,C\n1,2,3\n4,5,6\n", "'A' could hold labels or distances.*read.client=none"),
        ("0.5,2,3\n4,5,6\n", "a matrix needs a header"),
        (WEIGHTED.T.to_csv(), "the rows could be the sites.*read.rows="),
        (GRID.T.to_csv(index_label="store"), "the rows could be the sites"),
        (GRID.assign(demand_2020=WEIGHTS).to_csv(), "could hold distances, or each client's weight"),
        (GRID.to_csv() + "Hill,1,2,3,4\n", "line 7: client 'Hill' is listed again"),
        (GRID.to_csv().replace("2.25", "far"), "line 3: distance 'far' is not a number"),
        (GRID.to_csv().replace("2.25", "-1"), "line 3: distance '-1' is out of range"),
        (",A,B\nx,1.500,950\ny,2,3\n", "'1.500' is ambiguous.*read.decimal="),
        (",A,B,weight\nx,1,2,1.500\ny,2,3,950\n", "weight '1.500' is ambiguous"),
        (long().replace("East", "EAST.", 1), "'EAST.' and 'East' could be one site.*read.ids=text"),
        (TRIANGLE, "in one direction only"),
        (TRIANGLE.replace("0", "").replace("b,,", "b,1,"), "no place has a distance to itself"),
        (long() + "Hill,East,5,1\n", "'Hill' and 'East' are listed again"),
        (long().replace("East,4.0,1.0", "East,4.0,2.0"), "line 15: 'weight' differs between the rows of client 'Hill'"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


def test_what_is_assumed_is_a_warning_and_keys_that_do_nothing_are_refused(tmp_path):
    assert "warning: 1 pair (5% of 20) without" in read(tmp_path, FORMS["long, without a row"][0])[1]
    assert "warning: the distances have no weight column" in read(tmp_path, long("client", "site", "km", "kids"))[1]
    instance, notes = read(tmp_path, long(frame=PAIRS))
    assert_same(instance)
    assert "warning: medians= counts every site" in notes
    for keys, message in (({"medians": None}, "medians=P"), ({"directed": True}, "read.directed does not apply")):
        with pytest.raises(InputError, match=message):
            read(tmp_path, long(), **keys)
    with pytest.raises(InputError, match="'Quay' is missing"):
        read(tmp_path, GRID.to_csv(), {"people.csv": PEOPLE.replace("Quay", "Key")}, clients="people.csv")


@needs_public_data
@pytest.mark.parametrize("keys", [[], ["read.client=DestinationName", "read.site=name", "read.weight=demand"]])
def test_spopts_published_optimum(capsys, keys):
    (path,) = (SHARED / "data" / "spopt").glob("SF_network_distance*")
    assert main(["solve", str(path), "medians=4", "--json", *keys]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["pads"] == ["Store_2", "Store_11", "Store_12", "Store_15"]
    assert answer["objective"] == pytest.approx(2_848_268_129.71, rel=1e-7)
