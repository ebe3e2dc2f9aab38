"""The look of every chart, and its way into a file or a page."""

import io
import re
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter

from orbitspares.instances.files import atomic
from orbitspares.precompute.exclusive import EXCLUSIVE
from orbitspares.presentation.fonts import without_boxes

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE = "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7"
GREY = "#555555"
_STYLE: Any = {
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE]})",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e6e6e6",
    "figure.constrained_layout.use": True,
    "legend.frameon": False,
    "text.parse_math": False,  # a $ in a unit or a name is a dollar sign
    "svg.fonttype": "none",
    "svg.hashsalt": "orbitspares",
    "savefig.dpi": 150,
}


@contextmanager
def _styled() -> Iterator[None]:
    with EXCLUSIVE, mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Chart(Figure):
    """A figure that a notebook shows whether or not pyplot is in use."""

    def _repr_png_(self) -> bytes:
        with _styled():
            self.savefig(image := io.BytesIO(), format="png", dpi=100)
        return image.getvalue()


def drawn(draw: Callable[[Figure], None], path: Path | None) -> Figure:
    """Draw a chart, and perhaps write it as .png or .svg."""
    with _styled():
        draw(figure := _Chart(figsize=(7.5, 4.6)))
        if not (path and path.suffix.lower() == ".svg"):  # there, the viewer finds the letters
            without_boxes(figure)
        if path:
            with atomic(path) as scratch:
                figure.savefig(scratch, metadata={"Date": None} if path.suffix.lower() == ".svg" else None)
    return figure


def inline_svg(draw: Callable[[Figure], None], prefix: str) -> str:
    """Draw a chart for a page. `prefix` keeps its ids apart from those of the page's other charts."""
    text = io.StringIO()
    with _styled():
        draw(figure := Figure(figsize=(4.8, 3.4)))
        figure.savefig(text, format="svg", metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    svg = text.getvalue()
    svg = re.sub(r' xmlns(:\w+)?="[^"]*"|<style.*?</style>', "", svg[svg.index("<svg") :])
    return re.sub(r'( id="|href="#|url\(#)', rf"\1{prefix}-", svg)


def name_chart(figure: Figure, table: pd.DataFrame) -> None:
    """Put a study's name over its chart."""
    if "name" in table.attrs:
        figure.suptitle(textwrap.fill(textwrap.shorten(table.attrs["name"], 140), 75))


def legend_above(axes: Axes, columns: int = 3) -> None:
    """Put the legend outside the plot, where its marks cannot be taken for data."""
    axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, fontsize="small", borderaxespad=0)


def mark_requirement(axes: Axes, share: float, from_year: int = 1) -> None:
    """Draw a line at a required share, on an axis in percent, and name it on the line itself."""
    axes.axhline(100 * share, color=VERMILION, linestyle="--", linewidth=1)
    place: Any = {"xycoords": axes.get_yaxis_transform(), "xytext": (0, 3), "textcoords": "offset points"}
    label = "required" if from_year == 1 else f"required from year {from_year}"
    axes.annotate(label, (0.01, 100 * share), color=VERMILION, fontsize="small", **place)


def fill_rate_axis(axes: Axes, fill_rates: Any) -> Any:
    """Make the x axis one of fill rates, with each further nine the same step. Return the fill rates' positions."""
    nines = -np.log10(1 - np.minimum(fill_rates, 1 - 1e-9))
    low, high = nines.min() - 0.05, nines.max() + 0.05
    ticks = [t for n in range(10) for t in (n, n + np.log10(2), n + np.log10(5)) if low <= t <= high]
    whole = [t for t in ticks if t == int(t)]
    axes.set_xticks((whole[:: 1 + len(whole) // 6] if len(whole) > 2 else ticks) or [nines.min()])
    axes.xaxis.set_major_formatter(FuncFormatter(lambda t, _: f"{100 - 10.0 ** (2 - t):.10g}"))
    return nines
