"""Guards and signs at each target."""

from matplotlib.figure import Figure

from vedette.games.warnings import GUARD, SIGN
from vedette.reports.pictures.places import (
    bars_height,
    busiest,
    draw_bars,
    draw_map,
    drawable,
    map_height,
    used,
)
from vedette.solvers.warnings.strategy import WarningsStrategy


def draw(strategy: WarningsStrategy, figure: Figure) -> str:
    game, joint = strategy.game, strategy.joint
    if game.terrain is not None and drawable(game.terrain):
        figure.set_figheight(map_height(game.terrain, 3.5))
        maps = {
            "share of days covered": strategy.coverage,
            "share of days with a sign": joint[:, SIGN:].sum(1),
        }
        for axes, (label, shares) in zip(figure.subplots(1, 2), maps.items(), strict=True):
            draw_map(axes, game.terrain, game.names, used(shares), label)
        return "How often each target is covered, and how often it shows a sign. Grey is never."
    bars = {"guard, no sign": joint[:, GUARD]}
    if strategy.signs.any():
        bars |= {"guard and sign": joint[:, GUARD + SIGN], "sign alone (a bluff)": joint[:, SIGN]}
    figure.set_figheight(0.3 + bars_height(len(busiest(joint[:, GUARD:].sum(axis=1)))))
    caption = (
        "Guards and signs at each target." if len(bars) > 1 else "Guards at each target. No sign is shown."
    )
    return caption + draw_bars(figure.subplots(), game.names, bars)
