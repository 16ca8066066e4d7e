"""A table of chances, as a grid of coloured cells."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from vedette.arrays import Floats
from vedette.reports.pictures import short

MOST_ROWS = 30
_MOST_NAMED = 40
_MOST_WRITTEN = 12


def draw_table(
    figure: Figure, chances: Floats, rows: Sequence[str], weights: Floats, columns: Sequence[str], label: str
) -> str:
    """Draws the rows of most weight, and returns a sentence on any left out."""
    shown = np.sort(np.argsort(-weights, kind="stable")[:MOST_ROWS])
    chances, count = chances[shown], len(columns)
    names = [short(name, 16) for name in columns] if count <= _MOST_NAMED else []
    upright = count * max(map(len, names), default=0) > 60
    figure.set_figheight(1.4 + 0.3 * len(shown) + upright)
    axes = figure.subplots()
    cells = axes.imshow(chances, "viridis", vmin=0, vmax=1, aspect="auto", interpolation="none")
    axes.set_yticks(range(len(shown)), [short(rows[at]) for at in shown])
    if names:
        axes.set_xticks(range(count), names, rotation=90 * upright)
    for (row, column), chance in np.ndenumerate(chances) if count <= _MOST_WRITTEN else ():
        axes.text(column, row, f"{chance:.0%}", ha="center", va="center", color="k" if chance > 0.55 else "w")
    figure.colorbar(cells, location="bottom", shrink=0.7, aspect=25, label=label, format=PercentFormatter(1))
    return f" The {len(rows) - len(shown):,} rarest rows are left out." if len(rows) > len(shown) else ""
