"""Where patrollers and sensors stand, and what the sensors signal."""

import numpy as np
from matplotlib.figure import Figure, FigureBase

from vedette.games.sensors import ALERT, BACKED, PATROLLER, UNBACKED, SensorsGame
from vedette.games.visit import VisitStrategy
from vedette.reports.pictures.places import (
    bars_height,
    busiest,
    draw_bars,
    draw_map,
    drawable,
    map_height,
    used,
)

_MOST_SIGNALS = 15


def draw(strategy: VisitStrategy, figure: Figure) -> str:
    game, joint = strategy.game, strategy.joint
    assert isinstance(game, SensorsGame)
    shares = {"patroller": joint[:, PATROLLER], "sensor": joint[:, BACKED:].sum(axis=1)}
    mapped = drawable(game.terrain)
    signaling = int((joint[:, BACKED + ALERT :].sum(axis=1) > 1e-9).sum())
    heights = [
        map_height(game.terrain, 3.5)
        if mapped
        else bars_height(len(busiest(shares["patroller"] + shares["sensor"])))
    ]
    sensed = min(_MOST_SIGNALS, int((shares["sensor"] > 1e-9).sum()))
    if signaling:
        heights.append(bars_height(sensed) + 0.2)
    figure.set_figheight(sum(heights))
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]

    caption = "How often a patroller or a sensor stands at each target."
    if mapped:
        for axes, (label, share) in zip(parts[0].subplots(1, 2), shares.items(), strict=True):
            draw_map(axes, game.terrain, game.names, used(share), f"days with a {label}")
        caption += " Grey is never."
    else:
        caption += draw_bars(parts[0].subplots(), game.names, shares)
    if signaling:
        order = np.argsort(-shares["sensor"], kind="stable")[:sensed]
        caption += _signals(strategy, parts[1], order.tolist())
    return caption


def _signals(strategy: VisitStrategy, part: FigureBase, shown: list[int]) -> str:
    joint = strategy.joint
    signals = {
        "alert, a patroller is near": joint[:, BACKED + ALERT],
        "alert, as a bluff": joint[:, UNBACKED + ALERT],
        "quiet, a patroller is near": joint[:, BACKED],
        "quiet, nobody is near": joint[:, UNBACKED],
    }
    cut = draw_bars(part.subplots(), strategy.game.names, signals, shown)
    return " Below, what each sensor shows, and whether it is backed." + cut
