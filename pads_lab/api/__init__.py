"""The Python API: one function a verb. Import them from `pads_lab`."""

from typing import Any

import pads_lab


def __getattr__(name: str) -> Any:
    if name in ("evaluate", "from_tables", "read", "solve"):  # programs import these from here
        return getattr(pads_lab, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
