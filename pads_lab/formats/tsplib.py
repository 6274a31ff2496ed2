"""TSPLIB's point sets and matrices (Reinelt, 1991), read as a p-median."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from pads_lab.errors import InputError
from pads_lab.formats.medians import published_points
from pads_lab.formats.source import Notify, Source, quoted
from pads_lab.problem.arguments import require_choice
from pads_lab.problem.arrays import Float64s
from pads_lab.problem.instance import Instance
from pads_lab.problem.points import ROUNDINGS, require_point_count

# EDGE_WEIGHT_TYPE: the metric, the number of coordinates, and the rounding that TSPLIB defines.
KINDS = {
    "EUC_2D": ("euclidean", 2, "nearest"),
    "EUC_3D": ("euclidean", 3, "nearest"),
    "CEIL_2D": ("euclidean", 2, "up"),
    "MAN_2D": ("manhattan", 2, "nearest"),
    "MAN_3D": ("manhattan", 3, "nearest"),
    "MAX_2D": ("maximum", 2, "nearest"),
    "MAX_3D": ("maximum", 3, "nearest"),
    "ATT": ("att", 2, "up"),
    "GEO": ("geographic", 2, "above"),
    "EXPLICIT": ("matrix", 0, None),
}
_TRIANGLE = re.compile(r"(UPPER|LOWER)_(DIAG_)?(ROW|COL)")
_KEYWORD = re.compile(r"(?mi)^[ \t]*(?:(\w+_SECTION|EOF)\b[ \t]*:?|([A-Z_]+)[ \t]*:(.*))")
_PI = 3.141592  # TSPLIB's, on which its published values rest


class _Field(NamedTuple):
    line: int
    text: str


def read_tsplib(
    source: Source, name: str, budget: Decimal | None, options: Mapping[str, object], notify: Notify
) -> Instance:
    """`options` are `medians` and perhaps `rounding`."""
    if budget is not None:
        raise InputError(f"{source.name} holds TSPLIB points, which take medians=P in place of a budget")
    if other := options.keys() - {"medians", "rounding"}:
        raise InputError(f"read.{other.pop()} is for tables, and {source.name} holds TSPLIB points")
    if (rounding := str(options["rounding"]) if "rounding" in options else None) is not None:
        require_choice("rounding", rounding, ROUNDINGS[:3])
    if (medians := options.get("medians")) is None:
        raise InputError(f"{source.name} holds TSPLIB points: say how many to choose, as in medians=10")
    fields = _fields(source)
    line, kind = _needed(source, fields, "EDGE_WEIGHT_TYPE")
    if kind.upper() not in KINDS:
        raise source.error(line, f"EDGE_WEIGHT_TYPE {quoted(kind)} is none of {', '.join(KINDS)}")
    metric, width, usual = KINDS[kind.upper()]
    line, dimension = _needed(source, fields, "DIMENSION")
    if not re.fullmatch("[0-9]{1,18}", dimension):
        raise source.error(line, f"DIMENSION must be a whole number, not {quoted(dimension)}")
    try:
        require_point_count(count := int(dimension), metric)
    except InputError as error:
        raise source.error(line, str(error)) from None
    names, places = None, None
    if width:
        names, values = _coordinates(source, fields, "NODE_COORD_SECTION", count, width)
        places = values[:, 1::-1] if metric == "geographic" else values[:, :2]
        if metric == "geographic":  # degrees, and minutes after the point
            values = _PI * (np.trunc(values) + 5.0 * (values - np.trunc(values)) / 3.0) / 180.0
    else:
        values = _matrix(source, fields, count)
        if "DISPLAY_DATA_SECTION" in fields:
            places = _coordinates(source, fields, "DISPLAY_DATA_SECTION", count, 2)[1]
    if "DEMAND_SECTION" in fields:
        notify("warning: DEMAND_SECTION is ignored: every point counts once")
    how = f"rounded {rounding}" if rounding else "rounded as TSPLIB defines" if width else "as they are given"
    notify(f"{count} points, with {kind.upper()} distances {how.replace(' nearest', ' to the nearest')}")
    origin = {"name": name, "family": "tsplib", "places": places}
    try:
        return published_points(values, metric, rounding or usual, medians, names, notify, **origin)
    except InputError as error:
        raise InputError(f"{source.name}: {error}") from None


def _fields(source: Source) -> dict[str, _Field]:
    """The value of each keyword, and the text of each section."""
    fields: dict[str, _Field] = {}
    text = re.sub("#.*", "", source.text)
    found, line, offset = list(_KEYWORD.finditer(text)), 1, 0
    for match, end in zip(found, [*(later.start() for later in found[1:]), len(text)], strict=True):
        line, offset = line + text.count("\n", offset, match.start()), match.start()
        key = (match[1] or match[2]).upper()
        if key in fields and key not in ("COMMENT", "EOF"):
            raise source.error(line, f"{key} is given twice")
        fields[key] = _Field(line, text[match.end() : end] if match[1] else match[3].strip())
    return fields


def _needed(source: Source, fields: Mapping[str, _Field], key: str) -> _Field:
    if key not in fields:
        raise InputError(f"{source.name}: a TSPLIB file needs {key}")
    return fields[key]


def _numbers(source: Source, fields: Mapping[str, _Field], key: str, count: int) -> Float64s:
    line, text = _needed(source, fields, key)
    if wrong := re.search(r"(?<!\S)(?![-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?(?!\S))\S+", text):
        raise source.error(line + text.count("\n", 0, wrong.start()), f"{quoted(wrong[0])} is not a number")
    numbers = np.fromstring(" ".join(text.split()) if not text.isascii() else text.strip(), sep=" ")
    if len(numbers) != count:
        raise source.error(line, f"{key} has {len(numbers)} numbers, and DIMENSION calls for {count}")
    return numbers


def _coordinates(
    source: Source, fields: Mapping[str, _Field], key: str, count: int, width: int
) -> tuple[list[str], Float64s]:
    """The points' numbers and their coordinates, in the file's order."""
    rows = _numbers(source, fields, key, count * (width + 1)).reshape(count, width + 1)
    if (rows[:, 0] % 1).any() or len(np.unique(rows[:, 0])) < count:
        raise source.error(fields[key].line, f"each row of {key} must start with a whole number of its own")
    return [str(int(number)) for number in rows[:, 0]], rows[:, 1:]


def _matrix(source: Source, fields: Mapping[str, _Field], count: int) -> Float64s:
    line, layout = _needed(source, fields, "EDGE_WEIGHT_FORMAT")
    if layout.upper() == "FULL_MATRIX":
        matrix = _numbers(source, fields, "EDGE_WEIGHT_SECTION", count * count).reshape(count, count)
    elif shape := _TRIANGLE.fullmatch(layout.upper()):
        filled = np.tri(count, k=0 if shape[2] else -1, dtype=np.bool_)
        # A triangle by columns is the other one by rows.
        filled = filled.T if (shape[1] == "UPPER") == (shape[3] == "ROW") else filled
        matrix = np.zeros((count, count))
        matrix[filled] = _numbers(source, fields, "EDGE_WEIGHT_SECTION", int(filled.sum()))
        matrix = matrix + matrix.T
    else:
        raise source.error(line, f"EDGE_WEIGHT_FORMAT {quoted(layout)} is neither FULL_MATRIX nor a triangle")
    np.fill_diagonal(matrix, 0)  # some files forbid a loop with a large number there
    return matrix
