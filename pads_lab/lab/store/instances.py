"""What a results folder knows of its instances: a table of their features, and those that no recipe can make again."""

import dataclasses
import io
import json
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from pads_lab.errors import InputError
from pads_lab.lab.store.schema import INSTANCES, Row, as_table
from pads_lab.lab.store.shards import list_shards, numbered_first, read_stored, write_shard
from pads_lab.problem.instance import Instance, Units
from pads_lab.problem.points import Points

# One file, since pandas takes a folder's columns from its first, and the features may differ between versions.
TABLE = "instances/000000.parquet"
KEPT = "inputs"


def read_instances(results: Path) -> pa.Table:
    """One row an instance."""
    shards = numbered_first(list_shards(results / "instances"))
    tables = [read_stored(results / "instances" / shard, INSTANCES) for shard in shards]
    return tables[0] if len(tables) == 1 else _combined(row for table in tables for row in table.to_pylist())


def add_instances(results: Path, rows: list[Row]) -> int:
    """Add rows, under the lock, and count the new ones. A known instance only gains the values that it lacks."""
    old, new = read_instances(results), _combined(rows)
    if set(old["instance_digest"].to_pylist()).isdisjoint(new["instance_digest"].to_pylist()):
        table = pa.concat_tables([old, new], promote_options="default")
    else:
        table = _combined([*old.to_pylist(), *rows])
    if not table.equals(old):
        write_shard(results / TABLE, table)
    return len(table) - len(old)


def _combined(rows: Iterable[Row]) -> pa.Table:
    known: dict[str, Row] = {}
    for row in rows:
        first = known.setdefault(row["instance_digest"], {})
        # NaN, which equals nothing, is stored as null, or a repeated merge would always seem to change something.
        first.update({key: value if value == value else None for key, value in row.items() if first.get(key) is None})
    features = dict.fromkeys(key for row in known.values() for key in row if key not in INSTANCES.names)
    schema = pa.schema([*INSTANCES, *((name, pa.float64()) for name in features)], INSTANCES.metadata)
    return as_table(known.values(), schema)


def kept_path(results: Path, digest: str) -> Path:
    return results / KEPT / f"{digest}.npz"


def encode(instance: Instance) -> bytes:
    """A NumPy archive of the instance's arrays, with its other fields as JSON. It holds no pickle."""
    fields = {field.name: getattr(instance, field.name) for field in dataclasses.fields(instance)}
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    others = {name: value for name, value in fields.items() if name not in arrays}
    if instance.points is not None:
        arrays["values"], others["points"] = instance.points.values, _plain(instance.points) | {"values": None}
    arrays["fields"] = np.frombuffer(json.dumps(others, default=_plain).encode(), np.uint8)
    contents = io.BytesIO()
    # `numpy.savez_compressed` has no way to choose the fastest level.
    with zipfile.ZipFile(contents, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                np.lib.format.write_array(file, array, allow_pickle=False)
    return contents.getvalue()


def _plain(value: Any) -> Any:
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else list(value)


def kept_instance(results: Path, digest: str) -> Instance | None:
    """The instance that `Store.keep_instance` left under this digest, if any."""
    path = kept_path(results, digest)
    try:
        with open(path, "rb") as file, np.load(file, allow_pickle=False) as archive:
            fields: dict[str, Any] = dict(archive)
        fields.update(json.loads(fields.pop("fields").tobytes()))
        fields["units"] = fields["units"] and Units(**fields["units"])
        if points := fields.get("points"):
            fields["points"] = Points(**points | {"values": fields.pop("values", points["values"])})
        instance = Instance(**fields)
    except FileNotFoundError:
        return None
    except (OSError, EOFError, KeyError, TypeError, ValueError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{path} is damaged; move it out of the way ({error})") from error
    if instance.digest != digest:
        raise InputError(f"{path} holds another instance than its name says; move it out of the way")
    return instance
