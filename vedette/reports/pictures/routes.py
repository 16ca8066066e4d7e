"""Where the teams go, and when."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from vedette.envs.rendering import PALETTE
from vedette.games.routes import RoutesGame
from vedette.reports.pictures import short
from vedette.reports.pictures.places import busiest, draw_map, drawable, map_height, used
from vedette.solvers.tours.strategy import TourStrategy

_MOST_CELLS = 25


def draw(strategy: TourStrategy, figure: Figure) -> str:
    game = strategy.game
    assert isinstance(game, RoutesGame)
    shares = np.append(strategy.coverage, 0)[game.target_at]
    rows, mapped = busiest(shares.max(axis=0), _MOST_CELLS), drawable(game.terrain)
    heights = [map_height(game.terrain, 5)] * mapped + [0.9 + 0.17 * len(rows)]
    figure.set_figheight(sum(heights))
    panels = figure.subplots(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    caption = "The share of days on which each cell is covered at each step; grey is never."
    if mapped:
        label = "share of days covered, at the cell's busiest step"
        points = draw_map(panels[0], game.terrain, game.cells, used(shares.max(axis=0)), label, 1.0)
        days = strategy.draw(1, np.random.default_rng(0))
        for team, route in enumerate(game.cell_of[days[0, :3]]):
            colour, width = PALETTE[(3, 4, 5)[team]], 4.0 - 1.3 * team
            panels[0].plot(*points[route].T, color=colour, lw=width, zorder=1.5, solid_capstyle="round")
        if game.post is not None:
            panels[0].plot(*points[game.post], "*", color="black", markersize=9, zorder=4)
        caption += (
            " The lines are one sample day's routes"
            + (", and the star is the post" if game.post is not None else "")
            + "."
        )
    axes = panels[-1]
    axes.set_facecolor("#e6e6e6")
    extent = (0.5, game.steps + 0.5, len(rows) - 0.5, -0.5)
    image = axes.imshow(
        used(shares.T[rows]), vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest"
    )
    axes.set_yticks(range(len(rows)), [short(game.cells[cell]) for cell in rows], fontsize=8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("step")
    figure.colorbar(image, ax=axes, label="share of days covered", format=PercentFormatter(1, 0))
    if len(rows) < len(game.cells):
        return caption + f" The rows are the {len(rows)} busiest cells."
    return caption
