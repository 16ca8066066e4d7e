"""Where patrollers and sensors stand, and what the sensors signal."""

import numpy as np
from matplotlib.figure import Figure

from vedette.arrays import Floats
from vedette.games.sensors import ALERT, BACKED, PATROLLER, UNPROMPTED, SensorsGame
from vedette.games.visit import VisitStrategy
from vedette.reports.pictures.places import (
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

_MOST_SIGNALS = 15


def draw(strategy: VisitStrategy, figure: Figure) -> str:
    game, joint = strategy.game, strategy.joint
    assert isinstance(game, SensorsGame)
    sensing = joint[:, BACKED:].sum(axis=1)
    sensor = "sensor or camera" if game.cameras.any() else "sensor"
    shares = {"patroller": joint[:, PATROLLER], sensor: sensing}
    # The mark comes first, since a long name is cut short.
    labels = [
        f"camera: {name}" if fixed else name for name, fixed in zip(game.names, game.cameras, strict=True)
    ]
    mapped, panels = drawable(game.terrain), signal_panels(game, joint)
    heights = [
        map_height(game.terrain, 3.5) if mapped else bars_height(len(busiest(shares["patroller"] + sensing)))
    ]
    sensed = min(_MOST_SIGNALS, int((sensing > 1e-9).sum()))
    heights += [bars_height(sensed) + 0.2] * len(panels)
    on_a_map = mapped and game.terrain.cell_km is not None
    heights += [map_height(game.terrain, 5)] if on_a_map else []
    figure.set_figheight(sum(heights))
    parts = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)[:, 0]

    resources = "a patroller, a sensor or a camera" if game.cameras.any() else "a patroller or a sensor"
    caption = f"How often {resources} stands at each target."
    if mapped:
        for axes, (label, share) in zip(parts[0].subplots(1, 2), shares.items(), strict=True):
            draw_map(axes, game.terrain, game.names, used(share), f"days with a {label}")
        caption += " Grey is never."
    else:
        caption += draw_bars(parts[0].subplots(), labels, shares)
    if on_a_map:
        draw_stakes(parts[-1].subplots(), game.terrain, game.names, -game.payoffs.defender_uncovered)
        caption += " The last map shows where the animals are." + map_note(game.terrain)
    if game.cameras.any():
        caption += " A camera counts whenever no patroller stands there."
    if not panels:
        return caption
    shown = np.argsort(-sensing, kind="stable")[:sensed].tolist()
    cuts = [
        draw_bars(part.subplots(), labels, panel, shown)
        for part, panel in zip(parts[1:], panels, strict=False)
    ]
    when = " on detecting him" if game.miss_chance else ""
    caption += f" Below, what each sensor shows{when}, and whether it is backed."
    if len(panels) > 1:
        caption += " Last, what it shows after a miss."
    if game.covert:
        caption += " He does not see a quiet sensor."
    return caption + cuts[0]


def signal_panels(game: SensorsGame, joint: Floats) -> list[dict[str, Floats]]:
    """The shares of days for each signal on detecting him, and after a miss if any sensor alerts then."""
    if not (joint[:, BACKED + ALERT :] > 1e-9).any():
        return []
    # The axes are the target, the signal after a miss, the signal on detecting him, and backed or not.
    orders = joint[:, BACKED:].reshape(len(joint), -1, 2, 2)
    quiet, alert = orders.sum(axis=1).swapaxes(0, 1)
    panels = [
        {
            "alert, a patroller is near": alert[:, 0],
            "alert, as a bluff": alert[:, 1],
            "quiet, a patroller is near": quiet[:, 0],
            "quiet, nobody is near": quiet[:, 1],
        }
    ]
    if game.miss_chance and (joint[:, BACKED + UNPROMPTED :] > 1e-9).any():
        quiet, alert = orders.sum(axis=(2, 3)).T
        panels.append({"alert after a miss": alert, "quiet after a miss": quiet})
    return panels
