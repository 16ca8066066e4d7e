"""Coverage, on the map if there is one. Where the roster leaks, also what one target gives away."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from vedette.reports.pictures import places, short
from vedette.solvers.targets.strategy import TargetsStrategy

_DAYS = 4000
_MOST_PAIRED = 16
_MOST_DRAWN = 2000


def draw(strategy: TargetsStrategy, figure: Figure) -> str:
    game, caption = strategy.game, "How often each target is covered."
    if game.terrain is not None and places.drawable(game.terrain):
        figure.set_figheight(places.map_height(game.terrain, 7))
        shares = places.used(strategy.coverage)
        places.draw_map(figure.subplots(), game.terrain, game.names, shares, "share of days covered")
        return f"{caption} Grey is never."
    leaks = game.leakage is not None and 1 < len(game.names) <= _MOST_DRAWN
    shown = places.busiest(strategy.coverage, _MOST_PAIRED if leaks else places.MOST_BARS)
    figure.set_figheight(places.bars_height(len(shown)) + 0.6 * leaks)
    panels = figure.subplots(1, 1 + leaks, sharey=True, squeeze=False)[0]
    caption += places.draw_bars(panels[0], game.names, {"covered": strategy.coverage}, shown)
    return caption + _draw_pairs(strategy, panels[1], shown) if leaks else caption


def _draw_pairs(strategy: TargetsStrategy, axes: Axes, shown: list[int]) -> str:
    days = strategy.draw(_DAYS, np.random.default_rng(0))[:, shown].astype(float)
    together = days.T @ days
    given = together / np.where(days.any(axis=0), together.diagonal(), np.nan)[:, None]
    np.fill_diagonal(given, np.nan)
    edges = np.arange(len(shown) + 1) - 0.5
    mesh = axes.pcolormesh(edges, edges, given, cmap="viridis", vmin=0, vmax=1)
    names = [short(strategy.game.names[at], 14) for at in shown]
    axes.set_xticks(range(len(shown)), names, rotation=60, ha="right", rotation_mode="anchor", fontsize=8)
    axes.figure.colorbar(mesh, ax=axes, format=PercentFormatter(1))
    return (
        f" On the right, from {_DAYS:,} sampled days: how often a column is covered when the row is."
        " Entries near 0% or 100% are what a leak gives away."
    )
