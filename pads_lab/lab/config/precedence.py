"""Who wins when files and keys disagree: the command line, then the experiment, then the algorithm's file.

Hydra merges key by key. That is wrong in two cases, which are settled here for every verb alike. Settings that a file
gives to an option must not pass to another that replaces it. And where two keys exclude each other, the one that was
typed must unset the one that a file holds.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import LISTED, ROLES
from pads_lab.lab.config.objects import is_given

Choices = Mapping[str, Sequence[str]]

COMPONENTS = (*ROLES, "oracle")
INSTANCE_OR_SUITE = "instance= replaces the suite, so the suite's settings cannot apply: leave out one of them"
LIMITS = ("iterations", "work", "time_limit")  # a run has one of them: the clock only if neither of the others is set
# The second of each pair would silence the first, or clash with it.
_RIVALS = (
    *((key, rival) for key in LIMITS for rival in LIMITS[:2] if key != rival),
    ("suite", "instance"),
    ("instance.pads", "budget"),
)


def is_within(key: str, places: Collection[str]) -> bool:
    """Whether a dotted key is one of `places`, or lies below one."""
    return any(key == place or key.startswith(f"{place}.") for place in places)


def silenced(typed: Mapping[str, str]) -> list[str]:
    """The keys that must be unset for the typed ones, given with their values, to take effect."""
    return [rival for key, rival in _RIVALS if _sets(typed, key) and not any(is_within(own, [rival]) for own in typed)]


def refuse_instance_with_suite(typed: Mapping[str, str]) -> None:
    if _sets(typed, "instance") and _sets(typed, "suite"):
        raise InputError(INSTANCE_OR_SUITE)


def _sets(typed: Mapping[str, str], place: str) -> bool:
    return any(is_within(key, [place]) and value not in ("null", "[]", "") for key, value in typed.items())


def replaced(own: Choices, final: Choices) -> list[str]:
    """The places whose settings were meant for the options in `own`, and are not for those in `final`."""
    places = [group for group in COMPONENTS if group not in LISTED and own.get(group) != final.get(group)]
    places += [f"{role}.{name}" for role in LISTED for name in own.get(role, ()) if name not in final.get(role, ())]
    for group in ("instance", "suite"):  # a size or a seed suits any generated one, but nothing else
        (option,) = final.get(group, ["file"])
        if own.get(group) != final.get(group) and (option in ("file", "folder") or is_given(option)):
            places.append(group)
    return places


def drop(contents: Any, places: Collection[str]) -> None:
    """Take the settings at these places out of a file's `DictConfig`, resolving none of them."""
    for place in places:
        group, _, name = place.partition(".")
        node = dict(contents.items_ex(resolve=False)).get(group) if name else contents
        if isinstance(node, Mapping) and (name or group) in list(node):
            del node[name or group]  # type: ignore[attr-defined]
