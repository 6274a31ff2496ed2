"""Which rows and columns of a DataFrame are places, which are coordinates, and which are labels."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.headers import ASIDE, AXES, DEGREES, LABELS, is_plain, odd_label, words_of
from pads_lab.formats.places.terms import Places, table_of
from pads_lab.formats.source import WARNING, Notify, quoted
from pads_lab.problem.arrays import Float64s

_EDGE = 16  # rows or columns at each end of a frame, among which those that are no places stand
_IDS = ("id", "name", "label", "fid", "objectid", "index", "unnamed")  # the first that a header has labels the points


def require_places(what: str, labels: Any, roles: Sequence[str], notify: Notify) -> None:
    """Refuse a frame's row or column that is no client or site: a total, labels, or what has one of these roles."""
    line, texts = "row" if what == "client" else "column", [*map(str, labels)]
    for label in texts[:_EDGE] + texts[-_EDGE:]:
        is_id = line == "column" and (words := words_of(label).main) and ("unnamed" in words or words <= LABELS)
        if is_id or ASIDE.fullmatch(label) or (len(label) > 2 and any(is_plain(role, label) for role in roles)):
            fix = "the frame must have only distances, with the labels as its index and columns (pivot a long table)"
            raise InputError(f"the {line} {quoted(label)} is no {what}: {fix}. If it is one, give {what}s=LABELS")
    if odd := odd_label(texts):
        notify(f"{WARNING}took the {line} {quoted(odd)} as a {what}, though it is unlike the others")


def coordinates(
    what: str, given: Any, metric: str, named: list[str], notify: Notify, in_order: bool
) -> tuple[Float64s, Places, list[Any]]:
    """The coordinates, the places, and the frame's columns that were taken. `in_order` puts x before y."""
    frame, labels, taken = given if hasattr(given, "dtypes") and hasattr(given, "columns") else None, None, []
    if frame is not None and metric != "matrix":
        words = {name: words_of(str(name)).main for name in frame.columns if name not in named}
        kinds = {name: np.asarray(frame[name]).dtype.kind for name in words}
        ids = [name for word in _IDS for name in words if _is_label(word, words[name], kinds[name])]
        taken = [name for name in words if name not in ids]
        if axes := _axes(what, taken, 2 if metric == "haversine" else 3):
            if others := [name for name in taken if name not in axes and kinds[name] in "iuf"]:
                notify(f"{WARNING}{what}: left out {', '.join(map(quoted, others))}; weights= takes a column's name")
            if metric != "haversine" and words[axes[1]] & DEGREES:
                notify(f"{WARNING}{what}: degrees are taken as plane coordinates; metric='haversine' gives km")
            taken = axes if in_order else [name for name in taken if name in axes]
        elif amounts := [name for name in taken if is_plain("weight", str(name)) or is_plain("cost", str(name))]:
            raise InputError(f"{what}: {quoted(amounts[0])} is no coordinate: name those x and y, or pass them alone")
        elif len(taken) > 2 and {"i", "f"} <= {kinds[name] for name in taken}:  # whole numbers may be ids or counts
            notify(f"{WARNING}{what}: took all of {', '.join(map(quoted, taken[:8]))} as coordinates")
        given, labels = frame[taken], frame[ids[0]] if ids else None
    values = table_of(what, given, "point")
    if metric == "haversine" and (values.shape[1] != 2 or (np.abs(values) > [360, 90]).any()):
        raise InputError(f"{what} must be a longitude and then a latitude of -90 to 90, in degrees, for haversine")
    return values, Places(what[:-1], len(values), labels, getattr(frame, "index", None), frame), taken


def _is_label(word: str, words: frozenset[str], kind: str) -> bool:
    """`store_id` and `store_name` label points, but a `price_index` of numbers may be a coordinate."""
    return word in words and (len(words) == 1 or word in ("id", "unnamed") or kind not in "iuf")


def _axes(what: str, headers: Sequence[Any], most: int) -> list[Any]:
    """The headers of x, y and perhaps z, if there are such. `lat` goes before `home_lat`, and that before none."""
    words = {name: words_of(str(name)).main - {"point", "coord", "coordinate"} for name in headers}
    plain = [[name for name in headers if words[name] and words[name] <= axis] for axis in AXES[:most]]
    if twice := next((names for names in plain if len(names) > 1), None):
        raise InputError(f"{what}: both {quoted(twice[0])} and {quoted(twice[1])} could be a coordinate; drop one")
    loose = [[name for name in headers if words[name] & axis] for axis in AXES[:most]]
    found = next((found for found in (plain, loose) if len(found[0]) == len(found[1]) == 1), [])
    return [names[0] for names in found if len(names) == 1]
