"""The roles that a column can play, and how well the words of a header name one.

A header is split into words. One of the role's own words makes it a match. Fillers such as `id` or `km` change
nothing, a word that belongs to another kind of thing rules it out (`flow_id`, `start_time`), and any other word
makes it a *qualified* match (`trips_am`), which gives way to a plain one.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

SURE, LOOSE, LAST_RESORT = range(3)


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


LENGTH_UNITS = _set("m km mi ft yd mile meter metre kilometer kilometre feet yard")
CURRENCIES = _set("eur usd gbp chf cad aud nzd jpy cny inr brl sek nok dkk pln czk euro dollar kr zł")
ZONES = _set("zone taz centroid")
NODES = _set("intersection node vertex junction osmid")
DEGREES = _set("lon lng long longitude lat latitude")
LABELS = _set("id fid objectid name label code index unnamed from origin") | NODES | ZONES
TOTAL = re.compile(r"(?i)(?:grand |sub-? ?)?(?:totals?|totale|sum|summe|gesamt|all)\W*")
# A row or a column of a matrix that is no place. Max may be a client.
ASIDE = re.compile(rf"{TOTAL.pattern}|capacity|mean|average|m(in|ax)imum|zip|fips|geoid|postcode|(?-i:min|max)")
_MASSES = _set("kg lb ton tonne")
_IDS = _set("id no nr num number code name")
_FROM = _set("from source origin orig start src tail init u"), _set("pickup o s a i f 1")
_TO = _set("to target destination dest dst end head term v"), _set("dropoff d t b j 2")
AXES = _set("x lon lng long longitude easting"), _set("y lat latitude northing"), _set("z")
_X, _Y = AXES[:2]
_LENGTHS, _COSTS = _set("length distance dist len leng mileage"), _set("cost price capex")
_COUNTS = _set("count trips shipments quantity qty flow")
# Numbers that are something else. They explain a column, and rule out a header for a role that does not claim them.
_OTHER = _set(
    "id fid gid oid objectid osmid index key code name type class time date hour minute speed maxspeed limit max "
    "capacity lane width height elevation grade toll percent pct share rank priority area population oneway directed z"
).union(LENGTH_UNITS, _MASSES, _X, _Y, _LENGTHS, _COSTS, _COUNTS, _FROM[0] - {"u"}, _TO[0] - {"v"})
_TIMES = _set("time duration minute second")
_PERIODS = _set("year month week day")
_FILLERS = _set("of the in")
# In a table that has one of the first, these names of the General Modeling Network Specification win a tie.
GMNS_IDS = _set("from_node_id to_node_id node_id zone_id o_zone_id d_zone_id o_node_id d_node_id")
GMNS = GMNS_IDS | _set("length directed allowed_uses x_coord y_coord volume")


@dataclass(frozen=True)
class ColumnRole:
    """What a column is for.

    Attributes:
        name: Its own name, which is the best header.
        key: The `read.*` key that names its column.
        tiers: Its words, from `SURE` to `LAST_RESORT`.
        fillers: Words that change nothing.
        also: Words of which the header must have one too, as `from_x` has.
    """

    name: str
    key: str
    tiers: tuple[frozenset[str], ...]
    fillers: frozenset[str] = frozenset()
    also: frozenset[str] = frozenset()


class Match(NamedTuple):
    """How well a header names a role. `rival` says that it competes even with the role's own name."""

    tier: int
    qualified: bool
    own: bool = False
    rival: bool = False

    def beats(self, other: "Match") -> bool:
        if self.own and not other.own and not other.rival:
            return True
        return self[:2] != other[:2] and self.tier <= other.tier and self.qualified <= other.qualified


def _ends(table: str) -> list[ColumnRole]:
    fillers = _IDS | NODES | ZONES | _set("location place point")
    return [ColumnRole("from", f"{table}_from", _FROM, fillers), ColumnRole("to", f"{table}_to", _TO, fillers)]


def _point(prefix: str, also: tuple[frozenset[str], ...] = ()) -> list[ColumnRole]:
    fillers, ends = _set("coord coordinate point site node pos"), frozenset().union(*also)
    axes = ("x", _X), ("y", _Y)
    return [ColumnRole(f"{prefix}_{a}" if also else a, f"{prefix}_{a}", (words,), fillers, ends) for a, words in axes]


_INTERSECTION = ColumnRole(
    "intersection",
    "intersection",
    (NODES | _set("at p"), _set("location place site name id candidate facility"), _set("index")),
    _IDS | _set("nearest closest snapped network road pad"),
)
_LENGTH = ColumnRole(
    "length",
    "length",
    (_LENGTHS | LENGTH_UNITS, _set("weight w"), _set("cost")),
    _set("shape st geom road link edge segment arc street total"),
)
_COST = ColumnRole("cost", "cost", (_COSTS, _set("c investment")), CURRENCIES | _set("site pad total"))
_COUNT = ColumnRole(
    "count",
    "count",
    (
        _COUNTS,
        _set("weight n demand amount volume vol total loads trucks vehicles journeys deliveries frequency freq"),
        _set("value number"),
    ),
    _MASSES | _set("no nr num sum trip shipment od"),
)
_BUILT = ColumnRole(
    "built",
    "built",
    (_set("built existing exist installed predefined"), _set("status")),
    _set("is already pad site facility"),
)
ROLES = {
    table: {role.name: role for role in roles}
    for table, roles in {
        "roads": [
            *_ends("road"),
            _LENGTH,
            ColumnRole("oneway", "oneway", (_set("oneway directed"), _set("dir direction")), _set("is flag")),
            ColumnRole("uses", "uses", (_set("use"),), also=_set("allowed")),
        ],
        "sites": [
            _INTERSECTION,
            _COST,
            _BUILT,
            ColumnRole("label", "label", (_set("name label"), _set("site id")), _set("candidate facility pad")),
            *_point("site"),
        ],
        "shipments": [*_ends("shipment"), _COUNT, *_point("from", _FROM), *_point("to", _TO)],
        "nodes": [replace(_INTERSECTION, key="node"), ColumnRole("zone", "zone", (ZONES,), _IDS), *_point("node")],
        "distances": [
            ColumnRole(
                "client",
                "client",
                (_set("client customer patient tract"), _set("point")),
                _IDS | NODES | _set("demand"),
            ),
            ColumnRole("site", "site", (_set("site facility candidate store warehouse depot"),), _IDS),
            ColumnRole(
                "distance", "distance", (_LENGTHS | LENGTH_UNITS, _TIMES | _set("cost")), _set("travel network road")
            ),
            ColumnRole(
                "weight",
                "weight",
                (_set("weight demand population pop people households residents inhabitants"), _COUNTS),
                _set("client customer total"),
            ),
            replace(_COST, fillers=_COST.fillers | _set("fixed opening facility")),
            _BUILT,
        ],
        "zones": [
            ColumnRole("zone", "zone_name", (ZONES - {"centroid"}, _set("id name")), _IDS),
            ColumnRole("intersection", "zone_node", (NODES,), _IDS | _set("centroid")),
            *(replace(axis, fillers=axis.fillers | ZONES | _set("center centre")) for axis in _point("zone")),
        ],
    }.items()
}
# A header must name all the roles of one of these.
_ENOUGH = {
    "roads": [{"from", "to"}],
    "sites": [{"intersection"}, {"x", "y"}],
    "shipments": [{"from", "to"}, {"from_x", "from_y", "to_x", "to_y"}],
    "nodes": [{"intersection"}],
    "zones": [{"zone"}],
}
_KNOWN = _OTHER.union(
    _FILLERS,
    _PERIODS,
    *(
        words
        for kind, t in ROLES.items()
        if kind != "distances"
        for role in t.values()
        for words in (*role.tiers, role.fillers)
    ),
)


class Words(NamedTuple):
    """A header's words, the units in its brackets, and whether it is a rate, as `trips per day` is."""

    main: frozenset[str]
    units: frozenset[str]
    rate: bool


@lru_cache(maxsize=4096)
def words_of(header: str) -> Words:
    def split(text: str) -> list[str]:
        tokens = re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", text))
        return [word for token in tokens for word in _unglued(token.lower()) or [token.lower()]]

    main, *brackets = re.split(r"[(\[]", re.sub(r"(?i)one[\W_]?way", "oneway", header), maxsplit=1)
    main, *rate = re.split(r"(?i)(?:[\W_]per[\W_]|/)(?!to\b)", main, maxsplit=1)
    units = {"tonne" if word == "t" else word for word in split("".join(brackets))}
    return Words(frozenset(split(main)), frozenset(units & (LENGTH_UNITS | CURRENCIES | _MASSES)), bool(rate))


def _unglued(token: str, letter: bool = True) -> list[str] | None:
    """The known words in a token such as `fromnodeno` or `anode`. A single letter may stand beside one long word."""
    if word := next((word for word in (token, token.removesuffix("s")) if word in _KNOWN), None):
        return [word] if letter or len(word) > 1 else None
    for cut in range(len(token) - 1, 0, -1) if len(token) <= 24 else ():
        if token[:cut] in _KNOWN and (cut > 1 or letter):
            rest = _unglued(token[cut:], letter and cut >= 4)
            if rest and (cut > 1 or len(rest[0]) >= 4):
                return [token[:cut], *rest]
    return None


def match(role: ColumnRole, header: str) -> Match | None:
    """How well the header names the role, if it does at all."""
    if header.strip().lower() == role.name:
        return Match(SURE, qualified=False, own=True)
    if len(header) > 80 or not re.search(r"[^\W\d]", header):
        return None
    words, units, rate = words_of(header)
    claimed = _FILLERS.union(*role.tiers, role.fillers, role.also)
    extra = words - claimed
    # A letter or a unit names a role only by itself: `t` and `km` do, but `volume_t` and `width_m` do not.
    naming = {word for word in words if not extra or (len(word) > 1 and word not in LENGTH_UNITS)}
    tier = next((tier for tier, own in enumerate(role.tiers) if naming & own), None)
    if tier is None or extra & _OTHER or (role.also and not words & role.also):
        return None
    if (tier > SURE and units - claimed) or (rate and role is not _COUNT and tier > SURE):
        return None
    is_amount = role.name in ("length", "distance", "cost", "count")
    rival = is_amount and tier == SURE and not extra and bool({role.name, *LENGTH_UNITS} & (words | units))
    return Match(tier, qualified=bool(extra) or (rate and role is not _COUNT), rival=rival)


def is_plain(role: str, label: str) -> bool:
    """Whether a label names a role among distances and nothing else, as `site_id` does and `Site 7` does not."""
    return (found := _of_distances(role, _shape(label))) is not None and not found.qualified


def suggests(role: str, *labels: str) -> bool:
    """Whether a label has a word for a role among distances."""
    return any(_of_distances(role, _shape(label)) for label in labels)


def odd_label(labels: Sequence[str]) -> str | None:
    """A word among labels that are otherwise numbered or lettered alike, as in `S1`, `S2`, `S3`, `pupils`."""
    shapes = Counter(map(_shape, labels))
    numbered = [shape for shape in shapes if "0" in shape]
    if len(numbered) == 1 and len(labels) - shapes[numbered[0]] < min(4, shapes[numbered[0]]):
        return next((label for label in labels if len(label) > 2 and _shape(label) != numbered[0]), None)
    return None


def _shape(label: str) -> str:
    """The label with 0 for each number, or for a lone letter. Few of a matrix's labels then differ."""
    return re.sub(r"[0-9]+|^.$", "0", label)


@lru_cache(maxsize=4096)
def _of_distances(role: str, shape: str) -> Match | None:
    return match(ROLES["distances"][role], shape)


def is_explained(header: str) -> bool:
    """Whether a header says that its numbers are something that no role is after, such as a speed or a year."""
    return bool(words_of(header).main & (_OTHER | _PERIODS))


def rank(table: str, named: Sequence[str], header: Sequence[str]) -> tuple[int, ...] | None:
    """How well a row serves as this table's header, as a `Rank`. `named` are the columns that keys name."""
    cells = [cell.strip() for cell in header if cell.strip()]
    matches = {name: [*filter(None, (match(role, cell) for cell in cells))] for name, role in ROLES[table].items()}
    found = {name: min(match[:2] for match in matches[name]) for name in matches if matches[name] and name != "label"}
    given = len({cell.lower() for cell in cells} & {name.lower() for name in named})
    if table in ("sites", "nodes") and "geometry" in map(str.lower, cells):
        found |= dict.fromkeys("xy", (LOOSE, False))
    if all(len(roles - found.keys()) > given for roles in _ENOUGH[table]):
        return None
    numbers = any(re.fullmatch(r"[-+\d.,]+", cell) for cell in cells)
    return numbers, -len(found) - given, sum(map(sum, found.values()))
