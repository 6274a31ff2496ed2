"""`merge`: pool results folders."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pads_lab.api.results.options import Printed, read_options, take_folder
from pads_lab.errors import InputError
from pads_lab.lab.config.overrides import is_override
from pads_lab.lab.store.index import Index
from pads_lab.lab.store.merging import Tally, merge_folder
from pads_lab.lab.store.reading import read_runs
from pads_lab.lab.store.shards import Folder
from pads_lab.lab.store.store import Store
from pads_lab.report.text import counted, listed

_NOT_MERGED = {"studies.db": "studies", "tuning": "tuning reports", "forgotten": "forgotten runs"}


@dataclass(frozen=True, repr=False, eq=False)
class Merged(Printed):
    """What a merge did.

    Attributes:
        results: The folder that was added to.
        added: How many runs it gained, counting those that replaced a failed row.
        total: How many runs it holds now.
        renamed: The name that a variant had in its own folder, and the one that it has here.
        lines: What became of each folder, in words.
    """

    results: Path
    added: int
    total: int
    renamed: dict[str, str]

    def __repr__(self) -> str:
        return f"Merged({counted(self.added, 'run')} added to {str(self.results)!r}, which holds {self.total:,})"


def merge(*folders: Folder | Iterable[Folder], **keys: Any) -> Merged:
    """Add results folders to one, with their traces, logs, operator statistics, instances, sources and configs.

    The folders themselves are only read, and a repeat changes nothing. A run that both sides have stays as it is in
    `results`, unless it failed there and finished in the other. Runs forgotten in `results` stay forgotten. It is safe
    while sweeps write to either side, and a merge that was killed is completed by the same call.

    Args:
        *folders: Results folders of any format, or lists of them.
        **keys: `results`, the folder to add to. It is made if need be, and is "results" by default.

    Returns:
        What was added, renamed and left behind.

    Raises:
        InputError: A folder holds no results, is damaged or is of a newer format, or `results` cannot be written.
    """
    given = [one for item in folders for one in _as_list(item)]
    overrides = [item for item in given if isinstance(item, str) and is_override(item) and not os.path.exists(item)]
    results = take_folder(read_options(overrides, keys, ["results"]))
    # Every folder is opened first, so that a wrong one stops the merge before it has begun.
    sources = _open([item for item in given if item not in overrides], results)
    store = Store(results)
    was_empty = not len(read_runs(store.folder, ["run_id"]))
    tallies = [merge_folder(source, store) for source in sources]
    runs = read_runs(store.folder, ["run_id", "time_limit", "processor"]).to_pandas()
    gains = [tally.counts["added"] + tally.counts["replaced"] for tally in tallies]
    lines = [line for tally in tallies for line in _describe(tally)]
    lines.append(f"{results} holds {counted(total := runs['run_id'].nunique(), 'run')}.")
    processors = runs.loc[runs["time_limit"].notna(), "processor"]
    origins = sum(map(bool, gains)) + (not was_empty)
    if origins > 1 and (processors.nunique() > 1 or processors.isna().any()):
        names = listed(sorted(processors.fillna("an unrecorded processor").unique()))
        lines.append(f"Its timed runs were made on {names}. A faster machine scores more in the same time.")
    renamed = {old: new for tally in tallies for old, new in tally.renamed.items()}
    return Merged(tuple(lines), results, sum(gains), total, renamed)


def _as_list(item: object) -> list[Any]:
    return list(item) if isinstance(item, Iterable) and not isinstance(item, str | bytes) else [item]


def _open(folders: list[Any], results: Path) -> list[Index]:
    sources: dict[str, Index] = {}
    for item in folders:
        if not isinstance(item, str | os.PathLike):
            raise InputError(f"merge takes the paths of results folders, not {type(item).__name__}")
        folder = Path(item).expanduser()
        if not os.path.isdir(folder / "runs"):
            fault = "has no runs/ in it" if os.path.isdir(folder) else "is not a folder"
            hint = f". Did you mean {folder.parent}?" if folder.name == "runs" else ""
            raise InputError(f"cannot merge {folder}: it {fault}{hint}")
        sources.setdefault(os.path.realpath(folder), Index(folder))
    sources.pop(os.path.realpath(results), None)  # as `merge * results=all` names it
    if not sources:
        raise InputError(f"name a folder to add to {results}, other than itself, as in: merge FOLDER results=OUT")
    for source in sources.values():
        source.name_copies()
    return list(sources.values())


def _describe(tally: Tally) -> Iterator[str]:
    counts = tally.counts
    parts = [f"{counted(counts['added'] + counts['replaced'], 'run')} added"]
    parts += [f"{counts['replaced']:,} of them in place of a failure"] if counts["replaced"] else []
    parts += [f"{there:,} there already"] if (there := counts["present"] + counts["differs"]) else []
    yield f"{tally.source}: {', '.join(parts)}"
    if counts["differs"]:
        yield f"  another score for {counts['differs']:,} of those, as a time limit allows: the first one stays"
    if counts["forgotten"]:
        yield f"  left out: {counted(counts['forgotten'], 'run')} that you forgot; `forget undo=true` brings runs back"
    if tally.returned:
        yield f"  its own attempts at {counted(len(tally.returned), 'run')} that you forgot are among those added"
    for old, new in tally.renamed.items():
        yield f"  its {old} is called {new} here"
    if tally.configs:
        yield f"  tuned configs added: {listed(tally.configs)}"
    for name in tally.clashing_configs:
        yield f"  not merged: {name}, as that name is taken by another config"
    if left := [f"{_NOT_MERGED[name]} ({name})" if name in _NOT_MERGED else name for name in tally.left]:
        yield f"  not merged: {listed(left)}"
