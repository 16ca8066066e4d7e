"""Pictures of strategies. Each kind's module has `draw(strategy, figure) -> str`.

`draw` fills a Matplotlib figure 7 inches wide, whose height it may set, and returns a caption. The figure
has constrained layout. It is called with Matplotlib's math parsing off, so users' names need no escaping.
Colours come from `vedette.envs.rendering.PALETTE` and the `viridis` map. `places` has maps and bars.
"""

import base64
import io
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple
from warnings import catch_warnings, filterwarnings  # By name, since `warnings` is also a module here.

import matplotlib as mpl
import matplotlib.style
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from vedette import kinds
from vedette.files import printable
from vedette.games.base import Strategy
from vedette.policies.reacting import Reacting

_MOST_SVG_BYTES = 400_000
_STYLE: dict[str, Any] = {
    "text.parse_math": False,
    # Text stays text, which the reader's browser can set in any script.
    "svg.fonttype": "none",
    "svg.hashsalt": "vedette",
    "font.sans-serif": ["DejaVu Sans", "Verdana"],
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": "#e2e2e2",
    "legend.frameon": False,
}
# Matplotlib's settings are global, and a Dask worker may have several threads.
_LOCK = threading.Lock()


class Picture(NamedTuple):
    image: str | None
    """A data URL."""
    caption: str


def picture(strategy: Strategy) -> Picture:
    """Its `image` is None if the kind draws no picture, or if the defender has no plan to draw."""
    kind = kinds.of(strategy.game)
    draw = kind.part("picture")
    if draw is None or (isinstance(strategy, Reacting) and not kind.pictures_play):
        return Picture(None, "")
    return render(partial(draw, strategy))


@contextmanager
def styled_figure(dpi: int = 150) -> Iterator[Figure]:
    """A new figure. While it is drawn, the user's own Matplotlib settings are set aside."""
    with _LOCK, mpl.style.context(["default", _STYLE]), catch_warnings():
        filterwarnings("ignore", "(?s)Glyph .* missing|Matplotlib currently does not support")
        yield Figure(figsize=(7, 4), dpi=dpi, layout="constrained")


def render(draw: Callable[[Figure], str]) -> Picture:
    """SVG, or PNG for a picture with too many marks."""
    with styled_figure() as figure:
        caption = draw(figure)
        text = io.StringIO()
        # Unlike savefig, this does not draw the figure a second time to lay it out.
        canvas: Any = FigureCanvasSVG(figure)
        canvas.print_svg(text, metadata={"Date": None, "Creator": None})
        # XML has no place for control characters, and one would blank the whole picture.
        svg = re.sub(r"[^\n]+", lambda line: printable(line[0]), text.getvalue())
        form, content = "svg+xml", re.sub("[\ufffe\uffff]", "\ufffd", svg).encode(errors="replace")
        if len(content) > _MOST_SVG_BYTES:
            pixels = io.BytesIO()
            figure.savefig(pixels, format="png")
            form, content = "png", pixels.getvalue()
    return Picture(f"data:image/{form};base64,{base64.b64encode(content).decode()}", caption)


def short(name: str, most: int = 24) -> str:
    """A name that fits beside an axis. Its end is kept, since that is often what tells names apart."""
    name = printable(name)
    return name if len(name) <= most else f"{name[: most - most // 3 - 1]}…{name[-(most // 3) :]}"
