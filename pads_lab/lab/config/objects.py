"""Python objects in a config, and the options that hold them in place of a YAML file."""

import copy
import itertools
import os
import pickle
import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple, Self

from pads_lab.errors import InputError
from pads_lab.lab.config.folders import LISTED, Folders

_LONGEST_LABEL = 60
_PREFIX = "given_"


class Given:
    """A caller's object, where a config would name a class or a file. In JSON it reads like `<MyRule 3fa2c1d04b77>`.

    Args:
        held: The object.
        kind: What to call it; by default the name of its class.
        identity: What tells it from others; by default the object itself.
    """

    def __init__(self, held: Any, kind: str | None = None, identity: object = None) -> None:
        self.kind = kind or type(held).__name__
        self._held = held
        self._pickled: bytes | None = None
        self._digest = _digest(held if identity is None else identity, held)

    @property
    def held(self) -> Any:
        """The object. Another process unpickles it at first use, when it can import the modules that it needs."""
        if self._held is None and self._pickled is not None:
            self._held = pickle.loads(self._pickled)
        return self._held

    def frozen(self) -> Self:
        """Other processes get the object as it is now.

        This one keeps the object: unpickling a notebook's class here would replace the original's methods.
        """
        import cloudpickle

        other = object.__new__(type(self))
        try:
            vars(other).update(vars(self), _pickled=cloudpickle.dumps(self.held))
        except Exception as error:
            cause = f"{self.kind} cannot be sent to a worker process, as it cannot be pickled: {error}"
            raise InputError(cause) from None
        return other

    def __getstate__(self) -> dict[str, Any]:
        return vars(self if self._pickled else self.frozen()) | {"_held": None}

    def __deepcopy__(self, _memo: object) -> Self:
        return self

    def __repr__(self) -> str:
        return f"<{self.kind} {self._digest}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Given) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))


class Option(NamedTuple):
    """An option that no file holds. `contents` is what its YAML file would, and `typed` how a command line gives it."""

    contents: dict[str, Any]
    label: str
    typed: str | None = None

    @property
    def name(self) -> str:
        """What stands for it in an override. Equal options have one name."""
        from pads_lab.lab.syntax import digest_of

        return _PREFIX + digest_of(repr(self).encode())


def is_given(option: str) -> bool:
    """Whether this is the name of an `Option`."""
    return re.fullmatch(rf"{_PREFIX}[0-9a-f]{{16}}", option) is not None


def objects_in(node: Any) -> Iterator[Given]:
    if isinstance(node, Given):
        yield node
    elif isinstance(node, Mapping | list):
        for item in node.values() if isinstance(node, Mapping) else node:
            yield from objects_in(item)


def with_leaves(node: Any, change: Callable[[Any], Any]) -> Any:
    """A copy of a plain config, with `change` applied to all but its dicts and lists."""
    if isinstance(node, dict):
        return {key: with_leaves(item, change) for key, item in node.items()}
    return [with_leaves(item, change) for item in node] if isinstance(node, list) else change(node)


def component_option(group: str, component: Any, name: str | None = None) -> Option:
    """A component, or the config of one, as an option of `group`. `name` is its name in a list of them."""
    if isinstance(component, type):
        raise InputError(f"{group} takes an object, not a class: write {component.__name__}()", key=group)
    node = component.as_config() if hasattr(component, "as_config") else component
    if isinstance(node, Mapping):
        node = copy.deepcopy(dict(node))
        label = kind = str(node.get("name") or str(node.get("_target_", group)).rpartition(".")[2])
    else:
        kind, label, node = type(component).__name__, _label(component), {"_target_": Given(component)}
    if group in LISTED:
        node = {name or re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", kind).lower(): node}
    return Option({"name": kind, **node} if group == "algo" else node, name or label)


def listed_options(group: str, items: Iterable[tuple[str | None, Any]]) -> list[str | Option]:
    """The options of a role that takes several: each item is a name, or a component with the name that it wants.

    Hydra would merge two of one name into one. So a component whose name is taken gets a number, as in `swap_2`.
    """
    options = [item if isinstance(item, str) else component_option(group, item, name) for name, item in items]
    taken = {option for option in options if isinstance(option, str)}
    taken.update(Folders(()).options(group) if "default" in taken else ())
    for place, option in enumerate(options):
        if isinstance(option, Option):
            ((wanted, node),) = option.contents.items()
            names = (f"{wanted}_{number}" if number > 1 else wanted for number in itertools.count(1))
            taken.add(name := next(name for name in names if name not in taken))
            options[place] = option._replace(contents={name: node})
    return options


def instance_option(instance: Any) -> Option:
    """An `Instance` as an option of the group `instance`."""
    return Option({"object": Given(instance, instance.name, [instance.family, instance.digest])}, instance.name)


def program_option(line: str) -> Option:
    """A command line, such as `./mine --seed={seed}`, as an option of the group `algo`."""
    try:
        words = [line] if os.path.isfile(line) else shlex.split(line)
    except ValueError as error:
        raise InputError(f"algo={line}: {error}") from None
    label = shlex.join([words[0].removeprefix("./"), *words[1:]]) if len(words) > 1 else line.removeprefix("./")
    literal = [word.replace("{", "{{").replace("}", "}}") for word in words] if os.path.isfile(line) else words
    return Option({"name": label, "_target_": "pads_lab.Program", "command": literal}, label, line)


def _digest(identity: object, plug_in: object) -> str:
    from pads_lab.native.fingerprint import fingerprint

    return fingerprint(identity, [plug_in]).own[:12]


def _label(component: object) -> str:
    """Its own `repr`, as a dataclass has, if that is short. An address would differ from process to process."""
    text = repr(component).rpartition("<locals>.")[2].replace(", ", ",").removesuffix("()")
    return text if len(text) <= _LONGEST_LABEL and not re.search(r"0x[0-9a-f]+|\n", text) else type(component).__name__
