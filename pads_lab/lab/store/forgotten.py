"""Where runs that are set aside go: each `forget` leaves a numbered results folder of its own."""

from pathlib import Path

from pads_lab.lab.store.shards import list_shards


def batches(results: Path) -> list[Path]:
    """The folders of forgotten runs, newest first."""
    names = [name for name in list_shards(results / "forgotten") if name.isdecimal()]
    return [results / "forgotten" / name for name in sorted(names, key=int, reverse=True)]


def new_batch(results: Path) -> Path:
    """The folder that the next forgotten runs go to."""
    return results / "forgotten" / f"{max((int(batch.name) for batch in batches(results)), default=0) + 1:06}"
