"""Small files in every format, and the ways in which people save them."""

import codecs
import heapq
import math
from collections import defaultdict

import pytest

import pads_lab
from pads_lab.errors import InputError
from pads_lab.formats.answer import describe
from pads_lab.formats.read import read_instance
from pads_lab.oracles.reference import ScipyOracle

ORLIB = " 4 5 2 \n 1 2 3\n 2 3 4\n 3 4 5\n 2 1 9\n 1 4 20\n"
TABLES = {
    "roads.csv": "from,to,length\nMühle,NA,4.5\nNA,007,4.25\n007,8,12\n8,Café Nord,4\nNA,Café Nord,30\n",
    "sites.csv": "intersection,cost\nNA,3.5\n8,4\nCafé Nord,15\n",
    "shipments.csv": "from,to,count\nMühle,8,2\nMühle,Café Nord,1\n007,Café Nord,3\n",
}


def tntp_files(links, trips, first_thru=None):
    """`links` are (tail, head, length) and `trips` (origin, destination, flow)."""
    header = "" if first_thru is None else f"<FIRST THRU NODE> {first_thru}\n"
    names = "init_node term_node capacity length free_flow_time b power speed toll link_type".replace(" ", "\t")
    rows = "".join(f"\t{a}\t{b}\t900\t{length}\t77\t0.15\t4\t0\t0\t1\t;\n" for a, b, length in links)
    flows = "".join(f"Origin {a}\n  {b} : {flow};\n" for a, b, flow in trips)
    return {
        "town_net.tntp": f"<NUMBER OF LINKS> {len(links)}\n{header}<END OF METADATA>\n\n~\t{names}\t;\n{rows}",
        "town_trips.tntp": f"<END OF METADATA>\n\n{flows}",
    }


TNTP = tntp_files([(1, 3, 0), (1, 5, 0.5), (3, 4, 2.5), (4, 5, 3), (5, 2, 1), (3, 2, 9)], [(1, 2, 1.5)], 3) | {
    "town_node.tntp": "Node\tX\tY\t;\n" + "".join(f"{node}\t{node}.5\t-{node}\t;\n" for node in range(1, 6))
}

# Each turns a clean file's text into other bytes that mean the same.
SAVED = {
    "bom": lambda text: codecs.BOM_UTF8 + text.encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "code page": lambda text: ("# Straße\n" + text).encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "no-break spaces": lambda text: text.replace(" ", "\u00a0").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", "\n \n\n")).encode(),
    "comments": lambda text: ("# 1 2 3\n" + text.replace("\n", '\n# a, "b; 4\n')).encode(),
    "trailing comments": lambda text: text.replace("\n", " # one, 2\n").encode(),
}


def save(folder, files):
    """Write the files, and return what to read: the folder for tables, or else the first file."""
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder if any(name.endswith(".csv") for name in files) else folder / next(iter(files))


def read(folder, files, budget=8, **options):
    """The instance, and all that was said about it."""
    notes = []
    return read_instance(save(folder, files), budget, notes.append, **options), "\n".join(notes)


def refusal(folder, files, budget=8, **options):
    with pytest.raises(InputError) as caught:
        read(folder, files, budget, **options)
    return str(caught.value)


def described(instance, sites=()):
    return describe(instance, pads_lab.evaluate(instance, sites))


def baseline(instance):
    return described(instance)["baseline"]


def both_ways(links):
    return [*links, *((b, a, length) for a, b, length in links)]


def totals(arcs, trips, centroids, pads):
    """The baseline and the objective of the trips that have a route, by searches that never pass a centroid."""
    onward, backward = defaultdict(list), defaultdict(list)
    for a, b, length in arcs:
        onward[a].append((b, length))
        backward[b].append((a, length))

    def search(starts, neighbours):
        found, queue = {}, [(0, start) for start in sorted(starts)]
        while queue:
            distance, node = heapq.heappop(queue)
            if node not in found:
                found[node] = distance
                for other, length in neighbours[node] if node not in centroids or node in starts else ():
                    heapq.heappush(queue, (distance + length, other))
        return defaultdict(lambda: math.inf, found)

    to_pad, from_pad = search(pads, backward), search(pads, onward)
    direct = {origin: search([origin], onward) for origin in {trip[0] for trip in trips}}
    routes = [(flow, direct[a][b], to_pad[a] + from_pad[b]) for a, b, flow in trips if direct[a][b] < math.inf]
    return sum(flow * road for flow, road, _ in routes), sum(flow * min(road, air) for flow, road, air in routes)


def assert_obeys_the_rule(instance, arcs, trips, centroids, rng, answers):
    distances = None if instance.directed else ScipyOracle()(instance)
    for _ in range(answers):
        sites = (rng.permutation(len(instance.sites))[: rng.integers(1, instance.budget + 1)] + 1).tolist()
        found = describe(instance, distances.evaluate(sites)) if distances else described(instance, sites)
        expected = totals(arcs, trips, centroids, [int(pad) for pad in found["pads"]])
        assert (found["baseline"], found["objective"]) == pytest.approx(expected, rel=1e-7)
