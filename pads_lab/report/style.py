"""The look of every figure, and figures as SVG and PDF."""

import base64
import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib.style
from cycler import cycler
from matplotlib import font_manager
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import PercentFormatter

from pads_lab.report.text import printable

# From Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
# Dashes keep the curves apart in print, and where they lie on each other.
DASHES = ("-", (0, (5, 1.5)), (0, (1, 1)), (0, (5, 1.5, 1, 1.5)), (0, (3, 3)), (0, (8, 2)))
MARKERS = "os^Dvp"
INK = "#1c2530"
FAINT = "#d5dae0"
WIDTH = 7.2  # inches: the text of a two-column paper
_WIDE_FONTS = (
    "Noto Sans CJK JP",
    "Noto Sans CJK SC",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
    "Arial Unicode MS",
    "Microsoft YaHei",
)


@cache
def _settings() -> dict[str, Any]:
    installed = set(font_manager.get_font_names())
    return {
        "font.family": ["DejaVu Sans", *(font for font in _WIDE_FONTS if font in installed), "sans-serif"],
        "font.size": 8.5,
        "text.parse_math": False,  # a dollar sign in a name is no formula
        "text.color": INK,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.edgecolor": INK,
        "axes.labelcolor": INK,
        "axes.linewidth": 0.7,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 9,
        "axes.titlelocation": "left",
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.formatter.useoffset": False,
        "grid.color": "#eceff2",
        "lines.linewidth": 1.5,
        "legend.frameon": False,
        "legend.fontsize": 8,
        "figure.constrained_layout.use": True,
        "savefig.bbox": "tight",
        "svg.fonttype": "none",  # the browser draws the letters, and knows more scripts than our font does
        "svg.hashsalt": "pads_lab",
        "pdf.fonttype": 42,  # publishers refuse Type 3 fonts
    }


@contextmanager
def figure_style() -> Iterator[None]:
    """Build figures inside this, or decorate their function with `@figure_style()`. A user's own style is set aside.

    Mathtext is off, so a logarithmic axis needs a formatter of its own, such as `plain_number`.
    """
    with matplotlib.style.context(["default", _settings()]), warnings.catch_warnings():
        # In a page the browser supplies such letters, and `as_pdf` warns of them once.
        warnings.filterwarnings("ignore", "Glyph .* missing from font|Matplotlib currently does not support")
        yield


class NotebookFigure(Figure):
    """A figure that shows itself in a notebook. matplotlib's own does so only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        self.savefig(stream := io.BytesIO(), format="png", dpi=min(130, 1300 / self.get_figwidth()))
        return stream.getvalue()


class StyledFigure(NotebookFigure):
    """A figure that is saved in our style wherever that happens, with the labels that hang outside it."""

    def savefig(self, *arguments: Any, **options: Any) -> None:
        # Saving would otherwise give a figure that has no layout engine the style's, for the next time.
        with figure_style(), matplotlib.rc_context({"figure.constrained_layout.use": False}):
            super().savefig(*arguments, **options)


def fixed_axes(width: float, height: float) -> tuple[Figure, Axes]:
    """Axes of this size in inches, with no frame or grid. Labels hang outside, and saving fits the page to them."""
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure = StyledFigure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.grid(False)
    axes.spines[:].set_visible(False)
    axes.xaxis.tick_top()
    return figure, axes


def share_axis(axes: Axes) -> None:
    axes.set(ylim=(-0.03, 1.03), yticks=[0, 0.25, 0.5, 0.75, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1))


def plain_number(value: float, _position: float | None = None) -> str:
    """A tick's label, without an exponent."""
    return f"{value:,.10f}".rstrip("0").rstrip(".")


def fitted_name(name: str, width: int = 36, lines: int = 2) -> str:
    """A name that fits in a figure. One that is too long loses its middle, since variants differ at their ends."""
    name = printable(name)
    room = width * lines
    if len(name) > room:
        name = f"{name[: room // 2 - 1]}\N{HORIZONTAL ELLIPSIS}{name[-(room // 2) :]}"
    wrapped: list[str] = []
    while len(name) > width:
        # Break after punctuation, provided that the rest still fits on the remaining lines.
        earliest = max(width // 3, len(name) - width * (lines - len(wrapped) - 1))
        end = max((at for at in range(earliest, width + 1) if name[at - 1] in " ,(=_-/"), default=width)
        wrapped.append(name[:end].rstrip())
        name = name[end:]
    return "\n".join([*wrapped, name])


def _saved(figure: Figure, kind: str, undated: dict[str, None]) -> bytes:
    stream = io.BytesIO()
    with figure_style():
        figure.savefig(stream, format=kind, metadata=undated)
    return stream.getvalue()


def as_data_url(figure: Figure) -> str:
    """The source of an <img> that needs no other file."""
    return "data:image/svg+xml;base64," + base64.b64encode(_saved(figure, "svg", {"Date": None})).decode()


def as_pdf(figure: Figure) -> bytes:
    letters = {letter for text in figure.findobj(Text) for letter in text.get_text() if not letter.isascii()}
    for family in _settings()["font.family"]:
        font = font_manager.get_font(font_manager.findfont(font_manager.FontProperties(family=[family])))
        letters = {letter for letter in letters if not font.get_char_index(ord(letter))}
    if letters:
        lacking = " ".join(sorted(letters))
        warnings.warn(f"the PDF figures show boxes for {lacking}, which their fonts lack", stacklevel=1)
    return _saved(figure, "pdf", {"CreationDate": None})
