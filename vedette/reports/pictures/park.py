"""Where the plan sends rangers and UAVs."""

import numpy as np
from matplotlib.figure import Figure

from vedette.arrays import Floats
from vedette.games.park import ParkStrategy
from vedette.games.park.theories import OFF
from vedette.reports.pictures.places import (
    bars_height,
    draw_bars,
    draw_map,
    draw_stakes,
    drawable,
    map_height,
    map_note,
    used,
)

_DAYS = 2_000


def draw(strategy: ParkStrategy, figure: Figure) -> str:
    game, terrain = strategy.game, strategy.game.theory.terrain
    routes, stations, _ = game.split(strategy.draw(_DAYS, np.random.default_rng(0)))
    shares: dict[str, Floats] = {}
    for label, cells in (("a ranger", routes.reshape(_DAYS, -1)), ("a UAV", stations)):
        if cells.size or not shares:
            visited = np.zeros((_DAYS, len(game.names) + 1), bool)
            np.put_along_axis(visited, cells, True, axis=1)
            shares[label] = visited[:, :OFF].mean(axis=0)
    caption = f"How often the orders send {' or '.join(shares)} to each cell, over {_DAYS:,} drawn days."
    if not drawable(terrain):
        figure.set_figheight(bars_height(len(game.names)))
        return caption + draw_bars(figure.subplots(), game.names, shares)
    heights = map_height(terrain, 3.5), map_height(terrain, 7 / len(shares))
    figure.set_figheight(sum(heights))
    above, below = figure.subfigures(2, squeeze=False, height_ratios=heights)[:, 0]
    maps = [(axes := above.subplots(), draw_stakes(axes, terrain, game.names, game.cell_losses))]
    for axes, (label, share) in zip(
        below.subplots(1, len(shares), squeeze=False)[0], shares.items(), strict=True
    ):
        maps.append((axes, draw_map(axes, terrain, game.names, used(share), f"days with {label}")))
    for axes, points in maps:
        axes.scatter(*points[game.ground.posts].T, s=14, marker="s", c="white", edgecolors="black", zorder=3)
        if cameras := list(game.theory.cameras):
            axes.scatter(*points[cameras].T, s=18, marker="v", c="black", edgecolors="white", zorder=4)
    caption += f" Above is what she stands to lose.{map_note(terrain)} Small white squares mark the posts."
    return caption + " Black triangles mark the cameras." if game.theory.cameras else caption
