"""Coverage, on the map if there is one."""

from matplotlib.figure import Figure

from vedette.evaluation.pictures.places import (
    bars_height,
    busiest,
    draw_bars,
    draw_map,
    drawable,
    map_height,
    used,
)
from vedette.solvers.targets.strategy import TargetsStrategy


def draw(strategy: TargetsStrategy, figure: Figure) -> str:
    game, caption = strategy.game, "How often each target is covered."
    if game.terrain is not None and drawable(game.terrain):
        figure.set_figheight(map_height(game.terrain, 7))
        draw_map(
            figure.subplots(), game.terrain, game.names, used(strategy.coverage), "share of days covered"
        )
        return f"{caption} Grey is never."
    figure.set_figheight(bars_height(len(busiest(strategy.coverage))))
    return caption + draw_bars(figure.subplots(), game.names, {"covered": strategy.coverage})
