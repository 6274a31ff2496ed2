"""The files that go wherever a run goes: its log, and the sources of its variant. Here they are only bytes.

A folder may be a stranger's. So a name from a row or a manifest never leads out of it, and no link is followed.
"""

import hashlib
import json
import os
import re
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import pyarrow as pa

from pads_lab.errors import InputError
from pads_lab.lab.store.schema import Row
from pads_lab.lab.store.shards import as_parquet, list_shards, write_locked

LOGS, SOURCES = "logs", "sources"
_OURS = re.compile(r"logs/[^/]+\.parquet|sources/[0-9a-f]{16}(\.json|-[\w.-]*)")

Attached = Mapping[str, bytes]  # by path in the results folder, in the order in which they are written


def log_path(run_id: str) -> str:
    return f"{LOGS}/{quote(run_id, safe='').replace('.', '%2E')}.parquet"


def manifest_path(variant: str) -> str:
    return f"{SOURCES}/{variant}.json"


def as_log(run_id: str, columns: Mapping[str, Any] | None) -> Attached:
    """A file a run, as each has columns of its own. An empty one tells that the run was asked, and keeps no log."""
    if columns is None:
        return {}
    ids = pa.array([run_id] * len(next(iter(columns.values()), ())), pa.string())
    return {log_path(run_id): as_parquet(pa.table({"run_id": ids} | {**columns, "run_id": ids}))}


def as_sources(variant: str, files: Mapping[str, bytes], notes: Mapping[str, Any]) -> Attached:
    """A variant's files, each under a digest of its content, and then the manifest that lists them beside `notes`."""
    names = {path: _name(path, content) for path, content in files.items()}
    stored = {f"{SOURCES}/{names[path]}": content for path, content in files.items()}
    return stored | {manifest_path(variant): json.dumps({"files": names, **notes}, indent=1).encode()}


def read_sources(results: Path, variant: str) -> tuple[dict[str, bytes | None], dict[str, Any]]:
    """What `as_sources` was given, or nothing. A file that is missing or has been edited is None."""
    manifest = _manifest(results, variant)
    contents = {path: _read(results, f"{SOURCES}/{name}") for path, name in manifest.get("files", {}).items()}
    return {
        path: content if content is not None and _name(path, content) == manifest["files"][path] else None
        for path, content in contents.items()
    }, manifest


def attached_in(results: Path, rows: Collection[Row]) -> dict[str, Attached]:
    """The files that a folder has of these runs, by run_id."""

    def sources_of(variant: str) -> Attached:
        files, manifest = read_sources(results, variant)
        sound = [f"{SOURCES}/{manifest['files'][path]}" for path, content in files.items() if content is not None]
        return read(*sound, manifest_path(variant))

    def read(*paths: str) -> dict[str, bytes]:
        return {path: content for path in paths if (content := _read(results, path)) is not None}

    sources = {variant: sources_of(variant) for variant in {row["variant"] for row in rows}}
    return {row["run_id"]: {**sources[row["variant"]], **read(log_path(row["run_id"]))} for row in rows}


def has(results: Path, path: str) -> bool:
    file = results / path
    return bool(_OURS.fullmatch(path)) and os.path.isfile(file) and not any(map(os.path.islink, (file, file.parent)))


def attach(results: Path, files: Attached) -> None:
    """Write those that the folder lacks, under the lock."""
    for path, content in files.items():
        if not has(results, path):
            if os.path.islink((results / path).parent):
                raise InputError(f"{(results / path).parent} is a link, and must be a folder; move it out of the way")
            write_locked(results / path, content)


def drop_unattached(results: Path, run_ids: Collection[str], variants: Collection[str]) -> None:
    """Delete the files of all other runs and variants, under the lock."""
    needed = {*map(log_path, run_ids), *map(manifest_path, variants)}
    needed.update(f"{SOURCES}/{name}" for one in variants for name in _manifest(results, one).get("files", {}).values())
    paths = {f"{folder}/{name}" for folder in (LOGS, SOURCES) for name in list_shards(results / folder)} - needed
    for path in sorted(paths, key=lambda path: "-" in path):  # manifests first, as one vouches for its files
        if has(results, path):
            (results / path).unlink()


def _manifest(results: Path, variant: str) -> dict[str, Any]:
    try:
        manifest = json.loads(_read(results, manifest_path(variant)) or b"{}")
        if manifest != {} and not all(isinstance(name, str) for name in manifest["files"].values()):
            raise ValueError("its files have no names")
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{results / manifest_path(variant)} is damaged; move it out of the way ({error})") from None
    return manifest


def _name(path: str, content: bytes) -> str:
    return f"{hashlib.sha256(content).hexdigest()[:16]}-" + re.sub(r"(?a)[^\w.-]", "_", os.path.basename(path))[-100:]


def _read(results: Path, path: str) -> bytes | None:
    return (results / path).read_bytes() if has(results, path) else None
