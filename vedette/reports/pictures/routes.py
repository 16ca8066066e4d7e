"""Where the teams go, and when."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from vedette.arrays import Floats
from vedette.envs.rendering import PALETTE
from vedette.games.patrols import ON_THE_WAY, PatrolGame
from vedette.reports.pictures import short
from vedette.reports.pictures.places import (
    CORNERS,
    bars_height,
    busiest,
    draw_bars,
    draw_map,
    draw_stakes,
    drawable,
    map_height,
    map_note,
    used,
)
from vedette.solvers.tours.strategy import StakeoutStrategy

_MOST_CELLS = 25
_MOST_ROUTES = 6
_ROUTE_COLOURS = [*(PALETTE[at] for at in (3, 4, 5)), "white", "#7f3b08", "#ff9ecb"]


def draw(strategy: StakeoutStrategy, figure: Figure) -> str:
    game = strategy.game
    assert isinstance(game, PatrolGame)
    by_day, mapped = game.covers == "day", drawable(game.terrain)
    shares = np.zeros((1 if by_day else game.steps, len(game.cells)))
    shares[game.step_of, game.cell_of] = strategy.coverage
    rows = busiest(shares.max(axis=0), _MOST_CELLS)
    heights = [map_height(game.terrain, 7 if by_day else 5)] * mapped * 2
    heights.append(bars_height(len(rows)) if by_day else 0.9 + 0.17 * len(rows))
    figure.set_figheight(sum(heights))
    panels = figure.subplots(len(heights), 1, height_ratios=heights, squeeze=False)[:, 0]
    when = "searched" if by_day else "covered at each step"
    caption = f"The share of days on which each cell is {when}; grey is never."
    if mapped:
        caption += _draw_cover(panels[0], strategy, game, shares.max(axis=0))
        caption += _draw_stakes(panels[1], game) + map_note(game.terrain)
    if by_day:
        return caption + draw_bars(panels[-1], game.cells, {"searched": shares[0]}, rows)
    _draw_timetable(panels[-1], game, shares, rows)
    return caption + f" The rows are the {len(rows)} busiest cells." * (len(rows) < len(game.cells))


def _draw_cover(axes: Axes, strategy: StakeoutStrategy, game: PatrolGame, shares: Floats) -> str:
    by_step = "share of days covered, at the cell's busiest step"
    label = "share of days searched" if game.covers == "day" else by_step
    points = draw_map(axes, game.terrain, game.cells, used(shares), label, 1.0)
    routes = game.routes(strategy.draw(1, np.random.default_rng(0)))[0, :_MOST_ROUTES]
    thickest = 4.0 if len(game.cells) < 200 else 2.0
    for team, route in enumerate(routes):
        width = thickest * (1 - 0.65 * team / max(2, len(routes) - 1))
        line = points[route[route != ON_THE_WAY]].T
        axes.plot(*line, color=_ROUTE_COLOURS[team], lw=width, zorder=1.5, solid_capstyle="round")
    caption = " The lines are one sample day's routes, and not a day of any roster."
    return caption + _mark_posts_and_reach(axes, game, points)


def _draw_stakes(axes: Axes, game: PatrolGame) -> str:
    loss = game.cell_payoffs.defender_uncovered.max(initial=0) - game.cell_payoffs.defender_uncovered
    points = draw_stakes(axes, game.terrain, game.cells, loss)
    _mark_posts_and_reach(axes, game, points)
    return " The second map shows what is at stake in each cell."


def _mark_posts_and_reach(axes: Axes, game: PatrolGame, points: Floats) -> str:
    caption, beyond = "", points[game.cells_out_of_reach]
    if posts := sorted({post for posts in game.posts for post in posts}):
        axes.plot(*points[posts].T, "*", color="black", markeredgecolor="white", markersize=12, zorder=4)
        caption += " A star marks a post."
    if len(beyond) and game.terrain.cell_km is not None:
        squares = list(beyond[:, None] + game.terrain.cell_km * CORNERS)
        style = {"facecolors": "none", "edgecolors": "#777777", "linewidths": 0, "hatch": "////"}
        axes.add_collection(PolyCollection(squares, rasterized=True, **style))  # type: ignore[arg-type]
        caption += " Hatched cells are out of every team's reach."
    elif len(beyond):
        axes.plot(*beyond.T, "x", color="#555555", zorder=4)
        caption += " Crossed cells are out of every team's reach."
    return caption


def _draw_timetable(axes: Axes, game: PatrolGame, shares: Floats, rows: list[int]) -> None:
    axes.set_facecolor("#e6e6e6")
    extent = (0.5, game.steps + 0.5, len(rows) - 0.5, -0.5)
    image = axes.imshow(
        used(shares.T[rows]), vmin=0, vmax=1, extent=extent, aspect="auto", interpolation="nearest"
    )
    axes.set_yticks(range(len(rows)), [short(game.cells[cell]) for cell in rows], fontsize=8)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.set_xlabel("step")
    axes.figure.colorbar(image, ax=axes, label="share of days covered", format=PercentFormatter(1, 0))
