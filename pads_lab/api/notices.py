"""What the command line writes to standard error, as Python's warnings."""

import sys
import warnings
from types import FrameType


def warn(text: str) -> None:
    """Warn at the line of the caller's own code, however deep in the package the notice arose."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("pads_lab", "contextlib"):
        frame, level = frame.f_back, level + 1
    warnings.warn(text, stacklevel=level)
