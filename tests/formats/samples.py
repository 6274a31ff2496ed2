"""Small files in every format, and the ways in which people save them."""

import codecs

import pytest

from pads_lab.errors import InputError
from pads_lab.formats.read import read_instance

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
