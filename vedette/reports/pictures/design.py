"""The attacker's fines and rewards before and after, beside the coverage."""

import numpy as np
from matplotlib.figure import Figure

from vedette.envs.rendering import PALETTE
from vedette.reports.pictures.places import MOST_BARS, bars_height, draw_bars
from vedette.solvers.design.strategy import DesignStrategy


def draw(strategy: DesignStrategy, figure: Figure) -> str:
    game = strategy.game
    before, after = np.array([game.reward, game.penalty]), np.array([strategy.reward, strategy.penalty])
    changed = (before != after).any(axis=0)
    rows = np.sort(np.lexsort((-strategy.coverage, ~changed))[:MOST_BARS])
    figure.set_figheight(bars_height(len(rows)) + 0.4)
    patrols, payoffs = figure.subplots(1, 2, sharey=True, width_ratios=[1, 2])
    left_out = draw_bars(patrols, game.names, {"covered": strategy.coverage}, rows.tolist())
    patrols.locator_params(axis="x", nbins=4)
    patrols.set_xlabel("share of days covered")

    # One huge fine would squeeze everything else into a point.
    edge = -2 * (np.abs(before).max() or 1)
    before, after, places = before[:, rows], after[:, rows], np.arange(len(rows))
    shown = np.maximum(after, edge)
    for side, label, colour in ((1, "new penalty", PALETTE[3]), (0, "new reward", PALETTE[1])):
        moved = before[side] != after[side]
        payoffs.hlines(places[moved], before[side, moved], shown[side, moved], colour, lw=2)
        payoffs.scatter(
            shown[side, moved], places[moved], 30, colour, zorder=3, label=label if moved.any() else ""
        )
    payoffs.scatter(before, [places, places], 22, "white", edgecolors="#555555", zorder=2, label="as it was")
    for place in places[after[1] < edge].tolist():
        text = f"{after[1, place]:,.6g}"
        payoffs.annotate(text, (edge, place), (6, 2), textcoords="offset points", fontsize=7, va="bottom")
    payoffs.axvline(0, color="#888888", lw=0.8)
    payoffs.set_xlabel("his payoff if caught (left) and if not (right)")
    payoffs.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, fontsize="small", borderaxespad=0.1)
    return f"The patrols, and the attacker's payoffs, changed at {changed.sum():,} of the targets.{left_out}"
