"""Who may use a link, and in which direction."""

import re

import numpy as np

from pads_lab.formats.headers import words_of
from pads_lab.formats.source import WARNING, counted, quoted
from pads_lab.formats.tables.options import NONE
from pads_lab.formats.tables.table import NO, YES, InputTable
from pads_lab.problem.arrays import Bools, Int32s

# Each direction as OpenStreetMap, GMNS and GIS programs spell it. A letter such as T means different things to them.
_BOTH, _FORWARDS, _BACKWARDS = {*NO, "b", "both"}, {*YES, "ft", "forward"}, {"-1", "-1.0", "tf", "reverse", "backward"}
_VEHICLES = {"auto", "car", "truck", "sov", "hov", "vehicle", "drive", "motorcar"}
_OTHERS = {"walk", "foot", "ped", "pedestrian", "bike", "bicycle", "bus", "transit", "rail", "railway", "tram", NONE}


def is_direction(cell: str) -> bool:
    return any(cell.lower() in spellings for spellings in (_BOTH, _FORWARDS, _BACKWARDS))


def directions(table: InputTable, ends: Int32s) -> tuple[Int32s, Bools]:
    """Each link's ends in the order in which it is driven, and whether it is one-way. Without a column, all are."""
    one_way = np.ones(len(table), dtype=bool)
    if "oneway" in table:
        cells, words = table.cells("oneway"), words_of(table.header("oneway")).main
        if table.options.directed and (odd := next((text for text in cells.texts if not is_direction(text)), None)):
            fix = f"write yes, no or -1, or take every row as one-way with {table.suggest('oneway', NONE)}"
            raise table.error(cells.first_row(odd), f"{quoted(odd)} does not say whether the link is one-way: {fix}")
        # A link of GMNS is directed unless it says otherwise, and its `dir_flag` of -1 reverses only its drawing.
        one_way = cells.where(lambda text: text.lower() not in _BOTH if text else "oneway" not in words)
        backwards = cells.where(lambda text: text.lower() in _BACKWARDS and "flag" not in words)
        ends = np.where(backwards[:, None], ends[:, ::-1], ends)
    if table.options.directed:
        how = f"by {quoted(table.header('oneway'))}" if "oneway" in table else f"for want of {table.suggest('oneway')}"
        table.notify(f"took {int(one_way.sum())} of {counted(len(table), 'link')} as one-way, {how}")
    return ends, one_way


def usable(table: InputTable) -> Bools:
    """Drop the links that bar the use, which is driving unless a key names others. Gives the rows that are kept."""
    given, suggest = table.options["use"], table.options.suggest
    if given == "all" or ("uses" not in table and not given):
        return np.ones(len(table), dtype=bool)
    table.require("uses", bool)
    cells = table.cells("uses")
    wanted, named = _uses(given) if given else _VEHICLES, set().union(*map(_uses, cells.texts)) - {"all"}
    if not given and (strange := named - _VEHICLES - _OTHERS):
        wanted = wanted | strange
        fix = f"if it is not, name those that are with {suggest('use', 'USE+USE')}"
        table.notify(f"{WARNING}took the use {', '.join(map(quoted, sorted(strange)[:8]))} as driving; {fix}")
    allowed = cells.where(lambda text: _uses(text) & {"all", *wanted} or not _uses(text))
    if not allowed.any() or (given and named and not wanted & (named | _VEHICLES | _OTHERS)):
        keys = suggest("use", *sorted(named)[:5], "all")
        raise table.sheet.error(None, f"no link names {given or 'driving'} among its uses; choose with {keys}")
    return table.drop(~allowed, f"closed to {given or 'vehicles'}, which {suggest('use', 'all')} would keep")


def _uses(cell: str) -> set[str]:
    """The uses in a list such as `SOV, HOV2; walk`. A number alone is a use too."""
    return {re.sub(r"^hov\d$", "hov", use) for use in re.findall(r"\w+", cell.lower())}
