"""A figure as a file, or as a part of a notebook's cell."""

import base64
import io
from pathlib import Path
from typing import TYPE_CHECKING

from pads_lab.errors import InputError
from pads_lab.files import write_file

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def picture_path(path: str | Path) -> Path:
    """The value of `output`, checked."""
    if Path(path).suffix.lower() not in _SUFFIXES:
        raise InputError(f"output must end in {', '.join(_SUFFIXES)}, not {str(path)!r}")
    return Path(path).expanduser()


def save_picture(figure: "Figure", path: Path, advice: str = "Choose a file with output=PATH") -> Path:
    figure.savefig(picture := io.BytesIO(), format=path.suffix.lower()[1:], dpi=140)
    write_file(path, picture.getvalue(), advice)
    return path


def as_html(figure: "Figure | None", caption: str) -> str:
    if figure is None:
        return ""
    figure.savefig(picture := io.BytesIO(), format="png", dpi=80)
    return f'<img alt="{caption}" src="data:image/png;base64,{base64.b64encode(picture.getvalue()).decode()}">'
